//! Takes the steps that a user names, and says how to name the possible ones.

use itertools::Itertools;
use pi_syntax::model::UseId;

use super::wish::{NEW, Place, TAU, Wish, words};
use super::{Machine, Move};
use crate::error::{Error, FollowError, Problem};
use crate::exec::engine::Choice;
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
    /// new name for `new`, and only new names if `<NAMES>` is left out.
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
            let (redex, sent) = self.resolve(word)?;
            self.fire(redex, &sent)?;
        }
        Ok(self.outcome())
    }

    /// One of [`Machine::moves`], written for [`Machine::follow`]. None if it is not on offer.
    pub fn describe(&self, step: &Move) -> Option<String> {
        self.offers(step).then(|| {
            let sent = step.sent.iter().map(|&choice| match choice {
                Choice::Known(name) => self.label(Value::Made(name)),
                Choice::Fresh(i) => Label {
                    spelling: ENVIRONMENT,
                    ordinal: Some(self.log.names.invented() + 1 + i),
                },
            });
            self.spell(step.redex, sent)
        })
    }

    fn resolve(&self, word: &str) -> Result<(Redex, Vec<Choice>), FollowError> {
        let Some(wish) = Wish::parse(word) else {
            return Err(self.refuse(word, Problem::Malformed, self.redexes(|_| true)));
        };
        let mut fitting = self.fitting(&wish).skip(wish.nth.map_or(0, |nth| nth - 1));
        let Some(redex) = fitting.next() else {
            return Err(self.refuse(word, Problem::Impossible, self.redexes(|_| true)));
        };
        if wish.nth.is_none() && (fitting.next().is_some() || self.is_crowded(&wish)) {
            return Err(self.refuse(word, Problem::Ambiguous, self.fitting(&wish)));
        }
        let sent = self.message(&wish, redex).unwrap_or_default();
        Ok((redex, sent))
    }

    fn on_channel<'a>(&'a self, wish: &'a Wish) -> impl Iterator<Item = Redex> {
        self.redexes(|name| self.is_called(Value::Made(name), wish.channel))
    }

    fn is_crowded(&self, wish: &Wish) -> bool {
        self.on_channel(wish).nth(TRIED).is_some()
    }

    fn fitting<'a>(&'a self, wish: &'a Wish) -> impl Iterator<Item = Redex> {
        self.on_channel(wish).take(TRIED).filter(|&redex| self.fits(wish, redex))
    }

    fn fits(&self, wish: &Wish, redex: Redex) -> bool {
        let mut values = self.values(redex);
        let called = |value, label| self.is_called(value, label);
        let channel = values.next().map_or(wish.channel == TAU, |name| called(name, wish.channel));
        let [sender, receiver] = self.places(redex);
        let at = |place: Place, side: Option<Place>| side.is_some_and(|side| place.covers(side));
        let placed = match wish.places[..] {
            [place] => at(place, sender) || at(place, receiver),
            [a, b] => at(a, sender) && at(b, receiver) || at(b, sender) && at(a, receiver),
            _ => true,
        };
        let named = || match &wish.names {
            Some(_) if redex.sides.sender.is_none() => self.message(wish, redex).is_some(),
            Some(labels) => values
                .zip_longest(labels)
                .all(|pair| pair.both().is_some_and(|(value, &label)| called(value, label))),
            None => true,
        };
        channel && placed && named()
    }

    fn is_called(&self, value: Value, label: Label) -> bool {
        match value {
            Value::Unmade(spelling) => spelling == label.spelling,
            Value::Made(name) => {
                self.label(value).spelling == label.spelling
                    && label.ordinal.is_none_or(|n| self.log.names.ordinal(name) == Some(n))
            }
        }
    }

    fn label<'a>(&'a self, value: Value<'a>) -> Label<'a> {
        match value {
            Value::Made(name) => self.log.names.label(&self.code, name),
            Value::Unmade(spelling) => Label { spelling, ordinal: None },
        }
    }

    /// The channel, then the payloads if the model sends them.
    fn values(&self, redex: Redex) -> impl Iterator<Item = Value<'_>> {
        redex.sides.iter().take(1).flat_map(move |side| {
            let subject = self.code.op(self.engine.ports.port(side.1).prefix).subject();
            subject.into_iter().flat_map(move |(channel, arity)| {
                let last = if redex.sides.sender.is_some() { arity } else { 0 };
                (0..=last).map(move |i| self.value(side, nth(channel, i)))
            })
        })
    }

    fn value(&self, (handle, port): (Handle, PortId), name: UseId) -> Value<'_> {
        let (thread, ports) = (self.pool.thread(handle), &self.engine.ports);
        match ports.resolve(thread.node, ports.port(port).gate, name) {
            Symbol::Outer(operand) => Value::Made(self.engine.frames.get(thread.frame, operand)),
            Symbol::Local(_, id) => {
                Value::Unmade(self.code.model.binder(id).map_or("", |b| b.name()))
            }
        }
    }

    /// Where the sender and the receiver are. `tau` has no receiver.
    fn places(&self, redex: Redex) -> [Option<Place>; 2] {
        let at = |node| Place::At(self.code.position(node));
        let places = self.prefixes(redex).map(at);
        let outside = self.values(redex).next().map(|_| Place::Environment);
        [places.sender.or(outside), places.receiver.or(outside)]
    }

    /// What the environment is to send, if it can. A bare spelling means the latest name so spelled,
    /// unless a free name has it.
    fn message(&self, wish: &Wish, redex: Redex) -> Option<Vec<Choice>> {
        let arity = self.arity_sent(redex);
        let (Some(labels), None) = (&wish.names, redex.sides.sender) else {
            return Some((0..arity).map(Choice::Fresh).collect());
        };
        let mut fresh = Vec::new();
        let choice = |&label: &Label| {
            // Reports show a new name under the number that it is about to get.
            let coming =
                label.spelling == ENVIRONMENT && label.ordinal > Some(self.log.names.invented());
            if label == NEW || coming {
                let earlier = fresh.iter().position(|&other| coming && other == label.ordinal);
                fresh.extend(earlier.is_none().then_some(label.ordinal));
                return Some(Choice::Fresh(earlier.unwrap_or(fresh.len() - 1) as u32));
            }
            let called =
                self.sendable.iter().filter(|&&name| self.is_called(Value::Made(name), label));
            called
                .max_by_key(|&&name| self.log.names.ordinal(name).unwrap_or(u32::MAX))
                .map(|&name| Choice::Known(name))
        };
        (labels.len() == arity as usize).then(|| labels.iter().map(choice).collect())?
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
        let mut wish = Wish { channel, names, places: Vec::new(), nth: None };

        let exact: Vec<_> = self.places(redex).into_iter().flatten().collect();
        let lines: Vec<_> = exact.iter().map(|place| place.line()).collect();
        let singles = |places: &[Place]| places.iter().map(|&place| vec![place]).collect_vec();
        let tries =
            [vec![Vec::new()], singles(&lines), vec![lines.clone()], singles(&exact), vec![exact]];
        for places in tries.into_iter().flatten() {
            wish.places = places;
            let alone = |all: &[Redex]| all.iter().all(|&r| r == redex || !self.fits(&wish, r));
            if rivals.is_some_and(alone) {
                return wish.to_string();
            }
        }
        let before = self.fitting(&wish).take_while(|&other| other != redex).count();
        Wish { nth: Some(before + 1), ..wish }.to_string()
    }

    fn refuse(
        &self,
        word: &str,
        problem: Problem,
        steps: impl Iterator<Item = Redex>,
    ) -> FollowError {
        let mut steps = steps.take(LISTED + 1).collect_vec();
        let more = steps.len() > LISTED;
        steps.truncate(LISTED);
        steps.sort_by_key(|&redex| self.prefixes(redex).iter().sorted().collect_vec());
        let spell = |redex| self.spell(redex, (0..self.arity_sent(redex)).map(|_| NEW));
        let possible = steps.into_iter().map(spell).collect();
        FollowError { step: self.log.next_step(), text: word.to_owned(), problem, possible, more }
    }
}
