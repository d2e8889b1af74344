//! The built-in objects, as a reader sees them: their states, and who holds the locks among them.
//!
//! To the machine an object is a thread like any other. This is the one module that knows what
//! their definitions and labels stand for.

use std::collections::VecDeque;

use pi_syntax::model::{Node, Scalar};
use rustc_hash::FxHashMap;

use crate::exec::values::Selector;
use crate::ids::Name;
use crate::lifelines::{Lifeline, Lifelines};
use crate::record::run::Run;
use crate::view::{Step, Thread};

/// A built-in object at one moment.
///
/// ```
/// use pi_machine::{Machine, ObjectState, Options, model::Model};
///
/// let mut machine = Machine::new(Model::parse("global g = WaitGroup(2)\ng:done")?, &Options::default())?;
/// machine.run(10)?;
/// let run = machine.finish()?;
/// let object = run.threads().find_map(|thread| thread.object()).unwrap();
/// assert_eq!(run.label(object.name).to_string(), "g");
/// assert_eq!(object.state, ObjectState::WaitGroup { count: 1 });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Object {
    /// The name that its operations are derived from.
    pub name: Name,
    /// Its kind, and what it holds.
    pub state: ObjectState,
}

/// The kind of a built-in object, and what it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is named as its kind is in the language")]
pub enum ObjectState {
    Var { value: Name },
    Mutex { is_held: bool },
    Semaphore { free: i64 },
    WaitGroup { count: i64 },
    Event { is_fired: bool },
    RwLock { readers: i64, is_wanted: bool, is_written: bool },
    Cond { waiting: i64 },
    Queue { room: i64, items: Vec<Name>, is_closed: bool },
}

/// A lock, or a unit of a semaphore, that was taken and has not been given back.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Hold<'r> {
    /// The name of the object.
    pub object: Name,
    /// How it is held.
    pub kind: HoldKind,
    /// The step that took it.
    pub since: Step<'r>,
    /// Who took it: none for the environment.
    pub holder: Option<Lifeline<'r>>,
    /// Where the holder is now: none if it has ended.
    pub thread: Option<Thread<'r>>,
}

/// How an object is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HoldKind {
    /// A mutex, or a write lock.
    Exclusive,
    /// A read lock, or a unit of a semaphore.
    Shared,
    /// A write lock that has been asked for. It keeps new readers out.
    Requested,
}

/// Whether a built-in object runs this node.
pub(crate) fn is_object(node: Node) -> bool {
    node.is_built_in() && node.is_object_code()
}

impl<'r> Thread<'r> {
    /// If it is in the middle of a built-in operation, such as `Wait(c, m)`, the call of that.
    pub fn built_in_call(self) -> Option<Node<'r>> {
        let log = self.replay.map_or(&self.run.log, |replay| &replay.table.log);
        let call = log.gates.get(self.site().unfolding.index())?.get()?;
        (self.node().is_built_in() && !is_object(self.node()))
            .then(|| self.run.code().node(call.node))
    }

    /// The built-in object that it is, if it is one.
    pub fn object(self) -> Option<Object> {
        let definition = self.node().definition().filter(|_| is_object(self.node()))?;
        let value = |nth| self.value(definition.parameters().nth(nth)?);
        // An erased argument counts as 0.
        let number =
            |nth| value(nth).and_then(|it| self.run.code().values.integer(it)).unwrap_or(0);
        let state = match definition.name() {
            "Var" => ObjectState::Var { value: value(1)? },
            state @ ("Mutex" | "Locked") => ObjectState::Mutex { is_held: state == "Locked" },
            "Semaphore" => ObjectState::Semaphore { free: number(1) },
            "WaitGroup" => ObjectState::WaitGroup { count: number(1) },
            state @ ("Event" | "Fired") => ObjectState::Event { is_fired: state == "Fired" },
            state @ ("Shared" | "Exclusive") => ObjectState::RwLock {
                readers: number(1),
                is_wanted: value(2).and_then(|it| self.run.scalar(it)) == Some(Scalar::Truth(true)),
                is_written: state == "Exclusive",
            },
            "Waiting" | "Waking" => ObjectState::Cond { waiting: number(1) },
            state @ ("Open" | "Closed") => ObjectState::Queue {
                room: number(1),
                items: self.run.items(value(3)?).unwrap_or_default(),
                is_closed: state == "Closed",
            },
            _ => return None,
        };
        Some(Object { name: value(0)?, state })
    }
}

impl<'r> Step<'r> {
    /// If it is an operation on a built-in object, the object's name and the label: `m` and `lock`.
    pub fn operation(self) -> Option<(Name, &'r str)> {
        let has_object = [self.sender(), self.receiver()].into_iter().flatten().any(is_object);
        operation(self.run, self.channel().filter(|_| has_object)?)
    }
}

/// What a channel is derived from by a label, and that label.
pub(crate) fn operation(run: &Run, channel: Name) -> Option<(Name, &str)> {
    let values = &run.code().values;
    let (root, path) = values.split(channel);
    let (base, Selector::Label(label)) = values.last(path)? else { return None };
    Some((values.join(root, base), run.model().label(label)?))
}

/// The operations of others that bring an object nearer to answering one that has to wait.
pub(crate) fn enablers(label: &str) -> &'static [&'static str] {
    match label {
        "lock" | "read" | "request" => &["unlock"],
        "grant" => &["unread"],
        "acquire" => &["release"],
        "busy" => &["lock", "acquire"],
        "wait" => &["done", "fire"],
        "wake" => &["signal", "broadcast"],
        "send" | "empty" => &["recv"],
        "recv" | "full" => &["send"],
        "closed" => &["close", "recv"],
        _ => &[],
    }
}

impl HoldKind {
    /// Whether an operation with this label has to wait until the hold ends.
    pub(crate) fn keeps_out(self, label: &str) -> bool {
        match self {
            HoldKind::Exclusive | HoldKind::Requested => {
                matches!(label, "lock" | "read" | "request")
            }
            HoldKind::Shared => matches!(label, "grant" | "acquire"),
        }
    }
}

/// The holds on one object so far.
#[derive(Default)]
struct Ledger<'r> {
    holds: VecDeque<Hold<'r>>,
    /// Units that were released before any was taken. Such a semaphore is a signal, and to take
    /// one of them is not to hold anything.
    given: usize,
}

impl<'r> Ledger<'r> {
    fn take(&mut self, hold: Hold<'r>) {
        match self.given.checked_sub(1) {
            Some(rest) => self.given = rest,
            None => self.holds.push_back(hold),
        }
    }

    /// Anyone may release what another took, and then the oldest hold ends.
    fn release(&mut self, kind: HoldKind, by: Option<Lifeline>) {
        let index = |line: Option<Lifeline>| line.and_then(|line| line.index);
        let is_own = |hold: &Hold| hold.kind == kind && index(hold.holder) == index(by);
        let own = self.holds.iter().rposition(is_own);
        match own.or_else(|| self.holds.iter().position(|hold| hold.kind == kind)) {
            Some(at) => drop(self.holds.remove(at)),
            None => self.given += 1,
        }
    }
}

impl<'r> Lifelines<'r> {
    /// Who does an [operation](Step::operation) on an object: none for the environment.
    pub fn operator(&self, step: Step<'_>) -> Option<Lifeline<'r>> {
        if step.sender().is_some_and(is_object) { self.receiver(step) } else { self.sender(step) }
    }

    /// All that is held at the end of the run, in the order of taking. It takes a pass over the run.
    pub fn holds(&self) -> Vec<Hold<'r>> {
        let run = self.run();
        let mut ledgers = FxHashMap::<Name, Ledger>::default();
        let has_locks = run.model().labels().any(|label| matches!(label, "unlock" | "release"));
        for since in run.steps().take_while(|_| has_locks) {
            let Some((object, label)) = since.operation() else { continue };
            let (ends, starts) = match label {
                "lock" => (None, Some(HoldKind::Exclusive)),
                "read" | "acquire" => (None, Some(HoldKind::Shared)),
                "request" => (None, Some(HoldKind::Requested)),
                "grant" => (Some(HoldKind::Requested), Some(HoldKind::Exclusive)),
                "unlock" => (Some(HoldKind::Exclusive), None),
                "unread" | "release" => (Some(HoldKind::Shared), None),
                _ => continue,
            };
            let (ledger, holder) = (ledgers.entry(object).or_default(), self.operator(since));
            ends.into_iter().for_each(|kind| ledger.release(kind, holder));
            starts
                .into_iter()
                .for_each(|kind| ledger.take(Hold { object, kind, since, holder, thread: None }));
        }
        let mut holds = Vec::from_iter(ledgers.into_values().flat_map(|ledger| ledger.holds));
        holds.sort_unstable_by_key(|hold| hold.since.id());
        let end = (!holds.is_empty()).then(|| self.ends());
        for hold in &mut holds {
            hold.thread = end.as_ref().and_then(|end| end(hold.holder?));
        }
        holds
    }

    /// Who is at [fault](Run::fault), and where. If it arose in a built-in object, that is the
    /// thread whose operation led to it, or else the object at its declaration.
    pub fn fault(&self) -> Option<Lifeline<'r>> {
        let (run, last) = (self.run(), self.run().steps().next_back());
        let failure = run.engine.failure.as_deref()?;
        let (line, node) =
            (self.at(run, failure.thread)?, run.model().use_of(failure.expression)?.node());
        if !node.is_built_in() {
            return Some(Lifeline { at: node, ..line });
        }
        let is_line = |side: Option<Lifeline>| side.is_some_and(|side| side.index == line.index);
        let is_on_it = |&step: &Step| is_line(self.sender(step)) || is_line(self.receiver(step));
        let operation = last.filter(|_| is_object(node)).filter(is_on_it);
        operation.and_then(|step| self.operator(step)).or(Some(line))
    }
}
