//! One solver's blocks: their weights, the last sweep, and the vertices kept from earlier ones.

use super::line::{Line, Tally};
use super::sweep::Sweep;
use crate::error::{Result, fail};
use crate::kernel::precision::{DRIFT, SINGLE};
use crate::kernel::{memory, require};

/// A vertex that has lost its share often regains it, so it is kept for this many sweeps.
const GRACE: u8 = 4;
/// What a vertex costs beyond its entries, in bytes: its record, and its part in a correction.
const OVERHEAD: usize = 192;

/// A stored vertex of a block, as [`Solver::block_vertices`](crate::Solver::block_vertices) gives it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockVertex {
    /// Its part of the block's weight: for a route, the flow on it.
    pub weight: f64,
    /// Where it is not zero, in the order in which the oracle gave them.
    pub index: Vec<usize>,
    /// Its entries there.
    pub values: Vec<f64>,
}

pub(super) struct Vertex {
    index: Vec<u32>,
    values: Vec<f64>,
    /// Those of a block add up to 1.
    pub(super) share: f64,
    /// The sweeps in a row that have found it without a share.
    idle: u8,
}

impl Vertex {
    pub(super) fn line(&self) -> Line<'_> {
        Line { index: &self.index, values: &self.values }
    }

    fn bytes(&self) -> usize {
        OVERHEAD + size_of_val(&self.index[..]) + size_of_val(&self.values[..])
    }
}

/// Makes vertices, with no repeated or zero entries and no spare room.
struct Maker {
    tally: Tally,
    index: Vec<u32>,
    values: Vec<f64>,
}

impl Maker {
    fn sum(&mut self, parts: &[(Line, f64)], share: f64) -> Result<Vertex> {
        self.index.clear();
        self.values.clear();
        self.tally.append(parts, &mut self.index, &mut self.values)?;
        let is_plain = self.values.iter().all(|&value| value == 1.0);
        let values = memory::copied(if is_plain { &[] } else { &self.values[..] })?;
        Ok(Vertex { index: memory::copied(&self.index)?, values, share, idle: 0 })
    }
}

pub(crate) struct Store {
    pub(super) weights: Vec<f64>,
    /// Empty until [`Store::adopt`] is called.
    pub(super) blocks: Vec<Vec<Vertex>>,
    pub(crate) sweep: Sweep,
    maker: Maker,
}

pub(crate) fn require_weights(weights: &[f64]) -> Result<()> {
    require::finite("weights", weights)?;
    match weights.iter().position(|&weight| weight < 0.0) {
        Some(k) => fail!(Invalid, "weights[{k}] is {:?}; it must be 0 or more", weights[k]),
        None => Ok(()),
    }
}

impl Store {
    pub(crate) fn new(n: usize, weights: &[f64]) -> Result<Self> {
        let maker = Maker { tally: Tally::new(n)?, index: vec![], values: vec![] };
        Ok(Self {
            weights: memory::copied(weights)?,
            blocks: vec![],
            sweep: Sweep::default(),
            maker,
        })
    }

    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub(crate) fn set_weights(&mut self, weights: &[f64]) -> Result<()> {
        require::length("weights", weights.len(), self.weights.len())?;
        require_weights(weights)?;
        self.weights.copy_from_slice(weights);
        Ok(())
    }

    /// Writes the weighted sum of the sweep's vertices, which answer `cost`. A stored vertex takes
    /// the place of one that is worse by rounding, and shows up one that is clearly worse.
    pub(crate) fn merge(&self, cost: &[f64], out: &mut [f64]) -> Result<()> {
        out.fill(0.0);
        for (block, &weight) in self.weights.iter().enumerate() {
            let mut line = self.sweep.vertex(block);
            if let Some((best, least)) = self.cheapest(block, cost) {
                let excess = line.dot(cost) - least;
                if excess > 0.0 && excess > SINGLE * (line.terms(cost) + best.line().terms(cost)) {
                    fail!(
                        Oracle,
                        "the oracle does not minimise: the vertex of block {block} costs {excess:.3e} more than one that it gave before"
                    );
                }
                line = if excess > 0.0 { best.line() } else { line };
            }
            line.add_to(out, weight);
        }
        Ok(())
    }

    fn cheapest(&self, block: usize, cost: &[f64]) -> Option<(&Vertex, f64)> {
        let priced = self.blocks.get(block)?.iter().map(|own| (own, own.line().dot(cost)));
        priced.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Gives each block's whole weight to its vertex of the last sweep.
    pub(crate) fn adopt(&mut self) -> Result<()> {
        memory::reserve(&mut self.blocks, self.weights.len())?;
        self.blocks.resize_with(self.weights.len(), Vec::new);
        for (block, vertices) in self.blocks.iter_mut().enumerate() {
            let new = self.maker.sum(&[(self.sweep.vertex(block), 1.0)], 1.0)?;
            vertices.retain(|own| own.index != new.index || own.values != new.values);
            vertices.iter_mut().for_each(|own| own.share = 0.0);
            push(vertices, new)?;
        }
        Ok(())
    }

    /// Stores those vertices of the last sweep that beat their blocks' others at its `cost`, with
    /// no share as yet, and keeps all within `mebibytes` if one vertex and the new one for each can.
    pub(crate) fn admit(&mut self, cost: &[f64], mebibytes: f64) -> Result<()> {
        for block in 0..self.blocks.len() {
            self.blocks[block].retain_mut(|own| {
                own.idle = if own.share > 0.0 { 0 } else { own.idle + 1 };
                own.idle <= GRACE
            });
            let line = self.sweep.vertex(block);
            let gain = self.cheapest(block, cost).map_or(0.0, |best| best.1 - line.dot(cost));
            if gain > 0.0 && gain > 4.0 * f64::EPSILON * line.terms(cost) {
                push(&mut self.blocks[block], self.maker.sum(&[(line, 1.0)], 0.0)?)?;
            }
        }
        self.shrink(cost, (mebibytes * f64::from(1 << 20)) as usize)
    }

    /// Drops the vertices without a share but for each block's cheapest, and then mixes others.
    fn shrink(&mut self, cost: &[f64], allowed: usize) -> Result<()> {
        let size = |vertices: &[Vertex]| vertices.iter().map(Vertex::bytes).sum::<usize>();
        let mut bytes = self.blocks.iter().map(|vertices| size(vertices)).sum::<usize>();
        for block in 0..if bytes > allowed { self.blocks.len() } else { 0 } {
            let least = self.cheapest(block, cost).map_or(0.0, |best| best.1);
            let vertices = &mut self.blocks[block];
            bytes -= size(vertices);
            vertices.retain(|own| own.share > 0.0 || own.line().dot(cost) <= least);
            bytes += size(vertices);
        }
        let mut before = usize::MAX;
        while bytes > allowed && bytes < std::mem::replace(&mut before, bytes) {
            for vertices in &mut self.blocks {
                if bytes > allowed {
                    bytes -= size(vertices);
                    mix_lightest(vertices, &mut self.maker)?;
                    bytes += size(vertices);
                }
            }
        }
        Ok(())
    }

    /// Writes the point that the shares and the weights stand for.
    pub(crate) fn compose(&self, out: &mut [f64]) {
        out.fill(0.0);
        self.for_each_term(|i, term| out[i] += term);
    }

    /// Writes the same point, but with those entries of `near` that are off by rounding alone. New
    /// rounding after each correction would keep a solve from coming to rest.
    pub(crate) fn compose_near(&self, near: &[f64], out: &mut [f64]) -> Result<()> {
        let mut terms = memory::zeros(out.len())?;
        out.fill(0.0);
        self.for_each_term(|i, term| (out[i], terms[i]) = (out[i] + term, terms[i] + term.abs()));
        for ((out, near), terms) in out.iter_mut().zip(near).zip(terms) {
            *out = if (*out - near).abs() <= DRIFT * terms { *near } else { *out };
        }
        Ok(())
    }

    fn for_each_term(&self, mut visit: impl FnMut(usize, f64)) {
        for (vertices, weight) in self.blocks.iter().zip(&self.weights) {
            for vertex in vertices.iter().filter(|vertex| vertex.share > 0.0) {
                vertex.line().for_each(|i, value| visit(i, weight * vertex.share * value));
            }
        }
    }

    /// Those of `block` that have a share.
    pub(crate) fn vertices(&self, block: usize) -> Result<Vec<BlockVertex>> {
        let Some(vertices) = self.blocks.get(block) else {
            let count = self.weights.len();
            fail!(Invalid, "there is no block {block}, as there are only {count}");
        };
        let mut found = memory::with_capacity(vertices.len())?;
        for vertex in vertices.iter().filter(|vertex| vertex.share > 0.0) {
            let index = memory::collected(vertex.index.iter().map(|&i| i as usize))?;
            let mut values = memory::copied(&vertex.values)?;
            memory::resize(&mut values, index.len(), 1.0)?;
            found.push(BlockVertex { weight: self.weights[block] * vertex.share, index, values });
        }
        Ok(found)
    }
}

/// Most blocks never have a second vertex, so none gets spare room.
fn push(vertices: &mut Vec<Vertex>, vertex: Vertex) -> Result<()> {
    memory::reserve_exact(vertices, vertices.len() + 1)?;
    vertices.push(vertex);
    Ok(())
}

fn mix_lightest(vertices: &mut Vec<Vertex>, maker: &mut Maker) -> Result<()> {
    vertices.sort_unstable_by(|a, b| b.share.total_cmp(&a.share));
    let used = vertices.partition_point(|vertex| vertex.share > 0.0);
    if let [.., a, b] = &vertices[..used] {
        let share = a.share + b.share;
        let parts = [(a.line(), a.share / share), (b.line(), b.share / share)];
        vertices[used - 2] = maker.sum(&parts, share)?;
        vertices.remove(used - 1);
    }
    Ok(())
}
