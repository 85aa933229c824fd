//! The matrix handle.

use super::pointer::{array, give, handle, release};
use crate::error::{Result, fail};
use crate::kernel::compressed::{SparseLines, entry_count};
use crate::kernel::{lines::Lines, require};
use crate::objective::forms::Indices;
use crate::objective::matrix::{Entries, Storage};
use crate::{Matrix, Order};
use libc::size_t;

/// Matrix order: row after row, as in C and in CSR.
pub const DICG_ORDER_ROWS: i32 = 0;
/// Matrix order: column after column, as in Fortran, MATLAB and Julia and in CSC.
pub const DICG_ORDER_COLUMNS: i32 = 1;

/// Matrix order, for dicg_matrix_sparse_i32 and _i64 only: each entry has its row and its column.
pub const DICG_ORDER_TRIPLETS: i32 = 2;

/// The data of a built-in objective, or a polyhedron's rows. Free it with dicg_matrix_free.
pub struct dicg_matrix(pub(super) Matrix);

impl From<Matrix> for dicg_matrix {
    fn from(matrix: Matrix) -> Self {
        Self(matrix)
    }
}

/// The caller's arrays, which the header tells the caller to keep for as long as they are used.
/// The pointers are raw so that merely dropping this after the arrays are freed is sound.
struct Borrowed {
    values: *const [f64],
    sparse: Option<[*const [usize]; 2]>,
    width: usize,
}

// SAFETY: the arrays are only read, and the caller promises not to change them.
unsafe impl Send for Borrowed {}
// SAFETY: as for `Send`.
unsafe impl Sync for Borrowed {}

impl Storage for Borrowed {
    fn entries(&self) -> Entries<'_> {
        // SAFETY: these came from checked slices that the caller keeps alive and unchanged.
        let (values, width) = (unsafe { &*self.values }, self.width);
        match self.sparse.map(|arrays| arrays.map(|array| unsafe { &*array })) {
            Some([start, index]) => Entries::Sparse(SparseLines { start, index, values, width }),
            None => Entries::Dense(Lines { values, width }),
        }
    }
}

fn order_of(order: i32) -> Result<Order> {
    match order {
        DICG_ORDER_ROWS => Ok(Order::Rows),
        DICG_ORDER_COLUMNS => Ok(Order::Columns),
        _ => fail!(Invalid, "order is {order}; it must be DICG_ORDER_ROWS or DICG_ORDER_COLUMNS"),
    }
}

pub(super) unsafe fn copy_dense(
    name: &str,
    rows: usize,
    columns: usize,
    order: Order,
    values: *const f64,
) -> Result<Matrix> {
    Matrix::copied(rows, columns, order, unsafe {
        array(name, values, require::area(rows, columns)?)?
    })
}

unsafe fn sparse_lines<'a>(
    rows: usize,
    columns: usize,
    order: Order,
    start: *const usize,
    index: *const usize,
    values: *const f64,
) -> Result<SparseLines<'a>> {
    let (count, width) =
        order.lines(require::size("rows", rows)?, require::size("columns", columns)?);
    let start = unsafe { array("start", start, count + 1)? };
    let entries = entry_count("start", start)?;
    let (index, values) =
        unsafe { (array("index", index, entries)?, array("values", values, entries)?) };
    Ok(SparseLines { start, index, values, width })
}

/// A dense matrix, copied from rows * columns finite values in the given DICG_ORDER_.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_dense(
    rows: size_t,
    columns: size_t,
    order: i32,
    values: *const f64,
    out: *mut *mut dicg_matrix,
) -> i32 {
    unsafe { give(out, || copy_dense("values", rows, columns, order_of(order)?, values)) }
}

/// As dicg_matrix_dense, without the copy. values must stay alive and unchanged for as long as
/// the matrix, or an objective or solver made from it, is used. Beyond 65536 entries it is checked
/// where it is read, so it may be the solve that returns DICG_ERROR_INVALID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_dense_borrowed(
    rows: size_t,
    columns: size_t,
    order: i32,
    values: *const f64,
    out: *mut *mut dicg_matrix,
) -> i32 {
    unsafe {
        give(out, || {
            let (order, values) =
                (order_of(order)?, array("values", values, require::area(rows, columns)?)?);
            Matrix::borrowed(
                rows,
                columns,
                order,
                Borrowed { values, sparse: None, width: order.lines(rows, columns).1 },
            )
        })
    }
}

/// A sparse matrix, copied from compressed rows or columns as order says. start has one entry more
/// than there are such lines, and begins with 0; line k has the entries start[k] to start[k+1] - 1
/// of index and values, in any order. Repeated entries are summed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_sparse(
    rows: size_t,
    columns: size_t,
    order: i32,
    start: *const size_t,
    index: *const size_t,
    values: *const f64,
    out: *mut *mut dicg_matrix,
) -> i32 {
    unsafe {
        give(out, || {
            let order = order_of(order)?;
            let lines = sparse_lines(rows, columns, order, start, index, values)?;
            Matrix::sparse(rows, columns, order, lines.start, lines.index, lines.values)
        })
    }
}

/// As dicg_matrix_sparse, without the copy; columns are then the faster order. The three arrays
/// must stay alive and unchanged for as long as the matrix, or an objective or solver made from
/// it, is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_sparse_borrowed(
    rows: size_t,
    columns: size_t,
    order: i32,
    start: *const size_t,
    index: *const size_t,
    values: *const f64,
    out: *mut *mut dicg_matrix,
) -> i32 {
    unsafe {
        give(out, || {
            let order = order_of(order)?;
            let SparseLines { start, index, values, width } =
                sparse_lines(rows, columns, order, start, index, values)?;
            Matrix::stored(
                rows,
                columns,
                order,
                Borrowed { values, sparse: Some([start, index]), width },
            )
        })
    }
}

unsafe fn indexed<I: Copy + Into<i64>>(
    [rows, columns, entries]: [usize; 3],
    order: i32,
    base: i32,
    [outer, inner]: [*const I; 2],
    values: *const f64,
) -> Result<Matrix> {
    if !matches!(base, 0 | 1) {
        fail!(Invalid, "base is {base}; indices must count from 0 or 1");
    }
    let read = |name, pointer, len| -> Result<_> {
        Ok(Indices { name, given: unsafe { array(name, pointer, len)? }, base: base.into() })
    };
    let shape = [require::size("rows", rows)?, require::size("columns", columns)?];
    let (inner, values) =
        (read("inner", inner, entries)?, unsafe { array("values", values, entries)? });
    if order == DICG_ORDER_TRIPLETS {
        let row = read("outer", outer, entries)?.below(rows)?;
        return Matrix::triplets(shape, [&row, &inner.below(columns)?], values);
    }
    let Ok(order) = order_of(order) else {
        fail!(Invalid, "order is {order}; it must be DICG_ORDER_ROWS, _COLUMNS or _TRIPLETS");
    };
    let (count, width) = order.lines(rows, columns);
    let start = read("outer", outer, count + 1)?.below(entries + 1)?;
    if start[0] != 0 || start[count] != entries {
        let last = entries + base as usize;
        fail!(
            Invalid,
            "outer must run from {base} to {last}, for {entries} entries counted from {base}"
        );
    }
    entry_count("outer", &start)?;
    Matrix::sparse(rows, columns, order, &start, &inner.below(width)?, values)
}

/// A sparse matrix, copied from 32-bit indices that count from base, which is 0 or 1. inner and values
/// have the given number of entries. For compressed rows or columns, outer and inner are the start and
/// the index of dicg_matrix_sparse, with base added to both. For DICG_ORDER_TRIPLETS, they are each
/// entry's row and column. Repeated entries are summed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_sparse_i32(
    rows: size_t,
    columns: size_t,
    order: i32,
    base: i32,
    entries: size_t,
    outer: *const i32,
    inner: *const i32,
    values: *const f64,
    out: *mut *mut dicg_matrix,
) -> i32 {
    unsafe { give(out, || indexed([rows, columns, entries], order, base, [outer, inner], values)) }
}

/// The same from 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_sparse_i64(
    rows: size_t,
    columns: size_t,
    order: i32,
    base: i32,
    entries: size_t,
    outer: *const i64,
    inner: *const i64,
    values: *const f64,
    out: *mut *mut dicg_matrix,
) -> i32 {
    unsafe { give(out, || indexed([rows, columns, entries], order, base, [outer, inner], values)) }
}

/// The symmetric matrix of which the given one is one triangle, with the diagonal, as many solvers
/// take Q. It may be either triangle, but the other must be zero. The result borrows nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_mirrored(
    triangle: *const dicg_matrix,
    out: *mut *mut dicg_matrix,
) -> i32 {
    unsafe { give(out, || handle("triangle", triangle)?.0.mirrored()) }
}

/// Frees a matrix; NULL is fine. Objectives made from it keep working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_free(matrix: *mut dicg_matrix) {
    unsafe { release(matrix) }
}
