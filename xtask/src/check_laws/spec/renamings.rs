//! Renamings, on terms and on slices.

use anyhow::{Context, Result, ensure};
use itertools::iproduct;
use pi_lattice::{App, GaloisConnection, Lattice, Ren, RenAction, ren, unren};
use pi_slice::{Dependence, RenTransition};
use pi_syntax::{Action, Name, Process, Renaming};
use pi_transition::Transition;

use super::enumerate::{action_slices, payload_slices};
use super::galois::{Side, connection};
use super::picks::Picker;
use super::show::Names;
use super::{Term, under_both};
use crate::check_laws::coverage::Coverage;

const NAMES: Names = Names::START;

/// Renaming is a functor, and `push`, `pop` and `swap` are natural.
pub fn terms(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let (p, mut pick) = (&case.process, case.picks.start());
    let (id, push, swap) = (Renaming::identity(), Renaming::push(), Renaming::swap());
    let actions: Vec<Action> = pick.transitions(p).iter().map(Transition::action).collect();
    ensure!(id.process(p) == *p && actions.iter().all(|&a| id.action(a) == a), "id*P ≠ P");
    ensure!(swap.process(&swap.process(p)) == *p, "swap*swap*P ≠ P");
    let (lifted, z) = (swap.lift(), Name::new(p.context()));
    ensure!(
        swap.then(&lifted).then(&swap) == lifted.then(&swap).then(&lifted),
        "swaps do not braid"
    );
    ensure!(Renaming::pop(z).process(&push.process(p)) == *p, "pop does not undo push");
    let renamings = pick.renamings();
    for rho in &renamings {
        coverage.checked_with(rho.process(p) != *p);
        let (once, twice) = (rho.lift(), rho.lift().lift());
        ensure!(id.then(rho) == *rho && rho.then(&id) == *rho, "id is no unit for {rho}");
        ensure!(push.then(&once) == rho.then(&push), "push is not natural in {rho}");
        ensure!(swap.then(&twice) == twice.then(&swap), "swap is not natural in {rho}");
        let popped = once.then(&Renaming::pop(rho.name(z)));
        ensure!(Renaming::pop(z).then(rho) == popped, "pop is not natural in {rho}");
        for sigma in &renamings {
            let both = rho.then(sigma);
            let composes = both.process(p) == sigma.process(&rho.process(p))
                && actions.iter().all(|&a| both.action(a) == sigma.action(rho.action(a)));
            ensure!(composes, "{rho} then {sigma} is not their composite");
            ensure!(both.lift() == once.then(&sigma.lift()), "lifting splits {rho} then {sigma}");
        }
    }
    Ok(())
}

pub fn lemma_4(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let (free, mut pick) = (case.process.context(), case.picks.start());
    for (rho, x) in iproduct!(pick.renamings(), (0..free).map(Name::new)) {
        coverage.checked_with(rho.name(x) != x.into());
        let sigmas = pick.renaming_slices(&rho, free);
        let sources = Side(NAMES, pick.pairs(sigmas, payload_slices(x.into())));
        connection(&App(&rho, x), sources, Side(NAMES, payload_slices(rho.name(x))))
            .with_context(|| format!("for {rho} and the name {x}"))?;
    }
    Ok(())
}

/// For processes, and for actions too.
pub fn lemma_6(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let (p, mut pick) = (&case.process, case.picks.start());
    let actions: Vec<Action> = pick.transitions(p).iter().map(Transition::action).collect();
    for rho in pick.renamings() {
        coverage.checked_with(rho.process(p) != *p);
        let sigmas = pick.renaming_slices(&rho, p.context());
        under_both(|deps| {
            let slices = pick.slices(p);
            let sources = Side(NAMES, pick.pairs(sigmas.clone(), slices));
            connection(&Ren(deps, &rho, p), sources, Side(NAMES, pick.slices(&rho.process(p))))?;
            for &a in actions.iter().filter(|&&a| rho.action(a) != Action::Hole) {
                let sources = Side(NAMES, pick.pairs(sigmas.clone(), action_slices(a)));
                let targets = Side(NAMES, action_slices(rho.action(a)));
                connection(&RenAction(deps, &rho, a), sources, targets)?;
            }
            Ok(())
        })
        .with_context(|| format!("for {rho}"))?;
    }
    Ok(())
}

/// `ren` and `unren` respect identity and composition.
pub fn slices(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let (p, mut pick) = (&case.process, case.picks.start());
    let id = Renaming::identity();
    under_both(|deps| {
        for r in pick.slices(p) {
            let same = ren(deps, &id, p, &id, &r)? == r && unren(deps, &id, p, &r)?.1 == r;
            ensure!(same, "the identity changes {}", NAMES.show(&r));
        }
        let renamings = pick.renamings();
        for (first, second) in iproduct!(&renamings, &renamings) {
            coverage.checked_with(first.process(p) != *p && *second != id);
            compose(deps, first, second, p, &mut pick)
                .with_context(|| format!("for {first} then {second}"))?;
        }
        Ok(())
    })
}

fn compose(
    deps: Dependence,
    one: &Renaming,
    two: &Renaming,
    p: &Process,
    pick: &mut Picker,
) -> Result<()> {
    let (q, both) = (one.process(p), one.then(two));
    let slices = (pick.renaming_slices(one, p.context()), pick.renaming_slices(two, q.context()));
    let (sigmas, rs) = (pick.pairs(slices.0, slices.1), pick.slices(p));
    for ((sigma, tau), r) in pick.pairs(sigmas, rs) {
        let in_turn = ren(deps, two, &q, &tau, &ren(deps, one, p, &sigma, &r)?)?;
        let at_once = ren(deps, &both, p, &sigma.then(&tau), &r)?;
        ensure!(in_turn == at_once, "ren differs for {sigma}, {tau} and {}", NAMES.show(&r));
    }
    for r in pick.slices(&both.process(p)) {
        let (tau, between) = unren(deps, two, &q, &r)?;
        let (sigma, in_turn) = unren(deps, one, p, &between)?;
        let at_once = unren(deps, &both, p, &r)?;
        ensure!((sigma.then(&tau), in_turn) == at_once, "unren differs for {}", NAMES.show(&r));
    }
    Ok(())
}

/// Transitions are closed under renaming, and `ren` commutes with `step`.
pub fn step(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let (p, mut pick) = (&case.process, case.picks.start());
    for (rho, t) in iproduct!(pick.renamings(), pick.transitions(p)) {
        // A renaming that erases a name may erase the very prefixes of `t`.
        if (0..p.context()).all(|x| rho.name(Name::new(x)).name().is_some()) {
            coverage.checked_with(t.action().is_bound() && rho.process(p) != *p);
            under_both(|deps| commutes(deps, &rho, &t, &mut pick))
                .with_context(|| format!("for {rho} and {}", NAMES.show(&t)))?;
        }
    }
    Ok(())
}

fn commutes(deps: Dependence, rho: &Renaming, t: &Transition, pick: &mut Picker) -> Result<()> {
    let (p, renamed, lifted) = (t.source(), t.rename(rho)?, RenTransition(deps, rho, t));
    let outcome = (renamed.action(), renamed.target().clone());
    ensure!(outcome == *lifted.target().top(), "ρ*t is {}", NAMES.show(&renamed));
    let (sigmas, slices) = (pick.renaming_slices(rho, p.context()), pick.slices(p));
    let (mut sources, mut targets) = (Vec::new(), Vec::new());
    for (sigma, r) in pick.pairs(sigmas, slices) {
        let stepped = pi_slice::step(deps, t, &r)?;
        let renamed_first = pi_slice::step(deps, &renamed, &ren(deps, rho, p, &sigma, &r)?)?;
        let stepped_first = lifted.forward(&(sigma.clone(), stepped.clone()))?;
        // Under causal dependence, erasing the channel of a step before it happens stops it.
        let stopped = deps == Dependence::Causal && renamed_first.0 == Action::Hole;
        ensure!(
            renamed_first == stepped_first
                || (stopped && sigma != *rho && renamed_first.leq(&stepped_first)),
            "ren and step do not commute for {sigma} and {}",
            NAMES.show(&r),
        );
        sources.push((sigma, stepped));
        targets.push(renamed_first);
    }
    let names = NAMES.after([t]);
    connection(&lifted, Side(names, sources), Side(names, targets))
}
