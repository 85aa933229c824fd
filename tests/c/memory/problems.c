#include "problems.h"
#include <math.h>
#include <stdlib.h>

/* Each has one entry more than the size. */
static double *zeros, *ones, *wave, *dense, *supply;
static size_t *ascending, *tails, *heads, *residues;
static const dicg_polytope **factors;

static size_t root(size_t size) { return (size_t)sqrt((double)size); }
static double target(size_t i) { return 0.5 + 0.4 * sin((double)i); }

static void *array(size_t size, size_t width) {
    void *memory = calloc(size + 1, width);
    if (!memory) abort();
    return memory;
}

void problems_prepare(size_t size) {
    double **reals[] = {&zeros, &ones, &wave, &dense, &supply};
    size_t **indices[] = {&ascending, &tails, &heads, &residues};
    for (size_t k = 0; k < 5; k++) *reals[k] = array(size, sizeof(double));
    for (size_t k = 0; k < 4; k++) *indices[k] = array(size, sizeof(size_t));
    factors = array(size, sizeof *factors);
    for (size_t i = 0; i <= size; i++) {
        ones[i] = 1;
        wave[i] = target(i);
        dense[i] = i % (root(size) + 1) == 0;
        ascending[i] = i;
        tails[i] = i % 2 ? i / 2 + 2 : 0;
        heads[i] = i % 2 ? 1 : i / 2 + 2;
        residues[i] = i % 10;
    }
    supply[0] = 1;
    supply[1] = -1;
}

static int32_t cube_oracle(size_t n, const double *cost, const uint8_t *face, double *vertex,
                           void *unused) {
    (void)unused;
    for (size_t i = 0; i < n; i++) {
        vertex[i] = face && face[i] ? face[i] == DICG_FACE_UPPER : cost[i] < 0;
    }
    return 0;
}

static int32_t evaluate(size_t n, const double *x, double *value, double *gradient, void *unused) {
    (void)unused;
    *value = 0;
    for (size_t i = 0; i < n; i++) {
        double weight = (double)(1 + i % 7), away = x[i] - (double)(i % 101) / 100;
        *value += weight * away * away / 2;
        if (gradient) gradient[i] = weight * away;
    }
    return 0;
}

static int32_t simplex(size_t n, struct handles *h) {
    return dicg_polytope_simplex(n, 1, &h->polytope);
}
static int32_t subsimplex(size_t n, struct handles *h) {
    return dicg_polytope_subsimplex(n, 1, &h->polytope);
}
static int32_t l1_ball(size_t n, struct handles *h) {
    return dicg_polytope_l1_ball(n, 1, &h->polytope);
}
static int32_t box(size_t n, struct handles *h) {
    return dicg_polytope_box(n, zeros, ones, &h->polytope);
}
static int32_t birkhoff(size_t n, struct handles *h) {
    return dicg_polytope_birkhoff(root(n), &h->polytope);
}
static int32_t budget(size_t n, struct handles *h) {
    return dicg_polytope_budget(n, NULL, ones, 10, 1, &h->polytope);
}
static int32_t k_sparse(size_t n, struct handles *h) {
    return dicg_polytope_k_sparse(n, 10, 1, &h->polytope);
}
static int32_t squares(size_t n, struct handles *h) {
    return dicg_polytope_truncated_squares(n / 2, 0.5, &h->polytope);
}
static int32_t hull(size_t n, struct handles *h) {
    return dicg_polytope_hull(4, n / 4, wave, &h->polytope);
}
static int32_t plain_oracle(size_t n, struct handles *h) {
    return dicg_polytope_oracle(n, NULL, NULL, 0, cube_oracle, NULL, &h->polytope);
}

static int32_t face_oracle(size_t n, struct handles *h) {
    return dicg_polytope_oracle(n, NULL, ones, DICG_ORACLE_FACES, cube_oracle, NULL, &h->polytope);
}

static int32_t penalty_oracle(size_t n, struct handles *h) {
    return dicg_polytope_oracle(n, NULL, ones, DICG_ORACLE_PENALTY, cube_oracle, NULL,
                                &h->polytope);
}

/* The graph is a bundle of routes from node 0 to node 1, each through a node of its own. */
static int32_t paths(size_t n, struct handles *h) {
    return dicg_polytope_paths(n / 2 + 2, n, tails, heads, 0, 1, &h->polytope);
}

static int32_t flow(size_t n, struct handles *h) {
    return dicg_polytope_flow(n / 2 + 2, n, tails, heads, ones, supply, &h->polytope);
}

static int32_t matching(size_t n, struct handles *h) {
    return dicg_polytope_matching(10, n, n, residues, ascending, 0, &h->polytope);
}
static int32_t transport(size_t n, struct handles *h) {
    return dicg_polytope_transportation(root(n), root(n), ones, ones, &h->polytope);
}

static int32_t polyhedron(size_t n, struct handles *h) {
    return dicg_polytope_polyhedron(0, n, NULL, NULL, NULL, NULL, NULL, NULL, NULL, &h->polytope);
}

static int32_t general(size_t n, struct handles *h) {
    /* Few variables have room to move, which keeps the linear programs short. */
    const size_t start[] = {0, 20, 40};
    return dicg_polytope_general(2, n, start, ascending, wave, zeros, ones, NULL, dense,
                                 &h->polytope);
}

static int32_t product(size_t n, struct handles *h) {
    dicg_polytope *factor;
    int32_t status = dicg_polytope_simplex(2, 1, &factor);
    if (status < 0) return status;
    for (size_t k = 0; k < n / 2; k++) factors[k] = factor;
    status = dicg_polytope_product(n / 2, factors, &h->polytope);
    dicg_polytope_free(factor);
    return status;
}

const struct recipe POLYTOPES[] = {
    {"box", box, 0},
    {"simplex", simplex, 1},
    {"subsimplex", subsimplex, 1},
    {"L1 ball", l1_ball, 1},
    {"Birkhoff", birkhoff, 1},
    {"budget", budget, 0},
    {"K-sparse", k_sparse, 1},
    {"truncated squares", squares, 1},
    {"hull", hull, 0},
    {"plain oracle", plain_oracle, 1},
    {"face oracle", face_oracle, 0},
    {"penalty oracle", penalty_oracle, 0},
    {"paths", paths, 0},
    {"flow", flow, 0},
    {"matching", matching, 0},
    {"transportation", transport, 0},
    {"general", general, 0},
    {"polyhedron", polyhedron, 0},
    {"product", product, 0},
    {NULL, NULL, 0},
};

static int32_t callback(size_t n, struct handles *h) {
    return dicg_objective_callback(n, evaluate, NULL, &h->objective);
}
static int32_t distance(size_t n, struct handles *h) {
    return dicg_objective_distance(n, wave, &h->objective);
}

/* Its matrix has the problem's size, so it brings a smaller polytope. */
static int32_t dense_quadratic(size_t n, struct handles *h) {
    dicg_polytope *small;
    int32_t status = dicg_polytope_simplex(root(n), 1, &small);
    if (status >= 0) status = dicg_objective_quadratic(root(n), dense, wave, &h->objective);
    if (status < 0) return status;
    dicg_polytope_free(h->polytope);
    h->polytope = small;
    return status;
}

static int32_t sparse_quadratic(size_t n, struct handles *h) {
    dicg_matrix *matrix = NULL;
    int32_t status = dicg_matrix_sparse(n, n, DICG_ORDER_ROWS, ascending, ascending, wave, &matrix);
    if (status >= 0) status = dicg_objective_quadratic_matrix(matrix, n, wave, &h->objective);
    dicg_matrix_free(matrix);
    return status;
}

static int32_t least_squares(size_t n, struct handles *h) {
    dicg_matrix *matrix = NULL;
    int32_t status = dicg_matrix_dense(1, n, DICG_ORDER_ROWS, wave, &matrix);
    if (status >= 0) status = dicg_objective_least_squares(matrix, 1, ones, 1, &h->objective);
    dicg_matrix_free(matrix);
    return status;
}

static int32_t logistic(size_t n, struct handles *h) {
    dicg_matrix *matrix = NULL;
    int32_t status =
        dicg_matrix_sparse_borrowed(n, n, DICG_ORDER_COLUMNS, ascending, ascending, wave, &matrix);
    if (status >= 0) status = dicg_objective_logistic(matrix, n, ones, 1e-3, &h->objective);
    dicg_matrix_free(matrix);
    return status;
}

static int32_t with_linear(size_t n, struct handles *h) {
    dicg_objective *plain = NULL;
    int32_t status = dicg_objective_callback(n, evaluate, NULL, &plain);
    if (status >= 0) status = dicg_objective_with_linear(plain, n, wave, &h->objective);
    dicg_objective_free(plain);
    return status;
}

const struct recipe OBJECTIVES[] = {
    {"callback", callback, 1},
    {"distance", distance, 0},
    {"dense quadratic", dense_quadratic, 0},
    {"sparse quadratic", sparse_quadratic, 0},
    {"least squares", least_squares, 0},
    {"logistic", logistic, 0},
    {"with a linear term", with_linear, 0},
    {NULL, NULL, 0},
};

int32_t problem_advance(const struct problem *problem, struct handles *h) {
    int32_t status = h->polytope ? 0 : problem->polytope->build(problem->size, h);
    size_t n = 0;
    if (status >= 0) status = dicg_polytope_dimension(h->polytope, &n);
    if (status >= 0 && !h->objective) status = problem->objective->build(n, h);
    if (status >= 0 && !h->solver) status = dicg_solver_new(h->polytope, h->objective, &h->solver);
    if (status >= 0) status = dicg_solver_set_text(h->solver, "method", problem->method);
    if (status >= 0) status = dicg_solver_set_number(h->solver, "max_iterations", 4);
    /* A start of the caller's is checked and repaired, which takes memory of its own. */
    if (status >= 0 && problem->objective->build == distance) {
        status = dicg_solver_set_start(h->solver, n, wave);
    }
    return status < 0 ? status : dicg_solver_solve(h->solver);
}
