/* At the wavenumber k, a path of length r at the angle theta_0 from the normal brings the echo
 *
 *     integral of R(theta) exp(-i k r cos(theta - theta_0)) d theta,
 *
 * over real angles and on through the evanescent waves, theta = pi/2 + i t. For the exact layer's R this is
 * the field of an image at a complex depth. For the rest of R, the waves cancel where their phase has left
 * its stationary value, so its modulus is averaged with the weight exp(-k r |cos(theta - theta_0) - 1|): this
 * is how the integrand falls on the path of steepest descent. Paths and frequencies add in power. */
#include "plan/echo.h"

#include "acoustics/element.h"
#include "acoustics/reflection.h"
#include "plan/earshot.h"
#include "plan/parts.h"
#include "plan/paths.h"

enum { TRAVELLING = 14, WAVES = PDW_LAYER_WAVES, MOST_PATHS = PDW_MOST_PAIRS * PDW_MOST_PATHS + 1 };

static const double COSINES[TRAVELLING] = {1,   0.93, 0.82, 0.68, 0.54,  0.41,  0.3,
                                           0.2, 0.13, 0.08, 0.04, 0.018, 0.007, 0.002};

/* The elements are judged at p = i omega + FORGETTING / end, which leaves out what comes long after the end.
 * That also takes from an echo just before it, for which LATE makes up. */
static const double FORGETTING = 1.5, LATE = 2;

/* Two echoes that arrive together add in amplitude, not in power. */
static const double MARGIN = 1.5;

/* A velocity's component across a layer is weak in a grazing wave, but not in that wave's echo. */
static const double VELOCITY_GAIN = 3;

/* Strongly damped elements guide slow waves along the layer, so evanescent waves within a few times k cancel
 * less, by this part of the exponent. It is fitted to a source and a receiver nine wavelengths apart. */
static const double GUIDED = 0.8;

/* Such waves hardly spread, so they count up to this many times more far along a path that hugs the layer. */
static const double HUGGING = 15;

/* One frequency in one medium. */
typedef struct {
    int medium; /* 0 for the fastest in the layers, 1 for the slowest */
    double wavenumber;
    double complex decay[WAVES]; /* over the wavenumber */
    double *power;               /* [path], over that of the whole direct wave, without spreading */
    double (*weights)[WAVES];    /* [path]; they sum to its amplitude */
} tone;

struct pdw_echo {
    pdw_reference reference;
    double speeds[2], range, forgetting, margin;
    double radius; /* of an axisymmetric domain; else 0 */
    int path_count, tone_count;
    pdw_path paths[MOST_PATHS];
    int pair_of[MOST_PATHS];
    tone *tones;
};

/* |K_0(z) exp(z)|, within about a fifth: the spreading of a cylindrical wave, for |z| = k r. */
static double spreading(double size) {
    return log1p(sqrt(M_PI_2 / size) + 0.7 / (size * (1 + size)));
}

/* The power of a path but for its spreading. A ghost's factor is |1 - exp(-i k lag)|^2 until the two part. */
static double path_power(const pdw_path *path, double wavenumber) {
    const double length = hypot(path->along, path->across),
                 slope = hypot(wavenumber, 1 / (length * (1 + log1p(1 / (wavenumber * length)))));
    double power = path->share;
    for (int k = 0; k < 2; k++)
        power *= path->lags[k] > 0 ? fmin(pow(slope * path->lags[k], 2), 2) : 1;
    /* Below the first cut-off of a duct, its images add up to one plane wave. */
    return path->duct > 0 && wavenumber * path->duct < 2 ? 0 : power;
}

/* About an axis: (4 pi |u|)^2 at the end of a path from a source of strength 1. A ring of radius a is heard
 * at the radius b only from its nearest part, once k a b exceeds the length. A cylinder sends the waves back
 * to a focus along the whole axis, and each end has the envelope of J_0(k_x x). */
static double power_in_space(const pdw_path *path, double wavenumber) {
    const double length = hypot(path->along, path->across), *r = path->radii,
                 radial = wavenumber * (path->is_radial ? path->across : path->along) / length,
                 direct = 1 / (length * (length + 2 * M_PI * wavenumber * r[0] * r[1]));
    return path->is_radial || path->is_turned
               ? direct + 2 * M_PI * wavenumber /
                              (length * (1 + M_PI * radial * r[0]) * (1 + M_PI * radial * r[1]))
               : direct;
}

/* Evanescent waves are taken up to where even the shortest path has lost them. */
static void choose_waves(tone *t, double shortest, double widths[WAVES]) {
    for (int j = 0; j < TRAVELLING; j++) {
        t->decay[j] = CMPLX(0, COSINES[j]);
        widths[j] = ((j + 1 < TRAVELLING ? acos(COSINES[j + 1]) : M_PI_2) - acos(COSINES[j ? j - 1 : 0])) / 2;
    }
    const double least = 0.03, most = fmax(2, 30 / (t->wavenumber * shortest)),
                 step = log(most / least) / (WAVES - TRAVELLING - 1);
    for (int j = TRAVELLING; j < WAVES; j++) {
        const double decay = least * exp(step * (j - TRAVELLING));
        t->decay[j] = decay;
        widths[j] = step * decay / hypot(1, decay);
    }
}

/* The elements reflect from within the layer, about `depth` beyond its edge. */
static void weigh(const tone *t, const double widths[WAVES], const pdw_path *path, double depth, double power,
                  double weights[WAVES]) {
    const double length = hypot(path->along, path->across), size = t->wavenumber * length,
                 angle = atan2(path->along, path->across + fmin(depth, length / 2)), sine = sin(angle),
                 cosine = cos(angle);
    double nearest = INFINITY, sum = 0;
    for (int j = 0; j < WAVES; j++) {
        const double real = creal(t->decay[j]), imaginary = cimag(t->decay[j]),
                     off = sqrt(1 + real * real - imaginary * imaginary) * sine + imaginary * cosine - 1;
        const double kept = j < TRAVELLING ? 1 : 1 - GUIDED / (1 + real * real / 9);
        weights[j] = size * sqrt(kept * kept * off * off + real * real * cosine * cosine);
        nearest = weights[j] < nearest ? weights[j] : nearest;
    }
    for (int j = 0; j < WAVES; j++)
        sum += weights[j] = weights[j] - nearest > 30 ? 0 : widths[j] * exp(nearest - weights[j]);
    const double guided = HUGGING * exp(-t->wavenumber * path->across) * fmin(size / 30, 1),
                 scale = (1 + guided) * sqrt(power) * spreading(size) / sum;
    for (int j = 0; j < WAVES; j++)
        weights[j] *= scale;
}

/* The drive's spectrum is an envelope that leans to its highest wavelet, so a copy is added for the lowest.
 */
static double lowest_over_highest(const pdw_problem *problem) {
    double lowest = INFINITY, highest = 0;
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++)
        for (const pdw_source *s = shot->sources; s < shot->sources + shot->source_count; s++)
            if (s->wavelet.frequency > 0) {
                lowest = fmin(lowest, s->wavelet.frequency);
                highest = fmax(highest, s->wavelet.frequency);
            }
    return lowest < highest / 2 ? lowest / highest : 1;
}

/* Their frequencies are |p|. A band takes in what lies near its first frequency, since its mean would drift
 * down a steep flank. */
static pdw_coarse_spectrum choose_bands(const pdw_plan *plan, const pdw_spectrum *spectrum) {
    const pdw_coarse_spectrum all = pdw_spectrum_coarsen(spectrum);
    const double lowest = lowest_over_highest(plan->problem), floor = FORGETTING / plan->problem->time.end;
    pdw_coarse_spectrum bands = {0};
    double first = 0;
    for (int copy = 0; copy < (lowest < 1 ? 2 : 1); copy++)
        for (int k = 0; k < all.count && bands.count < PDW_SPECTRUM_BANDS; k++) {
            const double frequency = hypot(all.frequency[k] * (copy ? lowest : 1), floor);
            const int last = bands.count - 1;
            if (last >= 0 && fabs(log(first / frequency)) < 0.15) {
                bands.weight[last] += all.weight[k];
                bands.frequency[last] +=
                    (frequency - bands.frequency[last]) * all.weight[k] / bands.weight[last];
            } else if (all.weight[k] > pow(0.02 * plan->tolerance, 2)) {
                bands.frequency[bands.count] = first = frequency;
                bands.weight[bands.count++] = all.weight[k];
            }
        }
    return bands;
}

/* The spectrum is that of the far field, where the spreading has taken a factor k from the power. About an
 * axis, the spreading in space takes the place of that in the plane. */
static double band_power(const pdw_echo *echo, const pdw_coarse_spectrum *bands, int band,
                         const pdw_path *path, double speed) {
    const double k = bands->frequency[band] / speed;
    return bands->weight[band] *
           (echo->radius > 0
                ? power_in_space(path, k) / pow(spreading(k * hypot(path->along, path->across)), 2)
                : bands->frequency[band]) *
           path_power(path, k);
}

static pdw_status add_medium(pdw_pool *pool, pdw_echo *echo, int medium, const pdw_coarse_spectrum *bands,
                             const pdw_paths *paths, const pdw_echo_lengths *lengths, pdw_error *error) {
    const double speed = echo->speeds[medium];
    double direct[PDW_MOST_PAIRS + 1] = {0};
    for (int k = 0; k < paths->count; k++)
        for (int b = 0; b < bands->count; b++)
            direct[k] += band_power(echo, bands, b, &paths->pairs[k].direct, speed) *
                         pow(spreading(bands->frequency[b] / speed * paths->pairs[k].direct.along), 2);
    for (int b = 0; b < bands->count; b++) {
        tone *t = &echo->tones[echo->tone_count++];
        *t = (tone){.medium = medium, .wavenumber = bands->frequency[b] / speed};
        PDW_NEW(pool, t->power, echo->path_count);
        PDW_NEW(pool, t->weights, echo->path_count);
        double widths[WAVES];
        choose_waves(t, lengths->shortest, widths);
        /* Path 0 is a plane wave, head-on. */
        t->power[0] = bands->weight[b];
        t->weights[0][0] = sqrt(bands->weight[b]);
        for (int p = 1; p < echo->path_count; p++) {
            t->power[p] = band_power(echo, bands, b, &echo->paths[p], speed) / direct[echo->pair_of[p]];
            weigh(t, widths, &echo->paths[p], lengths->wavelength / 2, t->power[p], t->weights[p]);
        }
    }
    return PDW_OK;
}

pdw_status pdw_echo_create(pdw_pool *pool, const pdw_plan *plan, const pdw_spectrum *spectrum,
                           pdw_echo **created, pdw_echo_lengths *lengths, pdw_error *error) {
    const pdw_domain *domain = &plan->domain;
    const double end = plan->problem->time.end;
    pdw_echo *echo;
    pdw_paths *paths;
    PDW_NEW(pool, echo, 1);
    PDW_NEW(pool, paths, 1);
    pdw_reference_init(1, pdw_sizing_basis(&plan->sizing), &echo->reference);
    echo->speeds[0] = domain->fastest_edge;
    echo->speeds[1] = pdw_slowest_heard_edge(plan);
    echo->forgetting = FORGETTING / end;
    echo->radius = plan->problem->mesh.axisymmetric ? domain->high[0] : 0;
    echo->margin = MARGIN * (domain->dimension == 2 && pdw_hears_velocity(plan->problem) ? VELOCITY_GAIN : 1);
    echo->range = domain->fastest * end;
    lengths->shortest = lengths->wavelength = 2 * M_PI * echo->speeds[1] / hypot(spectrum->typical, 1 / end);
    const double size = hypot(domain->high[0] - domain->low[0], domain->high[1] - domain->low[1]);
    if (domain->dimension == 2)
        PDW_TRY(
            pdw_find_paths(plan, lengths->wavelength, 2e-3 * fmin(size, lengths->wavelength), paths, error));
    echo->pair_of[echo->path_count++] = PDW_MOST_PAIRS;
    for (int k = 0; k < paths->count; k++)
        for (int p = 0; p < paths->pairs[k].count; p++) {
            const pdw_path *path = &paths->pairs[k].echoes[p];
            lengths->shortest = fmin(lengths->shortest, hypot(path->along, path->across));
            echo->paths[echo->path_count] = *path;
            echo->pair_of[echo->path_count++] = k;
        }
    const pdw_coarse_spectrum bands = choose_bands(plan, spectrum);
    PDW_NEW(pool, echo->tones, 2 * bands.count + 1);
    for (int medium = 0; medium < (echo->speeds[0] > 1.01 * echo->speeds[1] ? 2 : 1); medium++)
        PDW_TRY(add_medium(pool, echo, medium, &bands, paths, lengths, error));
    *created = echo;
    return PDW_OK;
}

static double worst_of(const pdw_echo *echo, const double powers[PDW_MOST_PAIRS + 1]) {
    double worst = 0;
    for (int k = 0; k <= PDW_MOST_PAIRS; k++)
        worst = fmax(worst, powers[k]);
    return echo->margin * sqrt(worst);
}

/* The image's field is K_0(z), with z^2 = (i k along)^2 + (i k (across + 2 thickness) + loss)^2. The layer
 * around an axis stretches the square of the radius (space.h), and so damps less the waves with k radius
 * below the loss. */
static double complex image_exponent(const pdw_echo *echo, const pdw_path *path, double thickness,
                                     double loss, double wavenumber) {
    const double complex p = CMPLX(0, wavenumber), edge = p * (echo->radius + thickness),
                         across = path->is_radial ? p * (path->across - 2 * echo->radius) +
                                                        2 * csqrt(edge * (edge + loss))
                                                  : p * (path->across + 2 * thickness) + loss;
    return csqrt(across * across + p * p * path->along * path->along);
}

/* The fastest medium is damped least. */
double pdw_echo_of_equations(const pdw_echo *echo, const pdw_layer_shape *shape) {
    const double loss = shape->strength * log(1000);
    double powers[PDW_MOST_PAIRS + 1] = {[PDW_MOST_PAIRS] = exp(-2 * loss)};
    for (int p = 1; p < echo->path_count; p++) {
        pdw_path path = echo->paths[p];
        const double across = path.across + 2 * shape->thickness;
        /* A duct's image stands for nearer ones too, which arrive even if it does not. */
        if (path.duct > 0 && across < echo->range)
            path.along = fmin(path.along, 0.999 * sqrt(echo->range * echo->range - across * across));
        const double length = hypot(path.along, across);
        for (const tone *t = echo->tones; t < echo->tones + echo->tone_count && length < echo->range; t++) {
            if (t->medium != 0)
                continue;
            const double complex z = image_exponent(echo, &path, shape->thickness, loss, t->wavenumber);
            powers[echo->pair_of[p]] += t->power[p] * pow(spreading(cabs(z)), 2) * exp(-2 * creal(z));
        }
    }
    return worst_of(echo, powers);
}

double pdw_echo_of_elements(const pdw_echo *echo, const pdw_layer_shape *shape) {
    double powers[2][PDW_MOST_PAIRS + 1] = {0};
    for (const tone *t = echo->tones; t < echo->tones + echo->tone_count; t++) {
        const double size = t->wavenumber * shape->thickness,
                     real = fmin(echo->forgetting / echo->speeds[t->medium] * shape->thickness, size);
        const double complex phase = CMPLX(real, sqrt(size * size - real * real));
        double complex decay[WAVES];
        double misfit[WAVES];
        for (int j = 0; j < WAVES; j++)
            decay[j] = j < TRAVELLING ? COSINES[j] * phase : t->decay[j] * size;
        pdw_layer_misfit(&echo->reference, shape->count, shape->growth,
                         shape->strength * echo->speeds[0] / echo->speeds[t->medium], phase, decay, misfit);
        for (int p = 0; p < echo->path_count; p++) {
            double sum = 0;
            for (int j = 0; j < WAVES; j++)
                sum += t->weights[p][j] * misfit[j];
            powers[t->medium][echo->pair_of[p]] += sum * sum;
        }
    }
    return LATE * fmax(worst_of(echo, powers[0]), worst_of(echo, powers[1]));
}
