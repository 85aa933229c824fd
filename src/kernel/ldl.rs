//! The sparse factorisation `L D L'` of a quasi-definite matrix, by `faer`.
//!
//! Such a matrix is `[P, A'; A, -N]` with `P` and `N` positive definite. It needs no pivoting, so
//! one order and one pattern serve for all its values.

use super::{alarm::Alarm, dense, memory};
use crate::error::{Error, ErrorKind, Result};
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};

/// Blocked loops pay once each entry of the factor takes this many multiplications,
const BLOCKED_FROM: f64 = 25.0;
/// besides this many for each update of one block by another,
const UPDATE: f64 = 400.0;
/// and then do about this many in the time that a sparse loop takes for one.
const BLOCKED_SPEED: f64 = 8.0;
/// No machine does more work than this in a second.
const WORK_PER_SECOND: f64 = 4e9;
/// `faer`'s blocked loops allocate twice the machine's last cache for each thread, and abort if
/// that fails. They run only while this many words, a GiB, can be had.
const BLOCKED_RESERVE: usize = 1 << 27;

enum Structure {
    Columns(simplicial::SymbolicSimplicialCholesky<u32>),
    Blocks(supernodal::SymbolicSupernodalCholesky<u32>),
}

/// One triangle of a symmetric pattern, by columns.
struct Triangle {
    pattern: SymbolicSparseColMat<u32>,
    /// Where each of the given entries went.
    place: Vec<u32>,
}

/// An order of elimination, and what it will cost.
pub(crate) struct Plan {
    /// The turn of each unknown.
    turn: Vec<u32>,
    triangle: Triangle,
    parents: Vec<i32>,
    counts: Vec<u32>,
    is_blocked: bool,
    /// The time of a factorisation, in multiplications of a sparse loop.
    pub(crate) work: f64,
    /// The entries of the factor.
    fill: usize,
}

pub(crate) struct Ldl {
    plan: Plan,
    structure: Structure,
    values: Vec<f64>,
    signs: Vec<i8>,
    factor: Vec<f64>,
    permuted: Vec<f64>,
    gathered: Vec<f64>,
    scratch: MemBuffer,
}

fn exhausted<T>(_: T) -> Error {
    Error::new(ErrorKind::OutOfMemory, "out of memory: a sparse factorisation does not fit")
}

fn scratch(request: StackReq) -> Result<MemBuffer> {
    MemBuffer::try_new(request).map_err(exhausted)
}

/// Where Linux does not list the caches, `faer` would start a program to ask for them.
fn may_block() -> bool {
    let lists_caches = || std::path::Path::new("/sys/devices/system/cpu/cpu0/cache").is_dir();
    (!cfg!(target_os = "linux") || lists_caches()) && memory::available(BLOCKED_RESERVE).is_ok()
}

impl Triangle {
    /// From (row, column) pairs, which `entries` yields twice.
    fn new<I: Iterator<Item = (u32, u32)>>(order: usize, entries: impl Fn() -> I) -> Result<Self> {
        // Counted two places ahead, the offsets serve as cursors and then end up in place.
        let (mut start, mut total) = (memory::filled(order + 2, 0_u32)?, 0_usize);
        entries().for_each(|(_, j)| {
            start[j as usize + 2] = start[j as usize + 2].wrapping_add(1);
            total += 1;
        });
        i32::try_from(total).map_err(exhausted)?;
        (1..start.len()).for_each(|k| start[k] += start[k - 1]);
        start.pop();
        let (mut index, mut place) = (memory::filled(total, 0)?, memory::with_capacity(total)?);
        entries().for_each(|(i, j)| {
            let cursor = &mut start[j as usize + 1];
            index[*cursor as usize] = i;
            place.push(*cursor);
            *cursor += 1;
        });
        let pattern = SymbolicSparseColMat::new_unsorted_checked(order, order, start, None, index);
        Ok(Self { pattern, place })
    }

    fn pattern(&self) -> SymbolicSparseColMatRef<'_, u32> {
        self.pattern.as_ref()
    }

    /// The same entries, each moved from (row, column) to what `moved` gives.
    fn rearranged(&self, moved: impl Fn(u32, u32) -> (u32, u32)) -> Result<Self> {
        let (order, moved) = (self.pattern.ncols(), &moved);
        let column = |j: usize| self.pattern.row_idx_of_col_raw(j);
        let mut other = Self::new(order, || {
            (0..order).flat_map(|j| column(j).iter().map(move |&i| moved(i, j as u32)))
        })?;
        other.place = memory::collected(self.place.iter().map(|&k| other.place[k as usize]))?;
        Ok(other)
    }
}

impl Plan {
    /// For a matrix with the (row, column) pairs of `entries` in its upper triangle, which
    /// include the whole diagonal. They come column by column, and in order within each.
    pub(crate) fn new<I: Iterator<Item = (usize, usize)>>(
        order: usize,
        entries: impl Fn() -> I,
    ) -> Result<Self> {
        let given = Triangle::new(order, || entries().map(|(i, j)| (i as u32, j as u32)))?;
        let (mut sequence, mut turn) = (memory::filled(order, 0)?, memory::filled(order, 0)?);
        let mut space = scratch(amd::order_scratch::<u32>(order, given.place.len()))?;
        let stack = MemStack::new(&mut space);
        amd::order(&mut sequence, &mut turn, given.pattern(), amd::Control::default(), stack)
            .map_err(exhausted)?;
        let triangle = given.rearranged(|i, j| {
            let (i, j) = (turn[i as usize], turn[j as usize]);
            (i.min(j), i.max(j))
        })?;
        let (mut parents, mut counts) = (memory::filled(order, 0)?, sequence);
        let pattern = triangle.pattern();
        simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, pattern, stack);
        let fill: usize = counts.iter().map(|&count| count as usize).sum();
        let products = counts.iter().map(|&count| f64::from(count).powi(2) / 2.0).sum::<f64>();
        // A column joins its parent's block if they have the same rows below, and a block
        // updates about as many others as the root of their number.
        let is_joined = |j: usize| parents[j] as usize == j + 1 && counts[j] == counts[j + 1] + 1;
        let updates =
            (0..order).filter(|&j| !is_joined(j)).map(|j| 1.0 + f64::from(counts[j]).sqrt());
        let is_blocked =
            products > BLOCKED_FROM * fill as f64 + UPDATE * updates.sum::<f64>() && may_block();
        let work = 4.0 * fill as f64 + products / if is_blocked { BLOCKED_SPEED } else { 1.0 };
        Ok(Self { turn, triangle, parents, counts, is_blocked, work, fill })
    }

    /// Makes room for the factor. The first `positive` unknowns have positive pivots.
    pub(crate) fn realise(mut self, positive: usize) -> Result<Ldl> {
        let order = self.turn.len();
        i32::try_from(self.fill).map_err(exhausted)?;
        memory::available(2 * self.fill)?;
        let mut space = scratch(StackReq::new::<u32>(order).array(8))?;
        let (stack, pattern) = (MemStack::new(&mut space), self.triangle.pattern());
        let (parents, counts) = (&mut self.parents, &mut self.counts);
        let tree = simplicial::prefactorize_symbolic_cholesky(parents, counts, pattern, stack);
        let (structure, length, request) = if self.is_blocked {
            let blocks = supernodal::factorize_supernodal_symbolic_cholesky(
                pattern,
                tree,
                counts,
                stack,
                Default::default(),
            )
            .map_err(exhausted)?;
            self.triangle = self.triangle.rearranged(|i, j| (j, i))?;
            let request = supernodal::factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(
                &blocks,
                Par::Seq,
                Default::default(),
            );
            let length = blocks.len_val();
            (Structure::Blocks(blocks), length, request)
        } else {
            let columns =
                simplicial::factorize_simplicial_symbolic_cholesky(pattern, tree, counts, stack)
                    .map_err(exhausted)?;
            let request = simplicial::factorize_simplicial_numeric_ldlt_scratch::<u32, f64>(order);
            (Structure::Columns(columns), self.fill, request)
        };
        let mut signs = memory::filled(order, -1)?;
        self.turn[..positive].iter().for_each(|&k| signs[k as usize] = 1);
        Ok(Ldl {
            structure,
            values: memory::zeros(self.triangle.place.len())?,
            signs,
            factor: memory::zeros(length)?,
            permuted: memory::zeros(order)?,
            gathered: memory::zeros(if self.is_blocked { order } else { 0 })?,
            scratch: scratch(request)?,
            plan: self,
        })
    }
}

impl Ldl {
    /// Factorises the matrix whose entries `write` gives to its argument, in the order of the plan.
    /// Returns whether every pivot has its sign and at least the size `least`.
    ///
    /// A factorisation cannot be left halfway, so none is begun that would outlast the `alarm`.
    pub(crate) fn factorise(
        &mut self,
        least: f64,
        alarm: &Alarm,
        write: impl FnOnce(&mut Writer),
    ) -> Result<bool> {
        alarm.allow(self.plan.work / WORK_PER_SECOND)?;
        write(&mut Writer { places: self.plan.triangle.place.iter(), values: &mut self.values });
        let matrix = SparseColMatRef::new(self.plan.triangle.pattern(), &self.values);
        let mending = LdltRegularization {
            dynamic_regularization_signs: Some(&self.signs),
            dynamic_regularization_delta: 1.0,
            dynamic_regularization_epsilon: least,
        };
        let (factor, stack) = (&mut self.factor, MemStack::new(&mut self.scratch));
        let outcome = match &self.structure {
            Structure::Columns(columns) => simplicial::factorize_simplicial_numeric_ldlt(
                factor, matrix, mending, columns, stack,
            ),
            Structure::Blocks(blocks) => {
                memory::available(BLOCKED_RESERVE)?;
                let usual = Default::default();
                supernodal::factorize_supernodal_numeric_ldlt(
                    factor,
                    matrix,
                    mending,
                    blocks,
                    Par::Seq,
                    stack,
                    usual,
                )
            }
        };
        Ok(outcome.is_ok_and(|info| info.dynamic_regularization_count == 0))
    }

    /// Overwrites a right-hand side with the solution.
    pub(crate) fn solve(&mut self, x: &mut [f64]) {
        let turns = &self.plan.turn;
        turns.iter().zip(&*x).for_each(|(&k, &entry)| self.permuted[k as usize] = entry);
        match &self.structure {
            Structure::Columns(columns) => {
                let column = MatMut::from_column_major_slice_mut(&mut self.permuted, x.len(), 1);
                let stack = MemStack::new(&mut self.scratch);
                simplicial::SimplicialLdltRef::new(columns, &self.factor).solve_in_place_with_conj(
                    Conj::No,
                    column,
                    Par::Seq,
                    stack,
                )
            }
            Structure::Blocks(blocks) => {
                let factor = supernodal::SupernodalLdltRef::new(blocks, &self.factor);
                substitute(factor, &mut self.permuted, &mut self.gathered)
            }
        }
        turns.iter().zip(x).for_each(|(&k, entry)| *entry = self.permuted[k as usize]);
    }
}

/// Solves with a blocked factor. `faer`'s own solve calls matrix kernels for each block, which for
/// one right-hand side and the usual narrow blocks takes several times as long.
fn substitute(factor: supernodal::SupernodalLdltRef<u32, f64>, x: &mut [f64], room: &mut [f64]) {
    let blocks = 0..factor.symbolic().n_supernodes();
    for (s, is_forward) in blocks.clone().map(|s| (s, true)).chain(blocks.rev().map(|s| (s, false)))
    {
        let block = factor.supernode(s);
        let (first, below, values) = (block.start(), block.pattern(), block.val());
        let (width, local) = (values.ncols(), &mut room[..values.nrows()]);
        let column = |k| values.col(k).try_as_col_major().map_or(&[][..], |all| all.as_slice());
        local[..width].copy_from_slice(&x[first..first + width]);
        local[width..].iter_mut().zip(below).for_each(|(out, &i)| *out = x[i as usize]);
        if is_forward {
            for k in 0..width {
                let (column, value) = (column(k), local[k]);
                dense::add_scaled(&mut local[k + 1..], -value, &column[k + 1..]);
                local[k] = value / column[k];
            }
            local[width..].iter().zip(below).for_each(|(&value, &i)| x[i as usize] = value);
        } else {
            for k in (0..width).rev() {
                local[k] -= dense::dot(&local[k + 1..], &column(k)[k + 1..]);
            }
        }
        x[first..first + width].copy_from_slice(&local[..width]);
    }
}

/// Takes a matrix's entries in the order of its plan.
pub(crate) struct Writer<'a> {
    places: std::slice::Iter<'a, u32>,
    values: &'a mut [f64],
}

impl Writer<'_> {
    #[inline]
    pub(crate) fn push(&mut self, value: f64) {
        if let Some(&k) = self.places.next() {
            self.values[k as usize] = value;
        }
    }
}
