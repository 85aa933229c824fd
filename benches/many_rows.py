"""Problems with many general rows: control, smooth objectives, a band, and a time limit.

many_rows.py [control] [smooth] [band] [limit]
"""

import multiprocessing
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dicg
import ipyopt
import numpy as np
import osqp
from scipy import linalg, optimize, sparse, special
from suite import Array

Function = Callable[[Array], tuple[float, Array]]
# A peer that has not arrived by then is stopped.
PATIENCE = 60.0


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def random_rows(rng: np.random.Generator, rows: int, n: int, entries: int) -> Any:
    """So many normal entries in each row, anywhere."""
    places = np.repeat(np.arange(rows), entries), rng.integers(n, size=rows * entries)
    return sparse.csr_matrix((rng.normal(size=rows * entries), places), shape=(rows, n))


def masses(count: int) -> tuple[Array, Array]:
    """Half a second of a chain of masses and springs, with a force on every other mass."""
    springs = np.eye(count, k=1) + np.eye(count, k=-1) - 2 * np.eye(count)
    forces = np.eye(count)[:, ::2]
    flow = np.zeros((2 * count + forces.shape[1],) * 2)
    flow[:count, count : 2 * count] = np.eye(count)
    flow[count : 2 * count, :count], flow[count : 2 * count, 2 * count :] = springs, forces
    step = linalg.expm(0.5 * flow)[: 2 * count]
    return step[:, : 2 * count], step[:, 2 * count :]


def control(count: int, horizon: int) -> None:
    """200 steps in closed loop, under random pushes that keep the forces at their limits."""
    rng, (A, B) = np.random.default_rng(0), masses(count)
    states, inputs = B.shape
    dynamics = sparse.kron(sparse.eye(horizon, k=-1), A) - sparse.eye(horizon * states)
    rows = sparse.hstack([dynamics, sparse.kron(sparse.eye(horizon), B)]).tocsc()
    limit = np.r_[np.full(horizon * states, 6.0), np.full(horizon * inputs, 0.5)]
    P, q = sparse.eye(len(limit), format="csc"), np.zeros(len(limit))

    def sides(state: Array) -> Array:
        return np.concatenate([-A @ state, np.zeros((horizon - 1) * states)])

    state = np.asarray(rng.uniform(-1, 1, states))
    first = sides(state)
    polytope = dicg.Polyhedron(rows, first, first, lower=-limit, upper=limit)
    solver, totals, answers, ours = dicg.Solver(dicg.Quadratic(P, q), polytope), [], [], 0.0
    solver.solve()

    def step(total: Array) -> Array:
        solver.update(row_lower=total, row_upper=total)
        result = solver.solve()
        assert result.success
        return result.x

    for _ in range(200):
        totals.append(sides(state))
        x, seconds = timed(lambda: step(totals[-1]))
        answers.append(x)
        ours += seconds
        state = A @ state + B @ x[horizon * states :][:inputs] + rng.uniform(-0.3, 0.3, states)
    print(f"control, {rows.shape[1]} variables: dicg {5 * ours:.2f} ms for each solve")

    everything = sparse.vstack([rows, sparse.eye(len(limit))]).tocsc()
    for tolerance, polishing in [
        (1e-3, False),
        (1e-3, True),
        (1e-6, False),
        (1e-6, True),
        (1e-9, False),
    ]:
        peer, theirs, error = osqp.OSQP(), 0.0, 0.0
        settings = {"eps_abs": tolerance, "eps_rel": tolerance, "polishing": polishing}
        peer.setup(
            P, q, everything, np.r_[first, -limit], np.r_[first, limit], verbose=False, **settings
        )
        peer.solve(raise_error=False)
        for total, x in zip(totals, answers, strict=True):
            low, high, began = np.r_[total, -limit], np.r_[total, limit], time.process_time()
            peer.update(l=low, u=high)
            found = peer.solve(raise_error=False).x
            theirs += time.process_time() - began
            error = max(error, abs(found - x).max())
        name = f"OSQP at {tolerance:.0e}" + ", polished" * polishing
        print(f"  {name}: {theirs / ours:.2f} times as long, x off by up to {error:.0e}")


def by_ipopt(function: Function, A: Any, b: Array, bounds: tuple[Array, Array], x0: Array) -> Array:
    entries, nothing = A.tocoo(), np.zeros(0, int)

    def fill(out: Array, values: Array) -> Array:
        out[()] = values
        return out

    options: dict[str, Any] = {
        "hessian_approximation": "limited-memory",
        "print_level": 0,
        "sb": "yes",
    }
    options |= {"jac_c_constant": "yes"}
    problem = ipyopt.Problem(
        *(len(x0), *bounds, len(b), b, b, (entries.row, entries.col), (nothing, nothing)),
        lambda x: function(x)[0],
        lambda x, out: fill(out, function(x)[1]),
        lambda x, out: fill(out, A @ x),
        lambda _, out: fill(out, entries.data),
        ipopt_options={**options, "max_cpu_time": PATIENCE, "bound_relax_factor": 0.0},
    )
    return np.asarray(problem.solve(x0.copy())[0])


def by_trust_constr(
    function: Function, A: Any, b: Array, bounds: tuple[Array, Array], x0: Array
) -> Array:
    began = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        result = optimize.minimize(
            function,
            x0,
            jac=True,
            method="trust-constr",
            bounds=optimize.Bounds(*bounds, keep_feasible=True),
            constraints=optimize.LinearConstraint(A, b, b),
            callback=lambda *_: time.process_time() - began > PATIENCE,
        )
    return np.asarray(result.x)


def smooth(peers: bool = True) -> None:
    """5,000 variables and 2,000 equalities of five entries. The peers get a feasible start."""
    rng, n = np.random.default_rng(0), 5000
    A, prior = random_rows(rng, 2000, n, 5), rng.uniform(0.1, 2, n)
    samples = random_rows(rng, 2 * n, n, 10)
    samples = sparse.diags(np.sign(samples @ rng.normal(size=n) + rng.normal(size=2 * n))) @ samples

    def entropy(x: Array) -> tuple[float, Array]:
        with np.errstate(divide="ignore"):
            return special.xlogy(x, x / prior).sum(), np.log(x / prior) + 1

    def logistic(x: Array) -> tuple[float, Array]:
        margins = samples @ x
        return np.logaddexp(0, -margins).sum(), -(samples.T @ special.expit(-margins))

    for function, low, high in [(entropy, 0.0, np.inf), (logistic, -1.0, 1.0)]:
        inside, bounds = rng.uniform(0.1, 0.9, n), (np.full(n, low), np.full(n, high))
        b = A @ inside
        began = time.process_time()
        result = dicg.minimize(function, dicg.Polyhedron(A, b, b, lower=low, upper=high))
        ours = time.process_time() - began
        print(
            f"{function.__name__}: dicg {ours:.2f} s, {result.message}, {result.nfev} evaluations"
        )
        for name, peer in [("Ipopt", by_ipopt), ("trust-constr", by_trust_constr)][: 2 * peers]:
            began = time.process_time()
            x = peer(function, A, b, bounds, inside)
            ratio, error = (time.process_time() - began) / ours, function(x)[0] / result.fun - 1
            print(f"  {name}: {ratio:.1f} times as long, value off by {abs(error):.0e}")


def megabytes(kind: str) -> float:
    """Of this process, as Linux reports them."""
    return float(Path("/proc/self/status").read_text().split(f"{kind}:")[1].split()[0]) / 1024


def banded(n: int) -> tuple[float, float]:
    """The seconds and the growth of the peak memory, for a fit with bounded second differences."""
    rng, places = np.random.default_rng(0), np.arange(n)
    target = np.cos(places / 50) + 0.3 * rng.normal(size=n)
    A = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], shape=(n - 2, n), format="csr")
    before = megabytes("VmRSS")
    result, seconds = timed(
        lambda: dicg.minimize(
            dicg.Distance(target), dicg.Polyhedron(A, -1e-3, 1e-3, lower=-0.9, upper=0.9)
        )
    )
    assert result.success
    return seconds, megabytes("VmHWM") - before


def band() -> None:
    for n in (10_000, 30_000, 100_000):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, memory = pool.apply(banded, (n,))
        print(f"band, {n} variables: {seconds:.2f} s, {memory:.0f} MB")


def limit() -> None:
    """900 equalities in 1,900 variables between 0 and 1, 1.1% dense."""
    rng = np.random.default_rng(0)
    A, target = random_rows(rng, 900, 1900, 21), rng.normal(size=1900)
    b = A @ rng.random(1900)
    polytope, seconds = timed(lambda: dicg.General(A, b, b, lower=0, upper=1))
    print(f"limit: built in {seconds:.2f} s")
    for method, most in [("auto", 0.05), ("alternating", 0.05), ("auto", np.inf)]:
        began = time.process_time()
        result = dicg.minimize(dicg.Distance(target), polytope, method=method, time_limit=most)
        print(
            f"  {method}, time_limit {most}: {time.process_time() - began:.2f} s, {result.message}"
        )


def controls() -> None:
    for count, horizon in [(4, 10), (6, 30), (20, 30)]:
        control(count, horizon)


if __name__ == "__main__":
    parts: dict[str, Callable[[], None]] = {
        "control": controls,
        "smooth": smooth,
        "band": band,
        "limit": limit,
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
