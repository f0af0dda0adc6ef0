#include "schemes/coefficients/bernstein.h"

/* De Casteljau's algorithm: p on [0, u] and on [u, 1]. */
static void split(const pdw_bernstein *p, double u, pdw_bernstein *left, pdw_bernstein *right) {
    *left = *right = *p;
    for (int level = 1; level <= p->degree; level++) {
        for (int k = 0; k + level <= p->degree; k++)
            right->c[k] = (1 - u) * right->c[k] + u * right->c[k + 1];
        left->c[level] = right->c[0];
    }
}

double pdw_bernstein_at(const pdw_bernstein *p, double u) {
    pdw_bernstein left, right;
    split(p, u, &left, &right);
    return right.c[0];
}

static bool find_negative(const pdw_bernstein *p, double from, double to, double *place) {
    int lowest = 0;
    for (int k = 1; k <= p->degree; k++)
        if (p->c[k] < p->c[lowest])
            lowest = k;
    if (p->c[lowest] >= 0)
        return false;
    if (lowest == 0 || lowest == p->degree || to - from < 1e-15) {
        *place = lowest == 0 ? from : to;
        return true;
    }
    pdw_bernstein left, right;
    split(p, 0.5, &left, &right);
    const double middle = (from + to) / 2;
    return find_negative(&left, from, middle, place) || find_negative(&right, middle, to, place);
}

bool pdw_bernstein_find_negative(const pdw_bernstein *p, double *place) {
    return find_negative(p, 0, 1, place);
}
