/* Along each line of an element, the medium is a sum of Chebyshev polynomials, with the relative amplitudes
 * d_m. On elements of order p, the integrated coefficients then err in three ways (k h is the phase across
 * the element):
 *
 *   - They integrate the interpolant of the product of two fields, whose wavenumber reaches 2 k, in place of
 * the product. That misses its terms of degree above p, and mistakes degree 2 p - m for m, so degree m of the
 * medium scatters k h d_m times the product's term of degree max(m, 2 p - m).
 *   - The field cannot follow the medium's terms from degree p on, of size d. That is an error of second
 * order: k h d^2 for mu, and (k h / p)^2 times as much for the compressibility, to which the field answers
 * less.
 *   - At a source or receiver the field's own error counts, which is of first order: degree m of the medium
 * times the wave's terms from p - m on, times k h / p for mu, and its square for the compressibility. */
#include "plan/roughness.h"

#include "mesh/element.h"
#include "problem/grid.h"

/* Factors on the three, from runs against converged ones. */
static const double PRODUCT_FACTOR = 0.02, SECOND_ORDER_FACTOR = 0.08, LOCAL_FACTOR = 0.08;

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
                            const pdw_point *at) {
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
        const double value = pdw_function_at(f, at[k][0], at[k][1], 0);
        s.least = fmin(s.least, value);
        s.most = fmax(s.most, value);
    }
    search_hidden(&s, 1e-6, 1e-6, 1 - 2e-6);
    return s.square;
}

/* The estimate */

/* squares[m]: the mean over the lines along a direction of d_m^2. */
static void find_amplitudes(const pdw_roughness_rule *rule, int lines, int direction, const double *values,
                            double *squares) {
    const int n = rule->count;
    for (int line = 0; line < lines; line++) {
        double sums[PDW_ROUGH_POINTS] = {0};
        for (int i = 0; i < n; i++) {
            const double value = values[direction ? i * n + line : line * n + i];
#pragma omp simd
            for (int m = 0; m < n; m++)
                sums[m] += rule->transform[i][m] * value;
        }
        for (int m = 1; m < n; m++)
            squares[m] += (lines > 1 ? rule->weights[line] / 2 : 1) * sums[m] * sums[m];
    }
}

/* Makes values relative to their mean, and returns whether they differ. */
static bool normalise(int count, double *values, bool is_relative) {
    double mean = 0;
    bool differ = false;
    for (int k = 0; k < count; k++) {
        mean += values[k] / count;
        differ |= values[k] != values[0];
    }
    for (int k = 0; differ && !is_relative && k < count; k++)
        values[k] /= mean;
    return differ;
}

static void add_errors(pdw_roughness_rule *rule, int direction, const double *squares, double hidden,
                       bool is_mu, pdw_roughness *rough) {
    const int p = rule->basis.order, n = rule->count;
    const pdw_wave_terms *wave = wave_terms(rule, rough->crossing[direction]);
    double unresolved = hidden, product = hidden * pow(wave->product[p + 1], 2),
           local = hidden * pow(wave->tail[0], 2);
    for (int m = 1; m < n; m++) {
        unresolved += m >= p ? squares[m] : 0;
        product += squares[m] * pow(wave->product[m > p ? m : (int)fmin(fmax(2 * p - m, p + 1), n)], 2);
        local += squares[m] * pow(wave->tail[m < p ? p - m : 0], 2);
    }
    rough->scatter[direction] +=
        PRODUCT_FACTOR * sqrt(product) +
        SECOND_ORDER_FACTOR * unresolved * (is_mu ? wave->phase : wave->cubed_phase / (p * p));
    rough->local[direction] += LOCAL_FACTOR * sqrt(local) / p * (is_mu ? 1 : wave->phase / p);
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
    for (int k = 0; k < 2; k++)
        sample_property(pdw_material_property(material, 2 * material->as_fluid + k), n, lines, at,
                        fields[k ? MU : COMPRESSIBILITY]);
    sample_property(&material->quality, n, lines, at, fields[LOSS]);
    for (int k = 0; k < count; k++) {
        double values[2];
        pdw_material_from(material, fields[COMPRESSIBILITY][k], fields[MU][k], values);
        const double slowness = sqrt(values[0] / values[1]), *j = jacobian[k];
        fields[COMPRESSIBILITY][k] = values[0];
        fields[LOSS][k] = material->quality.varies_in_space
                              ? 1 / fmax(pdw_material_quality(material, fields[LOSS][k], 1 / slowness), 1)
                              : 0;
        fields[MU][k] = values[1];
        fields[DENSITY][k] = 1 / values[1];
        times[0][k / n] += rule->weights[k % n] * slowness * sqrt(j[0] * j[0] + j[2] * j[2]);
        times[1][k % n] += rule->weights[k / n] * slowness * sqrt(j[1] * j[1] + j[3] * j[3]);
    }
    pdw_roughness rough = {0};
    for (int d = 0; d < mesh->dimension; d++)
        for (int line = 0; line < lines; line++)
            rough.crossing[d] = fmax(rough.crossing[d], times[d][line]);
    if (!(rule->typical > 0))
        return rough;

    double hidden[FIELDS] = {0};
    for (int k = 0; k < PDW_PROPERTY_COUNT; k++) {
        const pdw_function *f = pdw_material_property(material, k);
        const double square = f->evaluate ? hidden_square(f, mesh, element, count, at) : 0;
        hidden[f == &material->mu || f == &material->density ? MU : COMPRESSIBILITY] +=
            f == &material->quality ? 1e-4 * square : square;
    }
    for (int field = 0; field < FIELDS; field++) {
        const bool differs = normalise(count, fields[field], field == LOSS);
        for (int d = 0; d < mesh->dimension && (differs || hidden[field] > 0); d++) {
            double squares[PDW_ROUGH_POINTS] = {0};
            if (differs)
                find_amplitudes(rule, lines, d, fields[field], squares);
            for (int m = 0; field >= MU && m < n; m++)
                squares[m] /= 2; /* mu and its inverse both count, by half */
            add_errors(rule, d, squares, hidden[field], field >= MU, &rough);
        }
    }
    return rough;
}
