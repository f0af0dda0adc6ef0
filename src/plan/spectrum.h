/* Power spectra of signals, and arithmetic on spectra. Frequencies are angular. */
#ifndef PDW_PLAN_SPECTRUM_H
#define PDW_PLAN_SPECTRUM_H

#include "base/fourier.h"
#include "base/function.h"
#include "schemes/predict.h"

#define PDW_BULK_SHARE 0.1

/* What happens to a signal's power on the way to the receivers. */
typedef struct {
    int exponent;       /* it gains this power of the frequency, as 1 from a compact source in 2D */
    bool is_integrated; /* it loses two, as Neumann data do */
    /* It is followed by its negative after each of these times, unless that is 0: the ghost of a soft wall.
     */
    double ghosts[2];
} pdw_hearing;

/* function(x, y, start + t) for t from 0 to `duration`, and zero before. */
typedef struct {
    pdw_function function;
    double x, y, start, duration;
    pdw_hearing hearing;
} pdw_time_signal;

typedef struct {
    pdw_spectrum spectrum, emitted; /* as it is heard, and as it is */
    double onset,
        quiet; /* the times by which a tenth of its energy, and all but `tolerance`^2, have been emitted */
    /* The frequency above which lies PDW_BULK_SHARE of its power; or more, if it has faster smooth detail, as
     * a step has. */
    double bulk;
    double peak;
    bool is_rough; /* its spectrum has no end */
    bool is_sure;  /* false if every sample was 0, or two million samples were too few */
} pdw_signal_analysis;

/* Samples finely enough to show the spectrum down to `tolerance`, where the signal is smooth enough for that.
 */
pdw_status pdw_signal_analyse(const pdw_time_signal *signal, double tolerance, pdw_signal_analysis *analysis,
                              pdw_error *error);

/* steady.c: its frequency if it is a pure tone towards its end, else 0. `bulk` is that of its analysis. */
double pdw_signal_tone(const pdw_time_signal *signal, double bulk);

/* The lowest frequency above which lies no more than this share of the power. */
double pdw_spectrum_edge(const pdw_spectrum *spectrum, double share);

/* Makes `spectrum` the envelope of the two: above each frequency it has the larger of their shares. An error
 * that grows with frequency is then no smaller for it than for either, however weak one of the drives is. */
void pdw_spectrum_merge(pdw_spectrum *spectrum, const pdw_spectrum *other);

/* The same with the shares below each frequency. */
void pdw_spectrum_merge_below(pdw_spectrum *spectrum, const pdw_spectrum *other);

/* Removes what lies above a frequency, and returns its share of the power. */
double pdw_spectrum_cut(pdw_spectrum *spectrum, double frequency);

#endif
