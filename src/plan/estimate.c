#include "plan/estimate.h"

#include "acoustics/axis.h"
#include "mesh/lookup.h"
#include "plan/earshot.h"
#include "plan/parts.h"
#include "plan/rays.h"
#include "plan/regions.h"
#include "plan/roughness.h"
#include "problem/digest.h"

#include <complex.h>

/* Factors on the formulas below, from runs against exact and converged ones. */
static const double CORNER_FACTOR = 0.4, NEAR_FACTOR = 0.3;

/* The same for a medium, in 1D and 2D. On pixels of bone, errors add up more than at random. */
static const double MEDIUM_FACTORS[2] = {10, 1.5};

/* Those in 2D are for a sum over many places. One place alone may err this many times more. */
static const double LONE_FACTOR = 3;

/* Where a soft wall cancels the direct wave, a trace is what the medium reflects, however weak that is. From
 * runs with shallow stations: errors count more once the wall favours reflections so many times. They
 * rise as the square of its favour, until they count this share of it; and no more than the last, since the
 * reflections are then all of the trace. */
static const double GHOST_ONSET = 5, GHOST_SHARE = 0.5, MOST_GHOST_GAIN = 16;

/* In a layer's complex coordinates a near field is singular closer to the real axis, along the side. The
 * layer's elements are as wide as those that they grow from. */
static const double LAYER_FACTOR = 50;

/* A point on an axis also drives the finest radial modes, which no order lets die out along it within one
 * element. From runs of orders 6 to 14: the factor on the axis, what is left in the next element, and its
 * rate of decay in each further one. */
static const double AXIS_FACTOR = 4, AXIS_TAIL = 1e-4, TAIL_DECAY = 8;

/* So it is with the modes across a long element. This is left of them where it is three times as long as
 * wide.
 */
static const double LONG_TAIL = 1e-3;

/* What is left of such modes at a gap of so many elements. */
static double tail_at(double gap) {
    return exp(-TAIL_DECAY * fmax(gap - 1, 0));
}

/* A source or a receiver: a box, which may be a point. */
typedef struct {
    double low[2], high[2];
    double feature;        /* the length of its finest detail; 0 if that has no end */
    double gain;           /* on its errors: a velocity is a derivative */
    bool is_line;          /* it is a part of an aperture */
    pdw_sounding sounding; /* at its middle */
} station;

/* What is known of an element by itself. */
typedef struct {
    pdw_roughness rough;
    double near;
    double unheard; /* the least, at its corners and its centre */
    bool holds_station;
    double distances[2]; /* to the middle of the nearest source, and receiver */
    double centre[2];
    double directions[4][2]; /* at each corner, the angles at which its inside begins and ends */
    double logs[4][2];       /* of the compressibility and mu there */
} element_facts;

struct pdw_estimator {
    pdw_pool pool;
    const pdw_plan *plan;
    pdw_roughness_rule rule;
    int counts[2];
    station *stations[2]; /* sources; receivers */
    double *reach;        /* [receiver], work space */
    double ghost_gain;    /* the largest of any pair */
    pdw_index seen;
    int fact_count;
    element_facts *facts;
    pdw_element_errors *elements;
};

static pdw_status add_station(pdw_estimator *e, int role, station s, pdw_error *error) {
    PDW_RESERVE(&e->pool, e->stations[role], e->counts[role] + 1);
    s.sounding = pdw_sound(e->plan, (double[]){(s.low[0] + s.high[0]) / 2, (s.low[1] + s.high[1]) / 2},
                           e->rule.typical);
    e->stations[role][e->counts[role]++] = s;
    return PDW_OK;
}

static double ghost_gain(const station *source, const station *receiver) {
    const double favour = pdw_ghost_favour(&source->sounding, &receiver->sounding);
    return fmin(fmax(fmin(pow(favour / GHOST_ONSET, 2), GHOST_SHARE * favour), 1), MOST_GHOST_GAIN);
}

pdw_status pdw_estimator_create(const pdw_plan *plan, const pdw_spectrum *spectrum, pdw_basis basis,
                                pdw_estimator **estimator, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    pdw_estimator *e;
    PDW_NEW_OBJECT(e);
    *estimator = e;
    e->seen.pool = &e->pool;
    e->plan = plan;
    pdw_roughness_init(spectrum, basis, &e->rule);
    /* An initial field sets the spectrum, and so is resolved everywhere. */
    for (const pdw_drive_site *s = plan->drive.sites; s < plan->drive.sites + plan->drive.site_count; s++)
        PDW_TRY(s->kind == PDW_SITE_INITIAL ? PDW_OK
                                            : add_station(e, 0,
                                                          (station){{s->low[0], s->low[1]},
                                                                    {s->high[0], s->high[1]},
                                                                    s->feature,
                                                                    1,
                                                                    s->kind == PDW_SITE_APERTURE},
                                                          error));
    /* A receiver on an aperture gets a warning: no affordable mesh would carry the kink there. */
    for (const pdw_receiver *r = problem->receivers; r < problem->receivers + problem->receiver_count; r++) {
        station s = {.gain = pdw_drive_touches(plan, r) ? 0 : r->velocity ? 3 * basis.order : 1};
        for (int k = 0, parts = pdw_aperture_parts(&r->aperture, pdw_longest_part(&plan->domain)); k < parts;
             k++) {
            pdw_aperture_box(&r->aperture, r->at, k, parts, s.low, s.high);
            PDW_TRY(add_station(e, 1, s, error));
        }
    }
    PDW_NEW(&e->pool, e->reach, e->counts[1]);
    e->ghost_gain = 1;
    const bool has_ghosts = plan->drive.soft_count && pdw_some_material_varies(problem);
    for (int s = 0; has_ghosts && s < e->counts[0]; s++)
        for (int r = 0; r < e->counts[1]; r++)
            e->ghost_gain = fmax(e->ghost_gain, ghost_gain(&e->stations[0][s], &e->stations[1][r]));
    return PDW_OK;
}

void pdw_estimator_destroy(pdw_estimator **estimator) {
    if (*estimator)
        pdw_pool_clear(&(*estimator)->pool);
    *estimator = NULL;
}

/* The near field */

/* How badly polynomials on a box miss a field that is singular at the station: by r^-(p+1), r being the sum
 * of the semi-axes of the ellipse about a line of the box that passes through the station (Bernstein). Spread
 * nodes are judged by its end, where they are worst. In 1D
 * the field only has a kink there. */
static double singular_miss(const station *s, const double low[2], const double high[2], int dimension,
                            pdw_basis basis) {
    double gaps[2] = {0}, miss = 0;
    for (int d = 0; d < dimension; d++)
        gaps[d] = fmax(s->low[d] - high[d], low[d] - s->high[d]);
    if (dimension == 1)
        return gaps[0] < -1e-9 * (high[0] - low[0]);
    for (int d = 0; d < 2; d++) {
        const double half = (high[d] - low[d]) / 2, x = fmax(1 + gaps[d] / half, 0),
                     y = fmax(gaps[1 - d], 0) / half;
        if (x + y > 40)
            continue;
        const double major = pdw_basis_coordinate(
            basis, (sqrt((x + 1) * (x + 1) + y * y) + sqrt((x - 1) * (x - 1) + y * y)) / 2);
        miss = fmax(miss, pow(major + sqrt(fmax(major * major - 1, 0)), -(basis.order + 1)));
        const double width = high[1 - d] - low[1 - d], excess = half / width - 0.5;
        if (excess > 0 && gaps[1 - d] < width)
            miss = fmax(miss, LONG_TAIL * fmin(excess * excess, 1) * tail_at(gaps[d] / (2 * half)));
    }
    return miss;
}

/* The same, or those modes' share if the box is on the axis and the station in line with it. */
static double station_miss(const pdw_estimator *e, const station *s, const double low[2],
                           const double high[2]) {
    const double miss = singular_miss(s, low, high, e->plan->domain.dimension, e->rule.basis);
    if (!e->plan->problem->mesh.axisymmetric || low[0] > 0 || s->low[0] > high[0])
        return miss;
    const double gap = fmax(s->low[1] - high[1], low[1] - s->high[1]) / (high[1] - low[1]);
    return fmax(miss, AXIS_TAIL * tail_at(gap));
}

/* The same for a source that may be spread out. A Gaussian of deviation s has the Chebyshev term exp(-a)
 * I_m(a) of degree 2 m on an element of size h, where a = (h / 4 s)^2. An element that is smaller than the
 * source holds only a part of it. */
static double source_miss(const pdw_estimator *e, const station *s, const double low[2],
                          const double high[2]) {
    const double miss = station_miss(e, s, low, high), size = fmax(high[0] - low[0], high[1] - low[1]),
                 width = pdw_distance(s->low, s->high);
    if (miss == 0 || width == 0)
        return miss;
    const double a = pow(size / (4 * s->feature), 2), m = (e->rule.basis.order + 1) / 2.0;
    return miss * fmin(pow(size / width, s->is_line ? 1 : 2), 1) *
           (isinf(a) ? 1
            : a > 0  ? exp(m * m / (hypot(m, a) + a) - m * asinh(m / a))
                     : 0);
}

/* A trace errs by the product of what an element misses of the source's field and of the receiver's, or in 1D
 * by the kink that it misses. A receiver on a 2D point source has no right value, so no mesh is asked to give
 * it. */
static void judge_stations(pdw_estimator *e, const pdw_mesh *mesh, int element, element_facts *facts) {
    const int dimension = mesh->dimension;
    const double negligible = 1e-4 * e->plan->tolerance, same = 1e-9 * pdw_distance(mesh->low, mesh->high);
    double low[2], high[2], nearest = 0;
    pdw_element_bounds(mesh, element, element + 1, low, high);
    for (int role = 0; role < 2; role++) {
        double least = INFINITY;
        for (const station *s = e->stations[role]; s < e->stations[role] + e->counts[role]; s++) {
            const double dx = s->sounding.at[0] - facts->centre[0], dy = s->sounding.at[1] - facts->centre[1];
            least = dx * dx + dy * dy < least ? dx * dx + dy * dy : least;
        }
        facts->distances[role] = sqrt(least);
    }
    for (int k = 0; k < e->counts[1]; k++) {
        const station *r = &e->stations[1][k];
        const double miss =
            dimension == 1 ? r->low[0] >= low[0] && r->low[0] <= high[0] : station_miss(e, r, low, high);
        facts->holds_station |= miss > 0.999;
        nearest = fmax(nearest, e->reach[k] = miss * r->gain);
    }
    for (const station *s = e->stations[0]; s < e->stations[0] + e->counts[0]; s++) {
        const double miss = source_miss(e, s, low, high);
        facts->holds_station |= miss > 0.999;
        for (int k = 0; miss * nearest > negligible && k < e->counts[1]; k++)
            if (miss * e->reach[k] > negligible &&
                (dimension == 1 ||
                 pdw_distance(s->low, s->high) + pdw_distance(s->low, e->stations[1][k].low) > same))
                facts->near = fmax(facts->near, miss * e->reach[k] * ghost_gain(s, &e->stations[1][k]));
    }
    bool is_at_layer = false;
    for (int side = 0; side < 4 && dimension == 2; side++)
        is_at_layer |=
            e->plan->domain.has_layer[side] &&
            (side % 2 ? mesh->high[side / 2] - high[side / 2] : low[side / 2] - mesh->low[side / 2]) <= same;
    facts->near *= NEAR_FACTOR * (is_at_layer ? LAYER_FACTOR : 1) *
                   (e->plan->problem->mesh.axisymmetric && low[0] <= 0 ? AXIS_FACTOR : 1);
}

/* Corners */

static bool may_have_corners(const pdw_plan *plan) {
    return plan->domain.dimension == 2 && (plan->problem->mesh.file || pdw_medium_varies(plan->problem));
}

static void describe_corners(const pdw_map *map, const pdw_material *material, int element,
                             element_facts *facts) {
    const double inside = 1 - 2e-6, origin[2] = {0};
    for (int c = 0; c < 4; c++) {
        const double sign[2] = {c & 1 ? 1 : -1, c & 2 ? 1 : -1};
        double at[2], j[4];
        pdw_map_at(map, element, (double[]){inside * sign[0], inside * sign[1]}, origin, at, j);
        pdw_material_at(material, at, facts->logs[c]);
        pdw_map_at(map, element, sign, origin, at, j);
        for (int d = 0; d < 2; d++) {
            facts->logs[c][d] = log(facts->logs[c][d]);
            facts->directions[c][d ^ (sign[0] != sign[1])] = atan2(-sign[d] * j[2 + d], -sign[d] * j[d]);
        }
    }
}

/* Integrals over the angle around a vertex. */
typedef struct {
    double angle, sums[2];                  /* of 1, and of the two logarithms */
    double complex first, second, bends[2]; /* of exp(i a), exp(2 i a), and the logarithms times that */
    bool is_on_axis;
} vertex_moments;

/* The field is singular where the boundary is re-entrant, and where the medium's jumps do not form one
 * straight line: then it has an even harmonic in the angle. A wall mirrors the medium, and an axis the wall
 * too. Returns the strengths, from 0 to 1, for the compressibility and for mu. */
static void singular_strengths(const vertex_moments *v, double strengths[2]) {
    const bool is_inner = v->angle > 2 * M_PI - 1e-3, is_flat = fabs(v->angle - M_PI) < 1e-3;
    for (int k = 0; k < 2; k++) {
        const double complex bend = v->bends[k] - v->sums[k] / v->angle * v->second;
        const double size = is_inner  ? cabs(bend)
                            : is_flat ? 2 * fabs(creal(bend * conj(v->first * v->first))) / 4
                                      : 0;
        strengths[k] = size > 1e-4 ? fmin(size / 2, 1) : 0;
    }
    const double angle = v->is_on_axis && !is_flat ? 2 * v->angle : v->angle;
    if (!is_inner && angle > M_PI + 1e-3)
        strengths[1] = fmin(2 * (angle / M_PI - 1), 1);
}

/* Near a corner of strength s in mu the field is like r^(1 - s/3), and the nodes nearest to it lie h / p^2
 * away. One in the compressibility leaves only r^2 log r. */
static pdw_status judge_corners(pdw_estimator *e, const pdw_mesh *mesh, const int *fact_of,
                                pdw_error *error) {
    PDW_SCRATCH(scratch);
    vertex_moments *vertices;
    PDW_NEW(&scratch, vertices, mesh->vertex_count);
    for (int k = 0; k < 4 * mesh->physical_count; k++) {
        const element_facts *facts = &e->facts[fact_of[k / 4]];
        const double *ends = facts->directions[k % 4], angle = fmod(ends[1] - ends[0] + 2 * M_PI, 2 * M_PI);
        const double complex from = cexp(I * ends[0]), to = cexp(I * ends[1]),
                             second = (to * to - from * from) / (2 * I);
        vertex_moments *v = &vertices[mesh->corners[k]];
        v->is_on_axis = e->plan->problem->mesh.axisymmetric &&
                        pdw_axis_holds(mesh, k / 4, pdw_corner_point(mesh, k / 4, k % 4)[0]);
        v->angle += angle;
        v->first += (to - from) / I;
        v->second += second;
        for (int d = 0; d < 2; d++) {
            v->sums[d] += angle * facts->logs[k % 4][d];
            v->bends[d] += second * facts->logs[k % 4][d];
        }
    }
    for (int k = 0; k < 4 * mesh->physical_count; k++) {
        pdw_element_errors *element = &e->elements[k / 4];
        double s[2];
        singular_strengths(&vertices[mesh->corners[k]], s);
        if (s[0] + s[1] == 0)
            continue;
        const double phase = e->rule.typical * pdw_basis_slope(e->rule.basis, 1) *
                             fmax(element->crossing[0], element->crossing[1]) / pow(e->rule.basis.order, 2);
        const double size =
            CORNER_FACTOR * (s[1] * s[1] * pow(phase, 2 - 2 * s[1] / 3) + s[0] * s[0] * pow(phase, 4));
        element->share[PDW_CORNER_ERROR] += size * size / 4;
    }
    return PDW_OK;
}

/* The medium */

/* How strongly a trace feels a patch one wavelength wide: its square is wavelength R / (r_source r_receiver),
 * R being at most their sum. Waves that have filled the narrow way of the domain may spread no further. About
 * an axis the patch is a ring, all of which a point on the axis hears at once. */
static double sensitivity(const pdw_plan *plan, const element_facts *facts, double wavelength) {
    const pdw_domain *domain = &plan->domain;
    const double width = fmin(domain->high[0] - domain->low[0], domain->high[1] - domain->low[1]);
    return domain->dimension == 1 || plan->problem->mesh.axisymmetric
               ? 1
               : sqrt(fmin(wavelength / fmin(facts->distances[0], width) +
                               wavelength / fmin(facts->distances[1], width),
                           1));
}

/* What is scattered within a wavelength adds up, and what is scattered further apart adds up in squares; but
 * in 1D all lies on one path. An element that is narrow across a wave scatters only its part of a row. */
static pdw_status judge_medium(pdw_estimator *e, const pdw_mesh *mesh, const int *fact_of, pdw_error *error) {
    const double wavelength = 2 * M_PI * e->plan->domain.slowest / e->rule.typical;
    PDW_SCRATCH(scratch);
    pdw_index blocks = {.pool = &scratch};
    double *sums;
    int *block_of;
    PDW_NEW(&scratch, sums, mesh->physical_count);
    PDW_NEW(&scratch, block_of, mesh->physical_count);
    for (int k = 0; k < mesh->physical_count; k++) {
        const element_facts *facts = &e->facts[fact_of[k]];
        const pdw_roughness *rough = &facts->rough;
        const double factor = MEDIUM_FACTORS[mesh->dimension == 2] * pdw_unheard_weight(facts->unheard);
        double parts[2] = {0};
        pdw_key key = {{0}};
        for (int d = 0; d < mesh->dimension; d++) {
            const double width =
                mesh->dimension == 1 ? 1 : fmin(e->rule.typical * rough->crossing[1 - d] / (2 * M_PI), 1);
            parts[d] = factor * (sensitivity(e->plan, facts, wavelength) * width *
                                     (rough->scatter[d] + e->ghost_gain * rough->reflected[d]) +
                                 facts->holds_station * rough->local[d]);
            key.part[d] =
                mesh->dimension == 1 ? 0 : (int)fmin((facts->centre[d] - mesh->low[d]) / wavelength, 1e9);
        }
        if (!(parts[0] + parts[1] > 0))
            continue;
        PDW_TRY(pdw_index_insert(&blocks, key, k, &block_of[k], error));
        sums[block_of[k]] += e->elements[k].share[PDW_MEDIUM_ERROR] = parts[0] + parts[1];
        e->elements[k].along_eta = parts[1] / (parts[0] + parts[1]);
    }
    double squares = 0, fourths = 0;
    for (int k = 0; k < mesh->physical_count; k++) {
        squares += pow(sums[k], 2);
        fourths += pow(sums[k], 4);
    }
    const double doubt = 1 + (mesh->dimension == 2 && fourths > 0
                                  ? (LONE_FACTOR * LONE_FACTOR - 1) * fourths / (squares * squares)
                                  : 0);
    for (int k = 0; k < mesh->physical_count; k++)
        e->elements[k].share[PDW_MEDIUM_ERROR] *= doubt * sums[block_of[k]];
    return PDW_OK;
}

/* All elements */

static pdw_status find_facts(pdw_estimator *e, const pdw_model *model, int *fact_of, pdw_error *error) {
    const pdw_mesh *mesh = model->mesh;
    const pdw_map map = pdw_map_of(mesh);
    pdw_mesh_sampler sampler;
    pdw_mesh_sampler_init(mesh, e->rule.count, e->rule.points, &sampler);
    for (int element = 0; element < mesh->physical_count; element++) {
        pdw_digest digest = 0;
        pdw_digest_numbers(&digest, 2 * (size_t)pdw_element_size(mesh), pdw_element_points(mesh, element)[0]);
        PDW_TRY(pdw_index_insert(&e->seen, (pdw_key){{(int)digest, (int)(digest >> 32)}}, e->fact_count,
                                 &fact_of[element], error));
        if (fact_of[element] < e->fact_count)
            continue;
        PDW_RESERVE(&e->pool, e->facts, e->fact_count + 1);
        element_facts *facts = &e->facts[e->fact_count++];
        const pdw_material *material = &model->media[model->medium_of_label[mesh->labels[element]]];
        double jacobian[4];
        pdw_map_at(&map, element, (double[2]){0}, (pdw_point){0}, facts->centre, jacobian);
        facts->rough = pdw_roughness_of(&e->rule, material, mesh, &sampler, element);
        facts->unheard = pdw_unheard_at(e->plan, facts->centre);
        for (int c = 0; c < 1 << mesh->dimension; c++)
            facts->unheard =
                fmin(facts->unheard, pdw_unheard_at(e->plan, pdw_corner_point(mesh, element, c)));
        judge_stations(e, mesh, element, facts);
        if (may_have_corners(e->plan))
            describe_corners(&map, material, element, facts);
    }
    return PDW_OK;
}

/* In a domain with no way out, waves pass every element again and again. */
static double passes(const pdw_plan *plan) {
    const pdw_problem *problem = plan->problem;
    bool is_open = problem->pml.enabled;
    for (int k = 0; k < problem->wall_count; k++)
        is_open |= problem->walls[k].kind == PDW_WALL_ABSORBING;
    const double path = plan->domain.slowest * (problem->time.end - plan->drive.onset);
    return is_open ? 1 : fmax(path / pdw_distance(plan->domain.low, plan->domain.high), 1);
}

pdw_status pdw_estimate(pdw_estimator *e, const pdw_mesh *mesh, pdw_mesh_errors *errors, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_model model = {.mesh = mesh};
    int *fact_of;
    PDW_NEW(&scratch, fact_of, mesh->physical_count);
    PDW_TRY(pdw_bind_media(&scratch, e->plan->problem, &model, error));
    PDW_TRY(find_facts(e, &model, fact_of, error));
    PDW_RESERVE(&e->pool, e->elements, mesh->physical_count);
    *errors = (pdw_mesh_errors){.elements = e->elements};
    for (int k = 0; k < mesh->physical_count; k++) {
        const element_facts *facts = &e->facts[fact_of[k]];
        e->elements[k] = (pdw_element_errors){{facts->rough.crossing[0], facts->rough.crossing[1]},
                                              {facts->centre[0], facts->centre[1]},
                                              {[PDW_NEAR_ERROR] = facts->near * facts->near}};
        e->elements[k].longest = fmax(facts->rough.crossing[0], facts->rough.crossing[1]) /
                                 pdw_unheard_stretch(pdw_unheard_at(e->plan, facts->centre));
    }
    if (!(e->rule.typical > 0))
        return PDW_OK;
    PDW_TRY(judge_medium(e, mesh, fact_of, error));
    PDW_TRY(may_have_corners(e->plan) ? judge_corners(e, mesh, fact_of, error) : PDW_OK);
    for (int kind = 0; kind < PDW_LOCAL_ERRORS; kind++) {
        const double factor = kind == PDW_NEAR_ERROR ? 1 : pow(passes(e->plan), 2);
        double sum = 0;
        int *worst = &errors->worst[kind];
        for (int k = 0; k < mesh->physical_count; k++) {
            sum += e->elements[k].share[kind] *= factor;
            *worst = e->elements[k].share[kind] > e->elements[*worst].share[kind] ? k : *worst;
        }
        /* Each pair of a source and a receiver is a trace of its own, so these do not add up. */
        errors->total[kind] = sqrt(kind == PDW_NEAR_ERROR ? e->elements[*worst].share[kind] : sum);
    }
    return PDW_OK;
}
