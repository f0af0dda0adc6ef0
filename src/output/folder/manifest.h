/* The record of an output folder: which files are ours, and how far a commit has come. */
#ifndef PDW_OUTPUT_FOLDER_MANIFEST_H
#define PDW_OUTPUT_FOLDER_MANIFEST_H

#include "base/pool.h"

#include <stdbool.h>

/* A sorted set. Zero-initialise before use. */
typedef struct {
    size_t count;
    const char **items;
} pdw_names;

bool pdw_names_have(const pdw_names *names, const char *name);
pdw_status pdw_names_add(pdw_pool *pool, pdw_names *names, const char *name, pdw_error *error);
void pdw_names_drop(pdw_names *names, const char *name);

typedef enum {
    PDW_COMMIT_DONE = 'd',
    PDW_COMMIT_REMOVING = 'r', /* `stale` are going; the new files are all staged */
    PDW_COMMIT_MOVING = 'm'    /* `files` are moving out of the staging slot */
} pdw_commit_phase;

typedef struct {
    char command[32]; /* empty if the folder has no manifest */
    pdw_commit_phase phase;
    int slot; /* the staging slot, 1 or 2, that a commit or a published file depends on; else 0 */
    pdw_names files, stale;
} pdw_manifest;

/* A missing file gives an empty manifest. Names that could lead out of the folder are left out. */
pdw_status pdw_manifest_read(pdw_pool *pool, const char *path, pdw_manifest *manifest, pdw_error *error);

/* Replaces the file atomically; if `durable`, its contents reach the disk first. */
pdw_status pdw_manifest_write(const pdw_manifest *manifest, const char *path, bool durable, pdw_error *error);

#endif
