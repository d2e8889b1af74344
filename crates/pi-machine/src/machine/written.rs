//! A step as a user types it: `CHANNEL[<NAMES>][@PLACE]...[/N]`.

use std::borrow::Cow;
use std::fmt;

use itertools::Itertools;
use pi_syntax::model::{Model, Position, Term};

use crate::exec::values::Values;
use crate::record::names::{ENVIRONMENT, Label};

/// Asks the environment for a new name.
pub(super) const NEW: Label = Label::plain("new");
pub(super) const TAU: Label = Label::plain("tau");

/// Where one side of a step is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Location {
    Line(u32),
    At(Position),
    Environment,
}

impl Location {
    pub fn covers(self, side: Location) -> bool {
        self == side
            || matches!((self, side), (Location::Line(line), Location::At(at)) if at.line == line)
    }

    pub fn line(self) -> Location {
        if let Location::At(at) = self { Location::Line(at.line) } else { self }
    }

    fn parse(text: &str) -> Option<Location> {
        Some(match text.split_once(':') {
            _ if text == ENVIRONMENT => Location::Environment,
            Some((line, column)) => {
                Location::At(Position { line: line.parse().ok()?, column: column.parse().ok()? })
            }
            None => Location::Line(text.parse().ok()?),
        })
    }
}

/// A step with the environment, as `pi-transition` marks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    /// `a!`
    Out,
    /// `a?`
    In,
}

/// What is left out fits any step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Written<'t> {
    pub channel: Label<'t>,
    pub names: Option<Vec<Label<'t>>>,
    pub direction: Option<Mark>,
    /// With two, the sender's and the receiver's in either order.
    pub locations: Vec<Location>,
    /// Which of the steps that fit the rest, from 1.
    pub nth: Option<usize>,
}

/// Splits at spaces and commas outside angle brackets.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut inside = false;
    let between = move |c: char| {
        inside = matches!(c, '<' | '⟨') || inside && !matches!(c, '>' | '⟩');
        !inside && (c.is_whitespace() || c == ',')
    };
    text.split(between).filter(|word| !word.is_empty())
}

/// The word with each name as the model would spell it. Accents can be typed composed or not, a
/// prime can be curly, and a bar can mark an output: the parser knows which is which.
pub(super) fn respelled<'t>(model: &Model, word: &'t str) -> Cow<'t, str> {
    if word.is_ascii() {
        return word.into();
    }
    let is_between = |c: char| c.is_whitespace() || "<>⟨⟩,@/#!?[]:".contains(c);
    let has = |name| model.globals().chain(model.binders().map(|b| b.name())).any(|n| n == name);
    let piece = |piece: &'t str| {
        let name = piece.trim_end_matches(is_between);
        let read = (!name.is_ascii() && !has(name)).then(|| model.pattern(&format!("{name}<>")));
        match read.and_then(Result::ok).as_ref().map(|pattern| pattern.root().term()) {
            Some(Term::Output(channel, ..)) => [channel.name(), &piece[name.len()..]].concat(),
            _ => piece.to_owned(),
        }
    };
    word.split_inclusive(is_between).map(piece).collect::<String>().into()
}

impl<'t> Written<'t> {
    pub fn parse(word: &'t str) -> Option<Written<'t>> {
        let (word, nth) = match word.split_once('/') {
            Some((word, nth)) => (word, Some(nth.parse().ok().filter(|&nth| nth > 0)?)),
            None => (word, None),
        };
        let mut pieces = word.split('@');
        let action = pieces.next()?;
        let (action, direction) = match (action.strip_suffix('!'), action.strip_suffix('?')) {
            (Some(action), _) => (action, Some(Mark::Out)),
            (_, Some(action)) => (action, Some(Mark::In)),
            _ => (action, None),
        };
        let locations: Vec<_> = pieces.map(Location::parse).collect::<Option<_>>()?;
        let (channel, names) = match action.split_once(['<', '⟨']) {
            Some((channel, names)) => {
                let names = names.strip_suffix(['>', '⟩'])?.trim();
                let names = names.split(',').filter(|_| !names.is_empty()).map(label);
                (channel, Some(names.collect::<Option<_>>()?))
            }
            None => (action, None),
        };
        // People copy the prefix, with the mark that makes it an output.
        let channel = channel.strip_prefix('\'').unwrap_or(channel);
        let channel = if channel == "τ" { TAU } else { label(channel)? };
        (locations.len() <= 2).then_some(Written { channel, names, direction, locations, nth })
    }
}

fn label(text: &str) -> Option<Label<'_>> {
    let (root, path) = Values::divide(text.trim());
    let (spelling, ordinal) = match root.split_once('#') {
        Some((spelling, ordinal)) => (spelling, Some(ordinal.parse().ok()?)),
        None => (root, None),
    };
    let stray = |c: char| c.is_control() || c.is_ascii_punctuation() && !matches!(c, '_' | '\'');
    let is_name = !spelling.is_empty() && !spelling.contains(stray);
    (is_name || spelling.parse::<i64>().is_ok()).then_some(Label { spelling, ordinal, path })
}

impl fmt::Display for Written<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.channel.fmt(f)?;
        if let Some(names) = &self.names {
            write!(f, "<{}>", names.iter().format(","))?;
        }
        for location in &self.locations {
            match location {
                Location::Line(line) => write!(f, "@{line}")?,
                Location::At(at) => write!(f, "@{at}")?,
                Location::Environment => write!(f, "@{ENVIRONMENT}")?,
            }
        }
        self.nth.map_or(Ok(()), |nth| write!(f, "/{nth}"))
    }
}
