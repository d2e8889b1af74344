//! Objects, and their operations in the order in which a program would mostly use them.

use itertools::Itertools;

use super::actions::Talk;
use super::{Size, Sort, Writer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Var,
    VarOfNames,
    Mutex,
    Semaphore,
    WaitGroup,
    Event,
    RwLock,
    Cond,
    Queue,
    QueueOfNames,
    /// The model's own object, [`CELL`].
    Cell,
}

const KINDS: [Kind; 14] = {
    use Kind::*;
    [
        Var,
        Var,
        VarOfNames,
        Mutex,
        Mutex,
        Semaphore,
        WaitGroup,
        Event,
        RwLock,
        Cond,
        Queue,
        Queue,
        QueueOfNames,
        Cell,
    ]
};

const CELL: &str = "Cell(me, v) = me:read<v>.Cell(me, v) \
                    + me:bump(d).(if d != v then me:old<v> else me:old<0>).Cell(me, (v + d) % 3)";

const NUMBER: &[Sort] = &[Sort::Number];
const CHANNEL: &[Sort] = &[Sort::Channel];

impl Writer<'_> {
    /// What follows `global` or `new`. It leaves the name in scope.
    pub(super) fn declare(&mut self, name: &str) -> String {
        let kind = self.dice.pick(&KINDS);
        let initialiser = match kind {
            Kind::Var => format!("Var({})", self.below(3)),
            Kind::VarOfNames => format!("Var({})", self.channel()),
            Kind::Mutex => "Mutex".to_owned(),
            Kind::Semaphore => format!("Semaphore({})", self.dice.pick(&["1", "1", "N"])),
            Kind::WaitGroup => format!("WaitGroup({})", self.dice.pick(&["0", "0", "1"])),
            Kind::Event => "Event".to_owned(),
            Kind::RwLock => "RwLock".to_owned(),
            Kind::Cond => "Cond".to_owned(),
            Kind::Queue | Kind::QueueOfNames => {
                let most = if self.size == Size::Small { 2 } else { 3 };
                format!("Queue(1 + {})", self.below(most))
            }
            Kind::Cell => format!("Cell({})", self.below(3)),
        };
        let needed = match kind {
            Kind::Cell => Some(CELL),
            Kind::Cond => Some("global guard = Mutex"),
            _ => None,
        };
        let needed = needed.map(String::from).filter(|line| !self.lines.contains(line));
        self.lines.extend(needed);
        let is_array = self.dice.one_in(5);
        let sort = if is_array { Sort::Array(kind) } else { Sort::Object(kind) };
        self.scope.push((name.to_owned(), sort));
        format!("{name}{} = {initialiser}", if is_array { "[0..2]" } else { "" })
    }

    /// One of the objects in scope that pass the test, and most often the latest.
    fn object(&mut self, test: impl Fn(Kind) -> bool) -> Option<(String, Kind)> {
        let objects = self.scope.iter().filter_map(|(name, sort)| match *sort {
            Sort::Object(kind) => Some((name.clone(), kind, false)),
            Sort::Array(kind) => Some((name.clone(), kind, true)),
            Sort::Number | Sort::Truth | Sort::Channel => None,
        });
        let mut objects = objects.filter(|&(_, kind, _)| test(kind)).collect_vec();
        objects.push(objects.last()?.clone());
        let (name, kind, is_array) = self.dice.pick(&objects);
        Some((if is_array { format!("{name}[{}]", self.below(2)) } else { name }, kind))
    }

    pub(super) fn any_object(&mut self) -> Option<(String, Kind)> {
        self.object(|_| true)
    }

    /// A parameter has a kind only if a global object has it.
    pub(super) fn object_of(&mut self, kind: Kind) -> String {
        self.object(|other| other == kind).expect("a global object has this kind").0
    }

    pub(super) fn operation(&mut self, object: &str, kind: Kind) -> String {
        let on = |label: &str| format!("{object}:{label}");
        // The environment could put a name where the other kinds compute, or count for ever.
        let may_leak = matches!(kind, Kind::Mutex | Kind::Event)
            || self.size == Size::Large
                && matches!(kind, Kind::Semaphore | Kind::RwLock | Kind::Cond)
            || self.size == Size::Large && kind == Kind::QueueOfNames && !self.derives_received;
        if may_leak && self.dice.one_in(10) {
            return format!("(show<{object}> + tau).");
        }
        let choice = self.dice.below(8);
        match kind {
            Kind::Var | Kind::VarOfNames => self.on_variable(object, kind),
            Kind::Queue | Kind::QueueOfNames => self.on_queue(object, kind),
            Kind::Mutex | Kind::RwLock if self.dares(10) => on("unlock."),
            Kind::RwLock if self.dares(10) => on("unread."),
            Kind::Mutex if choice == 0 => on("lock."),
            Kind::Mutex if choice == 1 => {
                format!("({} + {}).", on("lock.") + &on("unlock"), on("busy"))
            }
            Kind::Mutex => self.holding(on("lock"), on("unlock")),
            Kind::Semaphore if choice == 0 => format!("({} + {}).", on("acquire"), on("busy")),
            Kind::Semaphore => self.holding(on("acquire"), on("release")),
            Kind::WaitGroup if self.dares(6) => on("done."),
            Kind::WaitGroup if choice < 3 => on("wait."),
            Kind::WaitGroup => self.holding(on("add<1>"), on("done")),
            Kind::Event if choice < 2 => on("fire."),
            Kind::Event if choice < 5 => format!("({} + {}).", on("wait"), on("pending")),
            Kind::Event => {
                self.owe(Talk::input(on("fire"), &[]));
                on("wait.")
            }
            Kind::RwLock if choice < 5 => self.holding(on("read"), on("unread")),
            Kind::RwLock => self.holding(format!("WriteLock({object})"), on("unlock")),
            Kind::Cond if choice < 3 => on(self.dice.pick(&["signal.", "broadcast."])),
            Kind::Cond => {
                let label = self.dice.pick(&["signal", "broadcast"]);
                self.owe(Talk::input(on(label), &[]));
                format!("guard:lock.Wait({object}, guard).guard:unlock.")
            }
            Kind::Cell if choice < 3 => format!("{}({}).", on("read"), self.bind(Sort::Number)),
            Kind::Cell => {
                let bump = self.prefix(&Talk::output(on("bump"), NUMBER));
                format!("{bump}{}({}).", on("old"), self.bind(Sort::Number))
            }
        }
    }

    fn holding(&mut self, take: String, give: String) -> String {
        let between = if self.dice.one_in(3) { String::new() } else { self.action() };
        format!("{take}.{between}{give}.")
    }

    fn on_variable(&mut self, object: &str, kind: Kind) -> String {
        let carries = if kind == Kind::Var { NUMBER } else { CHANNEL };
        let get = |writer: &mut Self| format!("{object}:get({}).", writer.bind(carries[0]));
        let put = |writer: &mut Self, label| {
            writer.prefix(&Talk::output(format!("{object}:{label}"), carries))
        };
        match self.dice.below(6) {
            0..=1 => get(self),
            2 => put(self, "set"),
            3 if kind == Kind::Var && self.may_grow() => put(self, "add"),
            _ => get(self) + &put(self, "set"),
        }
    }

    fn on_queue(&mut self, object: &str, kind: Kind) -> String {
        let on = |label: &str| format!("{object}:{label}");
        let carries = if kind == Kind::Queue { NUMBER } else { CHANNEL };
        let (send, receive) = (Talk::output(on("send"), carries), Talk::input(on("recv"), carries));
        match self.dice.below(10) {
            0 if self.is_risky => on("close."),
            0..=1 => {
                let taken = self.scoped(|writer| writer.prefix(&receive) + "0");
                format!("({taken} + {} + {}).", on("empty"), on("closed"))
            }
            2 => format!("({}0 + {}).", self.prefix(&send), on("full")),
            3 => self.prefix(&send) + &self.prefix(&receive),
            4 => {
                let second = format!("({}0 + {}).", self.prefix(&send), on("full"));
                self.prefix(&send) + &second + &self.prefix(&receive)
            }
            5..=7 => {
                self.owe(receive);
                self.prefix(&send)
            }
            _ => {
                self.owe(send);
                self.prefix(&receive)
            }
        }
    }
}
