//! A built-in object behaves as its definition written out, and a queue as a definition for each
//! length. Those have plain parameters, so each value that they give out has its own origin.

use anyhow::{Result, ensure};
use itertools::Itertools;
use pi_machine::{Dependence, Machine, Run};
use pi_syntax::model::{Grammar, Model, Node, Span};

use super::scenario::Scenario;
use super::wanted::{Wanted, criterion};
use crate::check_laws::coverage::Coverage;

/// The most that a queue of the generator holds.
const ROOM: usize = 3;

fn definitions() -> String {
    let state = |name: &str, values: &[String]| {
        let values = values.iter().map(|value| format!(", {value}"));
        format!("{name}{}(q, n{})", values.len(), values.format(""))
    };
    let held = (0..=ROOM).map(|i| format!("v{i}")).collect_vec();
    let mut text = include_str!("written_out.pi").to_owned();
    text += "Queue(q, n) = assert(n >= 1).Open0(q, n)\n";
    for k in 0..=ROOM {
        let (open, closed) = (state("Open", &held[..k]), state("Closed", &held[..k]));
        let take = |name, or| match k {
            0 => or,
            _ => format!("q:recv<v0>.{}", state(name, &held[1..k])),
        };
        let more = if k < ROOM { state("Open", &held[..=k]) } else { "0".to_owned() };
        text += &format!(
            "{open} = [{k} < n]q:send(v{k}).{more} + {} + 'q:close.{closed} + [{k} >= n]'q:full.{open}\n\
             {closed} = q:send(v).assert(false, \"send on a closed queue\") + {}\n\
               + 'q:close.assert(false, \"close of a closed queue\")\n",
            take("Open", format!("'q:empty.{open}")),
            take("Closed", format!("'q:closed.{closed}")),
        );
    }
    text
}

/// The author's text, which both models start with.
#[derive(Clone, Copy)]
struct Own(usize);

impl Own {
    fn span(self, node: Node) -> Option<Span> {
        Some(node.span()).filter(|span| !node.is_built_in() && span.range().start < self.0)
    }

    /// The last step, the outcome and the fault, with places only in the author's text.
    fn look(self, run: &Run) -> String {
        let last = run.steps().next_back().map(|step| {
            (step, [step.sender(), step.receiver()].map(|side| side.map(|at| self.span(at))))
        });
        let fault = run.fault().map(|fault| {
            let values = fault.values().into_iter().map(|it| (run.label(it.value), it.through));
            (fault.to_string(), self.span(fault.expression().node()), values.collect_vec())
        });
        format!("{last:?}, {}, {fault:?}", run.outcome())
    }

    /// The machine after each of its moves, sorted by how that looks.
    fn successors(self, machine: &Machine) -> Result<(Vec<String>, Vec<Machine>)> {
        let mut all = Vec::new();
        for step in machine.plain_moves() {
            let mut next = machine.clone();
            next.take(&step)?;
            all.push((self.look(next.so_far()?), next));
        }
        Ok(all.into_iter().sorted_by(|one, other| one.0.cmp(&other.0)).unzip())
    }

    /// What a slice erases of the author's text, and the steps that it keeps.
    fn slice(self, run: &Run, wanted: Wanted<'static>, dependence: Dependence) -> Result<String> {
        let slice = criterion(run, &[wanted])?.slice(dependence);
        let text = slice.text();
        let own = text.lines().take(run.model().text()[..self.0].lines().count()).join("\n");
        Ok(format!("{}\nwith the steps {:?}", own.trim_end(), slice.steps().collect_vec()))
    }
}

pub fn behave_alike<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (own, mut dice) = (Own(case.model.text().len()), case.dice());
    let text = format!("{}\n;{}", case.model.text(), definitions());
    let model = Model::parse_with(&text, Grammar::Third, case.model.settings())?;
    ensure!(!model.nodes().any(Node::is_built_in), "the definitions do not hide the built-in ones");
    let (mut ours, mut theirs) = (case.machine(0)?, Machine::new(model, &case.options())?);
    let [start, other] = [ours.so_far()?, theirs.so_far()?].map(|run| own.look(run));
    ensure!(start == other, "it starts with {start}, but written out with {other}");
    for _ in 0..case.steps {
        let (steps, mut after) = own.successors(&ours)?;
        let (others, mut after_others) = own.successors(&theirs)?;
        ensure!(steps == others, "it can take {steps:#?}, but written out {others:#?}");
        let Some(chosen) = dice.some(0..steps.len(), 1).pop() else { break };
        (ours, theirs) = (after.swap_remove(chosen), after_others.swap_remove(chosen));
    }

    let (run, other) = (ours.finish()?, theirs.finish()?);
    let steps = dice.some(run.steps().map(|step| Wanted::Step(step.id())), 4);
    for wanted in steps.into_iter().chain([Wanted::Outcome]) {
        for dependence in [Dependence::Data, Dependence::Causal] {
            let ours = own.slice(&run, wanted, dependence)?;
            let theirs = own.slice(&other, wanted, dependence)?;
            let steps = run.steps().collect_vec();
            ensure!(
                ours == theirs,
                "for {wanted:?} of {steps:?}, {dependence:?}:\n{ours}\nbut written out\n{theirs}"
            );
        }
    }
    // Such a step leaves a value behind.
    let mut givers = other.steps().filter_map(|step| step.sender()?.definition());
    let is_central =
        givers.any(|it| matches!(it.name(), "Open2" | "Open3" | "Closed2" | "Closed3"));
    if run
        .steps()
        .flat_map(|step| [step.sender(), step.receiver()])
        .flatten()
        .any(Node::is_built_in)
    {
        coverage.checked_with(is_central);
    }
    Ok(())
}
