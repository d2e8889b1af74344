//! The states of a side and the steps between them, with nothing left of the model.

use super::action::{Action, List};
use crate::error::{Refusal, push, reserve};
use crate::ids::index;

index! {
    pub(super) Vertex;
}

/// Whether a silent step counts as an action, as it does for strong bisimilarity alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Silence {
    Heard,
    Hidden,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Edge {
    pub action: Action,
    /// The registers of `to` are those before the step and then the action's new names, without
    /// the ones at these places.
    pub forgets: List,
    pub to: Vertex,
}

struct Adjacency {
    /// In `edges`.
    end: usize,
    registers: u32,
    is_open: bool,
}

/// A vertex is **open** if it may have more edges than are known: it is yet to be expanded, or
/// it has an unguarded recursion with infinitely many.
#[derive(Default)]
pub(super) struct Transitions {
    /// One for each expanded vertex. Those come first.
    records: Vec<Adjacency>,
    edges: Vec<Edge>,
    len: usize,
    has_open_record: bool,
}

impl Transitions {
    pub fn len(&self) -> usize {
        self.len.max(1)
    }

    pub fn expanded(&self) -> usize {
        self.records.len()
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + use<> {
        (0..self.len() as u32).map(Vertex)
    }

    pub fn is_whole(&self) -> bool {
        self.expanded() == self.len() && !self.has_open_record
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.records[..]) + size_of_val(&self.edges[..])
    }

    /// Gives the first vertex that is not expanded its edges, and empties the list.
    pub fn expand(
        &mut self,
        edges: &mut Vec<Edge>,
        registers: u32,
        is_open: bool,
    ) -> Result<(), Refusal> {
        edges.sort_unstable();
        edges.dedup();
        reserve(&mut self.edges, edges.len())?;
        push(
            &mut self.records,
            Adjacency { end: self.edges.len() + edges.len(), registers, is_open },
        )?;
        let ends = edges.iter().map(|edge| edge.to.index() + 1);
        self.len = ends.fold(self.len.max(self.records.len()), usize::max);
        self.has_open_record |= is_open;
        self.edges.append(edges);
        Ok(())
    }

    pub fn is_open(&self, vertex: Vertex) -> bool {
        self.records.get(vertex.index()).is_none_or(|record| record.is_open)
    }

    /// How many registers an expanded vertex has.
    pub fn registers(&self, vertex: Vertex) -> u32 {
        self.records.get(vertex.index()).map_or(0, |record| record.registers)
    }

    /// In ascending order.
    #[inline]
    pub fn edges(&self, vertex: Vertex) -> &[Edge] {
        let Some(record) = self.records.get(vertex.index()) else { return &[] };
        let start = vertex.index().checked_sub(1).map_or(0, |before| self.records[before].end);
        &self.edges[start..record.end]
    }

    pub fn edges_by(&self, vertex: Vertex, action: Action) -> &[Edge] {
        let edges = self.edges(vertex);
        let edges = &edges[edges.partition_point(|edge| edge.action < action)..];
        &edges[..edges.partition_point(|edge| edge.action == action)]
    }
}
