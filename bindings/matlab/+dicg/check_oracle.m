function check_oracle(P, varargin)
%CHECK_ORACLE Fails if, on random costs, an oracle gives an answer that cannot be right.
%   dicg.check_oracle(P, 'negative_costs', false), for dicg.oracle and dicg.blocks. An oracle with
%   faces or a penalty gets costs of both signs, and others only with 'negative_costs'.
if ~isa(P, 'dicg.Polytope')
    error('dicg:invalid', 'the first argument must be a polytope, not %s', class(P));
end
chosen = dicg.internal.settings(varargin, 'negative_costs', false);
dicg.internal.check(dicg.distance(zeros(P.shape)), P, 'begin_oracle_check', ...
                    dicg.internal.scalar('negative_costs', chosen.negative_costs));
end
