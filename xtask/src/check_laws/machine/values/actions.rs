//! Prefixes. Each is written with its `.`, and leaves its variables in scope.
//!
//! | Channel | Carries | Is |
//! | --- | --- | --- |
//! | `s` | nothing | private |
//! | `c`, and the names derived from it | a number | private, and never passed on |
//! | `k`, `out`, and those | a number | private and free, and both passed on |
//! | `r`, `ask` | a channel and a number | private and free |

use super::{Size, Sort, Writer};

/// One side of a communication.
#[derive(Clone)]
pub(super) struct Talk {
    channel: String,
    carries: &'static [Sort],
    sends: bool,
}

impl Talk {
    pub fn input(channel: String, carries: &'static [Sort]) -> Talk {
        Talk { channel, carries, sends: false }
    }

    pub fn output(channel: String, carries: &'static [Sort]) -> Talk {
        Talk { channel, carries, sends: true }
    }

    fn answer(&self) -> Talk {
        Talk { sends: !self.sends, ..self.clone() }
    }
}

impl Writer<'_> {
    /// One prefix, or a few that belong together.
    pub(super) fn action(&mut self) -> String {
        if !self.owed.is_empty() && self.dice.one_in(3) {
            let owed = self.owed.remove(0);
            return self.prefix(&owed);
        }
        if let Some((object, kind)) = self.any_object().filter(|_| !self.dice.one_in(3)) {
            return self.operation(&object, kind);
        }
        let (channel, carries): (String, &[Sort]) = match self.dice.below(12) {
            0..=1 => return "tau.".to_owned(),
            2 => ("s".to_owned(), &[]),
            3..=6 => (self.derived("c".to_owned()), &[Sort::Number]),
            7..=9 => (self.channel(), &[Sort::Number]),
            _ => (self.dice.pick(&["r", "r", "ask"]).to_owned(), &[Sort::Channel, Sort::Number]),
        };
        // The environment has very many things to send on `ask`.
        let is_spared = channel == "ask"
            && (self.derives_received || self.size == Size::Small && self.dice.one_in(2));
        let talk = Talk { sends: is_spared || self.dice.one_in(2), channel, carries };
        if !is_spared {
            self.owe(talk.answer());
        }
        self.prefix(&talk)
    }

    /// Has a later thread offer this, unless its channel has a variable in it.
    pub(super) fn owe(&mut self, talk: Talk) {
        let mut words = talk.channel.split(|letter: char| !letter.is_alphanumeric());
        if !words.any(|word| self.scope[self.globals..].iter().any(|(name, _)| name == word)) {
            self.owed.push(talk);
        }
    }

    pub(super) fn prefix(&mut self, talk: &Talk) -> String {
        let mark = if self.is_calm && !self.dice.one_in(6) { "@idle " } else { "" };
        let Talk { channel, carries, sends } = talk;
        let is_private = channel.starts_with(['c', 'r']) || channel.ends_with(":recv");
        let item = |&sort: &Sort| match sort {
            _ if *sends => self.passed(sort),
            Sort::Number if !is_private || self.dice.one_in(8) => {
                let range = self.dice.pick(&["0..2", "1..=2", "0..=N % 2", "-1..1", "2..3"]);
                format!("{} in {range}", self.bind(sort))
            }
            _ => self.bind(sort),
        };
        let items: Vec<_> = carries.iter().map(item).collect();
        match (sends, items.join(", ")) {
            (true, items) if items.is_empty() => format!("{mark}'{channel}."),
            (false, items) if items.is_empty() => format!("{mark}{channel}."),
            (true, items) => format!("{mark}{channel}<{items}>."),
            (false, items) => format!("{mark}{channel}({items})."),
        }
    }

    /// A thread that answers the prefixes that nobody has yet, one after another or as a server.
    pub(super) fn partner(&mut self) -> String {
        let mut owed = std::mem::take(&mut self.owed);
        owed.truncate(2 + self.up_to(1, 4));
        if self.dice.one_in(2) {
            return self.scoped(|writer| {
                let prefixes: String = owed.iter().map(|talk| writer.prefix(talk)).collect();
                prefixes + &writer.process(1)
            });
        }
        let server = self.define(None, |writer, server| {
            (writer.again, writer.repeats) = (Some(server.clone()), true);
            let branch = |talk| {
                writer.scoped(|writer| {
                    let (prefix, fuel) = (writer.prefix(talk), writer.up_to(0, 1));
                    prefix + &writer.process(fuel)
                })
            };
            owed.iter().map(branch).collect::<Vec<_>>().join(" + ")
        });
        self.call(&server)
    }

    /// Sends to itself from a new thread, so that even a rare channel has a step. If it sends a
    /// channel, it goes on to use one.
    pub(super) fn exchange(&mut self, fuel: usize) -> String {
        let relays = self.dice.one_in(3);
        let talk = match relays {
            true => Talk::output("r".to_owned(), &[Sort::Channel, Sort::Number]),
            false => Talk::output(self.channel(), &[Sort::Number]),
        };
        let (output, input) = (self.prefix(&talk), self.prefix(&talk.answer()));
        let rest = if relays { self.exchange(fuel) } else { self.process(fuel) };
        format!("({output}0 | {input}{rest})")
    }
}
