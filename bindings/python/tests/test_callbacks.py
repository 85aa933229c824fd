"""The user's functions may fail, answer wrongly or be interrupted."""

import itertools
import signal
import threading
import time

import dicg
import numpy as np
import pytest
from numpy.testing import assert_allclose

P = np.array([0.5, 0.3, 0.2])


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, StopIteration])
@pytest.mark.parametrize("failing", ["fun", "jac", "oracle", "callback", "log"])
def test_an_exception_comes_back_and_the_solver_carries_on(failing, kind, cheapest):
    given = {
        "fun": lambda x: (x - P) @ (x - P) / 2,
        "jac": lambda x: x - P,
        "oracle": cheapest,
        "callback": lambda progress: None,
        "log": len,
    }
    sound, calls, mine = given[failing], itertools.count(1), kind()

    def fail_on_second_call(*arguments):
        if next(calls) == 2:
            raise mine
        return sound(*arguments)

    given[failing] = fail_on_second_call
    polytope = dicg.Oracle(given.pop("oracle"), 3, faces=True)
    solver = dicg.Solver(given.pop("fun"), polytope, jac=given.pop("jac"), verbosity=2)
    with pytest.raises(kind) as caught:
        solver.solve(**given)
    assert caught.value is mine
    assert_allclose(solver.solve(**given).x, P, atol=1e-7)


@pytest.mark.parametrize(
    ("fun", "words"),
    [
        (lambda x: None, r"must return \(value, gradient\)"),
        (lambda x: 1.0, r"must return \(value, gradient\)"),
        (lambda x: (None, x), "value must hold real numbers, not NoneType"),
        (lambda x: (x, x), "value must be one number"),
        (lambda x: (1.0, None), "gradient must hold real numbers"),
        (lambda x: (1.0, x[:2]), "gradient has shape"),
        (lambda x: (1.0, 1.0), "gradient has shape"),
    ],
)
def test_a_wrong_answer_of_the_objective_is_named(fun, words):
    with pytest.raises((TypeError, dicg.Error), match=words):
        dicg.minimize(fun, dicg.Simplex(3))


@pytest.mark.parametrize(
    "oracle", [lambda c: None, lambda c: [1, 0], lambda c: np.eye(3)[c.argmax()], lambda c: -P]
)
def test_a_wrong_answer_of_the_oracle_is_named(oracle):
    with pytest.raises((TypeError, dicg.Error), match="oracle"):
        dicg.minimize(dicg.Distance(P), dicg.Oracle(oracle, 3), np.full(3, 1 / 3))


def test_a_gradient_that_turns_nan_leaves_the_last_good_point():
    calls = itertools.count(1)
    solver = dicg.Solver(
        lambda x: ((x - P) @ (x - P) / 2, x - P if next(calls) < 3 else x * np.nan), dicg.Simplex(3)
    )
    with pytest.raises(dicg.Error, match="gradient") as caught:
        solver.solve()
    assert caught.value.status == dicg.Status.ERROR_NOT_FINITE
    assert dicg.Simplex(3).violation(solver.x) < 1e-15


def test_a_function_may_change_its_argument():
    def fun(x):
        x -= P
        return x @ x / 2, x

    assert_allclose(dicg.minimize(fun, dicg.Simplex(3)).x, P, atol=1e-7)


def test_the_callback_sees_progress_and_can_stop():
    point, seen = np.arange(1, 7) / 21, []
    solver = dicg.Solver(dicg.Distance(point), dicg.Simplex(6), method="di_pairwise")
    result = solver.solve(callback=lambda progress: seen.append(progress) or progress.nit == 2)
    assert result.status == dicg.Status.STOPPED and not result.success
    assert [progress.nit for progress in seen] == [0, 1, 2] and seen[0].step == "start"
    for progress in seen:
        assert progress.fun == pytest.approx(((progress.x - point) ** 2).sum() / 2)
    assert_allclose(solver.solve().x, point, atol=1e-7)


def test_only_verbosity_prints(capfd):
    dicg.minimize(dicg.Distance(P), dicg.Simplex(3))
    assert capfd.readouterr() == ("", "")
    dicg.minimize(dicg.Distance(P), dicg.Simplex(3), verbosity=1)
    assert "converged" in capfd.readouterr().out


def test_a_callback_may_use_another_solver_but_not_its_own():
    problem = dicg.Distance(P), dicg.Simplex(3)
    assert dicg.minimize(*problem, callback=lambda _: not dicg.minimize(*problem).success).success
    solver = dicg.Solver(*problem)
    with pytest.raises(dicg.Error, match="busy"):
        solver.solve(callback=lambda _: solver.solve())
    assert solver.solve().success


def test_ctrl_c_stops_a_solve_that_has_no_python_in_it():
    # The optimum lies on a face, which conditional gradient nears without end.
    point = np.r_[np.arange(1, 51) / 1275, np.full(50, -1e-3)]
    endless = {"method": "conditional_gradient", "max_iterations": np.inf, "time_limit": 30}
    solver = dicg.Solver(dicg.Distance(point), dicg.Simplex(100), gap_rel=0, **endless)
    # A shell starts its background jobs with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    press, began = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]), time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            press.start()
            solver.solve(np.full(100, 0.01))
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, before)
    assert time.monotonic() - began < 10
    assert_allclose(solver.solve(method="auto", gap_rel=1e-9).x, point.clip(0), atol=1e-7)


def test_the_checks_pass_right_code_and_name_what_is_wrong():
    x = np.arange(1.0, 7.0).reshape(2, 3)
    dicg.check_gradient(lambda x: (x * x).sum(), x, jac=lambda x: 2 * x)
    with pytest.raises(dicg.Error, match=r"gradient\[4\]"):
        dicg.check_gradient(lambda x: ((x * x).sum(), 2 * x + (abs(x - 5) < 0.5)), x)
    with pytest.raises(ZeroDivisionError):
        dicg.check_gradient(lambda x: 1 / 0, x)
    dicg.check_oracle(dicg.Oracle(lambda cost: np.eye(3)[cost.argmin()], 3), negative_costs=True)
    with pytest.raises(dicg.Error, match="does not minimise"):
        dicg.check_oracle(dicg.Oracle(lambda cost: np.eye(3)[cost.argmax()], 3))
