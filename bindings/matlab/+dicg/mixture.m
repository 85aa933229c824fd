function F = mixture(L, varargin)
%MIXTURE The objective -mean(log(L*x)) + linear'*x, and infinity unless L*x is positive.
%   F = dicg.mixture(L, 'linear', []) shows the default. L is full or sparse. A row may hold one
%   sample's likelihood under each component, or one period's gross returns.
chosen = dicg.internal.settings(varargin, 'linear', []);
F = dicg.Objective(dicg.internal.create('mixture', dicg.internal.matrix('L', L)));
if ~isempty(chosen.linear)
    F = F.with_linear(chosen.linear);
end
end
