function check_gradient(fun, x)
%CHECK_GRADIENT Fails, naming the worst entry, if finite differences belie the gradient at X.
%   dicg.check_gradient(FUN, X), with FUN as for dicg.solve. Unlike a solve, it evaluates off any
%   polytope: each entry moves by up to 2% of the largest.
shape = dicg.internal.shape_of(x);
dicg.internal.check(fun, dicg.box(zeros(shape), 1), 'begin_gradient_check', ...
                    dicg.internal.numbers('x', x, shape));
end
