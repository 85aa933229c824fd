"""Checks of the caller's own gradient and oracle. A pass is evidence, not proof."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import lent, real, vector
from ._dialogue import Dialogue
from ._library import c
from ._objectives import Distance, Objective
from ._polytopes import Box, Polytope
from ._solver import Function, Solver


def _finish(solver: Solver) -> None:
    Dialogue(solver._handle, solver._polytope, solver._functions, None, print).finish()


def check_gradient(fun: Objective | Function, x: ArrayLike, *, jac: Function | None = None) -> None:
    """Raises an Error that names the worst entry if finite differences belie the gradient at x.

    `fun` and `jac` are as for `minimize`. Unlike a solve, it evaluates off any polytope: each entry
    moves by up to 2% of the largest.
    """
    given = real("x", x)
    shape, point = given.shape, vector("x", given, given.shape)
    solver = Solver(fun, Box(np.zeros(shape), np.ones(shape)), jac=jac)
    c.solver_begin_gradient_check(solver._handle, point.size, lent(point))
    _finish(solver)


def check_oracle(polytope: Polytope, *, negative_costs: bool = False) -> None:
    """Raises an Error if, on random costs, an Oracle or Blocks gives an impossible answer.

    An oracle with faces or a penalty gets costs of both signs; others only with `negative_costs`.
    """
    if not isinstance(polytope, Polytope):
        raise TypeError(f"polytope must be a Polytope, not {type(polytope).__name__}")
    solver = Solver(Distance(np.zeros(polytope.shape)), polytope)
    c.solver_begin_oracle_check(solver._handle, bool(negative_costs))
    _finish(solver)
