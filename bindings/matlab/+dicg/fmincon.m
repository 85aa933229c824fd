function [x, fval, exitflag, output, lambda, grad, hessian] = fmincon(varargin)
%FMINCON Minimises a smooth function under linear constraints, with the arguments of fmincon.
%   [X, FVAL, EXITFLAG, OUTPUT, LAMBDA, GRAD] = dicg.fmincon(FUN, X0, A, B, AEQ, BEQ, LB, UB, [], OPTIONS)
%   dicg.fmincon(PROBLEM) takes them as the fields of a struct.
%
%   A*X <= B, AEQ*X == BEQ and LB <= X <= UB. Give [] for anything absent, or leave it off the end.
%   X0 need not be feasible. FUN is asked for a gradient only if the option GradObj is 'on' or
%   SpecifyObjectiveGradient is true; otherwise finite differences give it.
%
%   OPTIONS is a struct, as from optimset, or comes from optimoptions. Display, MaxIterations,
%   MaxFunctionEvaluations, OptimalityTolerance, ObjectiveLimit and OutputFcn count, also under their
%   old names, and so do the fields that dicg.options lists. No convexity is assumed unless the field
%   convex is true; OUTPUT.gap is then a bound on the error.
%
%   EXITFLAG is 1 at a solution, 2 if no step gains any more, 0 at a limit, -1 if OutputFcn stopped
%   it, -2 if no point is feasible, and -3 if FUN falls without end. OUTPUT.start_moved says how far
%   X0 was moved to make it feasible. A seventh output, the Hessian, is [].
%
%   See also dicg.quadprog, dicg.solve.
given = dicg.internal.named(varargin, 2, {'objective', 'x0', 'Aineq', 'bineq', 'Aeq', 'beq', ...
                                          'lb', 'ub', 'nonlcon', 'options'});
if ~isempty(given.nonlcon)
    error('dicg:invalid', 'dicg takes only linear constraints, so nonlcon must be []');
end
fun = given.objective;
if ischar(fun)
    fun = str2func(fun);
end
shape = size(given.x0);
chosen = dicg.internal.toolbox_options(given.options, shape);
if ~chosen.has_gradient
    if iscell(fun)
        fun = fun{1};
    end
    objective = {@(x) fun(reshape(x, shape))};
elseif iscell(fun)
    objective = {@(x) fun{1}(reshape(x, shape)), @(x) reshape(fun{2}(reshape(x, shape)), [], 1)};
else
    objective = @(x) flattened(fun, reshape(x, shape));
end
chosen.pairs = [{'convex', false, 'gap_rel', 1e-6}, chosen.pairs];
[x, fval, exitflag, output, lambda, grad] = ...
    dicg.internal.toolbox_solve(objective, numel(given.x0), given, chosen);
if isempty(x)
    x = given.x0;
end
x = reshape(x, shape);
hessian = [];
end

function [value, slope] = flattened(fun, x)
[value, slope] = fun(x);
slope = slope(:);
end
