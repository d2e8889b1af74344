//! Takes the steps that a user names, and says how to name the possible ones.

use itertools::Itertools;
use pi_syntax::model::UseId;

use super::written::{Direction, Location, NEW, TAU, Written, respelled, words};
use super::{Machine, Move};
use crate::error::{Error, FollowError, Problem};
use crate::exec::engine::ToSend;
use crate::exec::pool::{Handle, Redex};
use crate::exec::ports::{PortId, Symbol};
use crate::ids::{Name, nth};
use crate::record::names::{ENVIRONMENT, Label};
use crate::record::run::Outcome;

/// The most steps that an error lists.
const LISTED: usize = 40;
/// The most steps that are compared to find the shortest way of typing each.
const COMPARED: usize = 1_000;
/// The most steps on one channel that are tried. Their number is quadratic in the threads.
const TRIED: usize = 2_000_000;

/// A name in a step that is not taken yet.
#[derive(Clone, Copy)]
enum Value<'m> {
    Made(Name),
    /// The step itself will make it.
    Unmade(&'m str),
}

impl Machine {
    /// Takes the steps in `steps`, which spaces separate, and stops early at [`Options::until`].
    ///
    /// A step is `CHANNEL[<NAMES>][@LINE]` or `tau[@LINE]`, where `LINE` is that of either prefix.
    /// To tell steps further apart, a place can be `@LINE:COL` or `@env`, there can be two, and
    /// `/N` picks the Nth that fits. `x#2` is the second name spelled `x`. The environment sends a
    /// new name for `new`, and only new names if `<NAMES>` is left out. It numbers them `env#1`,
    /// `env#2` and so on, and the next can be written so too: `d<new,env#1>` sends one name twice.
    /// `a!` is an output to the environment, and `a?` an input from it.
    ///
    /// # Errors
    /// [`Error::Follow`], after taking the steps before the faulty one; otherwise as [`Machine::run`].
    ///
    /// [`Options::until`]: crate::Options::until
    pub fn follow(&mut self, steps: &str) -> Result<Outcome, Error> {
        self.check()?;
        for word in words(steps) {
            if self.reached.is_some() {
                break;
            }
            self.sendable.update_index(&self.run.log);
            let (redex, sent) = self.resolve(word)?;
            self.fire(redex, &sent)?;
        }
        Ok(self.outcome())
    }

    /// One of [`Machine::moves`], written for [`Machine::follow`]. None if it is not on offer.
    pub fn describe(&self, step: &Move) -> Option<String> {
        self.offers(step).then(|| {
            let sent = step.sent.iter().map(|&choice| match choice {
                ToSend::Known(name) => self.label(Value::Made(name)),
                ToSend::Fresh(i) => Label {
                    spelling: ENVIRONMENT,
                    ordinal: Some(self.run.log.names.invented() + 1 + i),
                },
            });
            self.spell(step.redex, sent)
        })
    }

    fn resolve(&self, word: &str) -> Result<(Redex, Vec<ToSend>), FollowError> {
        let refuse = |problem| self.refuse(word, problem, self.redexes(|_| true), None);
        let text = respelled(&self.code.model, word);
        let written = Written::parse(&text).ok_or_else(|| refuse(Problem::Malformed))?;
        let mut fitting = self.fitting(&written).skip(written.nth.map_or(0, |nth| nth - 1));
        let Some(redex) = fitting.next() else {
            let skipped = self.skipped_number(written.names.as_deref().unwrap_or_default());
            return Err(refuse(skipped.map_or(Problem::Impossible, Problem::Skips)));
        };
        if written.nth.is_none() && (fitting.next().is_some() || self.is_crowded(&written)) {
            let (steps, names) = (self.fitting(&written), written.names.as_deref());
            return Err(self.refuse(word, Problem::Ambiguous, steps, names));
        }
        let sent = self.message(&written, redex).unwrap_or_default();
        Ok((redex, sent))
    }

    fn on_channel<'a>(&'a self, written: &'a Written) -> impl Iterator<Item = Redex> {
        self.redexes(|name| self.is_called(Value::Made(name), written.channel))
    }

    fn is_crowded(&self, written: &Written) -> bool {
        self.on_channel(written).nth(TRIED).is_some()
    }

    fn fitting<'a>(&'a self, written: &'a Written) -> impl Iterator<Item = Redex> {
        self.on_channel(written).take(TRIED).filter(|&redex| self.fits(written, redex))
    }

    fn fits(&self, written: &Written, redex: Redex) -> bool {
        let mut values = self.values(redex);
        let called = |value, label| self.is_called(value, label);
        let channel =
            values.next().map_or(written.channel == TAU, |name| called(name, written.channel));
        let [sender, receiver] = self.locations(redex);
        let at = |location: Location, side: Option<Location>| {
            side.is_some_and(|side| location.covers(side))
        };
        let located = match written.locations[..] {
            [location] => at(location, sender) || at(location, receiver),
            [a, b] => at(a, sender) && at(b, receiver) || at(b, sender) && at(a, receiver),
            _ => true,
        };
        let directed = match written.direction {
            Some(Direction::Out) => receiver == Some(Location::Environment),
            Some(Direction::In) => sender == Some(Location::Environment),
            None => true,
        };
        let named = || match &written.names {
            Some(_) if redex.sides.sender.is_none() => self.message(written, redex).is_some(),
            Some(labels) => values
                .zip_longest(labels)
                .all(|pair| pair.both().is_some_and(|(value, &label)| called(value, label))),
            None => true,
        };
        channel && located && directed && named()
    }

    fn is_called(&self, value: Value, label: Label) -> bool {
        match value {
            Value::Unmade(spelling) => spelling == label.spelling,
            Value::Made(name) => {
                self.label(value).spelling == label.spelling
                    && label.ordinal.is_none_or(|n| self.run.log.names.ordinal(name) == Some(n))
            }
        }
    }

    fn label<'a>(&'a self, value: Value<'a>) -> Label<'a> {
        match value {
            Value::Made(name) => self.run.log.names.label(&self.code, name),
            Value::Unmade(spelling) => Label { spelling, ordinal: None },
        }
    }

    /// The channel, then the payloads if the model sends them.
    fn values(&self, redex: Redex) -> impl Iterator<Item = Value<'_>> {
        redex.sides.iter().take(1).flat_map(move |side| {
            let subject = self.code.op(self.run.engine.ports.port(side.1).prefix).subject();
            subject.into_iter().flat_map(move |(channel, arity)| {
                let last = if redex.sides.sender.is_some() { arity } else { 0 };
                (0..=last).map(move |i| self.value(side, nth(channel, i)))
            })
        })
    }

    fn value(&self, (handle, port): (Handle, PortId), name: UseId) -> Value<'_> {
        let (thread, ports) = (self.pool.thread(handle), &self.run.engine.ports);
        match ports.resolve(thread.node, ports.port(port).gate, name) {
            Symbol::Outer(operand) => {
                Value::Made(self.run.engine.frames.get(thread.frame, operand))
            }
            Symbol::Local(_, id) => {
                Value::Unmade(self.code.model.binder(id).map_or("", |b| b.name()))
            }
        }
    }

    /// Where the sender and the receiver are. `tau` has no receiver.
    fn locations(&self, redex: Redex) -> [Option<Location>; 2] {
        let at = |node| Location::At(self.code.position(node));
        let locations = self.prefixes(redex).map(at);
        let outside = self.values(redex).next().map(|_| Location::Environment);
        [locations.sender.or(outside), locations.receiver.or(outside)]
    }

    /// What the environment is to send, if it can.
    fn message(&self, written: &Written, redex: Redex) -> Option<Vec<ToSend>> {
        let arity = redex.arity_sent(&self.run.engine);
        let (Some(labels), None) = (&written.names, redex.sides.sender) else {
            return Some((0..arity).map(ToSend::Fresh).collect());
        };
        if labels.len() != arity as usize || self.skipped_number(labels).is_some() {
            return None;
        }
        let choice = |(&label, fresh): (&Label, Option<u32>)| match fresh {
            Some(i) => Some(ToSend::Fresh(i)),
            None => self.sendable.find(&self.run.log, label).map(ToSend::Known),
        };
        labels.iter().zip(self.fresh(labels)).map(choice).collect()
    }

    /// Which of the message's new names each label is, from 0, if it is one. Reports show a new
    /// name under the number that it is about to get.
    fn fresh(&self, labels: &[Label]) -> impl Iterator<Item = Option<u32>> {
        let (next, mut count) = (self.run.log.names.invented() + 1, 0);
        labels.iter().map(move |&label| {
            let numbered = label.ordinal.filter(|_| label.spelling == ENVIRONMENT);
            let i = if label == NEW { count } else { numbered?.checked_sub(next)? };
            count = count.max(i.saturating_add(1));
            Some(i)
        })
    }

    /// The number that a new name of the message would get, if it is written with a later one.
    fn skipped_number(&self, labels: &[Label]) -> Option<u32> {
        let skipped = (0..).zip(self.fresh(labels).flatten().unique()).find(|(due, i)| due != i);
        skipped.map(|(due, _)| self.run.log.names.invented() + 1 + due)
    }

    /// The shortest way to type a step that fits no other. `sent` is what the environment sends.
    fn spell<'a>(&'a self, redex: Redex, sent: impl Iterator<Item = Label<'a>>) -> String {
        let mut labels = self.values(redex).map(|value| self.label(value));
        let channel = labels.next().unwrap_or(TAU);
        let alike = |name| self.label(Value::Made(name)).spelling == channel.spelling;
        let rivals = self.redexes(alike).take(COMPARED + 1).collect_vec();
        let rivals = (rivals.len() <= COMPARED).then_some(&rivals[..]);
        let names: Vec<_> = labels.chain(sent).collect();
        let names = (!names.is_empty()).then_some(names);
        let mut written =
            Written { channel, names, direction: None, locations: Vec::new(), nth: None };

        let exact: Vec<_> = self.locations(redex).into_iter().flatten().collect();
        let lines: Vec<_> = exact.iter().map(|location| location.line()).collect();
        let singles =
            |locations: &[Location]| locations.iter().map(|&location| vec![location]).collect_vec();
        let tries =
            [vec![Vec::new()], singles(&lines), vec![lines.clone()], singles(&exact), vec![exact]];
        for locations in tries.into_iter().flatten() {
            written.locations = locations;
            let alone = |all: &[Redex]| all.iter().all(|&r| r == redex || !self.fits(&written, r));
            if rivals.is_some_and(alone) {
                return written.to_string();
            }
        }
        let before = self.fitting(&written).take_while(|&other| other != redex).count();
        Written { nth: Some(before + 1), ..written }.to_string()
    }

    /// Lists `steps`. In them the environment sends the `typed` names, or else new ones.
    fn refuse(
        &self,
        word: &str,
        problem: Problem,
        steps: impl Iterator<Item = Redex>,
        typed: Option<&[Label]>,
    ) -> FollowError {
        let mut steps = steps.take(LISTED + 1).collect_vec();
        let more = steps.len() > LISTED;
        steps.truncate(LISTED);
        steps.sort_by_key(|&redex| self.prefixes(redex).iter().sorted().collect_vec());
        let sent = |i| typed.and_then(|names| names.get(i as usize)).copied().unwrap_or(NEW);
        let spell = |redex| self.spell(redex, (0..redex.arity_sent(&self.run.engine)).map(sent));
        let possible = steps.into_iter().map(spell).collect();
        FollowError {
            step: self.run.log.next_step(),
            text: word.to_owned(),
            problem,
            possible,
            more,
        }
    }
}
