//! The state that an effect leads to, written so that states which differ only in the numbers of
//! their mobile names, or in untouched copies of a replication, mostly come out equal.
//!
//! Any renumbering is sound. Hashes only choose the order in which names are numbered, so a poor
//! one can keep two equal states apart, but cannot merge two that differ.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{Access, EffectId, Form, Space, State};
use crate::find::answer::Limit;
use crate::find::budget::{Halt, MAX_GROWTH};
use crate::ids::Name;

const UNNUMBERED: u32 = u32::MAX;
/// How far the colour of a name looks: to the threads that hold it, their names, and so on.
const ROUNDS: usize = 3;

/// A part of a successor, before any renaming.
pub(crate) enum Segment {
    /// The parent's threads from one place up to another.
    Kept(usize, usize),
    Changed((Form, u32)),
}

/// Visits what some changes make of a state, in ascending order of form.
#[inline(always)]
pub(crate) fn segments(state: &State, changes: &[(Form, i32)], mut visit: impl FnMut(Segment)) {
    let mut place = 0;
    for &(form, more) in changes {
        let first = place;
        while place < state.len() && state[place].0 < form {
            place += 1;
        }
        if first < place {
            visit(Segment::Kept(first, place));
        }
        let before =
            state.get(place).filter(|thread| thread.0 == form).map_or(0, |thread| thread.1);
        place += usize::from(before > 0);
        if let count @ 1.. = before.saturating_add_signed(more) {
            visit(Segment::Changed((form, count)));
        }
    }
    if place < state.len() {
        visit(Segment::Kept(place, state.len()));
    }
}

impl Space {
    /// The changes of an effect, if they are all that there is to a successor. They are in a model
    /// that has made no name since its start, and has no replication.
    #[inline]
    pub fn plain_changes(&self, id: EffectId) -> Option<&[(Form, i32)]> {
        let (effect, forms) = (self.effect(id), &self.forms);
        let is_plain = !(forms.has_mobiles || forms.has_notes || self.replicates);
        (is_plain && effect.leaked.is_empty()).then_some(&effect.changes)
    }
}

/// Keeps its buffers from one step to the next.
#[derive(Default)]
pub(crate) struct Successor {
    pub state: State,
    /// The threads whose form the renaming changed: from which, to which.
    pub renamed: Vec<(Form, Form)>,
    /// The threads that had to be looked at for that.
    pub moving: Vec<Moving>,
    /// The new number of each mobile name.
    numbers: Vec<u32>,
    colours: [Vec<u64>; 2],
    scratch: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moving {
    colour: u64,
    /// With the names that the step let out marked as known, and before that.
    form: Form,
    before: Form,
    count: u32,
}

impl Successor {
    /// Puts in `state` what an effect makes of a state.
    pub fn make(&mut self, space: &mut Access, from: &State, id: EffectId) -> Result<(), Halt> {
        let effect = space.effect(id);
        self.state.clear();
        segments(from, &effect.changes, |segment| match segment {
            Segment::Kept(first, end) => self.state.extend_from_slice(&from[first..end]),
            Segment::Changed(thread) => self.state.push(thread),
        });
        if space.forms.has_notes {
            self.tidy_notes(space);
        }
        self.renamed.clear();
        self.moving.clear();
        self.numbers.clear();
        if space.forms.has_mobiles || !effect.leaked.is_empty() {
            self.pick_moving(space, &effect.leaked.clone())?;
            self.colour(space);
            self.renumber(space)?;
        }
        if space.replicates { self.absorb(space) } else { Ok(()) }
    }

    /// What the new state calls a plain name of the old one or of the effect, unless no thread holds it.
    pub fn rename(&self, space: &Space, id: EffectId, name: Name) -> Option<Name> {
        let naming = space.supply.naming;
        let name = if space.effect(id).leaked.contains(&name) { naming.known(name) } else { name };
        let Some(old) = naming.mobile(name) else { return Some(name) };
        let number = self.numbers.get(old as usize).filter(|&&number| number != UNNUMBERED)?;
        Some(naming.renumbered(name, |_| *number))
    }

    /// Gives a mobile name a number in the new state, even if no thread holds it.
    pub fn keep(&mut self, space: &Space, name: Name) {
        let Some(old) = space.supply.naming.mobile(name).map(|old| old as usize) else { return };
        self.numbers.resize(self.numbers.len().max(old + 1), UNNUMBERED);
        if self.numbers[old] == UNNUMBERED {
            self.numbers[old] =
                2 * self.numbers.iter().filter(|&&it| it != UNNUMBERED).count() as u32;
        }
    }

    /// One note of a name is enough. None is needed once no thread holds the name's mobile root,
    /// since a new name from the environment then does as well.
    fn tidy_notes(&mut self, space: &Space) {
        let (forms, state) = (&space.forms, &mut self.state);
        let threads = state.iter().filter(|&&(form, _)| forms.node(form).is_some());
        let held = threads.flat_map(|&(form, _)| forms.mobiles(form)).collect_vec();
        for (form, count) in state.iter_mut().filter(|(form, _)| forms.node(*form).is_none()) {
            *count = u32::from(forms.mobiles(*form).iter().all(|root| held.contains(&root)));
        }
        state.retain(|&(_, count)| count > 0);
    }

    /// Takes the threads that hold a mobile or a leaked name out of the state.
    fn pick_moving(&mut self, space: &mut Access, leaked: &[Name]) -> Result<(), Halt> {
        let mut names = 0;
        for (before, count) in &mut self.state {
            let form =
                if leaked.is_empty() { *before } else { space.after_leak(*before, leaked)? };
            let highest = space.forms.mobiles(form).iter().max();
            if highest.is_some() || form != *before {
                names = highest.map_or(names, |&highest| names.max(highest as usize + 1));
                let count = std::mem::take(count);
                self.moving.push(Moving { colour: 0, form, before: *before, count });
            }
        }
        self.state.retain(|&(_, count)| count > 0);
        self.numbers.resize(names, UNNUMBERED);
        Ok(())
    }

    /// Gives each thread a hash of its silhouette and of how its names are used, which no renaming changes.
    fn colour(&mut self, space: &Space) {
        let [colours, next] = &mut self.colours;
        colours.clear();
        colours.resize(self.numbers.len(), 0);
        for _ in 0..ROUNDS {
            next.clear();
            next.resize(colours.len(), 0u64);
            for Moving { colour, form, count, .. } in &mut self.moving {
                let names = space.forms.mobiles(*form).iter().map(|&number| number as usize);
                let start = FxBuildHasher.hash_one((space.forms.silhouette(*form), *count));
                let mix = |hash, name: usize| FxBuildHasher.hash_one((hash, colours[name]));
                *colour = names.clone().fold(start, mix);
                for (place, name) in (1..).zip(names) {
                    let mixed = (*colour ^ place).wrapping_mul(*colour >> 32 | 1);
                    next[name] = next[name].wrapping_add(mixed ^ mixed >> 29);
                }
            }
            std::mem::swap(colours, next);
        }
    }

    /// Numbers the names in the order of their threads' colours, and puts the threads back.
    fn renumber(&mut self, space: &mut Access) -> Result<(), Halt> {
        let Successor { state, renamed, moving, numbers, scratch, .. } = self;
        let mut held = 0;
        moving.sort_unstable();
        for alike in moving.chunk_by_mut(|a, b| a.colour == b.colour) {
            // Threads that look alike take the order of the names that they share with earlier ones.
            let shared = |form| space.forms.mobiles(form).iter().map(|&old| numbers[old as usize]);
            alike.sort_by(|a, b| shared(a.form).cmp(shared(b.form)));
            for thread in alike {
                scratch.clear();
                for &old in space.forms.mobiles(thread.form) {
                    if numbers[old as usize] == UNNUMBERED {
                        numbers[old as usize] = 2 * held;
                        held += 1;
                    }
                    scratch.push(numbers[old as usize]);
                }
                let form = space.renumbered(thread.form, scratch)?;
                renamed.extend((form != thread.before).then_some((thread.before, form)));
                state.push((form, thread.count));
            }
        }
        state.sort_unstable();
        let is_bounded = held as usize <= MAX_GROWTH + 2 * space.effects.most_made;
        if is_bounded { Ok(()) } else { Err(Limit::Growth.into()) }
    }

    /// `!P | !P` is `!P`, and `P | P | !P` is `P | !P`. One copy stays: it is what makes a state stuck.
    fn absorb(&mut self, space: &mut Access) -> Result<(), Halt> {
        let state = &mut self.state;
        for place in 0..state.len() {
            let form = state[place].0;
            if !space.is_replication(form) {
                continue;
            }
            state[place].1 = 1;
            space.need_menu(form)?;
            let copy = space.menu(form).map_or(&[][..], |menu| &menu.copy);
            let find =
                |state: &State, form| state.binary_search_by_key(&form, |entry| entry.0).ok();
            let copies = copy.iter().map(|&(member, count)| match find(state, member) {
                None => 0,
                Some(_) if space.is_replication(member) => u32::MAX,
                Some(place) => state[place].1 / count,
            });
            let Some(copies @ 2..) = copies.min() else { continue };
            for &(member, count) in copy {
                if let Some(place) = find(state, member).filter(|_| !space.is_replication(member)) {
                    state[place].1 -= (copies - 1) * count;
                }
            }
        }
        Ok(())
    }
}
