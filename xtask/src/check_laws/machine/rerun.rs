//! Runs a text again, and searches its moves for given steps. It knows nothing of dependence.

use std::sync::Arc;

use anyhow::{Context, Result};
use pi_machine::{Fault, Machine, Name, Offer, Options, Origin, Run, Step};
use pi_syntax::model::{Model, Node, Part, Use};

use super::places::Places;

/// How many moves a search may try. Threads that look alike make it exponential.
const BUDGET: usize = 4_000;

/// What the text must be able to do.
pub struct Script<'r> {
    pub run: &'r Run,
    /// Each with the payloads that may not be holes.
    pub steps: Vec<(Step<'r>, Vec<bool>)>,
    /// What must be on offer after them.
    pub offers: Vec<Offer<'r>>,
    /// The fault that they must end in.
    pub fault: Option<Fault<'r>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rerun {
    Done,
    Impossible,
    /// It ran out of moves to try, or the machine left some out: see [`Machine::is_truncated`].
    GaveUp,
}

/// From the names of the script to those of the new run.
type Pairs = Vec<(Name, Name)>;

struct Search<'s, 'r> {
    script: &'s Script<'r>,
    places: &'s Places,
    tried: usize,
    /// Some state on the way had more steps than the machine lists.
    truncated: bool,
}

impl Script<'_> {
    /// Runs the text of a slice of the script's model.
    pub fn rerun(&self, keeps: impl Fn(Part) -> bool) -> Result<Rerun> {
        let text = self.run.model().sliced_text(&keeps);
        let model = Arc::new(Model::parse(&text).with_context(|| format!("in {text}"))?);
        let places =
            Places::new(self.run.model(), &keeps, &model).with_context(|| format!("in {text}"))?;
        let mut search = Search { script: self, places: &places, tried: 0, truncated: false };
        let machine = Machine::new(model, &Options::default().world(self.run.world()))?;
        Ok(match search.from(&machine, &Pairs::new())? {
            // Erasing its arguments makes the rounds of an unguarded recursion alike, so fewer are listed.
            Rerun::Impossible if search.truncated => Rerun::GaveUp,
            Rerun::Impossible if self.sends_unseen_name() => Rerun::GaveUp,
            answer => answer,
        })
    }

    /// Whether the environment sends a name derived from a free one, which no earlier step is sure to
    /// show it. It can derive that by itself, but the machine lists only those that it has seen.
    fn sends_unseen_name(&self) -> bool {
        let is_derivable = |name| {
            self.run.base(name).is_some() && matches!(self.run.origin(name), Origin::Free(_))
        };
        let mut seen: Vec<Name> = Vec::new();
        self.steps.iter().any(|(step, needed)| {
            if step.receiver().is_none() {
                let sure = step.payloads().iter().zip(needed).filter(|(_, needed)| **needed);
                seen.extend(sure.map(|(&name, _)| name));
            }
            let is_unseen = |name: &Name| is_derivable(*name) && !seen.contains(name);
            step.sender().is_none() && step.payloads().iter().any(is_unseen)
        })
    }
}

impl Search<'_, '_> {
    fn from(&mut self, machine: &Machine, pairs: &Pairs) -> Result<Rerun> {
        let Some((step, needed)) = self.script.steps.get(machine.steps()) else {
            let run = machine.clone().finish()?;
            let done = self.script.offers.iter().all(|offer| self.is_offered(offer, &run, pairs))
                && self.script.fault.is_none_or(|old| self.ends_in(old, &run));
            return Ok(if done { Rerun::Done } else { Rerun::Impossible });
        };
        self.truncated |= machine.is_truncated();
        let wanted = [step.sender(), step.receiver()]
            .map(|side| side.map(|old| self.places.of_old(old.id())));
        for next in machine.moves() {
            if [next.sender(), next.receiver()].map(|side| side.map(|new| self.places.of_new(new)))
                != wanted
            {
                continue;
            }
            self.tried += 1;
            if self.tried > BUDGET {
                return Ok(Rerun::GaveUp);
            }
            let (mut machine, mut pairs) = (machine.clone(), pairs.clone());
            machine.take(&next)?;
            let run = machine.clone().finish()?;
            let taken = run.steps().next_back().context("a move took no step")?;
            let mut channels = step.channel().into_iter().zip(taken.channel());
            let mut payloads = step.payloads().iter().zip(taken.payloads()).zip(needed);
            let same = channels.all(|(old, new)| self.pair(old, new, &run, &mut pairs))
                && payloads.all(|((&old, &new), &needed)| {
                    !needed && run.origin(new) == Origin::Erased
                        || self.pair(old, new, &run, &mut pairs)
                });
            if same && let found @ (Rerun::Done | Rerun::GaveUp) = self.from(&machine, &pairs)? {
                return Ok(found);
            }
        }
        Ok(Rerun::Impossible)
    }

    /// Whether two names can stand for each other, given those that do already.
    fn pair(&self, old: Name, new: Name, run: &Run, pairs: &mut Pairs) -> bool {
        let script = self.script.run;
        if script.label(old).path != run.label(new).path {
            return false;
        }
        if let Some((old, new)) = script.base(old).zip(run.base(new)) {
            return self.pair(old, new, run, pairs);
        }
        // Whether a scalar is also a free name depends on what the slice has erased.
        if run.scalar(new).is_some() {
            return script.scalar(old) == run.scalar(new);
        }
        if let Some(&pair) = pairs.iter().find(|&&(one, other)| one == old || other == new) {
            return pair == (old, new);
        }
        pairs.push((old, new));
        let spelling = script.label(old).spelling;
        match (script.origin(old), run.origin(new)) {
            // To a slice that does not mention a free name, it is one more of the environment's.
            (Origin::Free(_), Origin::Environment) => run.model().globals().all(|g| g != spelling),
            (one, other) => {
                std::mem::discriminant(&one) == std::mem::discriminant(&other)
                    && spelling == run.label(new).spelling
            }
        }
    }

    /// Whether the run fails in an expression that reads the same, at the same prefix if it is in one.
    fn ends_in(&self, fault: Fault, run: &Run) -> bool {
        let Some(new) = run.fault().map(|fault| fault.expression()) else { return false };
        let old = fault.expression();
        let prefix = |wrong: Use| Some(wrong.node()).filter(|node| node.is_prefix()).map(Node::id);
        old.name() == new.name()
            && prefix(old).map(|it| self.places.of_old(it))
                == prefix(new).map(|it| self.places.of_new(it))
    }

    fn is_offered(&self, old: &Offer, run: &Run, pairs: &Pairs) -> bool {
        let offers = run.threads().flat_map(|thread| thread.offers());
        offers
            .filter(|new| {
                self.places.of_new(new.prefix.id()) == self.places.of_old(old.prefix.id())
            })
            .any(|new| {
                match (old.channel, new.channel) {
                    (Some(old), Some(new)) => self.pair(old, new, run, &mut pairs.clone()),
                    // A step that was dropped may be what opened the thread and made the name.
                    (Some(old), None) => {
                        matches!(self.script.run.origin(old), Origin::Restricted(_))
                    }
                    // A call that is no longer recursive unfolds at once, and makes its names.
                    (None, Some(new)) => matches!(run.origin(new), Origin::Restricted(_)),
                    (None, None) => true,
                }
            })
    }
}

#[cfg(test)]
mod tests {
    use pi_syntax::model::Term;

    use super::*;

    #[test]
    fn a_step_that_the_machine_does_not_list_is_not_called_impossible() {
        let model = Model::parse("A(p, q, r) = b + ('b | A(q, q, p)); A(b, c, d)").unwrap();
        let options = Options::default().world(pi_machine::World::Closed);
        let machine = Machine::new(model, &options).unwrap();
        let answers = machine.moves().map(|step| {
            let mut machine = machine.clone();
            machine.take(&step).unwrap();
            let run = machine.finish().unwrap();
            let steps = run.steps().map(|step| (step, Vec::new())).collect();
            let offers = run.threads().flat_map(|thread| thread.offers()).collect();
            let script = Script { run: &run, steps, offers, fault: None };
            // `A(p, q, r) = b + ('b | A(_, _, _))`, and then `A(p, q, r) = b + _`.
            let fork = run.model().nodes().find(|node| matches!(node.term(), Term::Par(_)));
            [None, fork].map(|erased| {
                let keeps =
                    |part| matches!(part, Part::Node(id) if Some(id) != erased.map(Node::id));
                script.rerun(keeps).unwrap()
            })
        });
        let (erased_arguments, erased_sender): (Vec<_>, Vec<_>) = answers.map(Into::into).unzip();
        assert!(
            erased_arguments.contains(&Rerun::Done) && erased_arguments.contains(&Rerun::GaveUp)
        );
        assert!(!erased_arguments.contains(&Rerun::Impossible));
        assert!(erased_sender.iter().all(|&answer| answer == Rerun::Impossible));
    }
}
