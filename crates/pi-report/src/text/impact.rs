//! What a run loses when parts of its model are erased.

use itertools::Itertools;
use pi_machine::{Impact, Thread};
use pi_syntax::model::{Model, Part};

use super::layout::{Cell, Page, plain};
use super::{steps, threads};
use crate::blocking::Blocking;
use crate::notation::{head, home, keeps_part, live, position_of, written_parts};
use crate::style::Tone;
use crate::thread_names::ThreadNames;
use crate::words::{clip, counted, number};

const PARTS: usize = 15;
const THREADS: usize = 8;

fn part_row(model: &Model, part: Part, whole: bool) -> Option<[Cell; 3]> {
    let (node, text) = match part {
        Part::Node(id) if whole => {
            model.node(id).map(|n| (n, n.printer().limit(60).to_string()))?
        }
        Part::Node(id) => model.node(id).map(|node| (node, head(node)))?,
        Part::Use(id) => {
            let name = model.use_of(id)?;
            (name.node(), format!("the name {} in {}", name.name(), head(name.node())))
        }
    };
    Some([plain(position_of(model, part)?), plain(clip(home(node), 30)), plain(clip(&text, 100))])
}

fn parts(page: &mut Page, model: &Model, heading: &str, parts: &[Part], whole: bool) {
    let parts = written_parts(model, parts.iter().copied());
    if !parts.is_empty() {
        page.heading(&format!("{heading}: {}", number(parts.len())));
        let rows = parts.iter().take(PARTS).filter_map(|&part| part_row(model, part, whole));
        page.table(&rows.collect_vec());
        page.more(parts.len().saturating_sub(PARTS), "part");
    }
}

pub(super) fn sections(page: &mut Page, impact: &Impact<'_>) {
    let (run, model) = (impact.run(), impact.run().model());
    let names = ThreadNames::new(run);
    let blocking = Blocking::new(&names);
    if blocking.count() > 0 {
        page.sentence(0, Tone::Plain, &blocking.roll());
    }
    parts(page, model, "Erased", impact.erased(), true);
    let (lost, all) = (impact.lost_step_count(), run.steps().len());
    page.heading(&format!(
        "Lost steps: {} of {} ({} left)",
        number(lost),
        number(all),
        number(all - lost)
    ));
    steps::table(page, &blocking, impact.lost_steps(), lost, None);
    let prefixes = impact.lost_prefixes().map(Part::from).collect_vec();
    parts(page, model, "Prefixes that are lost at least once", &prefixes, false);
    let payloads = impact.lost_payloads().map(Part::from).collect_vec();
    parts(page, model, "Payloads that are lost at least once", &payloads, false);

    let changed = |&thread: &Thread<'_>| {
        let node = thread.node();
        let inside =
            (node.id().0..node.end().0).filter_map(|id| model.node(pi_syntax::model::NodeId(id)));
        let mut parts = inside.flat_map(|node| {
            [Part::from(node.id())].into_iter().chain(node.passed().map(|name| name.id().into()))
        });
        thread.object().is_none() && parts.any(|part| !impact.keeps_in(thread, part))
    };
    let mut changed = run.threads().filter(changed);
    let shown = changed.by_ref().take(THREADS).collect_vec();
    if !shown.is_empty() {
        page.heading("Remaining threads that lose a part");
    }
    for &thread in &shown {
        let text = || live(run, thread).limit(page.style.width - 24);
        let [was, now] = [
            text(),
            text().slice(move |part| keeps_part(thread, part, |it| impact.keeps_in(thread, it))),
        ]
        .map(|p| p.to_string());
        page.sentence(2, Tone::Plain, &threads::title(&names, thread));
        page.line([
            (Tone::Aside, "      was  "),
            (Tone::Plain, &clip(&was, page.style.width + 40)),
        ]);
        page.line([
            (Tone::Aside, "      is   "),
            (Tone::Plain, &clip(&now, page.style.width + 40)),
        ]);
    }
    if changed.next().is_some() {
        page.sentence(
            2,
            Tone::Aside,
            &format!("… and more, of {}", counted(run.threads().len(), "thread")),
        );
    }
}
