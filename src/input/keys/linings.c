#include "input/keys/linings.h"

#include "input/tables/columns.h"
#include "problem/lining.h"

#include <math.h>
#include <strings.h>

enum { MOST_BANDS = 100 };

/* A list of coefficients starts at this octave, as published tables do. Those reach a little above 1. */
static const double FIRST_OCTAVE = 125, MOST_MEASURED = 1.3, LEAST_ABSORPTION = 1e-3;

static pdw_status read_parts(pdw_reader *reader, const pdw_node *map, pdw_lining *lining, pdw_error *error) {
    static const char *const keys[] = {"resistance", "mass", "stiffness"};
    double parts[3] = {0};
    for (int k = 0; k < 3; k++) {
        const pdw_node *node = pdw_node_get(map, keys[k]);
        PDW_TRY(pdw_read_number(reader, node, &parts[k], error));
        if (parts[k] != 0 && !(parts[k] > 1e-50 && parts[k] < 1e50))
            return PDW_REFUSE(node,
                              "must be 0, or positive and of a usable size, for the wall to be passive");
    }
    if (parts[0] == 0 && parts[1] == 0)
        return PDW_REFUSE(map, "needs a 'resistance' or a 'mass'; or a 'file' with a table");
    *lining = pdw_lining_of_parts(parts[0], parts[1], parts[2]);
    return PDW_OK;
}

static pdw_status load(pdw_reader *reader, const pdw_node *map, pdw_pool *pool, pdw_channels *all,
                       pdw_error *error) {
    const char *name;
    pdw_table table;
    pdw_array array;
    if (pdw_node_get(map, "array")) {
        PDW_TRY(pdw_read_array(reader, map, pool, &name, &array, error));
        *all = (pdw_channels){.rows = array.count[1], .width = array.count[0], .values = array.values};
        return PDW_OK;
    }
    PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "file"), &name, error));
    PDW_TRY(pdw_table_read(pool, name, &table, error));
    return pdw_table_columns(pool, &table, "frequencies", all, error);
}

static pdw_status read_table(pdw_reader *reader, const pdw_node *map, pdw_lining *lining, pdw_error *error) {
    PDW_TRY(pdw_check_absent(map, "resistance mass stiffness", "with a table", error));
    PDW_TRY(pdw_check_one_of(map, "file array", true, error));
    PDW_SCRATCH(scratch);
    pdw_channels table;
    PDW_TRY(load(reader, map, &scratch, &table, error));
    if (table.width != 3 || table.rows < 2)
        return PDW_REFUSE(
            map,
            "the table must have two or more rows of three numbers: frequency, resistance and reactance");
    if (table.names && (!strncasecmp(table.names[1], "reac", 4) || !strncasecmp(table.names[1], "im", 2)) &&
        !strncasecmp(table.names[2], "re", 2))
        return PDW_REFUSE(
            map, "the table's second column is '%.40s', but the resistance must come before the reactance",
            table.names[1]);
    pdw_lining_datum *data;
    PDW_NEW(&scratch, data, table.rows);
    int count = 0;
    for (const double *row = table.values; row < table.values + 3 * (size_t)table.rows; row += 3) {
        const double size = hypot(row[1], row[2]);
        if (row[0] == 0 && row == table.values)
            continue;
        if (!(row[0] > (count ? data[count - 1].frequency : 1e-30) && row[0] < 1e30))
            return PDW_REFUSE(map, "the frequencies must be positive and increase, but one is %g", row[0]);
        if (row[1] < 0 || !(size > 1e-50 && size < 1e50))
            return PDW_REFUSE(map, "at the frequency %g the impedance is %g%+gi, but %s", row[0], row[1],
                              row[2],
                              row[1] < 0 ? "a wall with a negative resistance would give out energy"
                                         : "it must be neither zero nor huge");
        data[count++] = (pdw_lining_datum){row[0], CMPLX(row[1], row[2])};
    }
    pdw_lining_misfit misfit;
    PDW_TRY(pdw_lining_fit(PDW_BY_IMPEDANCE, count, data, lining, &misfit, error));
    if (misfit.error > 0.02)
        pdw_warn(
            reader->warnings,
            "%s: the passive wall that fits this table is off by %.3g%% at the frequency %g; the table may "
            "be noisy or not causal, or have the other sign: a mass has a positive reactance here",
            pdw_node_place(map).text, 100 * misfit.error, misfit.frequency);
    return PDW_OK;
}

static pdw_status read_impedance(pdw_reader *reader, const pdw_node *map, pdw_lining *lining,
                                 pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, "resistance mass stiffness file array", error));
    return pdw_node_get(map, "file") || pdw_node_get(map, "array") ? read_table(reader, map, lining, error)
                                                                   : read_parts(reader, map, lining, error);
}

static pdw_status read_coefficient(pdw_reader *reader, const pdw_node *node, double most, double *value,
                                   pdw_error *error) {
    PDW_TRY(pdw_read_number(reader, node, value, error));
    if (*value < 0 || *value > MOST_MEASURED)
        return PDW_REFUSE(node, "an absorption coefficient is a share of the power, from 0 to 1");
    if (*value > most)
        pdw_warn(reader->warnings, "%s: a locally reacting wall absorbs at most %g, which is taken instead",
                 pdw_node_place(node).text, most);
    *value = fmin(fmax(*value, LEAST_ABSORPTION), most);
    return PDW_OK;
}

static pdw_status read_absorption(pdw_reader *reader, const pdw_node *wall, pdw_lining *lining,
                                  pdw_error *error) {
    const pdw_node *node = pdw_node_get(wall, "absorption");
    const bool is_bare = node->kind == PDW_NODE_SCALAR;
    int is_normal = 0;
    PDW_TRY(pdw_read_choice(pdw_node_get(wall, "incidence"), "random normal", &is_normal, error));
    const int count = is_bare ? 1 : node->count;
    if (count < 1 || count > MOST_BANDS)
        return PDW_REFUSE(node,
                          "expected a number, a list by octave from 125 Hz, or {FREQUENCY: NUMBER, ...}, "
                          "with at most %d",
                          MOST_BANDS);
    pdw_lining_datum data[MOST_BANDS];
    for (int k = 0; k < count; k++) {
        const pdw_node *item = is_bare ? node : &node->items[k];
        double frequency = ldexp(FIRST_OCTAVE, k), value;
        if (node->kind == PDW_NODE_MAP && !pdw_number_parse(item->key, &frequency))
            frequency = 0;
        if (!(frequency > 1e-30 && frequency < 1e30))
            return PDW_REFUSE(item, "each key must be a frequency, as in {125: 0.1, 250: 0.2}");
        PDW_TRY(read_coefficient(reader, item, is_normal ? 1 : PDW_MOST_RANDOM_ABSORPTION, &value, error));
        int place = k;
        for (; place > 0 && data[place - 1].frequency >= frequency; place--) {
            if (data[place - 1].frequency == frequency)
                return PDW_REFUSE(item, "this frequency is given twice");
            data[place] = data[place - 1];
        }
        data[place] = (pdw_lining_datum){frequency, value};
    }
    pdw_lining_misfit misfit;
    PDW_TRY(pdw_lining_fit(is_normal ? PDW_BY_NORMAL_ABSORPTION : PDW_BY_RANDOM_ABSORPTION, count, data,
                           lining, &misfit, error));
    if (misfit.error > 0.05)
        pdw_warn(
            reader->warnings,
            "%s: the passive wall that fits these coefficients is off by %.3g%% of the one at the frequency "
            "%g, since they change so steeply",
            pdw_node_place(node).text, 100 * misfit.error, misfit.frequency);
    return PDW_OK;
}

pdw_status pdw_read_lining(pdw_reader *reader, const pdw_node *wall, pdw_function *impedance,
                           pdw_error *error) {
    const pdw_node *map = pdw_node_get(wall, "impedance");
    pdw_lining *lining;
    PDW_NEW(reader->pool, lining, 1);
    PDW_TRY(map ? read_impedance(reader, map, lining, error) : read_absorption(reader, wall, lining, error));
    *impedance = pdw_lining_function(lining);
    return pdw_set_origin(reader, wall, impedance, error);
}
