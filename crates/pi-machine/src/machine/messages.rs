//! The messages that the environment can send to an input.

use std::ops::RangeInclusive;

use itertools::Itertools;
use pi_syntax::model::NodeId;

use crate::exec::code::Code;
use crate::exec::engine::ToSend;
use crate::ids::Name;

/// Every message of `arity` names, up to the naming of the new ones. New names come first, and free
/// ones last, so that the first run found rests on as few coincidences as may be.
pub(crate) fn messages(known: &[Name], arity: usize) -> impl Iterator<Item = Vec<ToSend>> {
    let then_new = move |mut digits: Vec<usize>| {
        let unused = digits.iter().fold(known.len(), |unused, &digit| unused.max(digit + 1));
        digits.extend((unused..).take(arity - digits.len()));
        digits
    };
    let next = move |digits: &Vec<usize>| {
        let last = digits.iter().rposition(|&digit| digit > 0)?;
        Some(then_new([&digits[..last], &[digits[last] - 1]].concat()))
    };
    std::iter::successors(Some(then_new(Vec::new())), next)
        .map(|digits| digits.into_iter().map(|digit| ToSend::nth(known, digit)).collect())
}

/// Every message to an input: each number of a range where it has one, and names elsewhere. With
/// no input there is one message, which is empty.
pub(crate) fn messages_to<'a>(
    code: &'a Code,
    input: Option<NodeId>,
    known: &'a [Name],
) -> impl Iterator<Item = Vec<ToSend>> + use<'a> {
    let ranges = input.into_iter().flat_map(|input| code.ranges(input)).collect_vec();
    let arity = ranges.iter().filter(|range| range.is_none()).count();
    with_numbers(code, input, ranges, messages(known, arity))
}

/// Every way to fill up messages with numbers, where the input has a range in place of a name.
/// Those with a numeral where only a name will do are left out.
pub(crate) fn with_numbers(
    code: &Code,
    input: Option<NodeId>,
    ranges: Vec<Option<RangeInclusive<i64>>>,
    messages: impl Iterator<Item = Vec<ToSend>>,
) -> impl Iterator<Item = Vec<ToSend>> {
    let fits = move |(nth, choice): (usize, &ToSend)| match *choice {
        ToSend::Known(name) => input.is_none_or(|input| code.may_receive(input, nth, name)),
        ToSend::Fresh(_) => true,
    };
    let whole = messages.flat_map(move |names| {
        let numbers: Vec<RangeInclusive<i64>> = ranges.iter().flatten().cloned().collect();
        let is_ranged = ranges.iter().map(Option::is_some).collect_vec();
        numbers.into_iter().multi_cartesian_product().map(move |numbers| {
            let numbers = numbers.into_iter().map(|n| ToSend::Known(code.values.of_integer(n)));
            let (mut names, mut numbers) = (names.iter().copied(), numbers);
            let next = |&is_ranged: &bool| if is_ranged { numbers.next() } else { names.next() };
            is_ranged.iter().filter_map(next).collect::<Vec<_>>()
        })
    });
    whole.filter(move |message| message.iter().enumerate().all(fits))
}

/// The first of those: new names, all different, and the least number of each range.
pub(crate) fn plain_message(code: &Code, input: Option<NodeId>) -> Vec<ToSend> {
    messages_to(code, input, &[]).next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_of_new_names_are_counted_by_the_bell_numbers() {
        let counts: Vec<_> = (0..6).map(|arity| messages(&[], arity).count()).collect();
        assert_eq!(counts, [1, 1, 2, 5, 15, 52]);
        // Both known, 2 × 2; one known, 2 × 2; neither, 2.
        assert_eq!(messages(&[Name(1), Name(2)], 2).count(), 10);
    }
}
