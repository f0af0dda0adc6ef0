#include "problem/digest.h"
#include "problem/wavelets/wavelets.h"

#include <math.h>

typedef struct {
    pdw_digest digest;
    pdw_function original;
    double delay, amplitude;
} shifted;

static double evaluate(void *context, double x, double y, double t) {
    const shifted *self = context;
    return self->amplitude * pdw_function_at(&self->original, x, y, t - self->delay);
}

pdw_status pdw_wavelet_shift(pdw_pool *pool, double delay, double amplitude, pdw_function *function,
                             pdw_error *error) {
    if (delay == 0 && amplitude == 1)
        return PDW_OK;
    shifted *self;
    PDW_NEW(pool, self, 1);
    *self = (shifted){.original = *function, .delay = delay, .amplitude = amplitude};
    pdw_digest_function(&self->digest, function);
    PDW_DIGEST(&self->digest, delay, amplitude);
    function->evaluate = evaluate;
    function->context = self;
    return PDW_OK;
}

static double evaluate_causal(void *context, double x, double y, double t) {
    return t < 0 ? 0 : evaluate(context, x, y, t);
}

static pdw_bounds bound_causal(void *context, const pdw_range *range) {
    if (range->high[2] < 0)
        return (pdw_bounds){.piece = UINT64_MAX, .is_flat = true};
    pdw_range after = *range;
    after.low[2] = fmax(after.low[2], 0);
    const pdw_bounds bounds = pdw_function_bounds(&((const shifted *)context)->original, &after);
    return range->low[2] < 0 ? (pdw_bounds){fmin(bounds.low, 0), fmax(bounds.high, 0), .is_broken = true}
                             : bounds;
}

pdw_status pdw_wavelet_make_causal(pdw_pool *pool, pdw_function *function, pdw_error *error) {
    if (function->evaluate && !function->bound)
        return PDW_OK;
    shifted *self;
    PDW_NEW(pool, self, 1);
    *self = (shifted){.original = *function, .amplitude = 1};
    pdw_digest_function(&self->digest, function);
    *function = (pdw_function){evaluate_causal, self, .varies_in_time = true, .origin = function->origin,
                               .bound = bound_causal};
    return PDW_OK;
}
