//! Gives each lifeline a column, and hands a column on when its lifeline ends.

use itertools::Itertools;

use super::shown::{Row, ShownThread};
use crate::notation::home;

/// Puts each heir on its parent's lifeline. An heir is always listed after its parent.
pub(super) fn string(threads: &mut [ShownThread<'_>]) {
    for index in 0..threads.len() {
        if let Some(heir) = threads[index].heir {
            threads[heir].lifeline = threads[index].lifeline;
        }
    }
}

pub(super) fn assign(threads: &mut [ShownThread<'_>], rows: &[Row<'_>]) {
    let mut moves = vec![false; threads.len()];
    rows.iter().flat_map(|row| row.sides).flatten().for_each(|side| moves[side.thread] = true);
    let shown = (0..threads.len()).filter(|&index| moves[index] || !threads[index].server);
    // The latest thread in each column.
    let mut latest: Vec<usize> = Vec::new();
    let is_heir = |index: usize| threads[index].lifeline != index;
    for index in shown.sorted_by_key(|&index| (threads[index].from, !is_heir(index))) {
        let shown = &threads[index];
        let inherited = shown.parent.filter(|_| shown.lifeline != index);
        let free = latest.iter().enumerate().filter(|&(_, &last)| threads[last].to < shown.from);
        // As in Figure 1, the body that a server spawns takes the place of its caller.
        let fit = |&(_, &last): &(usize, &usize)| {
            (threads[last].to + 1 != shown.from, home(threads[last].node) != home(shown.node))
        };
        let column = match inherited {
            Some(parent) => threads[parent].column,
            None if shown.server => None,
            None => free.min_by_key(fit).map(|(column, _)| column),
        };
        match column {
            Some(column) => latest[column] = index,
            None => latest.push(index),
        }
        threads[index].column = Some(column.unwrap_or(latest.len() - 1));
    }
}
