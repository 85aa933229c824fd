/* Traffic equilibrium: the link flows at which no driver has a cheaper route. They minimise the sum
 * of the integrals of the links' costs. The feasible flows are never written down: each trip is a
 * block, and the program's own shortest-path code finds a route for all of them in one sweep. */
#include "support/allocate.h"
#include "support/check.h"
#include "support/routing.h"
#include "support/tntp.h"
#include "support/traffic_arguments.h"
#include <float.h>
#include <math.h>

static int32_t beckmann(size_t n, const double *flow, double *value, double *cost,
                        void *user_data) {
    const struct link *links = user_data;
    *value = 0;
    for (size_t i = 0; i < n; i++) {
        const struct link *link = &links[i];
        double delay = link_delay(link, flow[i]);
        *value += flow[i] * (link->empty_cost + delay / (link->power + 1));
        if (cost) cost[i] = link->empty_cost + delay;
    }
    return 0;
}

static int32_t cheapest_routes(size_t n, const double *cost, dicg_sweep *sweep, void *user_data) {
    struct router *router = user_data;
    (void)n;
    if (router_begin(router, cost) != 0) return 1;
    for (size_t trip = 0; trip < router_trips(router); trip++) {
        size_t ends[2] = {0, 0};
        const size_t *links = router_route(router, trip, &ends[1]);
        if (!links || dicg_sweep_set(sweep, trip, 1, ends, links, NULL) < 0) return 1;
    }
    return 0;
}

static double total_cost(const struct network *network, const double *flow) {
    double total = 0;
    for (size_t i = 0; i < network->link_count; i++) {
        total += flow[i] * (network->links[i].empty_cost + link_delay(&network->links[i], flow[i]));
    }
    return total;
}

int main(int argc, char **argv) {
    struct arguments given = read_arguments(argc, argv);
    struct network network = tntp_read(given.net, given.trips, given.toll, given.distance);
    struct router *router = router_new(&network);
    size_t n = network.link_count, trips = network.trip_count;
    double *flow = allocate(n, sizeof *flow), *demand = allocate(trips, sizeof *demand);
    for (size_t trip = 0; trip < trips; trip++) demand[trip] = network.trips[trip].demand;

    dicg_polytope *flows;
    dicg_objective *objective;
    dicg_solver *solver;
    check(dicg_polytope_blocks(n, trips, demand, 0, cheapest_routes, router, &flows));
    check(dicg_objective_callback(n, beckmann, network.links, &objective));
    check(dicg_solver_new(flows, objective, &solver));
    check(dicg_solver_set_text(solver, "method", given.method));
    check(dicg_solver_set_number(solver, "gap_rel", 0));
    /* auto takes only the costs of its first sweep from a start, so empty roads will do. */
    if (strcmp(given.method, "auto") == 0) check(dicg_solver_set_start(solver, n, flow));

    /* The field measures the gap against the total cost of travel, which changes with the flows.
     * Each solve carries on from the last, so tightening the tolerance costs no sweep. */
    int32_t status;
    double tolerance = DBL_MAX, total, sweeps = 0;
    do {
        check(dicg_solver_set_number(solver, "gap_abs", tolerance));
        status = check(dicg_solver_solve(solver));
        check(dicg_solver_solution(solver, n, flow));
        sweeps += result(solver, "oracle_calls");
        total = total_cost(&network, flow);
        tolerance = fmin(given.gap * total, DBL_MAX);
    } while (status == DICG_CONVERGED && result(solver, "gap") > tolerance);

    printf("status: %s\n", dicg_status_text(status));
    printf("objective: %.15g\n", result(solver, "value"));
    printf("total travel time: %.12g\n", total);
    printf("relative gap: %.2e\n", total > 0 ? result(solver, "gap") / total : 0);
    printf("oracle calls: %.0f\n", sweeps);
    if (given.flows) tntp_write_flows(given.flows, &network, flow);

    dicg_solver_free(solver);
    dicg_objective_free(objective);
    dicg_polytope_free(flows);
    free(flow);
    free(demand);
    router_free(router);
    network_free(&network);
    return status != DICG_CONVERGED;
}
