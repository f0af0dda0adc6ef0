/* Colours, as 0xRRGGBB, that stay apart for readers with the common kinds of colour blindness. */
#ifndef PDW_OUTPUT_DRAW_COLOUR_H
#define PDW_OUTPUT_DRAW_COLOUR_H

#include <stdbool.h>
#include <stdint.h>

enum { PDW_PALETTE_SIZE = 10 };

/* For curves and regions; `index` counts from 0 and wraps around. */
uint32_t pdw_palette(int index);

/* A colour map at 0 <= place <= 1: dark blue to yellow if sequential, else blue through pale grey to red. */
uint32_t pdw_colour_map(bool sequential, double place);

/* (1 - share) from + share to */
uint32_t pdw_colour_mix(uint32_t from, uint32_t to, double share);

#endif
