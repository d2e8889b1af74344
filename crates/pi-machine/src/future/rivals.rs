//! Which steps of one thread commute, so that its partners need not wait for each other.
//!
//! The **rivals** of an act of a thread are some of its other acts. For as long as the thread takes
//! no step by a rival, one of these holds, whatever other steps it takes:
//!
//! - It does not offer the act now, and does not come to.
//! - It offers the act now and goes on offering it, with the same payloads. A step by the act can be
//!   put before those other steps: they stay possible, pass the same values and end in the same
//!   state, or else a fault comes no later.
//!
//! There are two ways to know the rivals. Without either, every act may be one.
//!
//! **Reads.** A branch of `A(x)` *reads* if it is a prefix and then just `A(x)`, as `x:get` is in a
//! `Var`. A thread that only reads stays as it is. So if a thread has a read, its other offers are the
//! rivals of the read and of all that it does not offer.
//!
//! **Built-in objects.** [`RULES`] has the operations that commute although they change the object.

use pi_syntax::model::{LabelId, Role};
use rustc_hash::FxHashSet;

use super::Key;
use super::act::Act;
use super::permanence::is_own_call;
use crate::exec::code::{Code, Op, Var};
use crate::exec::engine::{Closure, Engine};
use crate::exec::ports::Direction;
use crate::exec::values::Selector;
use crate::ids::next;

/// In one state of a built-in object, the rivals of an operation. They are the first list while the
/// object offers the `witness`, and the second while it does not.
struct Rivalry {
    state: &'static str,
    operation: &'static str,
    witness: &'static str,
    rivals: [&'static [&'static str]; 2],
}

const fn rule(
    state: &'static str,
    [operation, witness]: [&'static str; 2],
    rivals: [&'static [&'static str]; 2],
) -> Rivalry {
    Rivalry { state, operation, witness, rivals }
}

#[rustfmt::skip]
const RULES: &[Rivalry] = &[
    // A `send` adds at one end of a queue, and a `recv` takes from the other. Neither stops the other
    // once both are possible. A `send` does stop `empty`, and a `recv` stops `full`.
    rule("Open", ["send", "send"], [&["send", "close", "empty"], &["recv", "close"]]),
    rule("Open", ["recv", "recv"], [&["recv", "full"], &["send"]]),
    // A closed queue still gives out its values, and is not `closed` until they are gone.
    rule("Open", ["close", "close"], [&["send", "close", "empty", "full"], &[]]),
    rule("Open", ["closed", "recv"], [&["recv"], &["close"]]),
    rule("Open", ["empty", "empty"], [&["send", "close"], &["recv"]]),
    rule("Open", ["full", "full"], [&["recv", "close"], &["send"]]),
    // To `send` or `close` is now a fault, in whichever order.
    rule("Closed", ["recv", "recv"], [&["recv"], &[]]),
    rule("Closed", ["closed", "closed"], [&[], &["recv"]]),
    // If others can count down to a `wait` without this `done`, then with it one of them is a fault.
    rule("WaitGroup", ["done", "done"], [&["add"], &[]]),
    // A `release` takes nothing from anyone but those who find the semaphore `busy`.
    rule("Semaphore", ["release", "release"], [&["busy"], &[]]),
    rule("Semaphore", ["acquire", "acquire"], [&["acquire"], &["release"]]),
    // An event is fired by whoever comes first.
    rule("Event", ["fire", "fire"], [&["pending"], &[]]),
];

/// An `acquire` could put off an overflow. From a count under this, no run is long enough for one.
const SAFE_COUNT: i64 = 1 << 32;

/// What an object does in an operation.
fn act(operation: &str) -> Act {
    match operation {
        "send" | "add" => Act::new(Direction::Receive, 1),
        "recv" => Act::new(Direction::Send, 1),
        _ => Act::new(Direction::Send, 0),
    }
}

/// The rivals of the acts of one thread, each lot of them as a `List`.
#[derive(Debug)]
pub(super) enum Rivals<List> {
    Unknown,
    /// The offers that are no reads, and those again as the rivals of everything else.
    Reads(FxHashSet<Key>, List),
    Object(Vec<(Key, List)>),
}

impl<List> Rivals<List> {
    /// The rivals of something that the thread itself offers or may come to offer.
    pub fn of(&self, key: Key) -> Option<&List> {
        match self {
            Rivals::Unknown => None,
            Rivals::Reads(changes, list) => (!changes.contains(&key)).then_some(list),
            Rivals::Object(rules) => rules.iter().find(|rule| rule.0 == key).map(|rule| &rule.1),
        }
    }

    pub fn map<Other>(self, mut f: impl FnMut(List) -> Other) -> Rivals<Other> {
        match self {
            Rivals::Unknown => Rivals::Unknown,
            Rivals::Reads(changes, list) => Rivals::Reads(changes, f(list)),
            Rivals::Object(rules) => {
                Rivals::Object(rules.into_iter().map(|(key, list)| (key, f(list))).collect())
            }
        }
    }
}

impl Rivals<Vec<Key>> {
    /// `is_shared` says whether the environment can answer a key. Nothing could hold back such a rival.
    pub fn new(
        code: &Code,
        engine: &Engine,
        thread: Closure,
        is_shared: impl Fn(&Key) -> bool,
    ) -> Self {
        let set = engine.ports_of(thread);
        if set.truncated || set.inner || !matches!(code.op(thread.node), Op::Sum) {
            return Rivals::Unknown;
        }
        let can_stay = {
            let body = code.body(code.body_of(thread.node));
            body.root == thread.node && body.outer.is_none() && !body.recursive
        };
        let (mut offers, mut changes, mut has_read) = (Vec::new(), Vec::new(), false);
        for port in engine.open_ports(thread).map(|id| engine.ports.port(id)) {
            let key = Key::offered(engine, thread, port);
            offers.extend(key);
            if can_stay && port.direct && is_own_call(code, next(port.prefix)) {
                has_read |= key.is_some();
            } else if port.direction == Direction::Silent || key.as_ref().is_some_and(&is_shared) {
                return Rivals::Unknown;
            } else {
                changes.extend(key);
            }
        }
        let object = of_object(code, engine, thread, &offers).filter(|rules| {
            !offers.iter().chain(rules.iter().flat_map(|(_, rivals)| rivals)).any(&is_shared)
        });
        match object {
            Some(rules) => Rivals::Object(rules),
            None if has_read && !changes.is_empty() => {
                Rivals::Reads(changes.iter().copied().collect(), changes)
            }
            None => Rivals::Unknown,
        }
    }
}

/// What [`RULES`] say of a thread, if it is a built-in object in a state that they have.
fn of_object(
    code: &Code,
    engine: &Engine,
    thread: Closure,
    offers: &[Key],
) -> Option<Vec<(Key, Vec<Key>)>> {
    let home = code.node(thread.node).definition();
    let state = home.filter(|home| matches!(home.role(), Role::BuiltIn))?.name();
    let parameter = |slot| engine.frames.var(thread.frame, Var { up: 0, slot });
    let values = &code.values;
    if state == "Semaphore" && values.integer(parameter(1))? >= SAFE_COUNT {
        return None;
    }
    let (root, path) = values.split(parameter(0));
    let key = |operation| {
        let label = LabelId(code.model.labels().position(|label| label == operation)? as u32);
        let name = values.join(root, values.extend(path, Selector::Label(label)));
        Some(Key { name, act: act(operation) })
    };
    let rules = RULES.iter().filter(|rule| rule.state == state).map(|rule| {
        let rivals = rule.rivals[usize::from(!offers.contains(&key(rule.witness)?))];
        Some((key(rule.operation)?, rivals.iter().map(|&it| key(it)).collect::<Option<_>>()?))
    });
    rules.collect::<Option<Vec<_>>>().filter(|rules| !rules.is_empty())
}
