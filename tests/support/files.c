#include "tests/support/files.h"

#include "base/pool.h"
#include "tests/support/check.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/wait.h>

static pdw_pool kept;
static char folder[] = "/tmp/padewave-test-XXXXXX";

static const char *keep_formatted(const char *format, va_list arguments) PDW_PRINTF(1, 0);
static const char *keep_formatted(const char *format, va_list arguments) {
    char *formatted = NULL;
    require(vasprintf(&formatted, format, arguments) >= 0, "cannot format %s", format);
    const char *copy = pdw_pool_format(&kept, "%s", formatted);
    free(formatted);
    return copy;
}

const char *text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *formatted = keep_formatted(format, arguments);
    va_end(arguments);
    return formatted;
}

double *keep_numbers(size_t count) {
    double *numbers = pdw_pool_alloc(&kept, count, sizeof *numbers);
    require(numbers, "out of memory");
    return numbers;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void clean_up(void) {
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    pdw_pool_clear(&kept);
}

const char *scratch_path(const char *name) {
    static int made;
    if (!made++)
        require(mkdtemp(folder) && atexit(clean_up) == 0, "cannot make %s", folder);
    return text("%s/%s", folder, name);
}

const char *write_bytes(const char *name, const void *bytes, size_t size) {
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    require(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0, "cannot write %s", path);
    return path;
}

const char *write_text(const char *name, const char *contents) {
    return write_bytes(name, contents, strlen(contents));
}

const char *read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    require(file && fseek(file, 0, SEEK_END) == 0, "cannot open %s", path);
    const size_t length = (size_t)ftell(file);
    rewind(file);
    char *contents = pdw_pool_alloc(&kept, length + 1, 1);
    require(contents && fread(contents, 1, length, file) == length, "cannot read %s", path);
    fclose(file);
    if (size)
        *size = length;
    return contents;
}

outcome shell(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *command = keep_formatted(format, arguments);
    va_end(arguments);
    const char *out = scratch_path(".stdout"), *err = scratch_path(".stderr");
    const int status = system(text("(%s) >%s 2>%s", command, out, err));
    return (outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_file(out, NULL),
                     read_file(err, NULL)};
}
