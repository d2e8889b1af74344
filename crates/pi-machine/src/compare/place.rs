//! How names are matched between the sides.
//!
//! Each side numbers the known names that it holds by itself: those are its **registers**. Between
//! the sides a name has one number, its **slot**. A **place** is a vertex and the slot of each of
//! its registers.
//!
//! One side may forget a name that the other still holds. To the first that name is then a
//! **stranger**, and as good as new. So an edge that receives a new name stands for receiving each
//! stranger too. An edge that lets out a new name stands for nothing else.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::action::{Action, Base, Lexicon, List, Polarity, Term};
use super::graph::{Edge, Transitions, Vertex};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub vertex: Vertex,
    pub slots: List,
}

impl Place {
    /// A first state, in which only words are known.
    pub const fn first(vertex: Vertex) -> Place {
        Place { vertex, slots: List::EMPTY }
    }
}

/// A graph, as it is walked by places and by actions in slots.
pub(super) struct Board<'a> {
    pub graph: &'a Transitions,
    pub lexicon: &'a mut Lexicon,
}

impl Board<'_> {
    /// The slots that some places hold, in ascending order.
    pub fn held(&self, places: impl IntoIterator<Item = Place>) -> Vec<u32> {
        let lists = places.into_iter().map(|place| place.slots).dedup();
        lists
            .flat_map(|list| self.lexicon.numbers(list))
            .copied()
            .sorted_unstable()
            .dedup()
            .collect()
    }

    /// Numbers the slots from 0 again, so that there are finitely many positions. Returns the
    /// slots that they had.
    pub fn compact(&mut self, places: &mut [Place]) -> Vec<u32> {
        let held = self.held(places.iter().copied());
        if held.last().is_some_and(|&last| last as usize >= held.len()) {
            for place in places {
                let slots = self.lexicon.numbers(place.slots).iter();
                let slots = slots.map(|slot| held.partition_point(|it| it < slot) as u32);
                place.slots = self.lexicon.list(&slots.collect_vec());
            }
        }
        held
    }

    /// What can be done at a place, if the environment knows the names in the slots `known`.
    /// New names get the slots after those, and none below `unused`.
    pub fn actions(&mut self, place: Place, known: &[u32], unused: u32) -> Vec<Action> {
        let (mut actions, next) = (Vec::new(), known.last().map_or(0, |last| last + 1).max(unused));
        for action in self.graph.edges(place.vertex).iter().map(|edge| edge.action).dedup() {
            if self.lexicon.is_spelled(action) {
                actions.push(action);
                continue;
            }
            let slots = self.lexicon.numbers(place.slots).to_vec();
            let ((kind, _), terms) = self.lexicon.terms(action);
            let new = terms.iter().filter(|term| matches!(term.base, Base::New(_)));
            let strangers =
                known.iter().filter(|slot| kind == Polarity::Input && !slots.contains(slot));
            let count = new.map(|term| term.base).unique().count();
            for reading in readings(count, &strangers.copied().collect_vec(), next) {
                actions.push(self.lexicon.rebased(action, |base| match base {
                    Base::Old(register) => Base::Old(slots[register as usize]),
                    Base::New(nth) => reading[nth as usize],
                    Base::Word(_) | Base::Any => base,
                }));
            }
        }
        actions
    }

    /// The edges by which a place does an action, each with the place that it leads to.
    pub fn after(&mut self, place: Place, action: Action) -> Vec<(Edge, Place)> {
        let Some((own, slots)) = self.in_registers(place, action) else { return Vec::new() };
        let follow = |&edge: &Edge| {
            let forgets = self.lexicon.numbers(edge.forgets);
            let kept = (0..).zip(&slots).filter(|(register, _)| !forgets.contains(register));
            let kept = kept.map(|(_, &slot)| slot).collect_vec();
            let slots = if kept.is_empty() { List::EMPTY } else { self.lexicon.list(&kept) };
            (edge, Place { vertex: edge.to, slots })
        };
        self.graph.edges_by(place.vertex, own).iter().map(follow).collect()
    }

    /// An action as the edges of a place would have it, and the slots of the registers and then of
    /// the names that are new there. None if it takes a stranger to do it.
    fn in_registers(&mut self, place: Place, action: Action) -> Option<(Action, Vec<u32>)> {
        let mut slots = self.lexicon.numbers(place.slots).to_vec();
        if self.lexicon.is_spelled(action) {
            return Some((action, slots));
        }
        let (registers, (head, terms)) = (slots.len(), self.lexicon.terms(action));
        let own = |(nth, &term): (usize, &Term)| {
            let (Base::Old(slot) | Base::New(slot)) = term.base else { return Some(term) };
            let is_received = head.0 == Polarity::Input && nth > 0;
            if !slots.contains(&slot) && (is_received || term.base == Base::New(slot)) {
                slots.push(slot);
            }
            let register = slots.iter().position(|&it| it == slot)?;
            let new = register.checked_sub(registers).map(|nth| Base::New(nth as u32));
            Some(Term { base: new.unwrap_or(Base::Old(register as u32)), ..term })
        };
        let terms: Vec<_> = terms.iter().enumerate().map(own).collect::<Option<_>>()?;
        Some((self.lexicon.action(head, &terms), slots))
    }

    /// These places, and all that silent steps lead to.
    pub fn closure(&mut self, mut places: Vec<Place>) -> Vec<Place> {
        let (mut seen, mut done) = (FxHashSet::default(), 0);
        places.retain(|&place| seen.insert(place));
        while let Some(&place) = places.get(done) {
            let later = self.after(place, Action::SILENT).into_iter().map(|(_, to)| to);
            places.extend(later.filter(|&place| seen.insert(place)));
            done += 1;
        }
        places
    }

    /// Where some places can be after an action and any silent steps.
    pub fn all_after(&mut self, places: &[Place], action: Action) -> Vec<Place> {
        let after = places.iter().flat_map(|&place| self.after(place, action));
        let after = after.map(|(_, to)| to).collect();
        self.closure(after)
    }
}

/// Each way to read so many different new names as strangers or as new, with the newest way first.
fn readings(count: usize, strangers: &[u32], next: u32) -> Vec<Vec<Base>> {
    let longer = |reading: Vec<Base>| {
        let made = reading.iter().filter(|base| matches!(base, Base::New(_))).count() as u32;
        let old = strangers.iter().map(|&slot| Base::Old(slot)).filter(|it| !reading.contains(it));
        let bases = [Base::New(next + made)].into_iter().chain(old);
        bases.map(|base| [&reading[..], &[base]].concat()).collect_vec()
    };
    (0..count).fold(vec![Vec::new()], |readings, _| readings.into_iter().flat_map(longer).collect())
}

/// Undoes [`Board::compact`] along one way through the positions, so that each name has one
/// **lasting** slot from start to end.
#[derive(Default)]
pub(super) struct Lasting {
    /// For each slot of the position in hand.
    slots: Vec<u32>,
    made: u32,
}

impl Lasting {
    pub fn action(&mut self, lexicon: &mut Lexicon, action: Action) -> Action {
        let mut new = Vec::new();
        lexicon.rebased(action, |base| match base {
            Base::Old(slot) => Base::Old(self.slots[slot as usize]),
            Base::New(slot) => {
                if !new.contains(&slot) {
                    new.push(slot);
                    self.slots.resize(self.slots.len().max(slot as usize + 1), 0);
                    self.slots[slot as usize] = self.made;
                    self.made += 1;
                }
                Base::New(self.slots[slot as usize])
            }
            Base::Word(_) | Base::Any => base,
        })
    }

    pub fn place(&self, lexicon: &mut Lexicon, place: Place) -> Place {
        let slots = self.of(lexicon.numbers(place.slots));
        Place { slots: lexicon.list(&slots), ..place }
    }

    /// Goes over to a compact position, which had these slots.
    pub fn compact(&mut self, held: &[u32]) {
        self.slots = self.of(held);
    }

    fn of(&self, slots: &[u32]) -> Vec<u32> {
        slots.iter().map(|&slot| self.slots[slot as usize]).collect()
    }
}
