function [x, info, slope] = solve(fun, P, varargin)
%SOLVE Minimises a smooth convex function over a polytope.
%   [X, INFO, GRADIENT] = dicg.solve(FUN, P, NAME, VALUE, ...)
%
%   FUN is a handle with [f, g] = FUN(x), as for fmincon; a cell {@f, @g}; or a built-in objective
%   such as dicg.quadratic. In {@f, @g, @h}, h(x, v) is the Hessian at x times v. With {@f} alone,
%   finite differences give the gradient, and no bound is claimed.
%   P is a polytope such as dicg.simplex(3).
%
%   Options come as name-value pairs, as a struct, or as a struct and then pairs:
%     'x0'        a start, which must be feasible unless 'rough_start' is true
%     'callback'  stop = CALLBACK(p), called at the start and after each step. p has the fields
%                 x, value, gap, iteration and step. Return true to stop.
%     'log'       LOG(line) takes the lines that 'verbosity' asks for; by default @disp
%   and those that dicg.options lists, such as 'method', 'gap_abs' and 'max_iterations'.
%   With 'convex', false any smooth function will do, and X is a stationary point with no bound.
%
%   INFO has message, success, status, value, gap (a bound on value minus the minimum), counts and
%   times; and hull_weights if P is, or has as a factor, a dicg.hull.
%
%   Example:
%     p = [0.9; 0.4; -0.2];
%     x = dicg.solve(@(x) deal(norm(x - p)^2 / 2, x - p), dicg.simplex(3))
%
%   See also dicg.Solver, dicg.options.
solver = dicg.Solver(fun, P, varargin{:});
[x, info, slope] = solver.solve();
end
