//! Takes the steps that a user names, and says how to name the possible ones.

use itertools::{Itertools, izip};
use pi_syntax::model::{NodeId, UseId};

use super::written::{Location, Mark, NEW, TAU, Written, respelled, words};
use super::{Machine, Move, plain_message};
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
enum Mentioned<'m> {
    Made(Name),
    /// The step itself will make it.
    Unmade(Label<'m>),
}

impl Machine {
    /// Takes the steps in `steps`, which spaces separate, and stops early at [`Options::until`]
    /// or a fault.
    ///
    /// A step is `CHANNEL[<NAMES>][@LINE]` or `tau[@LINE]`, where `LINE` is that of either prefix.
    /// To tell steps further apart, a place can be `@LINE:COL` or `@env`, there can be two, and
    /// `/N` picks the Nth that fits. `x#2` is the second name spelled `x`. The environment sends a
    /// new name for `new`, and only new names if `<NAMES>` is left out. It numbers them `env#1`,
    /// `env#2` and so on, and the next can be written so too: `d<new,env#1>` sends one name twice.
    /// `a!` is an output to the environment, and `a?` an input from it. A derived name is written
    /// as reports show it, as in `fork[2]:lock`. To an input with a range the environment sends a
    /// number in it, by default the least.
    ///
    /// # Errors
    /// [`Error::Follow`], after taking the steps before the faulty one; otherwise as [`Machine::run`].
    ///
    /// [`Options::until`]: crate::Options::until
    pub fn follow(&mut self, steps: &str) -> Result<Outcome, Error> {
        self.check()?;
        for word in words(steps) {
            if self.has_ended() {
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
                ToSend::Known(name) => self.label(Mentioned::Made(name)),
                ToSend::Fresh(i) => Label {
                    ordinal: Some(self.run.log.names.invented() + 1 + i),
                    ..Label::plain(ENVIRONMENT)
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
        self.redexes(|name| self.is_called(Mentioned::Made(name), written.channel))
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
            Some(Mark::Out) => receiver == Some(Location::Environment),
            Some(Mark::In) => sender == Some(Location::Environment),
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

    fn is_called(&self, value: Mentioned, label: Label) -> bool {
        let is_numbered = |n| match value {
            Mentioned::Unmade(_) => true,
            Mentioned::Made(name) => self.run.log.names.ordinal(name) == Some(n),
        };
        let own = self.label(value);
        (own.spelling, own.path) == (label.spelling, label.path)
            && label.ordinal.is_none_or(is_numbered)
    }

    fn label<'a>(&'a self, value: Mentioned<'a>) -> Label<'a> {
        match value {
            Mentioned::Made(name) => self.run.log.names.label(&self.code, name),
            Mentioned::Unmade(label) => label,
        }
    }

    /// The channel, then the payloads if the model sends them.
    fn values(&self, redex: Redex) -> impl Iterator<Item = Mentioned<'_>> {
        redex.sides.iter().take(1).flat_map(move |side| {
            let subject = self.code.op(self.run.engine.ports.port(side.1).prefix).subject();
            subject.into_iter().flat_map(move |(channel, arity)| {
                let last = if redex.sides.sender.is_some() { arity } else { 0 };
                (0..=last).map(move |i| self.value(side, nth(channel, i)))
            })
        })
    }

    fn value(&self, (handle, port): (Handle, PortId), name: UseId) -> Mentioned<'_> {
        let (code, engine) = (&self.code, &self.run.engine);
        let thread = engine.held(self.pool.thread(handle));
        match engine.ports.resolve(thread, engine.ports.port(port).gate, name, 0) {
            Ok(Symbol::Local(_, id, path)) => {
                let spelling = code.model.binder(id).map_or("", |binder| binder.name());
                Mentioned::Unmade(Label {
                    spelling,
                    ordinal: None,
                    path: code.values.path_text(path),
                })
            }
            // A live thread offers nothing that is a fault.
            symbol => {
                Mentioned::Made(symbol.ok().and_then(|it| thread.value(it)).unwrap_or(Name::ERASED))
            }
        }
    }

    /// Where the sender and the receiver are. `tau` has no receiver, and a built-in object is
    /// nowhere in the text.
    fn locations(&self, redex: Redex) -> [Option<Location>; 2] {
        let at = |node| {
            (!self.code.node(node).is_built_in()).then(|| Location::At(self.code.position(node)))
        };
        let locations = self.prefixes(redex).map(at);
        let outside = self.values(redex).next().map(|_| Location::Environment);
        [locations.sender.unwrap_or(outside), locations.receiver.unwrap_or(outside)]
    }

    /// What the environment is to send, if it can.
    fn message(&self, written: &Written, redex: Redex) -> Option<Vec<ToSend>> {
        let input = redex.open_input(&self.run.engine);
        let (Some(labels), Some(input)) = (&written.names, input) else {
            return Some(plain_message(&self.code, input));
        };
        let ranges = self.code.ranges(input).collect_vec();
        if labels.len() != ranges.len() || self.skipped_number(labels).is_some() {
            return None;
        }
        let each = izip!(labels, self.fresh(labels), ranges);
        let choices = each.map(|(&label, fresh, range)| match (range, fresh) {
            (Some(range), _) => {
                let number = label.to_string().parse().ok().filter(|n| range.contains(n))?;
                Some(ToSend::Known(self.code.values.of_integer(number)))
            }
            (None, Some(i)) => Some(ToSend::Fresh(i)),
            (None, None) => self.sendable.find(&self.run.log, label).map(ToSend::Known),
        });
        choices.collect()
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
        let alike =
            |name| self.is_called(Mentioned::Made(name), Label { ordinal: None, ..channel });
        let rivals = self.redexes(alike).take(COMPARED + 1).collect_vec();
        let rivals = (rivals.len() <= COMPARED).then_some(&rivals[..]);
        let names: Vec<_> = labels.chain(sent).collect();
        let names = (!names.is_empty()).then_some(names);
        let mut written =
            Written { channel, names, direction: None, locations: Vec::new(), nth: None };

        // Built-in code has no place in the text.
        let prefixes = self.prefixes(redex);
        let is_built_in =
            |side: Option<NodeId>| side.is_some_and(|id| self.code.node(id).is_built_in());
        let sides = self.locations(redex).into_iter().zip([prefixes.sender, prefixes.receiver]);
        let exact: Vec<_> =
            sides.filter(|&(_, side)| !is_built_in(side)).filter_map(|(at, _)| at).collect();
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
        let sent =
            |(i, choice): (usize, ToSend)| match (typed.and_then(|names| names.get(i)), choice) {
                (Some(&typed), _) => typed,
                (None, ToSend::Known(number)) => self.label(Mentioned::Made(number)),
                (None, ToSend::Fresh(_)) => NEW,
            };
        let spell = |redex: Redex| {
            let message = plain_message(&self.code, redex.open_input(&self.run.engine));
            self.spell(redex, message.into_iter().enumerate().map(sent))
        };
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
