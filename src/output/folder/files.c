#include "output/folder/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool pdw_files_name_is_valid(const char *name) {
    char before = '/';
    for (const char *at = name; *at; before = *at++)
        if ((unsigned char)*at < ' ' || (before == '/' && (*at == '/' || *at == '.')))
            return false;
    return before != '/' && strlen(name) < PDW_FILES_NAME_SIZE / 2;
}

typedef struct {
    char text[PDW_FILES_NAME_SIZE];
} prefix;

static prefix up_to(const char *name, const char *end) {
    prefix start;
    snprintf(start.text, sizeof start.text, "%.*s", (int)(end - name), name);
    return start;
}

pdw_files_kind pdw_files_look(int root, const char *name) {
    for (const char *end = strchrnul(name, '/');; end = strchrnul(end + 1, '/')) {
        struct stat status;
        if (fstatat(root, up_to(name, end).text, &status, AT_SYMLINK_NOFOLLOW) != 0)
            return errno == ENOENT ? PDW_FILES_ABSENT : PDW_FILES_BLOCKED;
        if (!*end)
            return S_ISREG(status.st_mode) ? PDW_FILES_REGULAR : PDW_FILES_BLOCKED;
        if (!S_ISDIR(status.st_mode))
            return PDW_FILES_BLOCKED;
    }
}

bool pdw_files_make_parents(int root, const char *name) {
    if (pdw_files_look(root, name) == PDW_FILES_BLOCKED) {
        errno = EEXIST;
        return false;
    }
    for (const char *end = strchr(name, '/'); end; end = strchr(end + 1, '/'))
        if (mkdirat(root, up_to(name, end).text, 0777) != 0 && errno != EEXIST)
            return false;
    return true;
}

bool pdw_files_remove(int root, const char *name) {
    const pdw_files_kind kind = pdw_files_look(root, name);
    if (kind == PDW_FILES_BLOCKED)
        return true;
    if (kind == PDW_FILES_REGULAR && unlinkat(root, name, 0) != 0)
        return false;
    for (const char *end = name + strlen(name); end > name; end--)
        if (*end == '/' && unlinkat(root, up_to(name, end).text, AT_REMOVEDIR) != 0)
            break;
    return true;
}

static bool sync_one(int root, const char *name) {
    const int file = openat(root, name, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0)
        return errno == ENOENT;
    const int failure = fsync(file) == 0 ? 0 : errno;
    close(file);
    errno = failure;
    return !failure || failure == EINVAL; /* some file systems cannot sync a folder */
}

bool pdw_files_sync(int root, const char *name) {
    const char *end = strrchr(name, '/');
    return sync_one(root, name) && sync_one(root, end ? up_to(name, end + 1).text : ".");
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

bool pdw_files_wipe(const char *path) {
    return nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT;
}
