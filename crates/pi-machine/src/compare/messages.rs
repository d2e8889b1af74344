//! The messages that the environment sends to one input of one vertex.

use std::ops::{ControlFlow, RangeInclusive};

use itertools::Itertools;

use super::action::{Base, Term};
use crate::exec::engine::ToSend;
use crate::ids::Name;

/// A value of a message, and the receiver's name for it unless that has none yet.
pub(super) type Datum = (Term, Option<Name>);

/// What can stand at one place of a message.
pub(super) struct Choice {
    pub values: Vec<Datum>,
    /// A new name can too: one that is earlier in the message, or another.
    pub may_be_new: bool,
}

impl Choice {
    /// For a value that nobody heeds.
    pub fn any() -> Choice {
        Choice { values: vec![(Base::Any.into(), None)], may_be_new: false }
    }
}

/// How many numbers some ranges have, at most.
pub(super) fn size(ranges: &[RangeInclusive<i64>]) -> u64 {
    let size = |range: &RangeInclusive<i64>| range.end().abs_diff(*range.start()).saturating_add(1);
    ranges.iter().map(size).fold(0, u64::saturating_add)
}

/// Visits every message. New names come first, so that a difference rests on few coincidences.
pub(super) fn each<B>(
    choices: &[Choice],
    mut visit: impl FnMut(&[Datum]) -> ControlFlow<B>,
) -> ControlFlow<B> {
    // A digit counts through the new names, from the newest, and then through the values.
    let (mut digits, mut message) =
        (vec![0usize; choices.len()], Vec::with_capacity(choices.len()));
    loop {
        let (mut made, mut last_to_count) = (0, None);
        message.clear();
        for (place, (choice, &digit)) in choices.iter().zip(&digits).enumerate() {
            let new = if choice.may_be_new { made + 1 } else { 0 };
            message.push(match digit.checked_sub(new) {
                Some(nth) => choice.values[nth],
                None => (Base::New((made - digit) as u32).into(), None),
            });
            made += usize::from(choice.may_be_new && digit == 0);
            if digit + 1 < new + choice.values.len() {
                last_to_count = Some(place);
            }
        }
        visit(&message)?;
        let Some(place) = last_to_count else { return ControlFlow::Continue(()) };
        digits[place] += 1;
        digits[place + 1..].fill(0);
    }
}

/// A message as the engine takes it. Each value that the receiver has no name for is new to it.
pub(super) fn to_send(message: &[Datum]) -> Vec<ToSend> {
    let mut new = Vec::new();
    let each = message.iter().map(|&(term, name)| {
        name.map(ToSend::Known).unwrap_or_else(|| {
            let earlier = new.iter().position(|&it| it == term && term.base != Base::Any);
            ToSend::Fresh(earlier.unwrap_or_else(|| {
                new.push(term);
                new.len() - 1
            }) as u32)
        })
    });
    each.collect_vec()
}
