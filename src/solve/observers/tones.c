/* Steady amplitudes A_f, by the least squares fit of the sum of Re(A_f exp(i w_f t)) over a window. Its basis
 * is cos(w_f t) and -sin(w_f t), whose products with u are the two parts of u's Fourier integral. */
#include "solve/observers/integral.h"

#include <math.h>

/* Tones are told apart if each keeps this share of its power once those before it are taken away. */
static const double DISTINCT = 0.01;

/* The integral of exp(2 pi i frequency t) over the window. */
static double complex swing(const pdw_solution *solution, double frequency) {
    const double start = solution->plan->sizing.steady_start, length = solution->end - start,
                 half = M_PI * frequency * length;
    return length * (half == 0 ? 1 : sin(half) / half) * cexp(I * M_PI * frequency * (start + solution->end));
}

pdw_status pdw_tones_factor(pdw_solution *solution, const double **factor, pdw_error *error) {
    const pdw_output_request *output = &solution->problem->output;
    const int n = 2 * output->frequency_count;
    const double length = solution->end - solution->plan->sizing.steady_start;
    double *l;
    PDW_NEW(&solution->pool, l, n * n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            const double a = output->frequencies[i / 2], b = output->frequencies[j / 2];
            const double complex turn_a = i % 2 ? I : 1, turn_b = j % 2 ? I : 1;
            double sum =
                creal(turn_a * (turn_b * swing(solution, a + b) + conj(turn_b) * swing(solution, a - b))) / 2;
            for (int k = 0; k < j; k++)
                sum -= l[i * n + k] * l[j * n + k];
            if (i == j && !(length > 0 && sum > DISTINCT * length))
                return PDW_RAISE(
                    PDW_BAD_INPUT,
                    "%s: the time from output.start to time.end is too short to find the amplitude "
                    "at %g; it must hold a period, and a beat of any two of output.frequencies",
                    output->place, a);
            l[i * n + j] = i == j ? sqrt(sum) : sum / l[j * n + j];
        }
    *factor = l;
    return PDW_OK;
}

double pdw_tones_fit(const double *factor, int frequency_count, size_t stride, double *x) {
    const int n = 2 * frequency_count;
    double fitted = 0;
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < i; k++)
            x[i * stride] -= factor[i * n + k] * x[k * stride];
        x[i * stride] /= factor[i * n + i];
        fitted += x[i * stride] * x[i * stride];
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int k = i + 1; k < n; k++)
            x[i * stride] -= factor[k * n + i] * x[k * stride];
        x[i * stride] /= factor[i * n + i];
    }
    return fitted;
}

double pdw_field_power(const pdw_solution *solution, const pdw_step_field *field, int k) {
    const double *u = field->u + k * field->size;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < field->size; i++)
        sum += u[i] * u[i];
    return field->length * field->rule.weights[k] * pdw_ranks_sum(solution->plan->space->ranks, sum);
}

double pdw_swing_weight(const pdw_solution *solution, const pdw_step_field *field, int k, double start) {
    return M_PI *
           sin(2 * M_PI * (pdw_step_field_time(field, k) - start) / (solution->problem->time.end - start));
}

/* A drift at the tones themselves is an error of about its own size. What is not at them mostly averages out.
 */
void pdw_check_steady(pdw_solution *solution, double start, double drift, double unfitted) {
    const double tolerance = solution->plan->tolerance;
    const bool is_unfitted = unfitted > fmin(10 * tolerance, 0.01);
    if (is_unfitted || drift > fmin((solution->problem->tolerance > 0 ? 2 : 10) * tolerance, 0.01))
        pdw_warn(solution->warnings,
                 "the field is not steady from t = %.4g on: %.1e of its amplitude %s; raise time.end%s, give "
                 "the waves a way out, or solve for the steady field with time.steady",
                 start, is_unfitted ? unfitted : drift,
                 is_unfitted                         ? "is not at output.frequencies"
                 : solution->problem->output.rms_map ? "comes or goes while `rms` is taken"
                                                     : "comes or goes while it is fitted",
                 solution->problem->output.start > 0 ? " and output.start" : "");
}
