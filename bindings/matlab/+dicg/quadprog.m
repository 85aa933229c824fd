function [x, fval, exitflag, output, lambda] = quadprog(varargin)
%QUADPROG Minimises x'*H*x/2 + f'*x under linear constraints, with the arguments of quadprog.
%   [X, FVAL, EXITFLAG, OUTPUT, LAMBDA] = dicg.quadprog(H, F, A, B, AEQ, BEQ, LB, UB, X0, OPTIONS)
%   dicg.quadprog(PROBLEM) takes them as the fields of a struct.
%
%   The constraints, the options and the outputs are those of dicg.fmincon. H is full or sparse, and
%   stands for (H + H')/2. If it is not convex on the set, EXITFLAG is -6, unless the option convex
%   is false, which finds a stationary point. OUTPUT.gap is a bound on the error.
%
%   See also dicg.fmincon, dicg.quadratic.
given = dicg.internal.named(varargin, 2, {'H', 'f', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', ...
                                          'x0', 'options'});
H = dicg.internal.matrix('H', given.H);
if isempty(H)
    H = sparse(numel(given.f), numel(given.f));
elseif size(H, 1) ~= size(H, 2)
    error('dicg:invalid', 'H has size %s, but must be square', mat2str(size(H)));
elseif ~isequal(H, H')
    if norm(H - H', 1) > sqrt(eps) * norm(H, 1)
        warning('dicg:asymmetric', 'H is not symmetric, so (H + H'')/2 is used');
    end
    H = (H + H') / 2;
end
n = size(H, 1);
chosen = dicg.internal.toolbox_options(given.options, [n, 1]);
[x, fval, exitflag, output, lambda] = ...
    dicg.internal.toolbox_solve(dicg.quadratic(H, given.f(:)), n, given, chosen);
end
