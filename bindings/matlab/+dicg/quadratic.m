function F = quadratic(Q, q)
%QUADRATIC The objective x'*Q*x/2 + q'*x.
%   F = dicg.quadratic(Q, q). Q is symmetric, full or sparse, and convex on the set unless the
%   option 'convex' is false.
%   F = dicg.quadratic(Q) has no linear term.
F = dicg.Objective(dicg.internal.create('quadratic', dicg.internal.matrix('Q', Q)));
if nargin > 1 && ~isempty(q)
    F = F.with_linear(q);
end
end
