//! The sections of a doomed run's report.

use pi_machine::{Outcome, Run};

use super::layout::Page;
use super::{steps, threads};
use crate::blocking::Blocking;
use crate::contents::Search;
use crate::doom::{from_the_start, other_way, sample, spinners};
use crate::notation::{message, position};
use crate::style::Tone;
use crate::thread_names::ThreadNames;
use crate::words::{clip, counted};

/// Names the step that doomed the run, before the slice explains it.
pub(super) fn critical_step(page: &mut Page, run: &Run, search: Option<&Search<'_>>) {
    let Some(channel) = run.doomed().map(|channel| clip(channel, 40)) else { return };
    let Some(step) = run.steps().next_back() else {
        return from_the_start(run).iter().for_each(|text| page.heading(text));
    };
    // A run from a file may have been reordered since it was found.
    let Some(search) = search else { return };
    let names = ThreadNames::new(run);
    let sides = [step.sender().zip(names.sender(step)), step.receiver().zip(names.receiver(step))];
    let sides = sides.into_iter().flatten().filter(|(prefix, _)| !prefix.is_built_in());
    let who: Vec<_> =
        sides.map(|(prefix, name)| format!("{name} at {}", position(prefix))).collect();
    let who = if who.is_empty() { String::new() } else { format!(", by {}", who.join(" and ")) };
    page.heading(&format!("The critical step is step {}: {}{who}", step.id(), message(run, step)));
    let text = match search.instead {
        Some(_) => format!("Before it, an output on {channel} was still possible."),
        None => "The search from before it met a limit, so an earlier step may be to blame.".into(),
    };
    page.sentence(2, Tone::Plain, &text);
}

/// What goes on afterwards, and what could have happened in place of the last step.
pub(super) fn aftermath(page: &mut Page, run: &Run, search: Option<&Search<'_>>) {
    let Some(channel) = run.doomed().map(|channel| clip(channel, 40)) else { return };
    let spinners = spinners(run);
    if !spinners.is_empty() {
        page.heading(&format!("What goes on afterwards, and never comes to {channel}"));
    }
    spinners.iter().for_each(|spinner| page.sentence(2, Tone::Alarm, &spinner.sentence()));

    // A run that has blocked threads already has been given its own way on.
    let rest = sample(run).filter(|later| later.outcome() != Outcome::Limit);
    if let Some(later) = rest.filter(|_| run.blocked().is_empty()) {
        threads::onward(page, run, &later, "the run ends");
    }

    let Some(instead) = search.and_then(|search| search.instead) else { return };
    let (way, names) = (other_way(run, instead), ThreadNames::new(instead));
    let (step, length) = (way.start + 1, counted(way.len(), "step"));
    page.heading(&format!("In place of step {step}, a way to {channel}: {length}"));
    let ids = instead.steps().skip(way.start).map(|step| step.id());
    steps::table(page, &Blocking::new(&names), ids, way.len(), None);
}
