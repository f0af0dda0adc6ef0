/* Segments and circular arcs, over which sources and receivers are spread. */
#ifndef PDW_PROBLEM_APERTURE_H
#define PDW_PROBLEM_APERTURE_H

#include <math.h>

/* Its points are counted by arc length s, from -length/2 to length/2 about a middle that its owner holds.
 * Zero-initialised it is that point. */
typedef struct {
    double length;
    double tangent[2]; /* at the middle, of length 1 */
    double curvature;  /* positive if it turns anticlockwise */
    double taper;      /* it has the weight 1 - taper + taper cos(2 pi s / length), */
    int crest; /* or, if this is -1 or 1, that of an aperture twice as long whose middle is at that end */
} pdw_aperture;

/* The point at s, and the tangent there. */
static inline void pdw_aperture_at(const pdw_aperture *aperture, const double middle[2], double s,
                                   double point[2], double tangent[2]) {
    const double *t = aperture->tangent, normal[2] = {-t[1], t[0]}, k = aperture->curvature, turn = k * s,
                 along = k == 0 ? s : sin(turn) / k, across = k == 0 ? 0 : 2 * pow(sin(turn / 2), 2) / k;
    for (int d = 0; d < 2; d++) {
        point[d] = middle[d] + along * t[d] + across * normal[d];
        tangent[d] = cos(turn) * t[d] + sin(turn) * normal[d];
    }
}

static inline double pdw_aperture_weight(const pdw_aperture *aperture, double s) {
    if (aperture->taper == 0)
        return 1;
    const double part = s / aperture->length,
                 turns = aperture->crest ? (part - aperture->crest / 2.0) / 2 : part;
    return 1 - aperture->taper * (1 - cos(2 * M_PI * turns));
}

/* Into how many parts it falls that are nearly straight, and no longer than `longest`. */
static inline int pdw_aperture_parts(const pdw_aperture *aperture, double longest) {
    return (int)fmin(fmax(ceil(aperture->length * fmax(1 / longest, 4 * fabs(aperture->curvature))), 1),
                     1000);
}

/* The box around the ends and the middle of part k of `count`. */
static inline void pdw_aperture_box(const pdw_aperture *aperture, const double middle[2], int k, int count,
                                    double low[2], double high[2]) {
    for (int j = 0; j < 3; j++) {
        double point[2], tangent[2];
        pdw_aperture_at(aperture, middle, aperture->length * ((k + j / 2.0) / count - 0.5), point, tangent);
        for (int d = 0; d < 2; d++) {
            low[d] = j ? fmin(low[d], point[d]) : point[d];
            high[d] = j ? fmax(high[d], point[d]) : point[d];
        }
    }
}

#endif
