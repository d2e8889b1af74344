//! The game that decides bisimilarity.
//!
//! In each **round** the **attacker** takes a step on either side, and the **defender** answers with
//! the same action on the other. If silence is hidden, the answer may have silent steps before and
//! after. Each of those leads to a position of its own, so no closure is ever held. The sides are
//! bisimilar unless the attacker can force a round that has no answer.
//!
//! The **rank** of a position is how many rounds that takes against the best defence.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::action::Action;
use super::answer::Side;
use super::effort::{Effort, Known};
use super::graph::Silence;
use super::place::{Board, Lasting, Place};
use crate::find::Limit;

/// The work of one move, and the bytes of a position and of a move.
const MOVE: usize = 48;
const POSITION_BYTES: usize = 128;
const MOVE_BYTES: usize = 12;
/// The game is first solved at so many positions, and then each time that they have grown fourfold.
const FIRST_SOLVED: usize = 1 << 14;

/// One round of a play, in lasting slots.
pub(super) struct Exchange {
    pub attacker: Side,
    pub action: Action,
    /// Where the two sides are afterwards. In the last round the defender has not moved.
    pub places: [Place; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Attack,
    /// This side has attacked, and the other has yet to do the action.
    Answer(Side, Action),
    /// The other has done it, and may go on silently.
    Settle(Side),
}

type Bout = ([Place; 2], Phase);

struct Game<'a> {
    board: Board<'a>,
    silence: Silence,
    positions: Vec<Bout>,
    numbers: FxHashMap<Bout, u32>,
    /// For each position, those that have a move to it.
    sources: Vec<Vec<u32>>,
    /// For each expanded position, how many of its moves must lead to a win of the attacker for
    /// it to be one. None if it never is.
    needs: Vec<Option<usize>>,
    moves: usize,
    /// No position so far has an open vertex.
    is_whole: bool,
}

/// Whether two places are bisimilar, and if not, a play that the attacker wins.
pub(super) fn play(
    board: Board,
    silence: Silence,
    firsts: [Place; 2],
    effort: &mut Effort,
) -> Result<Known<Vec<Exchange>>, Limit> {
    let (positions, numbers, sources, needs, moves) = Default::default();
    let mut game =
        Game { board, silence, positions, numbers, sources, needs, moves, is_whole: true };
    game.number((firsts, Phase::Attack));
    let mut due = FIRST_SOLVED;
    loop {
        let is_done = |game: &Game| game.needs.len() == game.positions.len();
        while !is_done(&game) && game.needs.len() < due && !effort.is_spent() {
            let moves = game.expand();
            effort.count(game.positions.len())?;
            let bytes = POSITION_BYTES * game.positions.len() + MOVE_BYTES * game.moves;
            effort.spend(MOVE * (1 + moves), bytes)?;
        }
        let ranks = game.ranks();
        if ranks[0].is_some() {
            return Ok(Known::Fails(game.best_play(&ranks)));
        } else if is_done(&game) && game.is_whole {
            return Ok(Known::Holds);
        } else if is_done(&game) || effort.is_spent() {
            return Ok(Known::Undecided);
        }
        due *= 4;
    }
}

impl Game<'_> {
    /// The rules. The slots of the positions that they lead to are not yet compact.
    fn moves(&mut self, (places, phase): Bout) -> Vec<Bout> {
        let is_weak = self.silence == Silence::Hidden;
        let mut moves = Vec::new();
        let mut go = |board: &mut Board, side: Side, action, phase| {
            for (_, place) in board.after(places[side.index()], action) {
                let mut places = places;
                places[side.index()] = place;
                moves.push((places, phase));
            }
        };
        let board = &mut self.board;
        match phase {
            Phase::Attack => {
                let known = board.held(places);
                for side in Side::BOTH {
                    for action in board.actions(places[side.index()], &known, 0) {
                        let is_free = is_weak && action == Action::SILENT;
                        let then =
                            if is_free { Phase::Settle(side) } else { Phase::Answer(side, action) };
                        go(board, side, action, then);
                    }
                }
            }
            Phase::Answer(attacker, action) if is_weak => {
                go(board, attacker.other(), action, Phase::Settle(attacker));
                go(board, attacker.other(), Action::SILENT, phase);
            }
            Phase::Answer(attacker, action) => go(board, attacker.other(), action, Phase::Attack),
            Phase::Settle(attacker) => {
                go(board, attacker.other(), Action::SILENT, phase);
                moves.insert(0, (places, Phase::Attack));
            }
        }
        moves
    }

    /// Makes the slots compact at the start of a round, and returns what they were.
    fn compact(&mut self, (places, phase): &mut Bout) -> Option<Vec<u32>> {
        (*phase == Phase::Attack).then(|| self.board.compact(places))
    }

    fn number(&mut self, mut position: Bout) -> u32 {
        self.compact(&mut position);
        *self.numbers.entry(position).or_insert_with(|| {
            self.positions.push(position);
            self.sources.push(Vec::new());
            self.positions.len() as u32 - 1
        })
    }

    /// Expands the next position, and returns how many moves it has.
    fn expand(&mut self) -> usize {
        let (at, (places, phase)) = (self.needs.len(), self.positions[self.needs.len()]);
        let is_open = |side: Side| self.board.graph.is_open(places[side.index()].vertex);
        // From equal places the defender can copy every step, and at an open vertex it may have
        // an answer that is not known.
        let is_safe =
            |&(places, phase): &Bout| places[0] == places[1] && !matches!(phase, Phase::Answer(..));
        let may_answer = match phase {
            Phase::Attack => false,
            Phase::Answer(attacker, _) | Phase::Settle(attacker) => is_open(attacker.other()),
        };
        self.is_whole &= !Side::BOTH.into_iter().any(is_open);
        let is_lost = may_answer || is_safe(&(places, phase));
        let moves = if is_lost { Vec::new() } else { self.moves((places, phase)) };
        if is_lost || phase != Phase::Attack && moves.iter().any(is_safe) {
            self.needs.push(None);
            return moves.len();
        }
        for &position in &moves {
            let number = self.number(position);
            self.sources[number as usize].push(at as u32);
        }
        self.moves += moves.len();
        self.needs.push(Some(if phase == Phase::Attack { 1 } else { moves.len() }));
        moves.len()
    }

    /// The rank of each position from which the attacker is known to win.
    fn ranks(&self) -> Vec<Option<u32>> {
        let (mut needs, mut ranks) = (self.needs.clone(), vec![None; self.positions.len()]);
        let mut won = needs.iter().positions(|&need| need == Some(0)).collect_vec();
        let (mut rank, mut won_next) = (0, Vec::new());
        while !won.is_empty() {
            while let Some(at) = won.pop() {
                ranks[at] = Some(rank);
                for source in self.sources[at].iter().map(|&source| source as usize) {
                    let Some(need @ 1..) = &mut needs[source] else { continue };
                    *need -= 1;
                    if *need == 0 {
                        let is_attack = self.positions[source].1 == Phase::Attack;
                        if is_attack { &mut won_next } else { &mut won }.push(source);
                    }
                }
            }
            (won, rank) = (std::mem::take(&mut won_next), rank + 1);
        }
        ranks
    }

    /// The attacker always moves to the least rank, and the defender to the greatest.
    fn best_play(&mut self, ranks: &[Option<u32>]) -> Vec<Exchange> {
        let (mut rounds, mut lasting) = (Vec::<Exchange>::new(), Lasting::default());
        let mut position = self.positions[0];
        loop {
            let is_attack = position.1 == Phase::Attack;
            let ranked = self.moves(position).into_iter().filter_map(|raw| {
                let mut compact = raw;
                let held = self.compact(&mut compact);
                let rank = i64::from(ranks[*self.numbers.get(&compact)? as usize]?);
                Some((if is_attack { rank } else { -rank }, raw, compact, held))
            });
            let Some((_, (places, phase), next, held)) = ranked.min_by_key(|it| it.0) else {
                return rounds;
            };
            let lexicon = &mut *self.board.lexicon;
            let attack = match phase {
                Phase::Answer(side, action) if is_attack => Some((side, action)),
                Phase::Settle(side) if is_attack => Some((side, Action::SILENT)),
                Phase::Attack | Phase::Answer(..) | Phase::Settle(_) => None,
            };
            let attack = attack.map(|(side, action)| (side, lasting.action(lexicon, action)));
            let places = places.map(|place| lasting.place(lexicon, place));
            rounds.extend(attack.map(|(attacker, action)| Exchange { attacker, action, places }));
            if let (Some(held), Some(round)) = (held, rounds.last_mut()) {
                round.places = places;
                lasting.compact(&held);
            }
            position = next;
        }
    }
}
