//! Whatever does not fit is a typed error.

use pi_slice::concur::{BoundBraid, Braid, Braiding, ConcurError, Equivalence, Frame, Verdict};
use pi_slice::concur::{compare, concurrent, residual};
use pi_slice::lattice::{Down, app, ren, ren_action, unapp, unren, unren_action};
use pi_slice::syntax::model::Context;
use pi_slice::syntax::{Action, Name, Process, Renaming};
use pi_slice::transition::{Move, Redex, Rule, Side, Trace, Transition, TransitionError};
use pi_slice::{Dependence, Fwd, GaloisConnection, Lattice, SliceError};
use pi_slice::{braid, bwd, fwd, map, replay, rewind, step, unmap, unstep};

use crate::run;

const LEFT: Move = Move::Par(Side::Left);
const RIGHT: Move = Move::Par(Side::Right);

fn term(text: &str) -> Process {
    ["a", "b", "c"].into_iter().collect::<Context>().parse(text).unwrap()
}

#[test]
fn slices_of_different_terms_have_no_meet_or_join() {
    for (p, q) in [("a<b>", "a<c>"), ("a<b>", "b<b>"), ("a", "b"), ("a | 0", "a + 0"), ("!0", "0")]
    {
        let (p, q) = (term(p), term(q));
        assert!(!p.leq(&q) && p.meet(&q).is_err() && p.join(&q).is_err(), "{p} and {q}");
        assert!(Down(p).join([&q]).is_err());
    }
    assert!(Action::Tau.join(&Action::Input(Name::ZERO)).is_err());
    assert!(Renaming::push().meet(&Renaming::identity()).is_err());
    assert!(vec![Action::Tau].join(&Vec::new()).is_err());
    let error = term("a | b<a>").check_leq(&term("a | b<c>")).unwrap_err();
    assert_eq!(error.to_string(), "`1⟨0⟩.𝟎` is not a slice of `1⟨2⟩.𝟎`");
}

#[test]
fn renaming_refuses_slices_of_other_things() {
    let (swap, push, a) = (Renaming::swap(), Renaming::push(), Name::ZERO);
    assert!(app(&swap, a, &push, a.into()).is_err());
    assert!(app(&swap, a, &swap, a.under(1).into()).is_err());
    assert!(unapp(&swap, a, a.into()).is_err());
    assert!(ren(Dependence::Data, &swap, &term("a"), &push, &term("a")).is_err());
    assert!(ren(Dependence::Data, &swap, &term("a"), &swap, &term("b")).is_err());
    for (p, r) in [("a", "a"), ("a<c>", "a<c>"), ("c<a>", "c<a>"), ("0", "!0"), ("!a", "b")] {
        assert!(unren(Dependence::Data, &swap, &term(p), &term(r)).is_err(), "{r} of swap*{p}");
    }
    assert!(ren_action(Dependence::Data, &swap, Action::Tau, &swap, Action::Input(a)).is_err());
    assert!(unren_action(Dependence::Data, &swap, Action::Input(a), Action::Input(a)).is_err());
}

#[test]
fn slicing_refuses_slices_of_other_states() {
    let run = run("a<b> | a(x).'x", "a");
    let (trace, wrong, hole) = (run.trace(), term("_ | c"), Process::HOLE);
    let (t, deps) = (&trace.steps()[0], Dependence::Causal);
    assert!(step(deps, t, &wrong).is_err() && unstep(deps, t, Action::Tau, &wrong).is_err());
    assert!(unstep(deps, t, Action::Input(Name::ZERO), &hole).is_err());
    for trace in [trace, &Trace::new(trace.source().clone())] {
        assert!(fwd(deps, trace, &wrong).is_err() && bwd(deps, trace, &wrong).is_err());
        assert!(replay(deps, trace, &wrong).is_err());
        assert!(rewind(deps, trace, &trace.actions(), &wrong).is_err());
        assert!(rewind(deps, trace, &[Action::Hole; 2], &hole).is_err());
    }
    let twice = Fwd(deps, trace).then(Fwd(deps, trace));
    assert!(matches!(twice, Err(SliceError::NotComposable(..))));
    let gamma = Braiding::identity(trace.source().clone());
    assert!(map(&gamma, &wrong).is_err() && unmap(&gamma, &wrong).is_err());
    assert!(braid(&BoundBraid::default(), trace.source(), &hole).is_err());
}

#[test]
fn a_redex_that_does_not_fit_says_why() {
    let error = |text, redex| Transition::derive(&term(text), &redex).unwrap_err().to_string();
    let (choose, pair) = (|side| [Move::Choice(side)], || Redex::pair([LEFT], [RIGHT]));
    for (text, redex, reason) in [
        ("a | _", Redex::single([RIGHT]), "expects a prefix where the process has a hole"),
        ("a", Redex::single([Move::Replicate]), "expects a replication"),
        ("new k. 'k", Redex::single([Move::Restrict]), "channel is restricted"),
        ("a | a", pair(), "not an input and an output"),
        ("a | 'b", pair(), "not an input and an output"),
        ("a | new k. b<k>", Redex::pair([LEFT], [RIGHT, Move::Restrict]), "not an input and"),
        ("a | 'a", Redex::pair([LEFT], [LEFT]), "not on opposite sides"),
        ("a + 'a", Redex::pair(choose(Side::Left), choose(Side::Right)), "not on opposite sides"),
    ] {
        let error = error(text, redex);
        assert!(error.contains(reason), "{text}: {error}");
    }
}

#[test]
fn a_rule_applies_only_to_its_own_premises() {
    use TransitionError::{WrongAction, WrongSource};
    let fire = |text| Transition::derive(&term(text), &Redex::single([])).unwrap();
    let apply = |text, rule| Transition::new(&term(text), rule).map(|t| t.action());
    let (input, output, left) = (fire("a"), fire("a<b>"), Side::Left);
    assert_eq!(apply("a | 0", Rule::ParBound(left, input.clone())), Ok(input.action()));
    assert_eq!(apply("b | 0", Rule::ParBound(left, input.clone())), Err(WrongSource));
    assert_eq!(apply("a | 0", Rule::Par(left, input.clone())), Err(WrongAction(input.action())));
    let not_bound = Err(WrongAction(output.action()));
    assert_eq!(apply("a<b> | 0", Rule::ParBound(left, output.clone())), not_bound);
    assert_eq!(apply("a | a<b>", Rule::Close(left, input.clone(), output.clone())), not_bound);
    // Under one binder, `b<a>` sends that binder's name.
    let extruding = Rule::Restrict(fire("b<a>"));
    assert!(matches!(apply("new k. a<k>", extruding), Err(WrongAction(_))));
    assert!(matches!(apply("new k. a<b>", Rule::Extrude(fire("b<c>"))), Err(WrongAction(_))));
    assert_eq!(Trace::from(input).push(output), Err(WrongSource));
}

#[test]
fn only_independent_steps_swap() {
    let swap = |text, steps, i| Equivalence::new(run(text, steps).trace(), [i]).map(|a| a.order());
    assert_eq!(swap("'a | 'b", "a! b!", 0), Ok(vec![1, 0]));
    assert_eq!(swap("'a.'b", "a! b!", 0), Err(ConcurError::Dependent(0)));
    assert_eq!(swap("new k. (a<k> | 'k)", "a! k!", 0), Err(ConcurError::Dependent(0)));
    for i in [1, 2, usize::MAX] {
        assert_eq!(swap("'a | 'b", "a! b!", i), Err(ConcurError::NoNextStep(i)));
    }
}

#[test]
fn unequal_traces_part_at_a_step() {
    let verdict = |left, right| {
        let text = "'a | 'b | ('c + 'd)";
        compare(run(text, left).trace(), run(text, right).trace()).unwrap()
    };
    assert_eq!(verdict("a! c! b!", "b! d! a!"), Verdict::Unmatched { trace: Side::Right, step: 1 });
    assert_eq!(verdict("a!", "a! b!"), Verdict::Unmatched { trace: Side::Right, step: 1 });
    assert_eq!(verdict("a! c! b!", "b! a!"), Verdict::Unmatched { trace: Side::Left, step: 1 });
}

#[test]
fn witnesses_refuse_other_processes() {
    let (one, other) = (run("'a | 'b", "a! b!"), run("'a | 'b | 0", "b!"));
    let (one, other) = (one.trace(), other.trace());
    let (t, u) = (&one.steps()[0], &other.steps()[0]);
    assert!(!concurrent(t, u));
    assert_eq!(residual(u, t), Err(ConcurError::NotCoinitial));
    assert_eq!(compare(one, other), Err(ConcurError::NotCoinitial));
    let alpha = Equivalence::new(one, [0]).unwrap();
    assert_eq!(alpha.clone().then(&alpha), Err(ConcurError::NotComposable));
    assert_eq!(alpha.braiding().carry(t), Err(ConcurError::NotCoinitial));
    assert_eq!(alpha.braiding().carry_trace(one), Err(ConcurError::NotCoinitial));
    for frames in [vec![], vec![Frame::Restrict], vec![Frame::Replicate]] {
        let braid = Braid::Bound(BoundBraid(frames));
        assert_eq!(Braiding::new(term("new k. 0"), [braid]), Err(ConcurError::BraidMisfit));
    }
}
