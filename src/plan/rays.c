#include "plan/rays.h"

#include "mesh/element.h"
#include "plan/parts.h"

#include <math.h>

/* A ray that is flatter than this counts as grazing. */
static const double MOST_SLOPE = 3;

/* The raster's cells from a side inward. */
typedef struct {
    const double *speeds;
    int stride, count;
    int place; /* of the cell that it was drawn through */
    double step;
} column;

static column column_through(const pdw_domain *domain, int side, const double at[2]) {
    const int axis = side / 2, count = domain->counts[axis], index = pdw_raster_place(domain, axis, at[axis]),
              place = side % 2 ? count - 1 - index : index,
              stride = (side % 2 ? -1 : 1) * (axis ? domain->counts[0] : 1);
    return (column){domain->speeds + pdw_raster_cell(domain, at) - place * stride, stride, count, place,
                    pdw_extent(domain, axis) / count};
}

static double speed_of(const column *c, int k) {
    return c->speeds[k * c->stride];
}

/* By Snell's law, the cotangent of a ray's angle from the normal, if it lies flat at the speed `turning`. */
static double steepness(double speed, double turning) {
    return sqrt(fmax(pow(turning / speed, 2) - 1, 0));
}

static double slope_in(const pdw_domain *domain, double speed) {
    return 1 / fmax(steepness(speed, domain->fastest), 1 / MOST_SLOPE);
}

double pdw_critical_slope(const pdw_domain *domain, int side, const double at[2]) {
    if (!domain->speeds)
        return slope_in(domain, domain->slowest);
    const column c = column_through(domain, side, at);
    double sum = 0;
    for (int k = 0; k <= c.place; k++)
        sum += slope_in(domain, speed_of(&c, k));
    return sum / (c.place + 1);
}

/* A wave tunnels through a fast bed that is thinner than half a wavelength, and a duct holds none unless its
 * phase across it reaches pi. */
double pdw_turning_distance(const pdw_domain *domain, int side, const double at[2], double frequency,
                            double pace) {
    if (!domain->speeds)
        return INFINITY;
    const column c = column_through(domain, side, at);
    double least = INFINITY, fastest = 0;
    for (int k = 1; k < c.count && speed_of(&c, k - 1) > pace; k++) {
        double turning = speed_of(&c, k), distance = 0, phase = 0;
        fastest = fmax(fastest, speed_of(&c, k - 1));
        for (int j = k;
             j < c.count && turning > fastest && (j - k) * c.step * frequency < M_PI * speed_of(&c, k); j++)
            turning = fmin(turning, speed_of(&c, j));
        for (int j = 0; j < k && k > c.place && turning > fastest; j++) {
            const double steep = steepness(speed_of(&c, j), turning);
            distance += 2 * c.step / steep;
            phase += frequency * c.step * steep / turning;
        }
        least = phase >= M_PI ? fmin(least, distance) : least;
    }
    return least;
}

pdw_sounding pdw_sound(const pdw_plan *plan, const double at[2], double frequency) {
    const pdw_domain *domain = &plan->own_domain;
    pdw_sounding s = {{at[0], at[1]},
                      domain->dimension == 2 ? pdw_drive_soft_distance(&plan->drive, at) : INFINITY,
                      frequency /
                          (domain->speeds ? domain->speeds[pdw_raster_cell(domain, at)] : domain->slowest),
                      INFINITY};
    for (int side = 0; side < 4 && isfinite(s.depth); side++)
        if (fabs(fabs(at[side / 2] - (side % 2 ? domain->high : domain->low)[side / 2]) - s.depth) <=
            1e-9 * s.depth)
            s.turning = pdw_turning_distance(domain, side, at, frequency, 0);
    return s;
}

/* |1 - exp(-i k lag)| until the wave and its ghost part. */
static double with_ghost(double wavenumber, double lag) {
    return fmin(wavenumber * lag, M_SQRT2);
}

/* r'^2 = r^2 + 4 h h', in a form that keeps its digits close to the wall. */
double pdw_ghost_lag(double length, double height, double other_height) {
    const double product = 4 * height * other_height;
    return product / (sqrt(length * length + product) + length);
}

double pdw_ghost_favour(const pdw_sounding *one, const pdw_sounding *other) {
    if (isinf(one->depth) || one->depth == 0 || other->depth == 0)
        return 0;
    const double length = fmin(pdw_distance(one->at, other->at), fmax(one->turning, other->turning));
    return with_ghost(one->wavenumber, 2 * one->depth) * with_ghost(other->wavenumber, 2 * other->depth) /
           with_ghost(one->wavenumber, pdw_ghost_lag(length, one->depth, other->depth));
}
