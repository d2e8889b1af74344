use pi_syntax::model::Context;
use pi_syntax::{Action, Hint, Name, Payload, Process};

use crate::model;

#[test]
fn names_become_indices() {
    let lowered = model("new x, y. (a(z).z<x> | 'y | b.a<_>)").lower().unwrap();
    let expected = "νν(2().0⟨2⟩.𝟎 | (0⟨0⟩.𝟎 | 3().3⟨□⟩.𝟎))";
    assert_eq!(lowered.process.to_string(), expected);
    assert_eq!(lowered.context.spellings().collect::<Vec<_>>(), ["a", "b"]);
    let shown = lowered.context.show(&lowered.process);
    assert_eq!(shown, "new x, y. (a(z).z<x> | 'y | b.a<_>)");
}

#[test]
fn origins_follow_the_term_in_preorder() {
    let lowered = model("new x, y. (x<y> | _<x>.x | 0)").lower().unwrap();
    let origins: Vec<_> = (lowered.origins.iter())
        .map(|origin| (origin.node.0, origin.payload.map(|id| id.0)))
        .collect();
    let nodes: Vec<_> = origins.iter().map(|origin| origin.0).collect();
    assert_eq!(nodes, [0, 0, 1, 2, 3, 1, 4, 7]);
    let payloads: Vec<_> = origins.iter().filter(|origin| origin.1.is_some()).collect();
    assert_eq!(payloads, [&(2, Some(1))]);
}

#[test]
fn what_the_core_lacks_is_refused_where_it_stands() {
    for (text, error) in [
        ("a\nA = 0", "2:1: the core calculus has no definitions"),
        ("a.[a = b]0", "1:3: the core calculus has no matches"),
        ("a | tau", "1:5: the core calculus has no `tau`"),
        ("a<b, c>", "1:1: the core calculus has no prefixes with several names"),
    ] {
        assert_eq!(model(text).lower().unwrap_err().to_string(), error);
    }
}

#[test]
fn a_criterion_asks_for_no_dummy() {
    let context: Context = ["a", "b"].into_iter().collect();
    let expected = Process::output(Name::new(1), Payload::Erased, Process::HOLE);
    assert_eq!(context.parse("'b._").unwrap(), expected);
    let error = context.parse("a<c>").unwrap_err().to_string();
    assert_eq!(error, "1:3: `c` is not a free name of the process");
}

#[test]
fn a_binder_is_renamed_only_where_it_would_capture() {
    let context: Context = ["a"].into_iter().collect();
    let receive = |then| Process::input(Name::ZERO, then).with_hint(Hint::Binder("a".into()));
    let send = |z| Process::output(Name::ZERO, Name::new(z), Process::nil());
    assert_eq!(context.show(&receive(send(0))), "a(a).a<a>");
    assert_eq!(context.show(&receive(send(1))), "a(a1).a1<a>");
    assert_eq!(context.show(&receive(send(2))), "a(a).a<n1>");
    assert_eq!(context.show(&receive(send(1)).with_hint(Hint::Nullary)), "a(x).x<a>");
    assert_eq!(context.respell(&receive(send(0))).hint(), &Hint::Binder("a".into()));
    assert_eq!(context.respell(&receive(send(1))).hint(), &Hint::Binder("a1".into()));
}

#[test]
fn a_context_keeps_its_names_apart() {
    let mut context: Context = ["a", "a", "no name"].into_iter().collect();
    context.push("a");
    assert_eq!(context.spellings().collect::<Vec<_>>(), ["a2", "a", "a1", "x1"]);
    assert_eq!(context.name("a"), Some(Name::new(1)));
    let action = Action::Output(Name::new(1), Name::ZERO.into());
    assert_eq!(context.show_action(action), "a<a2>");
}

#[test]
fn arities_that_could_meet_are_refused() {
    let error = model("new a. ('a | a(x).x<b>)").lower().unwrap_err().to_string();
    assert!(error.starts_with("1:10: the core calculus has one arity, and `a` may be"), "{error}");
    for text in [
        "a<b> | a",
        "!('a + a(x))",
        "c<a> | c(x).'x | a(y)",
        "c<d> | c(x).x<a> | d(y).y | a<b>",
        "c(x).('x | x(y))",
        // Someone else can answer the handshake, or it leaves another copy, or it comes before both.
        "'a.a<b> | a.a(x)",
        "new a. (c<a> | 'a.a<b> | a.a(x))",
        "new a. ('a.a<b> | a.a(x) | 'a)",
        "new a. (!'a.a<b> | a.a(x))",
        "new a, go. ('go.'a | go.a(x))",
        "c(go). new a. (('a + 'go) | go.a(x))",
    ] {
        assert!(model(text).lower().is_err(), "{text}");
    }
}

#[test]
fn arities_that_are_kept_apart_are_lowered() {
    for text in [
        "a<b>.'done | a(x).x<c> | done",
        "'a | a<b>",
        "'a + a(x)",
        "'a.a(x) | b",
        "new a. 'a | new a. a(x)",
        "a<b> | a<c> | a(x) | 'b | c(y)",
        "a(x).'x | a(y).y(z)",
        // A handshake on a private channel comes between them.
        "new a. ('a.a<b> | a.a(x))",
        "new a. ('a.a<b>.'a | a.a(x).a)",
        "new go. ('a.'go | go.a(x))",
        "new go. (('a + 'go) | !go.a(x))",
        // One of them is never reached.
        "new p, q. (p.'q.'a | q.'p | a(x))",
    ] {
        assert!(model(text).lower().is_ok(), "{text}");
    }
}

#[test]
fn arities_too_many_to_follow_are_refused_and_one_arity_never_is() {
    let threads: String = (0..3000).map(|i| format!("a<b{i}> | a(x) | ")).collect();
    assert!(model(&format!("{threads} 0")).lower().is_ok());
    let error = model(&format!("{threads} 'c")).lower().unwrap_err().to_string();
    assert!(error.contains("too large to tell"), "{error}");
}
