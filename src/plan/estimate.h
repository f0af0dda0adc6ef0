/* The errors of a mesh that dispersion does not explain, element by element: from a medium that varies within
 * an element, from singular corners, and from the near field between a source and a receiver. They are
 * relative to a trace that has passed through them, and docs/accuracy.md says how they were calibrated. */
#ifndef PDW_PLAN_ESTIMATE_H
#define PDW_PLAN_ESTIMATE_H

#include "plan/sizing.h"

typedef enum { PDW_MEDIUM_ERROR, PDW_CORNER_ERROR, PDW_NEAR_ERROR, PDW_LOCAL_ERRORS } pdw_local_error;

typedef struct {
    double crossing[2]; /* the longest time that a wave takes along xi, and along eta */
    double centre[2];
    double share[PDW_LOCAL_ERRORS]; /* of the square of each total */
    double longest;                 /* the longer crossing; less, where no receiver can hear it */
    double along_eta; /* the part of the medium's error that is due to its variation along eta */
} pdw_element_errors;

typedef struct {
    double total[PDW_LOCAL_ERRORS];
    int worst[PDW_LOCAL_ERRORS];  /* the element with the largest share */
    pdw_element_errors *elements; /* [physical element]; they last until the next estimate */
} pdw_mesh_errors;

/* It remembers the elements that it has seen, so that a refined mesh costs only its new ones. */
typedef struct pdw_estimator pdw_estimator;

/* For elements of that basis, and waves of that spectrum from the plan's drives. The caller destroys it
 * whatever the result. */
pdw_status pdw_estimator_create(const pdw_plan *plan, const pdw_spectrum *spectrum, pdw_basis basis,
                                pdw_estimator **estimator, pdw_error *error);

void pdw_estimator_destroy(pdw_estimator **estimator);

pdw_status pdw_estimate(pdw_estimator *estimator, const pdw_mesh *mesh, pdw_mesh_errors *errors,
                        pdw_error *error);

#endif
