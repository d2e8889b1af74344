//! How two runs correspond, or where they part.

use itertools::Itertools;
use pi_machine::{Correspondence, Parting, Run, Verdict};

use super::layout::{Page, plain};
use super::steps::single;
use crate::notation::message;
use crate::style::Tone;
use crate::words::{clip, counted, number};

const PAIRS: usize = 20;

pub(super) fn sections(page: &mut Page, runs: [&Run; 2], answer: &Verdict) {
    let [first, second] = runs;
    let parting = match answer {
        Verdict::Equivalent(pairs) => return correspondence(page, runs, pairs),
        Verdict::Different(parting) => {
            page.heading("The runs are not causally equivalent.");
            parting
        }
        Verdict::Undecided(parting) => {
            page.heading(
                "Undecided: no way was found to pair the runs' copies of replications, but one may \
                 exist. The best attempt fails here.",
            );
            parting
        }
        _ => return page.heading("Undecided."),
    };
    match *parting {
        Parting::First { step, instead } => {
            single(
                page,
                first,
                step,
                "This step of the first run has no counterpart in the second",
            );
            if let Some(other) = instead {
                single(page, second, other, "The second run has this in its place");
                let read = |run: &Run, id| {
                    let step = run.step(id)?;
                    let prefixes = [step.sender(), step.receiver()].map(|side| Some(side?.id()));
                    Some((prefixes, step.to_string()))
                };
                if read(first, step) == read(second, other) {
                    let text = "The two read alike, but join different calls or copies of those \
                                prefixes, or pass names that were made at different points.";
                    page.sentence(2, Tone::Aside, text);
                }
            }
        }
        Parting::Second(step) => {
            single(page, second, step, "The second run has every step of the first, and then also");
        }
        Parting::Models => page.sentence(0, Tone::Plain, "They are runs of different models."),
        _ => {}
    }
}

fn correspondence(page: &mut Page, [first, second]: [&Run; 2], pairs: &Correspondence) {
    let moved = || pairs.steps().filter(|(ours, theirs)| ours != theirs);
    let (steps, count) = (counted(pairs.steps().len(), "step"), moved().count());
    let order = if count == 0 { "the same" } else { "another" };
    page.heading(&format!("The runs are causally equivalent: the same {steps}, in {order} order."));
    if count > 0 {
        page.heading(&format!(
            "Steps that moved, from the first run to the second: {}",
            number(count)
        ));
        let rows = moved().take(PAIRS).filter_map(|(ours, theirs)| {
            let text = message(first, first.step(ours)?);
            Some([plain(ours), plain(format!("→ {theirs}")), (Tone::Strong, text)])
        });
        page.table(&rows.collect_vec());
        page.more(count.saturating_sub(PAIRS), "step");
    }
    let labels = || pairs.names().map(|(a, b)| (first.label(a), second.label(b)));
    let renamed = || labels().filter(|(ours, theirs)| ours != theirs);
    match (pairs.names().len(), renamed().count()) {
        (0, _) => {}
        (all, 0) => page.heading(&format!("Fresh names: {}, called the same in both", number(all))),
        (all, count) => {
            page.heading(&format!("Fresh names that differ: {} of {}", number(count), number(all)));
            let rows = renamed().take(PAIRS).map(|(ours, theirs)| {
                [ours.to_string(), format!("→ {theirs}")].map(|text| plain(clip(&text, 40)))
            });
            page.table(&rows.collect_vec());
            page.more(count.saturating_sub(PAIRS), "name");
        }
    }
    if !pairs.same_leaks() {
        page.gap();
        let text = "A private name first reaches the environment by a different step in each run. \
                    A causal slice keeps its own run's first leak, so the two can differ.";
        page.sentence(0, Tone::Aside, text);
    }
}
