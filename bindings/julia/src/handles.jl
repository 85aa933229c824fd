# Owns one object of the library, which lets finalizers free them in any order.
mutable struct Handle{T}
    address::Ptr{T}
    # What the object borrows, and so must outlive it.
    kept::Any
end

# ccall keeps the handle alive for as long as it uses the address.
Base.unsafe_convert(::Type{Ptr{T}}, handle::Handle{T}) where {T} = handle.address

# A copy would share the address without keeping it alive.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle

free(address::Ptr{C.dicg_polytope}) = C.dicg_polytope_free(address)
free(address::Ptr{C.dicg_matrix}) = C.dicg_matrix_free(address)
free(address::Ptr{C.dicg_objective}) = C.dicg_objective_free(address)
free(address::Ptr{C.dicg_solver}) = C.dicg_solver_free(address)

function release(handle::Handle)
    free(handle.address)
    handle.address = C_NULL
    return nothing
end

# `constructor` takes the output argument of a C constructor and returns its status.
function create(constructor, ::Type{T}; kept = nothing) where {T}
    out = Ref{Ptr{T}}(C_NULL)
    checked(constructor(out))
    return finalizer(release, Handle{T}(out[], kept))
end
