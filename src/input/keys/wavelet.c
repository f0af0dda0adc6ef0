#include "input/keys/reader.h"
#include "input/tables/columns.h"
#include "problem/wavelets/wavelets.h"

#include <math.h>
#include <string.h>

static const char pulse_names[] = "ricker gaussian gaussian_derivative burst tone"; /* as pdw_pulse_type */

/* A jump of this part of the peak earns a warning; so does a start with ten times this part of the slope. */
static const double abrupt = 1e-4;

struct pdw_table_wavelet {
    const char *path;
    pdw_samples samples;
    double peak;
    pdw_function function;
};

void pdw_warn_of_jump(pdw_reader *reader, const pdw_node *node, const char *verb, double time, double part,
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
    if (pdw_read_choice(node, pulse_names, &type, NULL) == PDW_OK &&
        pdw_read_number(reader, node, &value, NULL) != PDW_OK)
        return PDW_REFUSE(node, "write {type: %s, frequency: ...}", node->text);
    PDW_TRY(pdw_read_function(reader, node, PDW_USES_T, function, error));
    const pdw_wavelet_flaws flaws = pdw_wavelet_inspect(function, reader->problem->time.end, abrupt);
    if (!flaws.finite)
        return PDW_REFUSE(node, "is not finite at t = %s", pdw_number_round(flaws.time, 6).text);
    if (reader->problem->system ||
        reader->problem->time.steady > 0) /* a drive that is there from the start is usual */
        return PDW_OK;
    static const char remedy[] = "multiply it by a smooth window";
    pdw_warn_of_jump(reader, node, "starts", 0, flaws.start, remedy);
    if (flaws.start <= abrupt && flaws.start_slope > 10 * abrupt)
        pdw_warn(reader->warnings, "%s: the wavelet starts abruptly, with a slope at t = 0; %s",
                 pdw_node_place(node).text, remedy);
    pdw_warn_of_jump(reader, node, "starts or stops", flaws.time, flaws.jump, remedy);
    return PDW_OK;
}

static pdw_status read_pulse(pdw_reader *reader, const pdw_node *map, pdw_function *wavelet,
                             pdw_error *error) {
    int type;
    PDW_TRY(pdw_read_choice(pdw_node_get(map, "type"), pulse_names, &type, error));
    const double steady = reader->problem->time.steady;
    if (!pdw_node_get(map, "frequency") && steady == 0)
        return PDW_REFUSE(map, "'frequency' is missing");
    if (type != PDW_BURST && type != PDW_TONE)
        PDW_TRY(pdw_check_absent(map, "cycles", "unless the type is burst or tone", error));
    pdw_pulse pulse = {
        .type = type, .frequency = steady, .amplitude = 1, .cycles = type == PDW_TONE ? 10 : 3};
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "frequency"), &pulse.frequency, error));
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "cycles"), &pulse.cycles, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "amplitude"), &pulse.amplitude, error));
    pulse.cycles = steady > 0 ? 0 : pulse.cycles;
    pulse.delay = pdw_pulse_quiet_delay(&pulse);
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "delay"), &pulse.delay, error));
    pdw_warn_of_jump(reader, map, "starts", 0, pdw_pulse_lost_part(&pulse), "raise 'delay', or leave it out");

    return pdw_pulse_function(reader->pool, &pulse, wavelet, error);
}

static void warn_of_ends(pdw_reader *reader, const pdw_node *node, const struct pdw_table_wavelet *table,
                         double delay) {
    const double *times = table->samples.times, *values = table->samples.values, peak = table->peak;
    if (peak == 0) {
        pdw_warn(reader->warnings, "%s: the wavelet is zero throughout", pdw_node_place(node).text);
        return;
    }
    const int last = table->samples.count - 1;
    double lost = fabs(pdw_function_at(&table->function, 0, 0, -delay));
    for (int i = 0; i <= last && times[i] + delay < 0; i++)
        lost = fmax(lost, fabs(values[i]));
    static const char remedy[] = "taper the table to zero";
    if (times[0] + delay < 0)
        pdw_warn_of_jump(reader, node, "starts", 0, lost / peak,
                         "its table begins before t = 0, so raise 'delay'");
    else
        pdw_warn_of_jump(reader, node, "starts", times[0] + delay, fabs(values[0]) / peak, remedy);
    if (times[last] + delay < reader->problem->time.end)
        pdw_warn_of_jump(reader, node, "stops", times[last] + delay, fabs(values[last]) / peak, remedy);
}

static pdw_status array_samples(pdw_reader *reader, const pdw_node *map, pdw_samples *samples,
                                pdw_error *error) {
    const char *name;
    pdw_array array;
    PDW_TRY(pdw_read_array(reader, map, reader->scratch, &name, &array, error));
    if (array.count[0] != 2 || array.count[1] < 2)
        return PDW_REFUSE(map, "'%s' must have two or more rows of two numbers, time and value", name);
    samples->count = array.count[1];
    samples->values = array.values;
    PDW_NEW(reader->scratch, samples->times, samples->count);
    for (int i = 0; i < samples->count; i++) {
        samples->times[i] = array.values[2 * i];
        samples->values[i] = array.values[2 * i + 1];
        if (!(fabs(samples->times[i]) + fabs(samples->values[i]) < 1e100) ||
            (i && samples->times[i] <= samples->times[i - 1]))
            return PDW_REFUSE(map, "in row %d of '%s', the time must increase and both numbers be finite", i,
                              name);
    }
    return PDW_OK;
}

/* From the file at `path` or, if that is empty, from the map's array. */
static pdw_status load_table(pdw_reader *reader, const pdw_node *map, const char *path, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_table table;
    struct pdw_table_wavelet item = {.path = path};
    const pdw_samples *samples = &item.samples;
    PDW_TRY(*path ? pdw_table_read(&scratch, path, &table, error)
                  : array_samples(reader, map, &item.samples, error));
    PDW_TRY(*path ? pdw_table_samples(reader->scratch, &table, reader->warnings, &item.samples, error)
                  : PDW_OK);
    PDW_TRY(pdw_interpolant_function(reader->pool, samples->count, samples->times, samples->values,
                                     &item.function, error));
    for (int i = 0; i < samples->count; i++)
        item.peak = fmax(item.peak, fabs(samples->values[i]));
    PDW_RESERVE(reader->scratch, reader->tables, reader->table_count + 1);
    reader->tables[reader->table_count++] = item;
    return PDW_OK;
}

static pdw_status read_table(pdw_reader *reader, const pdw_node *map, pdw_function *function,
                             pdw_error *error) {
    const char *path = "";
    double delay = 0, amplitude = 1;
    PDW_TRY(pdw_check_absent(map, "frequency cycles", "with 'file'", error));
    PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "file"), &path, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "delay"), &delay, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "amplitude"), &amplitude, error));
    int index = *path ? 0 : reader->table_count;
    while (index < reader->table_count && strcmp(reader->tables[index].path, path) != 0)
        index++;
    if (index == reader->table_count)
        PDW_TRY(load_table(reader, map, path, error));
    warn_of_ends(reader, map, &reader->tables[index], delay);
    *function = reader->tables[index].function;
    return pdw_wavelet_shift(reader->pool, delay, amplitude, function, error);
}

pdw_status pdw_read_wavelet(pdw_reader *reader, const pdw_node *node, pdw_function *wavelet,
                            pdw_error *error) {
    *wavelet = (pdw_function){0};
    if (node->kind != PDW_NODE_MAP)
        return read_expression(reader, node, wavelet, error);
    if (reader->problem->time.steady > 0 && !pdw_node_is(pdw_node_get(node, "type"), "tone"))
        return PDW_REFUSE(node,
                          "with time.steady, a wavelet is {type: tone}, or a formula such as cos(2*pi*f*t)");
    if (pdw_is_playback(node))
        return pdw_read_wavelets(reader, node, 1, wavelet, error);
    PDW_TRY(
        pdw_check_keys(node, "type frequency cycles delay amplitude file array columns reverse fade", error));
    PDW_TRY(pdw_check_one_of(node, "type file array", true, error));
    PDW_TRY(!pdw_node_get(node, "type") ? read_table(reader, node, wavelet, error)
                                        : read_pulse(reader, node, wavelet, error));
    return pdw_set_origin(reader, node, wavelet, error);
}
