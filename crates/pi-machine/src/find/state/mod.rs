//! What a state is, and which steps lead from it. This part knows nothing of goals or of the order
//! in which states are visited.
//!
//! | Word | Is | In |
//! | --- | --- | --- |
//! | mobile name | a fresh name that is numbered again in every state | `names` |
//! | form | a thread without its history: a place in the code, and the values that it still needs | `forms` |
//! | note | a form that is no thread, and says that the environment was sent some name | `forms` |
//! | state | how many threads there are of each form | `forms` |
//! | menu | what a thread of one form offers | `menus` |
//! | effect | the threads that a step ends and those that it starts | `effects` |
//! | successor | the state after an effect, with its mobile names numbered afresh | `successor` |
//!
//! A step depends only on the forms of its one or two threads. So the machine's engine takes each
//! step once, and the [`Space`] remembers the effect for every other state that has those forms.

mod catalogue;
mod effects;
mod forms;
mod menus;
mod names;
mod outlooks;
mod successor;

use std::ops::Deref;
use std::sync::Arc;

use itertools::Itertools;
use pi_syntax::model::BinderId;
use rustc_hash::FxHashMap;

pub(crate) use catalogue::Catalogue;
pub(crate) use effects::{Effect, EffectId, each_message};
pub(crate) use forms::{Form, Silhouette, State};
pub(crate) use menus::{FormStep, Lister};
pub(crate) use outlooks::Foresight;
pub(crate) use successor::{Segment, Successor, segments};

use super::budget::Halt;
use crate::error::Refusal;
use crate::exec::code::Code;
use crate::exec::engine::{Closure, Engine, Host};
use crate::exec::watch::Watch;
use crate::future::untried::Meetings;
use crate::ids::{Name, UnfoldingId};
use crate::record::names::Origin;
use crate::record::run::{Run, World};

/// All that has been learnt about the forms of one model. It only grows.
pub(crate) struct Space {
    pub code: Arc<Code>,
    pub world: World,
    pub engine: Engine,
    pub supply: names::Supply,
    pub forms: forms::FormTable,
    pub foresight: Foresight,
    pub first: State,
    /// The watched names, if the model makes them all at its start.
    pub watched: Option<Vec<Name>>,
    /// The first variable that made an effect a [sample](Effect::is_sample).
    pub untried: Option<BinderId>,
    /// Which steps between two threads those samples must not miss.
    pub meetings: Meetings,
    /// The model has a `!`.
    replicates: bool,
    menus: menus::Menus,
    effects: effects::Effects,
}

impl Space {
    pub fn new(code: &Arc<Code>, world: World, watch: Watch) -> Result<Space, Refusal> {
        let mut space = Space {
            code: Arc::clone(code),
            world,
            engine: Engine::new(code),
            supply: names::Supply::new(code, watch),
            forms: forms::FormTable::new(code),
            foresight: Foresight::default(),
            first: State::new(),
            watched: None,
            untried: None,
            meetings: Meetings::Unrelayable,
            replicates: code.bodies().iter().any(|body| body.outer.is_some()),
            menus: menus::Menus::default(),
            effects: effects::Effects::default(),
        };
        space.start()?;
        space.watched = space.supply.watched_for_good();
        let mut first = Successor::default();
        let made = first.make(&mut Access::Sole(&mut space), &State::new(), EffectId::START);
        // Only a copy of a replication can still go over a limit.
        made.map_err(|_| Refusal::Threads)?;
        space.first = first.state;
        Ok(space)
    }

    pub fn bytes(&self) -> usize {
        self.forms.bytes() + self.menus.bytes + self.effects.bytes() + self.foresight.bytes()
    }

    /// What [`Space::state_of`] calls each fresh name of a run.
    pub fn names_of(&mut self, run: &Run) -> Result<FxHashMap<Name, Name>, Refusal> {
        let supply = &mut self.supply;
        let (mut names, naming) = (FxHashMap::default(), supply.naming);
        supply.made.clear();
        for name in (0..run.log.names.len() as u32).map(Name) {
            let made = match run.origin(name) {
                Origin::Restricted(binder) => supply.restrict(UnfoldingId::MAIN, binder)?,
                Origin::Environment => supply.invent()?,
                Origin::Erased
                | Origin::Free(_)
                | Origin::Global(_)
                | Origin::Computed(_)
                | Origin::Items => continue,
            };
            let made = naming.renumbered(made, |odd| odd - 1);
            names.insert(name, if run.leak(name).is_some() { naming.known(made) } else { made });
        }
        Ok(names)
    }

    /// The state in which a run ends, and the form of each of its final threads.
    pub fn state_of(&mut self, run: &Run) -> Result<(State, Vec<Form>), Refusal> {
        let (names, naming) = (self.names_of(run)?, self.supply.naming);
        let Space { code, forms, .. } = self;
        let ours =
            |value| code.values.renamed(value, &mut |name| *names.get(&name).unwrap_or(&name));
        let value = |thread: &Closure, var| ours(run.engine.frames.var(thread.frame, var));
        let threads = run
            .threads
            .iter()
            .map(|it| forms.of(code, it.node, |var| value(it, var)))
            .collect_vec();
        let noted = run
            .log
            .names
            .sendable()
            .map(ours)
            .filter(|&name| naming.needs_note(&code.values, name));
        let all =
            noted.map(|name| forms.note(name)).chain(threads.iter().copied()).sorted_unstable();
        Ok((all.dedup_with_count().map(|(count, form)| (form, count as u32)).collect(), threads))
    }

    /// Whether the environment takes part on a name, whatever notes a state has.
    fn is_public(&self) -> impl Fn(Name) -> bool + use<> {
        let (naming, values) = (self.supply.naming, Arc::clone(&self.code.values));
        let is_open = self.world == World::Open;
        move |name| is_open && naming.is_known(&values, name)
    }
}

/// A way to use a space. Many workers can share one while they need only what it knows already.
pub(crate) enum Access<'a> {
    Shared(&'a Space),
    Sole(&'a mut Space),
}

impl Access<'_> {
    /// The space, to teach it something. A worker that shares it has to give up.
    fn sole(&mut self) -> Result<&mut Space, Halt> {
        match self {
            Access::Shared(_) => Err(Halt::Unlearnt),
            Access::Sole(space) => Ok(space),
        }
    }
}

impl Deref for Access<'_> {
    type Target = Space;

    #[inline]
    fn deref(&self) -> &Space {
        match self {
            Access::Shared(space) => space,
            Access::Sole(space) => space,
        }
    }
}
