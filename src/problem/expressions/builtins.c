#include "problem/expressions/builtins.h"

#include <math.h>

/* All of these pass a NaN on, so that a fault inside an expression is not hidden. */

static double sinc(double x) {
    return x == 0 ? 1 : sin(x) / x;
}

static double sign(double x) {
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

static double step(double x) {
    return x >= 0 ? 1 : x < 0 ? 0 : x;
}

static double modulo(double x, double period) {
    const double rest = fmod(x, period);
    return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

static double minimum(const double *values, int count) {
    double least = values[0];
    for (int i = 1; i < count; i++)
        if (values[i] < least || isnan(values[i]))
            least = values[i];
    return least;
}

static double maximum(const double *values, int count) {
    double most = values[0];
    for (int i = 1; i < count; i++)
        if (values[i] > most || isnan(values[i]))
            most = values[i];
    return most;
}

const pdw_builtin pdw_builtins[] = {{"sin", .unary = sin, .behaviour = PDW_SINE},
                                    {"cos", .unary = cos, .behaviour = PDW_COSINE},
                                    {"tan", .unary = tan, .behaviour = PDW_TANGENT},
                                    {"asin", .unary = asin},
                                    {"acos", .unary = acos},
                                    {"atan", .unary = atan},
                                    {"sinh", .unary = sinh},
                                    {"cosh", .unary = cosh, .behaviour = PDW_EVEN},
                                    {"tanh", .unary = tanh},
                                    {"asinh", .unary = asinh},
                                    {"acosh", .unary = acosh},
                                    {"atanh", .unary = atanh},
                                    {"exp", .unary = exp},
                                    {"log", .unary = log},
                                    {"ln", .unary = log},
                                    {"log2", .unary = log2},
                                    {"log10", .unary = log10},
                                    {"sqrt", .unary = sqrt},
                                    {"abs", .unary = fabs, .behaviour = PDW_ABSOLUTE},
                                    {"sign", .unary = sign, .behaviour = PDW_STEPPED},
                                    {"step", .unary = step, .behaviour = PDW_STEPPED},
                                    {"floor", .unary = floor, .behaviour = PDW_STEPPED},
                                    {"ceil", .unary = ceil, .behaviour = PDW_STEPPED},
                                    {"round", .unary = round, .behaviour = PDW_STEPPED},
                                    {"erf", .unary = erf},
                                    {"erfc", .unary = erfc},
                                    {"sinc", .unary = sinc, .behaviour = PDW_RIPPLING},
                                    {"j0", .unary = j0, .behaviour = PDW_RIPPLING},
                                    {"j1", .unary = j1, .behaviour = PDW_RIPPLING},
                                    {"y0", .unary = y0, .behaviour = PDW_RIPPLING},
                                    {"y1", .unary = y1, .behaviour = PDW_RIPPLING},
                                    {"atan2", .binary = atan2},
                                    {"pow", .binary = pow},
                                    {"mod", .binary = modulo},
                                    {"min", .variadic = minimum},
                                    {"max", .variadic = maximum},
                                    {"hypot", .binary = hypot}};
