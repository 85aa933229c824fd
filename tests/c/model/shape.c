#include "shape.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* How far off a constraint the library promises to stay, relative to the size of its terms. */
static const double FEASIBILITY = 1e-10;

static int meets_rows(const struct shape *shape, const signed char *point) {
    for (const struct row *row = shape->rows; row < shape->rows + shape->row_count; row++) {
        int sum = 0;
        for (size_t i = 0; i < shape->n; i++) sum += row->weight[i] * point[i];
        if (sum < row->least || sum > row->most) return 0;
    }
    return 1;
}

void shape_enumerate(struct shape *shape) {
    signed char point[MAX_WIDTH] = {0};
    size_t i;
    for (i = 0; i < shape->n; i++) point[i] = (signed char)shape->least[i];
    do {
        if (meets_rows(shape, point)) {
            if (shape->point_count == MAX_POINTS) abort();
            memcpy(shape->points[shape->point_count++], point, sizeof point);
        }
        for (i = 0; i < shape->n && point[i]++ == shape->most[i]; i++) {
            point[i] = (signed char)shape->least[i];
        }
    } while (i < shape->n);
}

int shape_minimise(const struct shape *shape, const double *cost, const uint8_t *face,
                   double *vertex) {
    const signed char *best = NULL;
    for (size_t k = 0; k < shape->point_count; k++) {
        const signed char *point = shape->points[k];
        /* Differences, so that a huge cost that both points pay does not hide the small ones. */
        double change = 0;
        int is_in_face = 1;
        for (size_t i = 0; i < shape->n; i++) {
            if (best) change += cost[i] * (point[i] - best[i]);
            if (!face || face[i] == DICG_FACE_FREE) continue;
            const double *bound = face[i] == DICG_FACE_LOWER ? shape->lower : shape->upper;
            is_in_face &= point[i] * shape->unit == bound[i];
        }
        if (is_in_face && (!best || change < 0)) best = point;
    }
    for (size_t i = 0; best && i < shape->n; i++) vertex[i] = best[i] * shape->unit;
    return best != NULL;
}

static int extent(const struct shape *shape) {
    int sum = 1;
    for (size_t i = 0; i < shape->n; i++) {
        sum += -shape->least[i] > shape->most[i] ? -shape->least[i] : shape->most[i];
    }
    return sum;
}

static int shape_contains(const struct shape *shape, const double *x) {
    double margin = FEASIBILITY * extent(shape);
    for (size_t i = 0; i < shape->n; i++) {
        double units = x[i] / shape->unit;
        if (!(x[i] >= shape->lower[i] && x[i] <= shape->upper[i])) return 0;
        if (units < shape->least[i] - margin || units > shape->most[i] + margin) return 0;
    }
    for (const struct row *row = shape->rows; row < shape->rows + shape->row_count; row++) {
        double sum = 0;
        for (size_t i = 0; i < shape->n; i++) sum += row->weight[i] * x[i] / shape->unit;
        if (sum < row->least - margin || sum > row->most + margin) return 0;
    }
    return 1;
}

int region_contains(const struct region *region, const double *x) {
    for (size_t k = 0; k < region->count; x += region->factors[k++]->n) {
        if (!shape_contains(region->factors[k], x)) return 0;
    }
    return 1;
}

double region_gap(const struct region *region, const double *x, const double *gradient) {
    double gap = 0, vertex[MAX_WIDTH];
    for (size_t k = 0; k < region->count; k++) {
        shape_minimise(region->factors[k], gradient, NULL, vertex);
        for (size_t i = 0; i < region->factors[k]->n; i++) gap += *gradient++ * (*x++ - vertex[i]);
    }
    return gap;
}

int region_holds(const struct region *region, size_t i, double value) {
    double cost[MAX_N] = {0}, x[MAX_N] = {0};
    x[i] = value;
    cost[i] = 1;
    double below = region_gap(region, x, cost);
    cost[i] = -1;
    return below == 0 && region_gap(region, x, cost) == 0;
}

double region_reach(const struct region *region) {
    double reach = 0;
    for (size_t k = 0; k < region->count; k++) {
        reach += extent(region->factors[k]) * region->factors[k]->unit;
    }
    return reach;
}

void region_sample(const struct region *region, double *x) {
    int mixed = between(1, 4);
    for (size_t k = 0; k < region->count; x += region->factors[k++]->n) {
        const struct shape *shape = region->factors[k];
        memset(x, 0, shape->n * sizeof *x);
        for (int draw = 0; draw < mixed && shape->point_count > 0; draw++) {
            const signed char *point = shape->points[below(shape->point_count)];
            for (size_t i = 0; i < shape->n; i++) x[i] += point[i];
        }
        for (size_t i = 0; i < shape->n; i++) x[i] = x[i] / mixed * shape->unit;
    }
}

int region_is_wild(const struct region *region) {
    int any = 0;
    for (size_t k = 0; k < region->count; k++) any |= region->factors[k]->is_wild;
    return any;
}

int region_is_foreign(const struct region *region) {
    int any = 0;
    for (size_t k = 0; k < region->count; k++) any |= region->factors[k]->is_foreign;
    return any;
}
