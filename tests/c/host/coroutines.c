/* Solves whose callbacks yield to one another end in any order, each in its own rounding mode. */
#define _GNU_SOURCE
#include "host.h"
#include <fenv.h>
#include <stdlib.h>
#include <ucontext.h>

enum { COUNT = 3, STACK = 1 << 18 };

static const int MODES[COUNT] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
static ucontext_t scheduler, contexts[COUNT];
static int running, has_ended[COUNT];

static int32_t yielding(size_t n, const double *x, double *value, double *gradient, void *unused) {
    (void)unused;
    REQUIRE(fegetround() == MODES[running]);
    swapcontext(&contexts[running], &scheduler);
    *value = 0;
    for (size_t i = 0; i < n; i++) {
        *value += (double)(i + 1) * x[i] * x[i] * x[i] * x[i];
        if (gradient) gradient[i] = 4 * (double)(i + 1) * x[i] * x[i] * x[i];
    }
    return 0;
}

static void solve(void) {
    dicg_polytope *simplex;
    dicg_objective *objective;
    dicg_solver *solver;
    fesetround(MODES[running]);
    OK(dicg_polytope_simplex(5, 1, &simplex));
    OK(dicg_objective_callback(5, yielding, NULL, &objective));
    OK(dicg_solver_new(simplex, objective, &solver));
    OK(dicg_solver_set_number(solver, "max_iterations", running == 1 ? 2 : 4 + running));
    REQUIRE(dicg_solver_solve(solver) == DICG_ITERATION_LIMIT && fegetround() == MODES[running]);
    dicg_solver_free(solver);
    dicg_objective_free(objective);
    dicg_polytope_free(simplex);
    has_ended[running] = 1;
}

static void prepare(ucontext_t *context) {
    getcontext(context);
    context->uc_stack = (stack_t){.ss_sp = malloc(STACK), .ss_size = STACK};
    context->uc_link = &scheduler;
    REQUIRE(context->uc_stack.ss_sp != NULL);
    makecontext(context, solve, 0);
}

void test_coroutines(void) {
    for (int k = 0; k < COUNT; k++) prepare(&contexts[k]);
    while (!(has_ended[0] && has_ended[1] && has_ended[2])) {
        for (running = 0; running < COUNT; running++) {
            if (has_ended[running]) continue;
            swapcontext(&scheduler, &contexts[running]);
            if (has_ended[running]) free(contexts[running].uc_stack.ss_sp);
        }
    }
}
