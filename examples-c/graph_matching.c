/* Graph matching: given a weighted graph A and a noisy copy B with its nodes shuffled, find which
 * node is which. Maximises the agreement <A X, X B> over the doubly stochastic matrices X, as the
 * FAQ method does. That is not a convex problem, so the answer is a stationary point, which depends
 * on the start and comes with no bound. */
#include "support/check.h"
#include "support/random.h"

enum { NODES = 30, ENTRIES = NODES * NODES };

struct graphs {
    double a[ENTRIES], b[ENTRIES]; /* Symmetric, row by row. */
};

static void multiply(const double *left, const double *right, double *out) {
    for (int i = 0; i < NODES; i++) {
        for (int j = 0; j < NODES; j++) {
            double sum = 0;
            for (int k = 0; k < NODES; k++) sum += left[i * NODES + k] * right[k * NODES + j];
            out[i * NODES + j] = sum;
        }
    }
}

/* -<A X B, X>, whose gradient is -2 A X B. */
static int32_t minus_agreement(size_t n, const double *x, double *value, double *gradient,
                               void *user_data) {
    const struct graphs *graphs = user_data;
    double ax[ENTRIES], axb[ENTRIES];
    multiply(graphs->a, x, ax);
    multiply(ax, graphs->b, axb);
    *value = 0;
    for (size_t k = 0; k < n; k++) {
        *value -= axb[k] * x[k];
        if (gradient) gradient[k] = -2 * axb[k];
    }
    return 0;
}

/* The answer to be found: node i of A is this node of B. */
static int planted(int i) { return (7 * i + 3) % NODES; }

int main(void) {
    static struct graphs graphs;
    uint64_t seed = 1;
    for (int i = 0; i < NODES; i++) {
        for (int j = 0; j < i; j++) {
            double weight = uniform(&seed) < 0.3 ? 1 + 4 * uniform(&seed) : 0;
            double noisy = weight * (0.95 + 0.1 * uniform(&seed));
            int p = planted(i), q = planted(j);
            graphs.a[i * NODES + j] = graphs.a[j * NODES + i] = weight;
            graphs.b[p * NODES + q] = graphs.b[q * NODES + p] = noisy;
        }
    }

    /* The centre of the polytope favours no matching. */
    double x[ENTRIES], match[ENTRIES];
    for (int k = 0; k < ENTRIES; k++) x[k] = 1.0 / NODES;

    dicg_polytope *birkhoff;
    dicg_objective *objective;
    dicg_solver *solver;
    check(dicg_polytope_birkhoff(NODES, &birkhoff));
    check(dicg_objective_callback(ENTRIES, minus_agreement, &graphs, &objective));
    check(dicg_solver_new(birkhoff, objective, &solver));
    check(dicg_solver_set_number(solver, "convex", 0));
    check(dicg_solver_set_start(solver, ENTRIES, x));
    int32_t status = check(dicg_solver_solve(solver));
    check(dicg_solver_solution(solver, ENTRIES, x));

    /* X may be fractional. The nearest permutation is the vertex that is cheapest for -X. */
    for (int k = 0; k < ENTRIES; k++) x[k] = -x[k];
    check(dicg_polytope_vertex(birkhoff, ENTRIES, x, match));
    int right = 0;
    for (int i = 0; i < NODES; i++) right += match[i * NODES + planted(i)] == 1;

    printf("status: %s\n", dicg_status_text(status));
    printf("agreement: %.4f\n", -result(solver, "value"));
    printf("lower bound: %g\n", result(solver, "lower_bound"));
    printf("nodes: %d\nmatched as planted: %d\n", NODES, right);

    dicg_solver_free(solver);
    dicg_objective_free(objective);
    dicg_polytope_free(birkhoff);
    return status != DICG_STATIONARY;
}
