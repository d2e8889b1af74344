//! The fault that a run ended in, in the words that every format uses.
//!
//! In these sentences, text between backticks is a piece of the model.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use pi_machine::{Fault, FaultValue, Lifeline, Name, Step, StepId};
use pi_syntax::model::{Node, Referent, Term, Use};

use crate::notation::{head, message, position, shown};
use crate::objects::operations;
use crate::thread_names::ThreadNames;
use crate::words::{clip, listed, number};

/// How many variables are told, and how many steps of each.
const VALUES: usize = 8;
const STEPS: usize = 8;

pub(crate) struct Faulting<'r> {
    names: &'r ThreadNames<'r>,
    pub fault: Fault<'r>,
    /// Who is at fault, and where in the author's text.
    pub culprit: Lifeline<'r>,
    /// The author's variables. Those of a built-in object are not among them.
    pub values: Vec<FaultValue<'r>>,
}

/// One line of the explanation, with the steps that it speaks of.
pub(crate) struct Clue {
    pub text: String,
    pub steps: Vec<StepId>,
}

/// A read of a variable, and another thread's write that came after it.
pub(crate) struct StaleRead<'r> {
    pub read: Step<'r>,
    pub overtaken: Step<'r>,
    /// The reader's own later write, if there was one. It is computed from the read.
    pub write: Option<Step<'r>>,
}

impl<'r> Faulting<'r> {
    pub fn new(names: &'r ThreadNames<'r>) -> Option<Self> {
        let (fault, culprit) = (names.run().fault()?, names.lifelines.fault()?);
        let values =
            if fault.expression().node().is_built_in() { Vec::new() } else { fault.values() };
        Some(Self { names, fault, culprit, values })
    }

    /// `` main at 8:56, in `assert(total = N)`: the assertion fails ``
    pub fn headline(&self) -> String {
        let (at, expression) = (self.culprit.at, self.fault.expression());
        let text = match (expression.node().is_built_in(), at.term()) {
            (false, Term::Assert(..)) => format!("assert({})", expression.name()),
            (false, _) => expression.name().to_owned(),
            // As it is printed, a declaration has the object's name as a hidden argument.
            (true, _) if at.object().is_some() => at.model().text()[at.span().range()].to_owned(),
            (true, _) => head(at),
        };
        let (who, why) = (self.names.lifeline(self.culprit), clip(&self.fault.to_string(), 300));
        format!("{who} at {}, in `{}`: {why}.", position(at), clip(&text, 100))
    }

    /// The values in it and where they came from, or what had happened to the object.
    pub fn clues(&self) -> Vec<Clue> {
        let values = self.values.iter().take(VALUES);
        let stale =
            values.clone().find_map(|value| self.stale_read(value)).or_else(|| self.stale_check());
        let others =
            [self.earlier_operation(), stale.map(|it| self.staleness(it)), self.constants()];
        values.map(|value| self.origin(value)).chain(others.into_iter().flatten()).collect()
    }

    fn origin(&self, FaultValue { variable, value, through, .. }: &FaultValue<'_>) -> Clue {
        let last = &through[through.len().saturating_sub(STEPS)..];
        let steps = listed(last.iter().map(ToString::to_string), STEPS, last.len());
        let way = match (through.len(), through.len() - last.len()) {
            (0, _) => String::new(),
            (1, _) => format!(", and came through step {steps}"),
            (_, 0) => format!(", and came through steps {steps}"),
            (all, _) => {
                format!(", and came through {} steps, of which the last are {steps}", number(all))
            }
        };
        let (name, value) = (clip(variable.name(), 40), shown(self.names.run(), *value));
        Clue { text: format!("`{name}` is {value}{way}."), steps: last.to_vec() }
    }

    fn constants(&self) -> Option<Clue> {
        let expression = Some(self.fault.expression()).filter(|it| !it.node().is_built_in())?;
        let words =
            expression.name().split(|c: char| !c.is_alphanumeric() && c != '_').collect_vec();
        let is_variable = |name| self.values.iter().any(|value| value.variable.name() == name);
        let constants = self.names.run().model().constants();
        let used = constants.filter(|&(name, _)| words.contains(&name) && !is_variable(name));
        let told = used.map(|(name, value)| format!("`{name}` is {value}")).collect_vec();
        let text = format!("{}.", listed(told.iter().cloned(), VALUES, told.len()));
        (!told.is_empty()).then(|| Clue { text, steps: Vec::new() })
    }

    /// For the misuse of a built-in object, the operation that put it in the state for that.
    fn earlier_operation(&self) -> Option<Clue> {
        let run = self.names.run();
        let is_misuse =
            self.fault.expression().node().is_built_in() && self.culprit.object.is_none();
        let (object, _) = run.step(self.fault.step().filter(|_| is_misuse)?)?.operation()?;
        let earlier = || operations(run, object).rev().skip(1);
        let (step, _) = earlier().find(|&(_, label)| label == "close").or(earlier().next())?;
        let (who, what) = (self.names.operator(step), message(run, step));
        let text = format!("{who} had done `{what}` in step {}.", step.id());
        Some(Clue { text, steps: vec![step.id()] })
    }

    fn staleness(&self, StaleRead { read, overtaken, write }: StaleRead<'_>) -> Clue {
        let (run, names) = (self.names.run(), self.names);
        let did = |step: Step<'_>| format!("`{}` in step {}", message(run, step), step.id());
        let (reader, writer) = (names.operator(read), names.operator(overtaken));
        let story = format!("{reader} did {}, and {writer} then did {}", did(read), did(overtaken));
        let text = match write {
            Some(write) => format!(
                "A lost update: {story}. So {reader}'s {} is computed from a stale read.",
                did(write)
            ),
            None => format!("A stale read: {story}."),
        };
        let steps = [Some(read), Some(overtaken), write].into_iter().flatten();
        Clue { text, steps: steps.map(Step::id).collect() }
    }

    /// The last read that the thread at fault tested, and that another thread overtook before this
    /// one had written the variable itself: it checked, and then acted on what was no longer so.
    fn stale_check(&self) -> Option<StaleRead<'r>> {
        let run = self.names.run();
        let tests = run.model().nodes().filter_map(|node| match node.term() {
            Term::If(test, ..) | Term::Guard(test, _) => Some([test, test]),
            Term::Match(left, _, right, _) => Some([left, right]),
            _ => None,
        });
        let tested: HashSet<_> = tests.flatten().flat_map(Use::referents).collect();
        let is_tested = |step: Step<'_>| match step.receiver().map(Node::term) {
            Some(Term::Input(_, mut binders, _)) => {
                binders.any(|it| tested.contains(&Referent::Bound(it.id())))
            }
            _ => false,
        };
        let mut checks = HashMap::<Name, (Step<'r>, Option<Step<'r>>)>::new();
        for step in run.steps() {
            let Some((variable, label @ ("get" | "set" | "add"))) = step.operation() else {
                continue;
            };
            let is_own = self
                .names
                .lifelines
                .operator(step)
                .is_some_and(|it| it.index == self.culprit.index);
            match (label, is_own, checks.get_mut(&variable)) {
                ("get", true, _) if is_tested(step) => drop(checks.insert(variable, (step, None))),
                ("set" | "add", true, Some((_, None))) => drop(checks.remove(&variable)),
                ("set" | "add", false, Some((_, overtaken @ None))) => *overtaken = Some(step),
                _ => {}
            }
        }
        let stale = checks.into_values().filter_map(|(read, overtaken)| {
            Some(StaleRead { read, overtaken: overtaken?, write: None })
        });
        stale.max_by_key(|stale| stale.read.id())
    }

    /// The first read that a value came through and that was out of date when it was written back.
    /// Failing that, one by the thread at fault that was out of date by the end.
    pub fn stale_read(&self, value: &FaultValue<'_>) -> Option<StaleRead<'r>> {
        let who = |step| self.names.lifelines.operator(step).and_then(|line| line.index);
        let mut reads = HashMap::<(Name, Option<usize>), Step<'r>>::new();
        let mut writes = HashMap::<Name, Step<'r>>::new();
        let stale = |read: Step<'r>, last: Option<&Step<'r>>, write| {
            let &overtaken =
                last.filter(|&&last| last.id() > read.id() && who(last) != who(read))?;
            Some(StaleRead { read, overtaken, write })
        };
        for step in self.names.run().steps().skip(value.through.first()?.number() - 1) {
            let Some((variable, label)) = step.operation() else { continue };
            let is_on_the_way = || value.through.binary_search(&step.id()).is_ok();
            match label {
                "get" if is_on_the_way() => drop(reads.insert((variable, who(step)), step)),
                "set" | "add" => {
                    let read = (label == "set" && is_on_the_way())
                        .then(|| reads.remove(&(variable, who(step))));
                    let lost = read
                        .flatten()
                        .and_then(|read| stale(read, writes.get(&variable), Some(step)));
                    if lost.is_some() {
                        return lost;
                    }
                    writes.insert(variable, step);
                }
                _ => {}
            }
        }
        let own = reads.into_iter().filter(|&((_, reader), _)| reader == self.culprit.index);
        let stale =
            own.filter_map(|((variable, _), read)| stale(read, writes.get(&variable), None));
        stale.min_by_key(|stale| stale.read.id())
    }
}
