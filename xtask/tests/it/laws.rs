use crate::xtask;

#[test]
fn one_law_can_be_checked_repeatably() {
    let check = |seed| xtask(&["check-laws", "theorem-8", "--cases", "20", "--seed", seed]);
    let (status, text) = check("3");
    assert!(status == 0 && text.contains("theorem-8  Theorem 8        20  "), "{text}");
    assert!(text.ends_with("1 held, 0 failed\n"), "{text}");
    assert_eq!(check("3").1, text);
    assert_ne!(check("4").1, text);
}

#[test]
fn an_exhaustive_run_counts_every_term_and_those_that_it_checked() {
    // 0; two inputs, four outputs, ν0, !0, 0 + 0 and 0 | 0. Six can move, and none synchronises.
    let (status, text) = xtask(&["check-laws", "theorem-8", "--exhaustive", "1"]);
    assert!(status == 1 && text.contains(" 11         6         0  UNTESTED"), "{text}");
    assert!(text.contains("theorem-8 never met its central case: a synchronisation"), "{text}");
}

#[test]
fn an_unknown_law_lists_the_known_ones() {
    let (status, text) = xtask(&["check-laws", "theorem-9"]);
    assert!(status == 2 && text.contains("no law `theorem-9`") && text.contains("theorem-8"));
}
