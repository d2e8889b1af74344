//! Reports for people. Every list is folded, so a report is a few screens at most.

pub(crate) mod briefing;
mod comparison;
mod doom;
mod equivalence;
mod impact;
mod layout;
mod search;
mod source;
mod steps;
mod threads;

use pi_machine::model::{GlobalId, Node, Role};
use pi_machine::{Outcome, Run, Slice};
use pi_syntax::model::{Diagnostics, Model};

use self::layout::Page;
use crate::blocking::Blocking;
use crate::contents::{Contents, Subject};
use crate::fault::Faulting;
use crate::notation::outcome;
use crate::style::{Style, Tone};
use crate::thread_names::ThreadNames;
use crate::words::{clip, counted, listed, number};

pub(crate) fn render(report: &Contents<'_>, style: Style) -> String {
    let mut page = Page::new(style);
    let title = |page: &mut Page, text: String| match &report.name {
        Some(name) => page.heading(&format!("{name}: {text}")),
        None => page.heading(&text),
    };
    match report.subject {
        Subject::Check(parsed) => {
            title(&mut page, verdict(parsed));
            parsed.into_iter().for_each(|model| free_names(&mut page, model));
        }
        Subject::Run(run) => {
            title(&mut page, outcome(run));
            whole(&mut page, run);
        }
        Subject::Slice(slice) => {
            title(&mut page, outcome(slice.run()));
            if let Some(search) = &report.search {
                page.sentence(0, Tone::Plain, &search::length(search));
            }
            doom::critical_step(&mut page, slice.run(), report.search.as_ref());
            backward(&mut page, slice, report.criterion.as_deref());
            doom::aftermath(&mut page, slice.run(), report.search.as_ref());
        }
        Subject::Impact(impact) => {
            title(&mut page, outcome(impact.run()));
            impact::sections(&mut page, impact);
        }
        Subject::Shrink { before, after } => {
            let (from, to) = (before.steps().len(), after.steps().len());
            let (dropped, from) = (number(from.saturating_sub(to)), counted(from, "step"));
            title(&mut page, format!("shrunk from {from} to {} ({dropped} dropped).", number(to)));
            whole(&mut page, after);
        }
        Subject::Equivalence(runs, answer) => equivalence::sections(&mut page, runs, answer),
        Subject::Comparison(compared) => comparison::sections(&mut page, compared),
        Subject::NotFound(limit) => {
            title(&mut page, search::not_found(limit, report.search.as_ref()));
            report.search.iter().for_each(|search| search::caveats(&mut page, search, limit));
        }
    }
    if !report.notes.is_empty() {
        page.gap();
    }
    report.notes.iter().for_each(|note| page.sentence(0, Tone::Aside, note));
    page.finish()
}

fn verdict(parsed: Result<&Model, &Diagnostics>) -> String {
    let model = match parsed {
        Ok(model) => model,
        Err(errors) => {
            let more = if errors.is_truncated() { "more than " } else { "" };
            return format!("{more}{}.", counted(errors.errors().len(), "error"));
        }
    };
    let warnings = match model.warnings().len() {
        0 => String::new(),
        count => format!(", with {}", counted(count, "warning")),
    };
    let is_written =
        |node: &Node| !node.is_built_in() && model.original(node.id().into()) == node.id().into();
    let prefixes = model.nodes().filter(|node| node.is_prefix()).filter(is_written).count();
    let definitions = model.definitions().filter(|it| matches!(it.role(), Role::Written)).count();
    format!(
        "ok{warnings}. {}, {}.",
        counted(definitions, "definition"),
        counted(prefixes, "prefix")
    )
}

fn free_names(page: &mut Page, model: &Model) {
    let free = || (0..).zip(model.globals()).filter(|&(id, _)| !model.is_private(GlobalId(id)));
    let count = free().count();
    if count > 0 {
        let names = listed(free().map(|(_, name)| clip(name, 40)), 20, count);
        page.sentence(
            0,
            Tone::Plain,
            &format!("Free names, which the environment knows: {names}."),
        );
    }
}

fn fault(page: &mut Page, names: &ThreadNames<'_>) {
    let Some(faulting) = Faulting::new(names) else { return };
    page.heading("Fault");
    page.sentence(2, Tone::Alarm, &faulting.headline());
    faulting.clues().iter().for_each(|clue| page.sentence(6, Tone::Plain, &clue.text));
}

fn whole(page: &mut Page, run: &Run) {
    let names = ThreadNames::new(run);
    let blocking = Blocking::new(&names);
    fault(page, &names);
    threads::blocked(page, &blocking, None);
    if run.outcome() != Outcome::Reached {
        threads::others(page, &blocking, None);
        threads::objects(page, &names, None);
    }
    let count = run.steps().len();
    if count > 0 {
        page.heading(&format!("Steps: {}", number(count)));
        steps::table(page, &blocking, run.steps().map(|step| step.id()), count, None);
    }
    threads::way_on(page, &blocking, None);
}

fn backward(page: &mut Page, slice: &Slice<'_>, criterion: Option<&str>) {
    let run = slice.run();
    let names = ThreadNames::new(run);
    let blocking = Blocking::new(&names);
    fault(page, &names);
    threads::blocked(page, &blocking, Some(slice));
    threads::others(page, &blocking, Some(slice));
    // The reasons of blocked threads give the objects that matter.
    if blocking.count() == 0 {
        threads::objects(page, &names, Some(slice));
    }
    if !slice.keeps(run.model().main().id()) && run.doomed().is_some() {
        return;
    } else if !slice.keeps(run.model().main().id()) {
        return page.heading("The slice is empty: there is nothing to explain.");
    }
    let criterion = criterion.map_or(String::new(), |text| format!(" for {}", clip(text, 200)));
    kept(page, &format!("What the model needs{criterion}"), slice, &blocking, source::WHOLE);
    threads::way_on(page, &blocking, Some(slice));
}

/// The parts of the model, and the steps, that a slice keeps.
fn kept(page: &mut Page, heading: &str, slice: &Slice<'_>, blocking: &Blocking<'_>, whole: usize) {
    let legend = if page.style.colour { "the rest is dimmed" } else { "_ stands for the rest" };
    page.heading(&format!("{heading} ({legend})"));
    source::listing(page, slice, whole);
    let (kept, all) = (slice.step_count(), slice.run().steps().len());
    page.heading(&format!(
        "Kept steps: {} of {} ({} dropped)",
        number(kept),
        number(all),
        number(all - kept)
    ));
    steps::table(page, blocking, slice.steps(), kept, Some(slice));
}
