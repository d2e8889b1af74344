//! Comparing two models. The law `compare` holds it to the definitions on random ones.

use std::ops::ControlFlow;

use pi_machine::Relation::{self, Safety, Strong, Traces, Weak};
use pi_machine::{Criterion, Dependence, Difference, Error, Likeness, Limit, Query, Run, Side};

use crate::{model, saved, shown};

fn compare(left: &str, right: &str, by: Relation) -> Likeness {
    Query::default().compare(model(left), model(right), by).unwrap().likeness
}

#[track_caller]
fn difference(left: &str, right: &str, by: Relation) -> Difference {
    match compare(left, right, by) {
        Likeness::Different(difference) => *difference,
        other => panic!("{other:?}"),
    }
}

fn sliced(run: &Run) -> String {
    Criterion::outcome(run).slice(Dependence::Causal).text()
}

/// Each pair is the same by this relation and all coarser ones, and by no finer one.
fn check(pairs: &[(&str, &str, Option<Relation>)]) {
    for &(left, right, finest) in pairs {
        let mut holds = false;
        for by in [Strong, Weak, Traces, Safety] {
            holds |= finest == Some(by);
            match compare(left, right, by) {
                Likeness::Same if holds => {}
                Likeness::Different(difference) if !holds => {
                    assert_eq!(difference.same_by, finest, "{left} against {right}");
                    for run in [&difference.run, &difference.other] {
                        assert_eq!(sliced(&Run::load(saved(run).as_bytes()).unwrap()), sliced(run));
                    }
                }
                other => panic!("{left} against {right}, by {by}: {other:?}"),
            }
        }
    }
}

#[test]
fn the_pairs_of_ccs_textbooks() {
    check(&[
        ("a.(b + c)", "a.b + a.c", Some(Traces)),
        ("tau.a", "a", Some(Weak)),
        ("tau.a + b", "a + b", Some(Traces)),
        ("a | b", "a.b + b.a", Some(Strong)),
        ("a | 'a", "a.'a + 'a.a + tau", Some(Strong)),
        ("a | 'a", "a.'a + 'a.a", Some(Traces)),
        ("a + tau.a", "tau.a", Some(Weak)),
        ("a.(b + tau.c) + a.c", "a.(b + tau.c)", Some(Weak)),
        ("a.b + a", "a.b", Some(Traces)),
        ("a.(b.c + b.d)", "a.b.c + a.b.d", Some(Traces)),
        ("L = tau.L; L", "0", Some(Weak)),
        ("L = tau.L + a; L", "a", Some(Weak)),
        ("!a", "A = a.a.A; A", Some(Strong)),
        ("a", "a + b", Some(Safety)),
        ("a + b", "a", None),
        ("a", "'a", None),
        // What is offered in place of the action is behind a call or a `!`.
        ("c", "A = a; B = b; (A + B) | !d", None),
        ("a(x)", "a", None),
        ("S = p.v.S; S | S", "S0 = p.S1; S1 = p.v.S1 + v.S0; S0", Some(Strong)),
    ]);
}

#[test]
fn the_pairs_that_pass_names() {
    check(&[
        // Early, and not late, bisimilar.
        ("a(x).b + a(x)", "a(x).b + a(x) + a(x).[x = c]b", Some(Strong)),
        // The two names may be one, and the threads then meet.
        ("a(x).('x | b)", "a(x).('x.b + b.'x)", Some(Traces)),
        ("new x. a<x>.x", "new y. a<y>.y", Some(Strong)),
        ("new x. a<x>", "a<b>", None),
        ("new x. a<x>.a<x>", "new x, y. a<x>.a<y>", None),
        ("new x. a<x, x>", "new x, y. a<x, y>", None),
        ("new x, y. a<x>.a<y>.x", "new x, y. a<y>.a<x>.y", Some(Strong)),
        ("new x, y. a<x>.a<y>.x", "new x, y. a<x>.a<y>.y", None),
        ("A = new x. a<x>.A; A", "!new x. a<x>", Some(Strong)),
        ("a(x, y).[x = y]b", "a(x, y).[y = x]b", Some(Strong)),
        ("a(x, y).[x = y]b", "a(x, y)", None),
        // Only a free name of the other side tells these apart.
        ("a(x).b", "a(x).[x != c]b", None),
        ("a(x).a(y).[x = y]b", "a(x).a(y).[x = y]([x = c]b + [x != c]b)", Some(Strong)),
    ]);
}

#[test]
fn a_name_that_one_side_has_forgotten() {
    check(&[
        ("a(x).a(y).'y", "a(x).a(y).('y + new k. k<x>)", Some(Strong)),
        ("a(x).new z. b<z>.z", "a(x).new z. b<z>.(z + new k. k<x>)", Some(Strong)),
        ("a(x).a(y).'y", "a(x).a(y).([x = y]'x + [x != y]'y)", Some(Strong)),
        ("a(x).a(y).b", "a(x).a(y).[x != y]b", None),
        ("a(x).new z. b<z>", "a(x).b<x>", None),
        ("A(p) = a(x).A(x); A(a)", "B(p) = a(x).([p = x]B(p) + [p != x]B(x)); B(a)", Some(Strong)),
    ]);
    // The run of the side that forgot gets the very name again.
    let found = difference("new x. a<x>.a(y).'y", "new x. a<x>.a(y).[x != y]'y", Traces);
    assert_eq!(shown(&found.run), "a<x> a<x> x");
    let found = difference("a(x).a(y).b", "a(x).a(y).[x != y]b", Traces);
    assert_eq!(shown(&found.run), "a<env#1> a<env#1> b");
}

#[test]
fn the_pairs_with_values() {
    let counter = "C(n) = [n < 2]up.C(n + 1) + [n > 0]down.C(n - 1); C(0)";
    let cell = "C(v) = set(w in 0..3).C(w) + get<v>.C(v); C(0)";
    check(&[
        ("a(x in 0..4).b<x + x>", "a(y in 0..4).b<2 * y>", Some(Strong)),
        ("a(x in 0..4).b<x + x>", "a(y in 0..4).b<y * y>", None),
        ("a(x in 0..2)", "a(x in 0..3)", Some(Safety)),
        ("a(x in 2..4).b<x>", "a(x).b<x>", Some(Safety)),
        ("a(x in 2..4).b<x>.c", "a(x).b<x>", None),
        // No numeral is sent as a name to derive from, and no input is blamed for that.
        ("a(r).r:ok<1>", "a(r).new k. (k<r> | k(s).s:ok<1>)", Some(Weak)),
        ("a(r).r:ok<1>", "a(r).r:ok<1> + a(r)", Some(Traces)),
        ("a(x).b", "a(x).[x != true]b", None),
        ("a(x).b", "a(x).[x != 7]b", None),
        ("b<1 + 1>", "b<2>", Some(Strong)),
        (counter, "S = up.down.S; S | S", Some(Strong)),
        (
            "global v = Var(0); C = set(w in 0..3).v:set<w>.C + v:get(w).get<w>.C; C",
            cell,
            Some(Traces),
        ),
        ("'c[0] + 'c[1]", "sum i in 0..2. 'c[i]", Some(Strong)),
        ("'c[0]", "'c[1]", None),
        ("global k; a<k>.k", "new x. a<x>.x", Some(Strong)),
        ("global k; k", "0", Some(Strong)),
        ("new x. a<x[0]>.x[0].x[1]", "new y. a<y>.y", Some(Strong)),
        ("new x. a<x>.x:go", "new y. a<y[1]>.y[1]:go", Some(Strong)),
        ("new x. a<x[0]>.a<x>", "new x, y. a<x[0]>.a<y>", None),
        ("new x. a<x[0]>.a<x>.x[0]", "new y. a<y[0]>.a<y>.y[0]", Some(Strong)),
        // The environment can send back a derived name that it has seen.
        ("a<c[0]>.a(x).[x = c[0]]b", "a<c[0]>.a(x)", None),
        ("A = new s. a<s>.a<s[0]>.a(x).b; A", "A = new s. a<s>.a<s[0]>.a(x).[x != s[0]]b; A", None),
    ]);
}

#[test]
fn a_sequence_is_a_shortest_one_by_its_visible_actions() {
    let found = difference("a.a.b + tau.tau.tau.tau.c", "a.a", Weak);
    assert_eq!((shown(&found.run), found.shortest), ("tau tau tau tau c".to_owned(), true));
    assert_eq!((found.instead, found.other.steps().len()), (vec!["a".to_owned()], 0));
    let found = difference("a.a.b", "a.(a + 'c)", Traces);
    assert_eq!(
        (found.side, shown(&found.run), found.play.len()),
        (Side::Spec, "a c".to_owned(), 0)
    );
    assert_eq!((&*found.lone_names[0].spelling, found.lone_names[0].side), ("c", Side::Spec));
}

#[test]
fn the_losing_side_holds_out_and_its_withdrawal_is_sliced() {
    let found = difference("a.b.(c + d) + a", "a + a.b.c + a.b.d", Weak);
    assert_eq!((found.side, found.play.len()), (Side::Model, 3));
    let found = difference("a + b", "new k. ('k | k.a + b)", Weak);
    assert_eq!(sliced(&found.other), "new k. ('k._ | k._ + _)");
    assert_eq!(found.instead, ["a"]);
    // Each thread gives the action up by itself.
    let found = difference("a.(c | c)", "a.((c + tau) | (c + tau))", Weak);
    assert_eq!(found.withdrawals.len(), found.other.steps().len() - 1);
    // A match that shuts the action off is kept.
    let found = difference("a(x).b", "a(x).[x = a]b", Weak);
    assert_eq!((sliced(&found.other), found.withdrawals.len()), ("a(x).[x = a]_".to_owned(), 1));
}

#[test]
fn a_fault_on_either_side_is_the_answer() {
    let (sound, faulty) = ("a(x in 0..3).b", "a(x in 0..3).assert(x < 2).b");
    for (left, right, side) in [(faulty, sound, Side::Model), (sound, faulty, Side::Spec)] {
        let Likeness::Failed(whose, run) = compare(left, right, Safety) else { panic!() };
        assert_eq!((whose, shown(&run), run.fault().is_some()), (side, "a<2>".to_owned(), true));
    }
    assert!(matches!(compare("a", "assert(1 = 2).a", Weak), Likeness::Failed(Side::Spec, _)));
    let error = Query::default().compare(model("a"), model("a(x).b<x + 1>"), Weak).unwrap_err();
    assert!(error.side == Side::Spec && matches!(error.error, Error::NoRange { .. }), "{error}");
}

#[test]
fn endless_states_are_a_limit_unless_a_difference_comes_first() {
    let limit = |query: Query, left, right| match query.compare(model(left), model(right), Weak) {
        Ok(comparison) => match comparison.likeness {
            Likeness::Inconclusive(limit) => (limit, comparison.growing[0].len()),
            other => panic!("{other:?}"),
        },
        Err(error) => panic!("{error}"),
    };
    let (bag, few) = ("!a.'b", Query::default().max_states(300));
    assert_eq!(limit(few.clone(), bag, "A = a.(A | 'b); A"), (Limit::States, 1));
    assert_eq!(limit(Query::default().max_memory(200_000), bag, bag).0, Limit::Memory);
    let stopped =
        Query::default().compare_with(model(bag), model(bag), Weak, |_| ControlFlow::Break(()));
    assert!(matches!(stopped.unwrap().likeness, Likeness::Inconclusive(Limit::Interrupted)));

    assert_eq!(shown(&difference(bag, "B = a.'b.B; B", Weak).run), "a a");
    assert_eq!(shown(&difference("!tau.'b", "'b.'b", Safety).run).matches('b').count(), 3);
    assert!(matches!(compare("B = a.'b.B; B", bag, Safety), Likeness::Same));
}
