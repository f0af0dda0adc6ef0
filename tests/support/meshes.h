/* Checks that hold for every mesh, worked out independently of the code that builds it. */
#ifndef TESTS_SUPPORT_MESHES_H
#define TESTS_SUPPORT_MESHES_H

#include "mesh/mesh.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name being declared
#define SCOPED_MESH(name) PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *name = NULL

/* The mesh in a file, which must open, and be sound; a .geo is curved to `degree`. With `warning` NULL there
 * must be no warning, and otherwise one with that text. */
pdw_mesh *open_mesh(const char *path, int degree, const char *warning);

/* The file must be refused as bad input, with this text in the message. */
void assert_mesh_refused(const char *path, const char *cause);

/* Jacobians are positive, vertices are numbered without gaps, neighbours agree on the curve between them, and
 * each side has a neighbour, an outside face or a periodic partner, and only one of these. */
void assert_sound_mesh(const pdw_mesh *mesh);

/* The summed chords of the faces in a named boundary (in 1D, their number). */
double boundary_length(const pdw_mesh *mesh, const char *name);

/* How many physical elements are in a named region. */
int region_size(const pdw_mesh *mesh, const char *name);

/* The distance from (x, y) to the place at which pdw_mesh_locate finds it; infinite if it does not. */
double location_miss(const pdw_mesh *mesh, double x, double y);

#endif
