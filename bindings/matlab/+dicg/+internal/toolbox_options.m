function chosen = toolbox_options(options, shape)
%TOOLBOX_OPTIONS The options of the Optimization Toolbox as pairs for dicg.Solver, and the rest.
%   Those that tune the toolbox's own algorithms are ignored.
chosen = struct('has_gradient', false, 'display', 'off', 'most_calls', Inf, 'shape', shape);
[chosen.pairs, chosen.watchers] = deal({});
if isempty(options)
    return
elseif ~isstruct(options) && ~isobject(options)
    error('dicg:invalid', 'options must be a struct, as from optimset, not %s', class(options));
end
own = dicg.options();
for field = fieldnames(options)'
    value = options.(field{1});
    if isempty(value)
        continue
    end
    switch lower(field{1})
        case {'gradobj', 'specifyobjectivegradient'}
            chosen.has_gradient = isequal(value, true) || strcmpi(value, 'on');
        case 'display'
            chosen.display = lower(char(value));
            chosen.pairs(end + (1:2)) = {'verbosity', 2 * strncmpi(chosen.display, 'iter', 4)};
        case {'maxiter', 'maxiterations'}
            chosen.pairs(end + (1:2)) = {'max_iterations', floor(number(value, 1e6))};
        case {'maxfunevals', 'maxfunctionevaluations'}
            chosen.most_calls = number(value, Inf);
        case {'tolfun', 'optimalitytolerance'}
            chosen.pairs(end + (1:2)) = {'gap_rel', min(max(number(value, 1e-6), 1e-9), 1e-4)};
        case 'objectivelimit'
            chosen.pairs(end + (1:2)) = {'value_target', value};
        case 'outputfcn'
            chosen.watchers = value;
            if ~iscell(value)
                chosen.watchers = {value};
            end
        otherwise
            if isfield(own, field{1})
                chosen.pairs(end + (1:2)) = {field{1}, value};
            end
    end
end
end

function value = number(value, default)
% The toolbox writes some defaults as text, such as '100*numberOfVariables'.
if ~isnumeric(value)
    value = default;
end
end
