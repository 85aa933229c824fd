/* Solves one problem for each polytope and objective, and prints a line for each: its name, its
 * value and its point. The tests of the bindings pose the same problems and compare.
 *
 * The data are small fractions over a power of two, which every language computes alike. */
#include "dicg.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 6, ROWS = 8, MOST = 12 };

static double point[MOST], table[ROWS * N];

static void check(int32_t status) {
    if (status == DICG_OK) return;
    fprintf(stderr, "status %d: %s\n", (int)status, dicg_last_error());
    exit(EXIT_FAILURE);
}

/* Solves and prints, then frees the polytope and the objective. */
static void report(const char *name, dicg_polytope *polytope, dicg_objective *objective) {
    dicg_solver *solver;
    size_t n;
    double value, x[MOST];
    check(dicg_polytope_dimension(polytope, &n));
    check(dicg_solver_new(polytope, objective, &solver));
    check(dicg_solver_set_number(solver, "gap_rel", 1e-12));
    check(dicg_solver_solve(solver));
    check(dicg_solver_get_number(solver, "value", &value));
    check(dicg_solver_solution(solver, n, x));
    printf("%s %.17g", name, value);
    for (size_t i = 0; i < n; i++) printf(" %.17g", x[i]);
    printf("\n");
    dicg_solver_free(solver);
    dicg_objective_free(objective);
    dicg_polytope_free(polytope);
}

/* Takes the address, since the constructor runs while the arguments are evaluated. */
static void project(const char *name, int32_t status, dicg_polytope *const *polytope) {
    dicg_objective *distance;
    size_t n;
    check(status);
    check(dicg_polytope_dimension(*polytope, &n));
    check(dicg_objective_distance(n, point, &distance));
    report(name, *polytope, distance);
}

static void fit(const char *name, int32_t status, dicg_objective *const *objective) {
    dicg_polytope *ball;
    check(status);
    check(dicg_polytope_l1_ball(N, 0.75, &ball));
    report(name, ball, *objective);
}

static int32_t quartic(size_t n, const double *x, double *value, double *gradient, void *unused) {
    (void)unused;
    *value = 0;
    for (size_t i = 0; i < n; i++) {
        double d = x[i] - point[i];
        *value += d * d * d * d + d * d;
        if (gradient) gradient[i] = 4 * d * d * d + 2 * d;
    }
    return 0;
}

static int32_t cheapest(size_t n, const double *cost, const uint8_t *face, double *vertex,
                        void *unused) {
    size_t best = n;
    (void)unused;
    for (size_t i = 0; i < n; i++) {
        if ((!face || face[i] == DICG_FACE_FREE) && (best == n || cost[i] < cost[best])) best = i;
    }
    if (best == n) return 1;
    vertex[best] = 1;
    return 0;
}

static void simple_sets(void) {
    const double lower[N] = {-0.25, 0, 0, 0, 0.125, -1}, upper[N] = {1, 0.25, 1, 0.5, 1, 1};
    dicg_polytope *p, *parts[3];
    project("simplex", dicg_polytope_simplex(N, 2, &p), &p);
    project("subsimplex", dicg_polytope_subsimplex(N, 4, &p), &p);
    project("l1_ball", dicg_polytope_l1_ball(N, 1.5, &p), &p);
    project("k_sparse", dicg_polytope_k_sparse(N, 2, 0.5, &p), &p);
    project("box", dicg_polytope_box(N, lower, upper, &p), &p);
    project("budget", dicg_polytope_budget(N, lower, upper, 3, 0, &p), &p);
    project("budget_at_most", dicg_polytope_budget(N, lower, upper, 3, 1, &p), &p);
    project("truncated_squares", dicg_polytope_truncated_squares(3, 0.0625, &p), &p);
    project("hull", dicg_polytope_hull(N, ROWS, table, &p), &p);
    project("oracle", dicg_polytope_oracle(N, NULL, NULL, DICG_ORACLE_FACES, cheapest, NULL, &p),
            &p);

    check(dicg_polytope_l1_ball(3, 0.5, &parts[0]));
    check(dicg_polytope_oracle(4, NULL, NULL, DICG_ORACLE_FACES, cheapest, NULL, &parts[1]));
    check(dicg_polytope_oracle(2, NULL, NULL, DICG_ORACLE_FACES, cheapest, NULL, &parts[2]));
    project("product", dicg_polytope_product(3, (const dicg_polytope *const *)parts, &p), &p);
    for (int k = 0; k < 3; k++) dicg_polytope_free(parts[k]);
}

static void graphs_and_rows(void) {
    const size_t tail[] = {0, 0, 1, 1, 2}, head[] = {1, 2, 2, 3, 3};
    const size_t left[] = {0, 0, 1, 1, 2, 2}, right[] = {0, 1, 1, 2, 2, 0};
    const double capacity[] = {2, 0.75, 2, 2, 2}, net[] = {2, 0, 0, -2};
    const double supply[] = {1, 2}, demand[] = {0.5, 1, 1.5};
    const size_t start[] = {0, 3, 5}, column[] = {0, 1, 2, 1, 3};
    const double entries[] = {1, 2, 1, 1, -1}, least[] = {1, -INFINITY}, most[] = {1, -0.5};
    const double ones[] = {1, 1, 1, 1};
    dicg_polytope *p;
    project("birkhoff", dicg_polytope_birkhoff(3, &p), &p);
    project("transportation", dicg_polytope_transportation(2, 3, supply, demand, &p), &p);
    project("paths", dicg_polytope_paths(4, 5, tail, head, 0, 3, &p), &p);
    project("flow", dicg_polytope_flow(4, 5, tail, head, capacity, net, &p), &p);
    project("matching", dicg_polytope_matching(3, 3, 6, left, right, 0, &p), &p);
    project("matching_perfect", dicg_polytope_matching(3, 3, 6, left, right, 1, &p), &p);
    project("general",
            dicg_polytope_general(2, 4, start, column, entries, least, most, NULL, ones, &p), &p);
    project("polyhedron",
            dicg_polytope_polyhedron(2, 4, start, column, entries, least, most, NULL, NULL, &p),
            &p);
}

static void objectives(void) {
    const double labels[ROWS] = {1, -1, -1, 1, 1, 1, -1, 1};
    double gram[N * N] = {0};
    dicg_matrix *matrix;
    dicg_objective *f, *plain;
    for (int i = 0; i < N; i++) {
        gram[i * N + i] = 1;
        for (int j = 0; j < N; j++) {
            for (int r = 0; r < ROWS; r++) gram[i * N + j] += table[r * N + i] * table[r * N + j];
        }
    }
    check(dicg_matrix_dense(ROWS, N, DICG_ORDER_ROWS, table, &matrix));
    check(dicg_objective_least_squares(matrix, ROWS, point, 0.5, &plain));
    fit("quadratic", dicg_objective_quadratic(N, gram, point, &f), &f);
    fit("least_squares", dicg_objective_with_linear(plain, N, point, &f), &f);
    fit("logistic", dicg_objective_logistic(matrix, ROWS, labels, 0.25, &f), &f);
    fit("callback", dicg_objective_callback(N, quartic, NULL, &f), &f);
    dicg_objective_free(plain);
    dicg_matrix_free(matrix);
}

int main(void) {
    for (int i = 0; i < MOST; i++) point[i] = (7 * i % 11 - 3) / 8.0;
    for (int i = 0; i < ROWS; i++) {
        for (int j = 0; j < N; j++) table[i * N + j] = ((3 * i + 5 * j + i * j) % 7 - 3) / 4.0;
    }
    simple_sets();
    graphs_and_rows();
    objectives();
    return EXIT_SUCCESS;
}
