/* The traces of one shot as SEG-Y, as WAV and as a picture. */
#ifndef PDW_OUTPUT_TRACES_H
#define PDW_OUTPUT_TRACES_H

#include "base/error.h"

#include <stddef.h>

/* A borrowed view. */
typedef struct {
    int receiver_count;
    size_t sample_count;
    double spacing;           /* sample k is at t = k spacing */
    const double *values;     /* [sample][receiver] */
    const char *const *names; /* [receiver] */
    const double *positions;  /* [receiver][2]; optional in a picture */
    double source[2];         /* only SEG-Y needs it */
} pdw_traces;

typedef struct {
    const char *title;           /* may be NULL */
    const char *quantity, *time; /* labels, such as "u" and "t" */
    double gain;                 /* a gather is multiplied by this power of t; if negative it fits the data */
    bool axisymmetric;
} pdw_traces_style;

/* Curves for a few receivers, a gather image for many. */
pdw_status pdw_traces_write_png(const char *path, const pdw_traces *traces, const pdw_traces_style *style,
                                pdw_error *error);

/* PDW_BAD_INPUT if a SEG-Y header cannot hold this sampling. Call it before computing anything. */
pdw_status pdw_segy_check(double spacing, size_t sample_count, pdw_error *error);

/* One file with a field record for each shot; all shots have the same sampling. */
pdw_status pdw_segy_write(const char *path, int shot_count, const pdw_traces *shots, pdw_error *error);

/* The same check for a WAV file; and one with a channel for each receiver, in which `full_scale` is 1. */
pdw_status pdw_wav_check(double spacing, size_t sample_count, int receiver_count, pdw_error *error);
pdw_status pdw_wav_write(const char *path, const pdw_traces *traces, double full_scale, pdw_error *error);

#endif
