/* The order of a structured mesh's work. A row may take a step once the row below has, and the row above has
 * taken the one before. So a band of steps can move up through the rows as a slanted front, at whose position
 * p the k-th step does the row p - k. Each row then comes from memory once for the whole band.
 *
 * Threads share tiles, each as many positions long as the band has steps. A tile can run beside the tile of
 * the band before that is two further on. */
#include "acoustics/explicit/structured/structure.h"

/* The rows of a front should fit in the second level of the cache, or else in the third. */
static const double CACHE_BYTES[] = {6e5, 6e6};
enum { LEAST_DEPTH = 3, MOST_DEPTH = 9, TILES_PER_THREAD = 3 };

typedef struct {
    pdw_structure_march march;
    int batch_count, width, depth; /* batches in all and in a row; steps in a band */
    int diagonal, last_band;
} front;

static void run_tile(const front *f, int band, int tile) {
    const int first_step = band * f->depth, count = f->batch_count;
    for (int position = tile * f->depth; position < (tile + 1) * f->depth; position++)
        for (int k = 0; k < f->depth && k <= position && first_step + k < f->march.steps; k++) {
            const int first = (position - k) * f->width;
            if (first < count)
                f->march.leap(f->march.context, first_step + k, first,
                              first + f->width < count ? first + f->width : count);
        }
}

/* Items rise with the rows, so that a thread keeps its part of the mesh. */
static void run_tiles(void *context, int first, int end) {
    const front *f = context;
    for (int band = f->last_band - first; band > f->last_band - end; band--)
        run_tile(f, band, f->diagonal - 2 * band);
}

static int depth_for(const pdw_packing *packing, int rows, int threads) {
    const pdw_batching *batching = &packing->batching;
    const double row_bytes = (double)(batching->state_size + batching->field_size) / rows *
                             (batching->is_single ? sizeof(float) : sizeof(double));
    int depth = (int)(CACHE_BYTES[0] / row_bytes) - 1;
    if (depth < LEAST_DEPTH)
        depth = (int)(CACHE_BYTES[1] / row_bytes) - 1;
    const int most = threads > 1 ? rows / (2 * TILES_PER_THREAD * threads) : MOST_DEPTH;
    depth = depth < most ? depth : most;
    return depth < 1 ? 1 : depth < MOST_DEPTH ? depth : MOST_DEPTH;
}

void pdw_structure_lead(pdw_workers *workers, const pdw_packing *packing, pdw_structure_march march) {
    const int width = packing->structure->width, rows = (packing->batching.batch_count + width - 1) / width,
              depth = depth_for(packing, rows, workers ? pdw_sweep_threads(packing) : 1),
              tiles = (rows + 2 * depth - 2) / depth, bands = (march.steps + depth - 1) / depth;
    front f = {march, packing->batching.batch_count, width, depth};
    for (int k = 0; !workers && k < bands * tiles; k++)
        run_tile(&f, k / tiles, k % tiles);
    for (; workers && f.diagonal < tiles + 2 * (bands - 1); f.diagonal++) {
        const int first_band = f.diagonal < tiles ? 0 : (f.diagonal - tiles) / 2 + 1;
        f.last_band = f.diagonal / 2 < bands ? f.diagonal / 2 : bands - 1;
        pdw_workers_share(workers, (pdw_loop){run_tiles, &f, f.last_band - first_band + 1});
    }
}
