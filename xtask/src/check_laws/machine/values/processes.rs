//! Processes. Each binds as tightly as a prefix's continuation, and `fuel` bounds its length.

use super::{Callee, Size, Sort, Writer};

impl Writer<'_> {
    /// An operand of the main process.
    pub(super) fn thread(&mut self) -> String {
        let fuel = 1 + self.up_to(1, 4);
        self.scoped(|writer| match writer.dice.below(12) {
            0..=3 => {
                let looping = writer.define(None, |writer, own| {
                    (writer.again, writer.repeats) = (Some(own.clone()), true);
                    writer.guarded(fuel - 1)
                });
                writer.call(&looping)
            }
            4 => writer.over("par", fuel.div_ceil(2)),
            5 if writer.size == Size::Large || writer.dice.one_in(3) => {
                writer.replication(fuel / 2)
            }
            _ => writer.process(fuel),
        })
    }

    pub(super) fn process(&mut self, fuel: usize) -> String {
        let Some(fuel) = fuel.checked_sub(1) else { return self.end() };
        self.scoped(|writer| match writer.dice.below(32) {
            0..=2 => writer.choice(fuel),
            3..=4 => {
                let (test, then) = (writer.truth(1), writer.process(fuel));
                format!("if {test} then ({then}) else {}", writer.process(fuel / 2))
            }
            5 => {
                let (test, then) = (writer.truth(1), writer.apart(1));
                format!("(if {test} then {then}).{}", writer.process(fuel))
            }
            6..=7 => {
                let words = writer.dice.pick(&["", ", \"as it should be\""]);
                format!("assert({}{words}).{}", writer.claim(), writer.process(fuel))
            }
            8..=9 => format!("({}).{}", writer.apart(1 + fuel / 2), writer.process(fuel)),
            10..=12 => format!("{}.{}", writer.routine(fuel / 2), writer.process(fuel)),
            13 if writer.may_grow() => format!("({} | {})", writer.apart(1), writer.process(fuel)),
            14 if writer.may_grow() => {
                let name = format!("x{}", writer.scope.len());
                format!("new {}. {}", writer.declare(&name), writer.process(fuel + 1))
            }
            15 => format!("new {}. {}", writer.bind(Sort::Channel), writer.process(fuel + 1)),
            16..=17 => writer.exchange(fuel),
            18 if writer.may_grow() => {
                format!("({}).{}", writer.over("par", 1), writer.process(fuel))
            }
            19 => format!("[{} or {}]{}", writer.truth(1), writer.truth(0), writer.process(fuel)),
            _ => writer.action() + &writer.process(fuel),
        })
    }

    fn end(&mut self) -> String {
        match self.again.clone() {
            _ if self.has_holes && self.dice.one_in(8) => "_".to_owned(),
            Some(own) => self.call_with(&own, own.counter.map(String::from)),
            None if self.size == Size::Small && self.dice.one_in(10) => "'bad".to_owned(),
            None => "0".to_owned(),
        }
    }

    /// Writes something that does not recur.
    fn once(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let again = self.again.take();
        let text = self.scoped(write);
        self.again = again;
        text
    }

    fn apart(&mut self, fuel: usize) -> String {
        self.once(|writer| writer.process(fuel))
    }

    /// It takes a step before anything else.
    fn guarded(&mut self, fuel: usize) -> String {
        if self.dice.one_in(3) { self.choice(fuel) } else { self.step(fuel) }
    }

    fn step(&mut self, fuel: usize) -> String {
        self.scoped(|writer| writer.action() + &writer.process(fuel))
    }

    fn choice(&mut self, fuel: usize) -> String {
        if self.dice.one_in(4) {
            return format!("({})", self.over("sum", fuel));
        }
        format!("({} + {})", self.branch(fuel), self.branch(fuel / 2))
    }

    /// An operand of `+`, with all that can lie on the way to its prefix.
    fn branch(&mut self, fuel: usize) -> String {
        self.scoped(|writer| match writer.dice.below(20) {
            0..=3 => format!("[{}]{}", writer.truth(1), writer.branch(fuel)),
            4 => {
                let (test, then) = (writer.truth(1), writer.step(fuel));
                format!("(if {test} then ({then}) else {})", writer.step(0))
            }
            5 => format!("assert({}).{}", writer.claim(), writer.step(fuel)),
            6 => format!("new {}. {}", writer.bind(Sort::Channel), writer.branch(fuel)),
            7 if writer.size == Size::Large => writer.replication(0),
            8 if writer.may_grow() => {
                format!("({} | {})", writer.once(|writer| writer.step(0)), writer.step(fuel))
            }
            9..=11 => writer.routine(fuel / 2),
            12 if writer.may_grow() && writer.again.is_none() => writer.process(fuel + 1),
            _ => writer.step(fuel),
        })
    }

    fn replication(&mut self, fuel: usize) -> String {
        self.once(|writer| {
            writer.repeats = true;
            format!("!{}", writer.branch(fuel))
        })
    }

    /// A `par` or a `sum`.
    fn over(&mut self, word: &str, fuel: usize) -> String {
        let range = self.dice.pick(&["0..N", "0..N", "0..2", "1..=2", "1..N"]);
        let write = |writer: &mut Self| {
            let index = writer.bind(Sort::Number);
            let body = if word == "sum" { writer.branch(fuel) } else { writer.process(fuel) };
            format!("{word} {index} in {range}. {body}")
        };
        if word == "sum" { self.scoped(write) } else { self.once(write) }
    }

    /// A call of a definition that does not run for ever.
    fn routine(&mut self, fuel: usize) -> String {
        if !self.routines.is_empty() && self.dice.one_in(3) {
            let known = self.dice.pick(&self.routines);
            return self.call(&known);
        }
        let callee = match self.dice.one_in(2) {
            true => self.define(None, |writer, _| writer.branch(fuel)),
            false => self.define(Some("n - 1"), |writer, own| writer.countdown(own, fuel)),
        };
        self.routines.push(callee.clone());
        self.call(&callee)
    }

    /// The body of a recursion on `n`. In all but the first form it takes no step: it is a loop.
    fn countdown(&mut self, own: &Callee, fuel: usize) -> String {
        let next = self.call_with(own, own.counter.map(String::from));
        match self.dice.below(6) {
            0..=1 => {
                self.again = Some(own.clone());
                format!("if n > 0 then {}", self.step(fuel))
            }
            2 if self.may_grow() => format!("if n > 0 then ({} | {next})", self.step(0)),
            2..=3 => format!("if n > 0 then {next} else {}", self.step(fuel)),
            _ => format!("[n >= 0]({} + {next})", self.step(fuel)),
        }
    }
}
