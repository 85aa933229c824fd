# Rows and columns count as vectors.
flat_shape(shape::Dims) = prod(shape) in shape || isempty(shape) ? (prod(shape),) : shape

# A matrix may come flattened, but not transposed.
function require_fit(name, given::Dims, shape::Dims)
    if given != shape && flat_shape(given) != (prod(shape),)
        throw(DimensionMismatch("$name has size $given, but must have size $shape"))
    end
    return nothing
end

function require_real(name, values)
    # The literal [] has no element type.
    if !(values isa AbstractArray{<:Real} || values isa Vector{Any} && isempty(values))
        throw(ArgumentError("$name must be an array of real numbers, not a $(typeof(values))"))
    end
    return nothing
end

# Contiguous doubles, column by column: those of this shape, or else of a vector of any length.
function floats(name, values, shape = nothing)
    require_real(name, values)
    require_fit(name, size(values), something(shape, (length(values),)))
    return convert(Vector{Float64}, vec(values))
end

# One number stands for all.
bound(_, value::Real, shape) = fill(Float64(value), prod(shape))
bound(name, values, shape) = floats(name, values, shape)

function node(name, index::Integer, nodes)
    1 <= index <= nodes || throw(ArgumentError("$name has node $index, outside 1:$nodes"))
    return Csize_t(index - 1)
end

function ends(name, indices, count, nodes)
    require_fit(name, size(indices), (count,))
    return Csize_t[node(name, index, nodes) for index in vec(indices)]
end

# The starts, the indices and the values of the compressed columns, counting from 0.
function compressed(A::AbstractMatrix)
    S = SparseMatrixCSC{Float64, Int}(sparse(A))
    used = 1:(getcolptr(S)[end] - 1)
    return Csize_t.(getcolptr(S) .- 1), Csize_t.(rowvals(S)[used] .- 1), nonzeros(S)[used]
end

const AnyMatrix = Union{AbstractMatrix, UniformScaling}

# A multiple of `I` takes its order from the first array among the `others`.
sized(_, A::AbstractMatrix, others...) = A

function sized(name, A::UniformScaling, others...)
    k = findfirst(other -> other isa AbstractArray, others)
    isnothing(k) && throw(ArgumentError("no vector tells the size of $name; give I(n)"))
    return sparse(A, length(others[k]), length(others[k]))
end
