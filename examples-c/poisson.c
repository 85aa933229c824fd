/* Poisson regression with a shape constraint: insurance claims at the rate
 * exp(intercept + slope * age + effect of the vehicle's class), where the effects may not fall from
 * one class to the next. The intercept and the slope are free, so the set is not bounded. The ages
 * are not scaled, there is no start, and all options have their defaults. */
#include "support/check.h"
#include <math.h>

enum { INTERCEPT, SLOPE, MEDIUM, LARGE, SPORTS, COEFFICIENTS };
enum { GROUPS = 12, ROWS = 2 };

struct group {
    double terms[COEFFICIENTS], years_insured, claims;
};

/* Made-up figures. Small cars are the baseline, and large ones seem safer than medium ones. */
static struct group groups[GROUPS] = {
    {{1, 22, 0, 0, 0}, 410, 62}, {{1, 40, 0, 0, 0}, 1250, 131}, {{1, 63, 0, 0, 0}, 880, 55},
    {{1, 22, 1, 0, 0}, 290, 61}, {{1, 40, 1, 0, 0}, 1730, 240}, {{1, 63, 1, 0, 0}, 960, 87},
    {{1, 22, 0, 1, 0}, 60, 11},  {{1, 40, 0, 1, 0}, 720, 88},   {{1, 63, 0, 1, 0}, 540, 43},
    {{1, 22, 0, 0, 1}, 130, 44}, {{1, 40, 0, 0, 1}, 310, 66},   {{1, 63, 0, 0, 1}, 90, 13},
};

/* Overflow needs no care: an infinite value tells the solver to take a shorter step. */
static int32_t minus_log_likelihood(size_t n, const double *x, double *value, double *gradient,
                                    void *user_data) {
    const struct group *data = user_data;
    *value = 0;
    for (size_t i = 0; gradient && i < n; i++) gradient[i] = 0;
    for (const struct group *group = data; group < data + GROUPS; group++) {
        double log_rate = 0;
        for (size_t i = 0; i < n; i++) log_rate += group->terms[i] * x[i];
        double expected = group->years_insured * exp(log_rate);
        *value += expected - group->claims * log_rate;
        for (size_t i = 0; gradient && i < n; i++) {
            gradient[i] += (expected - group->claims) * group->terms[i];
        }
    }
    return 0;
}

int main(void) {
    /* 0 <= medium is a bound. The rows are large - medium >= 0 and sports - large >= 0. */
    const double lower[COEFFICIENTS] = {-INFINITY, -INFINITY, 0, -INFINITY, -INFINITY};
    const size_t row_start[ROWS + 1] = {0, 2, 4}, column[] = {LARGE, MEDIUM, SPORTS, LARGE};
    const double values[] = {1, -1, 1, -1};
    const double row_lower[ROWS] = {0, 0}, row_upper[ROWS] = {INFINITY, INFINITY};

    double x[COEFFICIENTS];
    dicg_polytope *ordered;
    dicg_objective *objective;
    dicg_solver *solver;
    check(dicg_polytope_polyhedron(ROWS, COEFFICIENTS, row_start, column, values, row_lower,
                                   row_upper, lower, NULL, &ordered));
    check(dicg_objective_callback(COEFFICIENTS, minus_log_likelihood, groups, &objective));
    check(dicg_solver_new(ordered, objective, &solver));
    int32_t status = check(dicg_solver_solve(solver));
    check(dicg_solver_solution(solver, COEFFICIENTS, x));

    printf("status: %s\n", dicg_status_text(status));
    printf("intercept: %.6f\nslope: %.6f\n", x[INTERCEPT], x[SLOPE]);
    printf("effects: %.6f %.6f %.6f\n", x[MEDIUM], x[LARGE], x[SPORTS]);
    printf("evaluations: %.0f\n", result(solver, "evaluations"));

    dicg_solver_free(solver);
    dicg_objective_free(objective);
    dicg_polytope_free(ordered);
    return status != DICG_CONVERGED;
}
