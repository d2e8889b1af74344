//! From a difference in the quotient to the steps of the two sides that show it.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::action::{Action, Lexicon};
use super::answer::{Side, Turn};
use super::game::Exchange;
use super::graph::{Edge, Silence, Transitions, Vertex};
use super::place::{Board, Place};
use super::refine::Quotient;

/// One step of a side.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub from: Vertex,
    pub edge: Edge,
    /// The action in lasting slots, and the place that it leads to.
    pub action: Action,
    pub to: Place,
}

pub(super) struct Evidence {
    /// The side whose last action the other cannot match.
    pub side: Side,
    pub ways: [Vec<Hop>; 2],
    pub play: Vec<Turn>,
    /// What the other side can do in its place.
    pub instead: Vec<Action>,
    /// The step of the other side after which it could no longer do all the actions that were left,
    /// and the step with which it would have ended them.
    pub withdrawal: Option<(usize, Hop)>,
}

impl Evidence {
    /// How many visible actions the side has.
    pub fn length(&self) -> usize {
        self.ways[self.side.index()].iter().filter(|hop| hop.action != Action::SILENT).count()
    }
}

/// Finds ways through the graphs of the sides, by way of a quotient of them.
pub(super) struct Tracker<'a> {
    pub graphs: [&'a Transitions; 2],
    pub quotient: &'a Quotient,
    pub lexicon: &'a mut Lexicon,
}

const FIRST: Place = Place::first(Vertex(0));

fn end(way: &[Hop]) -> Place {
    way.last().map_or(FIRST, |hop| hop.to)
}

impl Tracker<'_> {
    /// For a sequence of visible actions that only this side has.
    pub fn sequence(&mut self, side: Side, actions: &[Action]) -> Option<Evidence> {
        let (other, (&last, before)) = (side.other(), actions.split_last()?);
        let first = self.quotient.firsts()[other.index()];
        let mut board = Board { graph: &self.quotient.graph, lexicon: self.lexicon };
        let firsts = board.closure(vec![first]);
        let places = before.iter().fold(firsts, |places, &it| board.all_after(&places, it));
        let instead = self.instead(&places, actions, last);

        // The other side goes on to where it offers the first of those.
        let longer = [before, &instead[..instead.len().min(1)]].concat();
        let mut ways =
            [self.way(side, FIRST, actions, None)?, self.way(other, FIRST, &longer, None)?];
        ways[1].pop_if(|_| !instead.is_empty());
        ways.swap(0, side.index());
        Some(Evidence { side, ways, play: Vec::new(), instead, withdrawal: None })
    }

    /// For a play that the attacker wins.
    pub fn play(&mut self, rounds: &[Exchange]) -> Option<Evidence> {
        let (mut ways, mut play) = ([Vec::new(), Vec::new()], Vec::new());
        for (nth, round) in rounds.iter().enumerate() {
            let is_last = nth + 1 == rounds.len();
            let starts = ways.each_ref().map(Vec::len);
            let actions = Vec::from_iter(Some(round.action).filter(|&it| self.counts(it)));
            for side in Side::BOTH.into_iter().filter(|&side| !is_last || side == round.attacker) {
                let (way, goal) = (&mut ways[side.index()], round.places[side.index()]);
                way.extend(self.way(side, end(way), &actions, Some(goal).filter(|_| !is_last))?);
            }
            play.push(Turn {
                side: round.attacker,
                steps: [0, 1].map(|i| starts[i]..ways[i].len()),
            });
        }
        let (side, last) = rounds.last().map(|round| (round.attacker, round.action))?;
        let (other, way) = (side.other(), &ways[side.other().index()]);
        let mut places = vec![self.quotient.place(other, end(way))];
        if self.quotient.silence == Silence::Hidden {
            places = Board { graph: &self.quotient.graph, lexicon: self.lexicon }.closure(places);
        }
        let instead = self.instead(&places, &rounds.iter().map(|it| it.action).collect_vec(), last);
        let withdrawal = self.withdrawal(other, way, last);
        Some(Evidence { side, ways, play, instead, withdrawal })
    }

    fn counts(&self, action: Action) -> bool {
        action != Action::SILENT || self.quotient.silence == Silence::Heard
    }

    /// What some places of the quotient can do, with those on the channel of `missing` first. Their
    /// new names get slots that the actions so far do not have.
    fn instead(&mut self, places: &[Place], so_far: &[Action], missing: Action) -> Vec<Action> {
        let unused = so_far.iter().map(|&action| self.lexicon.terms(action).1.len() as u32).sum();
        let mut board = Board { graph: &self.quotient.graph, lexicon: self.lexicon };
        let actions =
            places.iter().flat_map(|&place| board.actions(place, &[], unused)).collect_vec();
        let channel = |action| self.lexicon.terms(action).1.first();
        let actions = actions.into_iter().filter(|&action| self.counts(action)).sorted().dedup();
        actions.sorted_by_key(|&action| channel(action) != channel(missing)).collect()
    }

    /// Once a side cannot do the actions that are left, no later step changes that. So the step that
    /// gave them up is found by halving.
    fn withdrawal(&mut self, side: Side, way: &[Hop], last: Action) -> Option<(usize, Hop)> {
        let mut rest = |taken: usize| {
            let left = way[taken..].iter().map(|hop| hop.action).chain([last]);
            let left = left.filter(|&action| self.counts(action)).collect_vec();
            self.way(side, end(&way[..taken]), &left, None)?.pop()
        };
        let step = (0..way.len()).collect_vec().partition_point(|&it| rest(it).is_some());
        let step = step.checked_sub(1)?;
        Some((step, rest(step)?))
    }

    /// A shortest way of a side that has these actions. It ends with the last of them, or else at a
    /// place that became `goal` in the quotient.
    fn way(
        &mut self,
        side: Side,
        start: Place,
        actions: &[Action],
        goal: Option<Place>,
    ) -> Option<Vec<Hop>> {
        let quotient = self.quotient;
        let mut board = Board { graph: self.graphs[side.index()], lexicon: self.lexicon };
        // A stage is a place, and how many of the actions are done.
        let mut stages = vec![(start, 0)];
        let mut arrivals = FxHashMap::from_iter([((start, 0), None)]);
        let mut next = 0;
        let last = loop {
            let stage @ (place, done) = *stages.get(next)?;
            if done == actions.len() && goal.is_none_or(|it| it == quotient.place(side, place)) {
                break stage;
            }
            let silent = (quotient.silence == Silence::Hidden).then_some((Action::SILENT, done));
            for (action, done) in
                actions.get(done).map(|&it| (it, done + 1)).into_iter().chain(silent)
            {
                for (edge, to) in board.after(place, action) {
                    if let Entry::Vacant(arrival) = arrivals.entry((to, done)) {
                        arrival.insert(Some((stage, Hop { from: place.vertex, edge, action, to })));
                        stages.push((to, done));
                    }
                }
            }
            next += 1;
        };
        let back = std::iter::successors(arrivals[&last], |(stage, _)| arrivals[stage]);
        Some(back.map(|(_, hop)| hop).collect_vec().into_iter().rev().collect())
    }
}
