/* What the outputs add to the cost of a run. */
#include "plan/cost.h"

#include "schemes/explicit.h"

#include <math.h>

/* What the first picture brings in, of a 1D and a 2D field: libraries, fonts and pixels. What a checkpoint
 * brings in. */
static const double PICTURE_BYTES[2] = {9e6, 20e6}, CHECKPOINT_BYTES = 4e6;

/* Unless the deck says, a typical period gets this many frames, within these bounds on their number. */
static const double FRAMES_PER_PERIOD = 8, FEWEST_FRAMES = 50, MOST_FRAMES = 200;

/* Shares of a picture's time: that of a chart, or of the medium; and that of a frame. */
static const double CHART_SHARE = 0.35, FRAME_SHARE = 0.2;

/* A number in a table takes as long as this many in a field; and a row, in multiply-adds. */
static const double TABLE_VALUE = 6, TABLE_ROW = 1200;

/* In multiply-adds: the search for crests, for each vector of a step; one Bessel function of a window;
 * finding a point of the grid in the mesh. And the bytes that this takes. */
static const double CREST = 13, BESSEL = 12, LOCATING = 3000, LOCATING_BYTES = 70;

typedef struct {
    const pdw_workload *work;
    const pdw_output_request *output;
    double points; /* of a field */
    double basis;  /* the vectors that make up a step */
    double field;  /* the multiply-adds of one field between steps, for each point */
} sizes;

/* `peak` and `rms` are gathered at the nodes, and at gauges: as many points again, and those of the grid. A
 * gauge takes one line of its element, for several fields at once; one of the grid takes all lines of an
 * element that is no rectangle. */
static void add_maps(sizes s, pdw_cost *cost) {
    const pdw_workload *work = s.work;
    const pdw_output_request *output = s.output;
    const double maps = output->peak_map + output->rms_map, side = work->order + 1,
                 gauges = s.points + work->grid_points,
                 askew = work->dimension == 2 && (!work->is_box || work->problem->mesh.shape_count)
                             ? work->grid_points
                             : 0,
                 reading = side * (gauges * (1.5 + 0.3 * s.basis) + askew * side * ceil(s.basis / 8) / 2),
                 gathering = s.basis * (output->rms_map + output->peak_map * (s.basis > 2 ? CREST : 2));
    if (!maps)
        return;
    cost->watch[PDW_SUMS] += work->shots * (reading + (s.points + gauges) * gathering);
    cost->finish[PDW_SUMS] += work->grid_points * LOCATING;
    cost->finish[PDW_WRITTEN_VALUES] += work->shots * maps * 6 * s.points;
    cost->output_bytes += 8 * (work->shots * maps * (s.points + gauges) * (output->checkpoint ? 2 : 1) +
                               gauges * (s.basis + 2) + askew * 2 * side) +
                          work->grid_points * LOCATING_BYTES;
}

/* Spectra and maps read the field at as many times in a step as it has vectors; warped leapfrog reads one,
 * and a fitted scheme the most that there can be. */
static void add_integrals(sizes s, const pdw_scheme *scheme, pdw_cost *cost) {
    const pdw_output_request *output = s.output;
    const double rows = 2 * output->frequency_count, all = s.points * s.work->shots;
    if (!rows && !output->peak_map && !output->rms_map)
        return;
    s.basis = scheme->family == PDW_FITTED ? PDW_MAX_BASIS : s.basis;
    cost->watch[PDW_SUMS] += all * s.basis * (s.field + rows);
    cost->finish[PDW_WRITTEN_VALUES] += all * 3 * rows;
    cost->output_bytes += 8 * (all * rows * (output->checkpoint ? 2 : 1) + s.points * s.basis);
    add_maps(s, cost);
}

/* The field at the end, the snapshots and the frequencies are interpolated to the grid; all are written. */
static void add_grid(sizes s, double snapshots, pdw_cost *cost) {
    const double points = s.work->grid_points, maps = s.output->peak_map + s.output->rms_map,
                 held = s.work->shots * (1 + 2 * s.output->frequency_count + maps),
                 all = held + s.work->shots * snapshots;
    cost->finish[PDW_SUMS] +=
        points * (LOCATING * (1 + (snapshots > 0)) + all * pow(s.work->order + 1, s.work->dimension));
    cost->finish[PDW_WRITTEN_VALUES] += points * all;
    cost->output_bytes += points * (LOCATING_BYTES + 8 * held);
}

/* Each sample of the traces and of the drives has a window, and so has the field at the end. */
static void add_windows(sizes s, double width, pdw_cost *cost) {
    const pdw_workload *work = s.work;
    cost->finish[PDW_SUMS] += work->window * (work->samples * (width > 0) * (2 * BESSEL + width) +
                                              work->driven_steps * (2 * BESSEL + work->signals));
    if (s.output->pictures)
        cost->finish[PDW_SUMS] += work->window * s.points * work->shots * s.field / 2;
    cost->output_bytes += 8 * (2 * width * work->steps + work->signals * work->window);
}

/* Of one shot, as output/results/writer.c lists them. A 1D field is a chart. */
static double count_pictures(const pdw_workload *work) {
    const pdw_output_request *output = &work->problem->output;
    const int fields = 1 + 2 * (output->peak_map + output->rms_map) + 3 * output->frequency_count,
              charts = (work->problem->probe_count > 0) + (output->spectrum.count > 0) +
                       pdw_spectrum_has_reference(&output->spectrum) + 2 * output->far_field;
    return fields * (work->dimension == 2 ? 1 : CHART_SHARE) + charts * CHART_SHARE;
}

double pdw_animation_frames(const pdw_output_request *output, double periods) {
    return output->animation_frames
               ? output->animation_frames
               : fmin(fmax(ceil(FRAMES_PER_PERIOD * periods), FEWEST_FRAMES), MOST_FRAMES);
}

void pdw_cost_add_outputs(const pdw_workload *work, const pdw_scheme *scheme, pdw_cost *cost) {
    const pdw_problem *problem = work->problem;
    const pdw_output_request *output = &problem->output;
    const double size = pow(work->order + 1, work->dimension), shots = work->shots,
                 width = shots * problem->probe_count;
    sizes s = {work, output, size * (work->elements - work->damped_elements)};
    s.basis = pdw_explicit_is_warped(scheme) ? 1 : scheme->degree + 1;
    /* The implicit schemes change the basis of each element's inner nodes, at the speed of a matrix product.
     */
    s.field = 6 + s.basis + (scheme->family == PDW_EXPLICIT ? 0 : size / 4);
    add_integrals(s, scheme, cost);
    if (pdw_explicit_is_warped(scheme))
        add_windows(s, width, cost);

    const double snapshots = output->snapshot_every > 0
                                 ? 1 + floor(problem->time.end / output->snapshot_every)
                                 : output->snapshot_count,
                 frames = output->animation ? pdw_animation_frames(output, work->periods) : 0;
    add_grid(s, snapshots, cost);
    cost->finish[PDW_SUMS] += TABLE_ROW * work->samples;
    cost->finish[PDW_SUMS] += shots * s.points * (2 * snapshots + frames) * s.field;
    cost->finish[PDW_WRITTEN_VALUES] +=
        shots * s.points * (7 * snapshots + output->checkpoint * (2 + work->mechanisms) / 2.0) +
        TABLE_VALUE * (width + shots) * work->samples;
    /* All shots share the picture of the medium. */
    cost->finish[PDW_PICTURES] +=
        output->pictures * (CHART_SHARE + shots * count_pictures(work)) + shots * FRAME_SHARE * frames;
    cost->output_bytes += 4 * 8 * width * work->samples +
                          (output->pictures || frames) * PICTURE_BYTES[work->dimension - 1] +
                          output->checkpoint * CHECKPOINT_BYTES +
                          shots * frames * PDW_FRAME_BYTES * (output->checkpoint ? 2 : 1);
}
