/* The hidden subfolder holds the lock, the manifest and two staging slots. The manifest names the slot that
 * the published checkpoint depends on, and a fresh run takes the other, so that it spoils nothing until it
 * has something to publish itself. Writing the manifest decides a commit; every step after that can be
 * repeated, by this process or by the next. */
#include "output/folder.h"

#include "output/folder/files.h"
#include "output/folder/manifest.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define HIDDEN ".padewave"
#define LOCK HIDDEN "/lock"
#define MANIFEST HIDDEN "/manifest"
#define SUMMARY "summary.json" /* its presence says that the results are complete */

struct pdw_folder {
    pdw_pool pool;
    const char *path, *command, *manifest_path, *slot_paths[3];
    int root, lock; /* descriptors, or -1 */
    bool resume;
    bool made;    /* the folder did not exist */
    bool durable; /* something was published: the run is long enough to be worth waiting for the disk */
    int slot;     /* ours, once the folder is locked and in order; 0 before */
    pdw_manifest manifest;
    pdw_names staged, in_place; /* this run's results, by where they are now */
    pdw_names synced;           /* staged files known to be on the disk */
};

typedef struct {
    char text[PDW_FILES_NAME_SIZE];
} staged_name;

static staged_name in_slot(int slot, const char *name) {
    staged_name staged;
    snprintf(staged.text, sizeof staged.text, HIDDEN "/%d/%s", slot, name);
    return staged;
}

static bool is_staged(const pdw_folder *folder, int slot, const char *name) {
    return pdw_files_look(folder->root, in_slot(slot, name).text) == PDW_FILES_REGULAR;
}

static bool is_ours(const pdw_folder *folder, const char *name) {
    return pdw_names_have(&folder->manifest.files, name) &&
           pdw_files_look(folder->root, name) == PDW_FILES_REGULAR;
}

static pdw_status cannot(const char *verb, const pdw_folder *folder, const char *name, pdw_error *error) {
    return PDW_RAISE(PDW_FAILED, "cannot %s %s/%s: %s", verb, folder->path, name, strerror(errno));
}

static pdw_status in_the_way(const pdw_folder *folder, const char *name, pdw_error *error) {
    return PDW_RAISE(PDW_BAD_INPUT,
                     "%s/%s would replace something that padewave did not write: move that away, or choose "
                     "another output folder",
                     folder->path, name);
}

/* The manifest in memory changes only if the one on disk does, since it decides which slot may be wiped. */
static pdw_status adopt_manifest(pdw_folder *folder, const pdw_manifest *next, pdw_error *error) {
    PDW_TRY(pdw_manifest_write(next, folder->manifest_path, folder->durable, error));
    folder->manifest = *next;
    if (folder->durable && !pdw_files_sync(folder->root, MANIFEST))
        return cannot("write", folder, MANIFEST, error);
    return PDW_OK;
}

/* Committing */

static pdw_status remove_file(const pdw_folder *folder, const char *name, pdw_error *error) {
    return pdw_files_remove(folder->root, name) ? PDW_OK : cannot("remove", folder, name, error);
}

static pdw_status move_into_place(const pdw_folder *folder, const char *name, pdw_error *error) {
    const int root = folder->root;
    if (!pdw_files_make_parents(root, name) ||
        renameat(root, in_slot(folder->manifest.slot, name).text, root, name) != 0 ||
        (folder->durable && !pdw_files_sync(root, name)))
        return cannot("write", folder, name, error);
    return PDW_OK;
}

static pdw_status move_if_staged(const pdw_folder *folder, const char *name, pdw_error *error) {
    if (!is_staged(folder, folder->manifest.slot, name))
        return PDW_OK;
    if (pdw_files_look(folder->root, name) != PDW_FILES_ABSENT)
        return in_the_way(folder, name, error);
    return move_into_place(folder, name, error);
}

/* All the old files go before any new one comes, so that the two are never seen together. */
static pdw_status complete_commit(pdw_folder *folder, pdw_error *error) {
    pdw_manifest next = folder->manifest;
    if (next.phase == PDW_COMMIT_REMOVING) {
        if (pdw_names_have(&next.stale, SUMMARY))
            PDW_TRY(remove_file(folder, SUMMARY, error));
        for (size_t i = 0; i < next.stale.count; i++)
            PDW_TRY(remove_file(folder, next.stale.items[i], error));
        next.stale.count = 0;
        next.phase = PDW_COMMIT_MOVING;
        PDW_TRY(adopt_manifest(folder, &next, error));
    }
    if (next.phase == PDW_COMMIT_MOVING) {
        for (size_t i = 0; i < next.files.count; i++)
            if (strcmp(next.files.items[i], SUMMARY) != 0)
                PDW_TRY(move_if_staged(folder, next.files.items[i], error));
        if (pdw_names_have(&next.files, SUMMARY))
            PDW_TRY(move_if_staged(folder, SUMMARY, error));
        next.phase = PDW_COMMIT_DONE;
        next.slot = 0;
        PDW_TRY(adopt_manifest(folder, &next, error));
    }
    return PDW_OK;
}

/* If `durable`, waits until the staged files are on the disk. */
static pdw_status sync_staged(pdw_folder *folder, pdw_error *error) {
    for (size_t i = 0; folder->durable && i < folder->staged.count; i++) {
        const char *name = folder->staged.items[i];
        if (pdw_names_have(&folder->synced, name) || !is_staged(folder, folder->slot, name))
            continue;
        if (!pdw_files_sync(folder->root, in_slot(folder->slot, name).text))
            return cannot("write", folder, name, error);
        PDW_TRY(pdw_names_add(&folder->pool, &folder->synced, name, error));
    }
    return PDW_OK;
}

static pdw_status check_written(const pdw_folder *folder, const char *name, pdw_error *error) {
    if (!is_staged(folder, folder->slot, name))
        return PDW_RAISE(PDW_FAILED, "%s/%s is missing", folder->slot_paths[folder->slot], name);
    return pdw_folder_check(folder, name, error);
}

pdw_status pdw_folder_commit(pdw_folder *folder, pdw_error *error) {
    pdw_manifest next = {.phase = PDW_COMMIT_REMOVING, .slot = folder->slot};
    snprintf(next.command, sizeof next.command, "%s", folder->command);
    for (size_t i = 0; i < folder->staged.count; i++) {
        PDW_TRY(check_written(folder, folder->staged.items[i], error));
        PDW_TRY(pdw_names_add(&folder->pool, &next.files, folder->staged.items[i], error));
    }
    for (size_t i = 0; i < folder->manifest.files.count; i++) {
        const char *name = folder->manifest.files.items[i];
        pdw_names *fate = pdw_names_have(&folder->in_place, name) ? &next.files : &next.stale;
        PDW_TRY(pdw_names_add(&folder->pool, fate, name, error));
    }
    PDW_TRY(sync_staged(folder, error));
    PDW_TRY(adopt_manifest(folder, &next, error));
    return complete_commit(folder, error);
}

pdw_status pdw_folder_publish(pdw_folder *folder, const char *name, pdw_error *error) {
    PDW_TRY(check_written(folder, name, error));
    folder->durable = true;
    PDW_TRY(sync_staged(folder, error));
    if (folder->manifest.slot != folder->slot || !pdw_names_have(&folder->manifest.files, name)) {
        /* Another run's checkpoint must never be paired with this run's slot. */
        if (!folder->resume)
            PDW_TRY(remove_file(folder, name, error));
        PDW_TRY(pdw_names_add(&folder->pool, &folder->manifest.files, name, error));
        pdw_manifest next = folder->manifest;
        next.slot = folder->slot;
        snprintf(next.command, sizeof next.command, "%s", folder->command);
        PDW_TRY(adopt_manifest(folder, &next, error));
    }
    PDW_TRY(move_into_place(folder, name, error));
    PDW_TRY(pdw_names_add(&folder->pool, &folder->in_place, name, error));
    pdw_names_drop(&folder->staged, name);
    return PDW_OK;
}

/* Staging */

const char *pdw_folder_last_command(const pdw_folder *folder) {
    for (size_t i = 0; i < folder->manifest.files.count; i++)
        if (is_ours(folder, folder->manifest.files.items[i]))
            return folder->manifest.command;
    return NULL;
}

pdw_status pdw_folder_check(const pdw_folder *folder, const char *name, pdw_error *error) {
    if (!pdw_files_name_is_valid(name))
        return PDW_RAISE(PDW_BAD_INPUT, "'%s' cannot be the name of an output file", name);
    if (pdw_files_look(folder->root, name) != PDW_FILES_ABSENT && !is_ours(folder, name))
        return in_the_way(folder, name, error);
    return PDW_OK;
}

pdw_status pdw_folder_stage(pdw_folder *folder, const char *name, const char **path, pdw_error *error) {
    PDW_TRY(pdw_folder_check(folder, name, error));
    const staged_name staged = in_slot(folder->slot, name);
    if (!pdw_files_make_parents(folder->root, staged.text))
        return cannot("write", folder, staged.text, error);
    if (!pdw_names_have(&folder->staged, name))
        unlinkat(folder->root, staged.text, 0); /* what an interrupted run left may be cut short */
    PDW_TRY(pdw_names_add(&folder->pool, &folder->staged, name, error));
    pdw_names_drop(&folder->in_place, name);
    pdw_names_drop(&folder->synced, name);
    *path = pdw_pool_format(&folder->pool, "%s/%s", folder->path, staged.text);
    return *path ? PDW_OK : PDW_NO_MEMORY();
}

pdw_status pdw_folder_invite(const pdw_folder *folder, const char **staging, pdw_error *error) {
    const staged_name inside = in_slot(folder->slot, SUMMARY);
    *staging = folder->slot_paths[folder->slot];
    return pdw_files_make_parents(folder->root, inside.text) ? PDW_OK
                                                             : cannot("write", folder, inside.text, error);
}

pdw_status pdw_folder_guest_path(pdw_pool *pool, const char *staging, const char *name, const char **path,
                                 pdw_error *error) {
    const int root = open(staging, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const int failure = root >= 0 && pdw_files_make_parents(root, name) ? 0 : errno;
    if (root >= 0)
        close(root);
    if (failure)
        return PDW_RAISE(PDW_FAILED, "cannot write %s/%s: %s", staging, name, strerror(failure));
    *path = pdw_pool_format(pool, "%s/%s", staging, name);
    return *path ? PDW_OK : PDW_NO_MEMORY();
}

pdw_status pdw_folder_keep(pdw_folder *folder, const char *name, pdw_error *error) {
    PDW_TRY(pdw_folder_check(folder, name, error));
    if (is_staged(folder, folder->slot, name))
        return pdw_names_add(&folder->pool, &folder->staged, name, error);
    if (is_ours(folder, name))
        return pdw_names_add(&folder->pool, &folder->in_place, name, error);
    return PDW_RAISE(PDW_BAD_INPUT, "cannot resume: %s/%s, which the earlier run wrote, is gone",
                     folder->path, name);
}

pdw_status pdw_folder_find(pdw_folder *folder, const char *name, const char **path, pdw_error *error) {
    *path = NULL;
    if (!is_ours(folder, name))
        return PDW_OK;
    *path = pdw_pool_format(&folder->pool, "%s/%s", folder->path, name);
    return *path ? PDW_OK : PDW_NO_MEMORY();
}

/* Opening and closing */

static pdw_status unusable(const pdw_folder *folder, pdw_error *error) {
    return PDW_RAISE(errno == ENOSPC || errno == EDQUOT ? PDW_FAILED : PDW_BAD_INPUT,
                     "cannot use '%s' as the output folder: %s", folder->path, strerror(errno));
}

static pdw_status open_root(pdw_folder *folder, const char *path, pdw_error *error) {
    char *own = pdw_pool_format(&folder->pool, "%s", path);
    folder->manifest_path = pdw_pool_format(&folder->pool, "%s/" MANIFEST, path);
    for (int slot = 1; slot <= 2; slot++)
        folder->slot_paths[slot] = pdw_pool_format(&folder->pool, "%s/" HIDDEN "/%d", path, slot);
    if (!own || !folder->manifest_path || !folder->slot_paths[1] || !folder->slot_paths[2])
        return PDW_NO_MEMORY();
    folder->path = own;
    for (size_t length = strlen(own); length > 1 && own[length - 1] == '/';)
        own[--length] = '\0';
    for (char *slash = strchr(own, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(own, 0777); /* a failure shows in the last mkdir */
        *slash = '/';
    }
    folder->made = mkdir(own, 0777) == 0;
    if (!folder->made && errno != EEXIST)
        return unusable(folder, error);
    folder->root = open(own, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->root < 0 || faccessat(folder->root, ".", W_OK, AT_EACCESS) != 0)
        return unusable(folder, error);
    return PDW_OK;
}

/* The kernel drops the lock however the process ends. A file system without locks is used unlocked. */
static pdw_status take_lock(pdw_folder *folder, pdw_error *error) {
    if (pdw_files_look(folder->root, LOCK) == PDW_FILES_BLOCKED ||
        pdw_files_look(folder->root, MANIFEST) == PDW_FILES_BLOCKED)
        return in_the_way(folder, HIDDEN, error);
    if (!pdw_files_make_parents(folder->root, LOCK))
        return unusable(folder, error);
    const int lock = openat(folder->root, LOCK, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (lock < 0)
        return unusable(folder, error);
    struct stat status;
    const bool held = flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (held || (fstat(lock, &status) == 0 && status.st_nlink == 0)) {
        close(lock);
        return PDW_RAISE(PDW_BAD_INPUT, "the output folder '%s' is in use by another run", folder->path);
    }
    folder->lock = lock;
    return PDW_OK;
}

static bool wipe_spare_slots(const pdw_folder *folder) {
    return (folder->manifest.slot == 1 || pdw_files_wipe(folder->slot_paths[1])) &&
           (folder->manifest.slot == 2 || pdw_files_wipe(folder->slot_paths[2]));
}

pdw_status pdw_folder_open(const char *path, const char *command, bool resume, pdw_folder **folder,
                           pdw_error *error) {
    PDW_SCOPED(pdw_folder_close) pdw_folder *opened = NULL;
    PDW_NEW_OBJECT(opened);
    opened->root = opened->lock = -1;
    opened->resume = resume;
    opened->command = pdw_pool_format(&opened->pool, "%s", command);
    if (!opened->command)
        return PDW_NO_MEMORY();
    PDW_TRY(open_root(opened, path, error));
    PDW_TRY(take_lock(opened, error));
    PDW_TRY(pdw_manifest_read(&opened->pool, opened->manifest_path, &opened->manifest, error));
    PDW_TRY(complete_commit(opened, error));
    if (!wipe_spare_slots(opened))
        return unusable(opened, error);
    const int saved = opened->manifest.slot;
    opened->slot = resume && saved ? saved : saved == 1 ? 2 : 1;
    *folder = PDW_TAKE(opened);
    return PDW_OK;
}

void pdw_folder_close(pdw_folder **folder) {
    pdw_folder *closing = PDW_TAKE(*folder);
    if (!closing)
        return;
    if (closing->slot)
        wipe_spare_slots(closing);
    if (closing->lock >= 0) {
        if (pdw_files_look(closing->root, MANIFEST) == PDW_FILES_ABSENT)
            pdw_files_remove(closing->root, LOCK);
        close(closing->lock);
    }
    if (closing->root >= 0)
        close(closing->root);
    if (closing->made)
        rmdir(closing->path); /* fails unless it is empty */
    pdw_pool_clear(&closing->pool);
}
