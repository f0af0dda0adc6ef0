#include "deck/keys/reader.h"
#include "deck/tables/columns.h"
#include "deck/wavelets/wavelets.h"

#include <math.h>
#include <string.h>

/* A jump of this part of the peak earns a warning; so does a start with ten times this part of the slope. */
static const double abrupt = 1e-4;

struct pdw_table_wavelet {
    const char *path;
    double delay, amplitude;
    pdw_function function;
};

static void warn_of_jump(pdw_reader *reader, const pdw_node *node, const char *verb, double time, double part,
                         const char *remedy) {
    if (part > abrupt)
        pdw_warn(
            reader->warnings,
            "%s: the wavelet %s abruptly at t = %s, by %s%% of its peak, which adds frequencies that the "
            "mesh and the step cannot follow; %s",
            pdw_node_place(node).text, verb, pdw_number_round(time, 6).text,
            pdw_number_round(100 * part, part < 0.99 ? 2 : 3).text, remedy);
}

static pdw_status read_expression(pdw_reader *reader, const pdw_node *node, pdw_function *function,
                                  pdw_error *error) {
    int type;
    double value;
    if (pdw_read_choice(node, "ricker gaussian gaussian_derivative burst", &type, NULL) == PDW_OK &&
        pdw_read_number(reader, node, &value, NULL) != PDW_OK)
        return PDW_REFUSE(node, "write {type: %s, frequency: ...}", node->text);
    PDW_TRY(pdw_read_function(reader, node, PDW_USES_T, function, error));
    const pdw_wavelet_survey survey = pdw_wavelet_inspect(function, reader->deck->time.end, abrupt);
    if (!survey.finite)
        return PDW_REFUSE(node, "is not finite at t = %s", pdw_number_round(survey.time, 6).text);
    if (reader->deck->system) /* where a load that is there from the start is usual */
        return PDW_OK;
    static const char remedy[] = "multiply it by a smooth window";
    warn_of_jump(reader, node, "starts", 0, survey.start, remedy);
    if (survey.start <= abrupt && survey.start_slope > 10 * abrupt)
        pdw_warn(reader->warnings, "%s: the wavelet starts abruptly, with a slope at t = 0; %s",
                 pdw_node_place(node).text, remedy);
    warn_of_jump(reader, node, "starts or stops", survey.time, survey.jump, remedy);
    return PDW_OK;
}

static pdw_status read_pulse(pdw_reader *reader, const pdw_node *map, pdw_deck_wavelet *wavelet,
                             pdw_error *error) {
    int type;
    PDW_TRY(pdw_read_choice(pdw_node_get(map, "type"), "ricker gaussian gaussian_derivative burst", &type,
                            error));
    if (!pdw_node_get(map, "frequency"))
        return PDW_REFUSE(map, "'frequency' is missing");
    if (type != PDW_BURST)
        PDW_TRY(pdw_check_absent(map, "cycles", "unless the type is burst", error));
    pdw_pulse pulse = {.type = type, .amplitude = 1, .cycles = 3};
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "frequency"), &pulse.frequency, error));
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "cycles"), &pulse.cycles, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "amplitude"), &pulse.amplitude, error));
    pulse.delay = pdw_pulse_quiet_delay(&pulse);
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "delay"), &pulse.delay, error));
    warn_of_jump(reader, map, "starts", 0, pdw_pulse_lost_part(&pulse), "raise 'delay', or leave it out");
    wavelet->frequency = pulse.frequency;
    return pdw_pulse_function(reader->pool, &pulse, &wavelet->function, error);
}

static void warn_of_ends(pdw_reader *reader, const pdw_node *node, const pdw_samples *samples,
                         const pdw_function *function) {
    double peak = 0, lost = fabs(pdw_function_at(function, 0, 0, 0));
    for (int i = 0; i < samples->count; i++) {
        peak = fmax(peak, fabs(samples->values[i]));
        lost = samples->times[i] < 0 ? fmax(lost, fabs(samples->values[i])) : lost;
    }
    const int last = samples->count - 1;
    const double start = samples->times[0], stop = samples->times[last];
    if (peak == 0)
        pdw_warn(reader->warnings, "%s: the wavelet is zero throughout", pdw_node_place(node).text);
    else if (start < 0)
        warn_of_jump(reader, node, "starts", 0, lost / peak,
                     "its table begins before t = 0, so give it a 'delay'");
    else
        warn_of_jump(reader, node, "starts", start, fabs(samples->values[0]) / peak,
                     "taper the table to zero");
    if (peak > 0 && stop < reader->deck->time.end)
        warn_of_jump(reader, node, "stops", stop, fabs(samples->values[last]) / peak,
                     "taper the table to zero");
}

static pdw_status load_table(pdw_reader *reader, const pdw_node *map, struct pdw_table_wavelet *item,
                             pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_table table;
    pdw_samples samples;
    PDW_TRY(pdw_table_read(&scratch, item->path, &table, error));
    PDW_TRY(pdw_table_samples(&scratch, &table, reader->warnings, &samples, error));
    for (int i = 0; i < samples.count; i++) {
        samples.times[i] += item->delay;
        samples.values[i] *= item->amplitude;
        if (fabs(samples.values[i]) > 1e200 || (i > 0 && samples.times[i] <= samples.times[i - 1]))
            return PDW_REFUSE(map, "the delay or the amplitude is too large for this table");
    }
    PDW_TRY(pdw_interpolant_function(reader->pool, samples.count, samples.times, samples.values,
                                     &item->function, error));
    warn_of_ends(reader, map, &samples, &item->function);
    return PDW_OK;
}

static pdw_status read_table(pdw_reader *reader, const pdw_node *map, pdw_function *function,
                             pdw_error *error) {
    struct pdw_table_wavelet item = {.amplitude = 1};
    PDW_TRY(pdw_check_absent(map, "frequency cycles", "with 'file'", error));
    PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "file"), &item.path, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "delay"), &item.delay, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "amplitude"), &item.amplitude, error));
    for (int i = 0; i < reader->table_count; i++) {
        const struct pdw_table_wavelet *known = &reader->tables[i];
        if (known->delay == item.delay && known->amplitude == item.amplitude &&
            !strcmp(known->path, item.path)) {
            *function = known->function;
            return PDW_OK;
        }
    }
    PDW_TRY(load_table(reader, map, &item, error));
    PDW_RESERVE(reader->scratch, reader->tables, reader->table_count + 1);
    reader->tables[reader->table_count++] = item;
    *function = item.function;
    return PDW_OK;
}

pdw_status pdw_read_wavelet(pdw_reader *reader, const pdw_node *node, pdw_deck_wavelet *wavelet,
                            pdw_error *error) {
    *wavelet = (pdw_deck_wavelet){0};
    if (node->kind != PDW_NODE_MAP)
        return read_expression(reader, node, &wavelet->function, error);
    PDW_TRY(pdw_check_keys(node, "type frequency cycles delay amplitude file", error));
    PDW_TRY(pdw_check_one_of(node, "type file", true, error));
    PDW_TRY(pdw_node_get(node, "file") ? read_table(reader, node, &wavelet->function, error)
                                       : read_pulse(reader, node, wavelet, error));
    return pdw_set_origin(reader, node, &wavelet->function, error);
}
