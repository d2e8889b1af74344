//! Braids on slices, and through transitions.

use anyhow::{Context, Result, ensure};
use itertools::iproduct;
use pi_concur::{BoundBraid, Braid, Braiding, Frame};
use pi_lattice::Lattice;
use pi_slice::{Map, braid, map, step, unbraid};
use pi_syntax::{Form, Name, Process};
use pi_transition::{Side as Operand, Transition};

use super::concurrency::each_pentagon;
use super::galois::{Side, isomorphism};
use super::kinds::{CARRIED, count_frames};
use super::picks::Picker;
use super::show::Names;
use super::{Braided, Run, under_both};
use crate::check_laws::coverage::Coverage;

const NAMES: Names = Names::START;

/// Every proof of `P ⋊ P′`, whether or not two transitions could give rise to it.
fn bound_braids(p: &Process) -> Vec<BoundBraid> {
    let under = |frame, p| -> Vec<BoundBraid> {
        bound_braids(p).into_iter().map(|phi| BoundBraid([vec![frame], phi.0].concat())).collect()
    };
    let both = |frame: fn(Operand) -> Frame, p, q| {
        [under(frame(Operand::Left), p), under(frame(Operand::Right), q)].concat()
    };
    match p.form() {
        Form::Choice(p, q) => both(Frame::Choice, p, q),
        Form::Par(p, q) => both(Frame::Par, p, q),
        Form::Restrict(p) => {
            let here = matches!(p.form(), Form::Restrict(_)).then(BoundBraid::default);
            here.into_iter().chain(under(Frame::Restrict, p)).collect()
        }
        Form::Replicate(p) => under(Frame::Replicate, p),
        Form::Hole | Form::Nil | Form::Input(..) | Form::Output(..) => Vec::new(),
    }
}

/// `braid` and `unbraid` are monotone inverses.
pub fn lemma_13(Braided(case): &Braided, coverage: &mut Coverage) -> Result<()> {
    let (q, mut pick) = (&case.process, case.picks.start());
    for phi in pick.sample(bound_braids(q)) {
        count_frames(&phi, coverage);
        let other = phi.apply(q)?;
        coverage.checked_with(other != *q);
        ensure!(braid(&phi, q, q)? == other, "{phi} does not take the whole to the whole");
        let slices = pick.slices(q);
        for (r, s) in iproduct!(&slices, &slices) {
            let (image, other) = (braid(&phi, q, r)?, braid(&phi, q, s)?);
            ensure!(unbraid(&phi, q, &image)? == *r, "{phi} loses {}", NAMES.show(r));
            let ordered = r.leq(s) == image.leq(&other);
            ensure!(ordered, "{phi} reorders {} and {}", NAMES.show(r), NAMES.show(s));
        }
        for r in pick.slices(&other) {
            ensure!(braid(&phi, q, &unbraid(&phi, q, &r)?)? == r, "{phi} loses {}", NAMES.show(&r));
        }
    }
    Ok(())
}

pub fn lemma_15(Braided(case): &Braided, coverage: &mut Coverage) -> Result<()> {
    each_pentagon(case, coverage, |pentagon, pick, _| {
        let (gamma, end) = (pentagon.braiding(), NAMES.after([pentagon.t(), pentagon.u_after_t()]));
        let (sources, targets) = (pick.slices(gamma.source()), pick.slices(gamma.target()));
        isomorphism(&Map(gamma), Side(end, sources), Side(end, targets))
    })
}

/// Whether the slice has `ν□` where the braid has its two binders. Extruding the inner binder leaves
/// `ν□` and extruding the outer leaves `□`, so `map` need not commute with `step` there. No forward
/// slice is like this, since two closes give both of their binders or neither.
fn parts(frames: &[Frame], slice: &Process) -> bool {
    match (frames, slice.form()) {
        ([], Form::Restrict(r)) => r.is_hole(),
        (
            [Frame::Choice(side) | Frame::Par(side), rest @ ..],
            Form::Choice(r, s) | Form::Par(r, s),
        ) => parts(rest, side.orient(r, s).0),
        ([_, rest @ ..], Form::Restrict(r) | Form::Replicate(r)) => parts(rest, r),
        _ => false,
    }
}

/// Any braid goes through any transition, and `map` commutes with `step`.
pub fn carry(Braided(case): &Braided, coverage: &mut Coverage) -> Result<()> {
    let (q, mut pick) = (&case.process, case.picks.start());
    let bound = pick.sample(bound_braids(q)).into_iter().map(Braid::Bound);
    let braids: Vec<Braid> = bound.chain([Braid::Free(Name::ZERO)]).collect();
    for (braid, t) in iproduct!(braids, pick.transitions(q)) {
        coverage.checked_with(matches!(braid, Braid::Bound(_)));
        carries(&braid, &t, &mut pick, coverage)
            .with_context(|| format!("for {braid} and {}", NAMES.show(&t)))?;
    }
    Ok(())
}

fn carries(
    braid: &Braid,
    t: &Transition,
    pick: &mut Picker,
    coverage: &mut Coverage,
) -> Result<()> {
    let before = Braiding::new(t.source().clone(), [braid.clone()])?;
    let (image, after) = before.carry(t)?;
    let kind = match (braid, after.braids()) {
        (Braid::Free(_), [Braid::Free(Name::ZERO)]) => "free, unchanged",
        (Braid::Free(_), _) => "free, lifted",
        (Braid::Bound(_), []) => "bound, gone",
        (Braid::Bound(_), [_]) => "bound, kept",
        (Braid::Bound(_), _) => "bound, copied",
    };
    coverage.count(&CARRIED, kind);
    let checked = Braiding::new(t.target().clone(), after.braids().to_vec())?;
    ensure!(checked.target() == image.target(), "{:?} does not relate the targets", after.braids());
    ensure!(image.source() == before.target() && image.redex() == t.redex(), "the image differs");
    under_both(|deps| {
        for r in pick.slices(t.source()) {
            if matches!(braid, Braid::Bound(phi) if parts(&phi.0, &r)) {
                continue;
            }
            let (a, stepped) = step(deps, t, &r)?;
            let expected = (before.renaming().action(a), map(&after, &stepped)?);
            let commutes = step(deps, &image, &map(&before, &r)?)? == expected;
            ensure!(commutes, "map and step do not commute on {}", NAMES.show(&r));
        }
        Ok(())
    })
}

/// So does a composite of braids, through a whole trace and back.
pub fn carry_trace(case: &Run, coverage: &mut Coverage) -> Result<()> {
    let (trace, mut pick) = (&case.trace, case.picks.start());
    let bound = pick.sample(bound_braids(trace.source())).into_iter().map(Braid::Bound);
    let free = [0, 1].map(|x| Braid::Free(Name::new(x)));
    let before = Braiding::new(trace.source().clone(), bound.chain(free))?;
    let (images, after) = before.carry_trace(trace)?;
    let checked = Braiding::new(trace.target().clone(), after.braids().to_vec())?;
    let braids = before.braids();
    if !trace.steps().is_empty() {
        coverage.checked_with(matches!(braids, [Braid::Bound(_), ..]));
    }
    ensure!(checked == after && after.target() == images.target(), "{braids:?} get lost");
    ensure!(before.inverse().carry_trace(&images)?.0 == *trace, "{braids:?} do not come back");
    let free = Braiding::new(trace.source().clone(), [Braid::Free(Name::ZERO)])?;
    let renamed = trace.rename(&free.renaming())?;
    ensure!(free.carry_trace(trace)?.0 == renamed, "a free braid is not a renaming of the trace");
    Ok(())
}
