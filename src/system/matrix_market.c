#include "system/matrix_market.h"

#include "base/gzip.h"
#include "base/machine.h"
#include "base/text.h"
#include "system/matrix.h"

#include <math.h>
#include <string.h>

enum { MOST_WORDS = 6, WORD_LENGTH = 128 };

typedef struct {
    const char *rest; /* of the text */
    long line;        /* the number of the line that the words come from */
    int count;        /* of words, stopping at MOST_WORDS */
    char words[MOST_WORDS][WORD_LENGTH];
} reader;

typedef struct {
    bool is_array, is_pattern;
    bool is_vector; /* the file gives no columns */
    int mirror;     /* the factor of the entries across the diagonal: 0 for general, 1 or -1 */
    double stored;  /* entries in the file */
} layout;

static pdw_status split_line(reader *in, pdw_error *error) {
    in->line++;
    in->count = 0;
    for (in->rest += strspn(in->rest, " \t"); *in->rest && *in->rest != '\n' && in->count < MOST_WORDS;) {
        const size_t length = strcspn(in->rest, " \t\n");
        if (*in->rest == '%' && in->line > 1)
            break;
        if (length >= WORD_LENGTH)
            return PDW_RAISE(PDW_BAD_INPUT, "a word is longer than %d characters", WORD_LENGTH - 1);
        memcpy(in->words[in->count], in->rest, length);
        in->words[in->count++][length] = '\0';
        in->rest += length + strspn(in->rest + length, " \t");
    }
    in->rest += strcspn(in->rest, "\n");
    in->rest += *in->rest == '\n';
    return PDW_OK;
}

/* Passes over comments and empty lines; no words are left at the end of the text. */
static pdw_status next_line(reader *in, pdw_error *error) {
    for (in->count = 0; in->count == 0 && *in->rest;)
        PDW_TRY(split_line(in, error));
    return PDW_OK;
}

static bool word_is(const reader *in, int index, const char *name) {
    char folded[WORD_LENGTH];
    pdw_name_fold(in->words[index], folded, sizeof folded);
    return strcmp(folded, name) == 0;
}

static pdw_status read_banner(reader *in, layout *form, pdw_error *error) {
    PDW_TRY(split_line(in, error));
    form->is_vector = word_is(in, 1, "vector");
    if (form->is_vector && in->count == 4)
        memcpy(in->words[in->count++], "general", sizeof "general");
    if (in->count != 5 || !(word_is(in, 0, "%%matrixmarket") || word_is(in, 0, "%matrixmarket")) ||
        !(form->is_vector || word_is(in, 1, "matrix")))
        return PDW_RAISE(PDW_BAD_INPUT, "a Matrix Market file starts with a line like "
                                        "'%%%%MatrixMarket matrix coordinate real general'");
    form->is_array = word_is(in, 2, "array");
    if (!form->is_array && !word_is(in, 2, "coordinate"))
        return PDW_RAISE(PDW_BAD_INPUT, "the format is '%s', not coordinate or array", in->words[2]);
    form->is_pattern = word_is(in, 3, "pattern");
    if (!form->is_pattern && !word_is(in, 3, "real") && !word_is(in, 3, "double") &&
        !word_is(in, 3, "integer"))
        return PDW_RAISE(PDW_BAD_INPUT, "the values are '%s', not real, integer or pattern", in->words[3]);
    if (form->is_pattern && form->is_array)
        return PDW_RAISE(PDW_BAD_INPUT, "a pattern must be in coordinate format");
    form->mirror =
        word_is(in, 4, "symmetric") + word_is(in, 4, "hermitian") - word_is(in, 4, "skew-symmetric");
    if (!form->mirror && !word_is(in, 4, "general"))
        return PDW_RAISE(PDW_BAD_INPUT, "the symmetry is '%s', not general, symmetric or skew-symmetric",
                         in->words[4]);
    return PDW_OK;
}

static pdw_status read_whole(const char *word, const char *what, double least, double most, double *value,
                             pdw_error *error) {
    if (!pdw_number_parse(word, value) || *value != floor(*value) || *value < least || *value > most)
        return PDW_RAISE(PDW_BAD_INPUT, "the %s is '%s', not a whole number from %.0f to %.0f", what, word,
                         least, most);
    return PDW_OK;
}

static pdw_status read_sizes(reader *in, layout *form, pdw_market_entries *entries, pdw_error *error) {
    PDW_TRY(next_line(in, error));
    const int words = form->is_array ? 2 : 3;
    form->is_vector &= in->count == words - 1; /* some write a vector as a matrix of one column */
    if (in->count != words - form->is_vector)
        return PDW_RAISE(PDW_BAD_INPUT, "expected the numbers of %s",
                         form->is_array ? "rows and columns" : "rows, columns and entries");
    double rows = 0, columns = 0;
    PDW_TRY(read_whole(in->words[0], "number of rows", 1, PDW_MAX_SYSTEM_SIZE, &rows, error));
    PDW_TRY(read_whole(form->is_vector ? "1" : in->words[1], "number of columns", 1, PDW_MAX_SYSTEM_SIZE,
                       &columns, error));
    if (form->mirror && rows != columns)
        return PDW_RAISE(PDW_BAD_INPUT, "a matrix of %.0f by %.0f can have no symmetry", rows, columns);
    entries->row_count = (int)rows;
    entries->column_count = (int)columns;
    form->stored = form->mirror ? rows * (rows + form->mirror) / 2 : rows * columns;
    return form->is_array
               ? PDW_OK
               : read_whole(in->words[in->count - 1], "number of entries", 0, 1e15, &form->stored, error);
}

static void append(pdw_market_entries *entries, int row, int column, double value) {
    entries->rows[entries->count] = row;
    entries->columns[entries->count] = column;
    entries->values[entries->count++] = value;
}

typedef struct {
    int row, column;
    int side; /* of the diagonal, where the entries of a file with a symmetry have been: 1 below, -1 above */
} position;

/* An array runs down each column in turn; with a symmetry, down its lower part. */
static void move_in_array(const layout *form, int row_count, position *at) {
    if (++at->row == row_count) {
        at->column++;
        at->row = form->mirror ? at->column + (form->mirror < 0) : 0;
    }
}

static pdw_status read_position(const reader *in, const layout *form, const pdw_market_entries *entries,
                                position *at, pdw_error *error) {
    double row = 0, column = 0;
    PDW_TRY(read_whole(in->words[0], "row", 1, entries->row_count, &row, error));
    PDW_TRY(
        read_whole(form->is_vector ? "1" : in->words[1], "column", 1, entries->column_count, &column, error));
    const int side = (row > column) - (row < column);
    if (form->mirror && side * at->side < 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "there are entries on both sides of the diagonal; give one triangle, or "
                         "call the matrix general in the first line");
    *at = (position){(int)row - 1, (int)column - 1, side ? side : at->side};
    return PDW_OK;
}

static pdw_status read_entry(const reader *in, const layout *form, position *at, pdw_market_entries *entries,
                             pdw_error *error) {
    static const char *const parts[2][2] = {{"a row, a column and a value", "a row and a column"},
                                            {"a row and a value", "a row"}};
    const int words = form->is_array ? 1 : 3 - form->is_pattern - form->is_vector;
    if (in->count != words)
        return PDW_RAISE(PDW_BAD_INPUT, "expected %s",
                         form->is_array ? "one value" : parts[form->is_vector][form->is_pattern]);
    if (form->is_array)
        move_in_array(form, entries->row_count, at);
    else
        PDW_TRY(read_position(in, form, entries, at, error));
    double value = 1;
    if (!form->is_pattern && !pdw_number_parse_data(in->words[words - 1], &value))
        return PDW_RAISE(PDW_BAD_INPUT, "'%s' is not a finite number", in->words[words - 1]);
    if (value == 0)
        return PDW_OK;
    if (form->mirror < 0 && at->row == at->column)
        return PDW_RAISE(PDW_BAD_INPUT, "the diagonal of a skew-symmetric matrix must be zero");
    append(entries, at->row, at->column, value);
    if (form->mirror && at->row != at->column)
        append(entries, at->column, at->row, form->mirror * value);
    return PDW_OK;
}

static pdw_status read_all(pdw_pool *pool, reader *in, pdw_market_entries *entries, pdw_error *error) {
    layout form = {0};
    PDW_TRY(read_banner(in, &form, error));
    PDW_TRY(read_sizes(in, &form, entries, error));

    /* An entry and its line's end take two bytes at least, whatever the file announces. */
    const size_t capacity =
        (size_t)fmin(form.stored, 0.5 * (double)strlen(in->rest) + 1) * (form.mirror ? 2 : 1);
    PDW_NEW(pool, entries->rows, capacity);
    PDW_NEW(pool, entries->columns, capacity);
    PDW_NEW(pool, entries->values, capacity);

    position at = {.row = form.mirror < 0 ? 0 : -1};
    for (long done = 0; (double)done < form.stored; done++) {
        PDW_TRY(next_line(in, error));
        if (in->count == 0)
            return PDW_RAISE(PDW_BAD_INPUT, "the file ends after %ld of its %.0f entries", done, form.stored);
        PDW_TRY(read_entry(in, &form, &at, entries, error));
    }
    PDW_TRY(next_line(in, error));
    if (in->count > 0)
        return PDW_RAISE(PDW_BAD_INPUT, "there are more entries than the %.0f announced", form.stored);
    return PDW_OK;
}

pdw_status pdw_market_parse(pdw_pool *pool, const char *name, const char *bytes, size_t size,
                            pdw_market_entries *entries, pdw_error *error) {
    PDW_SCRATCH(scratch);
    char *text = NULL;
    PDW_TRY(pdw_gzip_unpack(&scratch, name, pdw_memory_limit() / 4, &bytes, &size, error));
    PDW_TRY(pdw_text_decode(&scratch, name, bytes, size, &text, error));
    *entries = (pdw_market_entries){0};
    reader in = {.rest = text};
    const pdw_status status = read_all(pool, &in, entries, error);
    if (status != PDW_OK)
        pdw_error_prefix(error, "%s:%ld: ", name, in.line);
    return status;
}

/* The bytes, the decoded text and the entries are in memory together. */
static pdw_status read_entries(pdw_pool *pool, const char *path, pdw_market_entries *entries,
                               pdw_error *error) {
    PDW_SCRATCH(scratch);
    char *bytes = NULL;
    size_t size = 0;
    PDW_TRY(pdw_file_read(&scratch, path, pdw_memory_limit() / 4, &bytes, &size, error));
    return pdw_market_parse(pool, path, bytes, size, entries, error);
}

pdw_status pdw_sparse_matrix_read(const char *path, pdw_sparse_matrix **matrix, pdw_error *error) {
    enum { LEAST_BYTES_PER_UNKNOWN = 100 };
    if (matrix)
        *matrix = NULL;
    if (!path || !matrix)
        return PDW_RAISE(PDW_BAD_INPUT, "the path and the matrix must not be NULL");
    PDW_SCRATCH(scratch);
    pdw_market_entries entries;
    PDW_TRY(read_entries(&scratch, path, &entries, error));
    const int size = entries.row_count;
    if (size != entries.column_count)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the matrix is %d by %d, not square", path, size,
                         entries.column_count);
    if ((size_t)size > pdw_memory_limit() / LEAST_BYTES_PER_UNKNOWN)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: %d unknowns need more memory than there is", path, size);
    const pdw_status status = pdw_sparse_matrix_create(size, entries.count, entries.rows, entries.columns,
                                                       entries.values, matrix, error);
    if (status != PDW_OK)
        pdw_error_prefix(error, "%s: ", path);
    return status;
}

pdw_status pdw_market_read_vector(const char *path, int size, double *vector, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_market_entries entries;
    PDW_TRY(read_entries(&scratch, path, &entries, error));
    if (!(entries.row_count == size && entries.column_count == 1) &&
        !(entries.row_count == 1 && entries.column_count == size))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: this is %d by %d, but the system needs a vector of %d by 1",
                         path, entries.row_count, entries.column_count, size);
    memset(vector, 0, (size_t)size * sizeof *vector);
    for (size_t k = 0; k < entries.count; k++) {
        const int i = entries.rows[k] + entries.columns[k];
        vector[i] += entries.values[k];
        if (!isfinite(vector[i]))
            return PDW_RAISE(PDW_BAD_INPUT, "%s: the entries at position %d add up to infinity", path, i + 1);
    }
    return PDW_OK;
}
