/* A real-time loop: after the first solve, no call takes memory. This file stands in for malloc. */
#include "host.h"
#include <math.h>
#include <stdlib.h>

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);

static __thread unsigned long allocations;

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }

enum { N = 30 };

static int32_t tracking(size_t n, const double *x, double *value, double *gradient, void *target) {
    *value = 0;
    for (size_t i = 0; i < n; i++) {
        const double miss = (1 + (double)i / 4) * (x[i] - ((const double *)target)[i]);
        *value += sqrt(1 + miss * miss);
        if (gradient) gradient[i] = (1 + (double)i / 4) * miss / sqrt(1 + miss * miss);
    }
    return 0;
}

static int32_t ask_and_tell(dicg_solver *solver, double *target) {
    int32_t status;
    while ((status = dicg_solver_ask(solver)) >= DICG_ASK_VALUE) {
        double x[N], gradient[N], value;
        OK(dicg_solver_asked_point(solver, N, x));
        tracking(N, x, &value, gradient, target);
        OK(dicg_solver_tell_objective(solver, value, N, gradient));
    }
    return status;
}

void test_allocations(void) {
    double lower[N], upper[N], target[N], x[N], gap;
    uint64_t state = 1;
    for (size_t i = 0; i < N; i++) lower[i] = -0.2, upper[i] = 0.3;
    for (int kind = 0; kind < 12; kind++) {
        const int way = kind / 4;
        dicg_polytope *set;
        dicg_objective *objective;
        dicg_solver *solver;
        unsigned long before = allocations;
        OK(kind % 4 == 0   ? dicg_polytope_simplex(N, 1, &set)
           : kind % 4 == 1 ? dicg_polytope_l1_ball(N, 2, &set)
           : kind % 4 == 2 ? dicg_polytope_box(N, lower, upper, &set)
                           : dicg_polytope_budget(N, lower, upper, 1, 0, &set));
        OK(way == 0   ? dicg_objective_callback(N, tracking, target, &objective)
           : way == 1 ? dicg_objective_asked(N, &objective)
                      : dicg_objective_distance(N, upper, &objective));
        OK(dicg_solver_new(set, objective, &solver));
        REQUIRE(allocations > before);
        for (int tick = 0; tick < 20; tick++) {
            before = allocations;
            for (size_t i = 0; i < N; i++) target[i] = draw(&state) / (1 + tick % 5);
            if (way == 2) OK(dicg_solver_update(solver, 0, NULL, NULL, N, NULL, NULL, target));
            REQUIRE((way == 1 ? ask_and_tell(solver, target) : dicg_solver_solve(solver)) ==
                    DICG_CONVERGED);
            OK(dicg_solver_solution(solver, N, x));
            OK(dicg_solver_get_number(solver, "gap", &gap));
            REQUIRE(tick == 0 || allocations == before);
        }
        dicg_solver_free(solver);
        dicg_objective_free(objective);
        dicg_polytope_free(set);
    }
}
