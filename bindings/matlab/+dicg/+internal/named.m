function given = named(list, fewest, names)
%NAMED Arguments in order, or the fields of one struct, as a struct with [] for each that is absent.
if isscalar(list) && isstruct(list{1})
    given = list{1};
elseif numel(list) < fewest || numel(list) > numel(names)
    error('dicg:invalid', 'give %d to %d of the arguments %s', fewest, numel(names), strjoin(names, ', '));
else
    given = cell2struct(list(:), names(1:numel(list))', 1);
end
for absent = names(~isfield(given, names))
    given.(absent{1}) = [];
end
end
