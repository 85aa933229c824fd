/* Shortest paths by Dijkstra's algorithm. */
#ifndef ROUTING_H
#define ROUTING_H

#include "network.h"

struct router;

/* The network must outlive the router. */
struct router *router_new(const struct network *network);

size_t router_trips(const struct router *router);

/* Sets the links' costs, which must outlive the routes. Returns 0, or 1 after a message. */
int router_begin(struct router *router, const double *cost);

/* The count links of a trip's cheapest route, in order, until the next call; NULL after a message.
 * Trips in a row that have one origin share one tree. */
const size_t *router_route(struct router *router, size_t trip, size_t *count);

void router_free(struct router *router);

#endif
