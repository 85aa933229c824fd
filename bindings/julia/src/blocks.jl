"""
The sum `weights[1] * x1 + weights[2] * x2 + ...` in `n` variables, where each `x` comes from its
own block's polytope.

`sweep(cost)` gives every block a vertex of least cost: as the columns of a matrix, or as a vector
with one item for each block. An item is the indices at which the vertex is 1, or a tuple
`(indices, values)`. Only `signed` blocks may have negative entries.
"""
function blocks(sweep, n::Integer, weights; signed::Bool = false)
    amounts, flags = floats("weights", weights), signed * C.DICG_BLOCKS_SIGNED
    return new_polytope(; asked = Dict(0 => Asked(sweep, (Int(n),), false))) do out
        C.dicg_polytope_blocks(n, length(amounts), amounts, flags, C_NULL, C_NULL, out)
    end
end

# An oracle's answer as compressed columns.
function swept(answer::AbstractMatrix, n)
    size(answer, 1) == n || throw(DimensionMismatch("the sweep must have $n rows"))
    return compressed(answer)
end

function swept(answer, n)
    start, index, entries = Csize_t[0], Csize_t[], Float64[]
    for (block, item) in enumerate(answer)
        marks, amounts = item isa Tuple{AbstractVector, Any} ? item : (item, nothing)
        places = marks isa AbstractArray{Bool} ? findall(vec(marks)) : marks
        given = something(amounts, ones(length(places)))
        for i in places
            i in 1:n || throw(ArgumentError("block $block has the index $i, outside 1:$n"))
            push!(index, i - 1)
        end
        append!(entries, floats("the values of block $block", given, (length(places),)))
        push!(start, length(index))
    end
    return start, index, entries
end

"Gives [`blocks`](@ref) new weights, for this solver alone. The stored vertices keep their shares."
function set_block_weights!(solver::Solver, weights)
    amounts = floats("weights", weights)
    checked(C.dicg_solver_set_block_weights(solver.handle, length(amounts), amounts))
    return solver
end

"""
After `auto` on [`blocks`](@ref): the vertices that make up this block's part of the solution, each
as `(; weight, indices, values)`. The weights add up to the block's.
"""
function block_vertices(solver::Solver, block::Integer)
    block >= 1 || throw(ArgumentError("there is no block $block, as they count from 1"))
    count, size = Ref{Csize_t}(0), Ref{Csize_t}(0)
    checked(C.dicg_solver_block_size(solver.handle, block - 1, count, size))
    weights, entries = zeros(count[]), zeros(size[])
    start, index = zeros(Csize_t, count[] + 1), zeros(Csize_t, size[])
    outputs = (weights, start, index, entries)
    checked(C.dicg_solver_block_vertices(solver.handle, block - 1, count[], size[], outputs...))
    return map(eachindex(weights)) do k
        span = (start[k] + 1):start[k + 1]
        (; weight = weights[k], indices = Int.(index[span]) .+ 1, values = entries[span])
    end
end
