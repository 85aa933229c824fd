//! What the polytopes on directed graphs share.

use crate::error::{Result, fail};
use crate::kernel::compressed::Compressed;
use crate::kernel::{memory, require};

/// Arc `a` leads from `tail[a]` to `head[a]`.
#[derive(Clone, Copy)]
pub(crate) struct Graph<'a> {
    pub(crate) nodes: usize,
    pub(crate) tail: &'a [usize],
    pub(crate) head: &'a [usize],
}

/// What came of sorting a graph.
pub(crate) enum Sorted {
    /// The arcs, each after all that lead to its tail.
    Arcs(Vec<usize>),
    /// A node on a directed cycle.
    Cycle(usize),
}

/// Checks that each of a caller's indices is below `count`, whose name is `limit`.
pub(crate) fn require_below(name: &str, ends: &[usize], limit: &str, count: usize) -> Result<()> {
    match ends.iter().position(|&end| end >= count) {
        Some(a) => fail!(Invalid, "{name}[{a}] = {} must be below {limit} = {count}", ends[a]),
        None => Ok(()),
    }
}

impl<'a> Graph<'a> {
    pub(crate) fn checked(nodes: usize, tail: &'a [usize], head: &'a [usize]) -> Result<Self> {
        require::size("nodes", nodes)?;
        require::length("head", head.len(), require::size("arcs", tail.len())?)?;
        require_below("tail", tail, "nodes", nodes)?;
        require_below("head", head, "nodes", nodes)?;
        Ok(Self { nodes, tail, head })
    }

    pub(crate) fn arcs(self) -> usize {
        self.tail.len()
    }

    /// Outflow minus inflow at the first `rows` nodes, by columns.
    pub(crate) fn incidence(self, rows: usize) -> Result<Compressed> {
        let entries = || {
            let proper = (0..self.arcs()).filter(|&a| self.tail[a] != self.head[a]);
            let ends = proper.flat_map(|a| [(a, self.tail[a], 1.0), (a, self.head[a], -1.0)]);
            ends.filter(|entry| entry.1 < rows)
        };
        Compressed::from_entries(self.arcs(), rows, entries)
    }

    /// Sorts the arcs that `counts` accepts by peeling off nodes that no arc enters.
    pub(crate) fn sorted(self, counts: impl Fn(usize) -> bool) -> Result<Sorted> {
        let counted = || (0..self.arcs()).filter(|&a| counts(a));
        let entries = || counted().map(|a| (self.tail[a], a, 1.0));
        let leaving = Compressed::from_entries(self.nodes, self.arcs(), entries)?;
        let leaving = |node| leaving.lines().line(node).map(|entry| entry.0);
        let mut entering = memory::filled(self.nodes, 0_usize)?;
        counted().for_each(|a| entering[self.head[a]] += 1);

        let mut order = memory::with_capacity(self.arcs())?;
        order.extend((0..self.nodes).filter(|&node| entering[node] == 0).flat_map(leaving));
        let mut done = 0;
        while let Some(&arc) = order.get(done) {
            entering[self.head[arc]] -= 1;
            if entering[self.head[arc]] == 0 {
                order.extend(leaving(self.head[arc]));
            }
            done += 1;
        }
        let Some(stuck) = entering.iter().position(|&count| count > 0) else {
            return Ok(Sorted::Arcs(order));
        };
        // Each node left has a predecessor that is left, so a long walk back ends on a cycle.
        let mut before = memory::filled(self.nodes, 0)?;
        let left = counted().filter(|&a| entering[self.tail[a]] > 0);
        left.for_each(|a| before[self.head[a]] = self.tail[a]);
        Ok(Sorted::Cycle((0..self.nodes).fold(stuck, |node, _| before[node])))
    }
}
