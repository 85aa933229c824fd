/* The command line of the traffic example. */
#ifndef TRAFFIC_ARGUMENTS_H
#define TRAFFIC_ARGUMENTS_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct arguments {
    const char *net, *trips, *flows, *method;
    double gap, toll, distance; /* The last two are NAN unless they are given. */
};

static inline void refuse_arguments(const char *cause, const char *word) {
    fprintf(stderr,
            "%s%s\nusage: traffic NET.tntp TRIPS.tntp [--gap G] [--toll T] [--distance D]\n"
            "               [--flows OUT.tntp] [--method M]\n",
            cause, word);
    exit(2);
}

static inline double amount_of(const char *option, const char *word) {
    char *end;
    double value = strtod(word, &end);
    if (end == word || *end || !isfinite(value) || value < 0) {
        refuse_arguments(option, " needs a number that is 0 or more");
    }
    return value;
}

static inline struct arguments read_arguments(int argc, char **argv) {
    struct arguments given = {NULL, NULL, NULL, "auto", 1e-6, NAN, NAN};
    for (int k = 1; k < argc; k++) {
        const char *word = argv[k];
        if (strncmp(word, "--", 2) != 0) {
            if (given.trips) refuse_arguments("one file too many: ", word);
            *(given.net ? &given.trips : &given.net) = word;
            continue;
        }
        const char *value = ++k < argc ? argv[k] : "";
        if (strcmp(word, "--gap") == 0) {
            given.gap = amount_of(word, value);
        } else if (strcmp(word, "--toll") == 0) {
            given.toll = amount_of(word, value);
        } else if (strcmp(word, "--distance") == 0) {
            given.distance = amount_of(word, value);
        } else if (strcmp(word, "--flows") == 0) {
            given.flows = value;
        } else if (strcmp(word, "--method") == 0) {
            given.method = value;
        } else {
            refuse_arguments("unknown option ", word);
        }
        if (!*value) refuse_arguments(word, " needs a value");
    }
    if (!given.trips) refuse_arguments("two files are needed", "");
    return given;
}

#endif
