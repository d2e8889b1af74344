//! Where the paper's printed rules go wrong, and ours do not.

use pi_slice::concur::{BoundBraid, Braid, Braiding, Pentagon};
use pi_slice::lattice::ren;
use pi_slice::syntax::{Action, Form, Name, Payload, Process, Renaming};
use pi_slice::transition::{Rule, Transition};
use pi_slice::{Dependence, GaloisConnection, Lattice, RenTransition, braid, map, step, unstep};

use crate::run;

/// Figure 4 as printed, with its symmetric variants, for terms without `+` or `!`.
fn printed_step(whole: &Transition, slice: &Process) -> (Action, Process) {
    let par = |(r, s)| Process::par(r, s);
    let tau =
        |a, b| if a == Action::Hole || b == Action::Hole { Action::Hole } else { Action::Tau };
    let unpush = |a| Renaming::pop(Payload::Erased).action(a);
    match (whole.rule(), slice.form()) {
        (_, Form::Hole) => (Action::Hole, Process::HOLE),
        (Rule::Input, Form::Input(x, r)) => (Action::Input(*x), r.clone()),
        (Rule::Output, Form::Output(x, z, r)) => (Action::Output(*x, *z), r.clone()),
        (Rule::Par(side, t) | Rule::ParBound(side, t), Form::Par(r, s)) => {
            let (r, s) = side.orient(r, s);
            let (a, r) = printed_step(t, r);
            let s = if t.action().is_bound() { Renaming::push().process(s) } else { s.clone() };
            (a, par(side.orient(r, s)))
        }
        (Rule::Communicate(side, t, u), Form::Par(r, s)) => {
            let (r, s) = side.orient(r, s);
            let ((a, r), (b, s)) = (printed_step(t, r), printed_step(u, s));
            let (rho, sigma) = (Renaming::pop(u.action().payload()), Renaming::pop(b.payload()));
            let r = ren(Dependence::Data, &rho, t.target(), &sigma, &r).unwrap();
            (tau(a, b), par(side.orient(r, s)))
        }
        // An erased payload erases the whole action...
        (Rule::Extrude(t), Form::Restrict(r)) => {
            let (a, r) = printed_step(t, r);
            (if a == t.action() { whole.action() } else { Action::Hole }, r)
        }
        // ...and the receiver keeps the name regardless.
        (Rule::Close(side, t, u), Form::Par(r, s)) => {
            let (r, s) = side.orient(r, s);
            let ((a, r), (b, s)) = (printed_step(t, r), printed_step(u, s));
            (tau(a, b), Process::restrict(par(side.orient(r, s))))
        }
        (Rule::Restrict(t), Form::Restrict(r)) => {
            let (a, r) = printed_step(t, r);
            (unpush(a), Process::restrict(r))
        }
        _ => unreachable!("the counterexample uses no other rule"),
    }
}

#[test]
fn figure_4_as_printed_breaks_theorem_16() {
    let term = "(x(a).x<a> | x(b)) | new y. (x<y> | x<y>)";
    let (mut one, mut other) = (run(term, "x/1"), run(term, "x/4"));
    let pentagon = Pentagon::new(&one.trace().steps()[0], &other.trace().steps()[0]).unwrap();
    one.fire(&pentagon.u_after_t().redex()).unwrap();
    other.fire(&pentagon.t_after_u().redex()).unwrap();
    assert_eq!(pentagon.braiding().braids(), [], "both orders end in one state");

    let slice = one.context().parse("(x(a).x<a> | x(b)) | new y. (x<_> | x<y>)").unwrap();
    let ends = |step: &dyn Fn(&Transition, &Process) -> Process| {
        [&one, &other].map(|run| {
            let end = run.trace().steps().iter().fold(slice.clone(), |r, t| step(t, &r));
            run.show(2, &end).unwrap()
        })
    };
    let (kept, erased) = ("new y. ((x<y> | 0) | 0 | 0)", "new y. ((x<_> | 0) | 0 | 0)");
    assert_eq!(ends(&|t, r| printed_step(t, r).1), [kept, erased]);
    assert_eq!(ends(&|t, r| step(Dependence::Data, t, r).unwrap().1), [erased, erased]);
}

#[test]
fn figure_5_as_printed_breaks_theorem_8() {
    let run = run("new y. x<y>", "x!");
    let t = &run.trace().steps()[0];
    let slice = run.context().parse("new y. x<_>").unwrap();

    // As printed, the premise of an extrusion is asked for its whole action, whatever was demanded.
    let Rule::Extrude(premise) = t.rule() else { panic!("{t:?} is no extrusion") };
    let (_, r) = printed_step(t, &slice);
    let printed =
        Process::restrict(unstep(Dependence::Data, premise, premise.action(), &r).unwrap());
    assert_eq!(run.show(0, &printed).unwrap(), "new y. x<y>");
    assert!(!printed.leq(&slice));

    let (a, r) = step(Dependence::Data, t, &slice).unwrap();
    assert_eq!(a, Action::BoundOutput(Name::ZERO, Payload::Erased));
    assert_eq!(unstep(Dependence::Data, t, a, &r), Ok(slice));
}

#[test]
fn definition_5_as_printed_leaves_the_lattice() {
    // With its channel left alone, the image of a(x).b<x> would be no slice of push*P.
    let run = run("a(x).b<x>", "");
    let (p, push) = (run.trace().source(), Renaming::push());
    assert!(!p.leq(&push.process(p)));
    assert_eq!(ren(Dependence::Data, &push, p, &push, p), Ok(push.process(p)));
}

#[test]
fn definition_12_needs_its_holes() {
    let run = run("new y, z. y<z>", "");
    for slice in [Process::HOLE, Process::restrict(Process::HOLE)] {
        assert_eq!(braid(&BoundBraid::default(), run.trace().source(), &slice), Ok(slice));
    }
}

#[test]
fn a_braid_does_not_commute_with_extrusion_between_its_binders() {
    let run = run("new y, z. a<z>", "a!");
    let (t, slice) = (&run.trace().steps()[0], Process::restrict(Process::HOLE));
    let before = Braiding::new(t.source().clone(), [Braid::Bound(BoundBraid::default())]).unwrap();
    let (image, after) = before.carry(t).unwrap();
    assert_eq!(map(&after, &step(Dependence::Data, t, &slice).unwrap().1), Ok(slice.clone()));
    assert_eq!(
        step(Dependence::Data, &image, &map(&before, &slice).unwrap()).unwrap().1,
        Process::HOLE
    );
}

#[test]
fn erasing_a_channel_before_its_step_stops_it() {
    let run = run("a.0", "a?");
    let (t, id, sigma) = (&run.trace().steps()[0], Renaming::identity(), Renaming::erased());
    let renamed = ren(Dependence::Causal, &id, t.source(), &sigma, t.source()).unwrap();
    assert_eq!(step(Dependence::Causal, t, &renamed).unwrap().1, Process::HOLE);
    let stepped = (t.action(), t.target().clone());
    let (_, r) = RenTransition(Dependence::Causal, &id, t).forward(&(sigma, stepped)).unwrap();
    assert_eq!(r, Process::nil());
}
