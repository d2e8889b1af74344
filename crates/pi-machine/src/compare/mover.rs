//! The steps of one vertex, and what the environment sees of each. The search's own [`Space`] lists
//! and takes them.

use std::ops::{ControlFlow, RangeInclusive};
use std::sync::Arc;

use itertools::Itertools;
use pi_syntax::model::NodeId;

use super::action::{Action, Base, Lexicon, List, Polarity, Term, Word};
use super::alphabet::{Alphabet, Requirement};
use super::glossary::{Gloss, Speller};
use super::messages::{self, Choice, Datum};
use crate::error::Refusal;
use crate::exec::code::Code;
use crate::exec::engine::ToSend;
use crate::exec::watch::Watch;
use crate::find::{
    Access, EffectId, FormStep, Halt, Limit, Lister, MAX_BRANCHING, Space, State, Successor,
};
use crate::future::untried::Meetings;
use crate::ids::Name;
use crate::machine::plain_message;
use crate::record::run::World;

/// What both sides go by.
pub(super) struct Common {
    pub alphabet: Alphabet,
    pub lexicon: Lexicon,
}

/// A step that has just been taken. The mover has the state and the glossary that it led to.
pub(super) struct Moved {
    pub step: FormStep,
    pub sent: Vec<ToSend>,
    pub effect: EffectId,
    /// None if it ends in a fault.
    pub seen: Option<(Action, List)>,
}

pub(super) struct Mover {
    pub space: Space,
    pub successor: Successor,
    pub glossary: Vec<Gloss>,
    /// The last vertex has more kinds of step than were taken.
    pub truncated: bool,
    speller: Speller,
    lister: Lister,
    terms: Vec<Term>,
}

/// A state and its glossary.
pub(super) type Situation<'a> = (&'a State, &'a [Gloss]);

impl Mover {
    pub fn new(code: &Arc<Code>, lexicon: &mut Lexicon) -> Result<Mover, Refusal> {
        let (mut space, speller) =
            (Space::new(code, World::Open, Watch::Nothing)?, Speller::new(code, lexicon));
        space.meetings = Meetings::All;
        let (successor, glossary, truncated, lister, terms) = Default::default();
        Ok(Mover { space, successor, glossary, truncated, speller, lister, terms })
    }

    /// The prefix of a step that the model takes alone, or else its output.
    pub fn prefix(&self, step: FormStep) -> Option<NodeId> {
        self.space.ports(step).0.iter().next().map(|port| self.space.engine.ports.port(port).prefix)
    }

    /// Takes each step with each message, until `visit` gives something.
    pub fn each_step<T>(
        &mut self,
        from: Situation,
        common: &mut Common,
        mut visit: impl FnMut(&mut Mover, Moved) -> Result<Option<T>, Halt>,
    ) -> Result<Option<T>, Halt> {
        self.lister.list(&mut Access::Sole(&mut self.space), from.0)?;
        self.truncated = self.lister.truncated;
        let mut tried = 0;
        for nth in 0..self.lister.steps.len() {
            let step = self.lister.steps[nth];
            let choices = self.choices(step, from.1, common)?;
            let flow = messages::each(&choices, |message| {
                tried += 1;
                let taken = match tried {
                    ..MAX_BRANCHING => self.take(from, step, message, common),
                    _ => Err(Limit::Branching.into()),
                };
                let outcome = taken.and_then(|taken| visit(self, taken)).transpose();
                outcome.map_or(ControlFlow::Continue(()), ControlFlow::Break)
            });
            if let ControlFlow::Break(outcome) = flow {
                return outcome.map(Some);
            }
        }
        Ok(None)
    }

    /// What the environment can send in a step: nothing, unless it is the sender.
    fn choices(
        &mut self,
        step: FormStep,
        glossary: &[Gloss],
        common: &mut Common,
    ) -> Result<Vec<Choice>, Halt> {
        let input = self.prefix(step).filter(|_| step.forms.sender.is_none());
        let ranges =
            input.into_iter().flat_map(|input| self.space.code.ranges(input)).collect_vec();
        if ranges.is_empty() {
            return Ok(Vec::new());
        }
        let plain = plain_message(&self.space.code, input);
        let effect = Access::Sole(&mut self.space).take(step, &plain)?;
        let channel = self.space.effect(effect).channel;
        let channel =
            match channel.and_then(|it| self.speller.known(it, glossary, &mut common.lexicon)) {
                Some(Term { base: Base::Word(word), path: Word::EMPTY }) => Some(word),
                _ => None,
            };
        let demands = common.alphabet.demands(channel, ranges.len());
        let choice = |(nth, (range, demand)): (usize, (Option<_>, &Requirement))| match range {
            Some(range) => {
                Ok(Choice { values: self.numbers(&[range], common)?, may_be_new: false })
            }
            None if !demand.is_heeded => Ok(Choice::any()),
            None => {
                let mut values = self.names(glossary, common);
                if !demand.ranges.is_empty() {
                    values.extend(self.numbers(&demand.ranges, common)?);
                    values = values.into_iter().unique().collect();
                }
                let code = &self.space.code;
                let fits = |name| {
                    let is_refused = demand.is_root && code.values.scalar(name).is_some();
                    !is_refused && input.is_some_and(|input| code.may_receive(input, nth, name))
                };
                values.retain(|value| value.1.is_none_or(fits));
                Ok(Choice { values, may_be_new: true })
            }
        };
        ranges.into_iter().zip(demands.iter()).enumerate().map(choice).collect()
    }

    fn numbers(
        &self,
        ranges: &[RangeInclusive<i64>],
        common: &mut Common,
    ) -> Result<Vec<Datum>, Halt> {
        if messages::size(ranges) >= MAX_BRANCHING as u64 {
            return Err(Limit::Branching.into());
        }
        let names =
            ranges.iter().cloned().flatten().map(|it| self.space.code.values.of_integer(it));
        let value = |name| Some((self.speller.known(name, &[], &mut common.lexicon)?, Some(name)));
        Ok(names.filter_map(value).collect())
    }

    /// The names that the side holds and the environment knows, and the free names of either side.
    fn names(&self, glossary: &[Gloss], Common { alphabet, lexicon }: &mut Common) -> Vec<Datum> {
        let held = glossary.iter().filter(|it| !matches!(it, Gloss::Guest(..))).map(|it| it.name());
        let value = |name| Some((self.speller.known(name, glossary, lexicon)?, Some(name)));
        let mut values = held.filter_map(value).collect_vec();
        let value = |word| (Base::Word(word).into(), self.speller.name(word, glossary, lexicon));
        values.extend(alphabet.words().map(value));
        values
    }

    fn take(
        &mut self,
        (state, glossary): Situation,
        step: FormStep,
        message: &[Datum],
        common: &mut Common,
    ) -> Result<Moved, Halt> {
        let (sent, space) = (messages::to_send(message), &mut Access::Sole(&mut self.space));
        let effect = space.take(step, &sent)?;
        self.successor.make(space, state, effect)?;
        if space.effect(effect).fails {
            return Ok(Moved { step, sent, effect, seen: None });
        }
        let channel = space.effect(effect).channel.filter(|_| step.forms.count() == 1);
        self.glossary.clear();
        self.glossary.extend(glossary);
        self.terms.clear();
        self.terms
            .extend(channel.and_then(|it| self.speller.known(it, glossary, &mut common.lexicon)));
        let (action, merged) = match channel {
            None => (Action::SILENT, Vec::new()),
            Some(_) if step.forms.sender.is_none() => {
                (self.receive(effect, message, common), Vec::new())
            }
            Some(_) => self.send(effect, glossary, common),
        };
        let forgets = self.rename(effect, &merged, &mut common.lexicon);
        Ok(Moved { step, sent, effect, seen: Some((action, forgets)) })
    }

    fn receive(&mut self, effect: EffectId, message: &[Datum], common: &mut Common) -> Action {
        for (&(term, own), &name) in message.iter().zip(&self.space.effect(effect).message) {
            self.terms.push(term);
            let entry = match term.base {
                Base::New(_) => Gloss::Register(name),
                Base::Word(word) if own.is_none() => Gloss::Guest(word, name),
                Base::Word(_) | Base::Old(_) | Base::Any => continue,
            };
            if !self.glossary.contains(&entry) {
                self.glossary.push(entry);
            }
        }
        common.lexicon.action((Polarity::Input, message.len()), &self.terms)
    }

    /// Also returns the registers that turn out to be derived from a name that it lets out.
    fn send(
        &mut self,
        effect: EffectId,
        before: &[Gloss],
        common: &mut Common,
    ) -> (Action, Vec<Name>) {
        let (message, speller) = (&self.space.effect(effect).message, &self.speller);
        let (lexicon, mut new, mut merged) = (&mut common.lexicon, Vec::new(), Vec::new());
        let mut base = |name, lexicon: &mut Lexicon| {
            speller.base(name, before, lexicon).or_else(|| {
                if message.contains(&name) && !new.contains(&name) {
                    new.push(name);
                }
                new.iter().position(|&it| it == name).map(|nth| Base::New(nth as u32))
            })
        };
        for &name in message {
            let Some(term) = speller.term(name, lexicon, &mut base) else { continue };
            self.terms.push(term);
            if term.path != Word::EMPTY && common.alphabet.takes_names {
                self.glossary.push(Gloss::Seen(name));
            }
        }
        let registers = (0..).zip(before).take_while(|(_, entry)| entry.is_register());
        for (register, name) in registers.map(|(nth, entry)| (nth, entry.name())) {
            if let Some(term) =
                speller.term(name, lexicon, &mut base).filter(|it| it.path != Word::EMPTY)
            {
                self.terms.extend([Base::Old(register).into(), term]);
                self.glossary.extend(common.alphabet.takes_names.then_some(Gloss::Seen(name)));
                merged.push(name);
            }
        }
        self.glossary.extend(new.into_iter().map(Gloss::Register));
        (lexicon.action((Polarity::Output, message.len()), &self.terms), merged)
    }

    /// Goes over to the names of the next state, and returns the registers that are forgotten.
    fn rename(&mut self, effect: EffectId, merged: &[Name], lexicon: &mut Lexicon) -> List {
        if self.glossary.is_empty() {
            return List::EMPTY;
        }
        let Mover { space, successor, glossary, .. } = self;
        for entry in glossary.iter().filter(|entry| matches!(entry, Gloss::Seen(_))) {
            successor.keep(space, space.code.values.root(entry.name()));
        }
        let (mut registers, mut forgets) = (0.., Vec::new());
        glossary.retain_mut(|entry| {
            let register = entry.is_register().then(|| registers.next()).flatten();
            let is_merged = register.is_some() && merged.contains(&entry.name());
            let (root, path) = space.code.values.split(entry.name());
            let root = successor.rename(space, effect, root).filter(|_| !is_merged);
            let name = root.map(|root| space.code.values.join(root, path));
            forgets.extend(register.filter(|_| name.is_none()));
            name.map(|name| *entry = entry.with(name)).is_some()
        });
        // The sort is stable, so the registers stay in order.
        glossary.sort_by_key(|&entry| (!entry.is_register()).then_some(entry));
        glossary.dedup();
        lexicon.list(&forgets)
    }
}
