//! What a step does. The engine takes it the first time, and it is looked up ever after.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pi_syntax::model::{BinderId, NodeId};
use rustc_hash::FxHashMap;

use super::catalogue::Catalogue;
use super::names::Supply;
use super::{Access, Form, FormStep, Space, State};
use crate::error::Refusal;
use crate::exec::code::Op;
use crate::exec::engine::{Sides, Stepper, ToSend};
use crate::find::answer::Limit;
use crate::find::budget::{Halt, MAX_BRANCHING};
use crate::future::untried::untried_variables;
use crate::ids::{Name, index};
use crate::machine::{messages, with_numbers};

index! {
    pub(crate) EffectId;
}

impl EffectId {
    /// The effect that leads from no threads at all to the first state.
    pub const START: EffectId = EffectId(0);
}

/// Its names are those of the state before the step, and those that the step made.
#[derive(Default)]
pub(crate) struct Effect {
    /// How many more threads there are of each form afterwards, in ascending order of form.
    pub changes: Box<[(Form, i32)]>,
    /// The names that it made, in the order in which a machine makes them.
    pub made: Box<[Name]>,
    /// The private names that it sent to the environment, in ascending order.
    pub leaked: Box<[Name]>,
    /// If the environment takes part: the channel, and what is passed.
    pub channel: Option<Name>,
    pub message: Box<[Name]>,
    /// It is an output on the watched channel.
    pub emits: bool,
    /// It ends the run in a fault.
    pub fails: bool,
    /// It is an input from the environment, and messages that are not tried might have other effects.
    pub is_sample: bool,
}

#[derive(Default)]
pub(super) struct Effects {
    /// The effect of each step that has no message from the environment, by its ports.
    unprompted: FxHashMap<u64, EffectId>,
    /// The same for all steps, each with its message. Looking here takes longer.
    steps: Catalogue<(u32, u32), ToSend>,
    effects: Vec<Effect>,
    bytes: usize,
    /// The most names that one step has made.
    pub most_made: usize,
    /// See [`untried_variables`]. It is worked out when the environment first sends something.
    untried: Option<FixedBitSet>,
}

impl Effects {
    pub fn bytes(&self) -> usize {
        self.steps.bytes() + self.bytes
    }

    fn add(&mut self, ports: (u32, u32), sent: &[ToSend], effect: Effect) -> EffectId {
        self.most_made = self.most_made.max(effect.made.len());
        self.bytes += 2 * size_of::<Effect>() + size_of_val(&effect.changes[..]);
        self.effects.push(effect);
        let id = EffectId(self.steps.intern(ports, sent));
        self.unprompted.extend(sent.is_empty().then_some((joined(ports), id)));
        id
    }
}

#[inline(always)]
fn joined((sender, receiver): (u32, u32)) -> u64 {
    u64::from(sender) << 32 | u64::from(receiver)
}

impl Access<'_> {
    /// The effect of a listed step. If the environment is its sender, it sends `sent`.
    #[inline(always)]
    pub fn take(&mut self, step: FormStep, sent: &[ToSend]) -> Result<EffectId, Halt> {
        let known = match sent {
            [] => self.effects.unprompted.get(&joined(step.ports)).copied(),
            _ => self.effects.steps.find(step.ports, sent).map(EffectId),
        };
        match known {
            Some(known) => Ok(known),
            None => Ok(self.sole()?.learn_effect(step, sent)?),
        }
    }
}

impl Space {
    #[inline]
    pub fn effect(&self, id: EffectId) -> &Effect {
        &self.effects.effects[id.index()]
    }

    /// Makes the engine ready for a step.
    fn stepper(&mut self) -> Stepper<'_, Supply> {
        self.engine.forget_step();
        self.supply.made.clear();
        Stepper { code: &self.code, engine: &mut self.engine, host: &mut self.supply }
    }

    pub(super) fn start(&mut self) -> Result<(), Refusal> {
        self.stepper().start()?;
        let effect = self.collect(Vec::new());
        self.effects.add((u32::MAX, u32::MAX), &[], effect);
        Ok(())
    }

    #[cold]
    fn learn_effect(&mut self, step: FormStep, sent: &[ToSend]) -> Result<EffectId, Refusal> {
        let (forms, (ports, inner)) = (step.forms, self.ports(step));
        let sender = forms.sender.map(|form| self.load(form, 0)).transpose()?;
        let receiver = forms.receiver.map(|form| self.load(form, 1)).transpose()?;
        let mut stepper = self.stepper();
        let prefixes = stepper.open_at(Sides { sender, receiver }.zip(ports), inner)?;
        let channel = stepper.pass(prefixes, sent)?;

        // A replication is never used up, and a thread that meets itself is used up once.
        let is_spent = |&form: &Form| !self.is_replication(form);
        let spent = forms.iter().take(if inner.is_some() { 1 } else { 2 }).filter(is_spent);
        let mut changes = spent.map(|form| (form, -1)).collect_vec();
        let (values, naming) = (&self.code.values, self.supply.naming);
        let let_out = self.engine.message.iter().copied().filter(|_| receiver.is_none());
        let noted = let_out.clone().filter(|&name| naming.needs_note(values, name));
        changes.extend(noted.map(|name| (self.forms.note(name), 1)));
        let leaked =
            let_out.filter(|&name| naming.is_fresh(name) && !naming.is_known(values, name));
        let mut effect =
            Effect { leaked: leaked.sorted_unstable().collect(), ..self.collect(changes) };
        if forms.count() == 1 {
            (effect.channel, effect.message) = (channel, self.engine.message[..].into());
        }
        effect.emits = sender.is_some() && channel.is_some_and(|name| self.supply.is_watched(name));
        let input = prefixes.receiver.filter(|_| sender.is_none());
        let untried = input.and_then(|input| self.untried_at(input.node));
        (effect.is_sample, self.untried) = (untried.is_some(), self.untried.or(untried));
        Ok(self.effects.add(step.ports, sent, effect))
    }

    /// A variable of an input for which the environment is not tried with every value that matters.
    fn untried_at(&mut self, input: NodeId) -> Option<BinderId> {
        let code = Some(&self.code).filter(|code| code.model.has_values())?;
        let untried = self
            .effects
            .untried
            .get_or_insert_with(|| untried_variables(code, &self.supply.watch, self.meetings));
        code.received(input)?.map(|binder| binder.id()).find(|id| untried.contains(id.index()))
    }

    pub(super) fn is_replication(&self, form: Form) -> bool {
        self.forms.node(form).is_some_and(|node| matches!(self.code.op(node), Op::Replicate { .. }))
    }

    /// The threads of one copy of a replication, or none if a copy makes names.
    pub(super) fn copy(&mut self, replication: Form) -> Result<State, Refusal> {
        let thread = self.load(replication, 0)?;
        self.stepper().copy(thread)?;
        let Effect { changes, made, fails, .. } = self.collect(Vec::new());
        let threads = changes.iter().filter(|_| made.is_empty() && !fails);
        Ok(threads.map(|&(form, count)| (form, count.unsigned_abs())).collect())
    }

    /// Takes the threads and names that a step made from the engine, and adds them to some changes.
    fn collect(&mut self, mut changes: Vec<(Form, i32)>) -> Effect {
        let Space { code, engine, forms, supply, .. } = self;
        for thread in engine.born.drain(..) {
            changes
                .push((forms.of(code, thread.node, |var| engine.frames.var(thread.frame, var)), 1));
            engine.frames.release(thread.frame);
        }
        engine.end_step();
        changes.sort_unstable();
        let sum = |same: &[(Form, i32)]| (same[0].0, same.iter().map(|change| change.1).sum());
        let changes = changes.chunk_by(|a, b| a.0 == b.0).map(sum).filter(|change| change.1 != 0);
        Effect {
            changes: changes.collect(),
            made: supply.made[..].into(),
            fails: engine.failure.is_some(),
            ..Effect::default()
        }
    }

    /// The names that the environment may send. A known name that no thread holds is as good as a
    /// new one, so it is not listed.
    fn sendable(&self, state: &State) -> Vec<Name> {
        let held =
            state.iter().filter_map(|&(form, _)| self.menu(form)).flat_map(|menu| &menu.sendable);
        let known = self.supply.naming.free_names(&self.code).chain(held.copied());
        // Derived names keep the order of their notes: their own numbers can depend on the cores.
        let known = known.sorted_by_key(|name| name.0.min(Name::PLAIN_LIMIT)).dedup();
        known.filter(|&name| !self.supply.is_watched(name)).collect()
    }
}

/// Visits some steps of a state, each with every message that the environment can send in it,
/// until `visit` gives something.
#[inline]
pub(crate) fn each_message<T>(
    space: &mut Access,
    state: &State,
    steps: &[FormStep],
    mut visit: impl FnMut(&mut Access, FormStep, &[ToSend]) -> Result<Option<T>, Halt>,
) -> Result<Option<T>, Halt> {
    let (mut sendable, mut tried) = (None, 0);
    for &step in steps {
        let mut found = None;
        if step.forms.sender.is_some() {
            found = visit(space, step, &[])?;
        } else if let Some(port) = space.ports(step).0.receiver {
            let (code, input) = (Arc::clone(&space.code), space.engine.ports.port(port).prefix);
            // For a variable that is never used, one name or one number is enough.
            let (mut live, mut ranges) = (Vec::new(), Vec::new());
            for (is_live, range) in code.live_binders(input).zip(code.ranges(input)) {
                live.extend(range.is_none().then_some(is_live));
                ranges
                    .push(range.map(|all| if is_live { all } else { *all.start()..=*all.start() }));
            }
            let sendable = sendable.get_or_insert_with(|| space.sendable(state));
            let names = messages(sendable, live.iter().filter(|&&live| live).count());
            let mut messages =
                with_numbers(&code, Some(input), ranges, names.map(|names| padded(&names, &live)));
            while let (None, Some(sent)) = (&found, messages.next()) {
                tried += 1;
                if tried >= MAX_BRANCHING {
                    return Err(Limit::Branching.into());
                }
                found = visit(space, step, &sent)?;
            }
        }
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

/// A whole message, from one for the variables that are used. Each other gets a new name.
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
