//! Where two closes leave a bound braid.

use pi_slice::concur::Pentagon;

use crate::run;

/// The braids between the steps written `t` and `u`.
fn braids(term: &str, t: &str, u: &str) -> Vec<String> {
    let (t, u) = (run(term, t), run(term, u));
    let pentagon = Pentagon::new(&t.trace().steps()[0], &u.trace().steps()[0]).unwrap();
    assert_eq!(pentagon.braiding().target(), pentagon.t_after_u().target(), "{term}");
    pentagon.braiding().braids().iter().map(ToString::to_string).collect()
}

#[test]
fn the_braid_stands_where_the_closes_met() {
    for (context, braid) in [
        ("@", "νν-swap"),
        ("@ | 0", "(νν-swap | ·)"),
        ("0 | @", "(· | νν-swap)"),
        ("0 + @", "νν-swap"),
        ("new k. @", "ν(νν-swap)"),
        ("!@", "(νν-swap | ·)"),
    ] {
        let term = context.replace('@', "(new y, z. (a<y> | b<z>) | a(u).'u | b(v).'v)");
        assert_eq!(braids(&term, "a/1", "b/1"), [braid], "{term}");
    }
}

#[test]
fn closes_of_one_binder_or_at_two_places_leave_none() {
    for term in [
        "new y. (a<y> | b<y>) | a(u).'u | b(v).'v",
        "(new y. a<y> | a(u).'u) | (new z. b<z> | b(v).'v)",
    ] {
        assert_eq!(braids(term, "a", "b"), [""; 0], "{term}");
    }
}
