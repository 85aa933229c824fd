/* The entry point: dicg_gateway(command, inputs...). It lives outside the package +dicg, where
 * Octave 7 would look it up anew at each call, which takes milliseconds. */
#include "gateway.h"

#include <string.h>

static const Command *find(const char *name) {
    const Command *tables[] = {solver_commands, handle_commands, polytope_commands,
                               objective_commands, block_commands};
    for (size_t t = 0; t < sizeof tables / sizeof *tables; t++) {
        for (const Command *command = tables[t]; command->name; command++) {
            if (strcmp(command->name, name) == 0) return command;
        }
    }
    return NULL;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    /* `clear all` must not unload the library under objects that are still alive. */
    if (!mexIsLocked()) mexLock();

    require(nrhs > 0 && nlhs <= MAX_OUTPUTS, "the gateway needs a command, and has four outputs");
    const Command *command = find(text(prhs[0]));
    require(command && command->inputs == nrhs - 1, "the gateway has no such command");

    mxArray *out[MAX_OUTPUTS] = {NULL};
    command->run(out, prhs + 1);
    for (int k = 0; k < nlhs; k++) {
        plhs[k] = out[k] ? out[k] : mxCreateDoubleMatrix(0, 0, mxREAL);
    }
    /* A call inside an expression has nlhs == 0, but room for one output. */
    if (nlhs == 0 && out[0]) plhs[0] = out[0];
}
