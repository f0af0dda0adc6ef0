#include "base/sort.h"
#include "input/keys/sections.h"

#include <math.h>
#include <string.h>

/* A spacing in time, of which the run may hold at most `limit`. */
enum { STEADY_SAMPLES = 40 };

static pdw_status read_spacing(pdw_reader *reader, const pdw_node *node, int limit, const char *what,
                               double *spacing, pdw_error *error) {
    PDW_TRY(pdw_read_positive(reader, node, spacing, error));
    if (node && reader->problem->time.end / *spacing > limit)
        return PDW_REFUSE(node, "gives more than the limit of %d %s; raise it", limit, what);
    return PDW_OK;
}

static pdw_status read_snapshots(pdw_reader *reader, const pdw_node *map, pdw_output_request *output,
                                 pdw_error *error) {
    if (!map || pdw_node_is(map, "false"))
        return PDW_OK;
    PDW_TRY(pdw_check_keys(map, "every times", error));
    PDW_TRY(pdw_check_one_of(map, "every times", true, error));
    PDW_TRY(read_spacing(reader, pdw_node_get(map, "every"), PDW_DECK_MAX_SNAPSHOTS, "snapshots",
                         &output->snapshot_every, error));
    pdw_items list;
    PDW_TRY(pdw_read_items(pdw_node_get(map, "times"), PDW_DECK_MAX_SNAPSHOTS, &list, error));
    double *times;
    PDW_NEW(reader->pool, times, list.count);
    for (int i = 0; i < list.count; i++) {
        PDW_TRY(pdw_read_number(reader, &list.items[i], &times[i], error));
        if (times[i] < 0)
            return PDW_REFUSE(&list.items[i], "cannot be negative");
    }
    qsort(times, (size_t)list.count, sizeof *times, pdw_ascending);
    for (int i = 0; i < list.count; i++)
        if (i == 0 || times[i] != times[i - 1])
            times[output->snapshot_count++] = times[i];
    output->snapshot_times = list.count ? times : NULL;
    return PDW_OK;
}

/* A list of words; bit i of `chosen` is set for the i-th. */
static pdw_status read_set(const pdw_node *node, const char *words, int *chosen, pdw_error *error) {
    pdw_items list;
    PDW_TRY(pdw_read_items(node, 16, &list, error));
    *chosen = 0;
    for (int i = 0; i < list.count; i++) {
        int index;
        PDW_TRY(pdw_read_choice(&list.items[i], words, &index, error));
        *chosen |= 1 << index;
    }
    return PDW_OK;
}

/* A list of numbers and of ranges {from, to, count, log}, which include both ends. */
static pdw_status read_frequencies(pdw_reader *reader, const pdw_node *node, int limit, int *count,
                                   double **frequencies, pdw_error *error) {
    pdw_items list;
    PDW_TRY(pdw_read_items(node, limit, &list, error));
    for (const pdw_node *item = list.items; item && item < list.items + list.count; item++) {
        const pdw_node *range = item->kind == PDW_NODE_MAP ? item : NULL;
        double from, to = 0;
        int length = 1;
        bool is_log = false;
        PDW_TRY(range ? pdw_check_keys(range, "from! to! count! log", error) : PDW_OK);
        PDW_TRY(pdw_read_positive(reader, range ? pdw_node_get(range, "from") : item, &from, error));
        PDW_TRY(pdw_read_positive(reader, pdw_node_get(range, "to"), &to, error));
        PDW_TRY(pdw_read_whole(reader, pdw_node_get(range, "count"), 2, limit, &length, error));
        PDW_TRY(pdw_read_flag(pdw_node_get(range, "log"), &is_log, error));
        if (*count + length > limit)
            return PDW_REFUSE(item, "gives more than the limit of %d frequencies", limit);
        PDW_RESERVE(reader->pool, *frequencies, *count + length);
        for (int k = 0, last = length - 1; k <= last; k++) {
            const double value = k == 0      ? from
                                 : k == last ? to
                                 : is_log    ? from * pow(to / from, (double)k / last)
                                             : from + (to - from) * k / last;
            for (int j = 0; j < *count; j++)
                if ((*frequencies)[j] == value)
                    return PDW_REFUSE(item, "this frequency is repeated: %s", pdw_number_format(value).text);
            (*frequencies)[(*count)++] = value;
        }
    }
    const double steady = reader->problem->time.steady;
    if (steady > 0 && *count && (*count > 1 || fabs(**frequencies / steady - 1) > 1e-12))
        return PDW_REFUSE(node,
                          "must be the one frequency of time.steady; for several, give a pulse and time.end");
    if (steady > 0 && !node) {
        PDW_NEW(reader->pool, *frequencies, 1);
        (*frequencies)[(*count)++] = steady;
    }
    return PDW_OK;
}

static pdw_status read_spectrum(pdw_reader *reader, const pdw_node *map, pdw_spectrum_request *request,
                                pdw_error *error) {
    const pdw_problem *problem = reader->problem;
    const bool is_steady = problem->time.steady > 0;
    if (!map && !(is_steady && problem->receiver_count))
        return PDW_OK;
    PDW_TRY(map ? pdw_check_keys(map, is_steady ? "frequencies reference" : "frequencies! reference", error)
                : PDW_OK);
    request->place = problem->output.place;
    if (map)
        PDW_KEEP_PLACE(reader, request->place, map);
    PDW_TRY(read_frequencies(reader, pdw_node_get(map, "frequencies"), PDW_DECK_MAX_SPECTRUM, &request->count,
                             &request->frequencies, error));
    if (!request->count || !problem->receiver_count)
        return PDW_REFUSE(map, "needs %s", request->count ? "receivers" : "a frequency");
    qsort(request->frequencies, request->count, sizeof *request->frequencies, pdw_ascending);
    const pdw_node *reference = pdw_node_get(map, "reference");
    for (int k = 0; reference && reference->kind == PDW_NODE_SCALAR && k < problem->receiver_count; k++)
        if (!strcmp(problem->receivers[k].name, reference->text))
            request->receiver = &problem->receivers[k];
    if (!request->receiver && pdw_read_positive(reader, reference, &request->reference, NULL) != PDW_OK)
        return PDW_REFUSE(reference, "is neither the name of a receiver nor a positive number");
    return PDW_OK;
}

static pdw_status read_spectra(pdw_reader *reader, const pdw_node *map, pdw_output_request *output,
                               pdw_error *error) {
    PDW_TRY(read_spectrum(reader, pdw_node_get(map, "spectrum"), &output->spectrum, error));
    PDW_TRY(read_frequencies(reader, pdw_node_get(map, "frequencies"), PDW_DECK_MAX_FREQUENCIES,
                             &output->frequency_count, &output->frequencies, error));
    const pdw_node *far = pdw_node_get(map, "far_field");
    output->far_field_angles = 360;
    PDW_TRY(pdw_read_switch(far, "angles", &output->far_field, error));
    if (!output->far_field)
        return PDW_OK;
    if (!output->frequency_count)
        return PDW_REFUSE(far, "needs output.frequencies");
    if (reader->problem->dimension == 1)
        return PDW_REFUSE(far, "needs a 2D problem");
    PDW_TRY(pdw_imply_dimension(reader, far, 2, error));
    return pdw_read_whole(reader, pdw_node_get(far, "angles"), 1, PDW_DECK_MAX_ANGLES,
                          &output->far_field_angles, error);
}

static pdw_status read_steady(pdw_reader *reader, const pdw_node *map, pdw_output_request *output,
                              pdw_error *error) {
    const pdw_node *start = pdw_node_get(map, "start"), *divide = pdw_node_get(map, "divide");
    const pdw_time_request *time = &reader->problem->time;
    bool must_divide = false;
    for (int k = 0; output->far_field && k < reader->problem->shot_count; k++)
        must_divide |= reader->problem->shots[k].incident != NULL;
    bool divides = must_divide || time->steady == 0;
    PDW_TRY(pdw_read_flag(divide, &divides, error));
    output->undivided = !divides;
    if (must_divide && !divides)
        return PDW_REFUSE(divide, "the far field of an incident wave is always divided by its wavelet");
    if (time->steady > 0) {
        output->sample = time->end / STEADY_SAMPLES;
        PDW_TRY(
            pdw_check_absent(map, "sample start", "with time.steady, whose outputs cover one period", error));
    }
    PDW_TRY(pdw_read_number(reader, start, &output->start, error));
    if (output->start < 0 || output->start >= time->end)
        return PDW_REFUSE(start, "must be at least 0, and before time.end");
    if (start && !output->peak_map && !output->rms_map && !output->frequency_count)
        return PDW_REFUSE(start, "needs output.maps or output.frequencies");
    return output->start > 0 && time->until_decayed > 0
               ? PDW_REFUSE(start, "cannot be given with time.until_decayed")
               : PDW_OK;
}

static pdw_status read_field(const pdw_problem *problem, const pdw_node *node, bool *scattered,
                             pdw_error *error) {
    int field = 0;
    PDW_TRY(pdw_read_choice(node, "total scattered", &field, error));
    *scattered = field == 1;
    for (int i = 0; i < problem->shot_count; i++)
        if (problem->shots[i].incident)
            return PDW_OK;
    return *scattered ? PDW_REFUSE(node, "a scattered field needs an 'incident' wave") : PDW_OK;
}

static pdw_status read_pictures(pdw_reader *reader, const pdw_node *node, pdw_output_request *output,
                                pdw_error *error) {
    output->pictures = true;
    output->gain = -1;
    PDW_TRY(pdw_read_switch(node, "gain db", &output->pictures, error));
    const pdw_node *gain = pdw_node_get(node, "gain"), *range = pdw_node_get(node, "db");
    PDW_TRY(pdw_read_number(reader, gain, &output->gain, error));
    if (gain && (output->gain < 0 || output->gain > 10))
        return PDW_REFUSE(gain, "is a power of t, and must be from 0 to 10");
    PDW_TRY(pdw_read_positive(reader, range, &output->decibel_range, error));
    return output->decibel_range > 300 ? PDW_REFUSE(range, "must be at most 300") : PDW_OK;
}

static pdw_status read_grid(pdw_reader *reader, const pdw_node *map, pdw_grid_request *grid,
                            pdw_error *error) {
    bool is_wanted = false;
    PDW_TRY(pdw_read_switch(map, "spacing size from to", &is_wanted, error));
    if (!is_wanted)
        return PDW_OK;
    PDW_KEEP_PLACE(reader, grid->place, map);
    if (map->kind != PDW_NODE_MAP)
        return PDW_OK;
    PDW_TRY(pdw_check_one_of(map, "spacing size", false, error));
    const pdw_node *from = pdw_node_get(map, "from"), *to = pdw_node_get(map, "to"),
                   *size = pdw_node_get(map, "size");
    if (!from != !to)
        return PDW_REFUSE(map, "needs both 'from' and 'to', or neither");
    grid->has_corners = from;
    PDW_TRY(pdw_read_point(reader, from, grid->from, error));
    PDW_TRY(pdw_read_point(reader, to, grid->to, error));
    pdw_items list;
    PDW_TRY(pdw_read_items(size ? size : pdw_node_get(map, "spacing"), 2, &list, error));
    PDW_TRY(list.count == 2 ? pdw_imply_dimension(reader, map, 2, error) : PDW_OK);
    for (int d = 0; list.count && d < 2; d++) {
        const pdw_node *item = &list.items[d % list.count];
        PDW_TRY(size ? pdw_read_whole(reader, item, 1, PDW_DECK_MAX_GRID_SAMPLES, &grid->size[d], error)
                     : pdw_read_positive(reader, item, &grid->spacing[d], error));
    }
    return PDW_OK;
}

static pdw_status read_checkpoint(pdw_reader *reader, const pdw_node *node, pdw_output_request *output,
                                  pdw_error *error) {
    output->checkpoint = !reader->problem->system;
    PDW_TRY(pdw_read_switch(node, "every steps", &output->checkpoint, error));
    if (node && node->kind == PDW_NODE_MAP)
        PDW_TRY(pdw_check_one_of(node, "every steps", false, error));
    int steps = 0;
    PDW_TRY(pdw_read_whole(reader, pdw_node_get(node, "steps"), 1, PDW_DECK_MAX_STEPS, &steps, error));
    output->checkpoint_steps = steps;
    output->checkpoint &= reader->problem->time.steady == 0;
    return pdw_read_positive(reader, pdw_node_get(node, "every"), &output->checkpoint_seconds, error);
}

pdw_status pdw_read_output(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    const pdw_node *map = pdw_node_get(root, "output");
    pdw_output_request *output = &reader->problem->output;
    PDW_TRY(pdw_check_keys(map,
                           "sample snapshots pictures field formats frequencies divide far_field maps start "
                           "spectrum grid animation checkpoint energy",
                           error));
    PDW_KEEP_PLACE(reader, output->place, map ? map : root);
    PDW_TRY(read_spacing(reader, pdw_node_get(map, "sample"), PDW_DECK_MAX_SAMPLES, "samples",
                         &output->sample, error));
    PDW_TRY(read_snapshots(reader, pdw_node_get(map, "snapshots"), output, error));
    PDW_TRY(read_pictures(reader, pdw_node_get(map, "pictures"), output, error));
    PDW_TRY(read_field(reader->problem, pdw_node_get(map, "field"), &output->scattered, error));
    PDW_TRY(read_spectra(reader, map, output, error));
    bool has_energy = true;
    PDW_TRY(pdw_read_flag(pdw_node_get(map, "energy"), &has_energy, error));
    output->omits_energy = !has_energy;

    int formats, maps;
    PDW_TRY(read_set(pdw_node_get(map, "formats"), "npy segy wav csv", &formats, error));
    PDW_TRY(read_set(pdw_node_get(map, "maps"), "peak rms", &maps, error));
    output->npy = formats & 1;
    output->segy = formats & 2;
    output->wav = formats & 4;
    output->peak_map = maps & 1;
    output->rms_map = maps & 2;
    PDW_TRY(read_steady(reader, map, output, error));
    PDW_TRY(read_grid(reader, pdw_node_get(map, "grid"), &output->grid, error));

    const pdw_node *animation = pdw_node_get(map, "animation");
    PDW_TRY(pdw_read_switch(animation, "frames", &output->animation, error));
    PDW_TRY(pdw_read_whole(reader, pdw_node_get(animation, "frames"), 2, PDW_DECK_MAX_FRAMES,
                           &output->animation_frames, error));
    return read_checkpoint(reader, pdw_node_get(map, "checkpoint"), output, error);
}
