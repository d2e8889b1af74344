//! Whether two models are the same, and if not, the slice of each that makes the difference.

use pi_machine::{Criterion, Dependence, Difference, Likeness, Side};

use super::layout::Page;
use super::{backward, kept, search};
use crate::blocking::Blocking;
use crate::compared::{Compared, Half};
use crate::style::Tone;
use crate::thread_names::ThreadNames;
use crate::words::counted;

pub(super) fn sections(page: &mut Page, compared: Compared<'_>) {
    page.heading(&compared.title());
    let comparison = compared.comparison;
    match &comparison.likeness {
        Likeness::Different(difference) => both_sides(page, compared, difference),
        Likeness::Failed(_, run) => {
            backward(page, &Criterion::outcome(run).slice(Dependence::Causal), Some("the fault"));
        }
        Likeness::Inconclusive(limit) => {
            if comparison.progress.depth > 0 {
                let actions = counted(comparison.progress.depth, "visible action");
                page.sentence(
                    0,
                    Tone::Plain,
                    &format!("No sequence of up to {actions} tells them apart."),
                );
            }
            for side in [Side::Model, Side::Spec] {
                let search = compared.search(side);
                if !search.growing.is_empty() || !search.counters.is_empty() {
                    page.heading(&format!("The states of the {side} grow."));
                } else if search.untried.is_some() {
                    page.heading(&format!("In the {side}:"));
                }
                search::caveats(page, &search, Some(*limit));
            }
        }
        _ => {}
    }
}

fn both_sides(page: &mut Page, compared: Compared<'_>, difference: &Difference) {
    let mut was_listing = false;
    for (tone, text) in compared.story(difference) {
        let is_listing = tone == Tone::Strong;
        if !is_listing && !was_listing {
            page.gap();
        }
        page.sentence(if is_listing { 2 } else { 0 }, tone, &text);
        was_listing = is_listing;
    }
    for half in Half::both(difference) {
        let (slice, names) = (half.slice(), ThreadNames::new(half.run));
        if slice.keeps(half.run.model().main().id()) {
            let (side, name) = (half.side, compared.name(half.side));
            let heading =
                format!("The {side}, {name}: the lines behind {}", half.criterion.replace('`', ""));
            kept(page, &heading, &slice, &Blocking::new(&names), 0);
        }
    }
}
