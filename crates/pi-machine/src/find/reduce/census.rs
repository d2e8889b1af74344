//! Which threads of one state can ever do each thing.

use itertools::{EitherOrBoth, Itertools};

use crate::find::state::{Foresight, Form, State};
use crate::future::outlook::{AbilityId, KeyId, Outlook, Outlooks};

/// A thread of the state, with one of its abilities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Holder {
    pub form: Form,
    pub ability: AbilityId,
}

/// The threads of one state, by what they can do.
pub(super) struct Census<'a> {
    pub table: &'a Outlooks,
    pub foresight: &'a Foresight,
    holders: &'a [Vec<Holder>],
}

impl Census<'_> {
    #[inline]
    pub fn outlook(&self, form: Form) -> &Outlook {
        self.table.outlook(self.foresight.of(form))
    }

    /// The threads that offer an act on a name, or may come to, in ascending order.
    #[inline]
    pub fn holders(&self, key: KeyId) -> &[Holder] {
        &self.holders[key.index()]
    }
}

/// What a census is read from. From one state to the next, only the difference is changed.
#[derive(Default)]
pub(super) struct Roll {
    forms: Vec<Form>,
    /// For each key.
    holders: Vec<Vec<Holder>>,
}

impl Roll {
    /// Goes over to a state whose threads all have outlooks.
    pub fn census<'a>(&'a mut self, foresight: &'a Foresight, state: &State) -> Option<Census<'a>> {
        let table = foresight.table.as_ref()?;
        self.holders.resize_with(table.key_count(), Vec::new);
        let forms = state.iter().map(|&(form, _)| form);
        for change in self.forms.drain(..).merge_join_by(forms.clone(), Form::cmp) {
            let (EitherOrBoth::Left(form) | EitherOrBoth::Right(form)) = change else { continue };
            for ability in table.outlook(foresight.of(form)).abilities() {
                let holders = &mut self.holders[table.ability(ability).key.index()];
                // A thread that has gone is on the list, and one that has come is not.
                match holders.binary_search(&Holder { form, ability }) {
                    Ok(place) => drop(holders.remove(place)),
                    Err(place) => holders.insert(place, Holder { form, ability }),
                }
            }
        }
        self.forms.extend(forms);
        Some(Census { table, foresight, holders: &self.holders })
    }
}
