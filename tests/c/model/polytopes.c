/* One function for each kind of polytope: it draws a shape, and makes the call that builds it. */
#include "shape.h"
#include <math.h>

enum { FAR = 100, MAX_ARCS = 5 };

static void set_ranges(struct shape *s, size_t n, int least, int most, double lower) {
    s->n = n;
    for (size_t i = 0; i < n; i++) {
        s->least[i] = least;
        s->most[i] = most;
        s->lower[i] = lower;
        s->upper[i] = INFINITY;
    }
}

static void draw_bounds(struct shape *s, size_t n) {
    s->n = n;
    for (size_t i = 0; i < n; i++) {
        s->least[i] = between(-2, 1);
        s->most[i] = s->least[i] + between(0, 2);
        s->lower[i] = s->least[i] * s->unit;
        s->upper[i] = s->most[i] * s->unit;
    }
}

/* A row that adds up `count` variables, `stride` apart. */
static struct row *add_row(struct shape *s, size_t first, size_t count, size_t stride, int least,
                           int most) {
    struct row *row = &s->rows[s->row_count++];
    row->least = least;
    row->most = most;
    for (size_t k = 0; k < count; k++) row->weight[first + k * stride] = 1;
    return row;
}

static void limit_absolute_sum(struct shape *s, int most) {
    for (unsigned signs = 0; signs < 1u << s->n; signs++) {
        struct row *row = add_row(s, 0, 0, 0, -FAR, most);
        for (size_t i = 0; i < s->n; i++) row->weight[i] = signs >> i & 1 ? -1 : 1;
    }
}

static double number(struct shape *s, double value) {
    trace_array("number", 1, &value);
    return or_bad_number(value, &s->is_wild);
}

static const double *numbers(struct shape *s, size_t n, const double *values) {
    trace_array("numbers", n, values);
    return or_bad_entry(n, values, &s->is_wild);
}

/* A sum of the bounds' size, which now and then they cannot reach. */
static int draw_total(const struct shape *s, size_t first, size_t count) {
    int total = one_in(10);
    for (size_t i = first; i < first + count; i++) total += between(s->least[i], s->most[i]);
    return total;
}

static int32_t simplex(struct shape *s, dicg_polytope **out) {
    int radius = !one_in(20);
    set_ranges(s, 1 + below(6), 0, radius, 0);
    add_row(s, 0, s->n, 1, radius, radius);
    return CALL(
        dicg_polytope_simplex(or_bad_size(s->n), number(s, radius * s->unit), OR_NULL(out)));
}

static int32_t box(struct shape *s, dicg_polytope **out) {
    draw_bounds(s, 1 + below(4));
    return CALL(dicg_polytope_box(or_bad_size(s->n), OR_NULL(numbers(s, s->n, s->lower)),
                                  OR_NULL(numbers(s, s->n, s->upper)), OR_NULL(out)));
}

static int32_t birkhoff(struct shape *s, dicg_polytope **out) {
    size_t order = 1 + below(3);
    s->unit = 1;
    set_ranges(s, order * order, 0, 1, 0);
    for (size_t k = 0; k < order; k++) {
        add_row(s, k * order, order, 1, 1, 1);
        add_row(s, k, order, order, 1, 1);
    }
    return CALL(dicg_polytope_birkhoff(or_bad_size(order), OR_NULL(out)));
}

static int32_t transportation(struct shape *s, dicg_polytope **out) {
    size_t sources = 1 + below(2), sinks = 1 + below(3);
    int supplies[2] = {0}, demands[3] = {0};
    double supply[2], demand[3];
    set_ranges(s, sources * sinks, 0, 2, 0);
    for (size_t i = 0; i < sources; i++) {
        supplies[i] = between(0, 2);
        for (int k = 0; k < supplies[i]; k++) demands[below(sinks)]++;
        supply[i] = supplies[i] * s->unit;
        add_row(s, i * sinks, sinks, 1, supplies[i], supplies[i]);
    }
    demands[0] += one_in(20);
    for (size_t j = 0; j < sinks; j++) {
        demand[j] = demands[j] * s->unit;
        add_row(s, j, sources, sinks, demands[j], demands[j]);
    }
    return CALL(dicg_polytope_transportation(or_bad_size(sources), or_bad_size(sinks),
                                             OR_NULL(numbers(s, sources, supply)),
                                             OR_NULL(numbers(s, sinks, demand)), OR_NULL(out)));
}

struct graph {
    size_t nodes, tail[MAX_ARCS], head[MAX_ARCS];
};

/* Row v is outflow minus inflow at node v, and starts as an equation with 0. */
static struct graph draw_graph(struct shape *s, int is_acyclic) {
    struct graph graph = {.nodes = 2 + below(3)};
    set_ranges(s, 1 + below(MAX_ARCS), 0, 1, 0);
    s->row_count = graph.nodes;
    for (size_t a = 0; a < s->n; a++) {
        size_t tail = below(graph.nodes - (size_t)is_acyclic);
        size_t head = is_acyclic ? tail + 1 + below(graph.nodes - 1 - tail) : below(graph.nodes);
        s->rows[graph.tail[a] = tail].weight[a]++;
        s->rows[graph.head[a] = head].weight[a]--;
        trace("  arc %zu -> %zu\n", tail, head);
    }
    if (spoils()) graph.head[below(s->n)] = one_in(2) ? graph.nodes : SIZE_MAX;
    return graph;
}

static int32_t paths(struct shape *s, dicg_polytope **out) {
    struct graph g = draw_graph(s, 1);
    size_t sink = g.nodes - 1;
    s->unit = 1;
    s->rows[0].least = s->rows[0].most = 1;
    s->rows[sink].least = s->rows[sink].most = -1;
    return CALL(dicg_polytope_paths(or_bad_size(g.nodes), or_bad_size(s->n), OR_NULL(g.tail),
                                    OR_NULL(g.head), 0, or_bad_size(sink), OR_NULL(out)));
}

static int32_t flow(struct shape *s, dicg_polytope **out) {
    struct graph g = draw_graph(s, 0);
    double supply[4];
    for (size_t a = 0; a < s->n; a++) {
        s->most[a] = between(0, 2);
        s->upper[a] = s->most[a] * s->unit;
        int sent = between(0, s->most[a]) + one_in(20);
        for (size_t v = 0; v < g.nodes; v++) s->rows[v].most += s->rows[v].weight[a] * sent;
    }
    for (size_t v = 0; v < g.nodes; v++) supply[v] = (s->rows[v].least = s->rows[v].most) * s->unit;
    return CALL(dicg_polytope_flow(or_bad_size(g.nodes), or_bad_size(s->n), OR_NULL(g.tail),
                                   OR_NULL(g.head), numbers(s, s->n, s->upper),
                                   OR_NULL(numbers(s, g.nodes, supply)), OR_NULL(out)));
}

static int32_t budget(struct shape *s, int at_most, dicg_polytope **out) {
    draw_bounds(s, 1 + below(5));
    int total = draw_total(s, 0, s->n);
    add_row(s, 0, s->n, 1, at_most ? -FAR : total, total);
    return CALL(dicg_polytope_budget(or_bad_size(s->n), numbers(s, s->n, s->lower),
                                     numbers(s, s->n, s->upper), number(s, total * s->unit),
                                     at_most, OR_NULL(out)));
}

static int32_t budget_spent(struct shape *s, dicg_polytope **out) { return budget(s, 0, out); }
static int32_t budget_at_most(struct shape *s, dicg_polytope **out) { return budget(s, 1, out); }

static int32_t subsimplex(struct shape *s, dicg_polytope **out) {
    set_ranges(s, 1 + below(5), 0, 1, 0);
    add_row(s, 0, s->n, 1, 0, 1);
    return CALL(dicg_polytope_subsimplex(or_bad_size(s->n), number(s, s->unit), OR_NULL(out)));
}

static int32_t l1_ball(struct shape *s, dicg_polytope **out) {
    set_ranges(s, 1 + below(4), -1, 1, -INFINITY);
    limit_absolute_sum(s, 1);
    return CALL(dicg_polytope_l1_ball(or_bad_size(s->n), number(s, s->unit), OR_NULL(out)));
}

static int32_t k_sparse(struct shape *s, dicg_polytope **out) {
    int k = between(1, 4);
    set_ranges(s, 1 + below(4), -1, 1, -INFINITY);
    limit_absolute_sum(s, k);
    return CALL(dicg_polytope_k_sparse(or_bad_size(s->n), spoils() ? 0 : (size_t)k,
                                       number(s, s->unit), OR_NULL(out)));
}

static int32_t truncated_squares(struct shape *s, dicg_polytope **out) {
    size_t count = 1 + below(2);
    int thirds = between(0, 3);
    s->unit = 1.0 / 3;
    set_ranges(s, 2 * count, 0, 3, 0);
    for (size_t k = 0; k < count; k++) add_row(s, 2 * k, 2, 1, 0, 3 + thirds);
    return CALL(
        dicg_polytope_truncated_squares(or_bad_size(count), number(s, thirds / 3.0), OR_NULL(out)));
}

static int32_t matching(struct shape *s, dicg_polytope **out) {
    int perfect = one_in(2);
    size_t left = 1 + below(3), right = perfect ? left : 1 + below(3), ends[2][6];
    s->unit = 1;
    set_ranges(s, 1 + below(6), 0, 1, 0);
    for (size_t v = 0; v < left + right; v++) add_row(s, 0, 0, 0, perfect, 1);
    for (size_t e = 0; e < s->n; e++) {
        s->rows[ends[0][e] = below(left)].weight[e] = 1;
        s->rows[left + (ends[1][e] = below(right))].weight[e] = 1;
        trace("  edge %zu - %zu\n", ends[0][e], ends[1][e]);
    }
    return CALL(dicg_polytope_matching(or_bad_size(left), or_bad_size(right), or_bad_size(s->n),
                                       OR_NULL(ends[0]), OR_NULL(ends[1]), perfect, OR_NULL(out)));
}

/* Its facets are not known here, so the rows are supporting planes in random directions. */
static int32_t hull(struct shape *s, dicg_polytope **out) {
    double points[6 * 4];
    set_ranges(s, 1 + below(4), -2, 2, -INFINITY);
    s->is_hull = 1;
    s->point_count = 1 + below(6);
    for (size_t k = 0; k < s->point_count * s->n; k++) {
        points[k] = (s->points[k / s->n][k % s->n] = (signed char)between(-2, 2)) * s->unit;
    }
    while (s->row_count < MAX_ROWS) {
        struct row *row = add_row(s, 0, 0, 0, -FAR, -FAR);
        for (size_t i = 0; i < s->n; i++) row->weight[i] = between(-2, 2);
        for (size_t k = 0; k < s->point_count; k++) {
            int sum = 0;
            for (size_t i = 0; i < s->n; i++) sum += row->weight[i] * s->points[k][i];
            if (sum > row->most) row->most = sum;
        }
    }
    return CALL(dicg_polytope_hull(or_bad_size(s->n), or_bad_size(s->point_count),
                                   OR_NULL(numbers(s, s->point_count * s->n, points)),
                                   OR_NULL(out)));
}

/* Rows of consecutive ones are totally unimodular, so the vertices stay on the grid. */
static int32_t general(struct shape *s, dicg_polytope **out) {
    static const double factors[] = {1, 1, 0.3, 1e-3, 1e3};
    size_t rows = 1 + below(3), start[4] = {0}, column[3 * 4];
    double values[3 * 4], row_lower[3], row_upper[3];
    draw_bounds(s, 1 + below(4));
    for (size_t r = 0; r < rows; r++) {
        size_t first = below(s->n), count = 1 + below(s->n - first);
        int total = draw_total(s, first, count);
        int least = one_in(3) ? -FAR : total - one_in(2), most = one_in(4) ? FAR : total;
        double factor = PICK(factors);
        add_row(s, first, count, 1, least, most);
        row_lower[r] = least == -FAR ? -INFINITY : least * s->unit * factor;
        row_upper[r] = most == FAR ? INFINITY : most * s->unit * factor;
        start[r + 1] = start[r] + count;
        for (size_t k = 0; k < count; k++) {
            column[start[r] + k] = first + count - 1 - k;
            values[start[r] + k] = factor;
        }
    }
    if (spoils()) column[0] = s->n;
    int is_polyhedron = one_in(2);
    trace("  is_polyhedron %d\n", is_polyhedron);
    return CALL((is_polyhedron ? dicg_polytope_polyhedron : dicg_polytope_general)(
        rows, or_bad_size(s->n), OR_NULL(start), OR_NULL(column),
        OR_NULL(numbers(s, start[rows], values)), OR_NULL(numbers(s, rows, row_lower)),
        OR_NULL(numbers(s, rows, row_upper)), numbers(s, s->n, s->lower),
        numbers(s, s->n, s->upper), OR_NULL(out)));
}

/* The first kinds have only equations and bounds, as an oracle with faces must. */
enum { KINDS_WITH_FACES = 7 };
static int32_t (*const KINDS[])(struct shape *, dicg_polytope **) = {
    simplex,    box,     birkhoff, transportation,    paths,    flow, budget_spent, budget_at_most,
    subsimplex, l1_ball, k_sparse, truncated_squares, matching, hull, general};

static int is_two_level(const struct shape *s) {
    for (size_t i = 0; i < s->n; i++) {
        if (s->most[i] - s->least[i] > 1) return 0;
    }
    return 1;
}

/* The same set, now known to the library only through the model's oracle. */
static dicg_polytope *make_foreign(struct shape *s, int has_faces, dicg_oracle_fn oracle) {
    static const uint32_t flags[] = {0, DICG_ORACLE_FACES, DICG_ORACLE_FACES, DICG_ORACLE_PENALTY};
    dicg_polytope *handle = NULL;
    s->is_foreign = 1;
    s->is_hull = 0;
    s->is_asked = one_in(3);
    s->flags = has_faces ? PICK(flags) : 0;
    if (s->flags && is_two_level(s) && one_in(2)) s->flags |= DICG_ORACLE_TWO_LEVEL;
    trace("  flags %u\n", s->flags);
    size_t n = or_bad_size(s->n);
    const double *lower = numbers(s, s->n, s->lower), *upper = numbers(s, s->n, s->upper);
    uint32_t given = spoils() ? 64 : s->flags;
    int32_t status = s->is_asked
                         ? CALL(dicg_polytope_asked(n, lower, upper, given, OR_NULL(&handle)))
                         : CALL(dicg_polytope_oracle(n, lower, upper, given, OR_NULL(oracle), s,
                                                     OR_NULL(&handle)));
    require(status == DICG_OK || was_spoiled() || s->is_wild, "an oracle: %s", dicg_last_error());
    return handle;
}

dicg_polytope *polytope_invent(struct shape *s, dicg_oracle_fn oracle) {
    static const double units[] = {1, 1, 1, 0.5, 0.1, 3.7, 1e-4, 1e4};
    size_t kind = below(COUNT(KINDS));
    dicg_polytope *handle = NULL;
    s->unit = PICK(units);
    int32_t status = KINDS[kind](s, &handle);
    require((status == DICG_OK) == (handle != NULL), "kind %zu: status and handle disagree", kind);
    if (was_spoiled()) return handle;

    if (!s->is_hull) shape_enumerate(s);
    trace("  %zu variables, %zu grid points\n", s->n, s->point_count);
    if (s->is_wild) return handle;
    require(status == (s->point_count > 0 ? DICG_OK : DICG_ERROR_EMPTY),
            "kind %zu has %zu points, but status %d", kind, s->point_count, status);
    if (!handle || !one_in(3)) return handle;
    dicg_polytope_free(handle);
    return make_foreign(s, kind < KINDS_WITH_FACES, oracle);
}
