//! Renames the mobile names of a state, so that states which differ only in those mostly come out equal.
//!
//! Any renaming is sound. Hashes only choose the order in which names are numbered.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::forms::{Form, Forms, State, tidy};
use super::supply::Naming;
use crate::ids::Name;

const UNNUMBERED: u32 = u32::MAX;

pub(super) struct Renamer {
    naming: Naming,
    /// The private names that the step let out, in ascending order.
    pub leaked: Vec<Name>,
    /// The new number of each mobile name.
    numbers: Vec<u32>,
    /// How many of them the state holds.
    pub held: u32,
    /// The threads whose form it changed: from which, to which.
    pub changed: Vec<(Form, Form)>,
    /// How many threads it looked at.
    pub looked_at: usize,
    colours: [Vec<u64>; 2],
    moving: Vec<(u64, Form, u32)>,
}

impl Renamer {
    pub fn new(naming: Naming) -> Renamer {
        Renamer {
            naming,
            leaked: Vec::new(),
            numbers: Vec::new(),
            held: 0,
            changed: Vec::new(),
            looked_at: 0,
            colours: Default::default(),
            moving: Vec::new(),
        }
    }

    #[inline]
    fn flagged(&self, name: Name) -> Name {
        if self.leaked.binary_search(&name).is_ok() { self.naming.known(name) } else { name }
    }

    /// What the last state calls a name, unless it is a mobile one that no thread holds.
    pub fn rename(&self, name: Name) -> Option<Name> {
        let name = self.flagged(name);
        let Some(old) = self.naming.mobile(name) else { return Some(name) };
        let number = self.numbers.get(old).filter(|&&number| number != UNNUMBERED)?;
        Some(self.naming.renumbered(name, *number))
    }

    /// Marks the leaked names as known, and numbers the mobile ones from 0. They are under `mobiles` now.
    #[inline]
    pub fn apply(&mut self, forms: &mut Forms, state: &mut State, mobiles: usize) {
        self.numbers.clear();
        self.changed.clear();
        (self.held, self.looked_at) = (0, 0);
        if mobiles > 0 || !self.leaked.is_empty() {
            self.renumber(forms, state, mobiles);
        }
    }

    fn renumber(&mut self, forms: &mut Forms, state: &mut State, mobiles: usize) {
        let mut moving = std::mem::take(&mut self.moving);
        state.retain(|&(form, count)| {
            let moves = forms.mobiles(form) > 0
                || forms.values(form).iter().any(|&name| self.flagged(name) != name);
            moving.extend(moves.then_some((0, form, count)));
            !moves
        });
        self.looked_at = moving.len();
        self.colour(forms, &mut moving, mobiles);
        moving.sort_unstable();

        self.numbers.resize(mobiles, UNNUMBERED);
        let naming = self.naming;
        for alike in moving.chunk_by_mut(|a, b| a.0 == b.0) {
            // Threads that look alike take the order of the names that they share with earlier ones.
            let numbers = |form| {
                forms
                    .values(form)
                    .iter()
                    .filter_map(|&name| Some(self.numbers[naming.mobile(name)?]))
            };
            alike.sort_unstable_by(|a, b| numbers(a.1).cmp(numbers(b.1)));
            for &mut (_, form, count) in alike {
                let renamed = forms.renamed(form, |name| {
                    if let Some(old) =
                        naming.mobile(name).filter(|&old| self.numbers[old] == UNNUMBERED)
                    {
                        self.numbers[old] = self.held;
                        self.held += 1;
                    }
                    self.rename(name).unwrap_or(name)
                });
                self.changed.extend((renamed != form).then_some((form, renamed)));
                state.push((renamed, count));
            }
        }
        tidy(state);
        moving.clear();
        self.moving = moving;
    }

    /// Gives each thread a hash of its code and of how its names are used, which no renaming changes.
    fn colour(&mut self, forms: &Forms, threads: &mut [(u64, Form, u32)], mobiles: usize) {
        let [mut colours, mut next] = std::mem::take(&mut self.colours);
        colours.clear();
        colours.resize(mobiles, 0);
        for _ in 0..3 {
            next.clear();
            next.resize(mobiles, 0u64);
            for (colour, form, count) in threads.iter_mut() {
                let values = forms.values(*form);
                let start = FxBuildHasher.hash_one((forms.node(*form), *count));
                *colour =
                    values.iter().map(|&name| self.flagged(name)).fold(start, |hash, name| {
                        FxBuildHasher.hash_one(match self.naming.mobile(name) {
                            Some(old) => (hash, self.naming.renumbered(name, 0), colours[old]),
                            None => (hash, name, 0),
                        })
                    });
                for (place, &name) in (1..).zip(values) {
                    if let Some(old) = self.naming.mobile(name) {
                        let mixed = (*colour ^ place).wrapping_mul(*colour >> 32 | 1);
                        next[old] = next[old].wrapping_add(mixed ^ mixed >> 29);
                    }
                }
            }
            std::mem::swap(&mut colours, &mut next);
        }
        self.colours = [colours, next];
    }
}
