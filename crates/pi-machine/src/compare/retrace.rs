//! Takes some steps of a side again, on a machine that records them.

use itertools::Itertools;
use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use super::action::{Action, Base, Word};
use super::evidence::Hop;
use super::explorer::Explorer;
use super::graph::{Edge, Vertex};
use super::mover::{Common, Moved};
use crate::error::Error;
use crate::find::Retracer;
use crate::ids::Name;
use crate::record::run::Run;

/// A run of one side, and its name for each slot and for each guest.
pub(super) struct Retraced {
    pub run: Run,
    pub names: FxHashMap<Base, Name>,
}

/// A base as it is referred to once its action is over.
fn settled(base: Base) -> Base {
    if let Base::New(slot) = base { Base::Old(slot) } else { base }
}

impl Explorer {
    /// Takes a step of a vertex: one that makes the edge, or with no edge one that ends in a fault.
    fn take(
        &mut self,
        from: Vertex,
        edge: Option<Edge>,
        common: &mut Common,
    ) -> Result<Moved, Error> {
        let ((state, glossary), to) =
            (self.standing(from), edge.map(|edge| self.standing(edge.to)));
        let seen = edge.map(|edge| (edge.action, edge.forgets));
        let taken = self.mover.each_step((&state, &glossary), common, |mover, taken| {
            let arrives = |to: &(_, _)| (&mover.successor.state, &mover.glossary) == (&to.0, &to.1);
            Ok(Some(taken).filter(|taken| taken.seen == seen && to.as_ref().is_none_or(arrives)))
        });
        taken.ok().flatten().ok_or(Error::NoSuchMove)
    }

    /// Each step is a vertex, its edge if it has one, and its action in lasting slots if that matters.
    pub fn retrace(
        &mut self,
        steps: impl IntoIterator<Item = (Vertex, Option<Edge>, Option<Action>)>,
        common: &mut Common,
    ) -> Result<Retraced, Error> {
        let mut retracer = Retracer::new(&mut self.mover.space, &mut self.mover.successor)?;
        let mut names = FxHashMap::default();
        for (from, edge, action) in steps {
            let taken = self.take(from, edge, common)?;
            let (head, terms) = common.lexicon.terms(action.unwrap_or(Action::SILENT));
            let message = terms.iter().skip(1).take(head.1);
            // What is new to the side may be a name that it has forgotten, and the run has not.
            let resent = message.clone().map(|term| names.get(&term.base).copied()).collect_vec();
            let (space, successor) = (&self.mover.space, &self.mover.successor);
            retracer.advance(space, successor, (taken.step, taken.sent, taken.effect), &resent)?;
            let payloads =
                retracer.machine.run.log.entries().next_back().map_or(&[][..], |it| it.payloads());
            let plain = message
                .zip(payloads)
                .filter(|it| it.0.path == Word::EMPTY && it.0.base != Base::Any);
            names.extend(plain.map(|(term, &name)| (settled(term.base), name)));
        }
        Ok(Retraced { run: retracer.machine.finish()?, names })
    }

    /// The run to a fault: by the way that a vertex was first reached, and one step more.
    pub fn failing_run(&mut self, last: Option<Vertex>, common: &mut Common) -> Result<Run, Error> {
        let way = std::iter::successors(last, |&vertex| self.parent(vertex)).collect_vec();
        let step = |(&from, &to): (&Vertex, &Vertex)| {
            (from, self.graph.edges(from).iter().copied().find(|edge| edge.to == to), None)
        };
        let steps = way.iter().rev().tuple_windows().map(step);
        let steps = steps.chain(last.map(|last| (last, None, None))).collect_vec();
        Ok(self.retrace(steps, common)?.run)
    }

    /// The prefix that a visible or silent step consumes.
    pub fn prefix(&mut self, hop: Hop, common: &mut Common) -> Option<NodeId> {
        self.take(hop.from, Some(hop.edge), common).ok().and_then(|it| self.mover.prefix(it.step))
    }
}
