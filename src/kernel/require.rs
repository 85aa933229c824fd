//! Checks on arguments, shared so that the same fault always reads the same.

use crate::error::{Result, fail};
use crate::kernel::dense;

/// The most variables, rows or entries of anything. It keeps every sum of a few sizes, and every
/// size in bytes, far from overflow.
pub(crate) const MAX_SIZE: usize = if usize::BITS >= 64 { u32::MAX as usize } else { 1 << 26 };

/// A count that may be zero.
pub(crate) fn within_limit(name: &str, size: usize) -> Result<usize> {
    if size > MAX_SIZE {
        fail!(OutOfMemory, "{name} = {size} is too large for memory; the limit is {MAX_SIZE}");
    }
    Ok(size)
}

/// A count of at least one.
pub(crate) fn size(name: &str, size: usize) -> Result<usize> {
    if size == 0 {
        fail!(Invalid, "{name} is 0; it must be at least 1");
    }
    within_limit(name, size)
}

/// The number of cells of a table with at least one row and one column.
pub(crate) fn area(rows: usize, columns: usize) -> Result<usize> {
    match size("the number of rows", rows)?.checked_mul(size("the number of columns", columns)?) {
        Some(cells) if cells <= MAX_SIZE => Ok(cells),
        _ => fail!(
            OutOfMemory,
            "{rows} by {columns} is too large for memory; the limit is {MAX_SIZE} entries"
        ),
    }
}

pub(crate) fn length(name: &str, given: usize, expected: usize) -> Result<()> {
    if given != expected {
        fail!(Invalid, "{name} has length {given}; it must have length {expected}");
    }
    Ok(())
}

pub(crate) fn finite(name: &str, values: &[f64]) -> Result<()> {
    match dense::first_not_finite(values) {
        Some(i) => fail!(Invalid, "{name}[{i}] is {}; it must be finite", values[i]),
        None => Ok(()),
    }
}

/// A finite vector of the expected length.
pub(crate) fn vector(name: &str, values: &[f64], expected: usize) -> Result<()> {
    length(name, values.len(), expected)?;
    finite(name, values)
}

pub(crate) fn nonnegative(name: &str, value: f64) -> Result<f64> {
    if !(value >= 0.0 && value.is_finite()) {
        fail!(Invalid, "{name} is {value:?}; it must be finite and not negative");
    }
    Ok(value)
}

/// Pairs of bounds that admit a point. Infinite ones are allowed on their own side. `prefix`
/// turns "lower" into, say, "row_lower".
pub(crate) fn ordered(prefix: &str, lower: &[f64], upper: &[f64]) -> Result<()> {
    length(&format!("{prefix}upper"), upper.len(), lower.len())?;
    for (i, (&low, &high)) in lower.iter().zip(upper).enumerate() {
        if low.is_nan() || low == f64::INFINITY {
            fail!(Invalid, "{prefix}lower[{i}] is {low}; it must be a number below infinity");
        }
        if high.is_nan() || high == f64::NEG_INFINITY {
            fail!(Invalid, "{prefix}upper[{i}] is {high}; it must be a number above -infinity");
        }
        if low > high {
            fail!(
                Empty,
                "{prefix}lower[{i}] = {low:?} exceeds {prefix}upper[{i}] = {high:?}, so the set is empty"
            );
        }
    }
    Ok(())
}
