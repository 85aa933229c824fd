"""
    check_gradient(f, grad!, x)

Throws an [`Error`](@ref) that names the worst entry if finite differences belie the gradient at
`x`. Unlike a solve, it evaluates off any polytope: each entry moves by up to 2% of the largest.
"""
function check_gradient(f, grad!, x)
    point = floats("x", x, size(x))
    solver = Solver(f, grad!, box(zeros(size(x)), 1))
    checked(C.dicg_solver_begin_gradient_check(solver.handle, length(point), point))
    return finish_check(solver)
end

"""
Throws an [`Error`](@ref) if, on random costs, an [`oracle`](@ref) or [`blocks`](@ref) gives an
answer that cannot be right. An oracle with faces or a penalty gets costs of both signs, and others
only with `negative_costs`.
"""
function check_oracle(P::Polytope; negative_costs::Bool = false)
    solver = Solver(distance(zeros(P.shape)), P)
    checked(C.dicg_solver_begin_oracle_check(solver.handle, negative_costs))
    return finish_check(solver)
end

function finish_check(solver::Solver)
    answer_all(solver.handle, solver.polytope, solver.functions, nothing, println)
    return nothing
end
