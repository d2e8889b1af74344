//! pseuCo's prefixes. What one becomes depends on the others that may use its channel, so names
//! are put in *classes*: an argument is in the class of its parameter.
//!
//! An input of the model language takes any value. Where one of pseuCo must refuse some, the value
//! `v` goes into the channel, as `c:is[v]`. The environment would see that, so it is done only in a
//! class that is private.

use std::collections::{HashMap, HashSet};

use pi_syntax::model::Span;

use super::{CHANNEL, Forms};
use crate::names::Name;
use crate::parameters::Analysis;
use crate::tree::{Argument, Kind, NodeId, Tree, Value};
use crate::{Checked, refuse};

/// The level of an expression that can stand between `<` and `>`.
pub const ARITHMETIC: u8 = 5;

const OUTPUT: &str = "'{}";

pub struct Prefix {
    pub node: NodeId,
    pub channel: Name,
    pub index: Option<Box<Value>>,
    pub mark: Mark,
}

pub enum Mark {
    /// `a`, which meets nothing.
    Bare,
    /// `a!` or `a!e`.
    Send(Option<Box<Value>>),
    /// `a?`.
    Wait,
    /// `a?x` or `a?x:0..3`.
    Receive(Name, Option<(i64, i64)>),
    /// `a?(e)`.
    Match(Box<Value>),
}

/// For each name, the one that stands for its class.
pub struct Classes(Vec<Name>);

impl Classes {
    pub fn new(tree: &Tree<'_>) -> Self {
        let mut classes = Self(tree.names.all().collect());
        for (_, variable, argument) in tree.passed() {
            if let Argument::Name(name) = *argument {
                let (one, other) = (classes.root(variable), classes.root(name));
                classes.0[other.index()] = one;
            }
        }
        for name in tree.names.all() {
            classes.0[name.index()] = classes.root(name);
        }
        classes
    }

    fn root(&mut self, mut name: Name) -> Name {
        while self.of(name) != name {
            self.0[name.index()] = self.of(self.of(name));
            name = self.of(name);
        }
        name
    }

    pub fn of(&self, name: Name) -> Name {
        self.0[name.index()]
    }

    /// The first bare action on a channel that also has a `!` or a `?`.
    pub fn first_mixed<'p>(&self, prefixes: &'p [Prefix]) -> Option<&'p Prefix> {
        let is_bare = |prefix: &&Prefix| matches!(prefix.mark, Mark::Bare);
        let marked = prefixes.iter().filter(|prefix| !is_bare(prefix));
        let marked: HashSet<_> = marked.map(|prefix| self.of(prefix.channel)).collect();
        prefixes.iter().filter(is_bare).find(|prefix| marked.contains(&self.of(prefix.channel)))
    }
}

/// What the prefixes of a class do between them.
#[derive(Clone, Default)]
struct Traffic {
    is_public: bool,
    has_marks: bool,
    has_match: bool,
    takes_anything: bool,
    /// The bounds of all that is sent, and of what every input with a range takes.
    sent: Option<(i64, i64)>,
    taken: Option<(i64, i64)>,
    /// The least and the greatest number that is sent as it is written.
    numerals: Option<(i64, i64)>,
}

fn exceeds(sent: Option<(i64, i64)>, range: (i64, i64)) -> bool {
    sent.is_some_and(|sent| sent.0 < range.0 || range.1 < sent.1)
}

impl Traffic {
    fn add(&mut self, mark: &Mark) {
        let widen = |known: Option<(i64, i64)>, (low, high): (i64, i64)| {
            Some(known.map_or((low, high), |known| (known.0.min(low), known.1.max(high))))
        };
        match *mark {
            Mark::Bare | Mark::Wait | Mark::Send(None) => {}
            Mark::Send(Some(ref value)) => {
                let bounds = value.bounds;
                self.sent = widen(self.sent, bounds);
                if bounds.0 == bounds.1 {
                    self.numerals = widen(self.numerals, bounds);
                }
            }
            Mark::Receive(_, None) => self.takes_anything = true,
            Mark::Receive(_, Some((low, high))) => {
                let known = self.taken.unwrap_or((low, high));
                self.taken = Some((known.0.max(low), known.1.min(high)));
            }
            Mark::Match(_) => self.has_match = true,
        }
    }

    /// Whether its values go into the channel.
    fn selects(&self) -> bool {
        !self.is_public && (self.has_match || self.taken.is_some_and(|it| exceeds(self.sent, it)))
    }
}

pub fn write(
    analysis: &Analysis<'_, '_>,
    prefixes: &[Prefix],
    main: NodeId,
    forms: &mut Forms,
) -> Checked<()> {
    let tree = analysis.tree;
    let (classes, reached) = (Classes::new(tree), tree.reached([main], |_, _| true));
    let mut traffic: HashMap<Name, Traffic> = HashMap::new();
    for name in tree.names.all().filter(|&name| !analysis.is_global(name)) {
        let is_public = !analysis.is_mentioned(name) || analysis.uses(main, name);
        traffic.entry(classes.of(name)).or_default().is_public |= is_public;
    }
    for prefix in prefixes {
        let traffic = traffic.entry(classes.of(prefix.channel)).or_default();
        traffic.has_marks |= !matches!(prefix.mark, Mark::Bare);
        if reached[prefix.node.index()] {
            traffic.add(&prefix.mark);
        }
    }
    let has_threads =
        tree.ids().any(|id| reached[id.index()] && matches!(tree[id].kind, Kind::Par { .. }));
    for prefix in prefixes {
        let traffic = &traffic[&classes.of(prefix.channel)];
        if traffic.is_public && reached[prefix.node.index()] {
            check_public(tree[prefix.node].span, &prefix.mark, traffic, has_threads)?;
        }
        // The densest texts are made of the plainest prefixes, so those take no room of their own.
        let form = match form(tree, prefix, traffic, has_threads) {
            plain if plain == CHANNEL => continue,
            plain if plain == OUTPUT => OUTPUT.into(),
            form => form.into(),
        };
        forms.texts.insert(prefix.node, form);
    }
    Ok(())
}

fn check_public(span: Span, mark: &Mark, traffic: &Traffic, has_threads: bool) -> Checked<()> {
    let what = match *mark {
        Mark::Match(_) => "a value match",
        Mark::Receive(_, Some(range)) if has_threads && exceeds(traffic.numerals, range) => {
            "a range that turns away what is sent"
        }
        _ => return Ok(()),
    };
    let help = "restrict the channel, or make the value an index of it: `c(2)?` meets `c(2)!`";
    refuse(span, format!("{what} on a public channel cannot be translated"), help)
}

fn form(tree: &Tree<'_>, prefix: &Prefix, traffic: &Traffic, has_threads: bool) -> String {
    let index = prefix.index.as_ref().map(|index| format!("[{}]", index.text));
    let channel = format!("{CHANNEL}{}", index.unwrap_or_default());
    match &prefix.mark {
        Mark::Bare if traffic.has_marks => format!("{channel}:bare"),
        Mark::Bare | Mark::Wait => channel,
        Mark::Send(None) => format!("'{channel}"),
        Mark::Send(Some(value)) => {
            let plain = format!("{channel}<{}>", value.operand(ARITHMETIC));
            let selected = format!("'{channel}:is[{}]", value.text);
            match (traffic.selects(), traffic.takes_anything) {
                (false, _) => plain,
                (true, false) => selected,
                (true, true) => format!("({plain} + {selected})"),
            }
        }
        Mark::Match(value) => format!("{channel}:is[{}]", value.text),
        Mark::Receive(x, None) => format!("{channel}({})", tree.names.spelling(*x)),
        &Mark::Receive(x, Some((low, high))) => {
            let x = tree.names.spelling(x);
            let input = format!("{channel}({x} in {low}..={high})");
            if traffic.selects() {
                format!("sum {x} in {low}..={high}. {channel}:is[{x}]")
            } else if has_threads && exceeds(traffic.sent, (low, high)) {
                // Only a run can tell whether the range would turn a value away.
                let words = "pseuCo would not receive this: restrict the channel to translate that";
                format!("{input}.assert({low} <= {x} and {x} <= {high}, \"{words}\")")
            } else {
                input
            }
        }
    }
}
