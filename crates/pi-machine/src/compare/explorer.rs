//! Builds the graph of one side, breadth first and a batch at a time.

use std::sync::Arc;

use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use super::action::Lexicon;
use super::effort::Effort;
use super::glossary::Gloss;
use super::graph::{Edge, Transitions, Vertex};
use super::mover::{Common, Mover};
use crate::error::{Refusal, push};
use crate::exec::code::Code;
use crate::find::{
    Catalogue, Crew, EffectId, Halt, RENAMING, STEP, State, StateId, Store, Successors, growth,
};

/// A batch ends with the vertex that brings it to so many steps.
const BATCH: usize = 512;

/// What a vertex is, and the vertex from which it was first reached.
#[derive(Clone, Copy)]
struct Discovery {
    state: StateId,
    glossary: u32,
    parent: Vertex,
}

pub(super) struct Explorer {
    pub mover: Mover,
    pub graph: Transitions,
    /// A vertex that has a step which ends in a fault. With no step at all, it is none.
    pub fault: Option<Option<Vertex>>,
    store: Store,
    glossaries: Catalogue<(), Gloss>,
    records: Vec<Discovery>,
    /// The first vertex of each state. Most have no other, and the map has the rest.
    firsts: Vec<Vertex>,
    others: FxHashMap<(StateId, u32), Vertex>,
    /// The most threads in an expanded state, and the last state with so many.
    largest: (u64, StateId),
    candidates: Successors,
}

impl Explorer {
    pub fn new(code: &Arc<Code>, lexicon: &mut Lexicon) -> Result<Explorer, Refusal> {
        let (mover, mut glossaries) = (Mover::new(code, lexicon)?, Catalogue::default());
        let first = Discovery {
            state: StateId::FIRST,
            glossary: glossaries.intern((), &[]),
            parent: Vertex(0),
        };
        Ok(Explorer {
            graph: Transitions::default(),
            fault: mover.space.effect(EffectId::START).fails.then_some(None),
            store: Store::starting(&mover.space.first, usize::MAX),
            glossaries,
            records: vec![first],
            firsts: vec![Vertex(0)],
            others: FxHashMap::default(),
            largest: (0, StateId::FIRST),
            candidates: Successors::default(),
            mover,
        })
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn is_done(&self) -> bool {
        self.graph.expanded() == self.len()
    }

    pub fn bytes(&self) -> usize {
        let tables =
            size_of_val(&self.records[..]) + 4 * self.firsts.len() + 16 * self.others.capacity();
        tables
            + self.mover.space.bytes()
            + self.store.bytes()
            + self.graph.bytes()
            + self.glossaries.bytes()
    }

    pub fn standing(&self, vertex: Vertex) -> (State, Vec<Gloss>) {
        let record = self.records[vertex.index()];
        (self.store.get(record.state), self.glossaries.get(record.glossary).1.to_vec())
    }

    /// The vertex from which another was first reached.
    pub fn parent(&self, vertex: Vertex) -> Option<Vertex> {
        (vertex.index() > 0).then(|| self.records[vertex.index()].parent)
    }

    /// Where threads plainly pile up, if they do.
    pub fn growing(&self) -> Vec<NodeId> {
        growth::on_the_way(&self.mover.space, &self.store, self.largest.1)
    }

    /// Expands a batch of vertices, unless it comes to a fault.
    pub fn advance(&mut self, common: &mut Common, effort: &mut Effort) -> Result<(), Halt> {
        let Explorer { mover, store, glossaries, candidates, .. } = self;
        let (mut steps, mut ends, mut state) = (Vec::new(), Vec::new(), State::new());
        candidates.clear();
        let first = self.graph.expanded();
        for (vertex, record) in (first as u32..).map(Vertex).zip(&self.records[first..]) {
            store.read(record.state, &mut state);
            let glossary = glossaries.get(record.glossary).1.to_vec();
            let threads = state.iter().map(|&(_, count)| u64::from(count)).sum();
            self.largest = self.largest.max((threads, record.state));
            let fault = mover.each_step((&state, &glossary), common, |mover, taken| {
                let Some(seen) = taken.seen else { return Ok(Some(vertex)) };
                let successor = &mover.successor;
                candidates.push(&successor.state, record.state);
                let glossary = if mover.glossary.is_empty() {
                    0
                } else {
                    glossaries.intern((), &mover.glossary)
                };
                push(&mut steps, (seen, glossary))?;
                let work = 2 * STEP + successor.state.len() + RENAMING * successor.moving.len();
                effort.spend(work, steps.len() * (64 + successor.state.len()))?;
                Ok(None)
            })?;
            if fault.is_some() {
                self.fault = Some(fault);
                return Ok(());
            }
            effort.budget.progress.truncated |= mover.truncated;
            let registers = glossary.iter().filter(|entry| entry.is_register()).count();
            ends.push((vertex, steps.len(), registers as u32, mover.truncated));
            if steps.len() >= BATCH {
                break;
            }
        }

        let (mut states, mut edges, mut start) = (Vec::new(), Vec::new(), 0);
        store.insert(&[candidates], &Crew::new(1), &mut states)?;
        for (parent, end, registers, is_open) in ends {
            for (&((action, forgets), glossary), &state) in
                steps[start..end].iter().zip(&states[start..])
            {
                edges.push(Edge {
                    action,
                    forgets,
                    to: self.vertex(Discovery { state, glossary, parent })?,
                });
            }
            self.graph.expand(&mut edges, registers, is_open)?;
            start = end;
        }
        Ok(())
    }

    /// The vertex of a state and a glossary, which may be new.
    fn vertex(&mut self, record: Discovery) -> Result<Vertex, Refusal> {
        let unseen = Vertex(self.records.len() as u32);
        let vertex = match self.firsts.get(record.state.index()) {
            None => push(&mut self.firsts, unseen).map(|()| unseen)?,
            Some(&first) if self.records[first.index()].glossary == record.glossary => first,
            Some(_) => *self.others.entry((record.state, record.glossary)).or_insert(unseen),
        };
        if vertex == unseen {
            push(&mut self.records, record)?;
        }
        Ok(vertex)
    }
}
