/* The steps of pdw_survey_create, in their order, and what they share. */
#ifndef PDW_ACOUSTICS_SURVEY_BUILD_H
#define PDW_ACOUSTICS_SURVEY_BUILD_H

#include "acoustics/space/build.h"
#include "acoustics/survey.h"

/* Lays functions over the regions of a space: its elements, or the sides of those of the whole space. */
typedef struct {
    pdw_survey *survey; /* NULL if it only reads values */
    const pdw_space *space;
    pdw_warnings *warnings;
    pdw_quadrature *quadrature; /* on the whole space */
    pdw_geometry geometry;
    /* The region at hand: its element in the whole mesh, and its nodes' points and weights. */
    int element, side, size;
    int points[PDW_MAX_ELEMENT_NODES];
    double weights[PDW_MAX_ELEMENT_NODES];
    bool is_fixed[PDW_MAX_ELEMENT_NODES]; /* if a user sets it, that node's value need not be finite */
} pdw_spreader;

pdw_status pdw_spreader_create(pdw_pool *pool, const pdw_space *space, pdw_spreader **created,
                               pdw_error *error);
void pdw_spreader_visit(pdw_spreader *s, int element, int side);

/* A function as a factor, with its amount: on the faces of a wall or, collectively, on the first
 * `count` elements of the space. */
pdw_factor pdw_spreader_on_wall(pdw_spreader *s, const pdw_function *function, int wall);
pdw_factor pdw_spreader_on_elements(pdw_spreader *s, const pdw_function *function, int count);

/* values[node] weights[node] = the integral of the factor times the node's basis function. They are its plain
 * values where the nodes resolve it, which *is_resolved (may be NULL) tells. */
pdw_status pdw_spreader_values(pdw_spreader *s, const pdw_factor *factor, double *values, bool *is_resolved,
                               pdw_error *error);

/* On a side, when the factor is strongest there: by how much its values at the nodes miss its lowest moments,
 * which are what radiates; and the integral of its size. Both are 0 if it is not finite between the nodes. */
void pdw_spreader_try_sampling(pdw_spreader *s, pdw_factor factor, double *miss, double *size);

/* For a shape, and a rest that varies in space and time: adds a signal for each point of a rule that
 * integrates their product, with its loads on an element of the space. It is not done if the nodes will do.
 */
pdw_status pdw_spreader_add_rule(pdw_spreader *s, int element, const pdw_factor factors[2], bool is_resolved,
                                 pdw_signal signal, bool *is_done, pdw_error *error);

/* A receiver, or a source that is not a shape. */
typedef struct {
    const char *kind, *name, *place;
    const double *at;
    const pdw_aperture *aperture;
    const pdw_transducer *element; /* may be NULL */
} pdw_station;

/* A station as weighted points of the whole mesh. */
typedef struct {
    pdw_location where;
    double weight;
} pdw_spot;

typedef struct {
    int count;
    pdw_spot *spots;
} pdw_footprint;

/* Fills zeroed footprints, for elements of that order. Bad input if a station leaves the model's mesh. */
pdw_status pdw_find_footprints(pdw_pool *pool, const pdw_model *model, int order, int count,
                               const pdw_station *stations, pdw_warnings *warnings, pdw_footprint *footprints,
                               pdw_error *error);

/* Sums the spots from *next on that share an element into weights on its nodes, and moves *next past them.
 * Returns the element, or -1 if the space does not own it. */
int pdw_footprint_next(const pdw_space *space, const pdw_footprint *print, int *next, double *weights);

/* These three add one shot's signals and loads. The first takes its point sources' footprints from *next. The
 * last replaces the shot's wave, if it has one, with the survey's own copy. */
pdw_status pdw_survey_add_sources(pdw_spreader *s, int shot, const pdw_footprint **next, pdw_error *error);
pdw_status pdw_survey_add_initial_velocity(pdw_spreader *s, int shot, pdw_error *error);
pdw_status pdw_survey_add_plane_wave(pdw_survey *survey, int shot, const pdw_plane_wave **incident,
                                     pdw_warnings *warnings, pdw_error *error);

/* One footprint for each probe. */
pdw_status pdw_survey_add_readings(pdw_survey *survey, const pdw_footprint *prints, pdw_error *error);

/* For pdw_signal_origin: the drives that follow a shot's sources and walls. */
typedef enum { PDW_DRIVE_VELOCITY, PDW_DRIVE_GAP, PDW_DRIVE_OPEN_WALL } pdw_last_drive;

static inline int pdw_survey_drive(const pdw_survey *survey, int shot, pdw_last_drive which) {
    return survey->shots[shot].source_count + survey->space->model->wall_count + (int)which;
}

/* A wall that prescribes u takes up any force on it. */
static inline bool pdw_survey_load_acts(const pdw_survey *survey, const pdw_entry *load) {
    return load->node < survey->space->free_count || load->node >= survey->space->skeleton_count ||
           survey->signals[load->row].kind == PDW_SIGNAL_VALUE;
}

pdw_status pdw_survey_add_entry(pdw_survey *survey, pdw_entries *entries, pdw_entry entry, pdw_error *error);

/* Adds the entries weights[point] of an element that exceed `negligible`. */
pdw_status pdw_survey_add_element(pdw_survey *survey, pdw_entries *entries, int row, int element,
                                  const double *weights, double negligible, pdw_error *error);

/* Appends a signal; its row is then signal_count - 1. */
pdw_status pdw_survey_add_signal(pdw_survey *survey, pdw_signal signal, pdw_error *error);

#endif
