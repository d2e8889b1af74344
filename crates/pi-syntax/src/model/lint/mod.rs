//! Warnings that need the whole model.

mod arities;
mod look_alikes;
mod reach;
mod sequences;
mod words;

use super::{Diagnostic, Model};

pub(super) fn warnings(model: &Model) -> Vec<Diagnostic> {
    let lints = [
        reach::restrictions_that_miss,
        arities::arities,
        look_alikes::look_alikes,
        sequences::names_that_do_not_carry_on,
        words::words_for_nil,
        words::joined_outputs,
    ];
    lints.into_iter().flat_map(|lint| lint(model)).collect()
}
