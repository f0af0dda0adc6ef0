#include "solve/observers/integral.h"

#include <math.h>

pdw_status pdw_far_field_check(pdw_solution *solution, pdw_ring *ring, pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    const pdw_output_request *output = &solution->problem->output;
    if (!pdw_cost_fits(solution->time.cost.bytes +
                       16.0 * plan->survey->shot_count * output->frequency_count * output->far_field_angles))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: the far field does not fit in memory; lower output.far_field.angles",
                         output->place);
    PDW_TRY_AT(output->place, pdw_ring_find(&solution->pool, pdw_space_whole(plan->space), ring, error));
    for (int shot = 0; shot < plan->survey->shot_count; shot++)
        PDW_TRY_AT(output->place, pdw_ring_check_shot(ring, &plan->survey->shots[shot], solution->end,
                                                      plan->tolerance, error));
    return PDW_OK;
}

pdw_status pdw_far_field_publish(pdw_solution *solution, const pdw_ring *ring, const double complex *spectra,
                                 pdw_error *error) {
    const pdw_output_request *output = &solution->problem->output;
    const size_t shots = solution->problem->shot_count, count = output->frequency_count,
                 angles = output->far_field_angles;
    double *degrees, *values, *sections;
    PDW_NEW_ARRAY(solution->results, "angles", degrees, angles);
    PDW_NEW_ARRAY(solution->results, "far_field", values, shots, count, angles, 2);
    PDW_NEW_ARRAY(solution->results, "cross_sections", sections, shots, count, 2);
    for (size_t angle = 0; angle < angles; angle++)
        degrees[angle] = 360.0 * (double)angle / (double)angles;
    for (size_t k = 0; k < shots * count; k++) {
        const pdw_plane_wave *wave = solution->plan->survey->shots[k / count].incident;
        PDW_SCRATCH(scratch);
        pdw_far_field far;
        PDW_TRY(pdw_far_field_init(&scratch, ring, output->frequencies[k % count],
                                   spectra + k * pdw_plan_field_size(solution->plan), &far, error));
        /* It is that of an incident wave whose phase is 0 at (0, 0), wherever its origin is. */
        const double complex shift = wave ? cexp(I * far.wavenumber * pdw_plane_wave_path(wave, 0, 0)) : 1;
        for (size_t angle = 0; angle < angles; angle++)
            ((double complex *)values)[k * angles + angle] =
                shift * pdw_far_field_at(&far, degrees[angle] * M_PI / 180);
        const double complex forward =
            wave ? shift * pdw_far_field_at(&far, atan2(wave->direction[1], wave->direction[0])) : NAN;
        sections[2 * k] = wave ? pdw_far_field_power(&far) : NAN;
        sections[2 * k + 1] = wave ? pdw_far_field_extinction(&far, forward) : NAN;
    }
    return PDW_OK;
}
