//! Random models of several short threads that relay names, leak them, loop and serve. Few of their
//! steps are on one channel, so a search has much to leave out, and many ways to be wrong about it.

use itertools::Itertools;

use crate::check_laws::dice::Dice;

/// Private names that are mostly used bare, and private and free ones that mostly carry a name.
const SIGNALS: [&str; 3] = ["a", "b", "e"];
const CARRIERS: [&str; 6] = ["c", "c", "d", "d", "p", "q"];
const PRIVATE: &str = "a, b, c, d, e";

struct Writer<'d> {
    dice: &'d mut Dice,
    /// The names that the thread has received or made.
    bound: Vec<String>,
    /// What the thread ends with, if it loops.
    again: Option<String>,
    /// Most prefixes are marked idle. Otherwise nearly every model has a blocked thread.
    is_calm: bool,
}

pub fn model(dice: &mut Dice) -> String {
    let mut writer = Writer { is_calm: dice.one_in(2), dice, bound: Vec::new(), again: None };
    let (mut lines, mut threads) = (Vec::new(), Vec::new());
    for i in 0..3 + writer.dice.below(3) {
        let length = 1 + writer.dice.below(3);
        let call = format!("T{i}({PRIVATE})");
        writer.again = writer.dice.one_in(3).then(|| call.clone());
        let body = writer.choice(length);
        threads.push(match writer.again {
            Some(_) => {
                lines.push(format!("{call} = {body};"));
                call
            }
            None if writer.dice.one_in(8) => format!("!{body}"),
            None => body,
        });
    }
    if writer.dice.one_in(if writer.is_calm { 4 } else { 2 }) {
        threads.extend(writer.relay());
    }
    let threads = writer.dice.some(threads, usize::MAX).join(" | ");
    lines.into_iter().chain([format!("new {PRIVATE}. ({threads})")]).join("\n")
}

impl Writer<'_> {
    /// A signal that goes through some threads to the one that uses it, and one that may wait for it.
    fn relay(&mut self) -> Vec<String> {
        let route = self.dice.some(["c", "d", "p"], 2).into_iter();
        let route = route.take(1 + self.dice.below(2)).collect_vec();
        let signal = self.dice.pick(&SIGNALS);
        let hops = route.iter().tuple_windows().map(|(from, to)| format!("{from}(x).{to}<x>"));
        let ends = [
            format!("{}<{signal}>", route[0]),
            format!("{}(x).'x", route[route.len() - 1]),
            format!("(tau + {signal}.{})", self.dice.pick(&["'bad", "e", "'a"])),
        ];
        hops.chain(ends).collect()
    }

    fn choice(&mut self, length: usize) -> String {
        if self.dice.one_in(3) {
            format!("({} + {})", self.prefix(length), self.prefix(length.div_ceil(2)))
        } else {
            self.prefix(length)
        }
    }

    fn prefix(&mut self, length: usize) -> String {
        let (scope, new) = (self.bound.len(), format!("x{}", self.bound.len()));
        let mark = if self.is_calm && !self.dice.one_in(6) { "@idle " } else { "" };
        let mut restriction = String::new();
        let prefix = match self.dice.below(14) {
            0..=1 => "tau".to_owned(),
            2..=4 => self.name(&SIGNALS),
            5..=7 => format!("'{}", self.name(&SIGNALS)),
            8..=9 => format!("{}<{}>", self.carrier(), self.name(&["a", "b", "e", "c", "bad"])),
            kind => {
                let carrier = self.carrier();
                self.bound.push(new.clone());
                if kind == 10 {
                    restriction = format!("new {new}. ");
                    format!("{carrier}<{new}>")
                } else {
                    format!("{carrier}({new})")
                }
            }
        };
        let rest = self.rest(length - 1);
        self.bound.truncate(scope);
        format!("{restriction}{mark}{prefix}.{rest}")
    }

    fn rest(&mut self, length: usize) -> String {
        match (length, self.dice.below(10)) {
            (0, 0) => "'bad".to_owned(),
            (0, _) => self.again.clone().unwrap_or("0".to_owned()),
            (_, 0..=1) if !self.bound.is_empty() => {
                let (name, test) = (self.dice.pick(&self.bound), self.dice.pick(&["=", "!="]));
                format!("[{name} {test} {}]{}", self.dice.pick(&SIGNALS), self.choice(length))
            }
            (_, 2) => {
                let again = self.again.take();
                let child = self.choice(1);
                self.again = again;
                format!("({child} | {})", self.rest(length - 1))
            }
            _ => self.choice(length),
        }
    }

    fn carrier(&mut self) -> String {
        if self.dice.one_in(6) {
            self.name(&CARRIERS)
        } else {
            self.dice.pick(&CARRIERS).to_owned()
        }
    }

    fn name(&mut self, usual: &[&str]) -> String {
        if self.bound.is_empty() || self.dice.one_in(3) {
            self.dice.pick(usual).to_owned()
        } else {
            self.dice.pick(&self.bound)
        }
    }
}
