#include "run/recorders/recorder.h"

#include <string.h>

// clang-format off
#define RECORDERS(X) \
    X(traces) \
    X(energy) \
    X(snapshots) \
    X(integrals) \
    X(animation) \
    X(end_state) \
    X(end_field)
// clang-format on

#define DECLARE(name) extern const pdw_recorder pdw_##name##_recorder;
#define ADDRESS(name) &pdw_##name##_recorder,

RECORDERS(DECLARE)
const pdw_recorder *const pdw_recorders[] = {RECORDERS(ADDRESS)};
const int pdw_recorder_count = sizeof pdw_recorders / sizeof(const pdw_recorder *);
_Static_assert(sizeof pdw_recorders <= sizeof((pdw_job *)0)->recorders, "raise PDW_MAX_RECORDERS");

const char *pdw_shot_file(pdw_job *job, int shot, const char *name) {
    return job->deck->has_shots
               ? pdw_pool_format(&job->pool, "shots/%s/%s", job->deck->shots[shot].name, name)
               : name;
}

pdw_status pdw_shot_check(pdw_job *job, const char *name, pdw_error *error) {
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        const char *file = pdw_shot_file(job, shot, name);
        PDW_TRY(file ? pdw_folder_check(job->folder, file, error) : PDW_NO_MEMORY());
    }
    return PDW_OK;
}

pdw_status pdw_shot_stage(pdw_job *job, int shot, const char *name, const char **path, pdw_error *error) {
    const char *file = pdw_shot_file(job, shot, name);
    return file ? pdw_folder_stage(job->folder, file, path, error) : PDW_NO_MEMORY();
}

pdw_status pdw_shot_style(pdw_job *job, int shot, pdw_picture_style *style, pdw_error *error) {
    const pdw_deck *deck = job->deck;
    const pdw_deck_shot *given = &deck->shots[shot];
    double *sources, *receivers;
    PDW_NEW(&job->pool, sources, 2 * given->source_count);
    PDW_NEW(&job->pool, receivers, 2 * deck->receiver_count);
    *style = (pdw_picture_style){.quantity = pdw_job_quantity(job),
                                 .sources = sources,
                                 .receivers = receivers,
                                 .receiver_count = deck->receiver_count};
    for (int k = 0; k < given->source_count; k++)
        if (given->sources[k].kind == PDW_DECK_SOURCE_POINT)
            memcpy(sources + 2 * style->source_count++, given->sources[k].at, 2 * sizeof *sources);
    for (int k = 0; k < deck->receiver_count; k++)
        memcpy(receivers + 2 * k, deck->receivers[k].at, 2 * sizeof *receivers);
    return PDW_OK;
}

const char *pdw_job_quantity(const pdw_job *job) {
    return job->deck->system ? "x" : job->deck->output.scattered ? "scattered u" : "u";
}
