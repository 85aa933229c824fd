/* Made-up data that are the same on every machine, which those of rand() are not. */
#ifndef RANDOM_H
#define RANDOM_H

#include <stdint.h>

/* The next number in [0, 1) from a linear congruential generator. */
static inline double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (double)(*state >> 11) * 0x1p-53;
}

#endif
