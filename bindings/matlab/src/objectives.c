/* The commands that make objectives. */
#include "gateway.h"

typedef int32_t (*FromRows)(const dicg_matrix *, size_t, const double *, double, dicg_objective **);

static void give(mxArray *out[], int32_t status, dicg_objective *const *made) {
    size_t n = 0;
    checked(status);
    dicg_objective_dimension(*made, &n);
    keep(out, OBJECTIVE, *made, n);
}

/* Call this last: an error raised before dicg_matrix_free would leak the matrix. */
static dicg_matrix *new_matrix(const mxArray *array) {
    dicg_matrix *matrix = NULL;
    size_t rows = mxGetM(array), columns = mxGetN(array);
    if (mxIsSparse(array)) {
        const size_t *start = column_starts(array), *index = row_indices(array);
        checked(dicg_matrix_sparse(rows, columns, DICG_ORDER_COLUMNS, start, index, mxGetPr(array),
                                   &matrix));
    } else {
        const double *values = doubles(array, rows * columns);
        checked(dicg_matrix_dense(rows, columns, DICG_ORDER_COLUMNS, values, &matrix));
    }
    return matrix;
}

static void quadratic(mxArray *out[], const mxArray *in[]) {
    dicg_objective *made;
    int is_triangle = number(in[1]) != 0;
    dicg_matrix *matrix = new_matrix(in[0]);
    if (is_triangle) {
        dicg_matrix *triangle = matrix;
        int32_t mirrored = dicg_matrix_mirrored(triangle, &matrix);
        dicg_matrix_free(triangle);
        checked(mirrored);
    }
    int32_t status = dicg_objective_quadratic_matrix(matrix, mxGetN(in[0]), NULL, &made);
    dicg_matrix_free(matrix);
    give(out, status, &made);
}

static void from_rows(mxArray *out[], const mxArray *in[], FromRows constructor) {
    dicg_objective *made;
    size_t rows = mxGetM(in[0]);
    const double *per_row = doubles(in[1], rows), ridge = number(in[2]);
    dicg_matrix *matrix = new_matrix(in[0]);
    int32_t status = constructor(matrix, rows, per_row, ridge, &made);
    dicg_matrix_free(matrix);
    give(out, status, &made);
}

static void least_squares(mxArray *out[], const mxArray *in[]) {
    from_rows(out, in, dicg_objective_least_squares);
}

static void logistic(mxArray *out[], const mxArray *in[]) {
    from_rows(out, in, dicg_objective_logistic);
}

static void mixture(mxArray *out[], const mxArray *in[]) {
    dicg_objective *made;
    dicg_matrix *matrix = new_matrix(in[0]);
    int32_t status = dicg_objective_mixture(matrix, &made);
    dicg_matrix_free(matrix);
    give(out, status, &made);
}

static void with_hessian(mxArray *out[], const mxArray *in[]) {
    dicg_objective *made;
    give(out, dicg_objective_with_hessian(entry(in[0], OBJECTIVE).object, NULL, NULL, &made),
         &made);
}

static void distance(mxArray *out[], const mxArray *in[]) {
    dicg_objective *made;
    size_t n = length_of(in[0]);
    give(out, dicg_objective_distance(n, doubles(in[0], n), &made), &made);
}

static void asked(mxArray *out[], const mxArray *in[]) {
    dicg_objective *made;
    give(out, dicg_objective_asked(count(in[0]), &made), &made);
}

static void values(mxArray *out[], const mxArray *in[]) {
    dicg_objective *made;
    give(out, dicg_objective_values(count(in[0]), NULL, NULL, &made), &made);
}

static void with_linear(mxArray *out[], const mxArray *in[]) {
    dicg_objective *made;
    Entry base = entry(in[0], OBJECTIVE);
    size_t n = base.dimension;
    give(out, dicg_objective_with_linear(base.object, n, doubles(in[1], n), &made), &made);
}

const Command objective_commands[] = {
    {"quadratic", 2, quadratic},
    {"least_squares", 3, least_squares},
    {"logistic", 3, logistic},
    {"mixture", 1, mixture},
    {"with_hessian", 1, with_hessian},
    {"distance", 1, distance},
    {"asked", 1, asked},
    {"values", 1, values},
    {"with_linear", 2, with_linear},
    {NULL, 0, NULL},
};
