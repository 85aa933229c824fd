function made = objective_for(fun, shape)
%OBJECTIVE_FOR The library's object for what the user gave as the objective.
if isa(fun, 'dicg.Objective')
    made = fun.made;
    if ~isequal(fun.shape, shape) && ~isequal(fun.shape, [prod(shape), 1])
        error('dicg:invalid', 'the objective takes points of size %s, but the polytope has %s', ...
              mat2str(fun.shape), mat2str(shape));
    end
    return
end
if iscell(fun) && isscalar(fun)
    dicg.internal.require_function('the objective', fun{1});
    made = dicg.internal.create('values', prod(shape));
    return
end
if iscell(fun) && any(numel(fun) == [2, 3])
    dicg.internal.require_function('the objective', fun{1});
    dicg.internal.require_function('the gradient', fun{2});
else
    dicg.internal.require_function('the objective', fun);
end
made = dicg.internal.create('asked', prod(shape));
if iscell(fun) && numel(fun) == 3
    dicg.internal.require_function('the Hessian''s product', fun{3});
    made = dicg.internal.create('with_hessian', made.token);
end
end
