//! The successors of a state, worked out by the machine's engine and pool.

use std::sync::Arc;

use itertools::{EitherOrBoth, Itertools};
use pi_syntax::model::GlobalId;
use rustc_hash::FxHashMap;

use super::answer::Limit;
use super::canonical::Renamer;
use super::forms::{Form, Forms, State, tidy};
use super::supply::Supply;
use crate::error::Fault;
use crate::exec::code::{Code, Op};
use crate::exec::engine::{Closure, Engine, Sides, Stepper, ToSend};
use crate::exec::inner::meetings;
use crate::exec::pool::{Handle, Pool, Redex};
use crate::exec::watch::Watch;
use crate::ids::Name;
use crate::machine::messages;
use crate::record::run::World;

/// The most steps tried from one state.
const MAX_BRANCHING: usize = 4_000_000;
/// How many more mobile names a state may hold than twice the most that one step has made. Past that
/// the space is almost surely infinite, and each further level costs the square of its width.
const MAX_GROWTH: usize = 400;

/// The work of renaming a thread, as against that of copying it.
const RENAMING: usize = 24;

/// A possible step of a state, apart from the names that the environment would send in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub redex: Redex,
    pub forms: Sides<Form>,
}

/// A step that was taken, with the environment's message.
pub(super) struct Edge<'a> {
    pub step: Step,
    pub sent: &'a [ToSend],
    /// It is an output on the watched channel.
    pub emits: bool,
}

/// A thread in the pool: its form, and whether it is the second of that form. Two are enough for any step.
type Copy = (Form, bool);

pub(super) struct Explorer<'c> {
    code: &'c Code,
    pub world: World,
    pub engine: Engine,
    pub supply: Supply<'c>,
    pub forms: Forms<'c>,
    pub renamer: Renamer,
    /// The state that the last step led to.
    pub next: State,
    /// Some thread had more kinds of step than were tried.
    pub truncated: bool,
    /// The threads of the state being expanded. Only the difference from the one before is changed.
    pool: Pool,
    loaded: Vec<(Copy, Handle)>,
    occupants: Vec<Copy>,
    /// What one copy of each replication comes to, unless it makes names.
    copies: FxHashMap<Form, State>,
    replicates: bool,
    most_made: usize,
}

impl<'c> Explorer<'c> {
    pub fn new(code: &'c Arc<Code>, world: World, watch: Watch) -> Explorer<'c> {
        let supply = Supply::new(code, watch);
        Explorer {
            code,
            world,
            engine: Engine::new(code),
            renamer: Renamer::new(supply.naming),
            supply,
            forms: Forms::new(code),
            next: State::new(),
            truncated: false,
            pool: Pool::default(),
            loaded: Vec::new(),
            occupants: Vec::new(),
            copies: FxHashMap::default(),
            replicates: code.bodies().iter().any(|body| body.outer.is_some()),
            most_made: 0,
        }
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.forms.bytes()
    }

    fn stepper(&mut self) -> Stepper<'_, Supply<'c>> {
        Stepper { code: self.code, engine: &mut self.engine, host: &mut self.supply }
    }

    /// Puts the first state in `next`.
    pub fn start(&mut self) -> Result<(), Fault> {
        self.begin(&[], 0);
        self.stepper().start()?;
        self.end()
    }

    /// What the last step cost, in threads copied.
    #[inline]
    pub fn work(&self) -> usize {
        16 + self.next.len() + RENAMING * self.renamer.looked_at
    }

    /// Lists the steps of a state. They can be taken until the next state is listed.
    pub fn list(&mut self, state: &State, steps: &mut Vec<Step>) -> Result<(), Limit> {
        // After a failure the pool is half way between two states, and another search may go on.
        self.load(state).inspect_err(|_| (self.pool, self.loaded) = Default::default())?;
        steps.clear();
        let occupants = &self.occupants;
        let copies = |redex: Redex| redex.sides.map(|(handle, _)| occupants[handle.index()]);
        let step = |redex| Step { redex, forms: copies(redex).map(|(form, _)| form) };
        // The others only swap two threads of one form.
        let is_first = |&redex: &Redex| match copies(redex) {
            Sides { sender: Some((_, true)), .. } => false,
            Sides { sender, receiver: Some((form, true)) } => sender == Some((form, false)),
            _ => true,
        };
        let simple = self.pool.simple_redexes(|_| true).filter(is_first);
        steps.extend(simple.take(MAX_BRANCHING).map(step));
        for handle in self.pool.with_inner_steps().filter(|handle| !occupants[handle.index()].1) {
            let thread =
                self.forms.load(&mut self.engine.frames, occupants[handle.index()].0, 0)?;
            let meetings =
                meetings(self.code, &self.engine, thread, None).take(MAX_BRANCHING - steps.len());
            steps.extend(meetings.map(|meeting| step(Redex::within(handle, meeting))));
        }
        if steps.len() < MAX_BRANCHING { Ok(()) } else { Err(Limit::Branching) }
    }

    /// Takes each of some listed steps, with each message of the environment, and calls `visit`
    /// with the successor in `next`. Returns true as soon as that does.
    pub fn take(
        &mut self,
        state: &State,
        steps: &[Step],
        mut visit: impl FnMut(&Self, &Edge) -> Result<bool, Limit>,
    ) -> Result<bool, Limit> {
        let mobiles = state.iter().map(|&(form, _)| self.forms.mobiles(form)).max().unwrap_or(0);
        let (mut sendable, mut tried) = (None, 0);
        for &step in steps {
            let mut take = |this: &mut Self, sent: &[ToSend]| {
                tried += 1;
                if tried >= MAX_BRANCHING {
                    return Err(Limit::Branching);
                }
                let emits = this.step(state, mobiles, step, sent)?;
                if !emits && this.renamer.held as usize > MAX_GROWTH + 2 * this.most_made {
                    return Err(Limit::Growth);
                }
                visit(this, &Edge { step, sent, emits })
            };
            let stopped = match step.redex.sides {
                Sides { sender: None, receiver: Some((_, port)) } => {
                    let input = self.engine.ports.port(port).prefix;
                    let live = self.code.live_binders(input).collect_vec();
                    let sendable = sendable.get_or_insert_with(|| self.sendable(state));
                    let messages = messages(sendable, live.iter().filter(|&&live| live).count());
                    let mut stops = messages.map(|sent| take(self, &padded(&sent, &live)));
                    stops.find(|stop| *stop != Ok(false)).unwrap_or(Ok(false))?
                }
                _ => take(self, &[])?,
            };
            if stopped {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A thread of a form, valid until the next step or thread.
    pub fn thread(&mut self, form: Form) -> Result<Closure, Fault> {
        self.forms.load(&mut self.engine.frames, form, 0)
    }

    /// Whether the environment takes part on a name.
    pub fn is_public(&self) -> impl Fn(Name) -> bool + use<> {
        let (naming, open) = (self.supply.naming, self.world == World::Open);
        move |name| open && naming.is_known(name)
    }

    /// Brings the pool to a state.
    fn load(&mut self, state: &State) -> Result<(), Fault> {
        let wanted = state.iter().flat_map(|&(form, count)| {
            [(form, false), (form, true)].into_iter().take(count as usize)
        });
        let old = std::mem::replace(&mut self.loaded, Vec::with_capacity(state.len()));
        let is_public = self.is_public();
        for pair in old.into_iter().merge_join_by(wanted, |(loaded, _), copy| loaded.cmp(copy)) {
            match pair {
                EitherOrBoth::Both(loaded, _) => self.loaded.push(loaded),
                EitherOrBoth::Left((_, handle)) => drop(self.pool.remove(handle)),
                EitherOrBoth::Right(copy) => {
                    let thread = self.thread(copy.0)?;
                    self.truncated |= self.engine.ports_of(thread).truncated;
                    let handle = self.pool.insert(self.code, &self.engine, thread, &is_public)?;
                    self.occupants.resize(self.occupants.len().max(handle.index() + 1), copy);
                    self.occupants[handle.index()] = copy;
                    self.loaded.push((copy, handle));
                }
            }
        }
        Ok(())
    }

    /// Whether a state with no step is stuck, and not finished.
    pub fn is_waiting(&mut self, state: &State) -> Result<bool, Fault> {
        for &(form, _) in state {
            let thread = self.thread(form)?;
            if self.engine.is_waiting(thread) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A known name that no thread holds is as good as a new one, so only held ones are listed.
    fn sendable(&self, state: &State) -> Vec<Name> {
        let globals = (0..self.code.model.globals().len() as u32).map(GlobalId).map(Name::global);
        let held = state.iter().flat_map(|&(form, _)| self.forms.values(form)).copied();
        let sendable =
            |&name: &Name| self.supply.naming.is_known(name) && !self.supply.is_watched(name);
        globals.chain(held).filter(sendable).sorted_unstable().dedup().collect()
    }

    #[inline]
    fn begin(&mut self, state: &[(Form, u32)], mobiles: usize) {
        self.engine.forget_step();
        self.next.clear();
        self.next.extend_from_slice(state);
        self.supply.mobiles = mobiles;
        self.supply.made.clear();
        self.renamer.leaked.clear();
    }

    /// Puts the successor in `next`, and returns whether the step is an output on the watched channel.
    #[inline]
    fn step(
        &mut self,
        state: &State,
        mobiles: usize,
        Step { redex, forms }: Step,
        sent: &[ToSend],
    ) -> Result<bool, Fault> {
        self.begin(state, mobiles);
        let mut load = |side: usize, form: Option<Form>| {
            form.map(|form| self.forms.load(&mut self.engine.frames, form, side)).transpose()
        };
        let threads = Sides { sender: load(0, forms.sender)?, receiver: load(1, forms.receiver)? };
        let sides = threads.zip(redex.sides.map(|(_, port)| port));
        let mut stepper = self.stepper();
        let prefixes = stepper.open_at(sides, redex.inner())?;
        let channel = stepper.pass(prefixes, sent)?;

        for handle in redex.spent(self.code, &self.pool).iter() {
            if let Ok(place) =
                self.next.binary_search_by_key(&self.occupants[handle.index()].0, |entry| entry.0)
            {
                self.next[place].1 -= 1;
                if self.next[place].1 == 0 {
                    self.next.remove(place);
                }
            }
        }
        if forms.receiver.is_none() {
            let naming = self.supply.naming;
            let private = |&&name: &&Name| naming.is_fresh(name) && !naming.is_known(name);
            self.renamer.leaked.extend(self.engine.message.iter().filter(private));
            self.renamer.leaked.sort_unstable();
        }
        self.end()?;
        Ok(forms.sender.is_some() && channel.is_some_and(|name| self.supply.is_watched(name)))
    }

    #[inline]
    fn end(&mut self) -> Result<(), Fault> {
        collect(&mut self.engine, &mut self.forms, &mut self.next);
        self.most_made = self.most_made.max(self.supply.made.len());
        self.renamer.apply(&mut self.forms, &mut self.next, self.supply.mobiles);
        if self.replicates { self.absorb() } else { Ok(()) }
    }

    /// `!P | !P` is `!P`, and `P | P | !P` is `P | !P`. One copy stays: it is what makes a state stuck.
    fn absorb(&mut self) -> Result<(), Fault> {
        let code = self.code;
        let replicated =
            |forms: &Forms, form| matches!(code.op(forms.node(form)), Op::Replicate { .. });
        for place in 0..self.next.len() {
            let form = self.next[place].0;
            if !replicated(&self.forms, form) {
                continue;
            }
            self.next[place].1 = 1;
            if !self.copies.contains_key(&form) {
                let copy = self.copy(form)?;
                self.copies.insert(form, copy);
            }
            let Explorer { next, forms, copies, .. } = self;
            let find = |next: &State, form| next.binary_search_by_key(&form, |entry| entry.0).ok();
            let whole = copies[&form].iter().map(|&(member, count)| match find(next, member) {
                None => 0,
                Some(_) if replicated(forms, member) => u32::MAX,
                Some(place) => next[place].1 / count,
            });
            if let Some(whole @ 2..) = whole.min() {
                for &(member, count) in
                    copies[&form].iter().filter(|(member, _)| !replicated(forms, *member))
                {
                    find(next, member)
                        .into_iter()
                        .for_each(|place| next[place].1 -= (whole - 1) * count);
                }
            }
        }
        Ok(())
    }

    fn copy(&mut self, replication: Form) -> Result<State, Fault> {
        let (made, mut copy) = (self.supply.made.len(), State::new());
        let thread = self.thread(replication)?;
        self.stepper().copy(thread)?;
        collect(&mut self.engine, &mut self.forms, &mut copy);
        if self.supply.made.len() > made {
            self.supply.made.truncate(made);
            copy.clear();
        }
        Ok(copy)
    }
}

impl From<Fault> for Limit {
    fn from(fault: Fault) -> Limit {
        match fault {
            Fault::Recursion(_) => Limit::Recursion,
            Fault::Memory => Limit::Memory,
            _ => Limit::Growth,
        }
    }
}

/// Moves the threads that a step made into a state.
#[inline]
fn collect(engine: &mut Engine, forms: &mut Forms, state: &mut State) {
    // A few are put in their places, but that would be quadratic for many.
    let many = engine.born.len() > 8;
    for thread in engine.born.drain(..) {
        let form = forms.of(&engine.frames, thread);
        engine.frames.release(thread.frame);
        match if many {
            Err(state.len())
        } else {
            state.binary_search_by_key(&form, |entry| entry.0)
        } {
            Ok(place) => state[place].1 = state[place].1.saturating_add(1),
            Err(place) => state.insert(place, (form, 1)),
        }
    }
    if many {
        tidy(state);
    }
    engine.end_step();
}

/// A message for the live variables, with a new name for each dead one.
fn padded(sent: &[ToSend], live: &[bool]) -> Vec<ToSend> {
    let (mut sent, mut numbers, mut fresh) = (sent.iter(), Vec::new(), 0..);
    let mut choice = |live: bool| match live.then(|| sent.next()).flatten() {
        Some(&ToSend::Known(name)) => Some(ToSend::Known(name)),
        Some(&ToSend::Fresh(i)) => {
            if numbers.len() <= i as usize {
                numbers.push(fresh.next()?);
            }
            numbers.get(i as usize).copied().map(ToSend::Fresh)
        }
        None => fresh.next().map(ToSend::Fresh),
    };
    live.iter().filter_map(|&live| choice(live)).collect()
}
