//! Faults that the laws found.

use pi_machine::{Dependence, Verdict};

use super::*;

#[test]
fn a_replication_is_not_kept_after_the_last_step_that_needs_it() {
    let run = follow("!a.0", "a a a");
    let slice = of_step(&run, 2).slice(Dependence::Causal);
    let (mut playback, server) = (run.playback().unwrap(), run.model().main().id());
    let mut kept = Vec::new();
    for _ in 0..4 {
        kept.extend(playback.threads().map(|thread| slice.keeps_in(thread, server)));
        playback.advance().unwrap();
    }
    assert_eq!(kept, [true, true, false, false]);

    let thread = run.threads().next().unwrap();
    assert!(!slice.keeps_in(thread, server));
    assert!(of_pattern(&run, "!_").slice(Dependence::Causal).keeps_in(thread, server));
}

#[test]
fn a_short_chain_of_copies_is_not_paired_with_the_start_of_a_longer_one() {
    // Three steps link copies into chains, and there are few ways to do that.
    let runs: Vec<_> =
        (0..60).map(|seed| random("!(k<a> | k(x))", &closed().seed(seed), 3)).collect();
    for (one, other) in runs.iter().flat_map(|one| runs.iter().map(move |other| (one, other))) {
        let verdict = one.equivalence(other);
        assert!(!matches!(verdict, Verdict::Undecided(_)), "{}\n{}", saved(one), saved(other));
    }
}
