/* How fast one core does each kind of work that the cost model counts. A run's predicted time is
 *
 *     seconds = sum of amount / rate + sum of amount * seconds for each,
 *
 * and summary.json lists its amounts under "work", by these names in lower case. `make refit` fits the
 * constants to timed runs, and `make refit WRITE=1` puts them here. They are not measured at run time, so
 * that a deck gets the same plan on every machine; only their ratios decide it. */
#ifndef PDW_PLAN_RATES_H
#define PDW_PLAN_RATES_H

/* Bytes a second that a solve reads from main memory: the skeleton's factors and the elements' matrices. */
static const double STREAMED_BYTES = 21e9;

/* Flops a second of a solve, on data in the cache: the elements' products, and the skeleton's sweeps where
 * shots or equal parts share a factor. */
static const double CACHED_FLOPS = 36e9;

/* Flops a second in condensing the elements and factoring the skeleton, for each pole. */
static const double FACTOR_FLOPS = 14e9;

/* Flops a second in reducing an element's interior to tridiagonal form, once for all poles. */
static const double REDUCTION_FLOPS = 42e9;

/* Seconds to update u and v at one node, for one shot in one real solve. A complex solve counts twice, and
 * each relaxation mechanism adds half a node. */
static const double SECONDS_PER_NODE = 2.3e-9;

/* Seconds to pass one node of an element's rim to the skeleton and back, in one solve. Each further shot adds
 * half. */
static const double SECONDS_PER_RIM_NODE = 20e-9;

/* Seconds to assemble one entry of an element's condensed matrix into the skeleton's, for one pole. */
static const double SECONDS_PER_ENTRY = 10e-9;

/* Seconds to evaluate one signal at one time. Wall data that vary in space have a signal at each node. */
static const double SECONDS_PER_SAMPLE = 100e-9;

/* Seconds that a solve takes whatever its size: its calls and the start of its loops. */
static const double SECONDS_PER_SOLVE = 4.6e-6;

/* Seconds for one node and one shot in one stage of an explicit scheme: in single precision, and on a
 * rectangle of one density. Other nodes count as several. */
static const double EXPLICIT_SECONDS_PER_NODE = 1.1e-9;

/* Seconds for a multiply-add of the outputs: in a field between steps, a spectrum, a map, or a warp's window.
 */
static const double SECONDS_PER_SUM = 0.45e-9;

/* Seconds to write one number of a field to a file; one in a table counts as several. */
static const double SECONDS_PER_WRITTEN_VALUE = 27e-9;

/* Seconds to draw and compress one picture of a 2D field. Others count as a part of that. */
static const double SECONDS_PER_PICTURE = 70e-3;

#endif
