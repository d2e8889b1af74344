//! Takes the path that a search found again, on a machine that records it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::explorer::{Edge, Explorer};
use super::forms::Form;
use super::store::{StateId, Store};
use crate::error::Error;
use crate::exec::code::Code;
use crate::exec::engine::{Choice, Engine, Sides};
use crate::exec::pool::{Handle, Redex};
use crate::ids::Name;
use crate::machine::Machine;
use crate::record::run::Run;

struct Follower {
    machine: Machine,
    /// From the fresh names of the current state to the machine's.
    names: FxHashMap<Name, Name>,
}

/// The run to `goal`, and then through its output on the watched channel if `emits`.
pub(super) fn retrace(
    code: &Arc<Code>,
    explorer: &mut Explorer,
    store: &Store,
    goal: StateId,
    emits: bool,
) -> Result<Run, Error> {
    // With the search's table of ports, the machine numbers them as the search does.
    let mut engine = Engine::new(code);
    engine.ports = explorer.engine.ports.clone();
    let machine =
        Machine::start(engine, Arc::clone(code), explorer.world, explorer.supply.watch.clone(), 0)?;
    let mut follower = Follower { machine, names: FxHashMap::default() };
    explorer.start().map_err(|fault| fault.at(None))?;
    follower.rename(explorer);

    let mut path: Vec<_> = std::iter::successors(Some(goal), |&id| store.parent(id)).collect();
    let (mut from, mut to) = (Vec::new(), Vec::new());
    while let Some(id) = path.pop() {
        store.read(id, &mut from);
        match path.last() {
            Some(&next) => store.read(next, &mut to),
            None if emits => {}
            None => break,
        }
        let mut taken = Err(Error::NoSuchMove);
        let expansion = explorer.expand(&from, |explorer, edge| {
            let wanted = if path.is_empty() { edge.emits } else { explorer.next == to };
            if wanted {
                taken = follower.take(explorer, edge);
            }
            Ok(wanted)
        });
        expansion.map_err(|_| Error::NoSuchMove).and(taken)?;
    }
    follower.machine.finish()
}

impl Follower {
    fn name(&self, name: Name) -> Name {
        self.names.get(&name).copied().unwrap_or(name)
    }

    /// A thread of the machine that has the form.
    fn thread(
        &self,
        explorer: &Explorer,
        form: Form,
        taken: Option<Handle>,
    ) -> Result<Handle, Error> {
        let Machine { pool, run: Run { engine, .. }, .. } = &self.machine;
        let found = pool.threads().find(|&(handle, thread)| {
            let agrees = |(var, name)| engine.frames.var(thread.frame, var) == self.name(name);
            Some(handle) != taken
                && thread.node == explorer.forms.node(form)
                && explorer.forms.bindings(form).all(agrees)
        });
        found.map(|(handle, _)| handle).ok_or(Error::NoSuchMove)
    }

    fn take(&mut self, explorer: &Explorer, edge: &Edge) -> Result<(), Error> {
        let sender = edge.forms.sender.map(|form| self.thread(explorer, form, None)).transpose()?;
        let receiver = match edge.redex.inner() {
            Some(_) => sender,
            None => {
                edge.forms.receiver.map(|form| self.thread(explorer, form, sender)).transpose()?
            }
        };
        let sides = Sides { sender, receiver }.zip(edge.redex.sides.map(|(_, port)| port));
        let sent = edge.sent.iter().map(|&choice| match choice {
            Choice::Known(name) => Choice::Known(self.name(name)),
            fresh => fresh,
        });
        let sent: Vec<_> = sent.collect();
        self.machine.fire(Redex { sides, ..edge.redex }, &sent)?;
        self.rename(explorer);
        Ok(())
    }

    /// Pairs the names that both sides have just made, and goes over to those of the next state.
    fn rename(&mut self, explorer: &Explorer) {
        let made = &explorer.supply.made;
        let first = (self.machine.run.log.names.len() - made.len()) as u32;
        let all = self.names.drain().chain(made.iter().copied().zip((first..).map(Name)));
        let renamed: Vec<_> =
            all.filter_map(|(name, real)| Some((explorer.renamer.rename(name)?, real))).collect();
        self.names.extend(renamed);
    }
}
