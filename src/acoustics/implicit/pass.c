#include "acoustics/implicit/pass.h"

#include "acoustics/implicit/linings.h"
#include "base/machine.h"

#include <omp.h>

pdw_status pdw_pass_init(pdw_pool *pool, const pdw_layout *layout, int shots, int basis_count, pdw_pass *pass,
                         pdw_error *error) {
    const pdw_space *space = layout->space;
    const int rim = space->reference.rim, lanes = layout->batching.lanes;
    const size_t vectors = 2 * (size_t)shots, places = (size_t)layout->batching.batch_count * lanes;
    *pass = (pdw_pass){.layout = layout,
                       .shots = shots,
                       .threads = pdw_layout_is_threaded(layout, shots) ? omp_get_max_threads() : 1};
    PDW_NEW(pool, pass->state, vectors * layout->batching.state_size);
    pass->saved = pass->state + shots * layout->batching.state_size;
    PDW_NEW(pool, pass->skeleton, vectors * space->skeleton_count);
    PDW_NEW(pool, pass->pending, vectors * places * space->reference.inner);
    PDW_NEW(pool, pass->rims, vectors * places * rim);
    for (int k = 0; k < basis_count; k++)
        PDW_NEW(pool, pass->history[k], vectors * layout->batching.field_size);
    PDW_NEW(pool, pass->watched_batches, layout->batching.batch_count);
    PDW_NEW(pool, pass->watched_nodes, space->skeleton_count);
    PDW_NEW(pool, pass->workspaces, pass->threads * pdw_kernel_work_size(layout));

    pdw_incidence incidence;
    PDW_TRY(pdw_incidence_init(pool, space, &incidence, error));
    pass->share_starts = incidence.starts;
    PDW_NEW(pool, pass->shares, incidence.starts[space->skeleton_count]);
    for (int k = 0; k < incidence.starts[space->skeleton_count]; k++) {
        const int place = layout->batching.place_of[incidence.holders[k] / rim],
                  slot = incidence.holders[k] % rim;
        pass->shares[k] = ((size_t)(place / lanes) * shots * rim + slot) * 2 * lanes + place % lanes;
    }
    pdw_pool_release(pool, incidence.holders);
    return PDW_OK;
}

static void record(const pdw_pass *pass, int shot, size_t offset, double before, double complex y) {
    if (pass->opens_step)
        pdw_pass_history(pass, 0, shot)[offset] = before;
    pdw_pass_history(pass, pass->finish.stage->basis, shot)[offset] = creal(y);
    if (pass->finish.parts == 2)
        pdw_pass_history(pass, pass->finish.stage->basis + 1, shot)[offset] = cimag(y);
}

static void finish_nodes(const pdw_pass *pass, int first, int last) {
    const pdw_solve solve = pass->finish;
    const pdw_stage stage = *solve.stage;
    const size_t field = pass->layout->batching.field_size, shots = pass->shots;
    const int mechanisms = pass->layout->space->relaxation.count;
    const double rate = pass->rate;
    for (size_t shot = 0; shot < shots; shot++)
        for (int node = first; node < last; node++) {
            const double *at = pass->skeleton + (size_t)node * solve.parts * shots + shot;
            double *x = pass->state + shot * pass->layout->batching.state_size + node,
                   *saved = x + (pass->saved - pass->state);
            const double complex y_p = CMPLX(at[0], solve.parts == 2 ? at[shots] : 0),
                                 y_u = solve.beta * y_p - rate * x[0];
            if (pass->watch_all || pass->watched_nodes[node]) {
                record(pass, (int)shot, node, x[0], y_p);
                record(pass, (int)shot, field + node, x[field], y_u);
            }
            pdw_stage_update(&stage, x, saved, y_p);
            pdw_stage_update(&stage, x + field, saved + field, y_u);
            for (int l = 0; l < mechanisms; l++) {
                const size_t z = (PDW_FIELD_Z + l) * field;
                pdw_stage_update(&stage, x + z, saved + z, (rate * x[z] + y_u) * solve.relaxed[l]);
            }
        }
}

/* At a fixed node this is the value y_P = b_P / beta, to which a drive adds. */
static void start_nodes(const pdw_pass *pass, int first, int last) {
    const pdw_solve solve = pass->start;
    const pdw_space *space = pass->layout->space;
    const pdw_skeleton_terms *terms = &space->terms;
    const size_t field = pass->layout->batching.field_size, shots = pass->shots,
                 lanes = pass->layout->batching.lanes;
    const double rate = pass->rate;
    const double complex fixed_rate = rate / solve.beta;
    for (size_t shot = 0; shot < shots; shot++) {
        const double *rims = pass->rims + shot * space->reference.rim * 2 * lanes;
        for (int node = first; node < last; node++) {
            const double *x = pass->state + shot * pass->layout->batching.state_size + node;
            double complex sum = fixed_rate * x[0];
            if (node < space->free_count) {
                sum = (solve.beta * terms->mass[node] + terms->friction[node]) * x[0] +
                      terms->mass[node] * x[field];
                for (int l = 0; l < space->relaxation.count; l++)
                    sum += solve.relaxed[l] * (terms->memory[(size_t)l * space->skeleton_count + node] *
                                               (x[0] - x[(PDW_FIELD_Z + l) * field]));
                sum *= rate;
                for (int k = pass->share_starts[node]; k < pass->share_starts[node + 1]; k++)
                    sum += CMPLX(rims[pass->shares[k]], solve.parts == 2 ? rims[pass->shares[k] + lanes] : 0);
            }
            double *at = pass->skeleton + (size_t)node * solve.parts * shots + shot;
            at[0] = creal(sum);
            if (solve.parts == 2)
                at[shots] = cimag(sum);
        }
    }
}

static void add_skeleton_loads(const pdw_pass *pass) {
    const pdw_entries *loads = &pass->loads.skeleton;
    for (size_t k = 0; k < loads->count; k++) {
        const pdw_entry *load = &loads->items[k];
        const double complex force = load->weight * pass->forces[load->row];
        double *at = pass->skeleton + (size_t)load->node * pass->start.parts * pass->shots +
                     pass->signals[load->row].shot;
        at[0] += creal(force);
        if (pass->start.parts == 2)
            at[pass->shots] += cimag(force);
    }
}

/* The first batch past this fraction of the total cost. */
static int batch_at(const pdw_layout *layout, double fraction) {
    const double cost = fraction * layout->cost_before[layout->batching.batch_count];
    int low = 0, high = layout->batching.batch_count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (layout->cost_before[middle] < cost)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void pdw_pass_run(const pdw_pass *pass) {
    enum { CHUNK = 256 }; /* nodes, whose data stay in the cache from shot to shot */
    const pdw_layout *layout = pass->layout;
    const int nodes = layout->space->skeleton_count;
    if (pass->finish.stage)
        pdw_linings_finish(pass);
#pragma omp parallel num_threads(pass->threads)
    {
        PDW_FLUSH_SUBNORMALS();
        const double thread = omp_get_thread_num(), team = omp_get_num_threads();
        if (pass->finish.stage) {
#pragma omp for schedule(static)
            for (int first = 0; first < nodes; first += CHUNK)
                finish_nodes(pass, first, first + CHUNK < nodes ? first + CHUNK : nodes);
        }
        layout->kernels->sweep(pass, batch_at(layout, thread / team), batch_at(layout, (thread + 1) / team),
                               pass->workspaces + omp_get_thread_num() * pdw_kernel_work_size(layout));
        if (pass->start.stage) {
#pragma omp barrier
#pragma omp for schedule(static) nowait
            for (int first = 0; first < nodes; first += CHUNK)
                start_nodes(pass, first, first + CHUNK < nodes ? first + CHUNK : nodes);
        }
    }
    if (pass->start.stage) {
        pdw_linings_start(pass);
        add_skeleton_loads(pass);
    }
}
