// dicg.hpp passes every argument to the right place, from any contiguous container. Each expected
// value follows from the definition of the set or the function.

#include "harness.h"

#include <dicg.hpp>

#include <Eigen/Core>
#include <array>
#include <functional>

using dicg::Matrix, dicg::Objective, dicg::Order, dicg::Polytope, dicg::Solver, dicg::Values;

namespace {

bool near(Values found, Values expected) {
    const auto close = [](double a, double b) { return std::abs(a - b) < CLOSE; };
    return std::equal(found.begin(), found.end(), expected.begin(), expected.end(), close);
}

std::vector<double> minimiser(const Polytope &polytope, const Objective &function) {
    Solver solver(polytope, function);
    REQUIRE(solver.solve() == dicg::Status::converged);
    return solver.solution();
}

bool refused(int32_t status, const char *words, const std::function<void()> &call) {
    try {
        call();
    } catch (const dicg::Error &error) {
        return error.status() == status && std::strstr(error.what(), words);
    }
    return false;
}

void each_polytope_has_the_expected_best_vertex() {
    REQUIRE(near(Polytope::simplex(3, 2).vertex({3, 1, 2}), {0, 2, 0}));
    REQUIRE(near(Polytope::subsimplex(2, 2).vertex({3, 1}), {0, 0}));
    REQUIRE(near(Polytope::l1_ball(2, 2).vertex({3, -1}), {-2, 0}));
    REQUIRE(near(Polytope::box({1, 2}, {3, 4}).vertex({1, -1}), {1, 4}));
    REQUIRE(near(Polytope::birkhoff(2).vertex({1, 0, 0, 1}), {0, 1, 1, 0}));
    REQUIRE(near(Polytope::budget(2, {}, {2, 2}, 3).vertex({1, 2}), {2, 1}));
    REQUIRE(near(Polytope::budget(2, {1, 0.5}, {}, 3, true).vertex({1, 2}), {1, 0.5}));
    REQUIRE(near(Polytope::k_sparse(3, 2, 5).vertex({3, 1, -2}), {-5, 0, 5}));
    REQUIRE(near(Polytope::truncated_squares(1, 0.25).vertex({-2, -1}), {1, 0.25}));
    REQUIRE(near(Polytope::hull(2, {0, 0, 1, 5, 3, 2}).vertex({0, -1}), {1, 5}));
    REQUIRE(near(Polytope::paths(3, {0, 1, 0}, {1, 2, 2}, 0, 2).vertex({1, 1, 3}), {1, 1, 0}));
    REQUIRE(near(Polytope::matching(1, 2, {0, 0}, {0, 1}).vertex({1, 2}), {0, 0}));
    const Polytope perfect = Polytope::matching(2, 2, {0, 0, 1}, {0, 1, 0}, true);
    REQUIRE(near(perfect.vertex({0, 1, 1}), {0, 1, 1}));
    REQUIRE(near(Polytope::transportation({1, 3}, {2, 2}).vertex({0, 1, 1, 0}), {1, 0, 1, 2}));
    REQUIRE(near(Polytope::flow({0, 0}, {1, 1}, {2, 9}, {3, -3}).vertex({1, 2}), {2, 1}));
    const auto general = Polytope::general(2, {0, 2}, {0, 1}, {1, 2}, {2}, {6}, {-1, 0}, {4, 9});
    REQUIRE(near(general.vertex({-1, -1}), {4, 1}) && near(general.vertex({1, 1}), {-1, 1.5}));
    REQUIRE(general.dimension() == 2 && general.violation({5, 0}) == 1);
}

void each_objective_has_the_expected_minimiser() {
    const Polytope wide = Polytope::box({-9, -9}, {9, 9});
    // A = (1 1; 0 2; 0 0) takes (1, 2) to (3, 4, 0).
    const double by_rows[] = {1, 1, 0, 2, 0, 0}, by_columns[] = {1, 0, 0, 1, 2, 0};
    const double entries[] = {1, 1, 2};
    const size_t start[] = {0, 1, 3}, index[] = {0, 0, 1};
    for (const Matrix &A : {Matrix::dense(3, 2, Order::rows, by_rows),
                            Matrix::dense_borrowed(3, 2, Order::columns, by_columns),
                            Matrix::sparse(3, 2, Order::rows, {0, 2, 3, 3}, {0, 1, 1}, entries),
                            Matrix::sparse_borrowed(3, 2, Order::columns, start, index, entries)})
        REQUIRE(near(minimiser(wide, Objective::least_squares(A, {3, 4, 7})), {1, 2}));

    const Matrix diagonal = Matrix::dense(2, 2, Order::rows, {1, 0, 0, 2});
    REQUIRE(near(minimiser(wide, Objective::least_squares(diagonal, {2, 5}, 1)), {1, 2}));
    REQUIRE(near(minimiser(wide, Objective::quadratic(diagonal, {-1, -4})), {1, 2}));
    REQUIRE(near(minimiser(wide, Objective::quadratic({2, 1, 1, 2}, {-4, -5})), {1, 2}));
    REQUIRE(near(minimiser(wide, Objective::distance({4, 4}).with_linear({3, 2})), {1, 2}));
    // Two labels in three are 1, so the odds are 2.
    const Matrix ones = Matrix::dense(3, 1, Order::rows, {1, 1, 1});
    const Objective odds = Objective::logistic(ones, {1, 1, -1});
    REQUIRE(near(minimiser(Polytope::box({-9}, {9}), odds), {std::log(2)}));
    REQUIRE(odds.dimension() == 1);
}

void results_can_be_read() {
    Solver solver(Polytope::hull(1, {0, 4}), Objective::distance({1}));
    solver.set("method", "away").set("max_iterations", 0).set_start({4});
    REQUIRE(std::strcmp(text(solver.solve()), dicg_status_text(DICG_ITERATION_LIMIT)) == 0);
    REQUIRE(near(solver.gradient(), {3}) && solver.number("value") == 4.5);
    solver.set("max_iterations", size_t{50}).stop();
    REQUIRE(solver.solve() == dicg::Status::stopped && solver.solve() == dicg::Status::converged);
    REQUIRE(near(solver.hull_weights(2), {0.75, 0.25}));
    const auto [vertex, weight] = solver.vertex(0);
    REQUIRE(near({weight}, {vertex[0] == 4 ? 0.25 : 0.75}));

    Solver priced(Polytope::simplex(3, 1), Objective::distance({1, 0.5, -1}));
    priced.solve();
    const auto [rows, bounds] = priced.multipliers();
    REQUIRE(near(rows, {-0.25}) && near(bounds, {0, 0, 1.25}));
    priced.update({{1.5}, {1.5}, {}, {0.6, 0.6, 0.6}, {}}).solve();
    REQUIRE(near(priced.solution(), {0.6, 0.6, 0.3}));
}

void a_mixture_and_products_with_the_hessian() {
    const auto L = dicg::Matrix::dense(4, 2, dicg::Order::rows, {1, 0, 1, 0, 1, 0, 0, 1});
    Solver mixed(Polytope::simplex(2, 1), Objective::mixture(L));
    REQUIRE(mixed.solve() == dicg::Status::converged && near(mixed.solution(), {0.75, 0.25}));

    const auto quartic = Objective::callback(1, [](dicg::Values x, dicg::Span<double> gradient) {
        if (gradient.size()) gradient[0] = 4 * std::pow(x[0] - 0.3, 3);
        return std::pow(x[0] - 0.3, 4);
    });
    const auto multiply = [](dicg::Values x, dicg::Values v, dicg::Span<double> out) {
        out[0] = 12 * std::pow(x[0] - 0.3, 2) * v[0];
    };
    Solver solver(Polytope::box({0}, {1}), quartic.with_hessian(multiply));
    solver.solve();
    REQUIRE(solver.number("hessian_products") > 0 && std::abs(solver.solution()[0] - 0.3) < 1e-4);
}

void an_asked_solve_can_be_cancelled_or_dropped() {
    Solver solver(Polytope::asked(2, {}, {1, 1}, DICG_ORACLE_FACES), Objective::asked(2));
    REQUIRE(solver.set_start({0.5, 0.5}).ask() >= DICG_ASK_VALUE);
    REQUIRE(refused(DICG_ERROR_BUSY, "busy", [&] { solver.solution(); }));
    solver.cancel();
    REQUIRE(near(solver.solution(), {0.5, 0.5}) && solver.ask() >= DICG_ASK_VALUE);
}

void contiguous_containers_serve_and_others_are_refused() {
    Eigen::MatrixXd points(2, 2);
    points << 5, 0.5, 0, 1;
    const std::array<double, 2> lower{0, 0};
    const Polytope box = Polytope::box(lower, Eigen::Vector2d(2, 0.75));
    Solver solver(box, Objective::distance(points.col(1)));
    Eigen::VectorXd x(2);
    solver.solve();
    solver.solution(x);
    REQUIRE(near(x, {0.5, 0.75}) && near(points, {5, 0, 0.5, 1}));
    REQUIRE(refused(DICG_ERROR_INVALID, "contiguous", [&] { Objective::distance(points.row(0)); }));
    REQUIRE(refused(DICG_ERROR_INVALID, "contiguous",
                    [&] { Objective::distance(points.topRows(1)); }));
}

void a_polyhedron_may_have_no_rows_and_no_minimum() {
    const auto half_plane = Polytope::polyhedron(2, {0, 2}, {0, 1}, {1, 2}, {2}, {INFINITY});
    REQUIRE(half_plane.violation({1e9, 0}) == 0 && half_plane.violation({1, 0}) == 1);
    Solver nearest(Polytope::polyhedron(2), Objective::distance({-1, 50}));
    REQUIRE(nearest.solve() == dicg::Status::converged && near(nearest.solution(), {0, 50}));
    Solver falling(half_plane, Objective::quadratic({1, 0, 0, 0}, {0, -1}));
    REQUIRE(falling.solve() == dicg::Status::unbounded);
}

void without_convexity_a_solve_ends_at_a_stationary_point() {
    Solver solver(Polytope::box({-1, -1}, {1, 1}), Objective::quadratic({1, 2, 2, 1}, {0.1, 0}));
    REQUIRE(solver.set("convex", false).solve() == dicg::Status::stationary);
}

void faults_become_errors() {
    const int32_t invalid = DICG_ERROR_INVALID;
    REQUIRE(refused(DICG_ERROR_EMPTY, "lower[0]", [] { Polytope::box({2}, {1}); }));
    REQUIRE(refused(invalid, "upper has length 1", [] { Polytope::box({0, 0}, {1}); }));
    REQUIRE(refused(invalid, "points has length 3", [] { Polytope::hull(2, {1, 2, 3}); }));
    REQUIRE(refused(invalid, "Q has length 2", [] { Objective::quadratic({1, 1}, {1, 1}); }));
    REQUIRE(refused(invalid, "index has length 1",
                    [] { Matrix::sparse(1, 2, Order::rows, {0, 2}, {1}, {1, 1}); }));

    const Objective doubled = Objective::callback(2, [](Values x, dicg::Span<double> gradient) {
        if (!gradient.empty()) gradient[0] = x[1], gradient[1] = 2 * x[0];
        return x[0] * x[1];
    });
    REQUIRE(refused(DICG_ERROR_GRADIENT, "gradient[1]", [&] { doubled.check_gradient({1, 2}); }));

    Solver solver(Polytope::simplex(2), doubled);
    REQUIRE(refused(invalid, "gap_absolute", [&] { solver.set("gap_absolute", 1e-3); }));
    const Solver moved = std::move(solver);
    REQUIRE(refused(invalid, "NULL", [&] { solver.solve(); }));
    REQUIRE(refused(invalid, "moved", [&] { solver.solution(); }));
}

} // namespace

int main() {
    each_polytope_has_the_expected_best_vertex();
    each_objective_has_the_expected_minimiser();
    results_can_be_read();
    a_mixture_and_products_with_the_hessian();
    an_asked_solve_can_be_cancelled_or_dropped();
    contiguous_containers_serve_and_others_are_refused();
    a_polyhedron_may_have_no_rows_and_no_minimum();
    without_convexity_a_solve_ends_at_a_stationary_point();
    faults_become_errors();
}
