//! Concurrency and residuals, by following the consumed prefixes.
//!
//! A transition moves every prefix that it neither consumes nor discards to a new place. The
//! residual `u/t` consumes the prefixes of `u` where `t` has put them. No table of pairs of rules
//! is needed: its rules follow from its actions, as those of any transition do.

use pi_transition::{Move, Rule, Side, Transition, TransitionError};

use crate::ConcurError;

/// `t ⌣ u`: whether the two start from one process, and neither consumes a prefix of the other or
/// discards it by settling a choice.
pub fn concurrent(t: &Transition, u: &Transition) -> bool {
    t.source() == u.source() && u.redex().paths().all(|path| after(t, path).is_some())
}

/// `u/t`: what is left to do of `u` once `t` has happened.
///
/// Its rules may differ from those of `u`. If both extrude one name, only `t` still has a binder
/// to open, so `u/t` sends the name free, or communicates where `u` closed.
///
/// # Errors
/// Unless `t ⌣ u`, or if the residual is past a limit.
pub fn residual(u: &Transition, t: &Transition) -> Result<Transition, ConcurError> {
    if t.source() != u.source() {
        return Err(ConcurError::NotCoinitial);
    }
    let redex = u.redex().try_map(|path| after(t, path)).ok_or(ConcurError::Conflict)?;
    Ok(Transition::derive(t.target(), &redex)?)
}

/// The `u` whose residual `u/t` is `next`, unless `next` depends on `t`.
pub(crate) fn unresidual(
    next: &Transition,
    t: &Transition,
) -> Result<Option<Transition>, TransitionError> {
    let Some(redex) = next.redex().try_map(|path| before(t, path)) else {
        return Ok(None);
    };
    match Transition::derive(t.source(), &redex) {
        // `next` acts on a channel that `t` extruded.
        Err(TransitionError::Restricted) => Ok(None),
        u => u.map(Some),
    }
}

/// Where the prefix at `path` in the source of `t` stands in its target, if it is still there.
fn after(mut t: &Transition, path: &[Move]) -> Option<Vec<Move>> {
    let mut moved = Vec::new();
    for (i, &step) in path.iter().enumerate() {
        t = match (t.rule(), step) {
            // The choice goes, and so does the operand not chosen.
            (Rule::Choice(side, t), Move::Choice(way)) if *side == way => t,
            // The binder leaves with the action. The path already runs through `P | !P`.
            (Rule::Extrude(t) | Rule::Replicate(t), _) => t,
            (Rule::Restrict(t) | Rule::RestrictBound(t), _) => {
                moved.push(step);
                t
            }
            (rule, Move::Par(way)) => {
                // The extruded binder lands here.
                moved.extend(matches!(rule, Rule::Close(..)).then_some(Move::Restrict));
                let Some(t) = operand(rule, way) else {
                    return Some([&moved, &path[i..]].concat());
                };
                moved.push(step);
                t
            }
            _ => return None,
        };
    }
    None
}

/// Where the prefix at `path` in the target of `t` stood in its source, unless `t` uncovered it.
fn before(mut t: &Transition, mut path: &[Move]) -> Option<Vec<Move>> {
    let mut moved = Vec::new();
    loop {
        let step;
        (step, t, path) = match (t.rule(), path) {
            (Rule::Choice(side, t), _) => (Move::Choice(*side), t, path),
            (Rule::Extrude(t), _) => (Move::Restrict, t, path),
            (Rule::Replicate(t), _) => (Move::Replicate, t, path),
            (Rule::Restrict(t) | Rule::RestrictBound(t), [step, rest @ ..]) => (*step, t, rest),
            (Rule::Input | Rule::Output, _) => return None,
            (rule @ Rule::Close(..), [Move::Restrict, Move::Par(way), rest @ ..])
            | (rule, [Move::Par(way), rest @ ..]) => match operand(rule, *way) {
                Some(t) => (Move::Par(*way), t, rest),
                None => return Some([&moved, path].concat()),
            },
            _ => return None,
        };
        moved.push(step);
    }
}

/// What one operand of `P | Q` does under this rule: nothing, if it is a bystander.
pub(crate) fn operand(rule: &Rule, way: Side) -> Option<&Transition> {
    match rule {
        Rule::Par(side, t) | Rule::ParBound(side, t) => (*side == way).then_some(t),
        Rule::Communicate(side, t, u) | Rule::Close(side, t, u) => {
            Some(if *side == way { t } else { u })
        }
        _ => None,
    }
}
