/* A transaction on an output folder. A run writes its files under a hidden subfolder; the commit replaces the
 * earlier run's files with them, summary.json last. A manifest tells our files from the user's, which are
 * never touched. Names are relative, such as "snapshots/0001.vtu", and no part of one starts with a dot. */
#ifndef PDW_OUTPUT_FOLDER_H
#define PDW_OUTPUT_FOLDER_H

#include "base/pool.h"

#include <stdbool.h>

typedef struct pdw_folder pdw_folder;

/* Makes the folder if need be, locks it, and completes a commit that was cut short. `command` is a word such
 * as "run". With `resume`, the files behind the last published one are there for pdw_folder_keep. */
pdw_status pdw_folder_open(const char *path, const char *command, bool resume, pdw_folder **folder,
                           pdw_error *error);

/* Unlocks. Without a commit, the earlier results stay whole, and so does all that resuming needs. */
void pdw_folder_close(pdw_folder **folder);

/* The command whose results or published file a commit would replace, or NULL. */
const char *pdw_folder_last_command(const pdw_folder *folder);

/* Fails if a file that we did not write is in the way of `name`. Call it before computing anything. */
pdw_status pdw_folder_check(const pdw_folder *folder, const char *name, pdw_error *error);

/* Checks `name`, adds it to this run's results, and gives the path to write it to, owned by the folder. */
pdw_status pdw_folder_stage(pdw_folder *folder, const char *name, const char **path, pdw_error *error);

/* Makes the folder in which files are staged. Other processes may write there, by the path that
 * pdw_folder_guest_path gives; their files count once pdw_folder_keep has been called for them. */
pdw_status pdw_folder_invite(const pdw_folder *folder, const char **staging, pdw_error *error);
pdw_status pdw_folder_guest_path(pdw_pool *pool, const char *staging, const char *name, const char **path,
                                 pdw_error *error);

/* On resuming: adds to this run's results a file that the interrupted run staged, or the finished one
 * committed. What is neither kept nor staged again is gone after the commit. */
pdw_status pdw_folder_keep(pdw_folder *folder, const char *name, pdw_error *error);

/* The path of a committed or published file, such as "checkpoint.h5", or NULL if there is none. */
pdw_status pdw_folder_find(pdw_folder *folder, const char *name, const char **path, pdw_error *error);

/* Moves a staged file (the checkpoint) into place now, atomically, and makes the files staged so far outlive
 * this process and the machine's power. Stage it again to publish it again. */
pdw_status pdw_folder_publish(pdw_folder *folder, const char *name, pdw_error *error);

/* Leaves in the folder exactly what this run staged, kept or published. Only closing may follow. */
pdw_status pdw_folder_commit(pdw_folder *folder, pdw_error *error);

#endif
