/* Paints a thread's stack, makes the deepest calls on it, and looks how much has been written. */
#define _GNU_SOURCE
#include "host.h"
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The figure in docs/embedding.md. */
enum { STATED = 128 << 10, GIVEN = 4 << 20, PAINT = 0xA5 };
/* Dense rows of this size take the blocked factorisation. */
enum { ROWS = 150, N = 400 };

static int32_t quartic(size_t n, const double *x, double *value, double *gradient, void *unused) {
    (void)unused;
    *value = 0;
    for (size_t i = 0; i < n; i++) {
        *value += x[i] * x[i] * (1 + x[i] * x[i]) * (double)(1 + i % 7);
        if (gradient) gradient[i] = x[i] * (2 + 4 * x[i] * x[i]) * (double)(1 + i % 7);
    }
    return 0;
}

static void *deep_calls(void *top) {
    static double entries[ROWS * N], sides[ROWS], lower[N], upper[N], x[N];
    dicg_matrix *matrix;
    dicg_polytope *sets[2];
    dicg_objective *objectives[2];
    uint64_t state = 2;
    *(char **)top = __builtin_frame_address(0);
    for (size_t k = 0; k < ROWS * N; k++) entries[k] = draw(&state);
    for (size_t i = 0; i < ROWS; i++) sides[i] = draw(&state);
    for (size_t i = 0; i < N; i++) lower[i] = -1, upper[i] = 1, x[i] = 3;
    OK(dicg_matrix_dense(ROWS, N, DICG_ORDER_ROWS, entries, &matrix));
    OK(dicg_polytope_polyhedron_matrix(matrix, ROWS, sides, sides, N, lower, upper, &sets[0]));
    OK(dicg_polytope_birkhoff(20, &sets[1]));
    OK(dicg_objective_least_squares(matrix, ROWS, sides, 1, &objectives[0]));
    OK(dicg_objective_callback(N, quartic, NULL, &objectives[1]));
    OK(dicg_check_gradient(objectives[1], N, x));
    for (int k = 0; k < 4; k++) {
        dicg_solver *solver;
        OK(dicg_solver_new(sets[k / 2], objectives[k % 2], &solver));
        OK(dicg_solver_set_number(solver, "rough_start", 1));
        OK(dicg_solver_set_start(solver, N, x));
        OK(k % 2 ? dicg_solver_solve(solver) : dicg_solver_ask(solver));
        dicg_solver_free(solver);
    }
    for (int k = 0; k < 2; k++) dicg_polytope_free(sets[k]), dicg_objective_free(objectives[k]);
    dicg_matrix_free(matrix);
    return NULL;
}

void test_stack(void) {
    pthread_t thread;
    pthread_attr_t attributes;
    char *stack = malloc(GIVEN), *top = NULL, *lowest = stack;
    REQUIRE(stack && pthread_attr_init(&attributes) == 0);
    memset(stack, PAINT, GIVEN);
    REQUIRE(pthread_attr_setstack(&attributes, stack, GIVEN) == 0);
    REQUIRE(pthread_create(&thread, &attributes, deep_calls, &top) == 0);
    REQUIRE(pthread_join(thread, NULL) == 0);
    while (*lowest == (char)PAINT) lowest++;
    printf("stack: %td bytes\n", top - lowest);
    REQUIRE(top - lowest <= STATED);
    free(stack);
}
