//! What the threads of one state can ever do, and who can do each thing.

use itertools::{EitherOrBoth, Itertools};

use super::explorer::Explorer;
use super::forms::{Form, State};
use crate::future::TooLarge;
use crate::future::outlook::{AbilityId, KeyId, Outlook, OutlookId, Outlooks};

/// A thread of the state, with one of its abilities.
#[derive(Clone, Copy, Debug)]
pub(super) struct Holder {
    pub form: Form,
    pub ability: AbilityId,
}

pub(super) struct Census {
    pub table: Outlooks,
    /// For each form that has been in a state.
    outlooks: Vec<Option<OutlookId>>,
    /// The forms of the state. Only the difference from the one before is changed.
    forms: Vec<Form>,
    /// For each key.
    holders: Vec<Vec<Holder>>,
    /// For each ability, its place among the holders of its key.
    places: Vec<u32>,
    /// How many of the threads have offers that are not listed.
    truncated: usize,
    /// How many abilities it has moved since this was last reset.
    pub work: usize,
}

impl Census {
    pub fn new(table: Outlooks) -> Census {
        Census {
            table,
            outlooks: Vec::new(),
            forms: Vec::new(),
            holders: Vec::new(),
            places: Vec::new(),
            truncated: 0,
            work: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.table.bytes()
            + size_of_val(&self.outlooks[..])
            + size_of_val(&self.places[..])
            + 2 * size_of_val(&self.holders[..])
    }

    /// Goes over to a state. After a failure the census is of no more use.
    pub fn load(&mut self, explorer: &mut Explorer, state: &State) -> Result<(), TooLarge> {
        let mut old = std::mem::take(&mut self.forms);
        let new = state.iter().map(|&(form, _)| form);
        for change in old.drain(..).merge_join_by(new.clone(), Form::cmp) {
            match change {
                EitherOrBoth::Both(..) => {}
                EitherOrBoth::Left(form) => self.remove(form),
                EitherOrBoth::Right(form) => self.insert(explorer, form)?,
            }
        }
        old.extend(new);
        self.forms = old;
        Ok(())
    }

    fn insert(&mut self, explorer: &mut Explorer, form: Form) -> Result<(), TooLarge> {
        self.outlooks.resize(self.outlooks.len().max(form.index() + 1), None);
        if self.outlooks[form.index()].is_none() {
            let thread = explorer.thread(form).map_err(|_| TooLarge)?;
            let id = self.table.add(&explorer.engine, thread, explorer.is_public())?;
            self.outlooks[form.index()] = Some(id);
            self.holders.resize_with(self.table.key_count(), Vec::new);
            self.places.extend(self.table.outlook(id).abilities().map(|_| 0));
        }
        self.truncated += usize::from(self.outlook(form).truncated);
        for ability in self.outlook(form).abilities() {
            let holders = &mut self.holders[self.table.ability(ability).key.index()];
            self.places[ability.index()] = holders.len() as u32;
            holders.push(Holder { form, ability });
            self.work += 1;
        }
        Ok(())
    }

    fn remove(&mut self, form: Form) {
        self.truncated -= usize::from(self.outlook(form).truncated);
        for ability in self.outlook(form).abilities() {
            let holders = &mut self.holders[self.table.ability(ability).key.index()];
            let place = self.places[ability.index()];
            holders.swap_remove(place as usize);
            if let Some(moved) = holders.get(place as usize) {
                self.places[moved.ability.index()] = place;
            }
        }
    }

    /// Of a form in the state.
    #[inline]
    pub fn outlook_id(&self, form: Form) -> OutlookId {
        debug_assert!(self.outlooks[form.index()].is_some());
        self.outlooks[form.index()].unwrap_or(OutlookId(0))
    }

    #[inline]
    pub fn outlook(&self, form: Form) -> &Outlook {
        self.table.outlook(self.outlook_id(form))
    }

    #[inline]
    pub fn holders(&self, key: KeyId) -> &[Holder] {
        &self.holders[key.index()]
    }

    /// One more than the highest form that has been in a state.
    pub fn form_count(&self) -> usize {
        self.outlooks.len()
    }

    /// Whether every offer of every thread is listed.
    pub fn is_complete(&self) -> bool {
        self.truncated == 0
    }
}
