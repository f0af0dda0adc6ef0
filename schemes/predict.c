#include "schemes/predict.h"

#include "schemes/coefficients/rational.h"

#include <math.h>
#include <string.h>

static const double BAND_WIDTH = 0.03, MOST_STEPS = 1e9;

/* The square of the largest error that a frequency counts for: that of a wave in antiphase. */
static const double LOST = 4;

void pdw_spectrum_init(pdw_spectrum *spectrum, size_t count, const double *frequencies,
                       const double *weights) {
    double total = 0, moment = 0;
    memset(spectrum, 0, sizeof *spectrum);
    for (size_t i = 0; i < count; i++)
        total += weights[i];
    for (size_t i = 0; total > 0 && i < count; i++)
        moment += weights[i] / total * frequencies[i] * frequencies[i];
    if (!(moment > 0))
        return;
    spectrum->typical = sqrt(moment);
    /* Bands are even below the typical frequency, and geometric above it. */
    double power[PDW_SPECTRUM_BANDS] = {0}, squares[PDW_SPECTRUM_BANDS] = {0};
    for (size_t i = 0; i < count; i++) {
        const double ratio = fabs(frequencies[i]) / spectrum->typical;
        const int band = (int)fmin((ratio < 1 ? ratio : 1 + log(ratio)) / BAND_WIDTH, PDW_SPECTRUM_BANDS - 1);
        power[band] += weights[i] / total;
        squares[band] += weights[i] / total * ratio * ratio;
    }
    for (int band = 0; band < PDW_SPECTRUM_BANDS; band++)
        if (power[band] > 1e-34) {
            spectrum->frequency[spectrum->count] = spectrum->typical * sqrt(squares[band] / power[band]);
            spectrum->weight[spectrum->count++] = power[band];
        }
}

static double fraction(int j) {
    return (j + 1.0) / PDW_FRACTIONS;
}

/* The output at theta is Q(z) R(theta z), cut at the degree of Q, over Q(z). */
static void prepare_between(const pdw_recipe *recipe, pdw_predictor *predictor) {
    const pdw_rational rational = pdw_rational_of(recipe);
    const pdw_wide *q = rational.denominator.c;
    pdw_wide taylor[PDW_MAX_BASIS] = {q[0]}, scaled[PDW_MAX_BASIS];
    for (int k = 1; k <= recipe->degree; k++)
        taylor[k] = pdw_wide_sub(rational.numerator.c[k], pdw_wide_dot(k, taylor, &q[k], -1));
    for (int j = 0; j < PDW_FRACTIONS; j++) {
        const pdw_wide theta = pdw_wide_of(fraction(j));
        pdw_wide power = q[0];
        for (int k = 0; k <= recipe->degree; k++) {
            scaled[k] = pdw_wide_mul(taylor[k], power);
            power = pdw_wide_mul(power, theta);
            predictor->between[k][j] = pdw_wide_round(pdw_wide_dot(k + 1, scaled, &q[k], -1));
        }
    }
}

/* Interpolating exp(iy tau) at n nodes errs by prod_i (tau - c_i) times a divided difference. That is y^n /
 * n! times the characteristic function of a B-spline, close to a Gaussian of variance var(c) / (n + 1). */
static void prepare_source(const pdw_recipe *recipe, pdw_source_nodes kind, pdw_predictor *predictor) {
    enum { POINTS = 50 };
    double nodes[PDW_MAX_SOURCE_NODES], sum = 0, squares = 0, mean_square = 0;
    const int n = predictor->node_count = pdw_recipe_nodes(recipe, kind, nodes);
    for (int i = 0; i < n; i++) {
        sum += nodes[i];
        squares += nodes[i] * nodes[i];
    }
    predictor->node_spread = (squares / n - sum * sum / (n * n)) / (n + 1);
    for (int j = 0; j < POINTS; j++) {
        double product = 1;
        for (int i = 0; i < n; i++)
            product *= ((j + 0.5) / POINTS - nodes[i]) / (i + 1);
        mean_square += product * product / POINTS;
    }
    predictor->node_error = log(mean_square);
}

void pdw_predictor_init(pdw_predictor *predictor, const pdw_scheme *scheme, pdw_source_nodes nodes) {
    const pdw_recipe recipe = pdw_scheme_recipe(scheme);
    *predictor =
        (pdw_predictor){.response = pdw_response_of(scheme), .is_explicit = scheme->family == PDW_EXPLICIT};
    if (!predictor->is_explicit)
        prepare_between(&recipe, predictor);
    prepare_source(&recipe, nodes, predictor);
}

/* |R(iy)^n - exp(iyn)|^2. A lag past half a period counts as half a period, not as a return to the phase. */
static double squared_propagation(const pdw_predictor *predictor, double y, double steps) {
    const pdw_wave_error wave = pdw_response_wave(&predictor->response, y);
    const double change = expm1(steps * wave.growth), chord = 2 * sin(fmin(steps * fabs(wave.lag), M_PI) / 2);
    return fmin(LOST, change * change + (1 + change) * chord * chord);
}

static void squared_between(const pdw_predictor *predictor, double y, double *squares) {
    if (predictor->is_explicit) {
        for (int j = 0; j < PDW_FRACTIONS; j++) {
            const double root = y * y * fraction(j) * (1 - fraction(j)), hermite = root * root / 24;
            squares[j] = hermite * hermite;
        }
        return;
    }
    const int degree = predictor->response.degree;
    double re[PDW_FRACTIONS] = {0}, im[PDW_FRACTIONS] = {0};
    for (int k = degree; k >= 0; k--)
        for (int j = 0; j < PDW_FRACTIONS; j++) {
            const double next = predictor->between[k][j] - y * im[j];
            im[j] = y * re[j];
            re[j] = next;
        }
    double complex exact = pdw_on_imaginary_axis(degree + 1, predictor->response.denominator, y);
    const double complex turn = cos(y * fraction(0)) + I * sin(y * fraction(0));
    const double scale = 1 / pdw_squared_modulus(exact);
    for (int j = 0; j < PDW_FRACTIONS; j++) {
        exact *= turn;
        squares[j] = scale * pdw_squared_modulus(__builtin_complex(re[j], im[j]) - exact);
    }
}

static double squared_source(const pdw_predictor *predictor, double y) {
    const int n = predictor->node_count;
    const double decay = fmin(predictor->node_spread * y * y, n / 2.0); /* the Gaussian holds only so far */
    return fmin(LOST, exp(predictor->node_error + 2 * n * log(y) - decay));
}

pdw_time_error pdw_predict_error(const pdw_predictor *predictor, const pdw_spectrum *spectrum, double dt,
                                 double steps) {
    double propagation = 0, source = 0, between[PDW_FRACTIONS] = {0};
    /* The phase of R cannot follow further than this, so all beyond is lost. */
    const double reach = M_PI * (predictor->response.degree + 1);
    for (int band = 0; band < spectrum->count; band++) {
        const double y = spectrum->frequency[band] * dt, weight = spectrum->weight[band];
        double squares[PDW_FRACTIONS];
        squared_between(predictor, fmin(y, reach), squares);
        for (int j = 0; j < PDW_FRACTIONS; j++)
            between[j] += weight * (y < reach && squares[j] < LOST ? squares[j] : LOST);
        propagation += weight * (y < reach ? squared_propagation(predictor, y, steps) : LOST);
        source += weight * squared_source(predictor, y);
    }
    double mean = -between[PDW_FRACTIONS - 1] / (2 * PDW_FRACTIONS), worst = 0; /* the trapezoidal rule */
    for (int j = 0; j < PDW_FRACTIONS; j++) {
        mean += between[j] / PDW_FRACTIONS;
        worst = fmax(worst, between[j]);
    }
    return (pdw_time_error){sqrt(propagation), sqrt(mean), sqrt(worst), sqrt(source)};
}

double pdw_time_error_total(pdw_time_error terms, pdw_time_error factors) {
    return factors.propagation * terms.propagation + factors.between_rms * terms.between_rms +
           factors.between_worst * terms.between_worst + factors.source * terms.source;
}

/* Secant steps on log error against log steps, which is nearly straight, kept within a shrinking bracket. */
long pdw_predict_steps(const pdw_predictor *predictor, const pdw_spectrum *spectrum, double duration,
                       pdw_time_error factors, double tolerance) {
    const double order = predictor->response.order;
    double too_few = 0, enough = MOST_STEPS + 1, slope = order, last = 0, last_excess = 0;
    double steps = ceil(duration * spectrum->typical / (0.4 * order * pow(tolerance, 1 / order)));
    for (int attempt = 0; enough - too_few > 1; attempt++) {
        if (attempt >= 8 && attempt % 2)
            steps = round(sqrt(fmax(too_few, 1) * enough));
        steps = fmin(fmax(steps, too_few + 1), enough - 1);
        const double total =
            pdw_time_error_total(pdw_predict_error(predictor, spectrum, duration / steps, steps), factors);
        const double excess = log(fmax(total / tolerance, 1e-30));
        *(total <= tolerance ? &enough : &too_few) = steps;
        if (attempt > 0)
            slope = fmin(fmax((last_excess - excess) / log(steps / last), 0.25), 2 * order);
        last = steps;
        last_excess = excess;
        steps = ceil(steps * exp(excess / slope));
    }
    return enough > MOST_STEPS ? 0 : (long)enough;
}
