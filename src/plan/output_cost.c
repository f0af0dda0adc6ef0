/* What the outputs add to the cost of a run. */
#include "plan/cost.h"

#include "schemes/explicit.h"

#include <math.h>

/* A picture's pixels and those of its raster; a frame of an animation, as it is held. */
static const double PICTURE_BYTES = 12e6, FRAME_BYTES = 0.6e6;

/* An animation has from 50 to 200 frames unless the deck says, and one takes this share of a picture's time.
 */
static const double USUAL_FRAMES = 120, FRAME_SHARE = 0.5;

/* In multiply-adds: finding a crest among three samples; one Bessel function of a window. */
static const double CREST = 8, BESSEL = 12;

typedef struct {
    const pdw_workload *work;
    const pdw_output_request *output;
    double points; /* of a field */
    double basis;  /* the vectors that make up a step */
    double field;  /* the multiply-adds of one field between steps, for each point */
} sizes;

/* Spectra and maps read the field at as many times in a step as it has vectors; warped leapfrog reads one. */
static void add_integrals(sizes s, pdw_cost *cost) {
    const pdw_output_request *output = s.output;
    const double rows = 2 * output->frequency_count + output->peak_map + output->rms_map,
                 all = s.points * s.work->shots;
    if (!rows)
        return;
    const double peak_samples = output->peak_map ? (s.basis > 2 ? 5 * (s.basis - 1) + 1 : 2) : 0;
    cost->watch[PDW_SUMS] +=
        all * (s.basis * (s.field + rows - output->peak_map) + peak_samples * (s.basis + CREST));
    cost->finish[PDW_WRITTEN_VALUES] +=
        all * (6 * output->frequency_count + 4 * (output->peak_map + output->rms_map));
    cost->output_bytes += 8 * (all * rows * (output->checkpoint ? 2 : 1) + s.points * s.basis);
}

/* Each sample of the traces and of the drives has a window, and so has the field at the end. */
static void add_windows(sizes s, double width, pdw_cost *cost) {
    const pdw_workload *work = s.work;
    cost->finish[PDW_SUMS] += work->window * (work->samples * (width > 0) * (2 * BESSEL + width) +
                                              work->driven_steps * (2 * BESSEL + work->signals));
    if (s.output->pictures)
        cost->finish[PDW_SUMS] += work->window * s.points * work->shots * s.field / 2;
    cost->output_bytes += 8 * (3 * width * work->steps + work->signals * work->window);
}

/* Of one shot, as output/results/writer.c lists them. */
static double count_pictures(const pdw_problem *problem) {
    const pdw_output_request *output = &problem->output;
    return 1 + (problem->probe_count > 0) + 2 * (output->peak_map + output->rms_map) +
           3 * output->frequency_count + (output->spectrum.count > 0) +
           pdw_spectrum_has_reference(&output->spectrum) + output->far_field;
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
    add_integrals(s, cost);
    if (pdw_explicit_is_warped(scheme))
        add_windows(s, width, cost);

    const double snapshots = output->snapshot_every > 0
                                 ? 1 + floor(problem->time.end / output->snapshot_every)
                                 : output->snapshot_count,
                 frames = !output->animation         ? 0
                          : output->animation_frames ? output->animation_frames
                                                     : USUAL_FRAMES;
    cost->finish[PDW_SUMS] += shots * s.points * (2 * snapshots + frames) * s.field;
    cost->finish[PDW_WRITTEN_VALUES] +=
        shots * s.points * (7 * snapshots + output->checkpoint * (2 + work->mechanisms) / 2.0) +
        2 * width * work->samples;
    /* All shots share the picture of the medium. */
    cost->finish[PDW_PICTURES] +=
        output->pictures * (1 + shots * count_pictures(problem)) + shots * FRAME_SHARE * frames;
    cost->output_bytes += 4 * 8 * width * work->samples + (output->pictures || frames) * PICTURE_BYTES +
                          shots * frames * FRAME_BYTES;
}
