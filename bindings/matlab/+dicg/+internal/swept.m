function [start, index, values] = swept(answer, n)
%SWEPT The answer of the oracle of dicg.blocks as compressed columns, counting from 1.
if iscell(answer)
    is_mask = cellfun('islogical', answer);
    answer(is_mask) = cellfun(@find, answer(is_mask), 'UniformOutput', false);
    counts = cellfun('prodofsize', answer(:));
    lists = cellfun(@(list) double(list(:)), answer(:), 'UniformOutput', false);
    index = dicg.internal.numbers('the sweep', vertcat(lists{:}));
    values = ones(size(index));
    k = find(~(index >= 1 & index <= n & index == fix(index)), 1);
    if ~isempty(k)
        error('dicg:oracle', 'the vertex of block %d has the index %g, outside 1:%d', ...
              find(cumsum(counts) >= k, 1), index(k), n);
    end
else
    answer = dicg.internal.matrix('the sweep', answer);
    if size(answer, 1) ~= n
        error('dicg:invalid', 'the sweep has %d rows, but must have %d', size(answer, 1), n);
    end
    [index, ~, values] = find(answer);
    counts = full(sum(answer ~= 0, 1))';
end
start = cumsum([1; counts]);
end
