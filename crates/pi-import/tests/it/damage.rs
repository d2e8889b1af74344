//! A damaged file gives a model or errors that point into it, and never a panic.

use pi_import::{Notation, Reader};
use quickcheck::{Arbitrary, Gen};

const FILES: [&str; 4] = [
    "range R := 0..2 (* é *)\nC[n:R, c] := when (!(n<2) || n==0) c?x:R.d(n)!(x-1)%2.C[n/x, c] + d(0)?(1).i\n\
     J := (a!.1 | b?); e.0 // é\n(C[0, m] | J | m!1 + m) \\ {*, a}",
    "* é\nagent C(i, o) = i.'o.C(i, o) + tau.0;\nset L = {m}; relabel R = [tau/a, c/b];\n\
     agent A' = (C(a, m) | C(m, b))\\L[R]\\c;\neq(A', C(a, b));\necho \"é\"; prop P = <a>T;\nquit;",
    "(* é *)\nagent A(x) = (^y)(x(z).t.A z | \\ \n'x.[y][x=y]B<y>)\nagent B = (\\x)x.(\\y)0\neqd (a) A a B(a)",
    r#"{"ccs":"A = a.A;\n* é","properties":[{"className":"Bisimulation","options":{"type":"weak","firstProcess":"A","secondProcess":"A"}}]}"#,
];

/// With a few stretches dropped, repeated, or taken from any of the files.
fn damaged(g: &mut Gen) -> String {
    let mut pick = |count: usize| usize::arbitrary(g) % count;
    let mut text: Vec<_> = FILES[pick(FILES.len())].chars().collect();
    for _ in 0..=pick(3) {
        let other: Vec<_> = FILES[pick(FILES.len())].chars().collect();
        let from = if pick(2) == 0 { &other } else { &text };
        let stretch: Vec<_> = from.iter().copied().skip(pick(from.len())).take(pick(6)).collect();
        let start = pick(text.len());
        text.splice(start..text.len().min(start + pick(4)), stretch);
    }
    text.into_iter().collect()
}

#[test]
fn a_damaged_file_is_read_or_refused_at_a_place() {
    let number = |name, usual| std::env::var(name).map_or(usual, |it| it.parse().unwrap());
    let (mut g, mut read) = (Gen::from_size_and_seed(10, number("SEED", 1)), 0);
    let any = Reader::default;
    let readers = [any(), any().from(Notation::Pseuco), any().extension("ccs").main("C(a, a)")];
    for text in (0..number("CASES", 300)).map(|_| damaged(&mut g)) {
        for reader in &readers {
            let result = std::panic::catch_unwind(|| reader.read(text.as_bytes())).expect(&text);
            read += usize::from(result.is_ok());
            let (found, original) = match &result {
                Ok(import) => (&import.warnings[..], &*import.original),
                Err(errors) => (errors.errors(), errors.text()),
            };
            assert!(found.iter().all(|it| original.get(it.span.range()).is_some()), "{text}");
        }
    }
    assert!(read > 30, "only {read} were read");
}
