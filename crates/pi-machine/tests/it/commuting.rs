//! The reduced search on models with values and objects.

use pi_machine::{Finding, Query, World};

use crate::model;

/// Whether the search finds a run, and in how many states.
fn search(text: &str, query: &Query) -> (bool, usize) {
    let search = query.find(model(text)).unwrap();
    assert!(!matches!(search.finding, Finding::Inconclusive(_)), "{text}");
    (matches!(search.finding, Finding::Found(_)), search.progress.states)
}

/// In each row, `setup` brings the object `o` to a state. Then the fault is lost if the steps of the
/// first thread are taken without those of the second.
#[rustfmt::skip]
const TRAPS: &[(&str, &str, &str, &str)] = &[
    // A read is disturbed by any change, also by a permanent thread or by another's read.
    ("Var(0)", "", "o:get(v).assert(v = 0)", "tau.o:set<1>"),
    ("Var(0)", "", "o:get(v).assert(v = 0)", "!o:set<1>"),
    ("Var(0)", "", "o:get(v).assert(v = 0)", "Setter(o)"),
    ("Var(0)", "", "o:set<1>", "tau.o:get(v).assert(v = 1)"),
    // A read can hand out a name, even its own channel.
    ("Var(a)", "", "tau + a.Fail", "o:get(x).'x"),
    ("Var(o:get)", "", "o:get(v).assert(v != 1)", "o:get(x).x<1>"),
    // A thread that can change by itself holds nothing back.
    ("Decays(0)", "", "o:get(v).assert(v = 0)", "0"),
    ("Listens(0)", "", "o:get(v).assert(v = 0)", "0"),
    // A `send` that is possible, and one that is not.
    ("Queue(2)", "", "o:send<1>", "tau.o:send<2>.o:recv(v).assert(v = 1)"),
    ("Queue(2)", "", "o:send<1>", "tau.o:close"),
    ("Queue(2)", "", "o:send<1>", "tau.o:empty.Fail"),
    ("Queue(1)", "o:send<0>.", "tau + o:send<1>.Fail", "tau.o:recv(v)"),
    ("Queue(1)", "o:send<0>.", "tau + o:send<1>", "tau.o:close"),
    // Likewise a `recv`.
    ("Queue(2)", "o:send<0>.", "o:recv(v)", "tau.o:recv(v).Fail"),
    ("Queue(1)", "o:send<0>.", "o:recv(v)", "tau.o:full.Fail"),
    ("Queue(1)", "", "tau + o:recv(v).Fail", "tau.o:send<0>"),
    // A `close` stops `empty` and `full`.
    ("Queue(1)", "", "o:close", "tau.o:empty.Fail"),
    ("Queue(1)", "o:send<0>.", "o:close", "tau.o:full.Fail"),
    // What makes each test of a queue pass, and what makes it fail.
    ("Queue(1)", "", "tau + o:closed.Fail", "tau.o:close"),
    ("Queue(1)", "o:send<0>.", "tau + o:closed.Fail", "tau.o:recv(v).o:close"),
    ("Queue(1)", "o:send<0>.", "tau + o:empty.Fail", "tau.o:recv(v)"),
    ("Queue(1)", "", "tau + o:full.Fail", "tau.o:send<0>"),
    ("Queue(1)", "o:send<0>.o:close.", "o:recv(v)", "tau.o:recv(v).Fail"),
    ("Queue(1)", "o:send<0>.o:close.", "tau + o:closed.Fail", "tau.o:recv(v)"),
    // A queue hands out the names in it.
    ("Queue(1)", "o:send<a>.", "tau + a.Fail", "tau.o:recv(x).'x"),
    // The other objects.
    ("WaitGroup(1)", "", "o:done", "tau.o:add<9223372036854775807>"),
    ("WaitGroup(1)", "", "o:done", "tau.o:done.o:wait.o:add<1>.Fail"),
    ("Semaphore(0)", "", "o:release", "tau.o:busy.Fail"),
    ("Semaphore(1)", "", "o:acquire", "tau.o:acquire.Fail"),
    ("Semaphore(0)", "", "tau + o:acquire.Fail", "tau.o:release"),
    ("Semaphore(9223372036854775807)", "", "o:acquire", "tau.o:release"),
    ("Event", "", "o:fire", "tau.o:pending.Fail"),
    // The environment can be a rival, at once or once the object is let out.
    ("Var(0)", "", "o:get(v).assert(v = 0)", "tau.out<o:set>"),
    ("Queue(1)", "", "tau + o:closed.Fail", "tau.out<o:close>"),
    ("Var(0)", "", "tau.new v = Var(0). out<v:set>.v:get(x).assert(x = 0)", "0"),
    ("Var(0)", "", "tau.new q = Queue(1). out<q>.(tau + q:closed.Fail)", "0"),
    // An index that is yet to be received may be any.
    ("Var(1)", "", "tau + a[1].Fail", "tau.o:get(i).'a[i]"),
    // A loop through an object hides nothing.
    ("Queue(2)", "o:send<0>.", "Turn(o)", "tau.Fail"),
];

#[test]
fn no_rival_can_be_left_out() {
    for (object, setup, first, second) in TRAPS {
        // Which set is tried first depends on the order.
        for (left, right) in [(first, second), (second, first)] {
            let text = format!(
                "global a, o = {object}
                 Fail = assert(false)
                 Setter(x) = x:set<1>.Setter(x) + a
                 Decays(x, v) = x:get<v>.Decays(x, v) + tau.Decays(x, 1) + tau.Decays(x, 2) + 'x:stop
                 Listens(x, v) = x:get<v>.Listens(x, v) + in(w in 1..3).Listens(x, w)
                 Turn(q) = q:send<0>.q:recv(v).Turn(q)
                 {setup}(({left}) | ({right}))"
            );
            let query = Query::default().world(World::Open).fails();
            assert!(search(&text, &query).0, "{object}: {left} | {right}");
        }
    }
}

#[test]
fn a_test_of_a_queue_can_come_too_late() {
    for (setup, test, change) in [
        ("", "empty", "send<0>"),
        ("", "empty", "close"),
        ("q:send<0>.", "full", "recv(v)"),
        ("q:send<0>.", "full", "close"),
    ] {
        let text = format!("global q = Queue(1)\n{setup}(q:{test} | tau.q:{change})");
        assert!(search(&text, &Query::default()).0, "{text}");
        assert!(search(&text, &Query::default().blocked()).0, "{text}");
    }
}

#[test]
fn the_proviso_takes_a_step_between_an_object_and_a_permanent_thread() {
    let text = "global m = Mutex\nL = tau.L\nL | !m:lock | !m:lock.0 | !m:busy";
    assert_eq!(search(text, &Query::default()), (false, 2));
}

#[test]
fn operations_that_commute_take_one_order() {
    let states = |text: &str| {
        let (is_found, states) = search(text, &Query::default().fails());
        assert!(!is_found, "{text}");
        states
    };
    let each = |object: &str, operation: &str| {
        states(&format!("global o = {object}\nW(i) = {operation}.'done[i]\npar i in 0..12. W(i)"))
    };
    for (object, operation) in [
        ("Var(0)", "o:get(v)"),
        ("WaitGroup(12)", "o:done"),
        ("Semaphore(0)", "o:release"),
        ("Event", "o:fire"),
    ] {
        assert_eq!(each(object, operation), 2 * 12 + 1, "{object}");
    }

    // Each node sends its number, and passes on those of the nodes before it. One step is one state.
    let election = "
        const N = 12
        global link[0..N] = Queue(N), leaders = Var(0)
        Node(i) = link[(i + 1) % N]:send<N - i>.Listen(i)
        Listen(i) = @idle link[i]:recv(id).
          if id > N - i then link[(i + 1) % N]:send<id>.Listen(i)
          else if id < N - i then Listen(i)
          else leaders:add<1>.leaders:get(n).assert(n = 1)
        par i in 0..N. Node(i)";
    assert_eq!(states(election), 12 * 13 + 3);
}

#[test]
fn the_short_form_searches_no_worse_than_the_long_one() {
    let states = |diner: &str, seat: &str| {
        let text =
            format!("const N = 12\nglobal fork[0..N] = Mutex\n{diner}\npar i in 0..N. {seat}");
        let (is_stuck, states) = search(&text, &Query::default());
        assert!(!is_stuck, "{text}");
        states
    };
    let long = states(
        "D(l, r) = l:lock.r:lock.r:unlock.l:unlock.D(l, r)",
        "if i = N - 1 then D(fork[0], fork[i]) else D(fork[i], fork[i + 1])",
    );
    let short = states(
        "Eat(l, r) = fork[l]:lock.fork[r]:lock.fork[r]:unlock.fork[l]:unlock
         D(i) = (if i = N - 1 then Eat((i + 1) % N, i) else Eat(i, (i + 1) % N)).D(i)",
        "D(i)",
    );
    assert!(short <= long && long < 1_000, "{short} and {long} states");
}
