"""
A built-in objective, which never changes and can be shared. It acts on a matrix as on `vec(x)`.
"""
struct Objective
    handle::Handle{C.dicg_objective}
    shape::Dims
end

Base.show(io::IO, F::Objective) = print(io, "DICG.Objective in ", prod(F.shape), " variables")

function new_matrix(name, A::AbstractMatrix, copy)
    require_real(name, A)
    m, n = size(A)
    if issparse(A)
        start, index, entries = compressed(A)
        return create(C.dicg_matrix) do out
            C.dicg_matrix_sparse(m, n, C.DICG_ORDER_COLUMNS, start, index, entries, out)
        end
    end
    dense = floats(name, A, size(A))
    make = copy ? C.dicg_matrix_dense : C.dicg_matrix_dense_borrowed
    kept = copy ? nothing : dense
    return create(out -> make(m, n, C.DICG_ORDER_COLUMNS, dense, out), C.dicg_matrix; kept)
end

# `constructor` takes the library's matrix and the output argument.
function from_matrix(constructor, name, A, linear, copy; triangle = false)
    given = new_matrix(name, A, copy)
    matrix = triangle ? create(out -> C.dicg_matrix_mirrored(given, out), C.dicg_matrix) : given
    handle = create(out -> constructor(matrix, out), C.dicg_objective; matrix.kept)
    F = Objective(handle, (size(A, 2),))
    foreach(finalize, (given, matrix))
    return isnothing(linear) ? F : with_linear(F, linear)
end

# An objective that is given by a matrix and one number for each of its rows.
function regression(constructor, rows, name, given, ridge, linear, copy)
    A = sized("A", rows, given)
    per_row = floats(name, given, (size(A, 1),))
    return from_matrix("A", A, linear, copy) do matrix, out
        constructor(matrix, length(per_row), per_row, ridge, out)
    end
end

"`F` with the term `dot(linear, x)` in place of any it had. The two share their matrix."
function with_linear(F::Objective, linear)
    given = flat_shape(size(linear))
    shape = length(given) > length(F.shape) && prod(given) == prod(F.shape) ? given : F.shape
    terms = floats("the linear term", linear, shape)
    constructor = out -> C.dicg_objective_with_linear(F.handle, length(terms), terms, out)
    return Objective(create(constructor, C.dicg_objective; F.handle.kept), shape)
end

"""
`x' * Q * x / 2 + q' * x`, for a symmetric `Q`, dense or sparse, that is convex on the set. With
`triangle`, `Q` holds only one triangle, either one. With `copy = false`, here and in the other
objectives, a `Matrix{Float64}` is borrowed, and must not be changed.
"""
function quadratic(given::AnyMatrix, q = nothing; copy::Bool = true, triangle::Bool = false)
    Q = sized("Q", given, q)
    return from_matrix("Q", Q, q, copy; triangle) do matrix, out
        C.dicg_objective_quadratic_matrix(matrix, size(Q, 2), C_NULL, out)
    end
end

"`norm(A * x - b)^2 / 2 + ridge * norm(x)^2 / 2 + linear' * x`."
function least_squares(A::AnyMatrix, b; ridge::Real = 0, linear = nothing, copy::Bool = true)
    return regression(C.dicg_objective_least_squares, A, "b", b, ridge, linear, copy)
end

"""
`mean(log.(1 .+ exp.(-labels .* (A * x)))) + ridge * norm(x)^2 / 2 + linear' * x`. Each label is 1
or -1.
"""
function logistic(A::AnyMatrix, labels; ridge::Real = 0, linear = nothing, copy::Bool = true)
    return regression(C.dicg_objective_logistic, A, "labels", labels, ridge, linear, copy)
end

"`-mean(log.(L * x)) + linear' * x`, and infinity unless `L * x` is positive."
function mixture(L::AbstractMatrix; linear = nothing, copy::Bool = true)
    return from_matrix(C.dicg_objective_mixture, "L", L, linear, copy)
end

"`norm(x - point)^2 / 2`, whose minimiser is the projection of `point`."
function distance(point)
    entries = floats("point", point, size(point))
    constructor = out -> C.dicg_objective_distance(length(entries), entries, out)
    return Objective(create(constructor, C.dicg_objective), flat_shape(size(point)))
end
