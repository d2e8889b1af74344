//! What each form can ever do, as [`crate::future`] works it out.

use super::{Access, Form, Space, State};
use crate::find::budget::Halt;
use crate::future::outlook::{OutlookId, Outlooks, can_block};
use crate::future::servers::ServerInputs;

#[derive(Default)]
pub(crate) struct Foresight {
    /// Made when it is first needed.
    pub table: Option<Outlooks>,
    /// For each form that was asked about, its outlook if it has one.
    outlooks: Vec<Option<Option<OutlookId>>>,
    /// The analysis has given up, so no more forms get an outlook.
    is_too_large: bool,
    /// The inputs at which a server may wait for ever, once they are needed.
    servers: Option<ServerInputs>,
}

impl Foresight {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.outlooks[..]) + self.table.as_ref().map_or(0, |table| 2 * table.bytes())
    }

    /// The outlook of a form in a state that [`Access::foresee`] accepted.
    #[inline]
    pub fn of(&self, form: Form) -> OutlookId {
        self.outlooks[form.index()].flatten().unwrap_or(OutlookId(0))
    }

    /// One more than the highest form that was asked about.
    pub fn form_count(&self) -> usize {
        self.outlooks.len()
    }
}

impl Access<'_> {
    /// Works out the outlooks of a state's threads, and returns whether they all have one.
    pub fn foresee(&mut self, state: &State) -> Result<bool, Halt> {
        for &(form, _) in state {
            let outlook = match self.foresight.outlooks.get(form.index()) {
                Some(&Some(known)) => known,
                _ => self.sole()?.learn_outlook(form)?,
            };
            if outlook.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Space {
    /// Whether a thread waits, and is neither idle nor a server.
    pub fn can_block(&mut self, form: Form) -> Result<bool, Halt> {
        let Some(_) = self.forms.node(form) else { return Ok(false) };
        let thread = self.load(form, 0)?;
        let servers = self.foresight.servers.get_or_insert_with(|| ServerInputs::new(&self.code));
        Ok(can_block(&self.engine, servers, thread))
    }

    fn learn_outlook(&mut self, form: Form) -> Result<Option<OutlookId>, Halt> {
        // An outlook takes a name to be public in every state or in none, which a note belies.
        let thread = self.forms.node(form).map(|_| self.load(form, 0)).transpose()?;
        let is_public = self.is_public();
        let Foresight { table, outlooks, is_too_large, .. } = &mut self.foresight;
        if table.is_none() {
            *table = Some(Outlooks::new(&self.code, self.world));
        }
        let table = table.as_mut().filter(|_| !*is_too_large);
        let outlook = table
            .zip(thread)
            .and_then(|(table, thread)| table.add(&self.engine, thread, is_public).ok());
        *is_too_large |= outlook.is_none() && thread.is_some();
        outlooks.resize(outlooks.len().max(form.index() + 1), None);
        outlooks[form.index()] = Some(outlook);
        Ok(outlook)
    }
}
