#include "problem/digest.h"
#include "problem/wavelets/wavelets.h"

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
