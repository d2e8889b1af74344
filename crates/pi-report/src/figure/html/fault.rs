//! What the page says of the fault that a run ended in.

use pi_machine::StepId;
use serde::Serialize;

use super::source::original;
use crate::fault::Faulting;
use crate::figure::timeline::Timeline;
use crate::words::clip;

#[derive(Serialize)]
pub(super) struct FaultData {
    headline: String,
    /// What went wrong, for the chart.
    message: String,
    /// Where the author's text has it.
    node: usize,
    /// The row of the step after which it arose, if that is in the window.
    row: Option<usize>,
    /// Each sentence, with the rows of the steps that it tells of.
    clues: Vec<(String, Vec<usize>)>,
}

impl FaultData {
    pub fn new(faulting: &Faulting<'_>, timeline: &Timeline<'_>) -> Self {
        let rows =
            |steps: Vec<StepId>| steps.into_iter().filter_map(|it| timeline.row(it)).collect();
        Self {
            headline: faulting.headline(),
            message: clip(&faulting.fault.to_string(), 60),
            node: original(faulting.culprit.at),
            row: faulting.fault.step().and_then(|step| timeline.row(step)),
            clues: faulting.clues().into_iter().map(|clue| (clue.text, rows(clue.steps))).collect(),
        }
    }
}
