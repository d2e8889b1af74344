//! Takes the path that a search found again, on a machine that records it.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::explorer::{Edge, Explorer, Step};
use super::forms::{Form, State};
use super::store::{StateId, Store};
use crate::error::Error;
use crate::exec::code::Code;
use crate::exec::engine::{Closure, Engine, Sides, ToSend};
use crate::exec::pool::{Handle, Redex};
use crate::ids::Name;
use crate::machine::Machine;
use crate::record::run::{Demand, Run};

struct Follower {
    machine: Machine,
    /// From the fresh names of the current state to the machine's.
    names: FxHashMap<Name, Name>,
}

/// The states on the way to what a search sought, from the first.
pub(super) struct Path {
    pub states: Vec<State>,
    pub end: End,
}

pub(super) enum End {
    Stuck,
    /// The last state has a step that is the output.
    Output,
    /// The threads of these forms are blocked for good.
    Blocked(Vec<Form>),
}

/// What a search has come to after a little more work.
pub(super) enum Advance {
    Going,
    Found(Path),
    /// It has no more states.
    Exhausted,
}

impl Path {
    /// From states in the opposite order.
    pub fn back(store: &Store, lineage: impl Iterator<Item = StateId>, end: End) -> Path {
        let mut states: Vec<_> = lineage.map(|id| store.get(id)).collect();
        states.reverse();
        Path { states, end }
    }

    pub fn retrace(&self, code: &Arc<Code>, explorer: &mut Explorer) -> Result<Run, Error> {
        // With the search's table of ports, the machine numbers them as the search does.
        let mut engine = Engine::new(code);
        engine.ports = explorer.engine.ports.clone();
        let watch = explorer.supply.watch.clone();
        let machine = Machine::start(engine, Arc::clone(code), explorer.world, watch, 0)?;
        let mut follower = Follower { machine, names: FxHashMap::default() };
        explorer.start().map_err(|fault| fault.at(None))?;
        follower.rename(explorer);

        for (from, to) in self.states.iter().tuple_windows() {
            follower.follow(explorer, from, |next, edge| !edge.emits && next == to)?;
        }
        let mut blocked = Vec::new();
        match (&self.end, self.states.last()) {
            (End::Output, Some(last)) => follower.follow(explorer, last, |_, edge| edge.emits)?,
            (End::Blocked(forms), _) => {
                let threads = forms.iter().flat_map(|&form| follower.threads(explorer, form));
                blocked.extend(threads.map(|(_, thread)| follower.machine.run.engine.site(thread)));
            }
            _ => {}
        }
        let mut run = follower.machine.finish()?;
        if !blocked.is_empty() {
            run.sought = Some(Demand { blocked, ..Demand::default() });
        }
        Ok(run)
    }
}

impl Follower {
    fn name(&self, name: Name) -> Name {
        self.names.get(&name).copied().unwrap_or(name)
    }

    /// The threads of the machine that have a form.
    fn threads(&self, explorer: &Explorer, form: Form) -> impl Iterator<Item = (Handle, Closure)> {
        let (pool, engine) = (&self.machine.pool, &self.machine.run.engine);
        pool.threads().filter(move |&(_, thread)| {
            let agrees = |(var, name)| engine.frames.var(thread.frame, var) == self.name(name);
            thread.node == explorer.forms.node(form) && explorer.forms.bindings(form).all(agrees)
        })
    }

    /// Takes the first step of a state that is wanted, given its successor.
    fn follow(
        &mut self,
        explorer: &mut Explorer,
        from: &State,
        is_wanted: impl Fn(&State, &Edge) -> bool,
    ) -> Result<(), Error> {
        let (mut steps, mut taken) = (Vec::new(), None);
        explorer.list(from, &mut steps).map_err(|_| Error::NoSuchMove)?;
        for step in steps {
            // A step that the search left out may be over a limit.
            let _ = explorer.take(from, &[step], |explorer, edge| {
                taken = is_wanted(&explorer.next, edge).then(|| self.take(explorer, edge));
                Ok(taken.is_some())
            });
            if let Some(result) = taken {
                return result;
            }
        }
        Err(Error::NoSuchMove)
    }

    fn take(&mut self, explorer: &Explorer, edge: &Edge) -> Result<(), Error> {
        let Step { redex, forms } = edge.step;
        let thread = |form, taken| {
            let mut handles = self.threads(explorer, form).map(|(handle, _)| handle);
            handles.find(|&handle| Some(handle) != taken).ok_or(Error::NoSuchMove)
        };
        let sender = forms.sender.map(|form| thread(form, None)).transpose()?;
        let receiver = match redex.inner() {
            Some(_) => sender,
            None => forms.receiver.map(|form| thread(form, sender)).transpose()?,
        };
        let sides = Sides { sender, receiver }.zip(redex.sides.map(|(_, port)| port));
        let sent = edge.sent.iter().map(|&choice| match choice {
            ToSend::Known(name) => ToSend::Known(self.name(name)),
            fresh => fresh,
        });
        let sent: Vec<_> = sent.collect();
        self.machine.fire(Redex { sides, ..redex }, &sent)?;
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
