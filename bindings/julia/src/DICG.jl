"""
Minimises a smooth convex function over a polytope, without projections.
See [`minimize`](@ref). Nothing is exported: write `DICG.simplex(3)`.
"""
module DICG

using SparseArrays: SparseMatrixCSC, getcolptr, issparse, nonzeros, rowvals, sparse

module C
    library() = get(ENV, "DICG_LIBRARY", "libdicg")
    include("ccalls.jl")
end
# Julia needs no import here, but the linter does.
import .C

include("errors.jl")
include("handles.jl")
include("arrays.jl")
include("polytopes.jl")
include("objectives.jl")
include("report.jl")
include("solver.jl")
include("blocks.jl")
include("dialogue.jl")

end
