//! The **window**: the consecutive steps of a long run that a figure shows.

use std::ops::Range;

use pi_machine::{Slice, StepId};

use crate::words::{counted, number};

/// At most `size` consecutive steps, counting from 0, that end soon after the last kept one.
pub(super) fn window(slice: &Slice<'_>, size: usize) -> Range<usize> {
    let steps = slice.run().steps().len();
    let last = slice.steps().next_back().map_or(steps, StepId::number);
    let end = (last + (size / 10).min(10)).max(size).min(steps);
    end.saturating_sub(size)..end
}

pub(super) fn step_ids(window: Range<usize>) -> impl Iterator<Item = StepId> + Clone {
    window.filter_map(|index| StepId::from_number(index + 1))
}

/// What a window leaves out, if anything.
pub(super) fn left_out(slice: &Slice<'_>, window: &Range<usize>, name: &str) -> Option<String> {
    let steps = slice.run().steps().len();
    let shown = step_ids(window.clone()).filter(|&step| slice.keeps_step(step)).count();
    (window.len() < steps).then(|| {
        format!(
            "Steps {} to {} are shown. Left out: {}, of which {name} keeps {}.",
            number(window.start + 1),
            number(window.end),
            counted(steps - window.len(), "step"),
            number(slice.step_count() - shown),
        )
    })
}
