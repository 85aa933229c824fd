/* The library leaves a host's state alone: its traps, flags and rounding mode, and its heap in a
 * repeated solve. It also fits the stack that the manual states. Needs glibc. */
#include "host.h"
#include <stdio.h>
#include <stdlib.h>

void require(int holds, const char *text, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: %s does not hold; the last error was \"%s\"\n", file, line, text,
            dicg_last_error());
    exit(EXIT_FAILURE);
}

int main(void) {
    test_environment();
    test_coroutines();
    test_allocations();
    test_stack();
    return 0;
}
