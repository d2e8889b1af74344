//! Concurrent transitions, their residuals, and the pentagon.

use anyhow::{Context, Result, ensure};
use itertools::{Itertools, iproduct};
use pi_concur::{Braid, Equivalence, Pentagon, concurrent, residual};
use pi_slice::{ActionResidual, Dependence, map, step, unstep};
use pi_syntax::Action;
use pi_transition::{Move, Trace, Transition};

use super::enumerate::action_slices;
use super::galois::{Side, isomorphism};
use super::kinds::count_pentagon;
use super::picks::Picker;
use super::show::Names;
use super::{Braided, Term, under_both};
use crate::check_laws::coverage::Coverage;

const NAMES: Names = Names::START;

fn naming(t: &Transition, u: &Transition) -> String {
    format!("for t: {}\n  and u: {}", NAMES.show(t), NAMES.show(u))
}

/// Checks something of the pentagon of each concurrent pair. The central case is a bound braid.
pub fn each_pentagon(
    case: &Term,
    coverage: &mut Coverage,
    mut holds: impl FnMut(&Pentagon, &mut Picker, &mut Coverage) -> Result<()>,
) -> Result<()> {
    let mut pick = case.picks.start();
    let transitions = pick.transitions(&case.process);
    let pairs = iproduct!(&transitions, &transitions).filter(|(t, u)| concurrent(t, u));
    for (t, u) in pick.sample(pairs.collect()) {
        let pentagon = Pentagon::new(t, u).with_context(|| naming(t, u))?;
        coverage.checked_with(matches!(pentagon.braiding().braids(), [Braid::Bound(_)]));
        holds(&pentagon, &mut pick, coverage).with_context(|| naming(t, u))?;
    }
    Ok(())
}

/// Concurrency is irreflexive and symmetric, and holds just when no two prefixes are one prefix or
/// part at a `+`.
pub fn relation(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let transitions = case.picks.start().transitions(&case.process);
    let apart = |(one, other): (&[Move], &[Move])| {
        matches!(one.iter().zip(other).find(|(a, b)| a != b), Some((Move::Par(_), _)))
    };
    for (t, u) in iproduct!(&transitions, &transitions) {
        let (of_t, of_u) = (t.redex(), u.redex());
        let expected = of_t.paths().all(|one| of_u.paths().all(|other| apart((one, other))));
        coverage.checked_with(expected);
        let holds = || {
            ensure!(t != u || !concurrent(t, u), "a transition is concurrent with itself");
            ensure!(concurrent(t, u) == concurrent(u, t), "concurrency is not symmetric");
            ensure!(concurrent(t, u) == expected, "t ⌣ u should be {expected}");
            ensure!(residual(u, t).is_ok() == expected, "u/t should exist just when t ⌣ u");
            Ok(())
        };
        holds().with_context(|| naming(t, u))?;
    }
    Ok(())
}

/// The braid relates the targets of the residuals, whose actions are the residual actions.
pub fn cofinality(Braided(case): &Braided, coverage: &mut Coverage) -> Result<()> {
    each_pentagon(case, coverage, |pentagon, _, _| {
        let (t, u, gamma) = (pentagon.t(), pentagon.u(), pentagon.braiding());
        let (u_after_t, t_after_u) = (pentagon.u_after_t(), pentagon.t_after_u());
        ensure!(
            gamma.source() == u_after_t.target() && gamma.target() == t_after_u.target(),
            "{:?} does not relate the targets",
            gamma.braids(),
        );
        let actions = pentagon.actions();
        ensure!(actions.residual(u.action()) == u_after_t.action(), "u/t has another action");
        ensure!(
            actions.flip().residual(t.action()) == t_after_u.action(),
            "t/u has another action"
        );
        let flipped = Pentagon::new(u, t)?;
        let mirrors = flipped.actions() == actions.flip() && *flipped.braiding() == gamma.inverse();
        ensure!(mirrors, "the pentagon for u and t is not the mirror image");
        let before = Side(NAMES.after([u]), action_slices(u.action()));
        let after = Side(NAMES.after([t, u_after_t]), action_slices(u_after_t.action()));
        isomorphism(&ActionResidual(pentagon), before, after)
    })
}

/// Both ways round agree, forward and backward, on actions as well as processes.
pub fn theorem_16(Braided(case): &Braided, coverage: &mut Coverage) -> Result<()> {
    each_pentagon(case, coverage, |pentagon, pick, coverage| {
        count_pentagon(pentagon, coverage);
        under_both(|deps| commutes(deps, pentagon, pick))
    })
}

fn commutes(deps: Dependence, pentagon: &Pentagon, pick: &mut Picker) -> Result<()> {
    let (t, u, gamma) = (pentagon.t(), pentagon.u(), pentagon.braiding());
    let (u_after_t, t_after_u) = (pentagon.u_after_t(), pentagon.t_after_u());
    let (actions, end) = (pentagon.actions(), NAMES.after([t, u_after_t]));
    for r in pick.slices(t.source()) {
        let ((a, after_t), (b, after_u)) = (step(deps, t, &r)?, step(deps, u, &r)?);
        let (b_after_a, top) = step(deps, u_after_t, &after_t)?;
        let (a_after_b, bottom) = step(deps, t_after_u, &after_u)?;
        ensure!(
            map(gamma, &top)? == bottom,
            "{} goes to {} one way and to {} the other",
            NAMES.show(&r),
            end.show(&top),
            end.show(&bottom),
        );
        let agree = actions.residual(b) == b_after_a && actions.flip().residual(a) == a_after_b;
        ensure!(agree, "{} performs other actions the other way round", NAMES.show(&r));
    }
    let back = |first, second, r| {
        unstep(deps, first, Action::Hole, &unstep(deps, second, Action::Hole, &r)?)
    };
    for r in pick.slices(gamma.source()) {
        let (top, bottom) = (back(t, u_after_t, r.clone())?, back(u, t_after_u, map(gamma, &r)?)?);
        ensure!(
            top == bottom,
            "{} goes back to {} one way and to {} the other",
            end.show(&r),
            NAMES.show(&top),
            NAMES.show(&bottom),
        );
    }
    Ok(())
}

/// Three concurrent transitions: the residual of the third is the same either way round the other
/// two, and both ways of reversing them give one trace and one isomorphism.
pub fn cube(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let mut pick = case.picks.start();
    let transitions = pick.transitions(&case.process);
    for (t, u, v) in transitions.iter().tuple_combinations() {
        if concurrent(t, u) && concurrent(t, v) && concurrent(u, v) {
            coverage.checked_with(!Pentagon::new(t, u)?.braiding().braids().is_empty());
            closes(t, u, v, &mut pick)
                .with_context(|| format!("{}\n  and v: {}", naming(t, u), NAMES.show(v)))?;
        }
    }
    Ok(())
}

fn closes(t: &Transition, u: &Transition, v: &Transition, pick: &mut Picker) -> Result<()> {
    let face = Pentagon::new(t, u)?;
    let one_way = residual(&residual(v, t)?, face.u_after_t())?;
    let other_way = residual(&residual(v, u)?, face.t_after_u())?;
    ensure!(face.braiding().carry(&one_way)?.0 == other_way, "(v/t)/(u/t) is not (v/u)/(t/u)");
    let mut trace = Trace::from(t.clone());
    trace.push(face.u_after_t().clone())?;
    trace.push(one_way)?;
    let (alpha, beta) =
        (Equivalence::new(&trace, [0, 1, 0])?, Equivalence::new(&trace, [1, 0, 1])?);
    ensure!(alpha.target() == beta.target(), "the two reversals give different traces");
    let (alpha, beta) = (alpha.braiding(), beta.braiding());
    ensure!(alpha.renaming() == beta.renaming(), "the two reversals rename differently");
    for r in pick.slices(trace.target()) {
        let same = map(alpha, &r)? == map(beta, &r)?;
        ensure!(same, "the two reversals differ on {}", NAMES.after(trace.steps()).show(&r));
    }
    Ok(())
}
