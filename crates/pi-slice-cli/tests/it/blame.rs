//! Who is to blame: rounds, go-betweens, and the way on to where the awaited threads rest.

use serde_json::{Value, json};

use crate::Desk;
use crate::blocked::says;
use crate::programs::with_model;

const FIND: &str = "find m.pi --blocked --closed";
const MUTEX: &str = "Mutex = lock.unlock.Mutex; Victim = 'lock.'unlock";

fn thread<'j>(json: &'j Value, name: &str) -> &'j Value {
    json["threads"].as_array().unwrap().iter().find(|it| it["lifeline"] == name).expect(name)
}

#[test]
fn a_thread_that_took_a_lock_and_left_is_named_and_no_circle_is_invented() {
    let desk = Desk::new();
    for (rest, cause) in [
        (
            "Leaker = 'lock; Mutex | Leaker | Victim",
            "since step 1, taken with Leaker, which has ended",
        ),
        (
            "Leaker = 'lock.Spin; Spin = tau.Spin; Mutex | Leaker | Victim | Victim",
            "since step 1, taken with Leaker, which will never answer",
        ),
        (
            "Leaker = 'lock.never; Mutex | Leaker | Victim",
            "Victim waits for Mutex, which waits for Leaker, which never had a partner",
        ),
        (
            "Leaker = 'lock; !free.lock.unlock.'free | 'free | Leaker | Victim",
            "since step 2, taken with Leaker, which has ended",
        ),
        (
            "Free = lock.Held; Held = unlock.Free + busy.Held; Leaker = 'lock.'busy; Free | Leaker | Victim",
            "since step 1, taken with Leaker, which has ended",
        ),
        ("Leaker = m; User = m.'m; 'm | Leaker | User | User", "(m, from main to Leaker)"),
    ] {
        desk.write("m.pi", format!("{MUTEX}; {rest}"));
        assert!(!says(&desk, FIND, 1, &[cause]).contains("circle"), "{rest}");
    }
}

#[test]
fn every_format_tells_of_the_round() {
    let desk = Desk::new();
    desk.write("m.pi", format!("{MUTEX}; Leaker = 'lock; Mutex | Leaker | Victim"));
    let json = desk.json(FIND);
    let mutex = thread(&json, "Mutex");
    assert_eq!(mutex["round"], json!({ "since": 1, "with": "Leaker", "ended": true }));
    assert_eq!(mutex["waits_for"], Value::Null);
    assert_eq!(thread(&json, "Victim")["waits_for"]["lifeline"], "Mutex");
    for format in ["html", "dot"] {
        assert!(
            !says(&desk, &format!("{FIND} --format {format}"), 1, &["Leaker,"])
                .contains("A circle")
        );
    }
}

#[test]
fn a_circle_through_a_buffer_or_a_replication_is_a_circle() {
    let desk = Desk::new();
    let users = "Slot = put.'get.Slot; A = get.'go; B = go.'put";
    for (between, name) in [("Slot", "Slot"), ("!put.'get", "!put")] {
        desk.write("m.pi", format!("{users}; {between} | A | B"));
        says(&desk, FIND, 1, &[&format!("A and B wait for each other, through {name}.")]);
        let json = desk.json(FIND);
        let a = thread(&json, "A");
        assert_eq!([&a["waits_for"]["lifeline"], &a["through"][0]["lifeline"]], ["B", name]);
    }
    desk.write("m.pi", "Slot(i, o) = i.'o.Slot(i, o); A = c.'a; Slot(a, b) | Slot(b, c) | A");
    says(&desk, FIND, 1, &["A waits for itself, through Slot#2 and Slot#1."]);
}

#[test]
fn a_server_that_waits_for_another_does_not_wait_for_its_client() {
    let desk = Desk::new();
    desk.write("m.pi", "Server = req.db.'reply.Server; Client = 'req.reply; Server | Client");
    let chain = "Client waits for Server, which never had a partner.";
    says(&desk, "run m.pi --closed", 0, &[chain, "since step 1, taken with Client"]);
}

#[test]
fn a_circle_is_told_from_where_its_threads_come_to_rest() {
    let desk = Desk::new();
    desk.write("m.pi", "A = a.'b; B = tau.tau.b.'a; Clock = tau.Clock; A | B | Clock");
    let run = "run m.pi --closed --steps 0";
    let circle = "2 steps on: A circle of 2 threads: A waits for B, which waits for A.";
    says(&desk, run, 0, &["for good: 1", circle, "come to rest: 2 steps", "by then: 2"]);
    let json = desk.json(run);
    assert_eq!((&json["steps"], &json["blocked_count"]), (&json!(0), &json!(1)));
    assert_eq!(json["way_on"]["trace"].as_array().unwrap().len(), 2);
    assert_eq!(thread(&json["way_on"], "A")["waits_for"]["lifeline"], "B");

    // This partner never rests.
    desk.write("m.pi", "A = a.'b; B = tau.B + b.'a; A | B");
    assert_eq!(desk.json(run)["way_on"], Value::Null);
}

#[test]
fn a_thread_at_the_top_of_a_recursion_is_told_how_to_be_marked() {
    let desk = Desk::new();
    desk.write("m.pi", "Off = set.On; On = clear.Off; Off | 'set");
    says(&desk, FIND, 1, &["mark it: --idle On"]);
    says(&desk, "run m.pi --closed", 0, &["mark it: --idle On"]);
    says(&desk, &format!("{FIND} --idle On"), 0, &["no run leaves a thread blocked"]);
}

#[test]
fn models_after_public_bug_reports_get_their_answers_and_their_reasons() {
    for (name, status, sentence) in [
        ("server", 0, "request: Server."),
        ("backend", 0, "request: Front and Store."),
        ("semaphore", 0, "request: Sem."),
        ("try-lock", 0, "request: Free."),
        ("token-mutex", 1, "mark it: --idle 2:18"),
        ("timeout-buffered", 1, "mark it: --idle 2:21"),
        ("lock-order", 1, "A circle of 4 threads"),
        ("masked", 1, "A circle of 4 threads"),
        ("never-signalled", 1, "nothing ever sends on go"),
        ("ticker", 1, "which waits for Buf, which waits for Empty, which waits for Mutex"),
        ("stop-race", 1, "withdrew in step 1 (stop, from Stop to Node)"),
        ("timeout", 1, "(the tau of Call at 3:50)"),
        ("timeout-loop", 1, "(the tau of Serve at 3:63)"),
        ("lost-reply", 1, "(the tau of Serve at 4:44)"),
        ("consumer", 1, "(the tau of Produce at 3:47)"),
    ] {
        let desk = with_model(&format!("blocked/{name}.pi"));
        says(&desk, "find m.pi --blocked", status, &[sentence]);
        if let Some(mark) = sentence.strip_prefix("mark it: ") {
            says(&desk, &format!("find m.pi --blocked {mark}"), 0, &["no run leaves"]);
        }
    }
}
