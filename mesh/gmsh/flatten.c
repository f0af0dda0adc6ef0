/* From Gmsh's three coordinates to our one or two. */
#include "mesh/gmsh/msh.h"

#include <string.h>

typedef double vector[3];

/* The line or plane through `origin` along the first `rank` of these orthonormal axes. */
typedef struct {
    const double *origin;
    int rank;
    vector axes[3];
} frame;

static double dot(const vector a, const vector b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Takes from v its parts along the frame's axes, and returns the length of the rest. */
static double reject(const frame *f, vector v) {
    for (int a = 0; a < f->rank; a++) {
        const double along = dot(v, f->axes[a]);
        for (int i = 0; i < 3; i++)
            v[i] -= along * f->axes[a][i];
    }
    return sqrt(dot(v, v));
}

static void add_axis(frame *f, const vector v, double length) {
    for (int i = 0; i < 3; i++)
        f->axes[f->rank][i] = v[i] / length;
    f->rank++;
}

/* The longest way from the frame to a node in use, and its length. */
static double farthest_node(const pdw_msh *msh, const bool *used, const frame *f, vector way) {
    double most = 0;
    for (int n = 0; n < msh->node_count; n++) {
        const double *x = msh->nodes[n];
        vector v = {x[0] - f->origin[0], x[1] - f->origin[1], x[2] - f->origin[2]};
        const double distance = used[n] ? reject(f, v) : 0;
        if (distance > most) {
            most = distance;
            memcpy(way, v, sizeof v);
        }
    }
    return most;
}

/* The same line or plane, with the shadows of x, y and z on it as axes, in this order of choice. */
static frame align(const frame *fitted) {
    frame aligned = {.origin = fitted->origin};
    for (int i = 0; i < 3 && aligned.rank < fitted->rank; i++) {
        vector shadow = {0};
        for (int a = 0; a < fitted->rank; a++)
            for (int k = 0; k < 3; k++)
                shadow[k] += fitted->axes[a][i] * fitted->axes[a][k];
        const double length = reject(&aligned, shadow);
        if (length > 1e-3)
            add_axis(&aligned, shadow, length);
    }
    for (int a = 0; a < aligned.rank; a++) /* an axis that is x, y or z but for noise keeps its coordinates */
        for (int i = 0; i < 3; i++)
            if (fabs(aligned.axes[a][i] - round(aligned.axes[a][i])) < 1e-7)
                aligned.axes[a][i] = round(aligned.axes[a][i]) + 0.0;
    return aligned;
}

/* Marks the nodes of the elements of full dimension, and returns one of them. */
static const double *mark_nodes(const pdw_msh *msh, bool *used) {
    int node = 0;
    for (const pdw_msh_element *e = msh->elements; e < msh->elements + msh->element_count; e++)
        for (int n = 0;
             n < msh->shapes[e->type].node_count && msh->shapes[e->type].dimension == msh->dimension; n++) {
            node = msh->element_nodes[e->first_node + n];
            used[node] = true;
        }
    return msh->nodes[node];
}

pdw_status pdw_msh_flatten(pdw_msh *msh, pdw_warnings *warnings, pdw_error *error) {
    PDW_SCRATCH(scratch);
    bool *used;
    PDW_NEW(&scratch, used, msh->node_count);
    frame fitted = {.origin = mark_nodes(msh, used)};
    vector way = {0};
    const double size = farthest_node(msh, used, &fitted, way);
    double distance = size;
    while (fitted.rank < msh->dimension && distance > 0) {
        add_axis(&fitted, way, distance);
        distance = farthest_node(msh, used, &fitted, way);
    }
    const bool flat = distance <= 1e-6 * size + 1e-14 * sqrt(dot(fitted.origin, fitted.origin));
    if (msh->dimension == 1 && (msh->has_surfaces || !flat))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: only curves were saved, no surface elements. Once there is a physical "
                         "group, Gmsh saves only what is in one: add a Physical Surface, and mesh in 2D "
                         "(a 1D mesh must be straight)",
                         msh->name);
    if (!flat)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: this is a surface in 3D (a node is %.3g off its plane); only flat "
                         "meshes can be used",
                         msh->name, distance);
    const frame f = align(&fitted);
    const double *x = f.axes[0], *y = f.axes[1];
    if (f.rank == 1 && x[0] != 1)
        pdw_warn(warnings,
                 "%s: the mesh does not run along x; the direction (%.6g, %.6g, %.6g) is taken as x",
                 msh->name, x[0], x[1], x[2]);
    if (f.rank == 2 && (x[0] != 1 || y[1] != 1))
        pdw_warn(warnings,
                 "%s: the mesh is not parallel to the plane of x and y; the direction (%.6g, %.6g, %.6g) "
                 "is taken as x, and (%.6g, %.6g, %.6g) as y",
                 msh->name, x[0], x[1], x[2], y[0], y[1], y[2]);
    for (int n = 0; n < msh->node_count; n++) {
        const vector turned = {dot(msh->nodes[n], x), dot(msh->nodes[n], y)};
        memcpy(msh->nodes[n], turned, sizeof turned);
    }
    return PDW_OK;
}
