//! Steps as a user writes them.

use std::collections::HashMap;

use pi_syntax::model::Context;
use pi_syntax::{Action, Form, Hint, Process};
use pi_transition::{Move, Redex, Side, redexes};

use super::RunError;
use super::scope::{Scope, as_printed};

/// The steps possible from a state.
pub(super) struct Labels(Vec<Label>);

struct Label {
    redex: Redex,
    /// Such as `a!` and `a<b>!`.
    short: String,
    full: String,
}

impl Labels {
    pub fn of(context: &Context, state: &Process) -> Result<Labels, RunError> {
        let (steps, printed) = (redexes(state)?, as_printed(context, state));
        let label = |(redex, action): (Redex, Action)| {
            let mark = match action {
                Action::Input(_) => "?",
                Action::Tau => "",
                _ => "!",
            };
            let ends = redex.paths().filter_map(|path| prefix(Scope::new(context), &printed, path));
            let (channel, payload) = ends.max_by_key(|(_, payload)| payload.len())?;
            let (short, full) = (format!("{channel}{mark}"), format!("{channel}{payload}{mark}"));
            Some(Label { redex, short, full })
        };
        Ok(Labels(steps.into_iter().filter_map(label).collect()))
    }

    pub fn all(&self) -> Vec<String> {
        typed(self.0.iter())
    }

    pub fn find(&self, step: &str) -> Result<&Redex, RunError> {
        let (written, number) = step.split_once('/').map_or((step, None), |(w, n)| (w, Some(n)));
        // `a` is the step without a payload if there is one, so that every option can be typed.
        let exact = self.0.iter().any(|label| label.full == written);
        let fits = |label: &&Label| written == if exact { &label.full } else { &label.short };
        let fitting: Vec<&Label> = self.0.iter().filter(fits).collect();
        let chosen = match (number, &fitting[..]) {
            (None, [_, _, ..]) => {
                let possible = typed(fitting.iter().copied());
                return Err(RunError::Ambiguous { step: step.to_owned(), possible });
            }
            (None, _) => fitting.first(),
            (Some(n), _) => n.parse::<usize>().ok().and_then(|n| fitting.get(n.checked_sub(1)?)),
        };
        let impossible = || RunError::Impossible { step: step.to_owned(), possible: self.all() };
        chosen.map(|label| &label.redex).ok_or_else(impossible)
    }
}

/// The labels in full, numbered where several are alike.
fn typed<'a>(labels: impl Iterator<Item = &'a Label> + Clone) -> Vec<String> {
    let mut counts: HashMap<&str, (usize, usize)> = HashMap::new();
    labels.clone().for_each(|label| counts.entry(&label.full).or_default().0 += 1);
    let number = |Label { full, .. }: &'a Label| {
        let (total, seen) = counts.entry(full).or_default();
        *seen += 1;
        if *total > 1 { format!("{full}/{seen}") } else { full.clone() }
    };
    labels.map(number).collect()
}

/// The channel of the prefix at the end of a path, and its payload in brackets if it has one.
fn prefix<'a>(
    mut scope: Scope<'a>,
    mut p: &'a Process,
    mut path: &[Move],
) -> Option<(String, String)> {
    loop {
        (p, path) = match (p.form(), path) {
            (Form::Output(x, z, _), []) if *p.hint() != Hint::Nullary => {
                let payload = z.name().map_or_else(|| "_".to_owned(), |z| scope.spelling(z));
                return Some((scope.spelling(*x), format!("<{payload}>")));
            }
            (Form::Input(x, _) | Form::Output(x, ..), []) => {
                return Some((scope.spelling(*x), String::new()));
            }
            (Form::Choice(p, q), [Move::Choice(side), rest @ ..])
            | (Form::Par(p, q), [Move::Par(side), rest @ ..]) => (side.orient(p, q).0, rest),
            (Form::Restrict(body), [_, rest @ ..]) => {
                scope.enter(p);
                (body, rest)
            }
            (Form::Replicate(copy), [_, Move::Par(Side::Left), rest @ ..]) => (copy, rest),
            (Form::Replicate(_), [_, _, rest @ ..]) => (p, rest),
            _ => return None,
        };
    }
}
