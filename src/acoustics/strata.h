/* The flat layers, and the flat wall under them, that run into the open sides of a mesh. A plane wave meets
 * them along the depth z = sign (x or y), which rises from the side that it enters by. */
#ifndef PDW_ACOUSTICS_STRATA_H
#define PDW_ACOUSTICS_STRATA_H

#include "acoustics/space.h"
#include "problem/shot.h"

/* A range of depths in which the medium is smooth. */
typedef struct {
    double from, to;
    const pdw_material *material;
} pdw_stratum;

/* Without the relaxation; `quality` is 0 if there is no loss. */
typedef struct {
    double compressibility, mu, quality;
    const pdw_material *material;
} pdw_stratum_medium;

typedef enum {
    PDW_STRATA_NONE,      /* the plane wave itself enters everywhere, rightly or with a warning */
    PDW_STRATA_ONE_SIDED, /* as in a duct, the side that it enters by is joined to no other open one */
    PDW_STRATA_FLAT       /* the rest of the struct is set */
} pdw_strata_kind;

typedef struct {
    pdw_strata_kind kind;
    pdw_stratum_medium entry; /* of the first open part that the wave meets */
    int axis;
    double sign, top; /* the second is the depth of the side that the wave enters by */
    double across;    /* the other coordinate, of the open side along which the media are read */
    int count;
    pdw_stratum *items;   /* adjoining, by rising depth; the media go on unchanged beyond the ends, */
    const pdw_wall *wall; /* unless this ends the last */
    double impedance;     /* of that wall, if it has one */
} pdw_strata;

/* The space must be a whole one. */
pdw_status pdw_strata_find(pdw_pool *pool, const pdw_space *space, const pdw_plane_wave *wave,
                           pdw_strata *strata, pdw_error *error);

/* At a depth within a stratum, or else at its nearer end. */
pdw_stratum_medium pdw_stratum_at(const pdw_strata *strata, const pdw_stratum *stratum, double depth);

/* The last of `count` adjoining strata that starts at or before a depth; or the first. */
int pdw_stratum_holding(int count, const pdw_stratum *items, double depth);

#endif
