//! The matrix handle.

use super::pointer::{array, give, release};
use crate::error::{Result, fail};
use crate::kernel::compressed::{SparseLines, entry_count};
use crate::kernel::{lines::Lines, require};
use crate::objective::matrix::{Entries, Storage};
use crate::{Matrix, Order};
use libc::size_t;

/// Matrix order: row after row, as in C and in CSR.
pub const DICG_ORDER_ROWS: i32 = 0;
/// Matrix order: column after column, as in Fortran, MATLAB and Julia and in CSC.
pub const DICG_ORDER_COLUMNS: i32 = 1;

/// The data of a built-in objective. Free it with dicg_matrix_free.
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

/// Frees a matrix; NULL is fine. Objectives made from it keep working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dicg_matrix_free(matrix: *mut dicg_matrix) {
    unsafe { release(matrix) }
}
