/* What pictures say and mark, beside the field. */
#include "output/results/writer.h"

#include <string.h>

enum { MOST_PATCHES = 64, MOST_ARROWS = 64 };

bool pdw_is_fluid(const pdw_problem *problem) {
    bool all = !problem->system;
    for (int k = 0; k < problem->material_count; k++)
        all &= problem->materials[k].as_fluid;
    return all;
}

const char *pdw_quantity_name(const pdw_problem *problem) {
    if (pdw_is_fluid(problem))
        return problem->output.scattered ? "scattered pressure" : "pressure";
    return problem->system ? "x" : problem->output.scattered ? "scattered u" : "u";
}

typedef struct {
    pdw_pool *pool;
    int stroke_count, star_count;
    pdw_stroke *strokes;
    double (*stars)[2];
} marks;

static pdw_status add_stroke(marks *m, pdw_stroke stroke, double (**points)[2], pdw_error *error) {
    PDW_NEW(m->pool, *points, stroke.count);
    PDW_RESERVE(m->pool, m->strokes, m->stroke_count + 1);
    stroke.points = **points;
    m->strokes[m->stroke_count++] = stroke;
    return PDW_OK;
}

static pdw_status add_aperture(marks *m, bool is_source, const pdw_aperture *aperture, const double middle[2],
                               pdw_error *error) {
    const int count = 2 + (int)(12 * aperture->length * fabs(aperture->curvature));
    double(*points)[2], tangent[2];
    PDW_TRY(add_stroke(m, (pdw_stroke){is_source ? PDW_STROKE_SOURCE : PDW_STROKE_RECEIVER, count}, &points,
                       error));
    for (int k = 0; k < count; k++)
        pdw_aperture_at(aperture, middle, aperture->length * (k / (count - 1.0) - 0.5), points[k], tangent);
    return PDW_OK;
}

static pdw_status add_sources(marks *m, const pdw_shot *shot, pdw_error *error) {
    for (const pdw_source *source = shot->sources; source < shot->sources + shot->source_count; source++) {
        if (source->aperture.length > 0) {
            PDW_TRY(add_aperture(m, true, &source->aperture, source->at, error));
        } else if (source->kind == PDW_SOURCE_POINT) {
            PDW_RESERVE(m->pool, m->stars, m->star_count + 1);
            memcpy(m->stars[m->star_count++], source->at, sizeof source->at);
        }
    }
    return PDW_OK;
}

/* It starts near the edge at which the wave enters, and points through the middle of the mesh. */
static pdw_status add_arrow(marks *m, const pdw_mesh *mesh, const double direction[2], pdw_error *error) {
    static const double shape[5][2] = {{-0.95, 0}, {-0.7, 0}, {-0.76, 0.04}, {-0.7, 0}, {-0.76, -0.04}};
    const double half[2] = {(mesh->high[0] - mesh->low[0]) / 2, (mesh->high[1] - mesh->low[1]) / 2},
                 reach = fmin(half[0] / fabs(direction[0]), half[1] / fabs(direction[1]));
    double(*points)[2];
    PDW_TRY(add_stroke(m, (pdw_stroke){PDW_STROKE_SOURCE, 5}, &points, error));
    for (int k = 0; k < 5; k++)
        for (int d = 0; d < 2; d++)
            points[k][d] =
                mesh->low[d] + half[d] +
                reach * (shape[k][0] * direction[d] + shape[k][1] * (d ? direction[0] : -direction[1]));
    return PDW_OK;
}

static pdw_status add_spread_drives(marks *m, const pdw_plan *plan, pdw_error *error) {
    const pdw_drive *drive = &plan->drive;
    int patches = 0;
    for (const pdw_drive_site *site = drive->sites; site < drive->sites + drive->site_count; site++) {
        if (site->kind == PDW_SITE_POINT || site->kind == PDW_SITE_APERTURE ||
            (site->feature == 0 && plan->mesh->dimension == 2) || patches++ >= MOST_PATCHES)
            continue;
        double(*points)[2];
        PDW_TRY(add_stroke(m,
                           (pdw_stroke){site->kind == PDW_SITE_WALL && (site->low[0] == site->high[0] ||
                                                                        site->low[1] == site->high[1])
                                            ? PDW_STROKE_SOURCE
                                            : PDW_STROKE_PATCH,
                                        5},
                           &points, error));
        for (int k = 0; k < 5; k++)
            for (int d = 0; d < 2; d++)
                points[k][d] = (k + 1 - d) & 2 ? site->high[d] : site->low[d];
    }
    for (int k = 0; plan->mesh->dimension == 2 && k < plan->problem->shot_count && k < MOST_ARROWS; k++)
        if (plan->problem->shots[k].incident)
            PDW_TRY(add_arrow(m, plan->mesh, plan->problem->shots[k].incident->direction, error));
    return PDW_OK;
}

pdw_status pdw_shot_style(pdw_pool *pool, const pdw_writer *writer, int shot, pdw_picture_style *style,
                          pdw_error *error) {
    const pdw_problem *problem = writer->solution->problem;
    marks m = {pool};
    double *receivers;
    PDW_NEW(pool, receivers, 2 * problem->receiver_count);
    PDW_TRY(shot == PDW_ALL_SHOTS ? add_spread_drives(&m, writer->solution->plan, error) : PDW_OK);
    for (int k = 0; k < problem->shot_count; k++)
        PDW_TRY(shot == k || shot == PDW_ALL_SHOTS ? add_sources(&m, &problem->shots[k], error) : PDW_OK);
    for (int k = 0; k < problem->receiver_count; k++) {
        const pdw_receiver *receiver = &problem->receivers[k];
        memcpy(receivers + 2 * k, receiver->at, sizeof receiver->at);
        PDW_TRY(receiver->aperture.length > 0
                    ? add_aperture(&m, false, &receiver->aperture, receiver->at, error)
                    : PDW_OK);
    }
    *style = (pdw_picture_style){.quantity = pdw_quantity_name(problem),
                                 .source_count = m.star_count,
                                 .sources = (double *)m.stars,
                                 .receiver_count = problem->receiver_count,
                                 .receivers = receivers,
                                 .axisymmetric = problem->mesh.axisymmetric,
                                 .stroke_count = m.stroke_count,
                                 .strokes = m.strokes,
                                 .outlines = writer->medium ? pdw_medium_outlines(writer->medium) : NULL,
                                 .decibel_range = problem->output.decibel_range};
    return PDW_OK;
}
