function F = quadratic(Q, q, varargin)
%QUADRATIC The objective x'*Q*x/2 + q'*x.
%   F = dicg.quadratic(Q, q). Q is symmetric, full or sparse, and convex on the set unless the
%   option 'convex' is false.
%   F = dicg.quadratic(Q) has no linear term.
%   F = dicg.quadratic(Q, q, 'triangle', true) takes only one triangle of Q, either one.
chosen = dicg.internal.settings(varargin, 'triangle', false);
F = dicg.Objective(dicg.internal.create('quadratic', dicg.internal.matrix('Q', Q), ...
                                        dicg.internal.scalar('triangle', chosen.triangle)));
if nargin > 1 && ~isempty(q)
    F = F.with_linear(q);
end
end
