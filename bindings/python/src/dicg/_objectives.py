"""The built-in objectives. They act on a matrix variable as on `x.ravel()`."""

from ctypes import byref, c_size_t
from typing import Any

from numpy.typing import ArrayLike

from ._arrays import Shape, Sparse, flat_shape, lent, number, real, vector
from ._library import ObjectiveHandle, c, failure, unchecked
from ._matrix import Matrix


class Objective:
    """The base of the built-in objectives, which never change and can be shared."""

    _handle: ObjectiveHandle
    _shape: Shape
    _borrowed: tuple[Any, ...] = ()

    def with_linear(self, linear: ArrayLike) -> "Objective":
        """This objective with the term `linear @ x` in place of any it had, sharing its matrix."""
        other = object.__new__(type(self))
        other.__dict__ = self.__dict__.copy()
        other._set_linear(linear)
        return other

    def _set_linear(self, linear: ArrayLike | None) -> None:
        if linear is not None:
            terms = real("the linear term", linear)
            if terms.shape != self._shape or terms.ndim != 1:
                self._shape = max(self._shape, flat_shape(terms.shape), key=len)
                terms = vector("the linear term", terms, self._shape)
            new, count = ObjectiveHandle(), c_size_t(terms.size)
            entries = lent(terms.ravel())
            if status := unchecked.objective_with_linear(self._handle, count, entries, byref(new)):
                raise failure(status)
            self._handle = new

    def _build(self, constructor: Any, matrix: Matrix, *arguments: object) -> None:
        self._handle = ObjectiveHandle.of(constructor, matrix.handle, *arguments)
        self._shape, self._borrowed = (matrix.columns,), matrix.borrowed

    def __deepcopy__(self, _: object) -> "Objective":
        return self

    def __repr__(self) -> str:
        return f"<dicg.{type(self).__name__} of shape {self._shape}>"


class Quadratic(Objective):
    """`x @ Q @ x / 2 + q @ x`, for a symmetric Q, dense or sparse.

    Q must be convex on the set, unless `convex=False`. Rounding to single precision does no harm.
    With `copy=False` the matrix is borrowed: it is kept alive, and must not be changed. With
    `triangle=True`, Q holds only one triangle, either one.
    """

    def __init__(
        self,
        Q: ArrayLike | Sparse,
        q: ArrayLike | None = None,
        *,
        copy: bool = True,
        triangle: bool = False,
    ) -> None:
        matrix = Matrix("Q", Q, copy)
        if triangle:
            matrix.mirror()
        self._build(c.objective_quadratic_matrix, matrix, matrix.columns, None)
        self._set_linear(q)


class LeastSquares(Objective):
    """`|A @ x - b|**2 / 2 + ridge * |x|**2 / 2 + linear @ x`. `copy` is as for Quadratic."""

    def __init__(
        self,
        A: ArrayLike | Sparse,
        b: ArrayLike,
        *,
        ridge: float = 0.0,
        linear: ArrayLike | None = None,
        copy: bool = True,
    ) -> None:
        matrix = Matrix("A", A, copy)
        target = vector("b", b, (matrix.rows,))
        ridge = number("ridge", ridge)
        self._build(c.objective_least_squares, matrix, matrix.rows, lent(target), ridge)
        self._set_linear(linear)


class Logistic(Objective):
    """`mean(log(1 + exp(-labels * (A @ x)))) + ridge * |x|**2 / 2 + linear @ x`.

    Each label is 1 or -1. `copy` is as for Quadratic.
    """

    def __init__(
        self,
        A: ArrayLike | Sparse,
        labels: ArrayLike,
        *,
        ridge: float = 0.0,
        linear: ArrayLike | None = None,
        copy: bool = True,
    ) -> None:
        matrix = Matrix("A", A, copy)
        signs = vector("labels", labels, (matrix.rows,))
        self._build(c.objective_logistic, matrix, matrix.rows, lent(signs), number("ridge", ridge))
        self._set_linear(linear)


class Mixture(Objective):
    """`-mean(log(L @ x)) + linear @ x`, and infinity unless `L @ x` is positive.

    A row of L may hold one sample's likelihood under each component, or one period's gross returns.
    `copy` is as for Quadratic.
    """

    def __init__(
        self, L: ArrayLike | Sparse, *, linear: ArrayLike | None = None, copy: bool = True
    ) -> None:
        self._build(c.objective_mixture, Matrix("L", L, copy))
        self._set_linear(linear)


class Distance(Objective):
    """`|x - point|**2 / 2`, whose minimiser is the projection of the point."""

    def __init__(self, point: ArrayLike) -> None:
        array = real("point", point)
        self._handle = ObjectiveHandle.of(c.objective_distance, array.size, lent(array.ravel()))
        self._shape = flat_shape(array.shape)
