//! Enumerating, deriving and checking agree with each other.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use itertools::Itertools;
use pi_syntax::{Action, Form, Process};
use pi_transition::{Move, Redex, Side, Transition, redexes};

use super::Term;
use crate::check_laws::coverage::Coverage;

pub fn derivations(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let p = &case.process;
    let listed = redexes(p)?;
    for (redex, action) in &listed {
        coverage.checked_with(*action == Action::Tau);
        let t = Transition::derive(p, redex)?;
        ensure!(t.action() == *action, "{redex} is listed with the action {action}");
        ensure!(t.redex() == *redex, "the transition at {redex} consumes {}", t.redex());
        ensure!(Transition::new(p, t.rule().clone())? == t, "{redex} does not check");
        let names = p.context() + u32::from(action.is_bound());
        ensure!(t.target().context() <= names, "{redex} makes up a free name");
    }
    let found: BTreeSet<&Redex> = listed.iter().map(|(redex, _)| redex).collect();
    ensure!(found.len() == listed.len(), "a transition is listed twice");
    // By brute force: every prefix of a first copy, alone and with every other.
    let paths = prefixes(p);
    let pairs = paths.iter().cloned().tuple_combinations().map(|(one, two)| Redex::pair(one, two));
    for redex in paths.iter().cloned().map(Redex::single).chain(pairs) {
        coverage.checked();
        let derivable = Transition::derive(p, &redex).is_ok();
        ensure!(derivable == found.contains(&redex), "{redex} is derivable but not listed");
    }
    Ok(())
}

fn prefixes(p: &Process) -> Vec<Vec<Move>> {
    let under = |moves: &[Move], p| -> Vec<Vec<Move>> {
        prefixes(p).iter().map(|path| [moves, path].concat()).collect()
    };
    let both = |step: fn(Side) -> Move, p, q| {
        [under(&[step(Side::Left)], p), under(&[step(Side::Right)], q)].concat()
    };
    match p.form() {
        Form::Hole | Form::Nil => Vec::new(),
        Form::Input(..) | Form::Output(..) => vec![Vec::new()],
        Form::Choice(p, q) => both(Move::Choice, p, q),
        Form::Par(p, q) => both(Move::Par, p, q),
        Form::Restrict(p) => under(&[Move::Restrict], p),
        Form::Replicate(p) => under(&[Move::Replicate, Move::Par(Side::Left)], p),
    }
}
