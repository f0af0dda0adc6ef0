/* A labelled image, as one polygon for each named label. */
#include "input/keys/sections.h"
#include "problem/borders.h"

#include <stdlib.h>

/* An image with more labels than this that have no name is probably no labelled image. */
enum { MOST_UNNAMED = 16 };

typedef struct {
    pdw_placed_array image;
    int count;
    pdw_border *borders; /* in the deck's coordinates */
} tracing;

/* Pixels that end within a pixel of the box's side are continued beyond it, so that no sliver is left there.
 */
static pdw_status trace(pdw_reader *reader, const pdw_node *node, tracing *t, pdw_error *error) {
    const pdw_array *array = &t->image.array;
    const pdw_mesh_request *box = &reader->problem->mesh;
    if (array->count[0] < 2 || array->count[1] < 2)
        return PDW_REFUSE(node, "%s has one axis, but an image has two", t->image.name);
    for (long k = 0; k < (long)array->count[0] * array->count[1]; k++)
        if (!isfinite(array->values[k]) || array->values[k] != round(array->values[k]))
            return PDW_REFUSE(node, "labels are whole numbers, but %s holds %g", t->image.name,
                              array->values[k]);
    double frame[4], spacing[2];
    for (int side = 0; side < 4; side++) {
        const int d = side / 2, last = array->count[d] - 1, outward = side % 2 ? 1 : -1;
        spacing[d] = (t->image.to[d] - t->image.from[d]) / last;
        const double edge = (outward * spacing[d] > 0 ? box->to : box->from)[d],
                     gap = outward * (edge - (side % 2 ? t->image.to : t->image.from)[d]) / spacing[d];
        frame[side] = side % 2 * last + outward * (gap < 1.01 ? 1.5 : 0.5);
    }
    PDW_TRY(pdw_trace_borders(reader->scratch, array, frame, &t->count, &t->borders, error));
    for (int k = 0; k < 4 * t->count; k++) {
        double *x = &t->borders[k / 4].edge.ends[k / 2 % 2][k % 2];
        *x = t->image.from[k % 2] + *x * spacing[k % 2];
    }
    return PDW_OK;
}

static pdw_status add_label(pdw_reader *reader, const pdw_node *entry, const tracing *t, pdw_shape shape,
                            double *label, pdw_error *error) {
    char *end;
    *label = strtod(entry->key, &end);
    if (*end || end == entry->key || !isfinite(*label) || *label != round(*label))
        return PDW_REFUSE(entry, "expected a label and its name, such as '1: skull' or '0xff0000: skull'");
    PDW_TRY(pdw_read_name(reader, entry, &shape.name, error));
    for (int k = 0; k < 2 * t->count; k++) {
        const pdw_border *border = &t->borders[k / 2];
        if (border->labels[k % 2] != *label)
            continue;
        const double *a = border->edge.ends[k % 2], *b = border->edge.ends[1 - k % 2];
        PDW_RESERVE(reader->pool, shape.edges, shape.edge_count + 1);
        shape.edges[shape.edge_count++] = (pdw_segment){{{a[0], a[1]}, {b[0], b[1]}}};
    }
    if (shape.edge_count > PDW_DECK_MAX_CORNERS)
        return PDW_REFUSE(entry,
                          "its outline has %d corners, more than the limit of %d; clear the image of speckle",
                          shape.edge_count, PDW_DECK_MAX_CORNERS);
    if (shape.edge_count)
        return pdw_add_shape(reader, entry, shape, error);
    return PDW_REFUSE(entry, "no pixel of %s has the label %s; it has, for one, %.0f", t->image.name,
                      entry->key,
                      fmax(t->borders[t->count - 1].labels[0], t->borders[t->count - 1].labels[1]));
}

/* Adds those of the borders to the `count` labels that are known, up to `most`. */
static int count_labels(const tracing *t, int count, int most, double *labels) {
    for (int k = 0; k < 2 * t->count && count < most; k++) {
        int i = 0;
        labels[count] = t->borders[k / 2].labels[k % 2];
        while (labels[i] != labels[count])
            i++;
        count += i == count && isfinite(labels[i]);
    }
    return count;
}

pdw_status pdw_read_labels(pdw_reader *reader, const pdw_node *map, pdw_error *error) {
    const pdw_node *node = pdw_node_get(map, "labels"), *names = pdw_node_get(map, "names");
    pdw_shape shape = {.kind = PDW_POLYGON};
    tracing t;
    PDW_TRY(pdw_check_keys(map, "labels names! hole", error));
    PDW_TRY(pdw_read_flag(pdw_node_get(map, "hole"), &shape.is_hole, error));
    PDW_TRY(pdw_check_entries(names, error));
    PDW_TRY(pdw_read_placed_array(reader, node, reader->scratch, &t.image, error));
    PDW_TRY(trace(reader, node, &t, error));
    const int most = names->count + MOST_UNNAMED + 1;
    double *labels;
    PDW_NEW(reader->scratch, labels, most);
    for (int k = 0; k < names->count; k++)
        PDW_TRY(add_label(reader, &names->items[k], &t, shape, &labels[k], error));
    if (count_labels(&t, names->count, most, labels) == most)
        pdw_warn(reader->warnings,
                 "%s: over %d labels of %s have no name, and are left out; if its edges are blended, save it "
                 "without antialiasing",
                 pdw_node_place(node).text, MOST_UNNAMED, t.image.name);
    return PDW_OK;
}
