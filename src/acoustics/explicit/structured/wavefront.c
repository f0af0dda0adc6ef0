/* The order of the work on a structured mesh. A batch may take a step once those before it have, and the one
 * above it has taken the last. So a band of steps can move up through the rows as a slanted front: at its
 * position p, the k-th step does the batch k rows before p. Each row then comes from memory once for the
 * band.
 *
 * For threads, the positions are cut into tiles of equal work, two for each. A tile can run beside the tile
 * of the band before that is two further on. So each thread keeps its own rows, a band behind the one below.
 */
#include "acoustics/explicit/structured/structure.h"

#include <math.h>

/* The rows of a front should fit in the second level of the cache, or else in the third. */
static const double CACHE_BYTES[] = {6e5, 6e6};
enum { LEAST_DEPTH = 3, MOST_DEPTH = 9, MOST_TILES = 256 };

/* Threads start one after another, so each should have this many bands. */
enum { BANDS_PER_THREAD = 4 };

/* Of a batch with layers, and of one whose metric is uneven, over that of a plain one. */
static const double LAYER_WORK = 2.5, UNEVEN_WORK = 1.8;

typedef struct {
    pdw_structure_march march;
    int batch_count, width, depth; /* batches in all and in a row; steps in a band */
    int cuts[MOST_TILES + 1];
    int bands, diagonal; /* the band b is at the tile diagonal - 2 b */
} front;

static void run_band(const front *f, int band, int from, int to) {
    const int first_step = band * f->depth;
    for (int position = from; position < to; position += f->width)
        for (int k = 0; k < f->depth && first_step + k < f->march.steps; k++) {
            const int first = position - k * f->width,
                      end = first + (to - position < f->width ? to - position : f->width);
            f->march.leap(f->march.context, first_step + k, first > 0 ? first : 0,
                          end < f->batch_count ? end : f->batch_count);
        }
}

/* An item is a pair of tiles, of which at most one has work. */
static void run_tiles(void *context, int first, int end) {
    const front *f = context;
    for (int pair = first; pair < end; pair++) {
        const int tile = 2 * pair + f->diagonal % 2, band = f->diagonal / 2 - pair;
        if (band >= 0 && band < f->bands)
            run_band(f, band, f->cuts[tile], f->cuts[tile + 1]);
    }
}

static int cached_depth(const pdw_packing *packing) {
    const pdw_batching *batching = &packing->batching;
    const double row_bytes = (double)(batching->state_size + batching->field_size) / batching->batch_count *
                             packing->structure->width *
                             (batching->is_single ? sizeof(float) : sizeof(double)),
                 near = CACHE_BYTES[0] / row_bytes - 1;
    return (int)fmax(1, fmin(near >= LEAST_DEPTH ? near : CACHE_BYTES[1] / row_bytes - 1, MOST_DEPTH));
}

static double work_of(const pdw_packing *packing, const front *f, int batch) {
    const pdw_batch_tables *tables = &packing->tables[batch];
    return !f->march.is_awake[batch] || batch >= packing->structure->free_count ? 0
           : tables->profiles                                                   ? LAYER_WORK
           : tables->shape != PDW_METRIC_EVEN                                   ? UNEVEN_WORK
                                                                                : 1;
}

/* Lowers the depth as need be, and returns the number of tiles. No inner one is shorter than a band is deep.
 */
static int cut_tiles(const pdw_packing *packing, int threads, front *f) {
    double total = 0, sum = 0;
    int low = f->batch_count, high = 0;
    for (int batch = 0; batch < f->batch_count; batch++)
        if (work_of(packing, f, batch) > 0) {
            total += work_of(packing, f, batch);
            low = batch < low ? batch : low;
            high = batch + 1;
        }
    const double rows = (double)(high - low) / f->width;
    const int tiles = 2 * (int)fmax(1, fmin(fmin(threads, rows / 2), MOST_TILES / 2.0));
    f->depth = (int)fmax(
        1, fmin(fmin(f->depth, rows / (2 * tiles)), 2.0 * f->march.steps / (BANDS_PER_THREAD * tiles)));
    const int least = f->depth * f->width, slant = least - f->width;
    for (int tile = 1, batch = 0; tile < tiles; tile++) {
        while (sum < total * tile / tiles)
            sum += work_of(packing, f, batch++);
        f->cuts[tile] = (int)fmax(batch + slant / 2.0, f->cuts[tile - 1] + least);
    }
    f->cuts[tiles] = f->batch_count + slant;
    return tiles;
}

void pdw_structure_lead(pdw_workers *workers, const pdw_packing *packing, pdw_structure_march march) {
    front f = {march, packing->batching.batch_count, packing->structure->width, cached_depth(packing)};
    const int tiles = workers ? cut_tiles(packing, pdw_sweep_threads(packing), &f) : 1;
    f.bands = (march.steps + f.depth - 1) / f.depth;
    for (int band = 0; !workers && band < f.bands; band++)
        run_band(&f, band, 0, f.batch_count + (f.depth - 1) * f.width);
    for (; workers && f.diagonal < tiles + 2 * (f.bands - 1); f.diagonal++)
        pdw_workers_share(workers, (pdw_loop){run_tiles, &f, tiles / 2});
}
