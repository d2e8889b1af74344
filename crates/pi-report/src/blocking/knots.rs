//! Sorts out who waits for whom. Threads are numbers here, and each waits for at most one other.

use itertools::Itertools;

/// Threads that are joined by waiting.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Knot {
    /// The circle in its order, or the one at fault. The others follow, nearest first.
    pub members: Vec<usize>,
    /// How many are in the circle: 0 if there is none.
    pub circle: usize,
}

impl Knot {
    /// False for a thread that waits for none, and for which none waits.
    pub fn is_joined(&self) -> bool {
        self.circle > 0 || self.members.len() > 1
    }
}

/// Circles come first, then chains, and then the threads that are alone.
pub(super) fn knots(waits_for: &[Option<usize>]) -> Vec<Knot> {
    let edges = waits_for.iter().enumerate().filter_map(|(waiter, &on)| Some((on?, waiter)));
    let waiters = edges.into_group_map();
    let (mut knots, mut placed) = (Vec::new(), vec![false; waits_for.len()]);
    let mut walked = vec![false; waits_for.len()];
    for start in 0..waits_for.len() {
        if placed[start] {
            continue;
        }
        let mut end = start;
        while !std::mem::replace(&mut walked[end], true) {
            end = waits_for[end].unwrap_or(end);
        }
        let next = |&member: &usize| waits_for[member].filter(|&next| next != end);
        let mut members = std::iter::successors(Some(end), next).collect_vec();
        let circle = if waits_for[end].is_some() { members.len() } else { 0 };
        members.iter().for_each(|&member| placed[member] = true);
        let mut done = 0;
        while let Some(member) = members.get(done) {
            let behind = waiters.get(member).into_iter().flatten();
            members.extend(behind.filter(|&&waiter| !std::mem::replace(&mut placed[waiter], true)));
            done += 1;
        }
        knots.push(Knot { members, circle });
    }
    knots.sort_by_key(|knot| (knot.circle == 0, !knot.is_joined()));
    knots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_comes_before_a_chain_and_each_starts_at_its_cause() {
        let waits_for = [None, Some(2), Some(3), None, Some(6), Some(7), Some(5), Some(6)];
        let knot = |members: &[usize], circle| Knot { members: members.to_vec(), circle };
        assert_eq!(knots(&waits_for), [knot(&[6, 5, 7, 4], 3), knot(&[3, 2, 1], 0), knot(&[0], 0)]);
    }
}
