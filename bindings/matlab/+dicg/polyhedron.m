function P = polyhedron(A, low, high, varargin)
%POLYHEDRON The set LOW <= A*x <= HIGH, lower <= x <= upper, which need not be bounded.
%   P = dicg.polyhedron(A, LOW, HIGH, 'lower', 0, 'upper', Inf) shows the defaults.
%   A is full or sparse. Each bound is a scalar or a vector, and may be infinite.
%   A may have no rows: dicg.polyhedron(zeros(0, n), [], []) is x >= 0.
P = dicg.internal.linear_set('polyhedron', A, low, high, varargin);
end
