//! Allocation that reports failure instead of aborting the host.
//!
//! Every buffer whose size a caller controls comes from here.

use crate::error::{Error, ErrorKind, Result};
use std::borrow::Cow;
use std::fmt::Write;

#[cold]
fn exhausted<T>(count: usize) -> Error {
    // Even a message may not fit.
    let (bytes, mut message) = (count as f64 * size_of::<T>() as f64, String::new());
    let is_written = message.try_reserve(64).is_ok()
        && write!(message, "out of memory: {bytes:.3e} bytes were not available").is_ok();
    Error::new(
        ErrorKind::OutOfMemory,
        if is_written { message.into() } else { Cow::from("out of memory") },
    )
}

/// Makes room for `capacity` items in all.
pub(crate) fn reserve<T>(vector: &mut Vec<T>, capacity: usize) -> Result<()> {
    vector.try_reserve(capacity.saturating_sub(vector.len())).map_err(|_| exhausted::<T>(capacity))
}

pub(crate) fn reserve_each<'a, T: 'a>(
    vectors: impl IntoIterator<Item = &'a mut Vec<T>>,
    capacity: usize,
) -> Result<()> {
    vectors.into_iter().try_for_each(|vector| reserve(vector, capacity))
}

/// As [`reserve`], with none to spare.
pub(crate) fn reserve_exact<T>(vector: &mut Vec<T>, capacity: usize) -> Result<()> {
    let more = capacity.saturating_sub(vector.len());
    vector.try_reserve_exact(more).map_err(|_| exhausted::<T>(capacity))
}

pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    reserve(&mut vector, capacity)?;
    Ok(vector)
}

pub(crate) fn resize<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) -> Result<()> {
    reserve(vector, len)?;
    vector.resize(len, value);
    Ok(())
}

pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    resize(&mut vector, len, value)?;
    Ok(vector)
}

pub(crate) fn zeros(len: usize) -> Result<Vec<f64>> {
    filled(len, 0.0)
}

/// Replaces the contents of `vector`, reusing its allocation.
pub(crate) fn assign<T: Clone>(vector: &mut Vec<T>, items: &[T]) -> Result<()> {
    vector.clear();
    reserve(vector, items.len())?;
    vector.extend_from_slice(items);
    Ok(())
}

pub(crate) fn copied<T: Clone>(items: &[T]) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    assign(&mut vector, items)?;
    Ok(vector)
}

pub(crate) fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut vector = with_capacity(items.len())?;
    vector.extend(items);
    Ok(vector)
}

pub(crate) fn push<T>(vector: &mut Vec<T>, item: T) -> Result<()> {
    reserve(vector, vector.len() + 1)?;
    vector.push(item);
    Ok(())
}

/// Before each of many small allocations that would abort: fails first, unless there is far more room.
pub(crate) fn headroom() -> Result<()> {
    available(1 << 10)
}

/// Fails unless `words` 8-byte words could be allocated now. Asking first refuses a large job at
/// once, before its first buffers are filled, and covers code that would abort instead.
pub(crate) fn available(words: usize) -> Result<()> {
    // A host that lacks this little is beyond help.
    if words <= 1 << 9 {
        return Ok(());
    }
    // Without `black_box` the compiler removes an allocation that nothing reads.
    std::hint::black_box(with_capacity::<u64>(words)?);
    Ok(())
}
