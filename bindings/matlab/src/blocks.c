/* The commands for sums of blocks. */
#include "gateway.h"

static void blocks(mxArray *out[], const mxArray *in[]) {
    dicg_polytope *made = NULL;
    size_t n = count(in[0]), parts = length_of(in[1]);
    uint32_t flags = number(in[2]) != 0 ? DICG_BLOCKS_SIGNED : 0;
    checked(dicg_polytope_blocks(n, parts, doubles(in[1], parts), flags, NULL, NULL, &made));
    keep(out, POLYTOPE, made, n);
}

/* Where each block's entries start and where the last ends, their indices, and their values. */
static void tell_blocks(mxArray *out[], const mxArray *in[]) {
    size_t ends = length_of(in[1]), entries = length_of(in[2]);
    const size_t *start = nodes_from_one(in[1], ends), *index = nodes_from_one(in[2], entries);
    (void)out;
    require(ends > 0 && start[ends - 1] == entries, "the starts do not match the entries");
    checked(dicg_solver_tell_blocks(entry(in[0], SOLVER).object, 0, ends - 1, start, index,
                                    doubles(in[3], entries)));
}

static void set_block_weights(mxArray *out[], const mxArray *in[]) {
    size_t parts = length_of(in[1]);
    (void)out;
    checked(
        dicg_solver_set_block_weights(entry(in[0], SOLVER).object, parts, doubles(in[1], parts)));
}

static void from_one(mxArray **out, const size_t *indices, size_t length) {
    double *column = new_column(out, length);
    for (size_t k = 0; k < length; k++) column[k] = (double)indices[k] + 1;
}

/* The weights, and then the vertices as tell_blocks takes them. */
static void block_vertices(mxArray *out[], const mxArray *in[]) {
    const dicg_solver *solver = entry(in[0], SOLVER).object;
    size_t block = *nodes_from_one(in[1], 1), stored = 0, entries = 0;
    checked(dicg_solver_block_size(solver, block, &stored, &entries));
    size_t *start = mxMalloc((stored + 1 + entries) * sizeof *start), *index = start + stored + 1;
    checked(dicg_solver_block_vertices(solver, block, stored, entries, new_column(out, stored),
                                       start, index, new_column(out + 3, entries)));
    from_one(out + 1, start, stored + 1);
    from_one(out + 2, index, entries);
}

const Command block_commands[] = {
    {"blocks", 3, blocks},
    {"tell_blocks", 4, tell_blocks},
    {"set_block_weights", 2, set_block_weights},
    {"block_vertices", 2, block_vertices},
    {NULL, 0, NULL},
};
