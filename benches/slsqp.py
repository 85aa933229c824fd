"""Evaluations beside SLSQP's on the problems of Hock and Schittkowski, with gradients."""

from typing import Any

import dicg
import numpy as np
from hock_schittkowski import PROBLEMS, Problem
from scipy.optimize import minimize


def run(problem: Problem, method: Any, tol: float | None) -> tuple[int, int, float]:
    found = minimize(
        problem.value, method=method, jac=problem.gradient, tol=tol, **problem.arguments()
    )
    return found.nfev, found.njev, abs(found.fun - problem.optimum) / max(1, abs(problem.optimum))


def main() -> None:
    print(f"| {len(PROBLEMS)} problems | median values | median gradients | all values | solved |")
    print("| --- | --- | --- | --- | --- |")
    for name, method, tol in [
        ("dicg", dicg.scipy_method, None),
        ("dicg, `tol` 1e-6", dicg.scipy_method, 1e-6),
        ("SLSQP, whose default `tol` is 1e-6", "SLSQP", None),
        ("SLSQP, `tol` 1e-12", "SLSQP", 1e-12),
    ]:
        values, gradients, errors = np.array([run(p, method, tol) for p in PROBLEMS]).T
        cells = np.median(values), np.median(gradients), values.sum(), (errors <= 1e-6).sum()
        print("|", name, "|", " | ".join(f"{cell:g}" for cell in cells), "|")


if __name__ == "__main__":
    main()
