/* With S = 1 + sum_l a_l w_l / (w_l + i omega) and sqrt(S) = n - i kappa, a wave loses omega kappa / (n_ref
 * c) nepers per unit of length, n_ref being n at the reference frequency. So the law asks for
 *
 *     kappa / n_ref = (omega / omega_0)^(power - 1) / (2 Q) = loss / 2,        or        -Im S = loss n
 * n_ref.
 *
 * Now n n_ref = g (Re S + Re S_ref) / 2, with g - 1 of second order in the loss. For a fixed g, the condition
 * is linear in the strengths. */
#include "acoustics/absorption.h"

#include "linalg/nonnegative.h"

enum { SAMPLES = PDW_BAND_SAMPLES, ROUNDS = 3, RUNGS_PER_OCTAVE = 8 };

/* The misfit that is aimed for, and the least gain for which a mechanism is added to a fit that misses it. */
static const double ALLOWED_MISFIT = 0.016, LEAST_GAIN = 0.9;

/* Rates stay within this factor of the band: one so far out gives a power of 0 or 2 to 1%. Farther ones would
 * need greater strengths, which speed up the shortest waves and so shorten an explicit step. */
static const double REACH = 10;

/* Also gives the sum of the squared relative errors. */
static pdw_solid fit(const pdw_relaxation *relaxation, const pdw_absorption *law, double quality,
                     const double *omega, double *squares) {
    const int count = relaxation->count;
    const double reference = 2 * M_PI * relaxation->band.reference;
    double loss[SAMPLES], g[SAMPLES], matrix[PDW_MAX_MECHANISMS][SAMPLES];
    for (int k = 0; k < SAMPLES; k++) {
        loss[k] = (law->is_given ? pow(omega[k] / (2 * M_PI * law->frequency), law->power - 1) : 1) / quality;
        g[k] = 1;
    }
    pdw_solid solid = {.quality = quality};
    for (int round = 0; round < (law->is_given ? ROUNDS : 1); round++) {
        for (int l = 0; l < count; l++) {
            const double rate = relaxation->rates[l], at_reference = 1 / (1 + pow(reference / rate, 2));
            for (int k = 0; k < SAMPLES; k++) {
                const double ratio = omega[k] / rate, real = 1 / (1 + ratio * ratio);
                matrix[l][k] =
                    ratio * real / loss[k] - (law->is_given ? g[k] * (real + at_reference) / 2 : real);
            }
        }
        pdw_fit_nonnegative(SAMPLES, count, matrix[0], g, solid.strengths);
        const double complex s_ref = pdw_solid_compliance(relaxation, solid.strengths, reference);
        const double n_ref = creal(csqrt(s_ref));
        solid.unrelaxed = 1 / (n_ref * n_ref);
        solid.misfit = *squares = 0;
        for (int k = 0; k < SAMPLES; k++) {
            const double complex s = pdw_solid_compliance(relaxation, solid.strengths, omega[k]);
            const double n = sqrt((sqrt(creal(s * conj(s))) + creal(s)) / 2),
                         miss = fabs(-cimag(s) / (law->is_given ? n * n_ref : creal(s)) / loss[k] - 1);
            g[k] = 2 * n * n_ref / creal(s + s_ref);
            solid.misfit = miss <= solid.misfit ? solid.misfit : isfinite(miss) ? miss : INFINITY;
            *squares += miss * miss;
        }
    }
    return solid;
}

static void sample_band(const pdw_band *band, double *omega) {
    for (int k = 0; k < SAMPLES; k++)
        omega[k] = pdw_band_sample(band, k);
}

pdw_solid pdw_absorption_fit(const pdw_relaxation *relaxation, const pdw_absorption *law, double quality) {
    double omega[SAMPLES], squares;
    sample_band(&relaxation->band, omega);
    return fit(relaxation, law, quality, omega, &squares);
}

static pdw_solid rung(pdw_solid_table *table, const pdw_relaxation *relaxation, const pdw_absorption *law,
                      int index) {
    const unsigned place = (unsigned)index % PDW_KEPT_SOLIDS;
    const double quality = exp2((double)index / RUNGS_PER_OCTAVE);
    if (table->laws[place] != law || table->solids[place].quality != quality)
        table->solids[place] = pdw_absorption_fit(relaxation, law, quality);
    table->laws[place] = law;
    return table->solids[place];
}

/* Q a_l is nearly constant, and is interpolated in log Q. */
pdw_solid pdw_absorption_look_up(pdw_solid_table *table, const pdw_relaxation *relaxation,
                                 const pdw_absorption *law, double quality) {
    const double level = RUNGS_PER_OCTAVE * fmin(fmax(log2(quality), -500), 500),
                 share = level - floor(level);
    const pdw_solid below = rung(table, relaxation, law, (int)floor(level)),
                    above = rung(table, relaxation, law, (int)floor(level) + 1);
    pdw_solid solid = {.quality = quality, .misfit = below.misfit + share * (above.misfit - below.misfit)};
    for (int l = 0; l < relaxation->count; l++)
        solid.strengths[l] =
            ((1 - share) * below.quality * below.strengths[l] + share * above.quality * above.strengths[l]) /
            quality;
    const double reference = 2 * M_PI * relaxation->band.reference;
    solid.unrelaxed = pow(creal(csqrt(pdw_solid_compliance(relaxation, solid.strengths, reference))), -2);
    return solid;
}

/* What the rates must serve: each law at its lowest Q, and at one so high that the fit is linear. */
typedef struct {
    int count;
    const pdw_material *materials;
    const double *lowest;
    double omega[SAMPLES];
} demands;

/* Whether another material has the same law, and at least as much loss. */
static bool is_covered(const demands *d, int m) {
    const pdw_absorption *law = &d->materials[m].absorption;
    for (int k = 0; k < d->count; k++) {
        const pdw_absorption *other = &d->materials[k].absorption;
        if (other->is_given == law->is_given && other->power == law->power &&
            other->frequency == law->frequency &&
            (d->lowest[k] < d->lowest[m] || (d->lowest[k] == d->lowest[m] && k < m)))
            return true;
    }
    return false;
}

/* The lowest Q is rounded down, so that another mesh of the same medium most likely gets the same rates. */
static double squares_of(const demands *d, const pdw_relaxation *relaxation, double *misfit) {
    double sum = 0, squares;
    *misfit = 0;
    for (int m = 0; m < d->count; m++)
        for (int weak = 0; weak < 2 && isfinite(d->lowest[m]) && !is_covered(d, m); weak++) {
            const pdw_absorption *law = &d->materials[m].absorption;
            const double quality = exp2(floor(2 * log2(d->lowest[m]) + 0.01) / 2 + 20 * weak);
            *misfit = fmax(*misfit, fit(relaxation, law, quality, d->omega, &squares).misfit *
                                        (law->is_given ? 1 : 2)); /* Q is held to 1% */
            sum += squares * (law->is_given ? 1 : 4);
        }
    return sum;
}

/* A compass search on the logarithms of the rates, from an even spread over the band. */
static double best_rates(const demands *d, const pdw_band *band, int count, pdw_relaxation *best) {
    const double low = 2 * M_PI * band->low, high = 2 * M_PI * band->high;
    *best = (pdw_relaxation){.band = *band, .count = count};
    for (int l = 0; l < count; l++)
        best->rates[l] = low / 2 * pow(4 * high / low, count > 1 ? l / (count - 1.0) : 0.5);
    double misfit, least = squares_of(d, best, &misfit);
    for (int level = 0; level < 4; level++)
        for (int sweep = 0, moves = 1; sweep < 10 && moves; sweep++) {
            moves = 0;
            for (int move = 0; move < 2 * count; move++) {
                pdw_relaxation trial = *best;
                double *rate = &trial.rates[move / 2], its_misfit;
                *rate =
                    fmin(fmax(*rate * exp(ldexp(move % 2 ? 0.8 : -0.8, -level)), low / REACH), high * REACH);
                const double squares = squares_of(d, &trial, &its_misfit);
                if (squares < 0.99 * least) {
                    *best = trial;
                    least = squares;
                    misfit = its_misfit;
                    moves++;
                }
            }
        }
    return misfit;
}

pdw_relaxation pdw_absorption_design(const pdw_band *band, int count, const pdw_material *materials,
                                     const double *lowest_qualities) {
    demands d = {count, materials, lowest_qualities};
    sample_band(band, d.omega);
    pdw_relaxation best, trial;
    double least = best_rates(&d, band, band->mechanisms ? band->mechanisms : 1, &best);
    for (int size = 2;
         !band->mechanisms && least > ALLOWED_MISFIT && size <= PDW_MAX_MECHANISMS && size <= best.count + 3;
         size++) {
        const double misfit = best_rates(&d, band, size, &trial);
        if (misfit < fmax(LEAST_GAIN * least, ALLOWED_MISFIT)) {
            least = misfit;
            best = trial;
        }
    }
    best.follows_laws = true;
    return best;
}

pdw_solid pdw_solid_of(pdw_solid_table *table, const pdw_relaxation *relaxation, const pdw_material *material,
                       double quality) {
    return !relaxation->follows_laws ? pdw_solid_fit(relaxation, quality)
           : pdw_material_quality_varies(material)
               ? pdw_absorption_look_up(table, relaxation, &material->absorption, quality)
               : pdw_absorption_fit(relaxation, &material->absorption, quality);
}
