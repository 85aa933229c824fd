function tests = answer_tests()
%ANSWER_TESTS The answers are those of C, of closed forms and of the video problem.
tests = localfunctions();
end

function test_the_answers_are_those_of_c()
point = (mod(7 * (0:11)', 11) - 3) / 8;
[j, i] = meshgrid(0:5, 0:7);
A = (mod(3 * i + 5 * j + i .* j, 7) - 3) / 4;
lb = [-0.25, 0, 0, 0, 0.125, -1];
ub = [1, 0.25, 1, 0.5, 1, 1];
[tail, head] = deal([1, 1, 2, 2, 3], [2, 3, 3, 4, 4]);
[left, right] = deal([1, 1, 2, 2, 3, 3], [1, 2, 2, 3, 3, 1]);
by_oracle = @(n) dicg.oracle(@cheapest, n, 'faces', true);

sets.simplex = dicg.simplex(6, 2);
sets.subsimplex = dicg.subsimplex(6, 4);
sets.l1_ball = dicg.l1_ball(6, 1.5);
sets.k_sparse = dicg.k_sparse(6, 2, 0.5);
sets.box = dicg.box(lb, ub);
sets.budget = dicg.budget(6, 3, 'lower', lb, 'upper', ub);
sets.budget_at_most = dicg.budget(6, 3, 'lower', lb, 'upper', ub, 'at_most', true);
sets.truncated_squares = dicg.truncated_squares(3, 0.0625);
sets.hull = dicg.hull(A');
sets.oracle = by_oracle(6);
sets.product = dicg.product(dicg.l1_ball(3, 0.5), dicg.product({by_oracle(4), by_oracle(2)}));
sets.birkhoff = dicg.birkhoff(3);
sets.transportation = dicg.transportation([1, 2], [0.5, 1, 1.5]);
sets.paths = dicg.paths(4, tail, head, 1, 4);
sets.flow = dicg.flow(tail, head, [2, 0, 0, -2], 'capacity', [2, 0.75, 2, 2, 2]);
sets.matching = dicg.matching(3, 3, left, right);
sets.matching_perfect = dicg.matching(3, 3, left, right, 'perfect', true);
sets.general = dicg.general([1, 2, 1, 0; 0, 1, 0, -1], [1, -Inf], [1, -0.5], 'upper', 1);
sets.polyhedron = dicg.polyhedron([1, 2, 1, 0; 0, 1, 0, -1], [1, -Inf], [1, -0.5]);

p = point(1:6);
fits.quadratic = dicg.quadratic(A' * A + eye(6), p);
fits.least_squares = dicg.least_squares(sparse(A), point(1:8), 'ridge', 0.5, 'linear', p);
fits.logistic = dicg.logistic(A, [1, -1, -1, 1, 1, 1, -1, 1], 'ridge', 0.25);
fits.callback = @(x) deal(sum((x - p).^4 + (x - p).^2), 4 * (x - p).^3 + 2 * (x - p));

lines = strsplit(strtrim(fileread(in_project('build/bindings/reference.txt'))), newline);
assert(numel(lines) == numel(fieldnames(sets)) + numel(fieldnames(fits)));
for k = 1:numel(lines)
    [name, rest] = strtok(lines{k});
    wanted = sscanf(rest, '%f');
    if isfield(sets, name)
        P = sets.(name);
        fun = dicg.distance(from_rows(point, P.shape));
    else
        P = dicg.l1_ball(6, 0.75);
        fun = fits.(name);
    end
    [x, info] = dicg.solve(fun, P, 'gap_rel', 1e-12);
    assert_close(x, from_rows(wanted(2:end), P.shape), 1e-9);
    assert_close(info.value, wanted(1), 1e-12);
end
end

function X = from_rows(entries, shape)
X = reshape(entries(1:prod(shape)), fliplr(shape))';
end

function test_the_video_problem_reaches_its_known_optimum()
folder = fullfile(getenv('DICG_DATA'), 'video');
if ~exist(folder, 'dir')
    disp('skipped: DICG_DATA has no video problem');
    return
end
Q = zeros(660);
Q(tril(true(660))) = read_array(fullfile(folder, 'quadratic.mtx'));
Q = Q + tril(Q, -1)';
q = read_array(fullfile(folder, 'linear.mtx'));
P = dicg.product(repmat({dicg.simplex(20)}, 1, 33));
for fun = {dicg.quadratic(Q, q), @(x) deal(x' * Q * x / 2 + q' * x, Q * x + q)}
    [x, info] = dicg.solve(fun{1}, P);
    assert(info.success && nnz(x) == 185);
    assert_close(info.value, 0.0984185770795, 1e-11);
end
end

function entries = read_array(file)
% A Matrix Market array: comments, two sizes, then the entries.
entries = sscanf(regexprep(fileread(file), '%[^\n]*', ''), '%f');
entries = entries(3:end);
end

function test_a_matrix_variable_keeps_its_rows_and_columns()
cycle = [0, 1, 0; 0, 0, 1; 1, 0, 0];
P = dicg.birkhoff(3);
assert_close(P.vertex(-cycle), cycle);
assert_close(dicg.solve(distance_to(2 * cycle), P), cycle);
plan = [1, 0, 0; 0.5, 1, 0.5];
T = dicg.transportation(sum(plan, 2), sum(plan, 1));
assert_close([T.violation(plan), T.violation(plan + [0.25, 0, 0; 0, 0, 0])], [0, 0.25]);
[x, ~, slope] = dicg.solve(distance_to(plan), T);
assert_close([x, slope], [plan, 0 * plan]);
assert_close(dicg.solve(distance_to([0, 0, 2; 0, 0, 0]), ...
                        dicg.oracle(@cheapest, [2, 3], 'faces', true)), [0, 0, 1; 0, 0, 0]);
end

function test_the_gap_belongs_to_the_returned_point()
[x, info] = dicg.solve(distance_to([0.9; 0.1]), dicg.simplex(2), 'x0', [1, 0], 'gap_abs', 0.25);
assert_close([x; info.gap], [1; 0; 0.2]);
end

function test_parallel_arcs_get_equal_marginal_costs()
x = dicg.solve(dicg.quadratic(speye(3), 1:3), dicg.flow([1, 1, 1], [2, 2, 2], [10, -10]));
assert_close(x, [13; 10; 7] / 3);
end

function test_the_examples_in_the_manual_print_what_they_say()
manual = [fileread(in_project('docs/matlab.md')), fileread(in_project('docs/switching.md'))];
blocks = regexp(manual, '(?<=```matlab).*?(?=```)', 'match');
code = [blocks{:}];
said = regexp(code, '(?<=\)  % )[^\n]*', 'match');
assert(~isempty(said) && isequal(strsplit(strtrim(evalc(code)), newline), said));
end

function test_a_polyhedron_may_have_no_rows_and_no_minimum()
orthant = dicg.polyhedron(zeros(0, 2), [], []);
assert(orthant.violation([-1; 1e9]) == 1);
assert(norm(dicg.solve(dicg.distance([-1; 50]), orthant) - [0; 50]) < 1e-6);
[~, info] = dicg.solve(@(x) deal(-sum(x), [-1; -1]), orthant);
assert(info.status == 6 && ~info.success);
end

function test_without_convexity_a_stationary_point_has_no_bound()
saddle = dicg.quadratic([1, 2; 2, 1], [0.1; 0]);
[~, info] = dicg.solve(saddle, dicg.box([-1; -1], 1), 'convex', false);
assert(info.status == 7 && info.success && info.gap == Inf && info.lower_bound == -Inf);
end

function file = in_project(name)
file = fullfile(fileparts(mfilename('fullpath')), '..', '..', '..', name);
end
