function check(fun, P, command, argument)
%CHECK The body of dicg.check_gradient and dicg.check_oracle.
objective = dicg.internal.objective_for(fun, P.shape);
solver = dicg.internal.create('solver', P.made.token, objective.token);
dicg.internal.dialogue(solver.token, fun, P.shape, P.oracles, [], @disp, {command, argument});
end
