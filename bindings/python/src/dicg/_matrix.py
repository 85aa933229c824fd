"""The caller's matrices as the library's."""

from typing import Any

import numpy as np

from ._arrays import compressed, lent, table, vector
from ._library import ORDER_COLUMNS, ORDER_ROWS, ORDER_TRIPLETS, Error, MatrixHandle, c


class Matrix:
    """A matrix of the library, with the arrays that it borrows."""

    def __init__(self, name: str, given: Any, copy: bool) -> None:
        self.borrowed: tuple[Any, ...] = ()
        if hasattr(given, "tocsr"):
            if len(given.shape) != 2:
                raise Error(f"{name} must be a matrix, but has shape {given.shape}")
            self.rows, self.columns = given.shape
            self.handle = self._copy(name, given) if copy else self._borrow(name, given)
            return
        given = table(name, given)
        self.rows, self.columns = given.shape
        by_rows = given.flags.c_contiguous or not given.flags.f_contiguous
        entries, order = (
            given.ravel("C" if by_rows else "F"),
            ORDER_ROWS if by_rows else ORDER_COLUMNS,
        )
        if copy:
            self.handle = MatrixHandle.of(c.matrix_dense, *given.shape, order, lent(entries))
        else:
            self.borrowed = (entries,)
            self.handle = MatrixHandle.of(
                c.matrix_dense_borrowed, *given.shape, order, entries.ctypes
            )

    def _copy(self, name: str, given: Any) -> MatrixHandle:
        if given.format in ("csr", "csc"):
            order = ORDER_ROWS if given.format == "csr" else ORDER_COLUMNS
            outer, inner, length = given.indptr, given.indices, given.shape[order] + 1
            count = int(outer[-1]) if outer.size else 0
        else:
            given = given.tocoo()
            order, outer, inner = ORDER_TRIPLETS, given.row, given.col
            count = length = inner.size
        values = vector(name, given.data)
        if outer.size != length or not 0 <= count <= min(inner.size, values.size):
            raise Error(f"the indptr or the indices of {name} do not match its shape and entries")
        is_narrow = outer.dtype == inner.dtype == np.int32
        kind, make = (
            (np.int32, c.matrix_sparse_i32) if is_narrow else (np.int64, c.matrix_sparse_i64)
        )
        indices = (lent(np.require(part, kind, ["C", "A"])) for part in (outer, inner))
        return MatrixHandle.of(make, *given.shape, order, 0, count, *indices, lent(values))

    def _borrow(self, name: str, given: Any) -> MatrixHandle:
        order = ORDER_ROWS if given.format == "csr" else ORDER_COLUMNS
        self.borrowed = compressed(name, given if order == ORDER_ROWS else given.tocsc())
        pointers = (array.ctypes for array in self.borrowed)
        return MatrixHandle.of(c.matrix_sparse_borrowed, *given.shape, order, *pointers)

    def mirror(self) -> None:
        self.handle, self.borrowed = MatrixHandle.of(c.matrix_mirrored, self.handle), ()
