//! The matrix of a built-in objective: dense or sparse, by rows or by columns, owned or borrowed.

use crate::error::{Result, fail};
use crate::kernel::compressed::{Compressed, SparseLines};
use crate::kernel::lines::Lines;
use crate::kernel::vector::Vector;
use crate::kernel::{dense, memory, require};
use ndarray::ArcArray2;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A borrowed dense matrix with more entries than this is not read until a solve needs it.
const CHECKED_AT_ONCE: usize = 1 << 16;

/// Which lines of a matrix are stored together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Row after row, as in C and in CSR.
    Rows,
    /// Column after column, as in Fortran and in CSC.
    Columns,
}

/// The data of a built-in objective. It never changes, and a clone shares its entries.
#[derive(Clone)]
pub struct Matrix {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) order: Order,
    /// Its entries are known to be finite. Otherwise what is read of them shows any fault.
    pub(super) is_checked: bool,
    storage: Arc<dyn Storage>,
    is_sorted: Arc<OnceLock<bool>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Entries<'a> {
    Dense(Lines<'a>),
    Sparse(SparseLines<'a>),
}

/// Whatever keeps a matrix's entries alive.
pub(crate) trait Storage: Send + Sync {
    fn entries(&self) -> Entries<'_>;
}

impl Storage for Compressed {
    fn entries(&self) -> Entries<'_> {
        Entries::Sparse(self.lines())
    }
}

/// An array in standard layout.
impl Storage for ArcArray2<f64> {
    fn entries(&self) -> Entries<'_> {
        Entries::Dense(Lines { values: self.as_slice().unwrap_or_default(), width: self.ncols() })
    }
}

/// Values, and the length of a line.
impl Storage for (Vec<f64>, usize) {
    fn entries(&self) -> Entries<'_> {
        Entries::Dense(Lines { values: &self.0, width: self.1 })
    }
}

impl Order {
    /// The number of stored lines and their length.
    pub(crate) fn lines(self, rows: usize, columns: usize) -> (usize, usize) {
        if self == Self::Rows { (rows, columns) } else { (columns, rows) }
    }
}

impl Matrix {
    /// A dense matrix. An array that is contiguous in either order is shared, not copied.
    pub fn dense(array: impl Into<ArcArray2<f64>>) -> Result<Self> {
        let array: ArcArray2<f64> = array.into();
        let (rows, columns) = array.dim();
        if array.is_standard_layout() {
            Self::stored(rows, columns, Order::Rows, array)
        } else if array.t().is_standard_layout() {
            Self::stored(rows, columns, Order::Columns, array.reversed_axes())
        } else {
            let packed = memory::collected(array.t().iter().copied())?;
            Self::stored(rows, columns, Order::Columns, (packed, rows))
        }
    }

    /// A sparse matrix, copied from compressed lines: line `k` has the entries
    /// `start[k]..start[k + 1]` of `index` and `values`, in any order. Repeated entries are summed.
    pub fn sparse(
        rows: usize,
        columns: usize,
        order: Order,
        start: &[usize],
        index: &[usize],
        values: &[f64],
    ) -> Result<Self> {
        let (count, width) =
            order.lines(require::size("rows", rows)?, require::size("columns", columns)?);
        require::length("start", start.len(), count + 1)?;
        memory::available(columns + index.len() + values.len())?;
        let lines = SparseLines { start, index, values, width }.checked("start", "index")?;
        // By columns, a step that moves few variables reads few entries.
        let by_columns = if order == Order::Rows { lines.transposed()? } else { lines.sorted()? };
        Ok(Self::on(rows, columns, Order::Columns, by_columns))
    }

    /// A matrix on storage of the right lengths, whose entries are checked here.
    pub(crate) fn stored(
        rows: usize,
        columns: usize,
        order: Order,
        storage: impl Storage + 'static,
    ) -> Result<Self> {
        let matrix = Self::on(rows, columns, order, storage);
        match matrix.entries() {
            Entries::Sparse(lines) => drop(lines.checked("start", "index")?),
            Entries::Dense(_) => {
                require::area(rows, columns).and_then(|_| matrix.require_finite())?
            }
        }
        Ok(matrix)
    }

    /// A copy of dense `values`, each stretch of which is checked while it is in the cache.
    pub(crate) fn copied(
        rows: usize,
        columns: usize,
        order: Order,
        values: &[f64],
    ) -> Result<Self> {
        let (mut copy, mut is_finite) = (memory::with_capacity(values.len())?, true);
        for stretch in values.chunks(1 << 11) {
            is_finite &= dense::first_not_finite(stretch).is_none();
            copy.extend_from_slice(stretch);
        }
        let matrix = Self::on(rows, columns, order, (copy, order.lines(rows, columns).1));
        if is_finite { Ok(matrix) } else { matrix.require_finite().map(|()| matrix) }
    }

    /// A matrix on the caller's dense storage.
    pub(crate) fn borrowed(
        rows: usize,
        columns: usize,
        order: Order,
        storage: impl Storage + 'static,
    ) -> Result<Self> {
        if require::area(rows, columns)? <= CHECKED_AT_ONCE {
            return Self::stored(rows, columns, order, storage);
        }
        Ok(Self { is_checked: false, ..Self::on(rows, columns, order, storage) })
    }

    fn on(rows: usize, columns: usize, order: Order, storage: impl Storage + 'static) -> Self {
        Self {
            rows,
            columns,
            order,
            is_checked: true,
            storage: Arc::new(storage),
            is_sorted: Arc::default(),
        }
    }

    pub(super) fn require_finite(&self) -> Result<()> {
        let Entries::Dense(Lines { values, width }) = self.entries() else { return Ok(()) };
        let Some(k) = dense::first_not_finite(values) else { return Ok(()) };
        let (row, column) = self.order.lines(k / width, k % width);
        fail!(
            Invalid,
            "the matrix has {} in row {row}, column {column}; it must be finite",
            values[k]
        )
    }

    fn is_sorted(&self, lines: SparseLines) -> bool {
        *self.is_sorted.get_or_init(|| lines.is_sorted())
    }

    pub(crate) fn entries(&self) -> Entries<'_> {
        self.storage.entries()
    }

    /// All the stored entries.
    pub(super) fn values(&self) -> &[f64] {
        match self.entries() {
            Entries::Dense(lines) => lines.values,
            Entries::Sparse(lines) => lines.values,
        }
    }

    /// `out = A v`.
    pub(super) fn times(&self, v: &Vector, out: &mut Vector, threads: usize) {
        self.product(self.order == Order::Columns, v, out, threads);
    }

    /// `out = A' v`.
    pub(super) fn transposed_times(&self, v: &Vector, out: &mut Vector, threads: usize) {
        self.product(self.order == Order::Rows, v, out, threads);
    }

    /// `image = A v`, and `out = A' image` if one pass gives both. Returns whether it did.
    pub(super) fn there_and_back(
        &self,
        v: &Vector,
        image: &mut Vector,
        out: &mut Vector,
        threads: usize,
    ) -> bool {
        if let (Entries::Dense(lines), Order::Rows, 1) = (self.entries(), self.order, threads) {
            lines.dots_and_combine(v, image.dense_mut(), out.dense_mut());
            return true;
        }
        self.times(v, image, threads);
        false
    }

    /// Either combines the stored lines with the weights `v`, or dots each of them with `v`.
    pub(super) fn product(&self, combine: bool, v: &Vector, out: &mut Vector, threads: usize) {
        match (self.entries(), combine) {
            (Entries::Dense(lines), true) => lines.combine(v, out.dense_mut(), threads),
            (Entries::Dense(lines), false) => lines.dots(v, out.dense_mut(), threads),
            (Entries::Sparse(lines), true) => lines.combine(
                v,
                out,
                if threads > 1 && self.is_sorted(lines) { threads } else { 1 },
            ),
            (Entries::Sparse(lines), false) => lines.dots(v.values(), out.dense_mut(), threads),
        }
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let kind = if matches!(self.entries(), Entries::Dense(_)) { "dense" } else { "sparse" };
        write!(out, "{kind} matrix, {} by {}", self.rows, self.columns)
    }
}
