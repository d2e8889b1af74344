//! The threads that are blocked for good, below the steps: whom each waits for, and who withdrew.

use std::collections::HashMap;
use std::ops::Range;

use itertools::Itertools;
use pi_machine::Thread;

use super::label::{escape, quoting};
use crate::blocking::Blocking;
use crate::figure::window::step_ids;
use crate::notation::{action, position};

/// How many threads are drawn, and how many offers of each.
pub(super) const THREADS: usize = 24;
const OFFERS: usize = 3;

pub(super) const NODE: &str =
    r##"style=filled, penwidth=1.6, color="#b92b21", fillcolor="#fdebe9""##;
const LEADS: &str = r##"style=dotted, arrowhead=none, color="#555e6c""##;
const WAITS: &str = r##"class=waits, penwidth=1.4, color="#b92b21", fontcolor="#b92b21""##;
const WITHDREW: &str =
    r##"class=withdrawal, style=dashed, arrowhead=tee, color="#b92b21", fontcolor="#b92b21""##;

pub(super) fn statements(blocking: &Blocking<'_>, window: &Range<usize>) -> String {
    let (run, names) = (blocking.run(), blocking.names);
    let mut last_steps = HashMap::new();
    for step in step_ids(window.clone()).filter_map(|id| run.step(id)) {
        let sides = names.sender(step).into_iter().chain(names.receiver(step));
        last_steps.extend(sides.map(|name| (name, step.id())));
    }
    let threads = blocking.threads().take(THREADS).collect_vec();
    let id = |thread: Thread<'_>| {
        let place = threads.iter().position(|drawn| drawn.id() == thread.id())?;
        Some(format!("thread{}", place + 1))
    };

    let mut dot = "\n".to_owned();
    for (&thread, node) in threads.iter().filter_map(|thread| Some((thread, id(*thread)?))) {
        dot += &format!("  {node} [label=<{}>, class=blocked, {NODE}];\n", label(blocking, thread));
        if let Some(step) = last_steps.get(&names.thread(thread)) {
            dot += &format!("  {step} -> {node} [{LEADS}];\n");
        }
        if let Some(awaited) = blocking.blocked.waits_for(thread).and_then(|p| id(p.thread)) {
            dot += &format!("  {node} -> {awaited} [label=\" waits for \", {WAITS}];\n");
        }
        let withdrawals = thread.offers().take(OFFERS).flat_map(|o| blocking.withdrawals.of(o));
        let shown =
            withdrawals.filter(|withdrawal| window.contains(&(withdrawal.step.number() - 1)));
        for &withdrawal in shown.unique_by(|withdrawal| withdrawal.step) {
            let (step, loss) = (withdrawal.step, quoting(&blocking.loss(withdrawal)));
            dot += &format!("  {step} -> {node} [label=< {loss} >, {WITHDREW}];\n");
        }
    }
    dot
}

fn label(blocking: &Blocking<'_>, thread: Thread<'_>) -> String {
    let mut lines = Vec::new();
    for (nth, offer) in thread.offers().filter(|offer| !offer.replicated).enumerate() {
        if nth == OFFERS {
            lines.push("or on more".to_owned());
            break;
        }
        lines.push(format!(
            "{} {}",
            if nth == 0 { "waits" } else { "or" },
            action(blocking.run(), offer)
        ));
        lines.extend(blocking.never_answered(offer).then(|| "and never had a partner".to_owned()));
        lines.extend(
            blocking.near_miss(thread, offer).and_then(|miss| blocking.missed(offer, miss)),
        );
    }
    lines.extend(blocking.names.holdings(thread));
    let small = |line: &String| format!(r#"<br/><font point-size="9">{}</font>"#, quoting(line));
    let (name, at) = (escape(&blocking.names.thread(thread)), position(blocking.names.at(thread)));
    format!("<b>{name}</b>, {at}{}", lines.iter().map(small).join(""))
}
