"""Times the oracles, each beside a yardstick measured in the same run. All times are CPU times."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import dicg
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linear_sum_assignment, linprog

Vector = NDArray[np.float64]

REPEATS = 3
# The most iterates of a solve on which a yardstick is timed.
SAMPLES = 40


def seconds_each(work: Callable[[Any], object], inputs: Sequence[Any]) -> float:
    def once() -> float:
        began = time.process_time()
        for item in inputs:
            work(item)
        return (time.process_time() - began) / len(inputs)

    return min(once() for _ in range(REPEATS))


def seconds_per_call(polytope: dicg.Polytope, target: Vector, **options: Any) -> float:
    """The mean time of an oracle call while the target is projected onto the polytope."""

    def once() -> tuple[float, float]:
        solver = dicg.Solver(dicg.Distance(target), polytope, **options)
        began = time.process_time()
        info = solver.solve().info
        running = min(1, (time.process_time() - began) / info["seconds"])
        return running, running * info["oracle_seconds"] / info["oracle_calls"]

    # The library reads the wall clock, which also runs while the process waits for a core. The
    # correction for that is rough, so the solve that waited least counts.
    return max(once() for _ in range(REPEATS))[1]


def iterates(polytope: dicg.Polytope, target: Vector, **options: Any) -> list[Vector]:
    """Evenly spaced points of the same solve."""
    count = dicg.minimize(dicg.Distance(target), polytope, **options).nit
    stride, points = count // SAMPLES + 1, []

    def keep(progress: dicg.Progress) -> None:
        if progress.nit % stride == 0:
            points.append(progress.x.copy())

    dicg.minimize(dicg.Distance(target), polytope, callback=keep, **options)
    return points


def report(name: str, ours: float, theirs: float) -> None:
    print(
        f"  {name:<42}{ours * 1e3:9.3f} ms {theirs * 1e3:9.3f} ms {theirs / ours:7.1f} x",
        flush=True,
    )


def paths(rng: np.random.Generator) -> None:
    print("Paths: ten arcs from each node to the next hundred, with shuffled node numbers")
    for arcs in (10**3, 10**4, 10**5, 10**6):
        nodes = arcs // 10 + 1
        tail = np.arange(arcs) // 10
        reach = np.where(np.arange(arcs) % 10 == 0, 1, rng.integers(1, 101, arcs))
        label = rng.permutation(nodes)
        head = label[np.minimum(tail + reach, nodes - 1)]
        polytope = dicg.Paths(nodes, label[tail], head, int(label[0]), int(label[-1]))
        options = {"method": "conditional_gradient", "max_iterations": 30}
        seconds = seconds_per_call(polytope, rng.standard_normal(arcs), **options)
        print(f"  {arcs:>9,} arcs {seconds / arcs * 1e9:6.1f} ns per arc", flush=True)


def assignment(order: int, rng: np.random.Generator) -> None:
    print(f"Assignment, order {order}: dicg, linear_sum_assignment, ratio")
    polytope, costs = dicg.Birkhoff(order), list(rng.random((SAMPLES, order, order)))
    report(
        "cold, uniform costs",
        seconds_each(polytope.vertex, costs),
        seconds_each(linear_sum_assignment, costs),
    )
    for method in ("auto", "di_pairwise"):
        target, options = costs[0], {"method": method, "max_iterations": 2000}
        points = iterates(polytope, target, **options)
        gradients = [x - target for x in points]
        # Half the calls of the pairwise method are for the dearest vertex of the point's face.
        faces = [np.where(x > 0, target - x, np.inf) for x in points if method == "di_pairwise"]
        theirs = seconds_each(linear_sum_assignment, gradients + faces)
        report(
            f"along a projection by {method}", seconds_per_call(polytope, target, **options), theirs
        )
        cold = seconds_each(polytope.vertex, gradients)
        report("  its gradients, cold", cold, seconds_each(linear_sum_assignment, gradients))


def against_linprog(
    name: str, polytope: dicg.Polytope, rows: Any, totals: Vector, target: Vector
) -> None:
    def cold(x: Vector) -> None:
        linprog((x - target).ravel(), A_eq=rows, b_eq=totals, bounds=(0, 1), method="highs-ds")

    points = iterates(polytope, target, method="di_pairwise", max_iterations=100)
    report(
        name,
        seconds_per_call(polytope, target, method="di_pairwise", max_iterations=100),
        seconds_each(cold, points[::4]),
    )


def linear_programs(rng: np.random.Generator) -> None:
    print("Along a projection by di_pairwise: dicg, linprog (HiGHS, cold), ratio")
    margins, ones, identity = rng.random(100), np.ones((1, 100)), sparse.identity(100)
    rows = sparse.vstack([sparse.kron(identity, ones), sparse.kron(ones, identity)])
    plans = dicg.Transportation(margins, margins[::-1])
    against_linprog(
        "transportation, 100 by 100",
        plans,
        rows,
        np.r_[margins, margins[::-1]],
        rng.random((100, 100)),
    )
    for m, n, density in [(50, 300, 0.2), (150, 1000, 0.04)]:
        rows = sparse.csr_matrix(rng.uniform(-1, 1, (m, n)) * (rng.random((m, n)) < density))
        totals = rows @ rng.random(n)
        polytope = dicg.General(rows, totals, totals, upper=1)
        against_linprog(f"general, {m} by {n}", polytope, rows, totals, rng.uniform(-1, 2, n))


def main() -> None:
    rng = np.random.default_rng(0)
    paths(rng)
    assignment(60, rng)
    assignment(200, rng)
    linear_programs(rng)


if __name__ == "__main__":
    main()
