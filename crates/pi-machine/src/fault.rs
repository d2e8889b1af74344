//! The fault that a run ended in, and where its values came from.

use std::fmt;

use pi_syntax::model::{Binder, BinderId, Node, Term, Use};
use rustc_hash::FxHashSet;

use crate::error;
use crate::exec::engine::Failure;
use crate::exec::values::{Kind, Wrong};
use crate::ids::{Instance, Name, Part, Site, StepId};
use crate::record::names::Origin;
use crate::record::run::Run;
use crate::slicing::origins::{Origins, Source};
use crate::slicing::unfoldings::Unfoldings;

/// A failed assertion, an overflow, a division by zero or a value of the wrong kind. It prints as
/// what went wrong: for an assertion with words of its own, those words.
///
/// ```
/// use pi_machine::{Machine, Options, model::Model};
///
/// let model = Model::parse("new c. (c<2>.tau | c(n).assert(n + 1 = 4))")?;
/// let mut machine = Machine::new(model, &Options::default())?;
/// machine.run(10)?;
/// let run = machine.finish()?;
/// let fault = run.fault().unwrap();
/// assert_eq!(fault.expression().name(), "n + 1 = 4");
/// let n = &fault.values()[0];
/// assert_eq!(run.label(n.value).to_string(), "2");
/// assert_eq!(n.through, [fault.step().unwrap()]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Fault<'r> {
    run: &'r Run,
    failure: &'r Failure,
    expression: Use<'r>,
}

/// A variable in the expression of a [`Fault`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FaultValue<'r> {
    /// The variable.
    pub variable: Binder<'r>,
    /// What it held.
    pub value: Name,
    /// The steps that passed this value, or one that it was computed from, in order.
    pub through: Vec<StepId>,
}

impl Run {
    /// The fault that it ended in, if its outcome is [`Outcome::Failed`](crate::Outcome::Failed).
    pub fn fault(&self) -> Option<Fault<'_>> {
        let failure = self.engine.failure.as_deref()?;
        Some(Fault { run: self, failure, expression: self.model().use_of(failure.expression)? })
    }
}

impl<'r> Fault<'r> {
    /// The test, channel, payload or argument that went wrong.
    pub fn expression(self) -> Use<'r> {
        self.expression
    }

    /// The step after which it arose, which is the last: none if it was there from the start.
    pub fn step(self) -> Option<StepId> {
        self.run.log.step_ids().next_back()
    }

    /// Which prefix of that step led to it.
    pub fn prefix(self) -> Option<Node<'r>> {
        let code = self.run.code();
        let above = |site: &Site| match code.parent(site.node) {
            Some(parent) => Some(site.at(parent)),
            None => self.run.log.gates[site.unfolding.index()].get(),
        };
        let mut way = std::iter::successors(Some(self.failure.thread), above).skip(1);
        way.find(|site| code.op(site.node).is_prefix()).map(|site| code.node(site.node))
    }

    /// The variables of the expression, left to right, in time linear in the run.
    pub fn values(self) -> Vec<FaultValue<'r>> {
        let history = self.history();
        let value = |&(binder, value)| {
            let variable = self.run.model().binder(binder)?;
            Some(FaultValue { variable, value, through: history.through(binder) })
        };
        self.failure.values.iter().filter_map(value).collect()
    }

    /// A value of the wrong kind is no fault of the model's if the environment chose it freely.
    pub(crate) fn check_chosen(self) -> Result<(), error::Refusal> {
        let Wrong::Kind { found, .. } = self.failure.wrong else { return Ok(()) };
        let (model, history) = (self.run.model(), self.history());
        let holders = self.failure.values.iter().filter(|&&(_, value)| value == found);
        let received = holders.filter_map(|&(binder, _)| model.binder(history.chosen(binder)?));
        received.filter(|input| input.range().is_none()).try_for_each(|input| {
            let [input, expression] = [input.span(), self.expression.span()];
            let (input, expression) =
                (model.position(input.start), model.position(expression.start));
            Err(error::Refusal::NoRange { input, expression })
        })
    }

    fn history(self) -> History<'r> {
        let mut unfoldings = Unfoldings::new(self.run);
        let at = unfoldings.of_failure(self.run, self.failure);
        History { origins: Origins::new(self.run), unfoldings, at }
    }
}

/// Follows the variables at a site back through the run.
struct History<'r> {
    origins: Origins<'r>,
    unfoldings: Unfoldings,
    at: Site,
}

impl History<'_> {
    fn origin(&self, variable: BinderId) -> Option<Source> {
        self.origins.of_variable(&self.unfoldings, self.at, variable)
    }

    fn through(&self, variable: BinderId) -> Vec<StepId> {
        let mut work = Vec::from_iter(self.origin(variable));
        let (mut steps, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(Source { giver, received }) = work.pop() {
            steps.extend(received.map(|(step, _)| step));
            if let Some(giver @ Instance { unfolding, part: Part::Use(name) }) = giver
                && seen.insert(giver)
            {
                work.extend(self.origins.of_use(&self.unfoldings, unfolding, name));
            }
        }
        steps.sort_unstable();
        steps.dedup();
        steps
    }

    /// The variable that first received this one's value, if it was from the environment.
    fn chosen(&self, variable: BinderId) -> Option<BinderId> {
        let before = |&source: &Source| self.origins.copied_from(&self.unfoldings, source);
        let first = std::iter::successors(self.origin(variable), before).last()?;
        first.received.filter(|_| first.giver.is_none()).map(|(_, binder)| binder)
    }
}

impl fmt::Display for Fault<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.failure.wrong, self.expression.node().term()) {
            (Wrong::Assertion, Term::Assert(_, Some(words), _)) => f.write_str(words),
            (Wrong::Assertion, _) => f.write_str("the assertion fails"),
            (Wrong::Arithmetic(why), _) => why.fmt(f),
            (Wrong::Kind { wanted, found }, _) => {
                let wanted = match wanted {
                    Kind::Number => "a number",
                    Kind::Truth => "true or false",
                    Kind::Name => "a name, so nothing can be derived from it",
                    Kind::Index => "a number or a free name, as an index must be",
                    Kind::Items => "what a queue holds",
                };
                match self.run.origin(found) {
                    Origin::Erased => write!(f, "a new name is not {wanted}"),
                    _ => write!(f, "{} is not {wanted}", self.run.label(found)),
                }
            }
        }
    }
}
