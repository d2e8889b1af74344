//! Shortening, on models whose shortest runs are known. Each needs another of its methods.

use pi_machine::Outcome;

use super::*;

/// Stops long before the work is spent: these tests are built without optimisation.
fn shortened(run: &Run) -> Run {
    let mut asked = 0..40;
    let short = run.shorten(|| asked.next().is_none());
    assert_eq!(saved(&Run::load(saved(&short).as_bytes()).unwrap()), saved(&short));
    short
}

fn lengths(text: &str, options: &Options, outcome: Outcome) -> [usize; 2] {
    let run = random(text, options, 1_000_000);
    let short = shortened(&run);
    assert_eq!([run.outcome(), short.outcome()], [outcome; 2]);
    [run, short].map(|run| run.steps().len())
}

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn philosophers_who_have_often_eaten_get_stuck_before_their_first_meal() {
    let text = format!(
        "Fork(u, d) = u.d.Fork(u, d)
         Phil(a, b, c, d) = tau.tau.tau.'a.'c.'b.'d.Phil(a, b, c, d)
         new {}. ({})",
        each(6, ", ", |i| format!("u{i}, d{i}")),
        each(6, " | ", |i| format!("Fork(u{i}, d{i}) | Phil(u{i}, d{i}, u{0}, d{0})", (i + 1) % 6)),
    );
    let [long, short] = lengths(&text, &Options::default(), Outcome::Stuck);
    assert!(long > 500, "{long}");
    assert_eq!(short, 6 * 4);
}

#[test]
fn an_output_is_reached_without_the_steps_that_only_passed_the_time() {
    let until = |channel, seed| Options::default().until(channel).seed(seed);
    let lost_update = include_str!("../data/lost-update.pi");
    assert_eq!(lengths(lost_update, &until("lost", 6), Outcome::Reached), [21, 8]);
    let up_down = include_str!("../data/up-down.pi");
    assert_eq!(lengths(up_down, &until("over", 2), Outcome::Reached), [38, 6]);
}

#[test]
fn rounds_look_alike_though_each_has_new_names() {
    let text = format!(
        "Client(s) = new r. s<r>.r(t).({}'t.Client(s) + t.'bad)
         new s. (!s(r).new t. r<t>.(t + 't) | Client(s) | Client(s))",
        "'t.Client(s) + ".repeat(60)
    );
    let [long, short] = lengths(&text, &Options::default().until("bad"), Outcome::Reached);
    assert!(long > 40, "{long}");
    assert_eq!(short, 4);
}

#[test]
fn each_client_skips_its_rounds_without_taking_the_turn_of_another() {
    let text = format!(
        "C(s, q) = new r. s<r>.r(x).({}'q)  S(s) = s(r).new v. r<v>.S(s)
         new s, q. (S(s) | {} | {}q)",
        "tau.C(s, q) + ".repeat(6),
        each(16, " | ", |_| "C(s, q)".into()),
        "q.".repeat(16)
    );
    let [long, short] = lengths(&text, &Options::default(), Outcome::Stuck);
    assert!(long > 200, "{long}");
    assert_eq!(short, 16 * 3);
}

#[test]
fn each_of_many_threads_finds_a_short_cut_that_it_did_not_take() {
    let text = format!(
        "W(d) = tau.tau.tau.tau.tau.tau.'d + tau.tau.'d  new d, never. ({} | {}never)",
        each(20, " | ", |_| "W(d)".into()),
        "d.".repeat(20)
    );
    let [long, short] = lengths(&text, &Options::default(), Outcome::Stuck);
    assert!(long > 80, "{long}");
    assert_eq!(short, 20 * 3);
}

#[test]
fn a_small_model_gives_a_run_that_shares_no_step_with_the_long_one() {
    let run = follow("new k. (a.a.a.a.'k | b.'k | k.'bad)", "a a a a k bad");
    let short = shortened(&of_step(&run, 6).shrink().unwrap());
    assert_eq!((shown(&short).as_str(), short.sought()), ("b k bad", Some(&[step(3)][..])));
}

#[test]
fn an_output_keeps_its_payload_and_the_environment_does_not_supply_its_channel() {
    let text = "new k. (tau.tau.k<bad, x> + k<bad, y> + c(z).k<z, x> | k(c, v).c<v>)";
    let run = follow(text, "tau tau k bad");
    assert_eq!(shown(&shortened(&of_step(&run, 4).shrink().unwrap())), "tau tau k<bad,x> bad<x>");
}

#[test]
fn the_environment_sends_back_the_name_of_the_round_that_is_left() {
    let text = "L = new k. o<k>.i(x).([x = k]'bad + [x != k]L)  L";
    let run = follow(text, "o i<o> o i<new> o i<k#3> bad");
    assert_eq!(shown(&shortened(&of_step(&run, 7).shrink().unwrap())), "o<k> i<k> bad");
}

#[test]
fn a_stuck_run_stays_stuck_at_the_same_place() {
    let run = follow("A = a.A + b.tau.tau.new x. x + c.new y. y  A", "a a a b tau tau");
    let short = shortened(&run);
    assert_eq!((shown(&short).as_str(), short.outcome()), ("b tau tau", Outcome::Stuck));
}

#[test]
fn a_run_comes_back_whole_if_told_to_stop_at_once() {
    let run = random(include_str!("../data/up-down.pi"), &Options::default().until("over"), 999);
    assert_eq!(saved(&run.shorten(|| true)), saved(&run));
}

/// The prefixes of the threads that are blocked for good.
fn blocked(run: &Run) -> Vec<String> {
    let offers = run.blocked().threads().flat_map(|thread| thread.offers()).collect::<Vec<_>>();
    let mut prefixes: Vec<_> = offers.iter().map(|offer| offer.prefix.to_string()).collect();
    prefixes.sort();
    prefixes.dedup();
    prefixes
}

#[test]
fn threads_are_blocked_at_the_same_places_while_a_clock_ticks_on() {
    let text = "Lock(l, u) = l.u.Lock(l, u)  Clock = tau.Clock
                T(a, b, c, d) = tau.T(a, b, c, d) + 'a.('b.T(a, b, c, d) + tau.'c.'d.'b.T(a, b, c, d))
                new a, b, c, d. (Lock(a, b) | Lock(c, d) | T(a, b, c, d) | T(c, d, a, b) | Clock)";
    let run = random(text, &Options::default().seed(1), 2_000);
    assert_eq!((run.outcome(), run.blocked().is_empty()), (Outcome::Limit, false));
    let shrunk = Criterion::new(&run).keep_blocked().shrink().unwrap();
    assert!(shrunk.steps().len() > 8, "{}", shown(&shrunk));
    for short in [&run, &shrunk].map(shortened) {
        assert_eq!((short.outcome(), short.steps().len()), (Outcome::Blocked, 4));
        assert_eq!(blocked(&short), blocked(&run));
    }
}

#[test]
fn a_thread_that_only_waits_at_the_place_will_not_do() {
    let run = follow("L(k) = a.L(k) + b.'k + c.d.M  M = tau.M  new k. (k | L(k))", "a a c d tau");
    let short = shortened(&run);
    assert_eq!((shown(&short).as_str(), blocked(&short)), ("c", vec!["k".to_owned()]));
    assert_eq!(short.blocked().withdrawals().steps().collect::<Vec<_>>(), [step(1)]);
}

#[test]
fn a_blocked_thread_may_lose_its_partner_in_another_way_but_a_step_that_was_asked_for_stays() {
    let text = "new k. (k | (a.(b.(c + 'k) + 'k) + d + 'k) | !e)";
    let run = follow(text, "e a b c e");
    let mut criterion = Criterion::new(&run);
    assert_eq!(shown(&shortened(&criterion.keep_blocked().shrink().unwrap())), "d");
    let short = shortened(&criterion.keep_step(step(5)).unwrap().shrink().unwrap());
    assert_eq!((short.steps().len(), short.outcome()), (2, Outcome::Blocked));
    assert!(shown(&short).contains('e'));
}
