//! The fault that a run ended in, below the steps, with the steps that its values came through.

use std::ops::Range;

use itertools::Itertools;
use pi_machine::StepId;

use super::blocked::NODE;
use super::label::quoting;
use crate::fault::Faulting;
use crate::words::wrapped;

/// How many columns a line has.
const WIDTH: usize = 64;

const LEADS: &str = r##"class=faults, penwidth=1.4, color="#b92b21""##;
const CARRIES: &str = r##"peripheries=2"##;

pub(super) fn statements(faulting: &Faulting<'_>, window: &Range<usize>) -> String {
    let lines = |sentence: &str| {
        // A piece of the model can go on over a line's end, where its font has to stop.
        let mut is_open = false;
        let rows = wrapped(sentence, WIDTH).into_iter().map(|row| {
            let row = if is_open { format!("`{row}") } else { row };
            is_open = row.matches('`').count() % 2 == 1;
            quoting(&row)
        });
        rows.map(|row| row + r#"<br align="left"/>"#).collect::<String>()
    };
    let clues = faulting.clues().iter().map(|clue| lines(&clue.text)).join("");
    let small =
        if clues.is_empty() { clues } else { format!(r#"<font point-size="10">{clues}</font>"#) };
    let label = lines(&faulting.headline()) + &small;
    let mut dot = format!("\n  fault [label=<{label}>, class=fault, {NODE}];\n");
    let is_shown = |step: &StepId| window.contains(&(step.number() - 1));
    if let Some(step) = faulting.fault.step().filter(is_shown) {
        dot += &format!("  {step} -> fault [{LEADS}];\n");
    }
    let through = faulting.values.iter().flat_map(|value| value.through.iter().copied());
    for step in through.filter(is_shown).sorted().dedup() {
        dot += &format!("  {step} [{CARRIES}];\n");
    }
    dot
}
