//! Reports for scripts.

mod comparison;
mod fault;
mod object;
mod records;

use std::io::{self, Write};

use pi_machine::{Goal, Impact, Limit, Parting, Run, Slice, StepId, Verdict};
use pi_syntax::model::{Definition, Diagnostics, Model, Part};

use self::fault::FaultRecord;
use self::object::Object;
use self::records::{DiagnosticRecord, Keeps, StepRecord, ThreadRecord, WayOn};
use crate::blocking::Blocking;
use crate::contents::{Contents, Search, Subject};
use crate::fault::Faulting;
use crate::thread_names::ThreadNames;
use crate::{doom, notation, warnings};

/// How many steps, and how many threads, are described in full.
const DESCRIBED: usize = 1_000;

pub(crate) fn write(report: &Contents<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut json = Object::new(out);
    match report.subject {
        Subject::Check(parsed) => check(&mut json, parsed)?,
        Subject::Run(run) => whole(&mut json, run)?,
        Subject::Slice(slice) => backward(&mut json, slice)?,
        Subject::Impact(impact) => forward(&mut json, impact)?,
        Subject::Shrink { before, after } => {
            whole(&mut json, after)?;
            json.field("dropped", before.steps().len().saturating_sub(after.steps().len()))?;
        }
        Subject::Equivalence(runs, answer) => equivalence(&mut json, runs, answer)?,
        Subject::Comparison(compared) => comparison::fields(&mut json, compared)?,
        Subject::NotFound(limit) => not_found(&mut json, limit)?,
    }
    if let Some(search) = &report.search {
        searched(&mut json, search, report.subject)?;
    }
    json.end()
}

fn searched(json: &mut Object<'_>, search: &Search<'_>, subject: Subject<'_>) -> io::Result<()> {
    let has_run = !matches!(subject, Subject::NotFound(_));
    json.field("states", search.progress.states)?;
    json.field("depth", search.progress.depth)?;
    json.field("truncated", search.progress.truncated)?;
    json.field("shortest", has_run && search.shortest)?;
    if let Subject::Slice(slice) = subject
        && slice.run().doomed().is_some()
    {
        instead(json, slice.run(), search.instead)?;
    }
    let Some(model) = search.model else { return Ok(()) };
    // A run brings its own list of servers.
    if !has_run && search.goal == Goal::Blocked {
        servers(json, &search.servers())?;
    }
    if let Subject::NotFound(limit) = subject {
        let warning = limit.is_none().then(|| warnings::of_none(search)).flatten();
        json.list("warnings", warning.into_iter())?;
    }
    if !search.counters.is_empty() {
        json.list(
            "counters",
            search.counters().map(|(name, at, reached)| CounterRecord {
                name,
                at: at.map(|at| at.to_string()),
                reached,
            }),
        )?;
    }
    json.list("growing", positions(model, search.growing.iter().copied()))
}

#[derive(serde::Serialize)]
struct CounterRecord {
    name: String,
    at: Option<String>,
    reached: i64,
}

fn instead(json: &mut Object<'_>, run: &Run, instead: Option<&Run>) -> io::Result<()> {
    let names = instead.map(ThreadNames::new);
    let steps = names.iter().flat_map(|names| {
        let steps = names.run().steps().skip(doom::other_way(run, names.run()).start);
        steps.map(move |step| StepRecord::new(names, step))
    });
    json.list("instead", steps)
}

fn servers(json: &mut Object<'_>, servers: &[Definition<'_>]) -> io::Result<()> {
    json.list("servers", servers.iter().map(|server| server.name()))
}

fn check(json: &mut Object<'_>, parsed: Result<&Model, &Diagnostics>) -> io::Result<()> {
    let errors = parsed.err().map_or(&[][..], Diagnostics::errors);
    let model = parsed.ok().into_iter();
    json.field("ok", parsed.is_ok())?;
    json.list("errors", errors.iter().map(DiagnosticRecord::new))?;
    json.list("warnings", model.clone().flat_map(Model::warnings).map(DiagnosticRecord::new))?;
    json.list("definitions", model.clone().flat_map(Model::definitions).map(|d| d.name()))?;
    json.list("free_names", model.flat_map(Model::globals))
}

fn outcome(json: &mut Object<'_>, run: &Run) -> io::Result<()> {
    json.field("outcome", run.outcome().to_string())?;
    json.field("steps", run.steps().len())?;
    json.field("world", notation::world(run.world()))
}

/// Describes the last of these steps, and the first of the threads.
fn details(
    json: &mut Object<'_>,
    run: &Run,
    steps: impl DoubleEndedIterator<Item = StepId>,
    keeps: Option<Keeps<'_>>,
) -> io::Result<()> {
    let names = ThreadNames::new(run);
    if let Some(channel) = run.doomed() {
        json.field("doomed", channel)?;
        json.list("spinning", doom::spinners(run).iter())?;
    }
    if let Some(faulting) = Faulting::new(&names) {
        json.field("fault", FaultRecord::new(&names, &faulting))?;
    }
    let last: Vec<_> = steps.rev().take(DESCRIBED).filter_map(|id| run.step(id)).collect();
    json.list("trace", last.into_iter().rev().map(|step| StepRecord::new(&names, step)))?;
    json.field("thread_count", run.threads().len())?;
    let (threads, blocking) = (run.threads().take(DESCRIBED), Blocking::new(&names));
    json.list("threads", threads.map(|thread| ThreadRecord::new(&blocking, thread, keeps)))?;
    json.field("blocked_count", blocking.count())?;
    json.steps("withdrawals", blocking.withdrawals.steps())?;
    let later = blocking.later().map(ThreadNames::new);
    let then = later.as_ref().map(Blocking::new);
    json.field("way_on", then.as_ref().map(|then| WayOn::new(run, then, DESCRIBED)))?;
    servers(json, &blocking.blocked.servers())
}

fn positions(
    model: &Model,
    parts: impl Iterator<Item: Into<Part>>,
) -> impl Iterator<Item = String> {
    let parts = notation::written_parts(model, parts.map(Into::into)).into_iter();
    parts.filter_map(|part| Some(notation::position_of(model, part)?.to_string()))
}

fn whole(json: &mut Object<'_>, run: &Run) -> io::Result<()> {
    outcome(json, run)?;
    details(json, run, run.steps().map(|step| step.id()), None)
}

fn backward(json: &mut Object<'_>, slice: &Slice<'_>) -> io::Result<()> {
    let (run, model) = (slice.run(), slice.run().model());
    outcome(json, run)?;
    json.field("deps", notation::dependence(slice.dependence()))?;
    json.steps("kept_steps", slice.steps())?;
    json.field("dropped", run.steps().len() - slice.step_count())?;
    let prefixes = model.nodes().filter(|node| node.is_prefix()).map(|node| node.id());
    json.list("kept_prefixes", positions(model, prefixes.filter(|&id| slice.keeps(id))))?;
    let passed = model.nodes().flat_map(|node| node.passed()).map(|name| name.id());
    json.list("kept_names", positions(model, passed.filter(|&id| slice.keeps(id))))?;
    json.field("model", slice.text())?;
    details(json, run, slice.steps(), Some(&|thread, part| slice.keeps_in(thread, part)))
}

fn forward(json: &mut Object<'_>, impact: &Impact<'_>) -> io::Result<()> {
    let (run, model) = (impact.run(), impact.run().model());
    outcome(json, run)?;
    json.field("deps", notation::dependence(impact.dependence()))?;
    json.list("erased", positions(model, impact.erased().iter().copied()))?;
    let steps = (1..=run.steps().len()).filter_map(StepId::from_number);
    json.steps("kept_steps", steps.filter(|&id| impact.keeps_step(id)))?;
    json.steps("lost_steps", impact.lost_steps())?;
    json.list("lost_prefixes", positions(model, impact.lost_prefixes()))?;
    json.list("lost_names", positions(model, impact.lost_payloads()))?;
    details(json, run, impact.lost_steps(), Some(&|thread, part| impact.keeps_in(thread, part)))
}

fn not_found(json: &mut Object<'_>, limit: Option<Limit>) -> io::Result<()> {
    json.field("outcome", if limit.is_some() { "limit" } else { "none" })?;
    json.field("steps", 0)?;
    let name = match limit {
        None => return Ok(()),
        Some(Limit::States) => "states",
        Some(Limit::Memory) => "memory",
        Some(Limit::Time) => "time",
        Some(Limit::Growth) => "growth",
        Some(Limit::Branching) => "branching",
        Some(Limit::Recursion) => "recursion",
        Some(Limit::Values) => "values",
        Some(Limit::Interrupted) => "interrupted",
        Some(_) => "other",
    };
    json.field("limit", name)
}

fn equivalence(json: &mut Object<'_>, runs: [&Run; 2], answer: &Verdict) -> io::Result<()> {
    let [first, second] = runs;
    outcome(json, first)?;
    let (verdict, parting) = match answer {
        Verdict::Equivalent(pairs) => {
            json.field("equivalent", true)?;
            json.steps("step_map", pairs.steps().map(|(_, theirs)| theirs))?;
            let labels = |(a, b)| [first.label(a).to_string(), second.label(b).to_string()];
            json.list("name_map", pairs.names().map(labels))?;
            return json.field("same_leaks", pairs.same_leaks());
        }
        Verdict::Different(parting) => (Some(false), Some(*parting)),
        Verdict::Undecided(parting) => (None, Some(*parting)),
        _ => (None, None),
    };
    let (ours, theirs) = match parting {
        Some(Parting::First { step, instead }) => (Some(step), instead),
        Some(Parting::Second(step)) => (None, Some(step)),
        _ => (None, None),
    };
    json.field("equivalent", verdict)?;
    json.field("same_model", parting != Some(Parting::Models))?;
    for (key, run, step) in [("first", first, ours), ("second", second, theirs)] {
        json.field(
            key,
            step.and_then(|id| run.step(id))
                .map(|step| StepRecord::new(&ThreadNames::new(run), step)),
        )?;
    }
    Ok(())
}
