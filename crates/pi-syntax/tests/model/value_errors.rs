//! Mistakes in models with values: each is reported once, at its place, with a way to mend it.

use pi_syntax::model::{Diagnostic, Model};

use crate::model;

/// A text, what is underlined in it, and some words of the message or the help.
type Case<'t> = (&'t str, &'t str, &'t str);

fn is_only(found: &[Diagnostic], (text, underlined, words): Case) {
    let [only] = found else { panic!("{text}: {found:?}") };
    let said = format!("{} {}", only.message, only.help.as_deref().unwrap_or_default());
    assert!(&text[only.span.range()] == underlined && said.contains(words), "{text}: {only:?}");
}

fn refused(cases: &[Case]) {
    for &case in cases {
        let errors = Model::parse(case.0).map(drop).expect_err(case.0);
        is_only(errors.errors(), case);
    }
}

#[test]
fn a_value_of_the_wrong_kind() {
    refused(&[
        ("a(count).b<cuont + 1>", "cuont", "did you mean `count`?"),
        ("global x = Var(0); b<x + 1>", "x", "`x:get(v)`"),
        ("a(x).if x + 1 then b", "x + 1", "is a number, but `true` or `false` is needed"),
        ("const ON = 1; [not ON]a", "ON", "compare it"),
        ("a<true * 2>", "true", "a number is needed"),
        ("par i in 0..2. i:lock", "i", "a name is needed"),
        ("a<9223372036854775808 - 1>", "9223372036854775808", "64 bits"),
        ("new s = Semaphore(true). 0", "true", "a number is needed"),
        ("const N = true + 1; a", "true", "a number is needed"),
    ]);
}

#[test]
fn a_slip_in_an_expression_or_a_form() {
    refused(&[
        ("a(x).[0 < x < 2]b", "<", "do not chain"),
        ("a(x).b<x = 1>", "=", "needs parentheses"),
        ("a(x).b(x + 1)", "+", "`x<e>`"),
        ("a(x).if x = 1 then b + c else d", "else", "in parentheses"),
        ("a(x).if x = 1 b.[x * x > 1]c", "b", "`then`"),
        ("assert(1 = 1, \"oops)", "\"", "same line"),
        ("const N = 1; a.Gone[N]", "Gone[N]", "not defined"),
        ("a(c).Wait(c, 1 + 1)", "Wait(c, 1 + 1)", "declares a built-in object"),
        ("A = a.B +\nB = c<1 + 1>\nA", "B", "found the definition of `B`"),
    ]);
}

#[test]
fn a_declaration_or_a_range_that_cannot_be_worked_out() {
    refused(&[
        ("a(n).par i in 0..n + 1. b", "n", "a bound must be constant"),
        ("const M = N + 1, N = 1; a<M>", "N", "the constants before it"),
        ("const N = 1 / 0; a<N + 1>", "1 / 0", "division by zero"),
        ("const N = 1, N = 2; a", "N", "declared twice"),
        ("global A; A = 0; 0", "A", "declared twice"),
        ("global true; 0", "true", "cannot be declared"),
        ("const N = 1,; a", ";", "the name of a constant"),
        ("global m = Mutx; 0", "Mutx", "did you mean `Mutex`?"),
        ("global x = 0; 0", "0", "`Var(0)`"),
        ("global x = Var; 0", "Var", "takes 1 argument, but is given 0"),
        ("A = 0; global x = A; 0", "A", "the object's own name"),
        ("global c[0..3]; 0", "[0..3]", "leave it out"),
        ("new q = Queue(0). 0", "0", "a plain name"),
        ("const N = 0; global q = Queue(N); 0", "N", "at least one"),
        ("a(x in 2..2)", "2..2", "`..=`"),
        ("a(x in 0..1000000)", "0..1000000", "65,536"),
        ("par i in 0..10^12. a", "^", "write the number out"),
        ("par i in 0..1000000000000. a", "0..1000000000000", "four million"),
        ("global m[0..=9223372036854775807] = Mutex; 0", "0..=9223372036854775807", "four million"),
    ]);
    model("const N = 0; if N > 0 then new q = Queue(N). 0");
}

#[test]
fn a_recursion_that_needs_a_stack() {
    refused(&[
        ("A = a.A.b; A", "A", "`A` calls itself here"),
        ("A = (a.B + c).b; B = d.A; A", "B", "`B` leads back to `A`"),
    ]);
    for fine in [
        "A = B.A; B = b; A.c",
        "A = a.(A | b).c; A",
        "A = a.(!A).c; A",
        "A = (a.B).c; B = (A | b); A",
    ] {
        model(fine);
    }
}

#[test]
fn an_operation_that_no_object_answers() {
    refused(&[
        ("global m = Mutex; m:lokc", "m:lokc", "did you mean `lock`?"),
        ("global f[0..2] = Mutex; D(x) = a.x:lokc; (b).D(f[1])", "x:lokc", "did you mean `lock`?"),
        ("global f[0..2] = Mutex; f:lock", "f:lock", "needs an index"),
        ("new q = Queue(1). q:recv", "q:recv", "write `q:recv(v)`"),
        ("global x = Var(0); x:set(v)", "x:set", "write `x:set<v>`"),
        ("global m = Mutex; 'm:lock", "m:lock", "write `m:lock`"),
        ("global m = Mutex, c = Cond; Wait(c, c)", "c", "never answers `lock`"),
        ("T(t) = 't:tick.T(t); global t = T; t:tock", "t:tock", "did you mean `tick`?"),
    ]);
    for fine in [
        "global m = Mutex, s = Semaphore(1); U(x, k) = if k then x:lock else x:acquire; U(m, true) | U(s, false)",
        "T(t) = serve<t>; global t = T; serve(x).'x:tick | t:tick",
        "T(t) = S(t:tick); S(c) = 'c; global t = T; t:tick",
        "global m = Mutex; in(x).x:reply | api:call",
    ] {
        assert_eq!(model(fine).warnings(), [], "{fine}");
    }
}

#[test]
fn likely_mistakes_are_warned_of() {
    for case in [
        ("Step = a; Stpe.Step.b", "Stpe", "did you mean `Step`?"),
        ("global m = Mutex; c<m> | c(x).x:lokc", "x:lokc", "did you mean `lock`?"),
        ("new q = Queue(1). q<1>", "q", "`q:send<v>`"),
        ("global m = Mutex; m:lokc._", "m:lokc", "never answers"),
        ("const N = 1; a(n).b!n + N", "+", "`x!(n + N)`"),
        ("(a(v) + b(v)).c<v>", "v", "ends with the first part"),
    ] {
        is_only(model(case.0).warnings(), case);
    }
}

#[test]
fn no_size_or_depth_overflows_the_stack_or_takes_long() {
    for (open, close) in [("(", ")"), ("-", ""), ("1 + ", ""), ("x[", "]")] {
        let nested = |depth| format!("a(x).b<{}x{}>", open.repeat(depth), close.repeat(depth));
        let deep = model(&nested(199));
        assert!(model(&deep.to_string()) == deep || open == "(");
        let errors = Model::parse(&nested(10_000)).unwrap_err();
        assert!(errors.to_string().contains("deeper than the limit of 200"), "{errors}");
    }
    let long = model(&format!("A(x) = x; a(x).{}0", "A(x).".repeat(9_000)));
    assert_eq!(long.main().to_string().len(), "a(x).0".len() + 5 * 9_000);
    let doubling: String = (1..60).map(|n| format!("A{n} = A{0}.A{0}\n", n - 1)).collect();
    let wide = format!("A0 = {}0\n{doubling}A59", "a<b, c, d, e, f, g, h> + ".repeat(500));
    assert!(Model::parse(&wide).unwrap_err().to_string().contains("four million"));
}
