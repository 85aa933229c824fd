function P = general(A, row_lower, row_upper, varargin)
%GENERAL Any bounded set ROW_LOWER <= A*x <= ROW_UPPER, lower <= x <= upper.
%   P = dicg.general(A, ROW_LOWER, ROW_UPPER, 'lower', 0, 'upper', Inf) shows the defaults.
%   A is full or sparse. Each bound is a scalar or a vector, and may be infinite.
P = dicg.internal.linear_set('general', A, row_lower, row_upper, varargin);
end
