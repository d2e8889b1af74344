//! From a redex to its derivation, and back.

use pi_syntax::{Action, Form, LimitError, MAX_DEPTH, Process, recurse};

use crate::transition::{extrudes, wrong_form};
use crate::{Move, Redex, Rule, Side, Transition, TransitionError};

impl Transition {
    /// The one transition of `source` that consumes these prefixes. They may lie in any copies of
    /// a replication.
    ///
    /// # Errors
    /// If a path does not lead to a prefix, two prefixes cannot meet, a lone prefix's channel is
    /// restricted, or a limit is passed.
    pub fn derive(source: &Process, redex: &Redex) -> Result<Transition, TransitionError> {
        source.check_limits()?;
        let paths: Vec<&[Move]> = redex.paths().collect();
        if paths.iter().any(|path| path.len() >= MAX_DEPTH as usize) {
            return Err(LimitError::Depth.into());
        }
        derive(source, &paths)
    }

    /// The prefixes that the transition consumes.
    pub fn redex(&self) -> Redex {
        let mut paths = Vec::new();
        let mut pending = vec![(self, Vec::new())];
        while let Some((t, mut path)) = pending.pop() {
            let (step, premise) = match t.rule() {
                Rule::Input | Rule::Output => {
                    paths.push(path);
                    continue;
                }
                Rule::Choice(side, t) => (Move::Choice(*side), t),
                Rule::Par(side, t) | Rule::ParBound(side, t) => (Move::Par(*side), t),
                Rule::Communicate(side, t, u) | Rule::Close(side, t, u) => {
                    pending.push((u, [&path[..], &[Move::Par(side.other())]].concat()));
                    (Move::Par(*side), t)
                }
                Rule::Extrude(t) | Rule::Restrict(t) | Rule::RestrictBound(t) => {
                    (Move::Restrict, t)
                }
                Rule::Replicate(t) => (Move::Replicate, t),
            };
            path.push(step);
            pending.push((premise, path));
        }
        Redex::of(paths)
    }
}

fn derive(source: &Process, paths: &[&[Move]]) -> Result<Transition, TransitionError> {
    let rule = recurse(|| match *paths {
        [[]] => axiom(source),
        [[step, path @ ..]] => Ok(propagate(*step, derive(&enter(source, *step)?, &[path])?)),
        [[step, one @ ..], [same, other @ ..]] if step == same => {
            let premise = derive(&enter(source, *step)?, &[one, other])?;
            Ok(propagate(*step, premise))
        }
        [[l @ Move::Par(_), left @ ..], [r @ Move::Par(_), right @ ..]] => {
            let left = derive(&enter(source, *l)?, &[left])?;
            let right = derive(&enter(source, *r)?, &[right])?;
            Ok(synchronise(left, right))
        }
        _ => Err(TransitionError::NotParallel),
    })?;
    Transition::new(source, rule)
}

fn axiom(source: &Process) -> Result<Rule, TransitionError> {
    match source.form() {
        Form::Input(..) => Ok(Rule::Input),
        Form::Output(..) => Ok(Rule::Output),
        _ => Err(wrong_form("a prefix", source)),
    }
}

/// The source of the premise.
fn enter(source: &Process, step: Move) -> Result<Process, TransitionError> {
    match (step, source.form()) {
        (Move::Choice(side), Form::Choice(p, q)) | (Move::Par(side), Form::Par(p, q)) => {
            Ok(side.orient(p, q).0.clone())
        }
        (Move::Restrict, Form::Restrict(p)) => Ok(p.clone()),
        (Move::Replicate, Form::Replicate(p)) => Ok(Process::par(p.clone(), source.clone())),
        (Move::Choice(_), _) => Err(wrong_form("a choice", source)),
        (Move::Par(_), _) => Err(wrong_form("a parallel composition", source)),
        (Move::Restrict, _) => Err(wrong_form("a restriction", source)),
        (Move::Replicate, _) => Err(wrong_form("a replication", source)),
    }
}

/// The rule that takes the premise's action back out through `step`.
fn propagate(step: Move, t: Transition) -> Rule {
    match step {
        Move::Choice(side) => Rule::Choice(side, t),
        Move::Par(side) if t.action().is_bound() => Rule::ParBound(side, t),
        Move::Par(side) => Rule::Par(side, t),
        Move::Restrict if extrudes(t.action()) => Rule::Extrude(t),
        Move::Restrict if t.action().is_bound() => Rule::RestrictBound(t),
        Move::Restrict => Rule::Restrict(t),
        Move::Replicate => Rule::Replicate(t),
    }
}

fn synchronise(left: Transition, right: Transition) -> Rule {
    let receiver = match left.action() {
        Action::Input(_) => Side::Left,
        _ => Side::Right,
    };
    let (input, output) = receiver.orient(left, right);
    match output.action() {
        Action::BoundOutput(..) => Rule::Close(receiver, input, output),
        _ => Rule::Communicate(receiver, input, output),
    }
}
