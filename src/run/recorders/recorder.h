/* An output of a run. A new one is a file that defines a pdw_recorder, and a line in the table of recorder.c.
 */
#ifndef PDW_RUN_RECORDERS_RECORDER_H
#define PDW_RUN_RECORDERS_RECORDER_H

#include "output/picture.h"
#include "run/job.h"

/* All members but `create` may be NULL. The state belongs in the job's pool. On ranks, `check`, `save` and
 * `finish` are the writer's alone, and the others are collective. */
typedef struct {
    /* Leaves *self NULL if the deck does not want this output. It comes before the folder is touched, so this
     * is where to refuse what cannot be done. */
    pdw_status (*create)(pdw_job *job, void **self, pdw_error *error);
    /* Makes sure that no file of the user's is in the way. */
    pdw_status (*check)(void *self, pdw_job *job, pdw_error *error);
    /* Whether it will read whole fields between the ends of the step about to be taken. */
    bool (*needs_fields)(const void *self, const pdw_job *job);
    /* Follows each step and, in a run that is not resumed, comes once before the first, when solution->step
     * is 0. */
    pdw_status (*observe)(void *self, pdw_job *job, pdw_error *error);
    /* What has been observed, so that a resumed or extended run ends with the same bits. */
    pdw_status (*save)(const void *self, const pdw_job *job, pdw_checkpoint *checkpoint, pdw_error *error);
    pdw_status (*restore)(void *self, pdw_job *job, const pdw_checkpoint *checkpoint, pdw_error *error);
    pdw_status (*finish)(void *self, pdw_job *job, pdw_error *error);
    void (*destroy)(void *self);
    /* On ranks, before `save` and `finish`: brings what has been observed to the writer. */
    pdw_status (*collect)(void *self, pdw_job *job, pdw_error *error);
    bool all_finish; /* `finish` is collective too */
} pdw_recorder;

extern const pdw_recorder *const pdw_recorders[];
extern const int pdw_recorder_count;

/* A shot's file is `name` itself, or shots/SHOT/name if the deck has `shots`. The text is the job's; NULL if
 * there is no memory. */
const char *pdw_shot_file(pdw_job *job, int shot, const char *name);

/* pdw_folder_check for that file of every shot, and pdw_folder_stage for that of one. */
pdw_status pdw_shot_check(pdw_job *job, const char *name, pdw_error *error);
pdw_status pdw_shot_stage(pdw_job *job, int shot, const char *name, const char **path, pdw_error *error);

/* A picture's style, with the shot's point sources and the receivers marked. Its arrays are the job's. */
pdw_status pdw_shot_style(pdw_job *job, int shot, pdw_picture_style *style, pdw_error *error);

/* "u" or "scattered u". */
const char *pdw_job_quantity(const pdw_job *job);

#endif
