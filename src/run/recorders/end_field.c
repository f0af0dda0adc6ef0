/* What is made of the field at the end time: field.png, and the error against `exact`. */
#include "acoustics/field.h"
#include "base/text.h"
#include "run/recorders/recorder.h"

#include <math.h>

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    PDW_NEW(&job->pool, job->errors, job->deck->shot_count);
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        job->errors[shot] = NAN;
        if (job->problem->space && (job->deck->output.pictures || job->deck->shots[shot].has_exact))
            *self = job->errors;
    }
    return PDW_OK;
}

static pdw_status check(void *self, pdw_job *job, pdw_error *error) {
    (void)self;
    return job->deck->output.pictures ? pdw_shot_check(job, "field.png", error) : PDW_OK;
}

static bool needs_fields(const void *self, const pdw_job *job) {
    (void)self;
    return pdw_job_is_past_end(job, job->solution->step + 1);
}

static pdw_status draw(pdw_job *job, int shot, const double *u, pdw_error *error) {
    pdw_picture_style style;
    const char *path;
    PDW_TRY(pdw_shot_style(job, shot, &style, error));
    style.title =
        pdw_pool_format(&job->pool, "%s%st = %s", job->deck->has_shots ? job->deck->shots[shot].name : "",
                        job->deck->has_shots ? ", " : "", pdw_number_round(job->end, 6).text);
    if (!style.title)
        return PDW_NO_MEMORY();
    PDW_TRY(pdw_shot_stage(job, shot, "field.png", &path, error));
    return pdw_picture_field(path, job->problem->mesh, job->problem->model.order, u, &style, error);
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    double *errors = self, *u;
    PDW_SCRATCH(scratch);
    PDW_NEW(&scratch, u, pdw_field_size(pdw_space_whole(job->problem->space)));
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        const pdw_deck_shot *given = &job->deck->shots[shot];
        PDW_TRY(pdw_solution_whole_field(job->solution, job->end, shot, u, error));
        if (!pdw_team_writes(&job->problem->team))
            continue;
        if (given->has_exact) {
            PDW_TRY(pdw_solution_error(job->solution, job->end, shot, u, &errors[shot], error));
            if (!isfinite(errors[shot]))
                pdw_warn(&job->warnings, "%s is not finite everywhere, so there is no error to report",
                         given->exact.origin);
        }
        if (job->deck->output.pictures)
            PDW_TRY(draw(job, shot, u, error));
    }
    return PDW_OK;
}

const pdw_recorder pdw_end_field_recorder = {
    .create = create, .check = check, .needs_fields = needs_fields, .finish = finish, .all_finish = true};
