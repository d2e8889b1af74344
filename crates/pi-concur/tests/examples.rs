//! Each way in which two steps commute or do not, and equivalence of whole traces.

use pi_concur::transition::{NamedTrace, Side, Trace, Transition};
use pi_concur::{
    ConcurError, ConcurrentActions, Equivalence, Pentagon, Verdict, compare, concurrent,
    interleavings, residual,
};

fn named(term: &str, steps: &str) -> NamedTrace {
    let mut trace = NamedTrace::parse(term).unwrap();
    trace.follow(steps).unwrap();
    trace
}

fn trace(term: &str, steps: &str) -> Trace {
    named(term, steps).trace().clone()
}

fn step(term: &str, step: &str) -> Transition {
    trace(term, step).steps()[0].clone()
}

#[test]
fn steps_conflict_over_a_prefix_or_a_choice() {
    for (term, t, u) in [("'a + 'b", "a!", "b!"), ("'a | a", "a!", "a"), ("'a", "a!", "a!")] {
        let (t, u) = (step(term, t), step(term, u));
        assert!(!concurrent(&t, &u), "{term}");
        assert_eq!(residual(&u, &t), Err(ConcurError::Conflict));
    }
    let within_one_summand = "('a | 'b) + 'c";
    assert!(concurrent(&step(within_one_summand, "a!"), &step(within_one_summand, "b!")));
}

#[test]
fn the_second_extrusion_of_a_name_is_a_free_output() {
    let term = "new k. (a<k> | b<k>)";
    let (first, u) = (named(term, "a!"), step(term, "b!"));
    assert_eq!(u.show(first.context()), "new k. (a<k> | b<k>) ──b<new k>──▸ a<k> | 0");
    let after = residual(&u, &first.trace().steps()[0]).unwrap();
    assert_eq!(after.show(&first.context_after(1).unwrap()), "0 | b<k> ──b<k>──▸ 0 | 0");
}

#[test]
fn the_two_ends_are_equal_or_differ_by_one_braid() {
    use ConcurrentActions::*;
    for (term, t, u, actions, braid) in [
        ("a<c> | b<c>", "a!", "b!", NeitherBound, None),
        ("a(x).'x | b<c>", "a?", "b!", FirstBound, None),
        ("new k. (a<k> | b<k>)", "a!", "b!", SameBinder, None),
        ("a(x).'x | b(y).'y", "a?", "b?", BothBound, Some("swap")),
        ("new y, z. (a<y> | b<z>) | a(u).'u | b(v).'v", "a", "b", Closes, Some("νν-swap")),
    ] {
        let pentagon = Pentagon::new(&step(term, t), &step(term, u)).unwrap();
        let braids = pentagon.braiding().braids();
        assert_eq!(pentagon.actions(), actions, "{term}");
        assert_eq!(braids.first().map(ToString::to_string).as_deref(), braid, "{term}");
        let equal = pentagon.u_after_t().target() == pentagon.t_after_u().target();
        assert_eq!(equal, braid.is_none(), "{term}");
        assert_eq!(pentagon.braiding().target(), pentagon.t_after_u().target(), "{term}");
    }
}

#[test]
fn interleavings_keep_each_cause_before_its_effect() {
    let count = |term, steps| interleavings(&trace(term, steps)).map(Result::unwrap).count();
    assert_eq!(count("'a | 'b | 'c", "a! b! c!"), 6);
    assert_eq!(count("'a.'b | 'c", "a! b! c!"), 3);
    // No prefix guards `k`, but it cannot be used until it is extruded.
    assert_eq!(count("new k. (a<k> | 'k)", "a! k!"), 1);
    let guarded = Equivalence::new(&trace("'a.'b", "a! b!"), [0]);
    assert_eq!(guarded, Err(ConcurError::Dependent(0)));
}

#[test]
fn equivalent_traces_have_a_witness_that_checks_and_inverts() {
    let term = "a(x).'x | b(y).'y | 'c";
    let (one, other) = (trace(term, "a? b? c!"), trace(term, "c! b? a?"));
    let Ok(Verdict::Equivalent(alpha)) = compare(&one, &other) else { panic!() };
    assert_eq!(alpha.order(), [2, 1, 0]);
    assert_eq!(Equivalence::new(&one, alpha.swaps().to_vec()).unwrap().target(), &other);
    assert_eq!(alpha.inverse().target(), &one);
}

#[test]
fn other_pairings_are_not_equivalent_even_if_they_end_alike() {
    let term = "'a | 'a | a | a";
    let (one, other) = (trace(term, "a/1 a"), trace(term, "a/2 a"));
    assert_eq!(one.target(), other.target());
    assert_eq!(compare(&one, &other), Ok(Verdict::Unmatched { trace: Side::Right, step: 0 }));
}
