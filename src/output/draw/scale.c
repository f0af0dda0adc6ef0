#include "output/draw/scale.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MINUS "−"

void pdw_scale_fit(pdw_scale *scale, double low, double high, double margin) {
    if (!(low <= high))
        low = high = scale->logarithmic;
    if (scale->logarithmic) {
        const double span = log(high) - log(low), factor = span > 1e-9 ? exp(margin * span) : 2;
        scale->low = fmax(low / factor, 1e-307);
        scale->high = fmin(fmax(high * factor, 2e-307), 1e308);
        return;
    }
    low = fmin(fmax(low, -1e307), 1e307);
    high = fmin(fmax(high, -1e307), 1e307);
    const double size = fmax(fabs(low), fabs(high));
    const double extra = size < 1e-290 ? 1 : high - low <= 1e-14 * size ? 0.05 * size : margin * (high - low);
    scale->low = low - extra;
    scale->high = high + extra;
}

typedef struct {
    char text[32];
} word;

static word power_of_ten(int exponent) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    const int size = abs(exponent);
    word power;
    snprintf(power.text, sizeof power.text, "10%s%s%s%s", exponent < 0 ? "⁻" : "",
             size >= 100 ? raised[size / 100 % 10] : "", size >= 10 ? raised[size / 10 % 10] : "",
             raised[size % 10]);
    return power;
}

/* units 10^exponent, written out in at most nine figures. */
static word fixed_point(int units, int exponent) {
    const int shift = (int)lround(pow(10, abs(exponent))), size = abs(units);
    const char *sign = units < 0 ? MINUS : "";
    word number;
    if (exponent >= 0 || units == 0)
        snprintf(number.text, sizeof number.text, "%s%d", sign, size * shift);
    else
        snprintf(number.text, sizeof number.text, "%s%d.%0*d", sign, size / shift,
                 exponent < -9 ? 9 : -exponent, size % shift);
    return number;
}

static void add_tick(const pdw_scale *scale, double value, const char *text, pdw_ticks *ticks) {
    const double place = pdw_scale_place(scale, value);
    if (place > -1e-6 && place < 1 + 1e-6 && ticks->count < PDW_MAX_TICKS) {
        pdw_tick *tick = &ticks->ticks[ticks->count++];
        tick->place = place;
        snprintf(tick->text, sizeof tick->text, "%s", text);
    }
}

/* value = label 10^exponent + offset */
static void annotate(int exponent, double offset, pdw_ticks *ticks) {
    char shift[40] = "";
    if (offset != 0)
        snprintf(shift, sizeof shift, "%s%s %s", exponent ? " " : "", offset < 0 ? MINUS : "+",
                 pdw_number_round(fabs(offset), 15).text);
    const size_t used = strlen(ticks->label);
    if (exponent || offset != 0)
        snprintf(ticks->label + used, sizeof ticks->label - used, " (%s%s%s)", exponent ? "×" : "",
                 exponent ? power_of_ten(exponent).text : "", shift);
}

/* Steps of 1, 2 or 5 times a power of ten; a factor and an offset keep labels to about five figures. */
static void linear_ticks(const pdw_scale *scale, double low, double high, double limit, pdw_ticks *ticks) {
    const double least = fmax((high - low) / fmax(limit, 4), scale->whole);
    const int decade = (int)floor(log10(least / 0.55));
    const double unit = pow(10, decade);
    const int units = least <= 1.1 * unit ? 1 : least <= 2.2 * unit ? 2 : 5;
    const double step = units * unit, block = pow(10, ceil(log10(high - low)));
    const double offset = fmax(-low, high) > 1e5 * unit ? round((low + high) / 2 / block) * block : 0;
    const double size = fmax(offset - low, high - offset);
    const int exponent = size >= 1e5 || size < 0.01 ? 3 * (int)floor(log10(size) / 3) : 0;
    for (int k = (int)lround((low - offset) / step); k <= lround((high - offset) / step); k++)
        add_tick(scale, offset + k * step, fixed_point(k * units, decade - exponent).text, ticks);
    annotate(exponent, offset, ticks);
}

static void logarithmic_ticks(const pdw_scale *scale, double low, double high, double limit,
                              pdw_ticks *ticks) {
    const double decades = log10(high) - log10(low);
    const int stride = (int)ceil(decades / fmax(1.3 * limit, 2));
    const bool between = decades < 2 && 3 * decades <= limit + 1; /* label 2 and 5 too */
    const bool plain = decades < 4 && low > 5e-4 && high < 2e5;
    for (int decade = (int)floor(log10(low)); decade <= (int)ceil(log10(high)); decade++) {
        for (int digit = 1; digit <= (decades <= limit ? 9 : 1); digit++) {
            char text[40] = "";
            const bool labelled = digit == 1 ? decade % stride == 0 : between && (digit == 2 || digit == 5);
            if (labelled && plain)
                snprintf(text, sizeof text, "%s", fixed_point(digit, decade).text);
            else if (labelled)
                snprintf(text, sizeof text, "%s%s",
                         digit == 1   ? ""
                         : digit == 2 ? "2×"
                                      : "5×",
                         power_of_ten(decade).text);
            if (labelled || stride <= 5)
                add_tick(scale, digit * pow(10, decade), text, ticks);
        }
    }
}

void pdw_scale_ticks(const pdw_scale *scale, double limit, pdw_ticks *ticks) {
    ticks->count = 0;
    snprintf(ticks->label, sizeof ticks->label, "%.160s", scale->label ? scale->label : "");
    const double low = fmin(scale->low, scale->high), high = fmax(scale->low, scale->high);
    if (scale->hidden || !isnormal(high - low))
        return;
    if (scale->logarithmic && high > 8 * low)
        logarithmic_ticks(scale, low, high, limit, ticks);
    else
        linear_ticks(scale, low, high, limit, ticks);
}
