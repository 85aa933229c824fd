/* Charges a fleet of vehicles so that the grid's load is as flat as it can be, over MPI ranks.
 *
 * Each vehicle is a block, whose vertices are the ways to pick its hours. Every rank runs the same
 * solver, but sweeps only its own share of the vehicles; the ranks then exchange the sparse
 * vertices. As in logistic_mpi.c, that keeps the solvers in step.
 *
 *     mpicc fleet_mpi.c $(pkg-config --cflags --libs dicg) -lm && mpiexec -n 2 ./a.out
 */

#include <dicg.h>
#include <mpi.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { VEHICLES = 2000, SLOTS = 96, MOST_NEEDED = 12 };

typedef struct {
    int rank, ranks;
    /* What each rank sends, and where that goes in the message. */
    int *sizes, *offsets;
    /* For each vehicle, the number of its slots and then the slots. */
    int own[VEHICLES * (1 + MOST_NEEDED)], all[VEHICLES * (1 + MOST_NEEDED)];
} Post;

static void fail(const char *message) {
    fprintf(stderr, "%s\n", message);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static int32_t check(int32_t status) {
    if (status < 0) fail(dicg_last_error());
    return status;
}

/* Writes the cheapest slots of those in which the vehicle is at home, and returns their number.
 * In place of reading a file, its habits follow from its number. */
static int cheapest_slots(int vehicle, const double *price, int *slots) {
    int arrival = vehicle * 37 % 61, stay = 16 + vehicle * 11 % 20, needed = 2 + vehicle % 11;
    char is_taken[SLOTS] = {0};
    for (int k = 0; k < needed; k++) {
        int best = -1;
        for (int slot = arrival; slot < arrival + stay; slot++) {
            if (!is_taken[slot] && (best < 0 || price[slot] < price[best])) best = slot;
        }
        is_taken[slots[k] = best] = 1;
    }
    return needed;
}

static int32_t sweep_fleet(size_t n, const double *price, dicg_sweep *sweep, void *data) {
    Post *post = data;
    int first = VEHICLES * post->rank / post->ranks, size = 0;
    (void)n;
    for (int vehicle = first; vehicle < VEHICLES * (post->rank + 1) / post->ranks; vehicle++) {
        post->own[size] = cheapest_slots(vehicle, price, &post->own[size + 1]);
        size += 1 + post->own[size];
    }

    MPI_Allgather(&size, 1, MPI_INT, post->sizes, 1, MPI_INT, MPI_COMM_WORLD);
    for (int k = 1; k < post->ranks; k++)
        post->offsets[k] = post->offsets[k - 1] + post->sizes[k - 1];
    MPI_Allgatherv(post->own, size, MPI_INT, post->all, post->sizes, post->offsets, MPI_INT,
                   MPI_COMM_WORLD);

    const int *next = post->all;
    for (size_t vehicle = 0; vehicle < VEHICLES; vehicle++) {
        size_t ends[2] = {0, (size_t)*next++}, slots[MOST_NEEDED];
        for (size_t k = 0; k < ends[1]; k++) slots[k] = (size_t)*next++;
        if (dicg_sweep_set(sweep, vehicle, 1, ends, slots, NULL) < 0) return 1;
    }
    return 0;
}

int main(int argc, char **argv) {
    static Post post;
    dicg_polytope *schedules;
    dicg_objective *squared_load;
    dicg_solver *solver;
    double negated_demand[SLOTS], value, sweeps;

    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &post.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &post.ranks);
    post.sizes = calloc((size_t)post.ranks, sizeof(int));
    post.offsets = calloc((size_t)post.ranks, sizeof(int));
    if (!post.sizes || !post.offsets) fail("out of memory");
    for (int slot = 0; slot < SLOTS; slot++) negated_demand[slot] = -400 - 200 * cos(slot / 12.0);

    check(dicg_polytope_blocks(SLOTS, VEHICLES, NULL, 0, sweep_fleet, &post, &schedules));
    check(dicg_objective_distance(SLOTS, negated_demand, &squared_load));
    check(dicg_solver_new(schedules, squared_load, &solver));
    const int32_t status = check(dicg_solver_solve(solver));
    check(dicg_solver_get_number(solver, "value", &value));
    check(dicg_solver_get_number(solver, "oracle_calls", &sweeps));

    if (post.rank == 0) {
        printf("%s with %d of the %d vehicles on rank 0\n", dicg_status_text(status),
               VEHICLES / post.ranks, VEHICLES);
        printf("half the squared load is %.17g after %.0f sweeps\n", value, sweeps);
    }

    dicg_solver_free(solver);
    dicg_objective_free(squared_load);
    dicg_polytope_free(schedules);
    free(post.sizes);
    free(post.offsets);
    MPI_Finalize();
    return status == DICG_CONVERGED ? 0 : 1;
}
