//! Merges the vertices of both sides that are plainly alike, by signature refinement (Blom and Orzan).
//!
//! All vertices start in one **block**, and a block is split by the **signatures** of its members:
//! which edges they have to which blocks. If silence is hidden, a silent edge within a block is
//! **inert**, and a vertex takes over the signature of its other end. The blocks are then those of
//! branching bisimilarity, which implies weak bisimilarity and needs no closure under silent steps.
//!
//! Edges are compared with their registers as they stand. So two vertices of one block are alike
//! when their registers hold the same names in the same order. The game decides all other cases.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::action::Action;
use super::answer::Side;
use super::effort::Effort;
use super::graph::{Edge, Silence, Transitions, Vertex};
use super::place::Place;
use crate::components::components;
use crate::find::{Catalogue, Halt};

/// The work of looking at one edge, or of taking up a vertex.
const EDGE: usize = 4;

/// One graph for both sides. If silence is hidden, it has no cycle of silent edges.
pub(super) struct Quotient {
    pub graph: Transitions,
    pub silence: Silence,
    /// For each side, what became of each vertex.
    merged: [Vec<Vertex>; 2],
}

impl Quotient {
    /// Of graphs that are not whole, it only merges silent cycles.
    pub fn new(
        sides: [&Transitions; 2],
        silence: Silence,
        effort: &mut Effort,
    ) -> Result<Quotient, Halt> {
        // Finding the components takes about this much memory.
        effort.spend(0, sides.iter().map(|side| 2 * side.bytes() + 80 * side.len()).sum())?;
        let mut count = 0;
        let mut merged = sides.map(|side| {
            let numbers = match silence {
                Silence::Heard => (0..side.len()).collect(),
                Silence::Hidden => silent_components(side),
            };
            let first = count;
            count += side.len();
            numbers.into_iter().map(|number| Vertex((first + number) as u32)).collect_vec()
        });
        let mut graph = merge(&[(sides[0], &merged[0]), (sides[1], &merged[1])], silence, effort)?;
        if graph.is_whole() {
            let blocks = Partition::new(&graph, silence).refine(effort)?;
            graph = merge(&[(&graph, &blocks)], silence, effort)?;
            merged.iter_mut().flatten().for_each(|vertex| *vertex = blocks[vertex.index()]);
        }
        Ok(Quotient { graph, silence, merged })
    }

    pub fn bytes(&self) -> usize {
        self.graph.bytes() + self.merged.iter().map(|it| size_of_val(&it[..])).sum::<usize>()
    }

    /// What became of a place of a side.
    pub fn place(&self, side: Side, place: Place) -> Place {
        Place { vertex: self.merged[side.index()][place.vertex.index()], ..place }
    }

    pub fn firsts(&self) -> [Place; 2] {
        self.merged.each_ref().map(|merged| Place::first(merged[0]))
    }
}

/// A number for each vertex, such that a silent edge never leads to a higher one.
fn silent_components(graph: &Transitions) -> Vec<usize> {
    let ends = |vertex| graph.edges_by(vertex, Action::SILENT).iter().map(|it| it.to.index());
    components(&graph.vertices().map(|vertex| ends(vertex).collect()).collect_vec())
}

/// One graph from several, given what each of their vertices becomes.
fn merge(
    parts: &[(&Transitions, &[Vertex])],
    silence: Silence,
    effort: &mut Effort,
) -> Result<Transitions, Halt> {
    let members = parts.iter().enumerate().flat_map(|(part, &(graph, merged))| {
        graph.vertices().map(move |vertex| (merged[vertex.index()], part as u8, vertex))
    });
    let members = members.sorted_unstable().collect_vec();
    let (mut whole, mut edges) = (Transitions::default(), Vec::new());
    for class in members.chunk_by(|a, b| a.0 == b.0) {
        let (into, mut registers, mut is_open) = (class[0].0, 0, false);
        // Not every number is used.
        while whole.expanded() < into.index() {
            whole.expand(&mut edges, 0, false)?;
        }
        for &(_, part, vertex) in class {
            let (graph, merged) = parts[usize::from(part)];
            edges.extend(
                graph.edges(vertex).iter().map(|&it| Edge { to: merged[it.to.index()], ..it }),
            );
            (registers, is_open) = (graph.registers(vertex), is_open || graph.is_open(vertex));
        }
        effort.spend(EDGE * (1 + edges.len()), whole.bytes() + size_of_val(&members[..]))?;
        edges.retain(|edge| !(is_hidden(edge, silence) && edge.to == into));
        whole.expand(&mut edges, registers, is_open)?;
    }
    Ok(whole)
}

fn is_hidden(edge: &Edge, silence: Silence) -> bool {
    silence == Silence::Hidden && edge.action == Action::SILENT
}

#[derive(Default)]
struct Class {
    size: usize,
    /// That of every member that is not stale. Its edges lead to blocks.
    signature: Option<Box<[Edge]>>,
}

/// The vertices whose signature has to be worked out again. The least comes first, so the other
/// end of an inert edge is always up to date.
struct Stale {
    heap: BinaryHeap<Reverse<Vertex>>,
    members: FixedBitSet,
}

impl Stale {
    fn push(&mut self, vertex: Vertex) {
        if !self.members.put(vertex.index()) {
            self.heap.push(Reverse(vertex));
        }
    }

    fn pop(&mut self) -> Option<Vertex> {
        self.heap.pop().map(|least| least.0).inspect(|it| self.members.remove(it.index()))
    }
}

struct Partition<'g> {
    graph: &'g Transitions,
    silence: Silence,
    /// A block is a vertex of the quotient.
    block_of: Vec<Vertex>,
    blocks: Vec<Class>,
    /// For each vertex, where its edges come from, and whether each is hidden.
    sources: Vec<Vec<(Vertex, bool)>>,
    stale: Stale,
    /// The vertices that have another signature than their block, as of this round. A **group** is
    /// those of one block with one signature.
    changed: Vec<Vertex>,
    group_of: Vec<Option<u32>>,
    groups: Catalogue<Vertex, Edge>,
    signature_bytes: usize,
}

impl<'g> Partition<'g> {
    /// Only vertices with as many registers can be alike.
    fn new(graph: &'g Transitions, silence: Silence) -> Partition<'g> {
        let block_of = graph.vertices().map(|vertex| Vertex(graph.registers(vertex))).collect_vec();
        let (mut blocks, mut sources) = (Vec::new(), vec![Vec::new(); graph.len()]);
        let members = FixedBitSet::with_capacity(graph.len());
        let mut stale = Stale { heap: BinaryHeap::new(), members };
        for (vertex, block) in graph.vertices().zip(&block_of) {
            blocks.resize_with(blocks.len().max(block.index() + 1), Class::default);
            blocks[block.index()].size += 1;
            stale.push(vertex);
            for edge in graph.edges(vertex) {
                sources[edge.to.index()].push((vertex, is_hidden(edge, silence)));
            }
        }
        let (changed, groups, signature_bytes) = Default::default();
        let group_of = vec![None; graph.len()];
        Partition {
            graph,
            silence,
            block_of,
            blocks,
            sources,
            stale,
            changed,
            group_of,
            groups,
            signature_bytes,
        }
    }

    /// The block of each vertex, once no block splits.
    fn refine(mut self, effort: &mut Effort) -> Result<Vec<Vertex>, Halt> {
        let (mut signature, tables) = (Vec::new(), 2 * self.graph.bytes() + 48 * self.graph.len());
        loop {
            while let Some(vertex) = self.stale.pop() {
                let work = self.sign(vertex, &mut signature);
                effort.spend(EDGE * work, tables + self.signature_bytes + self.groups.bytes())?;
            }
            if self.changed.is_empty() {
                return Ok(self.block_of);
            }
            self.split();
        }
    }

    /// Works out a signature, and returns how many edges that took.
    fn sign(&mut self, vertex: Vertex, signature: &mut Vec<Edge>) -> usize {
        let block = self.block_of[vertex.index()];
        let common = self.blocks[block.index()].signature.as_deref();
        signature.clear();
        for edge in self.graph.edges(vertex) {
            let to = self.block_of[edge.to.index()];
            if is_hidden(edge, self.silence) && to == block {
                let own = self.group_of[edge.to.index()].map(|group| self.groups.get(group).1);
                signature.extend(own.or(common).unwrap_or_default());
            } else {
                signature.push(Edge { to, ..*edge });
            }
        }
        let work = 1 + signature.len();
        signature.sort_unstable();
        signature.dedup();
        if common != Some(signature) {
            self.group_of[vertex.index()] = Some(self.groups.intern(block, signature));
            self.changed.push(vertex);
            for &(source, is_hidden) in &self.sources[vertex.index()] {
                if is_hidden && self.block_of[source.index()] == block {
                    self.stale.push(source);
                }
            }
        }
        work
    }

    /// Gives each group a block. If all of a block has changed, its largest group keeps the
    /// number, so that few signatures go stale.
    fn split(&mut self) {
        let (groups, mut sizes) = (std::mem::take(&mut self.groups), Vec::new());
        for group in self.changed.iter().filter_map(|vertex| self.group_of[vertex.index()]) {
            sizes.resize(sizes.len().max(group as usize + 1), 0);
            sizes[group as usize] += 1;
            self.blocks[groups.get(group).0.index()].size -= 1;
        }
        let mut homes = FxHashMap::default();
        for (group, &size) in (0..).zip(&sizes).sorted_by_key(|&(_, &size)| Reverse(size)) {
            let (mut block, signature) = groups.get(group);
            if self.blocks[block.index()].size > 0 {
                block = Vertex(self.blocks.len() as u32);
                self.blocks.push(Class::default());
            }
            let home = &mut self.blocks[block.index()];
            self.signature_bytes += size_of_val(signature);
            self.signature_bytes -= home.signature.as_deref().map_or(0, size_of_val);
            *home = Class { size, signature: Some(signature.into()) };
            homes.insert(group, block);
        }
        for vertex in self.changed.drain(..) {
            let Some(home) = self.group_of[vertex.index()].take().map(|it| homes[&it]) else {
                continue;
            };
            if std::mem::replace(&mut self.block_of[vertex.index()], home) != home {
                self.stale.push(vertex);
                self.sources[vertex.index()].iter().for_each(|source| self.stale.push(source.0));
            }
        }
    }
}
