#include "acoustics/implicit/linings.h"

#include "acoustics/implicit/pass.h"
#include "acoustics/space/walls.h"
#include "base/machine.h"

void pdw_linings_add_diagonal(const pdw_layout *layout, double complex beta, double complex *diagonal) {
    for (int k = 0; k < layout->lined_count; k++) {
        const pdw_wall_point *point = &layout->lined[k];
        if (point->node < layout->space->free_count)
            diagonal[point->node] += point->weight * (beta + point->stretch) *
                                     (pdw_lining_admittance(point->lining, beta) - point->lining->direct);
    }
}

/* A solve of (beta - A) y = rate x, on the branches of the lining last turned to. */
typedef struct {
    double complex beta;
    double rate;
    const pdw_lining *lining;
    double complex inverses[PDW_MAX_BRANCHES]; /* 1 / (beta^2 + damping beta + square) */
} solver;

static void turn_to(solver *s, const pdw_lining *lining) {
    for (int b = 0; lining != s->lining && b < lining->count; b++)
        s->inverses[b] = 1 / (s->beta * (s->beta + lining->branches[b].damping) + lining->branches[b].square);
    s->lining = lining;
}

static inline void solve(const solver *s, int b, const double x[2], double complex y_u, double complex y[2]) {
    const pdw_branch *branch = &s->lining->branches[b];
    const double complex drive = y_u + s->rate * x[1];
    y[0] = (drive + (s->beta + branch->damping) * (s->rate * x[0])) * s->inverses[b];
    y[1] = (s->beta * drive - branch->square * s->rate * x[0]) * s->inverses[b];
}

void pdw_linings_finish(const pdw_pass *pass) {
    const pdw_layout *layout = pass->layout;
    const size_t shots = pass->shots, parts = pass->finish.parts;
    PDW_FLUSH_SUBNORMALS();
    solver s = {pass->finish.beta, pass->rate};
    for (size_t shot = 0; shot < shots; shot++) {
        double *state = pass->state + shot * layout->batching.state_size,
               *x = state + layout->batching.lining_offset;
        for (int k = 0; k < layout->lined_count; k++) {
            const pdw_wall_point *point = &layout->lined[k];
            const double *at = pass->skeleton + point->node * parts * shots + shot;
            const double complex y_u =
                s.beta * CMPLX(at[0], parts == 2 ? at[shots] : 0) - s.rate * state[point->node];
            turn_to(&s, point->lining);
            for (int b = 0; b < point->lining->count; b++) {
                double complex y[2];
                solve(&s, b, x, y_u, y);
                for (int i = 0; i < 2; i++, x++)
                    pdw_stage_update(pass->finish.stage, x, x + (pass->saved - pass->state), y[i]);
            }
        }
    }
}

/* y_U = beta y_P - rate P, and the part in y_P is in the matrix. */
void pdw_linings_start(const pdw_pass *pass) {
    const pdw_layout *layout = pass->layout;
    const size_t shots = pass->shots, parts = pass->start.parts;
    PDW_FLUSH_SUBNORMALS();
    solver s = {pass->start.beta, pass->rate};
    for (size_t shot = 0; shot < shots; shot++) {
        const double *state = pass->state + shot * layout->batching.state_size,
                     *x = state + layout->batching.lining_offset;
        for (int k = 0; k < layout->lined_count; k++) {
            const pdw_wall_point *point = &layout->lined[k];
            double complex flow = 0, y[2];
            turn_to(&s, point->lining);
            for (int b = 0; b < point->lining->count; b++, x += 2) {
                solve(&s, b, x, -s.rate * state[point->node], y);
                flow += point->lining->branches[b].gain * (y[1] + point->stretch * y[0]);
            }
            double *at = pass->skeleton + point->node * parts * shots + shot;
            for (size_t part = 0; part < parts && point->node < layout->space->free_count; part++)
                at[part * shots] -= point->weight * (part ? cimag(flow) : creal(flow));
        }
    }
}

double pdw_linings_energy(const pdw_layout *layout, const double *state) {
    const double *x = state + layout->batching.lining_offset;
    double sum = 0;
    for (int k = 0; k < layout->lined_count; k++) {
        const pdw_wall_point *point = &layout->lined[k];
        for (const pdw_branch *b = point->lining->branches;
             b < point->lining->branches + point->lining->count; b++, x += 2)
            sum +=
                point->is_physical * point->weight * fabs(b->gain) * (x[1] * x[1] + b->square * x[0] * x[0]);
    }
    return sum / 2;
}
