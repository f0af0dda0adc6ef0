/* The cracks between unlike pixels form chains, from junction to junction or in loops. The middles of a
 * chain's cracks are smoothed, and then thinned out to a polygon (Douglas and Peucker). */
#include "problem/borders.h"

#include <string.h>

/* In pixels: how far smoothing may move a point along an axis, which keeps it between the centres that it
 * parts; and how far the polygon may be from it then. */
static const double MOST_SHIFT = 0.45, MOST_MISS = 0.2;
enum { MOST_PASSES = 16 };

/* The four ways out of a corner of the pixels. Pixel k around it is to the left of way k. */
static const int STEPS[4][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}},
                 AROUND[4][2] = {{0, 0}, {-1, 0}, {-1, -1}, {0, -1}};

typedef struct {
    const pdw_array *image;
    const double *frame;
    pdw_pool *pool, *scratch;
    unsigned char *walked; /* [corner]: a bit for each way */
    pdw_point *chain;
    int count;
    pdw_border *borders;
} tracer;

static double label_at(const tracer *t, const int corner[2], int k) {
    const pdw_array *image = t->image;
    const int i = corner[0] + AROUND[k % 4][0], j = corner[1] + AROUND[k % 4][1];
    return i < 0 || j < 0 || i >= image->count[0] || j >= image->count[1]
               ? -INFINITY
               : image->values[i * image->stride[0] + j * image->stride[1]];
}

/* A bit for each way that is a crack. */
static int cracks_at(const tracer *t, const int corner[2]) {
    int bits = 0;
    for (int way = 0; way < 4; way++)
        bits |= (label_at(t, corner, way) != label_at(t, corner, way + 3)) << way;
    return bits;
}

static bool is_junction(const tracer *t, const int corner[2]) {
    return __builtin_popcount(cracks_at(t, corner)) > 2 ||
           (corner[0] % t->image->count[0] == 0 && corner[1] % t->image->count[1] == 0);
}

static unsigned char *walked_at(const tracer *t, const int corner[2]) {
    return &t->walked[corner[0] + corner[1] * (t->image->count[0] + 1L)];
}

/* Appends the point midway between two corners. */
static pdw_status extend(tracer *t, int *length, const int a[2], const int b[2], pdw_error *error) {
    PDW_RESERVE(t->scratch, t->chain, *length + 2);
    for (int d = 0; d < 2; d++) {
        t->chain[*length][d] = 0;
        for (int k = 0; k < 2; k++) {
            const int i = (k ? b : a)[d];
            t->chain[*length][d] += (i % t->image->count[d] ? i - 0.5 : t->frame[2 * d + (i > 0)]) / 2;
        }
    }
    ++*length;
    return PDW_OK;
}

/* Passes of the filter (1, 2, 1) / 4. The ends stay, unless the chain is a loop. */
static void blur(int length, bool is_loop, int passes, double *x) {
    for (int pass = 0; pass < passes; pass++) {
        const double first = x[0];
        double before = is_loop ? x[length - 1] : first;
        for (int k = !is_loop; k < length - !is_loop; k++) {
            const double own = x[k];
            x[k] = (before + 2 * own + (k + 1 < length ? x[k + 1] : first)) / 4;
            before = own;
        }
    }
}

/* Blurring shrinks what is curved, so what it took away is blurred and put back (Tukey's twicing). A short
 * chain is blurred less. */
static pdw_status smooth(int length, bool is_loop, pdw_point *chain, pdw_error *error) {
    const int passes = (int)fmin(length / 128.0 * length, MOST_PASSES);
    PDW_SCRATCH(scratch);
    double *x, *rest;
    PDW_NEW(&scratch, x, length);
    PDW_NEW(&scratch, rest, length);
    for (int d = 0; d < 2; d++) {
        for (int k = 0; k < length; k++)
            x[k] = chain[k][d];
        blur(length, is_loop, passes, x);
        for (int k = 0; k < length; k++)
            rest[k] = chain[k][d] - x[k];
        blur(length, is_loop, passes, rest);
        for (int k = 0; k < length; k++)
            chain[k][d] += fmin(fmax(x[k] + rest[k] - chain[k][d], -MOST_SHIFT), MOST_SHIFT);
    }
    return PDW_OK;
}

/* The point between two others that is farthest from their chord; or `last`, if all are near enough. */
static int farthest(pdw_point *chain, int first, int last) {
    const double *a = chain[first], dx = chain[last][0] - a[0], dy = chain[last][1] - a[1];
    double most = MOST_MISS;
    int found = last;
    for (int k = first + 1; k < last; k++) {
        const double x = chain[k][0] - a[0], y = chain[k][1] - a[1],
                     share = fmin(fmax((x * dx + y * dy) / fmax(dx * dx + dy * dy, DBL_MIN), 0), 1),
                     miss = hypot(x - share * dx, y - share * dy);
        found = miss > most ? k : found;
        most = fmax(most, miss);
    }
    return found;
}

/* A polygon within a curve has less area. So the corner between two edges moves across their chord, by what
 * makes up for half of the areas between them and the chain. */
static void keep_area(pdw_point *chain, const int before[2], const int after[2], pdw_point corner) {
    double area = 0;
    for (const int *edge = before; edge; edge = edge == before ? after : NULL)
        for (int k = edge[0] + 1; k < edge[1]; k++) {
            const double *o = chain[edge[0]], *a = chain[k], *b = chain[k + 1];
            area += ((a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0])) / 2;
        }
    const double *a = chain[before[0]], *b = chain[after[1]], chord = fmax(pdw_distance(a, b), 1e-9),
                 shift = fmin(fmax(area / chord, -MOST_MISS), MOST_MISS) / chord;
    corner[0] += shift * (b[1] - a[1]);
    corner[1] += shift * (a[0] - b[0]);
}

/* The last point of a loop repeats its first. */
static pdw_status add_edges(tracer *t, int length, bool is_loop, const double labels[2], pdw_error *error) {
    PDW_SCRATCH(scratch);
    int *kept, *waiting, count = 0, depth = 1;
    PDW_NEW(&scratch, kept, length);
    PDW_NEW(&scratch, waiting, length); /* a stack of the points that are kept but not yet reached */
    for (waiting[0] = length - 1; depth > 0;) {
        const int split = farthest(t->chain, kept[count], waiting[depth - 1]);
        if (split < waiting[depth - 1])
            waiting[depth++] = split;
        else
            kept[++count] = waiting[--depth];
    }
    PDW_RESERVE(t->pool, t->borders, t->count + count);
    pdw_border *added = t->borders + t->count;
    t->count += count;
    for (int k = 0; k <= count; k++) {
        pdw_point corner = {t->chain[kept[k]][0], t->chain[kept[k]][1]};
        if (count > 1 && (is_loop || k % count))
            keep_area(t->chain, kept + (k + count - 1) % count, kept + k % count, corner);
        if (k < count)
            added[k] = (pdw_border){{{{corner[0], corner[1]}}}, {labels[0], labels[1]}};
        if (k > 0)
            memcpy(added[k - 1].edge.ends[1], corner, sizeof corner);
    }
    return PDW_OK;
}

static pdw_status walk(tracer *t, const int start[2], int way, pdw_error *error) {
    const bool is_loop = !is_junction(t, start);
    const double labels[2] = {label_at(t, start, way), label_at(t, start, way + 3)};
    int length = 0, at[2] = {start[0], start[1]};
    PDW_TRY(is_loop ? PDW_OK : extend(t, &length, at, at, error));
    do {
        const int next[2] = {at[0] + STEPS[way][0], at[1] + STEPS[way][1]}, back = 1 << (way ^ 2);
        PDW_TRY(extend(t, &length, at, next, error));
        *walked_at(t, at) |= 1 << way;
        *walked_at(t, next) |= back;
        memcpy(at, next, sizeof at);
        way = __builtin_ctz(cracks_at(t, at) & ~back);
    } while (is_loop ? memcmp(at, start, sizeof at) != 0 : !is_junction(t, at));
    PDW_TRY(is_loop ? PDW_OK : extend(t, &length, at, at, error));
    PDW_TRY(smooth(length, is_loop, t->chain, error));
    memcpy(t->chain[length], t->chain[0], sizeof(pdw_point));
    return add_edges(t, length + is_loop, is_loop, labels, error);
}

pdw_status pdw_trace_borders(pdw_pool *pool, const pdw_array *image, const double frame[4], int *count,
                             pdw_border **borders, pdw_error *error) {
    PDW_SCRATCH(scratch);
    tracer t = {image, frame, pool, &scratch};
    const long width = image->count[0] + 1L, corners = width * (image->count[1] + 1);
    PDW_NEW(&scratch, t.walked, corners);
    for (long k = 0; k < 2 * corners; k++) { /* what is left after the junctions is loops */
        const int at[2] = {(int)(k % width), (int)(k % corners / width)}, cracks = cracks_at(&t, at);
        for (int way = 0; way < 4 && cracks && (k >= corners || is_junction(&t, at)); way++)
            PDW_TRY((cracks & ~*walked_at(&t, at)) >> way & 1 ? walk(&t, at, way, error) : PDW_OK);
    }
    *count = t.count;
    *borders = t.borders;
    return PDW_OK;
}
