/* The model of a polytope: small integer constraints whose vertices are integer points, so that
 * trying every point of a grid is an oracle that owes nothing to the library. */
#ifndef SHAPE_H
#define SHAPE_H

#include "sequence.h"

enum { MAX_WIDTH = 9, MAX_ROWS = 16, MAX_POINTS = 256, MAX_FACTORS = 3 };
enum { MAX_N = MAX_WIDTH * MAX_FACTORS };

struct row {
    int weight[MAX_WIDTH], least, most;
};

/* Everything but lower and upper is counted in units. */
struct shape {
    size_t n, row_count, point_count;
    double unit;
    int least[MAX_WIDTH], most[MAX_WIDTH];
    struct row rows[MAX_ROWS];
    signed char points[MAX_POINTS][MAX_WIDTH];
    double lower[MAX_WIDTH], upper[MAX_WIDTH]; /* The bounds that must hold exactly. */
    int is_wild, is_foreign, is_asked, is_hull;
    uint32_t flags;
};

struct region {
    size_t n, count;
    struct shape *factors[MAX_FACTORS];
};

/* Fills points from the constraints. */
void shape_enumerate(struct shape *shape);

/* Writes the best point of the face, or of all if that is NULL. Returns 0 if the face is empty. */
int shape_minimise(const struct shape *shape, const double *cost, const uint8_t *face,
                   double *vertex);

int region_contains(const struct region *region, const double *x);
double region_gap(const struct region *region, const double *x, const double *gradient);
/* A bound on the sum of |x[i]| inside. */
/* Whether variable i has this value all over the region. */
int region_holds(const struct region *region, size_t i, double value);
double region_reach(const struct region *region);
void region_sample(const struct region *region, double *x);
int region_is_wild(const struct region *region);
int region_is_foreign(const struct region *region);

/* Invents a shape and has the library build it. Returns NULL if it refuses. */
dicg_polytope *polytope_invent(struct shape *shape, dicg_oracle_fn oracle);

#endif
