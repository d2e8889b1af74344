//! Whether every sequence of visible actions of one side is a sequence of the other.
//!
//! A position is one place of the **leader**, and all the places at which the other side can be
//! after the same actions: the **followers**. Positions are visited by the number of visible actions,
//! so the first sequence that leaves no follower is a shortest one.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::action::{Action, List};
use super::effort::{Effort, Known};
use super::place::{Board, Lasting, Place};
use crate::find::{Catalogue, Limit};

/// The work of moving one place.
const MOVE: usize = 32;

pub(super) struct Inclusion {
    /// If it fails, a sequence that only the leader has, in lasting slots.
    pub known: Known<Vec<Action>>,
    /// The other side has every sequence of at most so many actions.
    pub sure: usize,
}

#[derive(Clone, Copy)]
struct Frontier {
    leader: Place,
    followers: u32,
    /// The position before, the action from there, and the slots before they were made compact.
    from: Option<(usize, Action, List)>,
}

struct TraceSearch<'a> {
    board: Board<'a>,
    positions: Vec<Frontier>,
    seen: FxHashSet<(Place, u32)>,
    /// Each set of followers, and whether an open vertex has left some out.
    sets: Catalogue<bool, Place>,
}

/// Tries the sequences of at most `longest` actions.
pub(super) fn include(
    board: Board,
    [leader, follower]: [Place; 2],
    longest: usize,
    effort: &mut Effort,
) -> Result<Inclusion, Limit> {
    let (positions, seen, sets) = Default::default();
    let mut search = TraceSearch { board, positions, seen, sets };
    let followers = search.board.closure(vec![follower]);
    search.enter(leader, followers, false, None);

    let (mut first, mut sure) = (0, usize::MAX);
    for depth in 0..longest {
        let mut end = first;
        while end < search.positions.len() && !effort.is_spent() {
            search.go_silently(end, effort)?;
            end += 1;
        }
        for at in first..search.positions.len() {
            if effort.is_spent() {
                return Ok(Inclusion { known: Known::Undecided, sure: sure.min(depth) });
            }
            match search.go_visibly(at, effort)? {
                Known::Holds => {}
                Known::Undecided => sure = sure.min(depth),
                Known::Fails(last) => {
                    let known = Known::Fails(search.sequence(at, last));
                    return Ok(Inclusion { known, sure: sure.min(depth) });
                }
            }
        }
        if end == search.positions.len() {
            let known = if sure == usize::MAX { Known::Holds } else { Known::Undecided };
            return Ok(Inclusion { known, sure });
        }
        first = end;
    }
    Ok(Inclusion { known: Known::Undecided, sure: sure.min(longest) })
}

impl TraceSearch<'_> {
    fn spend(&self, moves: usize, effort: &mut Effort) -> Result<(), Limit> {
        effort.count(self.positions.len())?;
        effort.spend(MOVE * moves, 64 * self.positions.len() + self.sets.bytes())
    }

    /// A leader that is among its followers can do nothing that they cannot.
    fn add(&mut self, position: Frontier) {
        let Frontier { leader, followers, .. } = position;
        let is_followed = self.sets.get(followers).1.binary_search(&leader).is_ok();
        if !is_followed && self.seen.insert((leader, followers)) {
            self.positions.push(position);
        }
    }

    fn enter(
        &mut self,
        leader: Place,
        mut places: Vec<Place>,
        was_open: bool,
        from: Option<(usize, Action)>,
    ) {
        let is_open = was_open || places.iter().any(|place| self.board.graph.is_open(place.vertex));
        places.push(leader);
        let held = self.board.compact(&mut places);
        let from = from.map(|(at, action)| (at, action, self.board.lexicon.list(&held)));
        let leader = places.pop().unwrap_or(leader);
        places.sort_unstable();
        let followers = self.sets.intern(is_open, &places);
        self.add(Frontier { leader, followers, from });
    }

    /// A silent step of the leader leaves the actions so far as they are.
    fn go_silently(&mut self, at: usize, effort: &mut Effort) -> Result<(), Limit> {
        let position = self.positions[at];
        let steps = self.board.after(position.leader, Action::SILENT);
        steps.iter().for_each(|&(_, leader)| self.add(Frontier { leader, ..position }));
        self.spend(1 + steps.len(), effort)
    }

    /// Whether the followers can do each visible action of the leader.
    fn go_visibly(&mut self, at: usize, effort: &mut Effort) -> Result<Known<Action>, Limit> {
        let Frontier { leader, followers, .. } = self.positions[at];
        let (is_open, followers) = self.sets.get(followers);
        let followers = followers.to_vec();
        let known = self.board.held(followers.iter().copied().chain([leader]));
        let mut is_sure = !self.board.graph.is_open(leader.vertex);
        let actions = self.board.actions(leader, &known, 0);
        for action in actions.into_iter().filter(|&action| action != Action::SILENT) {
            let after = self.board.all_after(&followers, action);
            if after.is_empty() && !is_open {
                return Ok(Known::Fails(action));
            }
            is_sure &= !after.is_empty();
            let leaders =
                if after.is_empty() { Vec::new() } else { self.board.after(leader, action) };
            for &(_, leader) in &leaders {
                self.enter(leader, after.clone(), is_open, Some((at, action)));
            }
            self.spend(followers.len() + after.len() * (1 + leaders.len()), effort)?;
        }
        Ok(if is_sure { Known::Holds } else { Known::Undecided })
    }

    /// The actions that lead to a position, and one more.
    fn sequence(&mut self, at: usize, last: Action) -> Vec<Action> {
        let back = |link: &(usize, Action, List)| self.positions[link.0].from;
        let links = std::iter::successors(Some((at, last, List::EMPTY)), back).collect_vec();
        let (mut lasting, lexicon) = (Lasting::default(), &mut *self.board.lexicon);
        let follow = |(_, action, held)| {
            let action = lasting.action(lexicon, action);
            lasting.compact(lexicon.numbers(held));
            action
        };
        links.into_iter().rev().map(follow).collect()
    }
}
