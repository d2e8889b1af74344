//! Going on from a run, looking at it on the way, and going back.

use pi_machine::{Criterion, Dependence, Error, Machine, Options, Outcome, Run, ThreadId, Verdict};

use crate::{
    FIGURE_1, REPLY, SCHEDULER, closed, follow, machine, model, random, saved, shown, step,
};

/// The numbers of the steps that go, and the run that remains.
fn undo(text: &str, steps: &str, number: usize) -> (Vec<usize>, String) {
    let mut machine = Machine::resume(follow(text, steps), 0).unwrap();
    let undone = machine.undo(step(number)).unwrap();
    (undone.steps().iter().map(|step| step.number()).collect(), shown(machine.so_far().unwrap()))
}

#[test]
fn undo_keeps_concurrent_steps_even_later_ones() {
    assert_eq!(undo("a.b | x.y", "a x b y", 1), (vec![1, 3], "x y".into()));
    assert_eq!(undo("a.b | x.y", "a x b y", 3), (vec![3], "a x y".into()));
    assert_eq!(undo(SCHEDULER, FIGURE_1, 6), (vec![6, 7], "a1 c1 a2 b1 p2".into()));
    assert_eq!(undo("!c(x).'x", "c c env#2 env#1", 1), (vec![1, 4], "c<env#1> env#1".into()));
}

#[test]
fn a_use_of_a_private_name_stays_while_any_leak_of_it_does() {
    let text = "new k. (a<k> | b<k> | k.'done)";
    assert_eq!(undo(text, "a k done", 1), (vec![1, 2, 3], String::new()));
    assert_eq!(undo(text, "a b k done", 1), (vec![1], "b<k> k done".into()));
    assert_eq!(undo(text, "a k done b", 1), (vec![1], "b<k> k done".into()));
    // The second leak itself needs the first.
    assert_eq!(undo("new k. (a<k> | k.b<k>)", "a k b", 1), (vec![1, 2, 3], String::new()));
}

#[test]
fn back_gives_the_shorter_run_and_redo_the_longer() {
    let options = Options::default().seed(3);
    let mut machine = Machine::resume(random(REPLY, &options, 50), 0).unwrap();
    let undone = machine.back(20).unwrap();
    assert_eq!(saved(machine.so_far().unwrap()), saved(&random(REPLY, &options, 30)));
    assert_eq!(machine.back(1_000).unwrap().steps().len(), 30);
    machine.redo(undone);
    assert_eq!(saved(machine.so_far().unwrap()), saved(&random(REPLY, &options, 50)));
    assert_eq!(
        machine.undo(step(51)).unwrap_err(),
        Error::NoSuchStep { step: step(51), steps: 50 }
    );
}

#[test]
fn looking_at_the_run_so_far_changes_nothing() {
    let mut machine = machine(REPLY);
    for steps in 1..=40 {
        machine.run(1).unwrap();
        let (ours, whole) = (machine.so_far().unwrap(), random(REPLY, &Options::default(), steps));
        let slice = |run| Criterion::outcome(run).slice(Dependence::Causal).text();
        assert_eq!((saved(ours), slice(ours)), (saved(&whole), slice(&whole)));
    }
}

#[test]
fn a_resumed_run_keeps_its_criterion_until_it_moves() {
    let run = random(REPLY, &Options::default().seed(1).until("wrong"), 10_000);
    let (file, mut machine) = (saved(&run), Machine::resume(run, 0).unwrap());
    assert_eq!(saved(machine.so_far().unwrap()), file);
    assert_eq!(machine.run(1), Ok(Outcome::Limit));
    assert_eq!(machine.finish().unwrap().sought(), None);
}

#[test]
fn a_run_shrunk_for_a_call_that_is_still_to_come_goes_on() {
    let text = "A = a.A  tau.(A + b)";
    let shrunk = Criterion::outcome(&follow(text, "tau")).shrink().unwrap();
    let mut machine = Machine::resume(shrunk, 0).unwrap();
    machine.follow("a a").unwrap();
    let run = Run::load(saved(&machine.finish().unwrap()).as_bytes()).unwrap();
    assert!(matches!(follow(text, "tau a a").equivalence(&run), Verdict::Equivalent(_)));
}

#[test]
fn the_channel_to_stop_at_can_change() {
    let mut machine = machine("'a.'b.'c.'d");
    machine.until(Some("b")).unwrap();
    assert_eq!((machine.run(9), machine.steps()), (Ok(Outcome::Reached), 2));
    assert_eq!(machine.until(Some("z")), Err(Error::UnknownChannel("z".into())));
    machine.until(None).unwrap();
    assert_eq!(machine.so_far().unwrap().sought(), Some(&[step(2)][..]));
    assert_eq!((machine.run(9), machine.steps()), (Ok(Outcome::Finished), 4));
}

#[test]
fn a_step_over_a_limit_does_not_lose_the_run() {
    let doubling: String = (0..30).map(|i| format!("P{i} = P{0} | P{0}\n", i + 1)).collect();
    let mut machine = machine(&format!("{doubling}P30 = x\n a.(b.P0 + c)"));
    assert!(matches!(machine.follow("a b"), Err(Error::TooManyThreads { .. })));
    assert!(machine.so_far().is_err() && machine.back(1).is_err());
    machine.recover().unwrap();
    machine.follow("c").unwrap();
    assert_eq!(shown(&machine.finish().unwrap()), "a c");
}

#[test]
fn a_move_belongs_to_its_own_machine_even_once_that_is_gone() {
    for _ in 0..100 {
        let foreign = machine("a").moves().next().unwrap();
        assert_eq!(machine("b").take(&foreign), Err(Error::NoSuchMove));
    }
    let mut machine = Machine::new(model("tau | tau"), &closed()).unwrap();
    let first = machine.moves().next().unwrap();
    assert_eq!(machine.clone().take(&first), Ok(()));
    machine.take(&first).unwrap();
    machine.back(1).unwrap();
    assert_eq!(machine.take(&first), Err(Error::NoSuchMove));
}

#[test]
fn plain_moves_have_one_message_for_each_input() {
    let machine = machine("c(x, y) | d<c>");
    let steps: Vec<_> = machine.plain_moves().filter_map(|m| machine.describe(&m)).collect();
    assert_eq!(steps, ["c<env#1,env#2>", "d<c>"]);
    assert_eq!(machine.moves().count(), 11);
}

#[test]
fn undo_says_which_threads_went_and_which_came_back() {
    let at = |run: &Run, ids: &[ThreadId]| {
        let threads = run.threads().filter(|thread| ids.contains(&thread.id()));
        threads.map(|thread| thread.node().to_string()).collect::<Vec<_>>()
    };
    let text = "A = a.A  X = x.X  new c. (A | X | 'c.(d | e) | c)";
    let mut machine = Machine::resume(follow(text, "a c x x"), 0).unwrap();
    let undone = machine.undo(step(1)).unwrap();
    assert_eq!(at(undone.before(), undone.threads()), ["a.A"]);
    assert_eq!(at(machine.so_far().unwrap(), undone.restored()), ["a.A"]);
    let undone = machine.undo(step(1)).unwrap();
    assert_eq!(at(undone.before(), undone.threads()), ["d", "e"]);
    assert_eq!(at(machine.so_far().unwrap(), undone.restored()), ["'c.(d | e)", "c"]);

    let meeting = machine.moves().find(|step| step.sender().is_some()).unwrap();
    assert!(meeting.threads().iter().flatten().eq(undone.restored()));
}
