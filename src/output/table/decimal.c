#include "output/table/decimal.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* 10^n for -320 <= n < 352, with three roundings. */
static long double power_of_ten(int n) {
    static const long double fine[32] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,
                                         1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L,
                                         1e16L, 1e17L, 1e18L, 1e19L, 1e20L, 1e21L, 1e22L, 1e23L,
                                         1e24L, 1e25L, 1e26L, 1e27L, 1e28L, 1e29L, 1e30L, 1e31L};
    static const long double coarse[21] = {1e-320L, 1e-288L, 1e-256L, 1e-224L, 1e-192L, 1e-160L, 1e-128L,
                                           1e-96L,  1e-64L,  1e-32L,  1e0L,    1e32L,   1e64L,   1e96L,
                                           1e128L,  1e160L,  1e192L,  1e224L,  1e256L,  1e288L,  1e320L};
    return coarse[(n + 320) / 32] * fine[(n + 320) % 32];
}

/* An integer such that digits 10^(*exponent - 16) rounds to the normal, positive `value`.
 *
 * With 64 bits of mantissa, value 10^k in [1e16, 1e17) is known to 4 2^-64 1e17 < 0.03. Half the gap to the
 * next double is at least 0.55 on that scale, so the nearest integer always reads back, and a rounder one
 * does if it is within that half gap by the margin. */
static int64_t significant_digits(double value, int *exponent) {
    int binary;
    const double fraction = frexp(value, &binary);
    *exponent = (int)floor((binary - 1) * (M_LN2 / M_LN10));
    long double scaled = value * power_of_ten(16 - *exponent);
    if (scaled >= 1e17L)
        scaled = value * power_of_ten(16 - ++*exponent);

    const double half_gap = (double)scaled * (fraction == 0.5 ? 0x1p-54 : 0x1p-54 / fraction);
    const int64_t nearest = llrintl(scaled);
    const double excess = (double)(nearest - scaled);
    for (int unit = 100; unit > 1; unit /= 10) {
        const int64_t rounder = (nearest + unit / 2) / unit * unit;
        if (fabs((double)(rounder - nearest) + excess) < half_gap - 0.04)
            return rounder;
    }
    return nearest;
}

static char *append(char *out, const char *from, int count) {
    return mempcpy(out, from, (size_t)count);
}

/* d.ddd 10^exponent in the layout of "%g"; `figures` continues with zeros after `count`. */
static void lay_out(const char *figures, int count, int exponent, char *out) {
    const bool scientific = exponent < -4 || exponent >= 15;
    const int whole = scientific ? 1 : exponent < 0 ? 0 : exponent + 1;
    out = whole ? append(out, figures, whole) : append(out, "0.000", 1 - exponent);
    if (count > whole) {
        if (whole)
            *out++ = '.';
        out = append(out, figures + whole, count - whole);
    }
    if (scientific) {
        const int size = exponent < 0 ? -exponent : exponent;
        out = append(out, exponent < 0 ? "e-" : "e+", 2);
        if (size >= 100)
            *out++ = (char)('0' + size / 100);
        *out++ = (char)('0' + size / 10 % 10);
        *out++ = (char)('0' + size % 10);
    }
    *out = '\0';
}

pdw_number_text pdw_decimal(double value) {
    if (value == 0 && !signbit(value))
        return (pdw_number_text){"0"};
    if (!isnormal(value) || LDBL_MANT_DIG < 64 || LDBL_MAX_10_EXP < 352)
        return pdw_number_format(value);

    int exponent;
    char buffer[20], *const end = buffer + sizeof buffer, *figures = end;
    for (int64_t digits = significant_digits(fabs(value), &exponent); digits; digits /= 10)
        *--figures = (char)('0' + digits % 10);
    int count = (int)(end - figures);
    exponent += count - 17;
    while (count > 1 && figures[count - 1] == '0')
        count--;

    pdw_number_text result = {"-"};
    lay_out(figures, count, exponent, result.text + (value < 0));
    return result;
}
