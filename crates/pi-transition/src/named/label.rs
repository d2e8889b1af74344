//! Steps as a user writes them. A step's *label* is how it is written in full, such as `a<b>!`.

use std::collections::HashMap;

use pi_syntax::model::Context;
use pi_syntax::{Action, Form, Hint, Name, Process};

use super::NamedError;
use crate::{Move, Redex, Side, TransitionError, redexes};

/// The steps possible from a state.
pub(super) struct Labels(Vec<Labelled>);

struct Labelled {
    redex: Redex,
    /// Such as `a!` and `a<b>!`.
    short: String,
    full: String,
}

impl Labels {
    pub fn of(context: &Context, state: &Process) -> Result<Labels, TransitionError> {
        let (steps, printed) = (redexes(state)?, context.respell(state));
        let label = |(redex, action): (Redex, Action)| {
            let mark = match action {
                Action::Input(_) => "?",
                Action::Tau => "",
                _ => "!",
            };
            let ends = redex.paths().filter_map(|path| prefix(context, &printed, path));
            let (channel, payload) = ends.max_by_key(|(_, payload)| payload.len())?;
            let (short, full) = (format!("{channel}{mark}"), format!("{channel}{payload}{mark}"));
            Some(Labelled { redex, short, full })
        };
        Ok(Labels(steps.into_iter().filter_map(label).collect()))
    }

    pub fn all(&self) -> Vec<String> {
        typed(self.0.iter())
    }

    pub fn find(&self, step: &str) -> Result<&Redex, NamedError> {
        let (written, number) = step.split_once('/').map_or((step, None), |(w, n)| (w, Some(n)));
        let readings = readings(written);
        let fitting: Vec<&Labelled> = readings.iter().flat_map(|w| self.fitting(w)).collect();
        let chosen = match (number, &fitting[..]) {
            (None, [_, _, ..]) => {
                let possible = typed(fitting.iter().copied());
                return Err(NamedError::Ambiguous { step: step.to_owned(), possible });
            }
            (None, _) => fitting.first(),
            (Some(n), _) => n.parse::<usize>().ok().and_then(|n| fitting.get(n.checked_sub(1)?)),
        };
        let impossible = || NamedError::Impossible { step: step.to_owned(), possible: self.all() };
        chosen.map(|label| &label.redex).ok_or_else(impossible)
    }

    fn fitting(&self, written: &str) -> Vec<&Labelled> {
        // `a` is the step without a payload if there is one, so that every option can be typed.
        let exact = self.0.iter().any(|label| label.full == written);
        let fits = |label: &&Labelled| written == if exact { &label.full } else { &label.short };
        self.0.iter().filter(fits).collect()
    }
}

/// What a step may stand for, if it is written as for `pislice --follow`.
fn readings(written: &str) -> Vec<String> {
    let written = written.strip_prefix('\'').unwrap_or(written).replace('⟨', "<").replace('⟩', ">");
    let step = written.strip_suffix("@env").unwrap_or(&written);
    if let Some(channel) = step.strip_suffix("<new>") {
        vec![format!("{channel}?")]
    } else if step != written {
        vec![format!("{step}!"), format!("{step}?")]
    } else {
        vec![written]
    }
}

/// The labels in full, numbered where several are alike.
fn typed<'a>(labels: impl Iterator<Item = &'a Labelled> + Clone) -> Vec<String> {
    let mut counts: HashMap<&str, (usize, usize)> = HashMap::new();
    labels.clone().for_each(|label| counts.entry(&label.full).or_default().0 += 1);
    let number = |Labelled { full, .. }: &'a Labelled| {
        let (total, seen) = counts.entry(full).or_default();
        *seen += 1;
        if *total > 1 { format!("{full}/{seen}") } else { full.clone() }
    };
    labels.map(number).collect()
}

/// The channel of the prefix at the end of a path, and its payload in brackets if it has one.
fn prefix(context: &Context, mut p: &Process, mut path: &[Move]) -> Option<(String, String)> {
    let mut binders: Vec<&str> = Vec::new();
    loop {
        let spelling = |x: Name| {
            binders.iter().rev().copied().chain(context.spellings()).nth(x.index() as usize)
        };
        (p, path) = match (p.form(), path) {
            (Form::Output(x, z, _), []) if *p.hint() != Hint::Nullary => {
                let payload = z.name().map_or(Some("_"), spelling)?;
                return Some((spelling(*x)?.to_owned(), format!("<{payload}>")));
            }
            (Form::Input(x, _) | Form::Output(x, ..), []) => {
                return Some((spelling(*x)?.to_owned(), String::new()));
            }
            (Form::Choice(p, q), [Move::Choice(side), rest @ ..])
            | (Form::Par(p, q), [Move::Par(side), rest @ ..]) => (side.orient(p, q).0, rest),
            (Form::Restrict(body), [_, rest @ ..]) => {
                binders.push(super::show::spelling(p.hint()));
                (body, rest)
            }
            (Form::Replicate(copy), [_, Move::Par(Side::Left), rest @ ..]) => (copy, rest),
            (Form::Replicate(_), [_, _, rest @ ..]) => (p, rest),
            _ => return None,
        };
    }
}
