/* The space's tables for explicit sweeps, in batches. Padding has no stiffness and no gain. The batches have
 * the widest registers' lanes, so states depend on neither the instruction set nor the threads. Untyped
 * arrays hold floats or doubles, as the batching says. */
#ifndef PDW_ACOUSTICS_EXPLICIT_PACKING_H
#define PDW_ACOUSTICS_EXPLICIT_PACKING_H

#include "acoustics/batching.h"
#include "acoustics/part.h"

enum {
    PDW_SKELETON_BLOCK = 256,
    PDW_BATCH_BYTES = 8 * PDW_MAX_LANES,
    PDW_HALF_POINTS = (PDW_MAX_POINTS + 1) / 2
};

/* Rows of diagonal coefficients, in U' = gain (F - K P - friction U - spring P - sum_l memory_l Z_l). */
enum { PDW_ROW_GAIN, PDW_ROW_FRICTION, PDW_ROW_SPRING, PDW_ROW_MEMORY };

/* A run of a packed field that is updated at once: a batch's inner nodes, or part of the skeleton. */
typedef struct {
    int first, count;
    bool lossy;           /* if not, there is only the row of gains */
    const void *diagonal; /* [row][count] */
} pdw_block;

/* What a metric is like. An even one is a constant times the points' weights, as that of a rectangle of one
 * density is; its stiffness is one product along each line, not two. A skew one has cross terms. */
typedef enum { PDW_METRIC_EVEN, PDW_METRIC_ALIGNED, PDW_METRIC_SKEW } pdw_metric_shape;

pdw_metric_shape pdw_metric_shape_of(const pdw_reference *reference, const pdw_coefficients *coefficients);

/* Batches of the same coefficients share their arrays. */
typedef struct {
    pdw_metric_shape shape; /* the least plain of its elements' */
    /* [row][point][lane], with a row for each direction, then any cross term; if even, [direction][lane]. */
    const void *metric;
    const void *damping; /* [damping rows][point][lane]; NULL if none is damped, or there are profiles */
    /* [direction][2][point of a line][lane]: the damping s, which varies only along its own direction, then
     * 1 / (1 + lag s). NULL unless leapfrog can take the layer line by line. */
    const void *profiles;
} pdw_batch_tables;

/* The slots of a line of points: its ends, and those between them, which are `stride` apart. */
typedef struct {
    int first, last, middle, stride;
} pdw_line;

/* Where a batch's rim lies in the skeleton, by lane. The nodes inside an edge are in a row. */
typedef struct {
    _Alignas(PDW_BATCH_BYTES) int corners[4][PDW_MAX_BATCH];
    int edges[4][PDW_MAX_BATCH];       /* [side]: the lowest of those nodes, */
    int edge_forces[4][PDW_MAX_BATCH]; /* and its place among the forces */
    unsigned reversed[4];              /* a bit for each lane in which they fall along the side */
} pdw_links;

/* The places of some forces on a vertex, which counts from the start of its block. It may have more entries.
 */
enum { PDW_VERTEX_PARTS = 4 };
typedef struct {
    int node, parts[PDW_VERTEX_PARTS];
} pdw_vertex;

/* A sparse matrix into packed fields, by blocks: an entry's node counts from the start of its block. */
typedef struct {
    size_t *first; /* [block + 1] */
    pdw_entry *entries;
} pdw_scatter;

typedef struct {
    pdw_batching batching;
    const pdw_space *space;
    /* The diagonal terms are taken this long after the state's time, implicitly: dt / 2 for leapfrog, else 0.
     */
    double lag;
    double shrink[PDW_MAX_MECHANISMS]; /* 1 / (1 + lag w_l) */
    int block_count;                   /* block k < batch_count belongs to batch k */
    pdw_batch_tables *tables;          /* [batch] */
    pdw_block *blocks;
    pdw_line lines[2][PDW_MAX_POINTS]; /* [direction] */
    int corner_count, edge_count, corner_slots[4];
    pdw_links *links;  /* [batch] */
    int *first_vertex; /* [block of the skeleton + 1] */
    pdw_vertex *vertices;
    /* The elements' parts of K P on their rims: [2][padded skeleton] for the two sides of an edge, then
     * [batch][corner][lane], then room for spare lanes, which ends in a zero. */
    size_t force_count;
    void *forces;
    double *whole_forces; /* [padded skeleton], summed over the ranks; NULL unless the space is a part */
    /* D, D^T and D^T W D along a line. Each has A[n-1-i][n-1-j] = +-A[i][j], and is held by its action on the
     * even and the odd part of a vector, which halves the work: (A[i][j] +- A[i][n-1-j]) / 2, as
     * [2][PDW_HALF_POINTS][PDW_HALF_POINTS]. */
    const void *matrices[3];
    const void *point_weights, *line_weights; /* the second are those across the lines: 1 in 1D */
    const struct pdw_sweep_kernels *kernels;
    /* If not NULL, there is no skeleton, and structured/structure.h says what the batches and the forces are.
     */
    const struct pdw_structure *structure;
} pdw_packing;

/* Its arrays belong to `pool`. A part of a space has no single precision. */
pdw_status pdw_packing_init(pdw_pool *pool, const pdw_space *space, double lag, bool is_single,
                            pdw_packing *packing, pdw_error *error);

/* The same for leapfrog alone, but in the quicker form of a structured mesh if it is one. */
pdw_status pdw_packing_init_for_leaps(pdw_pool *pool, const pdw_space *space, double dt, bool is_single,
                                      pdw_packing *packing, pdw_error *error);

/* The part of the first which sets the members from `lines` to `force_count`. */
pdw_status pdw_packing_link(pdw_pool *pool, pdw_packing *packing, pdw_error *error);

static inline size_t pdw_packing_corner_forces(const pdw_packing *packing, int batch) {
    return 2 * packing->batching.inner_offset +
           (size_t)batch * packing->corner_count * packing->batching.lanes;
}

/* That many zeros in the packing's precision, or NULL. */
static inline void *pdw_packing_alloc(pdw_pool *pool, const pdw_packing *packing, size_t count) {
    return pdw_pool_alloc(pool, count, PDW_BATCH_BYTES / packing->batching.lanes);
}

/* The part of the first which gives batches and their blocks, and the skeleton's blocks, their coefficients.
 */
pdw_status pdw_packing_fill_tables(pdw_pool *pool, pdw_packing *packing, pdw_error *error);

/* Puts one node's coefficients in a column of its block's rows. */
void pdw_packing_set_diagonal(const pdw_packing *packing, const pdw_block *block, const pdw_diagonal *terms,
                              double *column);

/* A copy of that many numbers in the packing's precision. */
pdw_status pdw_packing_keep(pdw_pool *pool, const pdw_packing *packing, size_t count, const double *values,
                            const void **kept, pdw_error *error);

/* matrix[side][side] = D^T W D. */
void pdw_line_stiffness(const pdw_reference *reference, double *matrix);

/* Groups entries on the space's nodes by block, keeping their order. */
pdw_status pdw_scatter_init(pdw_pool *pool, const pdw_packing *packing, const pdw_entries *entries,
                            pdw_scatter *scatter, pdw_error *error);

#endif
