function [x, fval, exitflag, output, lambda, grad] = toolbox_solve(objective, n, given, chosen)
%TOOLBOX_SOLVE The body of dicg.fmincon and dicg.quadprog. X is [] if there is no answer.
[A, b] = rows_of('A', given.Aineq, 'b', given.bineq, n);
[Aeq, beq] = rows_of('Aeq', given.Aeq, 'beq', given.beq, n);
[lb, ub] = deal(padded('lb', given.lb, n, -Inf), padded('ub', given.ub, n, Inf));
[x, fval, grad] = deal([]);
lambda = struct('lower', [], 'upper', [], 'ineqlin', [], 'eqlin', [], 'ineqnonlin', [], 'eqnonlin', []);
output = struct('iterations', 0, 'funcCount', 0, 'algorithm', 'dicg', 'message', '', ...
                'constrviolation', [], 'firstorderopt', [], 'gap', Inf, 'start_moved', 0);
if any(lb > ub | lb == Inf | ub == -Inf) || any(b == -Inf)
    [exitflag, output.message] = deal(-2, 'the bounds admit no point');
    return
end
try
    P = dicg.polyhedron([A; Aeq], [-Inf(size(b)); beq], [b; beq], 'lower', lb, 'upper', ub);
catch failure
    [exitflag, output.message] = deal(flag_of(failure, 'dicg:empty', -2), failure.message);
    return
end

calls = containers.Map({'count'}, {0});
S = dicg.Solver(counted(objective, calls, chosen), P, 'rough_start', true, chosen.pairs{:}, 'x0', given.x0(:));
callback = [];
if ~isempty(chosen.watchers) || isfinite(chosen.most_calls)
    callback = @(at) watch(chosen, at, calls('count'), '') || calls('count') >= chosen.most_calls;
end
try
    [x, info, grad] = S.solve('callback', callback);
catch failure
    [exitflag, output.message] = deal(flag_of(failure, 'dicg:not_convex', -6), failure.message);
    return
end
fval = info.value;
watch(chosen, struct('x', x, 'value', fval, 'iteration', info.iterations), calls('count'), 'done');

% By the library's status, from converged to stationary.
flags = [1, -3, 0, 2, 0, -(calls('count') < chosen.most_calls), -3, 1];
exitflag = flags(info.status + 1);
[rows, bounds] = S.multipliers();
lambda.lower = max(bounds, 0) .* isfinite(lb);
lambda.upper = max(-bounds, 0) .* isfinite(ub);
lambda.ineqlin = reshape(max(-rows(1:numel(b)), 0), [], 1);
lambda.eqlin = reshape(-rows(numel(b) + 1:end), [], 1);
balance = grad + A' * lambda.ineqlin + Aeq' * lambda.eqlin - lambda.lower + lambda.upper;
[output.iterations, output.funcCount, output.message] = deal(info.iterations, info.evaluations, info.message);
[output.constrviolation, output.firstorderopt] = deal(P.violation(x), norm(balance, Inf));
[output.gap, output.start_moved] = deal(info.gap, info.start_moved);
if strncmp(chosen.display, 'final', 5) || (strncmp(chosen.display, 'notify', 6) && exitflag <= 0)
    fprintf('dicg: %s\n', info.message);
end
end

function flag = flag_of(failure, identifier, flag)
if ~strcmp(failure.identifier, identifier)
    rethrow(failure);
end
end

function [A, b] = rows_of(name, A, side, b, n)
if isempty(A)
    A = zeros(0, n);
end
A = sparse(dicg.internal.matrix(name, A));
if size(A, 2) ~= n
    error('dicg:invalid', '%s has %d columns, but there are %d variables', name, size(A, 2), n);
end
b = dicg.internal.numbers(side, b(:), [size(A, 1), 1]);
end

function bounds = padded(name, bounds, n, none)
% As in the toolbox, a short vector bounds only the first variables.
bounds = dicg.internal.numbers(name, bounds(:));
if numel(bounds) > n
    error('dicg:invalid', '%s has %d entries, but there are %d variables', name, numel(bounds), n);
elseif ~isempty(bounds) && numel(bounds) < n
    warning('dicg:short_bound', '%s bounds only the first %d of the %d variables', name, numel(bounds), n);
end
bounds = [bounds; repmat(none, n - numel(bounds), 1)];
end

function objective = counted(objective, calls, chosen)
if isempty(chosen.watchers) && ~isfinite(chosen.most_calls)
    return
elseif iscell(objective)
    value = objective{1};
    objective{1} = @(x) count(value, x, calls);
elseif isa(objective, 'function_handle')
    objective = @(x) count(objective, x, calls);
end
end

function varargout = count(fun, x, calls)
calls('count') = calls('count') + 1; %#ok<NASGU>
[varargout{1:max(nargout, 1)}] = fun(x);
end

function stop = watch(chosen, at, calls, state)
if isempty(state)
    states = {'init', 'iter'};
    state = states{1 + (at.iteration > 0)};
end
values = struct('iteration', at.iteration, 'funccount', calls, 'fval', at.value);
stop = false;
for k = 1:numel(chosen.watchers)
    stop = any(feval(chosen.watchers{k}, reshape(at.x, chosen.shape), values, state)) || stop;
end
end
