//! What a search came to, besides the run that it found.

use itertools::Itertools;
use pi_machine::{Goal, Limit, Progress};

use super::layout::Page;
use crate::contents::Search;
use crate::notation::{home, position};
use crate::style::Tone;
use crate::warnings;
use crate::words::{clip, counted, listed};

/// How many servers are named, and how many places at which threads pile up.
const SERVERS: usize = 20;
const GROWING: usize = 6;

/// Whether the run that was found is a shortest one.
pub(super) fn length(search: &Search<'_>) -> String {
    let states = counted(search.progress.states, "state");
    if search.shortest {
        format!("No such run is shorter ({states} searched).")
    } else if search.progress.truncated {
        let limit = search.untried.map_or(Limit::Recursion, |_| Limit::Values);
        format!("A shorter run may exist: {limit} ({states} searched).")
    } else {
        format!("A shorter run may exist ({states} searched).")
    }
}

/// `no run gets stuck (98 states, searched in full).`
pub(super) fn not_found(limit: Option<Limit>, search: Option<&Search<'_>>) -> String {
    let goal = search.map_or(&Goal::Stuck, |search| &search.goal);
    let progress = search.map_or(Progress::default(), |search| search.progress);
    let (states, steps) = (counted(progress.states, "state"), counted(progress.depth, "step"));
    let Some(limit) = limit else { return format!("no run {goal} ({states}, searched in full).") };
    let stopped = format!("inconclusive after {states}, because {limit}.");
    if progress.depth == 0 || progress.truncated || limit == Limit::Recursion {
        format!("{stopped} It found no run that {goal}.")
    } else {
        format!("{stopped} No run {goal} in fewer than {steps}.")
    }
}

/// What to know of a search that found no run: what it let wait, and what grew.
pub(super) fn caveats(page: &mut Page, search: &Search<'_>, limit: Option<Limit>) {
    let Some(model) = search.model else { return };
    if search.goal == Goal::Blocked {
        taken_as_servers(page, search);
    }
    if let Some(warning) = limit.is_none().then(|| warnings::of_none(search)).flatten() {
        page.gap();
        page.sentence(0, Tone::Alarm, &format!("warning: {} {}", warning.message, warning.help));
    }
    if let Some(variable) = search.untried.and_then(|id| model.binder(id)) {
        let (name, at) = (clip(variable.name(), 40), model.position(variable.span().start));
        let text = format!(
            "`{name}` at {at} may have to equal a computed number or a derived name. \
             The environment sends only numbers that the model writes, and names that it has seen."
        );
        page.sentence(0, Tone::Plain, &text);
    }
    for (name, at, reached) in search.counters().take(GROWING) {
        let at = at.map(|at| format!(" at {at}")).unwrap_or_default();
        let text = format!("`{}`{at} keeps growing: it had come to {reached}.", clip(&name, 40));
        page.sentence(0, Tone::Plain, &text);
    }
    let nodes = search.growing.iter().filter_map(|&id| model.node(id)).collect_vec();
    if !nodes.is_empty() {
        page.heading("Threads pile up without end at");
    }
    for &node in nodes.iter().take(GROWING) {
        let text = clip(&node.printer().limit(60).to_string(), 100);
        let place = format!("  {} in {}:  {text}", position(node), clip(home(node), 24));
        page.line([(Tone::Plain, place)]);
    }
    page.more(nodes.len().saturating_sub(GROWING), "place");
}

fn taken_as_servers(page: &mut Page, search: &Search<'_>) {
    let servers = search.servers();
    if !servers.is_empty() {
        let names = listed(servers.iter().map(|it| clip(it.name(), 40)), SERVERS, servers.len());
        let text = format!("Taken as servers, which may wait for ever for a request: {names}.");
        page.sentence(0, Tone::Plain, &text);
    }
}
