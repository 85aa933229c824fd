"""Setting up a problem, solving it and reading the answer."""

import ctypes
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Shape, bound, number, require_fit, vector
from ._dialogue import Dialogue
from ._library import Error, ObjectiveHandle, SolverHandle, Status, c
from ._objectives import Objective
from ._polytopes import Polytope
from ._report import RESERVED_OPTIONS, RESULT_NAMES, Progress, Result

Function = Callable[[Floats], Any]


class _Turn:
    """Refuses a second user at once. The library cannot: between questions it looks idle."""

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        if not self._lock.acquire(blocking=False):
            raise Error("the solver is busy with another call", Status.ERROR_BUSY)

    def __exit__(self, *_: object) -> None:
        self._lock.release()


class Solver:
    """A problem that keeps its point and its options from one solve to the next.

    The arguments are those of `minimize`. After an exception, Ctrl-C included, `x` is the last
    good point and `solve` carries on from it.
    """

    def __init__(
        self,
        fun: Objective | Function,
        polytope: Polytope,
        *,
        jac: Function | None = None,
        **options: float | str,
    ) -> None:
        if not isinstance(polytope, Polytope):
            raise TypeError(f"polytope must be a Polytope, not {type(polytope).__name__}")
        self._polytope, self._turn = polytope, _Turn()
        self._handle = SolverHandle.of(c.solver_new, polytope._handle, self._objective(fun, jac))
        self._fun, self._jac = fun, jac
        self._set_options(options)

    def set_objective(self, fun: Objective | Function, *, jac: Function | None = None) -> None:
        """Replaces the objective. The next solve starts from the present point."""
        with self._turn:
            c.solver_set_objective(self._handle, self._objective(fun, jac))
            self._fun, self._jac = fun, jac

    def update(
        self,
        *,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        linear: ArrayLike | None = None,
    ) -> None:
        """Changes the limits of rows and variables, or the linear term, for this solver alone.

        The next solve keeps the face and the factorisation. An error changes nothing.
        """

        def read(name: str, values: ArrayLike | None, shape: Shape) -> Any:
            return None if values is None else bound(name, values, shape).ctypes

        with self._turn:
            rows, shape = int(self._number("rows")), self._polytope._shape
            sides = read("row_lower", row_lower, (rows,)), read("row_upper", row_upper, (rows,))
            bounds = read("lower", lower, shape), read("upper", upper, shape)
            term = read("linear", linear, shape)
            c.solver_update(self._handle, rows, *sides, self._polytope._size, *bounds, term)

    def solve(
        self,
        x0: ArrayLike | None = None,
        *,
        callback: Callable[[Progress], object] | None = None,
        log: Callable[[str], object] = print,
        **options: float | str,
    ) -> Result:
        """Minimises from x0, or else from the present point. The options stay set."""
        with self._turn:
            self._set_options(options)
            if x0 is not None:
                start = vector("x0", x0, self._polytope._shape)
                c.solver_set_start(self._handle, start.size, start.ctypes)
            dialogue = Dialogue(self._handle, self._polytope, self._fun, self._jac, callback, log)
            return self._result(dialogue.run())

    @property
    def x(self) -> Floats:
        """The present point."""
        with self._turn:
            return self._read(c.solver_solution, self._polytope._shape)

    def vertices(self) -> tuple[Floats, Floats]:
        """After `away` or `corrective`: the stored vertices, along axis 0, and their weights."""
        with self._turn:
            count, n = int(self._number("vertices")), self._polytope._size
            vertices, weights = np.empty((count, *self._polytope._shape)), np.empty(count)
            for k in range(count):
                c.solver_vertex(self._handle, k, n, vertices[k].ctypes, weights[k:].ctypes)
            return vertices, weights

    def multipliers(self) -> tuple[Floats, Floats]:
        """After a solve: how fast the minimum changes with the limit of each row and each variable.

        They are positive at a lower limit and negative at an upper one.
        """
        with self._turn:
            rows, bounds = np.empty(int(self._number("rows"))), np.empty(self._polytope._shape)
            c.solver_multipliers(self._handle, rows.size, rows.ctypes, bounds.size, bounds.ctypes)
            return rows, bounds

    def _objective(self, fun: Objective | Function, jac: Function | None) -> ObjectiveHandle:
        if jac is not None and not (callable(jac) and callable(fun)):
            raise TypeError("jac must be a function, and goes only with a function as fun")
        if isinstance(fun, Objective):
            require_fit("the objective's variable", fun._shape, self._polytope._shape)
            return fun._handle
        if not callable(fun):
            raise TypeError(f"fun must be an Objective or a function, not {type(fun).__name__}")
        return ObjectiveHandle.of(c.objective_asked, self._polytope._size)

    def _set_options(self, options: dict[str, float | str]) -> None:
        for name, value in options.items():
            if name in RESERVED_OPTIONS:
                raise Error(f"option {name!r} is set by the binding; use callback or log")
            if isinstance(value, str):
                c.solver_set_text(self._handle, name.encode(), value.encode())
            else:
                c.solver_set_number(self._handle, name.encode(), number(name, value))

    def _number(self, name: str) -> float:
        value = ctypes.c_double()
        c.solver_get_number(self._handle, name.encode(), ctypes.byref(value))
        return value.value

    def _read(self, reader: Callable[..., Any], shape: tuple[int, ...]) -> Floats:
        array = np.empty(shape)
        reader(self._handle, array.size, array.ctypes.data)
        return array

    def _result(self, status: Status) -> Result:
        info = {name: self._number(name) for name in RESULT_NAMES}
        shape, points = self._polytope._shape, self._polytope._hull_points
        return Result(
            message=c.status_text(status).decode(),
            success=status in (Status.CONVERGED, Status.TARGET_REACHED, Status.STATIONARY),
            status=status,
            fun=info["value"],
            gap=info["gap"],
            x=self._read(c.solver_solution, shape),
            jac=self._read(c.solver_gradient, shape),
            nit=int(info["iterations"]),
            nfev=int(info["evaluations"]),
            njev=int(info["gradient_evaluations"]),
            hull_weights=self._read(c.solver_hull_weights, (points,)) if points else None,
            info=info,
        )


def minimize(
    fun: Objective | Function,
    polytope: Polytope,
    x0: ArrayLike | None = None,
    *,
    jac: Function | None = None,
    callback: Callable[[Progress], object] | None = None,
    log: Callable[[str], object] = print,
    **options: float | str,
) -> Result:
    """Minimises a smooth convex function over a polytope.

    `fun` is a built-in Objective, or a function that returns `(value, gradient)` at x, or only the
    value if `jac` returns the gradient. `x0` is an optional feasible start. `callback` sees a
    Progress after each step, and stops the solve by returning True. `log` takes the lines that
    the option `verbosity` asks for. `dicg.options()` lists the options. With `convex=False`
    any smooth function will do, and the result is a stationary point with no bound.
    """
    return Solver(fun, polytope, jac=jac).solve(x0, callback=callback, log=log, **options)
