//! From `--keep`, `--step`, `--blocked` and `--erase` to parts of a run.

use std::collections::BTreeSet;

use pi_machine::model::{Model, Node, Part, Position, Term, Use};
use pi_machine::{Criterion, Error, Outcome, Run, StepId};

use crate::args::Keeping;
use crate::failure::{Failure, Result};

/// The most threads or places that an error lists.
const LISTED: usize = 20;
const BLOCKED: &str = "the blocked threads";

pub fn criterion<'r>(run: &'r Run, args: &Keeping) -> Result<Criterion<'r>> {
    if !args.is_given() {
        return Ok(Criterion::outcome(run));
    }
    let mut criterion = Criterion::new(run);
    for text in &args.keep {
        if text.trim().is_empty() {
            return Err(Failure::new("the pattern after --keep is empty").help(threads(run)));
        }
        let pattern =
            run.model().pattern(text).map_err(|e| Failure::Source("--keep".to_owned(), e))?;
        criterion.keep_matching(&pattern).map_err(|error| match error {
            Error::NoMatch => {
                Failure::new(format!("`{text}` matches no thread that remains")).help(threads(run))
            }
            other => other.into(),
        })?;
    }
    for &step in &args.step {
        criterion.keep_step(step)?;
    }
    if args.blocked {
        criterion.keep_blocked();
    }
    Ok(criterion)
}

/// The threads that remain, spelled as patterns that match them.
fn threads(run: &Run) -> String {
    let threads = || run.threads().filter(|thread| !thread.node().is_built_in());
    if threads().next().is_none() {
        return "none remains: use --step N to explain a step".to_owned();
    }
    let mut text = "the threads are".to_owned();
    for thread in threads().take(LISTED) {
        // A pattern cannot reach past the first part of a sequence.
        let own = thread.node().id()..thread.node().end();
        let is_own = |part| !matches!(part, Part::Node(id) if !own.contains(&id));
        let spell = |name: Use<'_>| Some(run.label(thread.name(name)?).to_string());
        let at = run.model().position(thread.node().span().start).to_string();
        text += &format!(
            "\n  {at:<7} {:.200}",
            thread.node().printer().spell(spell).slice(is_own).limit(80).to_string()
        );
    }
    if let Some(rest @ 1..) = threads().count().checked_sub(LISTED) {
        text += &format!("\n  and {rest} more");
    }
    text
}

/// What [`criterion`] keeps, in words that follow "for".
pub fn description(run: &Run, args: &Keeping) -> String {
    let step = |step: &StepId| format!("step {step}");
    let mut parts: Vec<_> = args.keep.iter().map(|pattern| format!("`{pattern}`")).collect();
    parts.extend(args.step.iter().map(step));
    parts.extend(args.blocked.then(|| BLOCKED.to_owned()));
    match run.sought() {
        _ if !parts.is_empty() => parts.join(" and "),
        _ if run.outcome() == Outcome::Doomed && run.steps().len() == 0 => BLOCKED.to_owned(),
        _ if run.outcome() == Outcome::Doomed => "the critical step".to_owned(),
        _ if run.outcome() == Outcome::Failed => "the fault".to_owned(),
        _ if run.outcome() == Outcome::Blocked => BLOCKED.to_owned(),
        Some([only]) if run.outcome() == Outcome::Reached => step(only),
        Some(_) => "what the run was shrunk to keep".to_owned(),
        None if run.outcome() == Outcome::Stuck => "the waiting threads".to_owned(),
        None => "the remaining threads".to_owned(),
    }
}

/// Every copy of the parts at these positions, each once, in source order.
pub fn parts(model: &Model, positions: &[Position]) -> Result<Vec<Part>> {
    let part = |&at: &Position| Ok((at, model.part_at(at).ok_or_else(|| nothing_at(model, at))?));
    let mut parts = positions.iter().map(part).collect::<Result<Vec<_>>>()?;
    parts.sort_unstable();
    let mut seen = BTreeSet::new();
    let parts = parts.into_iter().map(|(_, part)| part).filter(|&part| seen.insert(part));
    Ok(parts.flat_map(|part| model.copies(part)).collect())
}

fn nothing_at(model: &Model, at: Position) -> Failure {
    let failure = Failure::new(format!("there is no process, payload or argument at {at}"));
    let lines = model.text().lines().count();
    if at.line as usize > lines {
        return failure.help(format!("the model ends at line {lines}"));
    }
    let nodes =
        model.nodes().filter(|node| node.is_prefix() || matches!(node.term(), Term::Call(..)));
    let is_first = |node: &Node<'_>| model.original(node.id().into()) == node.id().into();
    let places = nodes.filter(|node| !node.is_implicit()).filter(is_first).flat_map(|node| {
        let names = node.passed().map(|name| (name.span(), Err(name)));
        [(node.span(), Ok(node))].into_iter().chain(names)
    });
    let places = places.map(|(span, part)| (model.position(span.start), part));
    let mut on_line = Vec::from_iter(places.filter(|(place, _)| place.line == at.line));
    on_line.sort_by_key(|&(place, _)| place);
    let on_line = on_line.into_iter().take(LISTED).map(|(place, part)| {
        let text = part.map_or_else(
            |name| name.name().to_owned(),
            |node| node.printer().limit(30).to_string(),
        );
        format!("\n  {:<7} {text:.100}", place.to_string())
    });
    match on_line.collect::<String>() {
        list if list.is_empty() => failure.help(format!("line {} has no prefix or call", at.line)),
        list => failure.help(format!("line {} has{list}", at.line)),
    }
}
