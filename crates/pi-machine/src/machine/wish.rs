//! A step as a user types it: `CHANNEL[<NAMES>][@PLACE]...[/N]`.

use std::fmt;

use itertools::Itertools;
use pi_syntax::model::Position;

use crate::record::names::{ENVIRONMENT, Label};

/// Asks the environment for a new name.
pub(super) const NEW: Label = Label { spelling: "new", ordinal: None };
pub(super) const TAU: Label = Label { spelling: "tau", ordinal: None };

/// Where one side of a step is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Line(u32),
    At(Position),
    Environment,
}

impl Place {
    pub fn covers(self, side: Place) -> bool {
        self == side
            || matches!((self, side), (Place::Line(line), Place::At(at)) if at.line == line)
    }

    pub fn line(self) -> Place {
        if let Place::At(at) = self { Place::Line(at.line) } else { self }
    }

    fn parse(text: &str) -> Option<Place> {
        Some(match text.split_once(':') {
            _ if text == ENVIRONMENT => Place::Environment,
            Some((line, column)) => {
                Place::At(Position { line: line.parse().ok()?, column: column.parse().ok()? })
            }
            None => Place::Line(text.parse().ok()?),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Wish<'t> {
    pub channel: Label<'t>,
    pub names: Option<Vec<Label<'t>>>,
    /// With two, the sender's and the receiver's in either order.
    pub places: Vec<Place>,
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

impl<'t> Wish<'t> {
    pub fn parse(word: &'t str) -> Option<Wish<'t>> {
        let (word, nth) = match word.split_once('/') {
            Some((word, nth)) => (word, Some(nth.parse().ok().filter(|&nth| nth > 0)?)),
            None => (word, None),
        };
        let mut pieces = word.split('@');
        let action = pieces.next()?;
        let places: Vec<_> = pieces.map(Place::parse).collect::<Option<_>>()?;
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
        (places.len() <= 2).then_some(Wish { channel, names, places, nth })
    }
}

fn label(text: &str) -> Option<Label<'_>> {
    let (spelling, ordinal) = match text.trim().split_once('#') {
        Some((spelling, ordinal)) => (spelling, Some(ordinal.parse().ok()?)),
        None => (text.trim(), None),
    };
    let stray = |c: char| c.is_control() || c.is_ascii_punctuation() && !matches!(c, '_' | '\'');
    (!spelling.is_empty() && !spelling.contains(stray)).then_some(Label { spelling, ordinal })
}

impl fmt::Display for Wish<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.channel.fmt(f)?;
        if let Some(names) = &self.names {
            write!(f, "<{}>", names.iter().format(","))?;
        }
        for place in &self.places {
            match place {
                Place::Line(line) => write!(f, "@{line}")?,
                Place::At(at) => write!(f, "@{at}")?,
                Place::Environment => write!(f, "@{ENVIRONMENT}")?,
            }
        }
        self.nth.map_or(Ok(()), |nth| write!(f, "/{nth}"))
    }
}
