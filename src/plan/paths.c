#include "plan/paths.h"

#include "mesh/element.h"
#include "plan/parts.h"
#include "plan/rays.h"
#include "plan/regions.h"
#include "problem/lining.h"

#include <math.h>

enum { DUCT_IMAGES = 8, TRAITS = PDW_MOST_PAIRS / 4 };

/* In a medium that varies, refraction can turn this share of a wave's power along the layer. */
static const double REFRACTED = 0.1;

typedef struct {
    double at[2];
    double blur; /* 0 for a point; else it stands for a region, whose field has no detail finer than this */
} spot;

typedef struct {
    double low[2], high[2];
} region;

typedef struct {
    const pdw_domain *domain;
    double wavelength, least, range; /* no wave travels farther than the range */
    double travel;    /* the time that a wave has for its way, if two of its periods are to be recorded */
    double frequency; /* the typical one, angular */
    bool is_soft[4], is_axisymmetric, has_lining;
    int inner_walls[4]; /* how many run into each side between its ends; a plate has two */
    region walls;
    int receiver_count;
    spot *receivers;
    struct {
        double score;
        spot source, receiver;
    } worst[PDW_MOST_PAIRS];
} scene;

static void include(region *r, const double at[2]) {
    for (int d = 0; d < 2; d++) {
        r->low[d] = fmin(r->low[d], at[d]);
        r->high[d] = fmax(r->high[d], at[d]);
    }
}

static bool is_same(const spot *one, const spot *other) {
    return one->at[0] == other->at[0] && one->at[1] == other->at[1] && one->blur == other->blur;
}

static double distance_to(const pdw_domain *domain, int side, const spot *s) {
    const double distance =
        side % 2 ? domain->high[side / 2] - s->at[side / 2] : s->at[side / 2] - domain->low[side / 2];
    return distance > 0 ? distance : 0;
}

static bool touches(const scene *s, const region *r, int side) {
    const int d = side / 2;
    return (side % 2 ? s->domain->high[d] - r->high[d] : r->low[d] - s->domain->low[d]) < s->least;
}

/* What lies against a flank without a layer only narrows the duct that this flank makes. */
static void add_walls(scene *s, region r, int count) {
    include(&s->walls, r.low);
    include(&s->walls, r.high);
    for (int side = 0; side < 4; side++) {
        bool is_inner = touches(s, &r, side);
        for (int k = 0, flank = 2 - side / 2 * 2; k < 2; k++, flank++)
            is_inner &= s->domain->has_layer[flank] || !touches(s, &r, flank);
        s->inner_walls[side] += is_inner * count;
    }
}

/* Where the walls lie, and which sides are soft. */
static pdw_status find_walls(pdw_pool *pool, const pdw_plan *plan, scene *s, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *box = NULL;
    if (!problem->mesh.file)
        PDW_TRY(pdw_sketch_box(problem, s->domain->low, s->domain->high, (int[]){1, 1}, &box, error));
    const pdw_mesh *mesh = box ? box : plan->mesh;
    pdw_model model = {.mesh = mesh};
    PDW_TRY(pdw_bind_walls(pool, problem, NULL, &model, error));
    s->walls = (region){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (int f = 0; f < mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f];
        const int wall = model.wall_of_face[f], side = pdw_mesh_facing(mesh, face);
        if (wall < 0 || face->element >= mesh->physical_count ||
            (s->domain->has_layer[side] && pdw_mesh_lies_on(mesh, face, side)))
            continue;
        for (int end = 0; end < 2; end++) {
            const double *at = pdw_face_end(mesh, face, end);
            add_walls(s, (region){{at[0], at[1]}, {at[0], at[1]}}, 1);
        }
        if (problem->walls[wall].kind == PDW_WALL_DIRICHLET && face->kind == PDW_FACE_BOUNDARY)
            s->is_soft[side] = !s->domain->has_layer[side];
    }
    for (int k = 0; k < problem->mesh.shape_count; k++) {
        region hole;
        if (problem->mesh.shapes[k].is_hole &&
            pdw_shape_clip(problem, &problem->mesh.shapes[k], hole.low, hole.high))
            add_walls(s, hole, 2);
    }
    for (int k = 0; k < problem->wall_count; k++)
        s->has_lining |= pdw_lining_of(&problem->walls[k].impedance) != NULL;
    return PDW_OK;
}

/* Keeps, for each side, the pairs whose echo is the most grazing, the nearest, the most nearly head-on while
 * as strong as the direct wave, and the strongest beside a direct wave that a ghost cancels, or where the
 * layer focuses it on the axis. */
static void add_source(scene *s, spot source) {
    for (const spot *r = s->receivers; r < s->receivers + s->receiver_count; r++) {
        const double x = source.at[0] - r->at[0], y = source.at[1] - r->at[1], direct = x * x + y * y,
                     blur = source.blur + r->blur + s->least;
        for (int side = 0; side < 4; side++) {
            const double across = distance_to(s->domain, side, &source) + distance_to(s->domain, side, r),
                         along = side < 2 ? y : x, echo = along * along + across * across + blur * blur,
                         deep = across + s->wavelength;
            if (!s->domain->has_layer[side] || along * along + across * across > s->range * s->range)
                continue;
            const double focus =
                s->is_axisymmetric && side == PDW_RIGHT
                    ? 1 / ((s->wavelength + 20 * source.at[0]) * (s->wavelength + 20 * r->at[0]))
                    : 1;
            const double inverse = 1 / echo, strong = direct * inverse,
                         scores[TRAITS] = {echo / (deep * deep), inverse, strong * across * across * inverse,
                                           strong * direct * focus};
            for (int k = 0; k < TRAITS; k++)
                if (scores[k] > s->worst[side * TRAITS + k].score) {
                    s->worst[side * TRAITS + k].score = scores[k];
                    s->worst[side * TRAITS + k].source = source;
                    s->worst[side * TRAITS + k].receiver = *r;
                }
        }
    }
}

/* The k-th of the region's corners, mid-sides and centre. */
static spot spot_of(const scene *s, const region *r, int k) {
    return (spot){{r->low[0] + (r->high[0] - r->low[0]) * (k % 3) / 2,
                   r->low[1] + (r->high[1] - r->low[1]) * (k - k % 3) / 6},
                  fmin(s->wavelength, fmin(pdw_extent(s->domain, 0), pdw_extent(s->domain, 1))) / 2};
}

static void add_region(scene *s, region r) {
    for (int k = 0; k < 9 && r.low[0] <= r.high[0]; k++)
        add_source(s, spot_of(s, &r, k));
}

static spot middle_of(const double low[2], const double high[2]) {
    return (spot){{(low[0] + high[0]) / 2, (low[1] + high[1]) / 2}, 0};
}

/* A site reaches to where its drive is negligible; its middle half stands for it, unless the domain cuts it.
 */
static void add_site(scene *s, const pdw_drive_site *site) {
    if (site->kind == PDW_SITE_POINT || site->kind == PDW_SITE_APERTURE) {
        add_source(s, middle_of(site->low, site->high));
        return;
    }
    region core;
    for (int d = 0; d < 2; d++) {
        const double quarter = (site->high[d] - site->low[d]) / 4;
        core.low[d] = site->low[d] + (site->low[d] > s->domain->low[d]) * quarter;
        core.high[d] = site->high[d] - (site->high[d] < s->domain->high[d]) * quarter;
    }
    add_region(s, core);
}

/* The layers see only what is scattered from a plane wave: by the walls, or by the medium, which is taken to
 * vary in the middle half of the domain. */
static void add_scatterers(scene *s, region all) {
    add_region(s, s->walls);
    for (int d = 0; d < 2; d++) {
        all.low[d] += pdw_extent(s->domain, d) / 4;
        all.high[d] -= pdw_extent(s->domain, d) / 4;
    }
    add_region(s, all);
}

static void add_echo(const scene *s, pdw_pair *pair, pdw_path path) {
    if (hypot(path.along, path.across) < s->range && pair->count < PDW_MOST_PATHS)
        pair->echoes[pair->count++] = path;
}

/* The distances of both ends from a side. */
static void heights(const scene *s, int side, const spot ends[2], double height[2]) {
    for (int k = 0; k < 2; k++)
        height[k] = distance_to(s->domain, side, &ends[k]) + ends[k].blur + s->least;
}

/* The lag by way of a side, or 0 unless that is soft. */
static double ghost_lag(const scene *s, int side, const spot ends[2], double length) {
    double height[2];
    heights(s, side, ends, height);
    return s->is_soft[side] ? pdw_ghost_lag(length, height[0], height[1]) : 0;
}

/* A ray from a slower medium grazes the fastest once it has gone the critical distance along the layer. It
 * runs beside the layer for the rest of the way, and spreads as over the whole. */
static pdw_path refracted(const pdw_domain *domain, int side, const spot ends[2], pdw_path path) {
    const double length = hypot(path.along, path.across),
                 critical = path.across * fmin(pdw_critical_slope(domain, side, ends[0].at),
                                               pdw_critical_slope(domain, side, ends[1].at));
    path.across *= fmax(1 - path.along / critical, 0);
    path.along = fmax(path.along - critical, fmin(path.along, critical / 2));
    path.share *= REFRACTED * hypot(path.along, path.across) / length;
    return path;
}

static void add_side(const scene *s, int side, const spot ends[2], pdw_pair *pair) {
    const pdw_domain *domain = s->domain;
    const int along = 1 - side / 2, flank = 2 * along;
    const double blur = ends[0].blur + ends[1].blur + s->least;
    pdw_path path = {.along = fabs(ends[0].at[along] - ends[1].at[along]),
                     .across = distance_to(domain, side, &ends[0]) + distance_to(domain, side, &ends[1]),
                     .share = 1,
                     .radii = {ends[0].at[0], ends[1].at[0]},
                     .is_radial = s->is_axisymmetric && side == PDW_RIGHT};
    path.along = fmax(path.along, sqrt(fmax(blur * blur - path.across * path.across, 0)));
    const double length = hypot(path.along, path.across);
    for (int k = 0; k < 2; k++) {
        double height[2];
        heights(s, side ^ 1, ends, height);
        path.lags[k] = s->is_soft[side ^ 1] ? 2 * height[k] : ghost_lag(s, flank + k, ends, length);
    }
    path.share = domain->has_layer[side ^ 1] || s->is_soft[side ^ 1] ? 1 : 2;
    add_echo(s, pair, path);
    if (domain->fastest > 1.01 * domain->slowest)
        add_echo(s, pair, refracted(domain, side, ends, path));
    pdw_path image = path;
    for (int wall = flank; wall < flank + 2; wall++) {
        image.along = fmax(distance_to(domain, wall, &ends[0]) + distance_to(domain, wall, &ends[1]), blur);
        image.is_turned = wall == PDW_RIGHT;
        if (!domain->has_layer[wall])
            add_echo(s, pair, image);
    }
    const int closed_flanks = !domain->has_layer[flank] + !domain->has_layer[flank + 1];
    if (closed_flanks + s->inner_walls[side] / 2 < 2)
        return;
    /* One soft wall halves the first cut-off, and a wall with mass may put it anywhere. */
    const double width = pdw_extent(domain, along);
    image.duct = s->has_lining ? INFINITY : s->is_soft[flank] != s->is_soft[flank + 1] ? 2 * width : width;
    /* Between two walls there are two images in each width, out to the range. Each path stands for those
     * between it and the next. */
    image.along = 0.999 * sqrt(fmax(s->range * s->range - path.across * path.across, 0));
    const double ratio = fmax(pow(image.along / width, 1.0 / DUCT_IMAGES), 1.5);
    for (int k = 0; k < DUCT_IMAGES && image.along > width; k++) {
        image.share = 2 * image.along * (1 - 1 / ratio) / width;
        add_echo(s, pair, image);
        image.along /= ratio;
    }
}

/* Waves that are turned back to a soft side meet it at a slant, so from there on its ghost weakens a trace no
 * further. */
static double direct_lag(const scene *s, int side, const spot ends[2], double length) {
    double turned = 0;
    for (int k = 0; k < 2 && s->is_soft[side]; k++)
        turned =
            fmax(turned, pdw_turning_distance(s->domain, side, ends[k].at, s->frequency, length / s->travel));
    return ghost_lag(s, side, ends, fmin(length, turned));
}

static void add_pair(const scene *s, const spot ends[2], pdw_paths *paths) {
    pdw_pair *pair = &paths->pairs[paths->count];
    const double length = fmax(hypot(ends[0].at[0] - ends[1].at[0], ends[0].at[1] - ends[1].at[1]),
                               ends[0].blur + ends[1].blur + s->least);
    *pair = (pdw_pair){.direct = {.along = length, .share = 1, .radii = {ends[0].at[0], ends[1].at[0]}}};
    for (int side = 0; side < 4; side++) {
        const double lag = direct_lag(s, side, ends, length);
        double *least = &pair->direct.lags[side / 2];
        *least = lag > 0 && (*least == 0 || lag < *least) ? lag : *least;
        if (s->domain->has_layer[side])
            add_side(s, side, ends, pair);
    }
    paths->count++;
}

pdw_status pdw_find_paths(const pdw_plan *plan, double wavelength, double least, pdw_paths *paths,
                          pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const pdw_domain *domain = &plan->domain;
    const region all = {{domain->low[0], domain->low[1]}, {domain->high[0], domain->high[1]}};
    scene s = {.domain = domain,
               .wavelength = wavelength,
               .least = least,
               .travel =
                   fmax(problem->time.end - plan->drive.onset - 4 * M_PI / plan->drive.spectrum.typical, 0),
               .frequency = plan->drive.spectrum.typical,
               .is_axisymmetric = problem->mesh.axisymmetric,
               .range = domain->fastest * problem->time.end};
    PDW_SCRATCH(scratch);
    PDW_TRY(find_walls(&scratch, plan, &s, error));
    PDW_NEW(&scratch, s.receivers, 9);
    for (const pdw_receiver *r = problem->receivers; r < problem->receivers + problem->receiver_count; r++)
        for (int k = 0, parts = pdw_aperture_parts(&r->aperture, pdw_longest_part(domain)); k < parts; k++) {
            region box;
            pdw_aperture_box(&r->aperture, r->at, k, parts, box.low, box.high);
            PDW_RESERVE(&scratch, s.receivers, s.receiver_count + 1 + 9);
            s.receivers[s.receiver_count++] = middle_of(box.low, box.high);
        }
    if (!s.receiver_count || pdw_output_wants_fields(&problem->output) || problem->shots->has_exact)
        for (int k = 0; k < 9; k++)
            s.receivers[s.receiver_count++] = spot_of(&s, &all, k);
    for (int k = 0; k < plan->drive.site_count; k++)
        add_site(&s, &plan->drive.sites[k]);
    if (pdw_has_plane_wave(problem))
        add_scatterers(&s, all);

    paths->count = 0;
    for (int k = 0; k < PDW_MOST_PAIRS; k++) {
        const spot ends[2] = {s.worst[k].source, s.worst[k].receiver};
        bool is_new = s.worst[k].score > 0;
        for (int j = 0; j < k; j++)
            is_new &= !(s.worst[j].score > 0 && is_same(&s.worst[j].source, &ends[0]) &&
                        is_same(&s.worst[j].receiver, &ends[1]));
        if (is_new)
            add_pair(&s, ends, paths);
    }
    return PDW_OK;
}
