/* Files by relative name under an open folder. No function here follows a symbolic link. Those that return
 * bool leave the cause of a failure in errno. */
#ifndef PDW_OUTPUT_FOLDER_FILES_H
#define PDW_OUTPUT_FOLDER_FILES_H

#include <stdbool.h>

/* The size of a buffer that holds a valid name, with room for a staging folder before it. */
enum { PDW_FILES_NAME_SIZE = 512 };

/* Whether `name` stays under the folder and is not hidden: no part is empty or starts with a dot. */
bool pdw_files_name_is_valid(const char *name);

typedef enum {
    PDW_FILES_ABSENT,
    PDW_FILES_REGULAR,
    PDW_FILES_BLOCKED /* it is a link, a folder or a device, or a part before the last is not a real folder */
} pdw_files_kind;
pdw_files_kind pdw_files_look(int root, const char *name);

/* Makes the folders that lead to `name`. */
bool pdw_files_make_parents(int root, const char *name);

/* Removes `name` if it is a regular file, and then the folders that this leaves empty. */
bool pdw_files_remove(int root, const char *name);

/* Waits until `name`, if it exists, and its entry in its folder are on the disk. */
bool pdw_files_sync(int root, const char *name);

/* Removes `path`, which need not exist, and all under it. */
bool pdw_files_wipe(const char *path);

#endif
