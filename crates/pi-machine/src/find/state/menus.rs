//! What each form offers, and so which steps a state has.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Access, Form, Space, State};
use crate::error::reserve;
use crate::exec::engine::{Inner, Sides};
use crate::exec::inner::meetings;
use crate::exec::ports::{Direction, PortId, Symbol};
use crate::find::answer::Limit;
use crate::find::budget::{Halt, MAX_BRANCHING};
use crate::ids::Name;

/// Stands for a missing side of a step, and ends a linked list.
const NONE: u32 = u32::MAX;

/// A possible step, apart from the names that the environment would send in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FormStep {
    pub forms: Sides<Form>,
    /// The places in [`Menus::ports`] of the sender's and the receiver's port.
    pub(super) ports: (u32, u32),
}

impl FormStep {
    fn alone(form: Form, ports: (u32, u32)) -> FormStep {
        let side = |place| (place != NONE).then_some(form);
        FormStep { forms: Sides { sender: side(ports.0), receiver: side(ports.1) }, ports }
    }
}

/// A form's ports of one direction on one **line**, which is a channel at one arity.
struct OnLine {
    line: usize,
    ports: Range<u32>,
}

#[derive(Default)]
pub(crate) struct Menu {
    sends: Vec<OnLine>,
    receives: Vec<OnLine>,
    /// The steps that need no other thread: `tau`, with the environment, or with itself.
    alone: Vec<FormStep>,
    /// The names in it that the environment knows and may send.
    pub(super) sendable: Vec<Name>,
    /// For a note, its name.
    noted: Option<Name>,
    /// It has a prefix outside every replication, and is not idle.
    pub waits: bool,
    /// It has more kinds of step than are listed.
    truncated: bool,
    /// For a replication that makes no names, the threads of one copy.
    pub(super) copy: State,
}

/// A menu in brief. Most offers of a state have no partner, and this shows it without the menu.
#[derive(Clone, Copy, Default)]
struct Glance {
    /// The [`bit`] of each line on which it sends, and on which it receives.
    sends: u64,
    receives: u64,
    is_learnt: bool,
    moves_alone: bool,
    truncated: bool,
}

/// Many lines share a bit, which only costs a look at their menus.
#[inline(always)]
fn bit(on: &OnLine) -> u64 {
    1 << (on.line % 64)
}

#[derive(Default)]
pub(super) struct Menus {
    glances: Vec<Glance>,
    menus: Vec<Option<Box<Menu>>>,
    /// The ports of all forms. One that meets another of its own thread says how.
    ports: Vec<(PortId, Option<Inner>)>,
    lines: FxHashMap<(Name, u32), usize>,
    /// For each line that is not plainly public, the names whose notes would make it so.
    opened_by: Vec<Vec<Name>>,
    pub bytes: usize,
}

impl Menus {
    fn add_port(&mut self, port: PortId, inner: Option<Inner>) -> u32 {
        self.ports.push((port, inner));
        self.ports.len() as u32 - 1
    }

    /// Numbers some ports so that those on one line come together.
    fn add_lines(&mut self, mut ports: Vec<(usize, PortId)>) -> Vec<OnLine> {
        ports.sort_unstable();
        let on_line = |group: &[(usize, PortId)]| {
            let start = self.ports.len() as u32;
            self.ports.extend(group.iter().map(|&(_, port)| (port, None)));
            OnLine { line: group[0].0, ports: start..self.ports.len() as u32 }
        };
        ports.chunk_by(|a, b| a.0 == b.0).map(on_line).collect()
    }
}

impl Space {
    /// The menu of a form, once a state that has it was listed.
    #[inline]
    pub fn menu(&self, form: Form) -> Option<&Menu> {
        self.menus.menus.get(form.index())?.as_deref()
    }

    /// The ports of a step and, if they are in one thread, how they meet.
    pub fn ports(&self, step: FormStep) -> (Sides<PortId>, Option<Inner>) {
        let entry = |place: u32| self.menus.ports.get(place as usize).copied();
        let sides = Sides { sender: entry(step.ports.0), receiver: entry(step.ports.1) };
        (sides.map(|(port, _)| port), sides.sender.and_then(|(_, inner)| inner))
    }

    #[cold]
    fn learn_menu(&mut self, form: Form) -> Result<(), Halt> {
        let ports = self.menus.ports.len();
        let mut menu = match self.forms.node(form) {
            Some(_) => self.offers(form)?,
            None => Menu { noted: self.forms.values(form).next(), ..Menu::default() },
        };
        let (values, naming) = (&self.code.values, self.supply.naming);
        for value in self.forms.values(form) {
            values.renamed(value, &mut |name| {
                menu.sendable.extend(Some(name).filter(|&name| naming.is_known(values, name)));
                name
            });
        }
        menu.sendable.retain(|&name| naming.is_fresh(name));
        menu.sendable.extend(menu.noted);
        let menus = &mut self.menus;
        menus.bytes += size_of::<(Menu, Glance)>() + 64 * (menus.ports.len() - ports + 1);
        menus.menus.resize_with(menus.menus.len().max(form.index() + 1), || None);
        menus.glances.resize(menus.menus.len(), Glance::default());
        let bits = |lines: &[OnLine]| lines.iter().fold(0, |bits, on| bits | bit(on));
        menus.glances[form.index()] = Glance {
            sends: bits(&menu.sends),
            receives: bits(&menu.receives),
            is_learnt: true,
            moves_alone: !menu.alone.is_empty(),
            truncated: menu.truncated,
        };
        menus.menus[form.index()] = Some(Box::new(menu));
        Ok(())
    }

    fn offers(&mut self, form: Form) -> Result<Menu, Halt> {
        let copy = if self.is_replication(form) { self.copy(form)? } else { State::new() };
        let (thread, is_public) = (self.load(form, 0)?, self.is_public());
        let Space { code, engine, menus, .. } = self;
        let set = engine.ports_of(thread);
        reserve(&mut menus.ports, 2 * set.ports.len())?;
        let alone = |ports| FormStep::alone(form, ports);
        let (mut sends, mut receives, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        for (id, port) in engine.open_ports(thread).map(|id| (id, engine.ports.port(id))) {
            let (false, Symbol::Outer(channel)) = (port.repeat, port.channel) else { continue };
            let channel = engine.frames.get(thread.frame, channel);
            let is_input = port.direction == Direction::Receive;
            if port.direction == Direction::Silent || is_public(channel) {
                let place = menus.add_port(id, None);
                steps.push(alone(if is_input { (NONE, place) } else { (place, NONE) }));
            }
            if channel != Name::ERASED {
                let unused = menus.lines.len();
                let line = *menus.lines.entry((channel, port.arity)).or_insert(unused);
                if line == unused {
                    let ancestors = code.values.ancestors(channel).filter(|_| !is_public(channel));
                    menus.opened_by.push(ancestors.collect());
                }
                if is_input { &mut receives } else { &mut sends }.push((line, id));
            }
        }
        let inner = set.inner.then(|| meetings(code, engine, thread, None));
        for meeting in inner.into_iter().flatten().take(MAX_BRANCHING) {
            let sender = menus.add_port(meeting.sender, Some(Inner { split: meeting.split }));
            steps.push(alone((sender, menus.add_port(meeting.receiver, None))));
        }
        let (sends, receives) = (menus.add_lines(sends), menus.add_lines(receives));
        let (waits, truncated) = (engine.is_waiting(thread), set.truncated);
        Ok(Menu { sends, receives, alone: steps, waits, truncated, copy, ..Menu::default() })
    }
}

impl Access<'_> {
    /// Sees to it that [`Space::menu`] has a form.
    #[inline(always)]
    pub(super) fn need_menu(&mut self, form: Form) -> Result<(), Halt> {
        let is_learnt = self.menus.glances.get(form.index()).is_some_and(|glance| glance.is_learnt);
        if is_learnt { Ok(()) } else { self.sole()?.learn_menu(form) }
    }
}

/// Lists the steps of one state after another, and keeps its buffers.
#[derive(Default)]
pub(crate) struct Lister {
    pub steps: Vec<FormStep>,
    /// Some thread of the state has more kinds of step than are listed.
    pub truncated: bool,
    /// For each line, the first of a list of `senders`.
    first: Vec<u32>,
    senders: Vec<Sender>,
}

struct Sender {
    form: Form,
    line: usize,
    ports: Range<u32>,
    next: u32,
}

impl Lister {
    /// Lists every step of a state. Threads of one form count as one, but two of them can meet.
    pub fn list(&mut self, space: &mut Access, state: &State) -> Result<(), Halt> {
        let (mut sends, mut receives, mut truncated) = (0, 0, false);
        for &(form, _) in state {
            space.need_menu(form)?;
            let glance = &space.menus.glances[form.index()];
            (sends, receives) = (sends | glance.sends, receives | glance.receives);
            truncated |= glance.truncated;
        }
        let (space, both): (&Space, _) = (space, sends & receives);
        self.truncated = truncated;
        self.steps.clear();
        self.queue_senders(space, state, both);
        for &(form, count) in state {
            let glance = &space.menus.glances[form.index()];
            if (glance.receives & both != 0 || glance.moves_alone)
                && let Some(menu) = space.menu(form)
            {
                let mut receives = menu.receives.iter().filter(|&on| bit(on) & both != 0);
                receives.try_for_each(|on| self.add_pairs((form, count), on))?;
                self.check_room(menu.alone.len())?;
                menu.alone.iter().for_each(|&step| self.steps.push(step));
            }
        }
        if space.forms.has_notes {
            self.add_noted(space, state);
        }
        Ok(())
    }

    /// Lists the senders of each line that has one of these bits, in ascending order of form.
    #[inline(always)]
    fn queue_senders(&mut self, space: &Space, state: &State, bits: u64) {
        self.senders.iter().for_each(|sender| self.first[sender.line] = NONE);
        self.senders.clear();
        self.first.resize(space.menus.lines.len(), NONE);
        for &(form, _) in state.iter().rev() {
            if space.menus.glances[form.index()].sends & bits != 0
                && let Some(menu) = space.menu(form)
            {
                for on in menu.sends.iter().filter(|&on| bit(on) & bits != 0) {
                    let next =
                        std::mem::replace(&mut self.first[on.line], self.senders.len() as u32);
                    self.senders.push(Sender {
                        form,
                        line: on.line,
                        ports: on.ports.clone(),
                        next,
                    });
                }
            }
        }
    }

    /// Adds the steps between a form's inputs on one line and the other threads' outputs there.
    #[inline(always)]
    fn add_pairs(&mut self, (form, count): (Form, u32), inputs: &OnLine) -> Result<(), Limit> {
        let mut next = self.first[inputs.line];
        while let Some(sender) = self.senders.get(next as usize) {
            next = sender.next;
            if sender.form != form || count > 1 {
                self.check_room(sender.ports.len() * inputs.ports.len())?;
                let forms = Sides { sender: Some(sender.form), receiver: Some(form) };
                for output in sender.ports.clone() {
                    for input in inputs.ports.clone() {
                        self.steps.push(FormStep { forms, ports: (output, input) });
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn check_room(&self, more: usize) -> Result<(), Limit> {
        if self.steps.len() + more < MAX_BRANCHING { Ok(()) } else { Err(Limit::Branching) }
    }

    /// Adds the environment's steps on the names that the state has notes of.
    fn add_noted(&mut self, space: &Space, state: &State) {
        let menus = state.iter().filter_map(|&(form, _)| Some((form, space.menu(form)?)));
        let noted = menus.clone().filter_map(|(_, menu)| menu.noted).collect_vec();
        let is_open =
            |on: &&OnLine| space.menus.opened_by[on.line].iter().any(|name| noted.contains(name));
        for (form, menu) in menus {
            let ports = |lines: &[OnLine]| {
                lines.iter().filter(is_open).flat_map(|on| on.ports.clone()).collect_vec()
            };
            self.steps.extend(
                ports(&menu.sends).into_iter().map(|port| FormStep::alone(form, (port, NONE))),
            );
            self.steps.extend(
                ports(&menu.receives).into_iter().map(|port| FormStep::alone(form, (NONE, port))),
            );
        }
    }

    /// The threads that have a step, in ascending order.
    pub fn threads(&self) -> Vec<Form> {
        self.steps.iter().flat_map(|step| step.forms.iter()).sorted_unstable().dedup().collect()
    }

    /// Keeps only the steps that involve one of these threads, which are in ascending order.
    pub fn keep(&mut self, threads: &[Form]) {
        self.steps
            .retain(|step| step.forms.iter().any(|form| threads.binary_search(&form).is_ok()));
    }
}
