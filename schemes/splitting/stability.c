#include "schemes/splitting/stability.h"

#include <lapacke.h>
#include <math.h>

static double complex airk_factor(const pdw_airk *airk, const double complex *z, int parts) {
    double complex u[PDW_AIRK_STAGES] = {1};
    for (int stage = 1; stage < PDW_AIRK_STAGES; stage++) {
        u[stage] = 1;
        for (int part = 0; part <= parts && part <= 2; part++)
            for (int earlier = 0; earlier < stage; earlier++)
                u[stage] += airk->weights[part][stage][earlier] * z[part] * u[earlier];
        if (pdw_airk_implicit_part(stage) <= parts)
            u[stage] /= 1 - airk->gamma * z[pdw_airk_implicit_part(stage)];
    }
    return u[PDW_AIRK_STAGES - 1];
}

static double complex scm_factor(const pdw_scm *scm, const double complex *z, int parts) {
    double complex sum = z[0], product = 1;
    for (int part = 1; part <= parts; part++) {
        sum += z[part];
        product *= 1 - scm->theta * z[part];
    }
    const double complex ratio = sum / product;
    if (!scm->type_b)
        return 1 + 2 * ratio - ratio / product + ratio * ratio / 2;
    const double nu = scm->theta * scm->kappa * scm->mu;
    return 1 + sum + (0.5 + nu) * sum * ratio +
           (scm->theta * (0.5 - scm->theta + nu) * sum - nu) * ratio * ratio;
}

/* The roots x of a(x) - implicit c(x) - z[0] b(x) are 1 plus the eigenvalues of its companion matrix in x
 * - 1.
 */
static double complex imex_factor(const pdw_imex *imex, const double complex *z, int parts) {
    enum { MOST = PDW_MAX_IMEX_ORDER };
    const int r = imex->order;
    double complex implicit = 0;
    for (int part = 1; part <= parts; part++)
        implicit += z[part];

    double complex companion[MOST * MOST] = {0}, roots[MOST], work[MOST];
    for (int m = 0; m < r; m++) {
        const double complex entry = ((implicit + z[0]) * imex->g[m] - imex->p[m]) / (imex->p[r] - implicit);
        if (!isfinite(cabs(entry)))
            return INFINITY;
        companion[(r - 1) * r + m] = entry;
        if (m > 0)
            companion[(m - 1) * r + m] = 1;
    }
    if (LAPACKE_zhseqr_work(LAPACK_COL_MAJOR, 'E', 'N', r, 1, r, companion, r, roots, NULL, 1, work, MOST))
        return NAN;
    double complex largest = 0;
    for (int m = 0; m < r; m++)
        if (cabs(1 + roots[m]) > cabs(largest))
            largest = 1 + roots[m];
    return largest;
}

double complex pdw_splitting_factor(const pdw_splitting *method, const double complex *z, int parts) {
    return method->kind == PDW_AIRK  ? airk_factor(&method->airk, z, parts)
           : method->kind == PDW_SCM ? scm_factor(&method->scm, z, parts)
                                     : imex_factor(&method->imex, z, parts);
}

double complex pdw_splitting_implicit_factor(const pdw_splitting *method, double complex z) {
    return pdw_splitting_factor(method, (const double complex[]){0, z}, 1);
}

double complex pdw_splitting_explicit_factor(const pdw_splitting *method, double complex z) {
    return pdw_splitting_factor(method, &z, 0);
}
