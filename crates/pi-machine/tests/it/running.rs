use std::collections::BTreeSet;

use pi_machine::{Dependence, Error, Impact, Machine, Options, Outcome, Query};

use crate::{RING, closed, follow, machine, model, random, saved, shown, step};

fn end(text: &str) -> (Outcome, usize) {
    let run = random(text, &closed(), 100);
    (run.outcome(), run.steps().len())
}

#[test]
fn a_run_is_stuck_only_if_a_prefix_remains_outside_every_replication() {
    assert_eq!(end("a | 'a"), (Outcome::Finished, 1));
    assert_eq!(end("!a | 'a"), (Outcome::Finished, 1));
    assert_eq!(end("a.b | 'a"), (Outcome::Stuck, 1));
    assert_eq!(end("!a + b"), (Outcome::Stuck, 0));
    assert_eq!(end("[a = b]c | _ | [a != a]c"), (Outcome::Finished, 0));
    assert_eq!(end("!tau"), (Outcome::Limit, 100));
}

#[test]
fn prefixes_meet_only_at_equal_arity_and_never_across_a_choice() {
    assert_eq!(end("a(x, y) | a<b>"), (Outcome::Stuck, 0));
    assert_eq!(end("a + 'a"), (Outcome::Stuck, 0));
    assert_eq!(end("(a | 'a) + b"), (Outcome::Finished, 1));
    assert_eq!(end("a<_> | a(x).(x | 'x)"), (Outcome::Stuck, 1));
}

#[test]
fn copies_of_a_replication_talk_unless_each_has_its_own_channel() {
    assert_eq!(end("!(a + 'a)"), (Outcome::Limit, 100));
    assert_eq!(end("!new a. (a + 'a)"), (Outcome::Finished, 0));
    assert_eq!(end("!new a. !(a + 'a)"), (Outcome::Limit, 100));
}

#[test]
fn unguarded_recursion_unfolds_on_demand() {
    assert_eq!(end("P = a.'b | P  P | 'a | 'a | b | b").1, 4);
    assert_eq!(end("P = (a + 'a) | P  P"), (Outcome::Limit, 100));
    assert_eq!(end("P = P  P"), (Outcome::Finished, 0));
    assert_eq!(end("P = Q + a  Q = P + b  P | 'b"), (Outcome::Finished, 1));
}

#[test]
fn the_free_names_of_a_definition_are_not_captured() {
    assert_eq!(end("P = 'a  new a. (P | a)"), (Outcome::Stuck, 0));
}

#[test]
fn a_tail_call_gets_its_arguments_whatever_their_order() {
    let text = "P(x, y, z) = 'x.P(y, z, x)  Q(x, y) = 'x.Q(y, y)  P(a, b, c) | Q(d, e)";
    assert_eq!(shown(&follow(text, "a b c a d e e")), "a b c a d e e");
    // The frame is shared until both threads have moved.
    let shared = "P(x, y) = 'x.Q(y) | 'y.Q(x)  Q(z) = z<z>  P(a, b)";
    assert_eq!(shown(&follow(shared, "a b<> a b")), "a b a<a> b<b>");
}

#[test]
fn a_seed_gives_one_run_however_it_is_divided() {
    let options = Options::default().seed(7);
    let mut machine = Machine::new(model(RING), &options).unwrap();
    for steps in [1, 0, 30, 69] {
        machine.run(steps).unwrap();
    }
    let whole = shown(&random(RING, &options, 100));
    assert_eq!(shown(&machine.finish().unwrap()), whole);
    assert_ne!(shown(&random(RING, &Options::default(), 100)), whole);
}

#[test]
fn every_possible_step_has_a_chance() {
    let text = "a<b> | a(x) | tau | (new c. (c | 'c) + 0)";
    let seen: BTreeSet<_> = (0..300)
        .map(|seed| random(text, &Options::default().seed(seed), 1))
        .map(|run| {
            let step = run.step(step(1)).unwrap();
            (step.to_string(), step.sender().is_some(), step.receiver().is_some())
        })
        .collect();
    assert_eq!(seen.len(), 7, "{seen:?}");
    assert_eq!(machine(text).moves().count(), 7);
}

#[test]
fn the_environment_never_sends_the_watched_channel() {
    let text = "!a(x).'x | [a = bad]0";
    let run = random(text, &Options::default().until("bad"), 2_000);
    assert_eq!(run.outcome(), Outcome::Limit);
    assert!(!shown(&run).contains("bad"));
    let error = Machine::new(model(text), &Options::default().until("x")).unwrap_err();
    assert_eq!(error, Error::UnknownChannel("x".into()));
}

#[test]
fn a_run_stops_at_the_watched_output_and_remembers_it() {
    let run = random("new s. (tau.'s.tau | s)", &Options::default().until("s"), 100);
    assert_eq!((run.outcome(), run.sought()), (Outcome::Reached, Some(&[step(2)][..])));
}

#[test]
fn a_move_of_another_state_is_refused() {
    let mut machine = machine("tau.tau");
    let first = machine.moves().next().unwrap();
    machine.take(&first).unwrap();
    assert_eq!(machine.take(&first), Err(Error::NoSuchMove));
}

#[test]
fn holders_are_the_threads_that_can_still_use_a_name() {
    let text = "Keep(x) = g.'x  Drop(x) = g.Drop(x)  new s. (s | Keep(s) | Drop(s))";
    let run = random(text, &closed(), 0);
    let offer = run.threads().last().unwrap().offers().next().unwrap();
    let holders = run.holders(offer.channel.unwrap());
    let places: Vec<_> =
        holders.map(|thread| thread.node().definition().map(|d| d.name())).collect();
    assert_eq!(places, [Some("Keep"), None]);
}

#[test]
fn a_playback_ends_in_the_final_state() {
    let run = random(RING, &Options::default(), 50);
    let mut playback = run.playback().unwrap();
    while playback.advance().unwrap().is_some() {
        assert_eq!((playback.threads().len(), playback.born().len()), (16, 2));
    }
    assert!(playback.threads().map(|t| t.id()).eq(run.threads().map(|t| t.id())));
}

#[test]
fn a_move_of_another_model_is_refused() {
    let (one, mut other) = (machine("'a"), machine("'launch"));
    let step = one.moves().next().unwrap();
    assert_eq!(other.describe(&step), None);
    assert_eq!(other.take(&step), Err(Error::NoSuchMove));
}

#[test]
fn a_described_move_is_followed_to_the_same_run() {
    let mut start = machine("new s. o<s>.!a(x, y).x<y> | a<b, b> | a<b, b> | !(c + 'c) | tau");
    start.follow("o").unwrap();
    let mut words = BTreeSet::new();
    for step in start.moves() {
        let (word, mut told, mut taken) =
            (start.describe(&step).unwrap(), start.clone(), start.clone());
        told.follow(&word).unwrap();
        taken.take(&step).unwrap();
        assert_eq!(saved(&told.finish().unwrap()), saved(&taken.finish().unwrap()), "{word}");
        assert!(words.insert(word));
    }
    assert!(
        ["tau", "a<env#1,env#1>", "a<s,env#1>"].iter().all(|word| words.contains(*word)),
        "{words:?}"
    );
}

#[test]
fn a_recursion_that_is_cut_short_says_so() {
    let text = "P(b) = tau + ('b | P(b))  new b. P(b)";
    assert!(machine(text).is_truncated());
    assert!(!machine("P = a | P  P").is_truncated());
    assert!(Query::default().find(model(text)).unwrap().progress.truncated);
}

#[test]
fn a_thread_has_no_value_for_a_name_of_another_model() {
    let run = random("new secret. secret", &closed(), 0);
    let thread = run.threads().next().unwrap();
    for (text, same) in [("new other. other", false), ("new secret.  secret", true)] {
        let other = model(text);
        assert_eq!(thread.value(other.binders().next().unwrap()).is_some(), same);
        assert_eq!(thread.name(other.uses().next().unwrap()).is_some(), same);
    }
}

#[test]
fn steps_can_be_set_in_columns() {
    let run = follow("new s. a<s>.tau.b", "a tau b");
    let padded: Vec<_> = run.steps().map(|step| format!("{step:>5}")).collect();
    assert_eq!(padded, [" a<s>", "  tau", "    b"]);
}

#[test]
fn results_can_be_shared_between_threads_and_borrowed_briefly() {
    fn shorten<'short, 'long: 'short>(impact: &'short Impact<'long>) -> &'short Impact<'short> {
        impact
    }
    let run = random("a.b | 'a.c", &closed(), 1);
    let erased = [run.step(step(1)).unwrap().sender().unwrap().id().into()];
    let impact = run.impact(erased, Dependence::Causal).unwrap();
    assert_eq!(shorten(&impact).erased(), erased);
    std::thread::scope(|scope| {
        for thread in run.threads() {
            let impact = &impact;
            scope.spawn(move || assert!(!impact.keeps_in(thread, thread.node().id())));
        }
    });
}
