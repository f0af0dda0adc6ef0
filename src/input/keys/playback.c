/* Wavelets from the columns of one table, such as a run's traces. */
#include "input/keys/reader.h"
#include "input/tables/columns.h"
#include "problem/wavelets/wavelets.h"

#include <math.h>
#include <string.h>

static pdw_status load(pdw_reader *reader, const pdw_node *map, pdw_pool *pool, pdw_channels *all,
                       pdw_error *error) {
    const char *name;
    if (pdw_node_get(map, "file")) {
        pdw_table table;
        PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "file"), &name, error));
        if (pdw_is_wav(name))
            return pdw_wav_read(pool, name, all, error);
        PDW_TRY(pdw_table_read(pool, name, &table, error));
        return pdw_table_channels(pool, &table, all, error);
    }
    pdw_array array;
    PDW_TRY(pdw_read_array(reader, map, pool, &name, &array, error));
    *all = (pdw_channels){.rows = array.count[1], .width = array.count[0], .values = array.values};
    if (all->width < 2 || all->rows < 2)
        return PDW_REFUSE(map, "'%s' must have two or more rows, each of a time and its values", name);
    for (size_t k = 0, width = all->width; k < width * all->rows; k++)
        if (!(fabs(all->values[k]) < 1e100) ||
            (k && k % width == 0 && all->values[k] <= all->values[k - width]))
            return PDW_REFUSE(map, "in row %zu of '%s', the time must increase and all numbers be finite",
                              k / width, name);
    return PDW_OK;
}

/* The column with that heading, or 0. The search starts after `last`, where the next usually is. */
static int find_column(const pdw_channels *all, const char *heading, int last) {
    for (int k = 0; all->names && k < all->width - 1; k++)
        if (!strcmp(all->names[1 + (last + k) % (all->width - 1)], heading))
            return 1 + (last + k) % (all->width - 1);
    return 0;
}

static pdw_status choose(pdw_reader *reader, const pdw_node *map, const pdw_channels *all, int count,
                         int *columns, pdw_error *error) {
    const pdw_node *node = pdw_node_get(map, "columns");
    const char *name = "all";
    PDW_TRY(pdw_read_text(reader, node, &name, error));
    const bool is_all = !node || pdw_node_is(node, "all");
    if (is_all && all->width - 1 != count && (node || all->width > 2))
        return PDW_REFUSE(node ? node : map,
                          "the table has %d columns after the time, for %d source%s; 'columns: NAME' chooses",
                          all->width - 1, count, count > 1 ? "s" : "");
    const int shared = is_all ? all->width == 2 : find_column(all, name, 0);
    for (int k = 0; k < count; k++)
        columns[k] = shared ? shared : k + 1;
    for (int k = 0; !is_all && !shared && k <= count; k++) {
        char heading[PDW_DECK_MAX_NAME + 16];
        snprintf(heading, sizeof heading, "%s_%d", name, k);
        const int column = find_column(all, heading, k ? columns[k - 1] : 0);
        if (k < count && !column)
            return PDW_REFUSE(node, "the table has no column '%s' or '%s'", name, heading);
        if (k == count && column)
            return PDW_REFUSE(node, "the table has more columns than the %d sources: it goes on to '%s'",
                              count, heading);
        columns[k] = column;
    }
    return PDW_OK;
}

/* Rises from 0 at u = 0 to 1 at u = 1, with three continuous derivatives. */
static double ramp(double u) {
    return u < 1 ? u * u * u * u * (35 + u * (-84 + u * (70 - 20 * u))) : 1;
}

static pdw_status play(pdw_reader *reader, const pdw_node *map, int count, pdw_function *wavelets,
                       pdw_error *error) {
    if (reader->problem->time.steady > 0)
        return PDW_REFUSE(map, "a table cannot be played back with time.steady");
    PDW_TRY(pdw_check_keys(map, "file array columns reverse fade delay amplitude", error));
    PDW_TRY(pdw_check_one_of(map, "file array", true, error));
    bool reverse = false;
    double delay = 0, amplitude = 1, fade = 0;
    PDW_TRY(pdw_read_flag(pdw_node_get(map, "reverse"), &reverse, error));
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "fade"), &fade, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "delay"), &delay, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "amplitude"), &amplitude, error));
    PDW_SCRATCH(scratch);
    pdw_channels all;
    int *columns;
    double *times, *values;
    PDW_TRY(load(reader, map, &scratch, &all, error));
    PDW_NEW(&scratch, columns, count + 1);
    PDW_NEW(&scratch, times, all.rows);
    PDW_NEW(&scratch, values, all.rows);
    PDW_TRY(choose(reader, map, &all, count, columns, error));
    const int last = all.rows - 1;
    const double start = all.values[0], end = all.values[(size_t)last * all.width];
    if (2 * fade > end - start)
        return PDW_REFUSE(pdw_node_get(map, "fade"), "is more than half of the table's duration, %s",
                          pdw_number_round(end - start, 6).text);
    double peak = 0, jumps[2] = {0};
    for (int k = 0; k < count; k++) {
        wavelets[k] = wavelets[0];
        if (k && columns[k] == columns[0])
            continue;
        for (int i = 0; i <= last; i++) {
            const double *row = all.values + (size_t)(reverse ? last - i : i) * all.width;
            times[i] = delay + (reverse ? end - *row : *row);
            if (i && times[i] <= times[i - 1])
                return PDW_REFUSE(map,
                                  "the table's times are too close to be told apart once they are moved");
            values[i] =
                amplitude * row[columns[k]] * (fade > 0 ? ramp(fmin(*row - start, end - *row) / fade) : 1);
            peak = fmax(peak, fabs(values[i]));
            if (i == 0 || times[i] <= 0)
                jumps[0] = fmax(jumps[0], fabs(values[i]));
        }
        jumps[1] = fmax(jumps[1], fabs(values[last]));
        PDW_TRY(pdw_interpolant_function(reader->pool, all.rows, times, values, &wavelets[k], error));
        PDW_TRY(pdw_set_origin(reader, map, &wavelets[k], error));
    }
    if (peak == 0)
        return PDW_REFUSE(map, "the wavelet is zero throughout");
    static const char remedy[] = "give 'fade' a period or two";
    pdw_warn_of_jump(reader, map, "starts", fmax(times[0], 0), jumps[0] / peak,
                     times[0] < 0 ? "its table begins before t = 0, so raise 'delay'" : remedy);
    if (times[last] < reader->problem->time.end)
        pdw_warn_of_jump(reader, map, "stops", times[last], jumps[1] / peak, remedy);
    return PDW_OK;
}

bool pdw_is_playback(const pdw_node *node) {
    const pdw_node *file = pdw_node_get(node, "file");
    return node->kind == PDW_NODE_MAP &&
           ((file && file->kind == PDW_NODE_SCALAR && pdw_is_wav(file->text)) ||
            pdw_node_get(node, "columns") || pdw_node_get(node, "reverse") || pdw_node_get(node, "fade"));
}

pdw_status pdw_read_wavelets(pdw_reader *reader, const pdw_node *node, int count, pdw_function *wavelets,
                             pdw_error *error) {
    if (pdw_is_playback(node))
        return play(reader, node, count, wavelets, error);
    PDW_TRY(pdw_read_wavelet(reader, node, wavelets, error));
    for (int k = 1; k < count; k++)
        wavelets[k] = wavelets[0];
    return PDW_OK;
}
