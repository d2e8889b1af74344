//! Lets the searches for a goal take turns, until one of them answers or none is left.

use pi_syntax::model::NodeId;

use super::answer::Limit;
use super::breadth::{Aim, Breadth};
use super::budget::Budget;
use super::depth::Depth;
use super::growth;
use super::path::{Advance, End, Path};
use super::space::Space;
use super::store::Store;
use crate::future::movers::Guards;
use crate::record::run::Outcome;

/// The work of a turn.
const TURN: u64 = 1 << 16;
/// The search that cannot prove "none" gets one turn in so many, once it has had its head start.
/// In that, it finds the nearest blocked thread of most small models.
const SCOUT_SHARE: u64 = 8;
const HEAD_START: u64 = 1 << 20;
/// How many states are tried for one in which a blocked thread's reason has happened.
const SETTLING: usize = 2_000;

/// What the searches have come to.
pub(super) enum News {
    Nothing,
    /// The answer.
    Found(Path),
    /// There is a run of the kind sought, and the search for a shortest one goes on.
    Witness(Path),
    /// There is no such run.
    Absent,
    /// No search is left.
    Over(Limit),
}

enum Seeker {
    Breadth(Breadth),
    Depth(Depth),
}

struct Turn {
    seeker: Seeker,
    work: u64,
}

pub(super) struct Turns {
    turns: Vec<Turn>,
    max_memory: usize,
    /// What stopped the last search that could have decided.
    limit: Option<Limit>,
    growing: Vec<NodeId>,
}

impl Turn {
    fn store(&self) -> &Store {
        match &self.seeker {
            Seeker::Breadth(search) => &search.store,
            Seeker::Depth(search) => &search.store,
        }
    }

    fn bytes(&self) -> usize {
        match &self.seeker {
            Seeker::Breadth(search) => search.store.bytes(),
            Seeker::Depth(search) => search.bytes(),
        }
    }

    fn aim(&self) -> Option<Aim> {
        if let Seeker::Breadth(search) = &self.seeker { Some(search.aim) } else { None }
    }

    /// A **scout** may find a run, but cannot show that there is none.
    fn is_scout(&self) -> bool {
        matches!(self.aim(), Some(Aim::SurelyBlocked(_)))
    }

    /// The search that has had least goes next.
    fn has_had(&self) -> u64 {
        if self.is_scout() { self.work.saturating_sub(HEAD_START) * SCOUT_SHARE } else { self.work }
    }

    fn take(&mut self, space: &mut Space, budget: &mut Budget) -> Result<Advance, Limit> {
        let (start, is_scout) = (budget.work, self.is_scout());
        let mut advance = Ok(Advance::Going);
        while matches!(advance, Ok(Advance::Going)) && budget.work < start + TURN {
            advance = match &mut self.seeker {
                Seeker::Breadth(search) => search.advance(space, budget),
                Seeker::Depth(search) => search.advance(space, budget),
            };
            budget.progress.truncated = space.explorer.truncated;
            if let (Seeker::Breadth(search), false) = (&self.seeker, is_scout) {
                budget.progress.depth = search.depth;
            }
        }
        self.work += budget.work - start;
        advance
    }
}

impl Turns {
    /// The searches of the table in [`super`], for a run with this outcome.
    pub fn new(sought: Outcome, space: &Space, max_states: usize, max_memory: usize) -> Turns {
        let store = || Store::starting(&space.first, max_states).ok();
        let breadth = |aim| Some(Seeker::Breadth(Breadth::new(aim, store()?)));
        let depth = || Some(Seeker::Depth(Depth::new(sought == Outcome::Blocked, store()?)));
        let seekers = match sought {
            Outcome::Blocked => [breadth(Aim::SurelyBlocked(Guards::Heeded)), depth()],
            Outcome::Reached => [breadth(Aim::Output), space.reduces.then(depth).flatten()],
            _ => [breadth(Aim::Stuck), None],
        };
        let turns = seekers.into_iter().flatten().map(|seeker| Turn { seeker, work: 0 }).collect();
        Turns { turns, max_memory, limit: None, growing: Vec::new() }
    }

    /// Gives one search a turn. It fails only if all must stop.
    pub fn take(&mut self, space: &mut Space, budget: &mut Budget) -> Result<News, Limit> {
        let Some(next) = (0..self.turns.len()).min_by_key(|&i| self.turns[i].has_had()) else {
            return Ok(News::Over(self.limit.unwrap_or(Limit::States)));
        };
        let others = self.turns.iter().map(Turn::bytes).sum::<usize>() - self.turns[next].bytes();
        budget.room = self.max_memory.saturating_sub(others);
        let advance = self.turns[next].take(space, budget);
        if let Ok(Advance::Going) = advance {
            return Ok(News::Nothing);
        }
        let turn = self.turns.remove(next);
        let (states, is_depth) = (turn.store().len(), turn.aim().is_none());
        let news = match advance {
            Ok(Advance::Found(path @ Path { end: End::Output, .. })) if is_depth => {
                return Ok(News::Witness(path));
            }
            Ok(Advance::Found(path)) => {
                self.turns.clear();
                budget.room = self.max_memory;
                News::Found(settled(path, space, budget))
            }
            Ok(_) if turn.is_scout() => return Ok(News::Nothing),
            Ok(_) if space.explorer.truncated => {
                self.limit = Some(Limit::Recursion);
                return Ok(News::Nothing);
            }
            Ok(_) => News::Absent,
            Err(limit) => {
                self.note(&turn, limit, space);
                let stops_all = matches!(limit, Limit::Time | Limit::Interrupted);
                return if stops_all { Err(limit) } else { Ok(News::Nothing) };
            }
        };
        budget.progress.states = states;
        Ok(news)
    }

    /// Frees the states, and says where threads were seen to pile up.
    pub fn growing(self) -> Vec<NodeId> {
        self.growing
    }

    /// Notes why a search has stopped.
    fn note(&mut self, turn: &Turn, limit: Limit, space: &Space) {
        if !turn.is_scout() {
            self.limit = Some(limit);
        }
        if self.growing.is_empty() {
            self.growing = growth::plain(&space.explorer, turn.store());
        }
        if self.growing.is_empty() && limit == Limit::Growth {
            self.growing = growth::greatest(&space.explorer, turn.store());
        }
    }

    /// Stops the searches whose states plainly never end.
    pub fn stop_endless(&mut self, space: &Space) {
        for turn in std::mem::take(&mut self.turns).into_iter().rev() {
            // A search that takes every step has all the states that another has.
            let takes_all = turn.is_scout() || !space.reduces_to_senders() && turn.aim().is_some();
            let growing = growth::plain(&space.explorer, turn.store());
            if growing.is_empty() && (self.growing.is_empty() || !takes_all) {
                self.turns.insert(0, turn);
                continue;
            }
            if !turn.is_scout() {
                self.limit = Some(Limit::Growth);
            }
            if !growing.is_empty() {
                self.growing = growing;
            }
        }
    }
}

/// A thread can be sure to be blocked while its last partner is still there, and only bound to give
/// it up. The path then goes on to where that has happened, if that is near.
fn settled(mut path: Path, space: &mut Space, budget: &mut Budget) -> Path {
    let (End::Blocked(_), Some(last)) = (&path.end, path.states.last()) else { return path };
    let Ok(store) = Store::starting(last, SETTLING) else { return path };
    let mut search = Breadth::new(Aim::SurelyBlocked(Guards::Ignored), store);
    loop {
        match search.advance(space, budget) {
            Ok(Advance::Going) => {}
            Ok(Advance::Found(rest)) if rest.states.len() > 1 => {
                path.states.extend(rest.states.into_iter().skip(1));
                return Path { end: rest.end, ..path };
            }
            _ => return path,
        }
    }
}
