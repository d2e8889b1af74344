//! pseuCo's CCS. The command line's tests run what is translated here.

use pi_import::{Notation, Reader};

#[test]
fn a_text_is_recognised_and_translated() {
    for (text, translation) in [
        ("a!.i.0 + b!.0 | c?.0", "'a.tau.0 + 'b.0 | c.0"),
        (
            "A := c!1 + 1\nB := i.1\n(A | B)",
            "A = c<1 + 1>.0\nB(e) = tau.@idle 'e\n(new e_1. (A | B(e_1)))",
        ),
        ("a!.b?.0 \\ {a}", "new a. 'a.b.0"),
        ("(a.0 | a!.0 | b.0) \\ {*, b}", "new a. (a:bare.0 | 'a.0 | b.0)"),
        ("a!; b!.1", "new e_1. ('a.@idle 'e_1 | e_1.('b.@idle 'e))"),
        (
            "range R := 0..3\nC[n:R] := when (!(n>1) && true) c(n)?x:R.out!n+x.C[x] (* a (* b *) *)\nC[0]",
            "# range R := 0..3\nC(n) = [0 <= n and n <= 3]([(not (n > 1)) and true] \
             c[n](x in 0..=3).out<n + x>.C(x)) /* a (* b *) */\nC(0)",
        ),
        (
            "(c?(2).0 | c?x:0..1.0 | c?y.0 | c!3.0) \\ {c}",
            "new c. (c:is[2].0 | sum x in 0..=1. c:is[x].0 | c(y).0 | (c<3> + 'c:is[3]).0)",
        ),
        (
            "W[m] := m!.V\nV := m?.0\nW[n] \\ {m}",
            "W(m_2, m) = 'm_2.V(m)\nV(m) = m.0\nnew m. W(n, m)\n# Respelled: m_2 is m\n",
        ),
        ("c!1 + d?x.d!x + (a.0) | i", "c<1>.0 + d(x).d<x>.0 + (a.0) | tau.0"),
        ("a! | c(1)? | i.b", "'a | c[1].0 | tau.b.0"),
    ] {
        let import =
            Reader::default().read(text.as_bytes()).unwrap_or_else(|it| panic!("{text}\n{it}"));
        assert_eq!((import.notation, import.model.text()), (Notation::Pseuco, translation));
    }
}

#[test]
fn a_model_with_the_same_marks_keeps_its_meaning() {
    for text in ["c?(x).x!y | c!a", "P[x] := x?y.y!.P[x]\nP[a]", "a!.0 | a?.Gone[a] | i"] {
        let import = Reader::default().read(text.as_bytes()).unwrap();
        assert_eq!((import.notation, import.model.text()), (Notation::Pi, text));
    }
}

#[test]
fn what_cannot_be_translated_is_refused_by_name() {
    for (text, place, message) in [
        ("out!\"hi\".0", "\"hi\"", "strings"),
        ("c?x:$..$$.0", "$..$$", "strings"),
        ("c?x.out!x^1.0", "^", "strings"),
        ("c?(2).0 | c!3.0", "c?(2)", "value match on a public channel"),
        ("P[c] := c?(2).0\nP[a] \\ {b}", "c?(2)", "value match on a public channel"),
        ("c?x:0..1.0 | c!3.0", "c?x:0..1", "turns away"),
        ("((1 + a.1) | b.1); c.0", "1", "one branch of a choice"),
        ("e.a.0 | b.0", "e", "going on after `e`"),
        ("P[c] := c!.0 \\ {c}\nP[a]", "c", "in a restriction"),
        ("P[c] := (c!.0 | m?.0) \\ {m}\nP[m]", "(c!.0 | m?.0) \\ {m}", "also passed in"),
        ("P[c] := out!c.0\nP[a]", "c", "elsewhere a channel"),
        ("c?x.x!.0", "x", "passes no channel"),
        ("out!n.0", "n", "binds `n`"),
        ("C[n] := a!n.0", "C", "needs values"),
    ] {
        let errors = Reader::default().from(Notation::Pseuco).read(text.as_bytes()).unwrap_err();
        let error = &errors.errors()[0];
        assert!(
            text[error.span.range()] == *place && error.message.contains(message),
            "{text}: {error}"
        );
    }
}
