//! Gives each lifeline a column, and hands a column on when its lifeline ends.

use itertools::Itertools;

use super::{Strand, Timeline};

/// Puts each heir on its parent's lifeline. An heir is always listed after its parent.
pub(super) fn string(strands: &mut [Strand<'_>]) {
    for index in 0..strands.len() {
        if let Some(heir) = strands[index].heir {
            strands[heir].lifeline = strands[index].lifeline;
        }
    }
}

pub(super) fn assign(Timeline { strands, rows, .. }: &mut Timeline<'_>) {
    let mut moves = vec![false; strands.len()];
    rows.iter().flat_map(|row| row.sides).flatten().for_each(|side| moves[side.strand] = true);
    let shown = (0..strands.len()).filter(|&index| moves[index] || !strands[index].server);
    // The latest strand in each column.
    let mut latest: Vec<usize> = Vec::new();
    let is_heir = |index: usize| strands[index].lifeline != index;
    for index in shown.sorted_by_key(|&index| (strands[index].from, !is_heir(index))) {
        let strand = &strands[index];
        let inherited = strand.parent.filter(|_| strand.lifeline != index);
        let free = latest.iter().enumerate().filter(|&(_, &last)| strands[last].to < strand.from);
        // As in Figure 1, the body that a server spawns takes the place of its caller.
        let fit = |&(_, &last): &(usize, &usize)| {
            (strands[last].to + 1 != strand.from, strands[last].title != strand.title)
        };
        let column = match inherited {
            Some(parent) => strands[parent].column,
            None if strand.server => None,
            None => free.min_by_key(fit).map(|(column, _)| column),
        };
        match column {
            Some(column) => latest[column] = index,
            None => latest.push(index),
        }
        strands[index].column = Some(column.unwrap_or(latest.len() - 1));
    }
}
