/* Along each line of an element, the medium is a sum of Chebyshev polynomials, with the relative amplitudes
 * d_m. On elements of order p, the integrated coefficients then err in three ways (k h is the phase across
 * the element):
 *
 *   - They integrate the interpolant of the product of two fields, whose wavenumber reaches 2 k, in place of
 * the product. That misses its terms of degree above p, and mistakes degree 2 p - m for m, so degree m of the
 * medium scatters k h d_m times the product's term of degree max(m, 2 p - m).
 *   - The field cannot follow the medium's terms from degree p on, of size d. That is an error of second
 * order: k h d^2 for mu, and (k h / m)^2 times as much for the compressibility, to which the field answers
 * less.
 *   - At a source or receiver the field's own error counts, which is of first order: degree m of the medium
 * times the wave's terms from p - m on, times k h / p for mu, and its square for the compressibility.
 *
 * A wave's terms come from the slowest parts of the element, so their k is at least the eighth root of the
 * mean of k^8. */
#include "plan/roughness.h"

#include "mesh/element.h"
#include "problem/grid.h"

/* Factors on these, from runs against converged ones. */
static const double PRODUCT_FACTOR = 0.025, MU_FACTOR = 0.11, MASS_FACTOR = 0.045, LOCAL_FACTOR = 0.12;

enum {
    COMPRESSIBILITY,
    LOSS,
    MU,
    DENSITY,
    FIELDS,
    MOST_SAMPLES = PDW_ROUGH_POINTS * PDW_ROUGH_POINTS,
    MOST_BOXES = 256
};

void pdw_roughness_init(const pdw_spectrum *spectrum, pdw_basis basis, pdw_roughness_rule *rule) {
    const int n = rule->count = (int)fmin(fmax(2 * basis.order, 8), PDW_ROUGH_POINTS);
    rule->basis = basis;
    rule->bands = pdw_spectrum_coarsen(spectrum);
    rule->typical = spectrum->typical;
    for (int i = 0; i < n; i++) {
        const double angle = M_PI * (i + 0.5) / n;
        rule->points[i] = pdw_basis_place(basis, -cos(angle));
        rule->weights[i] = 2 * sin(angle) * sin(M_PI / (2 * n)) *
                           pdw_basis_slope(basis, cos(angle)); /* they sum to about 2 */
        for (int m = 0; m < n; m++)
            rule->transform[i][m] = M_SQRT2 * cos(m * angle) / n; /* gives root mean squares */
    }
}

/* exp(i z s) has the term 2 J_m(z) T_m(s) of degree m. With spread nodes, z is that of the middle. */
static const pdw_wave_terms *wave_terms(pdw_roughness_rule *rule, double crossing) {
    const double octaves = fmin(fmax(log2(rule->typical * crossing) + 40, 0), 47);
    const int index = (int)ceil(8 * octaves);
    pdw_wave_terms *terms = &rule->terms[index];
    for (int b = 0; !terms->is_set && b < rule->bands.count; b++) {
        const double phase = exp2(index / 8.0 - 40) * rule->bands.frequency[b] / rule->typical,
                     weight = sqrt(rule->bands.weight[b]) * phase,
                     z = phase * pdw_basis_slope(rule->basis, 0);
        terms->phase = hypot(terms->phase, weight);
        terms->cubed_phase = hypot(terms->cubed_phase, weight * phase * phase);
        for (int m = 0; m <= rule->count; m++) {
            terms->product[m] = hypot(terms->product[m], weight * M_SQRT2 * jn(m, fmin(z, m)));
            terms->tail[m] = hypot(terms->tail[m], weight * (m < z / 2 || !m ? 1 : M_SQRT2 * jn(m, z / 2)));
        }
    }
    terms->is_set = true;
    return terms;
}

/* A feature that lies between the samples */

typedef struct {
    const pdw_function *f;
    const pdw_point *corners; /* of the element */
    int dimension, budget;
    double least, most; /* among the samples */
    double square;      /* the mean over the element of the squared relative excess that has been found */
} hidden_search;

static void place(const hidden_search *s, double a, double b, double at[2]) {
    for (int d = 0; d < 2; d++)
        at[d] = s->dimension == 1 ? (1 - a) * s->corners[0][d] + a * s->corners[1][d]
                                  : (1 - b) * ((1 - a) * s->corners[0][d] + a * s->corners[1][d]) +
                                        b * ((1 - a) * s->corners[2][d] + a * s->corners[3][d]);
}

/* How far values lie beyond the samples' range, when that is widened by half on either side. */
static double excess(const hidden_search *s, double low, double high) {
    const double margin = (s->most - s->least) / 2 + 1e-9 * s->most;
    return fmax(high - s->most - margin, s->least - margin - low);
}

/* In the square of side `size` at (a, b) of the unit square. Bounds may be too wide, so only a value is
 * evidence. */
static void search_hidden(hidden_search *s, double a, double b, double size) {
    pdw_range range = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    double at[2];
    for (int c = 0; c < 4; c++) {
        place(s, a + size * (c & 1), b + size * (c >> 1), at);
        for (int d = 0; d < 2; d++) {
            range.low[d] = fmin(range.low[d], at[d]);
            range.high[d] = fmax(range.high[d], at[d]);
        }
    }
    const pdw_bounds bounds = pdw_function_bounds(s->f, &range);
    if (s->budget-- <= 0 || size < 1e-6 || !(excess(s, bounds.low, bounds.high) > 0))
        return;
    place(s, a + size / 2, b + size / 2, at);
    const double value = pdw_function_at(s->f, at[0], at[1], 0);
    if (excess(s, value, value) > 0 && value > 0) {
        const double ratio = fmax(value / s->most, s->least / value);
        s->square += fmin(pow(ratio - 1, 2) * pow(size, s->dimension), 1);
        return;
    }
    for (int c = 0; c < 1 << s->dimension; c++)
        search_hidden(s, a + size / 2 * (c & 1), b + size / 2 * (c >> 1), size / 2);
}

/* Curved elements are fitted to what is in them, and their corners do not enclose them. The very edge is left
 * out, since it may lie on an interface. */
static double hidden_square(const pdw_function *f, const pdw_mesh *mesh, int element, int count,
                            const double *samples) {
    pdw_point corners[4] = {{0}};
    hidden_search s = {f, corners, mesh->dimension, MOST_BOXES, INFINITY, 0};
    for (int c = 0; c < 1 << mesh->dimension; c++)
        for (int d = 0; d < 2; d++)
            corners[c][d] = pdw_corner_point(mesh, element, c)[d];
    double centre[2];
    place(&s, 0.5, 0.5, centre);
    const int side = mesh->degree + 1;
    for (int k = 0; mesh->dimension == 2 && mesh->degree > 1 && k < 4; k++) {
        const double *from = corners[pdw_side_corner(mesh, k, 0)], *to = corners[pdw_side_corner(mesh, k, 1)],
                     *mid = pdw_face_point(mesh, &(pdw_face){element, k}, side / 2);
        if (fabs((to[0] - from[0]) * (mid[1] - from[1]) - (to[1] - from[1]) * (mid[0] - from[0])) >
            1e-7 * pow(pdw_distance(from, to), 2))
            return 0;
    }
    for (int k = 0; k < count; k += 1 + count / 40) {
        s.least = fmin(s.least, samples[k]);
        s.most = fmax(s.most, samples[k]);
    }
    search_hidden(&s, 1e-6, 1e-6, 1 - 2e-6);
    return s.square;
}

/* The estimate */

/* squares[m]: the mean over the lines along a direction of d_m^2. The points are symmetric, so the even and
 * odd degrees come from sums and differences of pairs. */
static void find_amplitudes(const pdw_roughness_rule *rule, int lines, int direction, const double *values,
                            double *squares) {
    const int n = rule->count, along = direction ? n : 1;
    for (int line = 0; line < lines; line++) {
        const double *first = values + line * (direction ? 1 : n);
        double pairs[PDW_ROUGH_POINTS / 2][2];
        for (int i = 0; i < n / 2; i++) {
            pairs[i][0] = first[i * along] + first[(n - 1 - i) * along];
            pairs[i][1] = first[i * along] - first[(n - 1 - i) * along];
        }
        for (int m = 0; m < n; m += 2) {
            double sums[2] = {0};
            for (int i = 0; i < n / 2; i++)
                for (int k = 0; k < 2; k++)
                    sums[k] += rule->transform[i][m + k] * pairs[i][k];
            for (int k = 0; k < 2; k++)
                squares[m + k] += (lines > 1 ? rule->weights[line] / 2 : 1) * sums[k] * sums[k];
        }
    }
}

/* The mean; or 0 if the values are all the same. */
static double mean_if_varied(int count, const double *values) {
    int same = 1;
    while (same < count && values[same] == values[0])
        same++;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < (same < count ? count : 0); k++)
        sum += values[k];
    return sum / count;
}

static void add_errors(pdw_roughness_rule *rule, int direction, double slow_crossing, const double *squares,
                       double hidden, bool is_mu, pdw_roughness *rough) {
    const int p = rule->basis.order, n = rule->count;
    const pdw_wave_terms *wave = wave_terms(rule, rough->crossing[direction]),
                         *slow = wave_terms(rule, fmax(slow_crossing, rough->crossing[direction]));
    double unresolved = hidden, product = hidden * pow(slow->product[p + 1], 2),
           local = hidden * pow(slow->tail[0], 2);
    for (int m = 1; m < n; m++) {
        unresolved += m < p ? 0 : squares[m] * (is_mu ? 1 : pow((double)p / m, 2));
        product += squares[m] * pow(slow->product[m > p ? m : (int)fmin(fmax(2 * p - m, p + 1), n)], 2);
        local += squares[m] * pow(slow->tail[m < p ? p - m : 0], 2);
    }
    rough->reflected[direction] += PRODUCT_FACTOR * sqrt(product);
    rough->scatter[direction] +=
        unresolved * (is_mu ? MU_FACTOR * wave->phase : MASS_FACTOR * wave->cubed_phase / (p * p));
    rough->local[direction] += LOCAL_FACTOR * sqrt(local) / p * (is_mu ? 1 : slow->phase / p);
}

/* Only the times along its longer sides. */
static pdw_roughness of_uniform(const pdw_material *material, const pdw_mesh *mesh, int element) {
    pdw_roughness rough = {0};
    double values[2];
    pdw_material_at(material, (double[2]){0}, values);
    for (int side = 0; side < 2 * mesh->dimension; side++) {
        const pdw_face face = {element, side};
        double length = mesh->dimension == 1 ? pdw_face_length(mesh, &face) : 0,
               *crossing = &rough.crossing[mesh->dimension == 2 && side < 2];
        for (int k = 0; k < mesh->degree; k++)
            length += pdw_distance(pdw_face_point(mesh, &face, k), pdw_face_point(mesh, &face, k + 1));
        *crossing = fmax(*crossing, length * sqrt(values[0] / values[1]));
    }
    return rough;
}

/* A property at the samples. On a rectangle, a grid is interpolated along whole lines. */
static void sample_property(const pdw_function *f, int n, int lines, const pdw_point *at, double *values) {
    double x[PDW_ROUGH_POINTS], y[PDW_ROUGH_POINTS];
    const double slack = 1e-9 * pdw_distance(at[0], at[n * lines - 1]);
    bool is_lattice = f->grid && f->evaluate;
    for (int j = 0; j < lines && is_lattice; j++)
        for (int i = 0; i < n; i++)
            is_lattice &=
                fabs(at[j * n + i][0] - (x[i] = at[i][0])) + fabs(at[j * n + i][1] - (y[j] = at[j * n][1])) <=
                slack;
    if (is_lattice)
        pdw_grid_on_lattice(f, false, (int[]){n, lines}, x, y, values);
    for (int k = 0; !is_lattice && k < n * lines; k++)
        values[k] = pdw_function_at(f, at[k][0], at[k][1], 0);
}

pdw_roughness pdw_roughness_of(pdw_roughness_rule *rule, const pdw_material *material, const pdw_mesh *mesh,
                               const pdw_mesh_sampler *sampler, int element) {
    if (!pdw_material_varies(material))
        return of_uniform(material, mesh, element);
    const int n = rule->count, lines = mesh->dimension == 2 ? n : 1, count = n * lines;
    pdw_point at[MOST_SAMPLES];
    double jacobian[MOST_SAMPLES][4], fields[FIELDS][MOST_SAMPLES], times[2][PDW_ROUGH_POINTS] = {{0}};
    pdw_mesh_sample(mesh, sampler, element, at[0], jacobian[0]);
    double hidden[FIELDS] = {0}, slow[2] = {0};
    for (int k = 0; k < 3; k++) {
        const pdw_function *f =
            k < 2 ? pdw_material_property(material, 2 * material->as_fluid + k) : &material->quality;
        double *samples = fields[(int[]){COMPRESSIBILITY, MU, LOSS}[k]];
        sample_property(f, n, lines, at, samples);
        if (f->evaluate && rule->typical > 0)
            hidden[f == &material->mu || f == &material->density ? MU : COMPRESSIBILITY] +=
                (k < 2 ? 1 : 1e-4) * hidden_square(f, mesh, element, count, samples);
    }
    for (int line = 0, k = 0; line < lines; line++)
        for (int i = 0; i < n; i++, k++) {
            double values[2];
            pdw_material_from(material, fields[COMPRESSIBILITY][k], fields[MU][k], values);
            fields[COMPRESSIBILITY][k] = values[0];
            fields[MU][k] = values[1];
            fields[DENSITY][k] = 1 / values[1];
            const double square = values[0] * fields[DENSITY][k], *j = jacobian[k]; /* of the slowness */
            fields[LOSS][k] =
                material->quality.varies_in_space
                    ? 1 / fmax(pdw_material_quality(material, fields[LOSS][k], 1 / sqrt(square)), 1)
                    : 0;
            for (int d = 0; d < 2; d++) {
                const double time2 = square * (j[d] * j[d] + j[2 + d] * j[2 + d]);
                times[d][d ? i : line] += rule->weights[d ? line : i] * sqrt(time2);
                slow[d] += rule->weights[i] * (lines > 1 ? rule->weights[line] / 4 : 0.5) * (time2 * time2) *
                           (time2 * time2);
            }
        }
    pdw_roughness rough = {0};
    for (int d = 0; d < mesh->dimension; d++)
        for (int line = 0; line < lines; line++)
            rough.crossing[d] = fmax(rough.crossing[d], times[d][line]);
    if (!(rule->typical > 0))
        return rough;

    /* Amplitudes are relative to the mean, as the loss is already. mu and its inverse both count, by half. */
    for (int field = 0; field < FIELDS; field++) {
        const double mean = mean_if_varied(count, fields[field]),
                     scale = (field == LOSS || mean == 0 ? 1 : 1 / (mean * mean)) / (field >= MU ? 2 : 1);
        for (int d = 0; d < mesh->dimension && (mean > 0 || hidden[field] > 0); d++) {
            double squares[PDW_ROUGH_POINTS] = {0};
            if (mean > 0)
                find_amplitudes(rule, lines, d, fields[field], squares);
            for (int m = 0; m < n; m++)
                squares[m] *= scale;
            add_errors(rule, d, 2 * pow(slow[d], 0.125), squares, hidden[field], field >= MU, &rough);
        }
    }
    return rough;
}
