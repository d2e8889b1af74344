//! Threads that are blocked for good: `--blocked`, the explanations, and the hints that lead there.

use serde_json::json;

use crate::Desk;

const LOCKS: &str = "lock-order.pi";
const TIMEOUT: &str = "docs/models/timeout.pi";
const ECHO: &str = "Echo(c) = c(r).'r.Echo(c)\nnew c. (Echo(c) | new r. c<r>.r | new r. c<r>.r)";

/// The report on one line, so that it does not matter where a sentence wraps.
#[track_caller]
pub fn says(desk: &Desk, line: &str, status: i32, sentences: &[&str]) -> String {
    let ran = desk.run(line);
    let report = ran.out.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(ran.status, status, "{line}: {ran:?}");
    for sentence in sentences {
        assert!(report.contains(sentence), "{line}: {sentence}\n{}", ran.out);
    }
    report
}

#[test]
fn a_deadlock_beside_a_clock_is_told_as_a_circle() {
    let desk = Desk::new();
    says(&desk, &format!("find {LOCKS}"), 0, &["no run gets stuck", "--blocked searches"]);
    let find = format!("find {LOCKS} --blocked");
    says(&desk, &find, 1, &["good: 4 A circle of 4 threads:", "could still answer"]);
    for flags in ["", "--no-reduction", "--closed"] {
        let json = desk.json(&format!("{find} {flags}"));
        assert_eq!((&json["outcome"], &json["steps"]), (&json!("blocked"), &json!(2)));
    }
    for format in ["html", "dot"] {
        says(&desk, &format!("{find} --format {format}"), 1, &["A circle of 4 threads"]);
    }
}

#[test]
fn a_server_between_requests_is_stuck_but_not_blocked() {
    let desk = Desk::new();
    desk.write("m.pi", ECHO);
    says(&desk, "find m.pi", 1, &["--blocked lets servers wait"]);
    says(&desk, "find m.pi --blocked", 0, &["no run leaves a thread blocked", "request: Echo."]);
    let json = desk.json("find m.pi --blocked");
    assert_eq!((&json["outcome"], &json["servers"]), (&json!("none"), &json!(["Echo"])));
    says(&desk, "slice m.pi --blocked", 0, &["no thread of this run is known to be blocked"]);
}

#[test]
fn a_consumer_that_is_never_told_to_quit_is_no_server() {
    let desk = Desk::new();
    for model in [
        "Worker = jobs(v).[v != quit]Worker; Worker | jobs<work>",
        "Loop = item.Loop + eof.!'done; Loop | 'item",
    ] {
        let json = desk.write("m.pi", model).json("find m.pi --blocked --closed");
        assert_eq!((&json["outcome"], &json["steps"]), (&json!("blocked"), &json!(1)), "{model}");
    }
}

#[test]
fn strict_takes_nothing_as_a_server_and_a_saved_run_shows_it() {
    let desk = Desk::new();
    desk.write("m.pi", ECHO);
    says(&desk, "find m.pi --blocked", 0, &["--strict"]);
    for line in ["find m.pi --blocked --strict -o a.run", "slice a.run", "shrink a.run -o b.run"] {
        let json = desk.json(line);
        let answer = [&json["outcome"], &json["blocked_count"], &json["servers"]];
        assert_eq!(answer, [&json!("blocked"), &json!(1), &json!([])], "{line}");
    }
    let json = desk.json("find m.pi --blocked --strict --idle Echo");
    assert_eq!((&json["outcome"], &json["servers"]), (&json!("none"), &json!([])));
    desk.refuses("find m.pi --strict", "--blocked");
}

#[test]
fn none_warns_of_the_free_channels_that_the_model_uses_both_ways() {
    let desk = Desk::new();
    desk.write("m.pi", "Lock(l, u) = l.u.Lock(l, u)\nLock(take, give) | 'take.'log | 'take.'give");
    for goal in ["", "--blocked"] {
        let line = format!("find m.pi {goal}");
        says(&desk, &line, 0, &["warning: the model both sends and receives on take and give,"]);
        let warning = &desk.json(&line)["warnings"][0];
        assert_eq!(
            (&warning["at"], &warning["channels"]),
            (&json!("2:6"), &json!(["take", "give"]))
        );
    }
    says(
        desk.write("m.pi", "new a. (a<out> | a(x).'x | out)"),
        "find m.pi",
        0,
        &["on out, which is"],
    );
    for (model, flags) in [
        ("a | 'a", "--closed"),
        ("in(x).out<x>", ""),
        ("a(x) | a<b, c>", ""),
        ("new a. (a<out> | a(x).'x)", ""),
        ("Spec = 'a; new c. (a.'c | c)", ""),
    ] {
        let line = format!("find m.pi {flags}");
        assert!(!says(desk.write("m.pi", model), &line, 0, &[]).contains("--closed"), "{model}");
        assert_eq!(desk.json(&line)["warnings"], json!([]), "{model}");
    }
}

#[test]
fn blocked_is_not_suggested_where_it_can_find_no_more() {
    let desk = Desk::new();
    for model in ["new a. (a | 'a)", "A = tau.A  A | A", "A = up.A  A | 'up"] {
        assert!(!desk.write("m.pi", model).ok("find m.pi").contains("--blocked"), "{model}");
    }
}

#[test]
fn each_reason_is_told() {
    let desk = Desk::new();
    for (model, reason) in [
        ("new a. ('a | (a + tau))", "its partner withdrew in step 1 (the tau of main#2 at 1:19)"),
        ("new a. (a | a | 'a)", "`'a` at 1:17 was used up in step 1"),
        ("new a, b. (b<no> | b(x).[x = yes]'a | a)", "`[x = yes]` at 1:25 failed, giving up `'a`"),
        ("T = tau.T  new go. (T | go)", "never had a partner: nothing ever sends on go"),
        (
            "new a. (a<b> | a(x, y))",
            "near miss: main#1 has `a<b>` at 1:9, which passes 1 name, not 2",
        ),
        ("new a, b. (b | a.'b)", "main#1 waits for main#2, which never had a partner."),
    ] {
        says(desk.write("m.pi", model), "find m.pi --blocked", 1, &[reason]);
    }
}

#[test]
fn a_withdrawal_is_found_and_kept_though_the_states_never_end() {
    let desk = Desk::new();
    let json = desk.json(&format!("find {TIMEOUT} --blocked"));
    let step = &json["withdrawals"][0];
    assert!(json["kept_steps"].as_array().unwrap().contains(step), "{json}");
    let threads = json["threads"].as_array().unwrap();
    let worker = threads.iter().find(|thread| thread["blocked"] == true).unwrap();
    let withdrawn = json!([{ "step": step, "given_up": "3:43", "failed_match": null }]);
    assert_eq!(worker["offers"][0]["withdrawn"], withdrawn);

    says(&desk, &format!("find {TIMEOUT}"), 3, &["pile up without end at 5:22 in Worker"]);
}

#[test]
fn a_message_left_over_can_be_marked_in_the_model_or_in_a_saved_run() {
    let desk = Desk::new();
    desk.write("m.pi", "Use(key) = key.'key\nnew key. ('key | Use(key) | Use(key))");
    says(&desk, "find m.pi --blocked -o a.run", 1, &["mark it: --idle 1:16"]);
    says(&desk, "find m.pi --blocked --idle 1:16", 0, &["no run leaves a thread blocked"]);
    assert_eq!(desk.json("slice a.run")["blocked_count"], 1);
    let marked = desk.json("slice a.run --idle 1:16");
    assert_eq!((&marked["outcome"], &marked["blocked_count"]), (&json!("finished"), &json!(0)));
    desk.ok("shrink a.run --idle 1:16 --step 2 -o b.run");
    assert_eq!(desk.json("slice b.run")["blocked_count"], 0);
}

#[test]
fn a_found_run_gives_the_same_report_when_it_is_sliced_again() {
    let desk = Desk::new();
    for model in [LOCKS, TIMEOUT] {
        let mut found = desk.json(&format!("find {model} --blocked -o a.run"));
        for field in ["states", "depth", "truncated", "shortest", "growing"] {
            found.as_object_mut().unwrap().remove(field).expect(field);
        }
        assert_eq!(found, desk.json("slice a.run"));
        assert_eq!(found, desk.json("slice a.run --blocked"));
    }
}

#[test]
fn a_long_run_comes_down_to_the_steps_on_the_locks() {
    let desk = Desk::new();
    says(&desk, &format!("run {LOCKS} --steps 20000 -o a.run"), 0, &["A circle of 4 threads"]);
    let short = desk.json("shrink a.run --blocked -o b.run");
    assert_eq!((&short["outcome"], &short["blocked_count"]), (&json!("blocked"), &json!(4)));
    assert!(short["trace"].as_array().unwrap().iter().all(|step| !step["channel"].is_null()));
    assert_eq!(desk.json("shrink a.run --blocked --shorten -o b.run")["steps"], 2);
}

#[test]
fn a_lock_is_not_said_to_have_lost_its_earlier_holders() {
    let desk = Desk::new();
    desk.write(
        "m.pi",
        "Lock(l, u) = l.u.Lock(l, u)\nnew l, u, go. (Lock(l, u) | 'l.'u | 'l.go.'u)",
    );
    let chain = "Lock waits for main#2, which never had a partner.";
    let report = says(&desk, "run m.pi --follow 'l/1 u l'", 0, &[chain, "a withdrawal"]);
    assert!(!report.contains("was used up"), "{report}");
}

#[test]
fn a_random_run_answers_when_the_states_are_too_many() {
    let (desk, find) = (Desk::new(), "find philosophers.pi");
    assert_eq!(desk.json(find)["shortest"], true);
    let json = desk.json(&format!("{find} --max-states 2"));
    assert_eq!((&json["outcome"], &json["shortest"]), (&json!("stuck"), &json!(false)));
    says(&desk, &format!("{find} --max-states 2"), 1, &["A shorter run may exist"]);
}

#[test]
fn a_search_stops_at_its_time_limit() {
    let desk = Desk::new();
    let switches: Vec<_> = (0..40).map(|i| format!("A(s{i})")).collect();
    desk.write("m.pi", format!("A(s) = s.'s.A(s)\n{}", switches.join(" | ")));
    let json = desk.json("find m.pi --no-reduction --max-time 0.05");
    assert_eq!((&json["outcome"], &json["limit"]), (&json!("limit"), &json!("time")));
    desk.refuses("find m.pi --max-time 0", "seconds above 0");
    desk.refuses("find m.pi --blocked --emits s1", "cannot be used with");
}
