"""
A built-in objective, which never changes and can be shared. It acts on a matrix as on `vec(x)`.
"""
struct Objective
    handle::Handle{C.dicg_objective}
    shape::Dims
end

Base.show(io::IO, F::Objective) = print(io, "DICG.Objective in ", prod(F.shape), " variables")

function new_matrix(name, A::AbstractMatrix)
    require_real(name, A)
    m, n = size(A)
    if issparse(A)
        start, index, entries = compressed(A)
        return create(C.dicg_matrix) do out
            C.dicg_matrix_sparse(m, n, C.DICG_ORDER_COLUMNS, start, index, entries, out)
        end
    end
    dense = floats(name, A, size(A))
    return create(out -> C.dicg_matrix_dense(m, n, C.DICG_ORDER_COLUMNS, dense, out), C.dicg_matrix)
end

# `constructor` takes the library's matrix and the output argument.
function from_matrix(constructor, name, A, linear)
    matrix = new_matrix(name, A)
    F = Objective(create(out -> constructor(matrix, out), C.dicg_objective), (size(A, 2),))
    finalize(matrix)
    return isnothing(linear) ? F : with_linear(F, linear)
end

# An objective that is given by a matrix and one number for each of its rows.
function regression(constructor, A, name, given, ridge, linear)
    per_row = floats(name, given, (size(A, 1),))
    return from_matrix("A", A, linear) do matrix, out
        constructor(matrix, length(per_row), per_row, ridge, out)
    end
end

"`F` with the term `dot(linear, x)` in place of any it had. The two share their matrix."
function with_linear(F::Objective, linear)
    given = flat_shape(size(linear))
    shape = length(given) > length(F.shape) && prod(given) == prod(F.shape) ? given : F.shape
    terms = floats("the linear term", linear, shape)
    constructor = out -> C.dicg_objective_with_linear(F.handle, length(terms), terms, out)
    return Objective(create(constructor, C.dicg_objective), shape)
end

"`x' * Q * x / 2 + q' * x`, for a symmetric `Q`, dense or sparse, that is convex on the set."
function quadratic(Q::AbstractMatrix, q = nothing)
    return from_matrix("Q", Q, q) do matrix, out
        C.dicg_objective_quadratic_matrix(matrix, size(Q, 2), C_NULL, out)
    end
end

"`norm(A * x - b)^2 / 2 + ridge * norm(x)^2 / 2 + linear' * x`."
function least_squares(A::AbstractMatrix, b; ridge::Real = 0, linear = nothing)
    return regression(C.dicg_objective_least_squares, A, "b", b, ridge, linear)
end

"""
`mean(log.(1 .+ exp.(-labels .* (A * x)))) + ridge * norm(x)^2 / 2 + linear' * x`. Each label is 1
or -1.
"""
function logistic(A::AbstractMatrix, labels; ridge::Real = 0, linear = nothing)
    return regression(C.dicg_objective_logistic, A, "labels", labels, ridge, linear)
end

"`-mean(log.(L * x)) + linear' * x`, and infinity unless `L * x` is positive."
mixture(L::AbstractMatrix; linear = nothing) = from_matrix(C.dicg_objective_mixture, "L", L, linear)

"`norm(x - point)^2 / 2`, whose minimiser is the projection of `point`."
function distance(point)
    entries = floats("point", point, size(point))
    constructor = out -> C.dicg_objective_distance(length(entries), entries, out)
    return Objective(create(constructor, C.dicg_objective), flat_shape(size(point)))
end
