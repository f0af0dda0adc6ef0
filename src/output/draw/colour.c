#include "output/draw/colour.h"

#include <math.h>

/* Okabe and Ito's set without its yellow, which is faint on white, and three of Tol's muted colours. */
uint32_t pdw_palette(int index) {
    static const uint32_t colours[PDW_PALETTE_SIZE] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00,
                                                       0x56B4E9, 0x222222, 0x882255, 0x999933, 0x332288};
    return colours[index % PDW_PALETTE_SIZE];
}

uint32_t pdw_colour_mix(uint32_t from, uint32_t to, double share) {
    uint32_t mixed = 0;
    for (int shift = 0; shift < 24; shift += 8)
        mixed |= (uint32_t)lround((1 - share) * (from >> shift & 255) + share * (to >> shift & 255)) << shift;
    return mixed;
}

/* After viridis and ColorBrewer's RdBu; the middle of the latter is darker here, to tell zero from a hole. */
uint32_t pdw_colour_map(bool sequential, double place) {
    enum { SPANS = 10 };
    static const uint32_t stops[2][SPANS + 1] = {{0x053061, 0x2166AC, 0x4393C3, 0x92C5DE, 0xCBE0EC, 0xF0F0F0,
                                                  0xF9D6C2, 0xF4A582, 0xD6604D, 0xB2182B, 0x67001F},
                                                 {0x440154, 0x482475, 0x414487, 0x355F8D, 0x2A788E, 0x21918C,
                                                  0x22A884, 0x44BF70, 0x7AD151, 0xBDDF26, 0xFDE725}};
    const double along = fmin(fmax(place, 0), 1) * SPANS;
    const int span = along < SPANS ? (int)along : SPANS - 1;
    return pdw_colour_mix(stops[sequential][span], stops[sequential][span + 1], along - span);
}
