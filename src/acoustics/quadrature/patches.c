/* Cuts a region into patches on which every formula is smooth enough for one Gauss rule.
 *
 * A patch that is unresolved, or whose bounds show a feature between its points, is quartered. A line is cut
 * at its breaks. A box that a break crosses is cut where the break meets its edges, until the break runs
 * from one edge to the opposite; it is then replaced by the Gauss lines that cross the break (Saye, 2015). */
#include "acoustics/quadrature/quadrature.h"

/* A Gauss rule's error is about the square of the last Legendre coefficients that its points show. So is the
 * effect of sampling at the nodes. */
static const double TAIL = 1e-6, COSTLY_TAIL = 1e-3;
/* On a patch that holds less than this share of the whole, errors are no longer relative to its own values.
 */
static const double FAINT = 1e-4;
/* Narrower patches have too few digits, and a share of a drive below NEGLIGIBLE is round-off. */
static const double NARROWEST = 1e-11, NEGLIGIBLE = 1e-15;
/* A smaller patch of a medium does not matter even at a contrast of 1e6. */
static const double SMALLEST = 1e-11;
/* The boxes tried for a break that no point has shown; and the evaluations for one region, about 0.1 s. */
enum { MOST_SUSPECTS = 96, MOST_WORK = 1500000 };

static bool is_formula(const pdw_factor *factor) {
    return factor->function->evaluate && !factor->function->grid;
}

static const char *name_of(const pdw_factor *factor) {
    return factor->function->origin ? factor->function->origin : "a formula";
}

static double width(const pdw_patch *patch, int d) {
    return patch->high[d] - patch->low[d];
}

/* The patch without its rim, on which a break does not count. */
static pdw_patch inset(const pdw_patch *patch) {
    pdw_patch inner = *patch;
    for (int d = 0; d < 2; d++) {
        const double most = width(patch, d) / 4, least = fmin(1e-9 * most + NARROWEST, most);
        inner.low[d] += patch->low[d] == -1 ? fmin(PDW_EDGE_MARGIN, most) : least;
        inner.high[d] -= patch->high[d] == 1 ? fmin(PDW_EDGE_MARGIN, most) : least;
    }
    return inner;
}

static pdw_patch point_of(const pdw_patch *patch, double along, double up) {
    const double x = patch->low[0] + along * width(patch, 0), y = patch->low[1] + up * width(patch, 1);
    return (pdw_patch){{x, y}, {x, y}, 1};
}

static pdw_bounds bounds_on(const pdw_quadrature *q, const pdw_factor *factor, const pdw_patch *patch) {
    const pdw_range range = pdw_quadrature_range(q, patch, factor->t);
    return pdw_function_bounds(factor->function, &range);
}

static double value_at(const pdw_quadrature *q, const pdw_factor *factor, const double at[2]) {
    double position[2];
    pdw_quadrature_position(q, at, position);
    return pdw_function_at(factor->function, position[0], position[1], factor->t);
}

/* Breaks */

/* The piece of all the formulas together, and whether any may break. */
static pdw_bounds pieces_on(pdw_quadrature *q, const pdw_patch *patch) {
    pdw_bounds all = {0};
    for (const pdw_factor *factor = q->factors; factor < q->factors + q->factor_count; factor++)
        if (is_formula(factor)) {
            const pdw_bounds one = bounds_on(q, factor, patch);
            all.piece = 3 * all.piece + one.piece;
            all.is_broken |= one.is_broken;
            q->work += 3;
        }
    return all;
}

/* Looks for a point in another piece, in those parts of a suspect patch that are suspect too. */
static bool search(pdw_quadrature *q, const pdw_patch *patch, uint64_t piece, double budget,
                   pdw_patch *found) {
    /* The centre; then the middles of a box's edges, through which a thin cap of an inclusion may reach. */
    static const double SHARES[5][2] = {{0.5, 0.5}, {0, 0.5}, {1, 0.5}, {0.5, 0}, {0.5, 1}};
    for (int k = 0; k < (width(patch, 0) > 0 && width(patch, 1) > 0 ? 5 : 1); k++) {
        *found = point_of(patch, SHARES[k][0], SHARES[k][1]);
        if (pieces_on(q, found).piece != piece)
            return true;
    }
    pdw_patch parts[4];
    int count = 0;
    for (int k = 0, all = pdw_patch_quarter(patch, parts); k < all && budget >= 1; k++) {
        const pdw_bounds part = pieces_on(q, &parts[k]);
        if (part.is_broken || part.piece != piece)
            parts[count++] = parts[k];
    }
    for (int k = 0; k < count; k++)
        if (search(q, &parts[k], piece, fmin((budget - 1) / count, count == 1 ? 40 : INFINITY), found))
            return true;
    return false;
}

/* Whether a point can be found in another piece than the patch's first corner. */
static bool find_other_piece(pdw_quadrature *q, const pdw_patch *patch, pdw_patch *found) {
    if (!pieces_on(q, patch).is_broken)
        return false;
    *found = point_of(patch, 0, 0);
    const uint64_t piece = pieces_on(q, found).piece;
    for (int corner = 1; corner < 4; corner++) {
        *found = point_of(patch, corner & 1, corner >> 1);
        if (pieces_on(q, found).piece != piece)
            return true;
    }
    const bool is_line = width(patch, 0) == 0 || width(patch, 1) == 0;
    return search(q, patch, piece, is_line ? MOST_SUSPECTS / 4 : MOST_SUSPECTS, found);
}

/* The coordinate of some break on a line along d, or NaN. */
static double find_break(pdw_quadrature *q, const pdw_patch *line, int d) {
    pdw_patch probe;
    if (!find_other_piece(q, line, &probe))
        return NAN;
    double near = line->low[d], far = probe.low[d];
    probe = point_of(line, 0, 0);
    const uint64_t piece = pieces_on(q, &probe).piece;
    while (far - near > NARROWEST / 64) {
        probe.low[d] = probe.high[d] = (near + far) / 2;
        *(pieces_on(q, &probe).piece == piece ? &near : &far) = probe.low[d];
    }
    return (near + far) / 2;
}

/* Smoothness */

/* Follows the part whose bounds reach farthest beyond [low, high], to see if a value really does. Bounds that
 * are merely too wide shrink with the part. */
static bool escapes(const pdw_quadrature *q, const pdw_factor *factor, pdw_patch patch, double low,
                    double high) {
    pdw_patch parts[4] = {patch};
    for (int count = 1; factor->function->bound && width(&patch, 0) + width(&patch, 1) > NARROWEST;
         count = pdw_patch_quarter(&patch, parts)) {
        double farthest = 0;
        for (int k = 0; k < count; k++) {
            const pdw_bounds bounds = bounds_on(q, factor, &parts[k]);
            const double excess = fmax(bounds.high - high, low - bounds.low);
            if (excess > farthest) {
                farthest = excess;
                patch = parts[k];
            }
        }
        if (farthest == 0)
            return false;
        const double value = value_at(q, factor, point_of(&patch, 0.5, 0.5).low);
        if (value < low || value > high)
            return true;
    }
    return false;
}

/* The largest of the last two Legendre coefficients along any row or column of values[rows][count]. */
static double largest_tail(const pdw_tail *tail, int rows, const double *values) {
    double largest = 0;
    for (int d = 0; d < (rows > 1 ? 2 : 1); d++)
        for (int line = 0; line < rows; line++) {
            const double *first = values + line * (d ? 1 : tail->count);
            double last = 0, before = 0;
            for (int i = 0; i < tail->count; i++) {
                last += tail->rows[0][i] * (first[i * (d ? tail->count : 1)] - *first);
                before += tail->rows[1][i] * (first[i * (d ? tail->count : 1)] - *first);
            }
            largest = fmax(largest, fabs(last) + fabs(before));
        }
    return largest;
}

/* The error that a factor's values may have on a patch, where they lie in [low, high]. */
static double allowance(const pdw_quadrature *q, const pdw_factor *factor, const pdw_patch *patch, double low,
                        double high) {
    const double measure = pdw_patch_measure(patch);
    return (factor->is_costly ? COSTLY_TAIL : TAIL) *
           (factor->is_positive ? low * fmax(1, FAINT * pdw_patch_measure(&q->whole) / measure)
                                : fmax(fmax(-low, high), FAINT * factor->amount / (q->scale * measure)));
}

/* A positive factor's reciprocal must be resolved too. Values that are not allowed pass: they are reported
 * when the integral is taken. */
static bool shows_all(const pdw_quadrature *q, const pdw_factor *factor, const pdw_patch *patch,
                      const pdw_tail *tail, const double *values) {
    const int rows = width(patch, 0) > 0 && width(patch, 1) > 0 ? tail->count : 1;
    double low = INFINITY, high = -INFINITY, inverses[PDW_MAX_GAUSS * PDW_MAX_GAUSS];
    for (int k = 0; k < rows * tail->count; k++) {
        if (!isfinite(values[k]) || (factor->is_positive && values[k] <= 0))
            return true;
        low = values[k] < low ? values[k] : low;
        high = values[k] > high ? values[k] : high;
        inverses[k] = 1 / values[k];
    }
    const double allowed = allowance(q, factor, patch, low, high), slack = (high - low) / 4 + allowed / 1000;
    if (largest_tail(tail, rows, values) > allowed ||
        (factor->is_positive && largest_tail(tail, rows, inverses) > allowed / (low * high)))
        return false;
    return factor->function->grid || !escapes(q, factor, inset(patch), low - slack, high + slack);
}

bool pdw_quadrature_resolves(pdw_quadrature *q, const pdw_factor *factor, const double *values) {
    const pdw_patch inner = inset(&q->whole);
    pdw_patch other;
    if (!factor->is_positive && !factor->is_costly && pieces_on(q, &q->whole).is_broken)
        return false; /* only media are sampled from inside the element */
    return width(&inner, 0) + width(&inner, 1) == 0 ||
           (shows_all(q, factor, &q->whole, &q->node_tail, values) && !find_other_piece(q, &inner, &other));
}

double pdw_quadrature_amount(const pdw_quadrature *q, const pdw_factor *factor, double known) {
    pdw_patch patch = inset(&q->whole), parts[4] = {patch};
    for (int count = 1;; count = pdw_patch_quarter(&patch, parts)) {
        double largest = -1;
        for (int k = 0; k < count; k++) {
            const pdw_bounds bounds = bounds_on(q, factor, &parts[k]);
            if (fmax(-bounds.low, bounds.high) > largest) {
                largest = fmax(-bounds.low, bounds.high);
                patch = parts[k];
            }
        }
        const double measure = q->scale * pdw_patch_measure(&patch);
        if (!(largest * measure > known))
            return known;
        const double here = measure * fabs(value_at(q, factor, point_of(&patch, 0.5, 0.5).low));
        known = isfinite(here) ? fmax(known, here) : known;
        if (width(&patch, 0) + width(&patch, 1) < NARROWEST)
            return known;
    }
}

/* Whether every formula is smooth on a patch that has no break; adds their integrals to `sums` if so. */
static bool is_smooth(pdw_quadrature *q, const pdw_patch *patch, double *sums) {
    const pdw_gauss_rule *rule = &q->rules[q->gauss_count];
    const int n[2] = {width(patch, 0) > 0 ? q->gauss_count : 1, width(patch, 1) > 0 ? q->gauss_count : 1};
    const pdw_patch inner = inset(patch);
    double means[PDW_MAX_FACTORS] = {0}, values[PDW_MAX_GAUSS * PDW_MAX_GAUSS] = {0};
    for (int f = 0; f < q->factor_count; f++) {
        if (!is_formula(&q->factors[f]))
            continue;
        const pdw_bounds bounds = bounds_on(q, &q->factors[f], &inner);
        if (bounds.low == bounds.high) {
            means[f] = bounds.low;
            continue;
        }
        for (int k = 0; k < n[0] * n[1]; k++) {
            const int i = k % n[0], j = k / n[0];
            values[k] = value_at(q, &q->factors[f],
                                 point_of(patch, (1 + rule->points[i]) / 2, (1 + rule->points[j]) / 2).low);
            means[f] +=
                values[k] * (n[0] > 1 ? rule->weights[i] / 2 : 1) * (n[1] > 1 ? rule->weights[j] / 2 : 1);
        }
        q->work += n[0] * n[1];
        if (!shows_all(q, &q->factors[f], patch, &q->gauss_tail, values))
            return false;
    }
    for (int f = 0; f < q->factor_count; f++)
        sums[f] += means[f] * pdw_patch_measure(patch);
    return true;
}

/* Cutting */

static void refine(pdw_quadrature *q, int first, double *sums);

static void split(pdw_quadrature *q, const pdw_patch *patch, int d, double at) {
    pdw_patch *parts = q->patches + q->patch_count;
    parts[0] = parts[1] = *patch;
    parts[0].high[d] = parts[1].low[d] = at;
    q->patch_count += 2;
}

/* Replaces a box by its Gauss lines along d, if each meets a break, and the integrals on them vary smoothly
 * from line to line. */
static bool try_lines(pdw_quadrature *q, const pdw_patch *box, int d) {
    const pdw_gauss_rule *rule = &q->rules[q->gauss_count];
    const int first = q->patch_count;
    double means[PDW_MAX_FACTORS][PDW_MAX_GAUSS];
    bool passes = true;
    for (int k = 0; k < q->gauss_count; k++) {
        pdw_patch line = *box;
        line.low[!d] = line.high[!d] = box->low[!d] + width(box, !d) * (1 + rule->points[k]) / 2;
        line.weight = width(box, !d) * rule->weights[k] / 2;
        const pdw_patch inner = inset(&line);
        passes = q->patch_count < PDW_MAX_PATCHES && find_other_piece(q, &inner, &(pdw_patch){0});
        if (!passes)
            break;
        double sums[PDW_MAX_FACTORS] = {0};
        q->patches[q->patch_count++] = line;
        refine(q, q->patch_count - 1, sums);
        for (int f = 0; f < q->factor_count; f++)
            means[f][k] = sums[f] / pdw_patch_measure(&line);
    }
    for (int f = 0; f < q->factor_count && passes; f++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < q->gauss_count; k++) {
            low = fmin(low, means[f][k]);
            high = fmax(high, means[f][k]);
        }
        passes = !is_formula(&q->factors[f]) ||
                 !(largest_tail(&q->gauss_tail, 1, means[f]) > allowance(q, &q->factors[f], box, low, high));
    }
    q->patch_count = passes ? q->patch_count : first;
    return passes;
}

/* Lines cannot follow a grid's cells between them, nor see a small inclusion: so their box must be small. */
static bool suits_lines(const pdw_quadrature *q, const pdw_patch *box) {
    bool suits = fmax(width(box, 0), width(box, 1)) <= fmin(q->widest, 1);
    for (int f = 0; f < q->factor_count; f++)
        suits &= pdw_quadrature_cells(q, box, q->factors[f].function) <= 4;
    return suits;
}

/* Appends what replaces a box that holds a break; or returns false, if it is best quartered. */
static bool follow_break(pdw_quadrature *q, const pdw_patch *box) {
    const pdw_patch inner = inset(box);
    double at[2][2]; /* where the two edges along each direction are crossed, away from the corners */
    for (int d = 0; d < 2; d++) {
        for (int end = 0; end < 2; end++) {
            pdw_patch edge = inner;
            edge.low[!d] = edge.high[!d] = end ? inner.high[!d] : inner.low[!d];
            edge.low[d] += 1e-5 * width(box, d);
            edge.high[d] -= 1e-5 * width(box, d);
            at[d][end] = find_break(q, &edge, d);
        }
        if (fabs(at[d][0] - at[d][1]) < NARROWEST) {
            split(q, box, d, at[d][0]);
            return true;
        }
    }
    const double crossing[2] = {fmax(at[0][0], at[0][1]), fmax(at[1][0], at[1][1])};
    if (!suits_lines(q, box))
        return false;
    if (!isnan(crossing[0]) && !isnan(crossing[1])) {
        const int d = width(box, 1) > width(box, 0);
        split(q, box, d, crossing[d]);
        return true;
    }
    return try_lines(q, box, !isnan(crossing[1]));
}

bool pdw_quadrature_is_negligible(const pdw_quadrature *q, const pdw_patch *patch) {
    bool negligible = true;
    for (const pdw_factor *factor = q->factors; factor < q->factors + q->factor_count && negligible;
         factor++) {
        const pdw_bounds bounds =
            factor->is_positive ? (pdw_bounds){0, INFINITY} : bounds_on(q, factor, patch);
        negligible = fmax(-bounds.low, bounds.high) * q->scale * pdw_patch_measure(patch) <=
                     NEGLIGIBLE * factor->amount;
    }
    return negligible;
}

/* Whether a patch stays; if not, what replaces it has been appended. */
static bool stays(pdw_quadrature *q, const pdw_patch *patch, double *sums) {
    if (pdw_quadrature_is_negligible(q, patch))
        return false;
    if (width(patch, 0) + width(patch, 1) < 16 * NARROWEST ||
        (q->factors->is_positive && pdw_patch_measure(patch) < SMALLEST))
        return true;
    if (q->work > MOST_WORK || q->patch_count + 4 > PDW_MAX_PATCHES) {
        for (int f = 0; f < q->factor_count; f++)
            q->too_fine = is_formula(&q->factors[f]) ? name_of(&q->factors[f]) : q->too_fine;
        return true;
    }
    const pdw_patch inner = inset(patch);
    pdw_patch other;
    if (width(patch, 0) == 0 || width(patch, 1) == 0) {
        const int d = width(patch, 0) == 0;
        const double at = find_break(q, &inner, d);
        if (!isnan(at)) {
            split(q, patch, d, at);
            return false;
        }
    } else if (find_other_piece(q, &inner, &other)) {
        if (!follow_break(q, patch))
            q->patch_count += pdw_patch_quarter(patch, q->patches + q->patch_count);
        return false;
    }
    if (fmax(width(patch, 0), width(patch, 1)) <= q->widest && is_smooth(q, patch, sums))
        return true;
    q->patch_count += pdw_patch_quarter(patch, q->patches + q->patch_count);
    return false;
}

/* Breadth first, so that all parts are about as fine if the work runs out. */
static void refine(pdw_quadrature *q, int first, double *sums) {
    for (int k = first; k < q->patch_count; k++) {
        const pdw_patch patch = q->patches[k];
        if (!patch.is_final && !stays(q, &patch, sums))
            q->patches[k].weight = 0;
        q->patches[k].is_final = true;
    }
}

double pdw_quadrature_finest(pdw_quadrature *q, const pdw_patch *patch, double least) {
    const pdw_patch inner = inset(patch);
    const double own = fmax(width(patch, 0), width(patch, 1));
    pdw_patch parts[4];
    if (pdw_quadrature_is_negligible(q, patch) || find_other_piece(q, &inner, parts) ||
        is_smooth(q, patch, (double[PDW_MAX_FACTORS]){0}))
        return own;
    q->too_fine = own <= least ? name_of(q->factors) : q->too_fine;
    double finest = own;
    for (int k = 0, count = pdw_patch_quarter(patch, parts); k < count && own > least; k++)
        finest = fmin(finest, pdw_quadrature_finest(q, &parts[k], least));
    return finest;
}

void pdw_quadrature_cut(pdw_quadrature *q) {
    q->patches[0] = q->whole;
    q->patch_count = 1;
    q->work = 0;
    refine(q, 0, (double[PDW_MAX_FACTORS]){0});
}
