/* Each state of the floating-point unit gives the bits of the default one, and is left as it was.
 */
#define _GNU_SOURCE
#include "host.h"
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <string.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
static void flush_subnormals(void) { _mm_setcsr(_mm_getcsr() | 0x8040); }
#elif defined(__aarch64__)
static void flush_subnormals(void) {
    __builtin_aarch64_set_fpcr(__builtin_aarch64_get_fpcr() | 1 << 24);
}
#endif

enum { ROWS = 24, N = 16, SEEDS = 60, TALL = 2048, WIDE = 320 };

/* All that a host can see of the unit. Most Arm processors have no traps, and then show none. */
struct state {
    int traps, flags, rounding, flushes;
};

static struct state present(void) {
    struct state state = {fegetexcept(), fetestexcept(FE_ALL_EXCEPT), fegetround(), 0};
    fenv_t kept;
    volatile double least = DBL_MIN;
    feholdexcept(&kept);
    least /= 4;
    state.flushes = least == 0;
    fesetenv(&kept);
    return state;
}

static int is_present(struct state expected) {
    struct state state = present();
    return memcmp(&state, &expected, sizeof state) == 0;
}

static void enter(struct state state) {
    fesetenv(FE_DFL_ENV);
    feraiseexcept(state.flags);
    fesetround(state.rounding);
    if (state.flushes) flush_subnormals();
    feenableexcept(state.traps);
}

static double tall[TALL * WIDE], labels[TALL];

static void fit(dicg_polytope *set, size_t rows, size_t n, double *x) {
    dicg_matrix *matrix;
    dicg_objective *loss;
    dicg_solver *solver;
    OK(dicg_matrix_dense(rows, n, DICG_ORDER_COLUMNS, tall, &matrix));
    OK(dicg_objective_logistic(matrix, rows, labels, 0, &loss));
    OK(dicg_solver_new(set, loss, &solver));
    OK(dicg_solver_set_text(solver, "threads", "2"));
    REQUIRE(dicg_solver_solve(solver) == DICG_CONVERGED);
    OK(dicg_solver_solution(solver, n, x));
    dicg_solver_free(solver);
    dicg_objective_free(loss);
    dicg_matrix_free(matrix);
    dicg_polytope_free(set);
}

struct answers {
    double small[SEEDS][N], threaded[WIDE], violation;
};

static void solve_all(struct answers *out) {
    const size_t start[3] = {0, 2, 4}, column[4] = {0, 1, 1, 2};
    const double entries[4] = {1, 3, 0.5, -1}, sides[2] = {1, 0}, tiny[2] = {-0x1p-1060, 0};
    dicg_polytope *set;
    for (uint64_t seed = 0; seed <= SEEDS; seed++) {
        uint64_t state = seed;
        const size_t rows = seed < SEEDS ? ROWS : TALL, n = seed < SEEDS ? N : WIDE;
        for (size_t k = 0; k < rows * n; k++) tall[k] = draw(&state);
        for (size_t k = 0; k < rows; k++) labels[k] = draw(&state) < 0 ? -1 : 1;
        OK(seed % 4 == 3   ? dicg_polytope_polyhedron(2, n, start, column, entries, sides, sides,
                                                      NULL, NULL, &set)
           : seed % 4 == 2 ? dicg_polytope_birkhoff(4, &set)
                           : dicg_polytope_l1_ball(n, 1, &set));
        fit(set, rows, n, seed < SEEDS ? out->small[seed] : out->threaded);
    }
    REQUIRE(dicg_polytope_simplex(2, NAN, &set) == DICG_ERROR_INVALID);
    OK(dicg_polytope_subsimplex(2, 1, &set));
    OK(dicg_polytope_violation(set, 2, tiny, &out->violation));
    dicg_polytope_free(set);
}

/* What every callback must find. Each gives the host another flag or mode, which must stay. */
static struct state expected;
static unsigned kinds_seen;

static void called(unsigned kind) {
    REQUIRE(is_present(expected));
    kinds_seen |= 1u << kind;
    fesetround(expected.rounding == FE_UPWARD ? FE_DOWNWARD : FE_UPWARD);
    if (kind == 0 && !(expected.traps & FE_DIVBYZERO)) feraiseexcept(FE_DIVBYZERO);
    expected = present();
}

static int32_t distance(size_t n, const double *x, double *value, double *gradient, void *target) {
    fenv_t kept;
    called(0);
    feholdexcept(&kept);
    *value = 0;
    for (size_t i = 0; i < n; i++) {
        const double difference = x[i] - ((const double *)target)[i];
        *value += difference * difference / 2;
        if (gradient) gradient[i] = difference;
    }
    return fesetenv(&kept);
}

static int32_t corner(size_t n, const double *cost, const uint8_t *face, double *vertex,
                      void *unused) {
    (void)face, (void)unused;
    called(1);
    for (size_t i = 0; i < n; i++) vertex[i] = signbit(cost[i]) != 0;
    return 0;
}

static int32_t corners(size_t n, const double *cost, dicg_sweep *sweep, void *unused) {
    (void)unused;
    called(2);
    for (size_t i = 0; i < n; i++) {
        OK(dicg_sweep_set(sweep, i, 1, (size_t[]){0, signbit(cost[i]) != 0}, &i, NULL));
        REQUIRE(is_present(expected));
    }
    return 0;
}

static int32_t watch(uint64_t iteration, double value, double gap, int32_t step, size_t n,
                     const double *x, void *unused) {
    (void)iteration, (void)value, (void)gap, (void)step, (void)n, (void)x, (void)unused;
    called(3);
    return 0;
}

static void note(const char *line, void *unused) {
    (void)line, (void)unused;
    called(4);
}

static void call_back(double x[3][3]) {
    double target[3] = {0.9, 0.5, -0.3};
    const double zeros[3] = {0}, ones[3] = {1, 1, 1};
    dicg_polytope *cubes[3];
    dicg_objective *objective;
    OK(dicg_polytope_box(3, zeros, ones, &cubes[0]));
    OK(dicg_polytope_oracle(3, zeros, ones, 0, corner, NULL, &cubes[1]));
    OK(dicg_polytope_blocks(3, 3, NULL, 0, corners, NULL, &cubes[2]));
    OK(dicg_objective_callback(3, distance, target, &objective));
    for (int k = 0; k < 3; k++) {
        dicg_solver *solver;
        OK(dicg_solver_new(cubes[k], objective, &solver));
        OK(dicg_solver_set_progress(solver, watch, NULL));
        OK(dicg_solver_set_log(solver, note, NULL));
        OK(dicg_solver_set_number(solver, "verbosity", 2));
        REQUIRE(dicg_solver_solve(solver) == DICG_CONVERGED);
        OK(dicg_solver_solution(solver, 3, x[k]));
        dicg_solver_free(solver);
        dicg_polytope_free(cubes[k]);
    }
    dicg_objective_free(objective);
}

void test_environment(void) {
    const int usual_traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    const struct state states[] = {
        {0, 0, FE_TONEAREST, 0},  {usual_traps, FE_INEXACT, FE_TONEAREST, 0},
        {0, 0, FE_TOWARDZERO, 0}, {FE_ALL_EXCEPT, 0, FE_TONEAREST, 0},
        {0, 0, FE_UPWARD, 0},     {0, FE_ALL_EXCEPT, FE_DOWNWARD, 0},
        {0, 0, FE_TONEAREST, 1},  {usual_traps, FE_UNDERFLOW, FE_TOWARDZERO, 1},
    };
    static struct answers usual, found;
    solve_all(&usual);
    REQUIRE(usual.violation == 0x1p-1060);
    for (size_t k = 0; k < sizeof states / sizeof *states; k++) {
        double x[3][3];
        enter(states[k]);
        expected = present();
        solve_all(&found);
        REQUIRE(is_present(expected) && memcmp(&found, &usual, sizeof found) == 0);
        kinds_seen = 0;
        call_back(x);
        REQUIRE(is_present(expected) && kinds_seen == 31);
        fesetenv(FE_DFL_ENV);
        for (int j = 0; j < 3; j++) {
            REQUIRE(fabs(x[j][0] - 0.9) + fabs(x[j][1] - 0.5) + fabs(x[j][2]) < 1e-6);
        }
    }
}
