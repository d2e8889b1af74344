//! Faults that the laws found.

use pi_machine::{Dependence, Finding, Query, Verdict};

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

#[test]
fn the_environment_sends_no_numeral_where_only_a_name_will_do() {
    let fails = |text| Query::default().fails().find(model(text)).map(|search| search.finding);
    let server = "Answer(to) = to:ok<1>  Server = ask(reply).Answer(reply).Server  Server";
    assert!(matches!(fails(server), Ok(Finding::None)));
    assert_eq!(random(server, &Options::default(), 200).steps().len(), 200);
    // Here the number matters.
    let tested = "ask(x).assert(x != 1).x:ok<1>";
    assert!(matches!(fails(tested), Ok(Finding::Found(_))));
}

#[test]
fn a_built_in_object_has_no_place_in_a_typed_step() {
    let machine = machine("global n = Var(0)\npar i in 0..2. n:get(v)");
    let steps: Vec<_> = machine.moves().filter_map(|step| machine.describe(&step)).collect();
    assert_eq!(steps, ["n:get<0>@2:16/1", "n:get<0>@2:16/2"]);
}

#[test]
fn a_number_of_a_range_can_be_sent_though_it_is_the_watched_channel() {
    let machine = Machine::new(model("a(x in 0..2).b<0>"), &Options::default().until("0")).unwrap();
    let taken: Vec<_> = machine.moves().map(|step| machine.clone().take(&step)).collect();
    assert_eq!(taken, [Ok(()), Ok(())]);
}
