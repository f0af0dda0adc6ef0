#include "output/checkpoint/checksum.h"

#include "output/checkpoint.h"
#include "output/folder/files.h"
#include "output/sink.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#define MAGIC "padewave"

/* HDF5's signature, then superblock version 2 with 8-byte addresses, which has the file's length at byte 28.
 */
#define SUPERBLOCK "\x89HDF\r\n\x1a\n\x02\x08"
enum { LENGTH_AT = 28, HEAD = LENGTH_AT + 8, BLOCK = 1 << 18 };

typedef struct {
    char magic[8];
    uint32_t version, checksum;
} trailer;

static uint64_t hdf5_length(const unsigned char *head) {
    uint64_t length;
    memcpy(&length, head + LENGTH_AT, sizeof length);
    return le64toh(length);
}

pdw_status pdw_checksum_write(const unsigned char *image, const char *path, pdw_error *error) {
    const size_t length = hdf5_length(image);
    const trailer end = {MAGIC, htole32(PDW_CHECKPOINT_VERSION),
                         htole32((uint32_t)crc32_z(0, image, length))};
    PDW_SCRATCH(scratch);
    PDW_SINK(sink);
    PDW_TRY(pdw_sink_open_beside(&sink, &scratch, path, error));
    pdw_sink_write(&sink, image, length);
    pdw_sink_write(&sink, &end, sizeof end);
    pdw_sink_sync(&sink);
    PDW_TRY(pdw_sink_replace(&sink, path, error));
    if (!pdw_files_sync(AT_FDCWD, path))
        return PDW_RAISE(PDW_FAILED, "cannot write %s: %s", path, strerror(errno));
    return PDW_OK;
}

static void close_file(FILE **file) {
    if (*file)
        fclose(*file);
}

static pdw_status explain_missing_checksum(FILE *file, size_t size, const char *path, pdw_error *error) {
    unsigned char head[HEAD] = {0};
    rewind(file);
    const size_t got = fread(head, 1, HEAD, file), known = sizeof SUPERBLOCK - 1;
    if (memcmp(head, SUPERBLOCK, got < known ? got : known) != 0 ||
        (got == HEAD && hdf5_length(head) == size))
        return PDW_RAISE(PDW_BAD_INPUT, "%s is not a padewave checkpoint", path);
    const bool cut = got < HEAD || size < hdf5_length(head) + sizeof(trailer);
    return PDW_RAISE(PDW_BAD_INPUT, "the checkpoint %s is %s", path, cut ? "cut off" : "damaged");
}

pdw_status pdw_checksum_verify(const char *path, pdw_error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return PDW_RAISE(PDW_BAD_INPUT, "%s is not a padewave checkpoint", path);
    PDW_SCOPED(close_file) FILE *file = fopen(path, "rbe");
    if (!file || fstat(fileno(file), &status) != 0)
        return PDW_RAISE(PDW_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    trailer end;
    if (fseeko(file, -(off_t)sizeof end, SEEK_END) != 0 || fread(&end, sizeof end, 1, file) != 1 ||
        memcmp(end.magic, MAGIC, sizeof end.magic) != 0)
        return explain_missing_checksum(file, (size_t)status.st_size, path, error);
    if (le32toh(end.version) > PDW_CHECKPOINT_VERSION)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s is from a newer padewave: its format is %u, and this one reads %d", path,
                         le32toh(end.version), PDW_CHECKPOINT_VERSION);

    PDW_SCRATCH(scratch);
    unsigned char *block;
    PDW_NEW(&scratch, block, BLOCK);
    rewind(file);
    uLong checksum = 0;
    for (size_t left = (size_t)status.st_size - sizeof end, got; left > 0; left -= got) {
        got = fread(block, 1, left < BLOCK ? left : BLOCK, file);
        if (got == 0)
            return PDW_RAISE(PDW_BAD_INPUT, "cannot read %s: %s", path, strerror(ferror(file) ? errno : EIO));
        checksum = crc32_z(checksum, block, got);
    }
    if (checksum != le32toh(end.checksum) || end.version == 0)
        return PDW_RAISE(PDW_BAD_INPUT, "the checkpoint %s is damaged: its checksum is wrong", path);
    return PDW_OK;
}
