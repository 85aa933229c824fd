function P = blocks(sweep, n, weights, varargin)
%BLOCKS The sum WEIGHTS(1)*x1 + WEIGHTS(2)*x2 + ..., where each x comes from its own polytope.
%   P = dicg.blocks(SWEEP, N, WEIGHTS, 'signed', false), in N variables.
%   SWEEP(cost) gives every block a vertex of least cost: as the columns of a matrix, as a rule a
%   sparse one, or as a cell with, for each block, the indices at which its vertex is 1.
%   Only 'signed' blocks may have negative entries.
%
%   See also dicg.Solver.
dicg.internal.require_function('the oracle', sweep);
chosen = dicg.internal.settings(varargin, 'signed', false);
made = dicg.internal.create('blocks', dicg.internal.whole('n', n), ...
    dicg.internal.numbers('weights', weights), dicg.internal.scalar('signed', chosen.signed));
shape = [made.n, 1];
P = dicg.Polytope(made, shape, struct('first', 1, 'oracle', sweep, 'shape', shape, 'takes_face', false));
end
