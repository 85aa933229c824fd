#ifndef HOST_H
#define HOST_H

#include <dicg.h>

#define REQUIRE(condition) require(condition, #condition, __FILE__, __LINE__)
#define OK(call) REQUIRE((call) >= 0)

void require(int holds, const char *text, const char *file, int line);

/* Between -1 and 1, and exact, so that it raises no flag and knows no rounding mode. */
static inline double draw(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (double)(*state >> 40) / 8388608 - 1;
}

void test_environment(void);
void test_coroutines(void);
void test_allocations(void);
void test_stack(void);

#endif
