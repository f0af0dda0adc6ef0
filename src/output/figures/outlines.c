/* Along each row and column of pixels, an outline lies where the relative change from one pixel to the next
 * peaks, and soon falls off on both sides. Its strength is the whole change across that peak. */
#include "output/figures/outlines.h"

#include <cairo.h>
#include <math.h>

enum { MOST_REACH = 12, LEVELS = 255 };

/* Weaker ones are left out; and stronger ones are all drawn alike. */
static const double FAINTEST = 0.01, STRONG = 0.3;

/* Of finely bedded media only the strongest are drawn, on about this share of the pixels. */
static const double MOST_COVER = 0.025;

static double change(double a, double b) {
    return a == b ? 0 : 2 * fabs(a - b) / (a + b);
}

/* along[k step] lies between the pixels k and k + 1 of a line. One that grazes an outline misplaces it, and
 * leaves it to the lines across. */
static void mark_peaks(int count, int step, const float *along, const float *across, int stride,
                       unsigned char *strengths) {
    for (int k = 1; k + 1 < count; k++) {
        const float peak = along[k * step];
        if (!(peak > along[(k - 1) * step] && peak >= along[(k + 1) * step] &&
              peak > 0.7F * across[k * step]))
            continue;
        double sum = peak;
        for (int way = -1; way <= 1; way += 2)
            for (int j = k + way; sum > 0 && j >= 0 && j < count && along[j * step] > peak / 4; j += way)
                sum = way * (j - k) > MOST_REACH || along[j * step] > peak ? 0 : sum + along[j * step];
        const int level = sum < FAINTEST ? 0 : (int)(LEVELS * fmin(sum / STRONG, 1));
        if (level > strengths[k * stride])
            strengths[k * stride] = (unsigned char)level;
    }
}

pdw_status pdw_outlines_find(pdw_pool *pool, int columns, int rows, const double *first, const double *second,
                             const int *regions, pdw_outlines *outlines, pdw_error *error) {
    const int stride = cairo_format_stride_for_width(CAIRO_FORMAT_A8, columns), count = columns * rows;
    PDW_SCRATCH(scratch);
    unsigned char *levels;
    float *changes[2]; /* to the right, and down */
    PDW_NEW(pool, levels, (size_t)stride * rows);
    for (int d = 0, step = 1; d < 2; d++, step = columns) {
        PDW_NEW(&scratch, changes[d], count);
        for (int i = 0; i + step < count; i++)
            if (regions[i] >= 0 && regions[i] == regions[i + step])
                changes[d][i] =
                    (float)(change(first[i], first[i + step]) + change(second[i], second[i + step]));
    }
    for (int row = 0; row < rows; row++)
        mark_peaks(columns - 1, 1, changes[0] + row * columns, changes[1] + row * columns, 1,
                   levels + row * stride);
    for (int column = 0; column < columns; column++)
        mark_peaks(rows - 1, columns, changes[1] + column, changes[0] + column, stride, levels + column);

    size_t histogram[LEVELS + 1] = {0};
    for (int i = 0; i < stride * rows; i++)
        histogram[levels[i]]++;
    int strongest = LEVELS;
    while (strongest > 0 && !histogram[strongest])
        strongest--;
    int weakest = strongest;
    for (size_t cover = histogram[weakest];
         weakest > 1 && (double)(cover + histogram[weakest - 1]) < MOST_COVER * columns * rows;)
        cover += histogram[--weakest];
    const int darkest = weakest > 1 ? 100 : 180;
    for (int i = 0; strongest && i < stride * rows; i++)
        levels[i] = (unsigned char)(levels[i] < weakest ? 0 : 40 + (darkest - 40) * levels[i] / strongest);
    *outlines = (pdw_outlines){columns, rows, stride, strongest ? levels : NULL};
    return PDW_OK;
}
