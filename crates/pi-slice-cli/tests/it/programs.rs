//! Programs with values and objects, and what their authors are told.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::Desk;
use crate::blocked::says;

/// A desk with a model from the tests' data as `m.pi`.
pub fn with_model(name: &str) -> Desk {
    let (desk, path) =
        (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name));
    desk.write("m.pi", fs::read(path).unwrap());
    desk
}

/// No place is that of built-in text, and no definition is a built-in one.
#[track_caller]
fn is_all_the_authors(json: &Value, text: &str) {
    match json {
        Value::Array(items) => items.iter().for_each(|item| is_all_the_authors(item, text)),
        Value::Object(fields) => {
            assert!(fields.get("at").is_none_or(|at| at != "1:1"), "{json}");
            let definition = fields.get("definition").and_then(Value::as_str);
            assert!(definition.is_none_or(|name| text.contains(&format!("\n{name}"))), "{json}");
            fields.values().for_each(|field| is_all_the_authors(field, text));
        }
        other => assert_ne!(other, "1:1"),
    }
}

#[test]
fn each_program_is_explained_and_has_no_fault_once_mended() {
    let cases: [(&str, &str, usize, &[&str]); 8] = [
        (
            "lost-update",
            "--fails",
            8,
            &["`total` is 1", "A lost update:", "is computed from a stale read"],
        ),
        (
            "send-after-close",
            "--fails",
            2,
            &[
                "at 5:13, in `events:send<i>`: send on a closed queue.",
                "Owner had done `events:close` in step 1",
            ],
        ),
        (
            "philosophers",
            "--blocked",
            5,
            &[
                "A circle of 5 threads: Diner#1 waits for fork[1], held by Diner#2,",
                "fork[2]: Mutex, held by Diner#3 since step",
            ],
        ),
        ("reread", "--blocked", 2, &["Reader and Writer wait for each other, through table."]),
        ("timeout-leak", "--blocked", 1, &["withdrew in step 1 (the tau of Unbuffered at 4:52)"]),
        (
            "send-under-lock",
            "--blocked",
            8,
            &[
                "Producer and Consumer wait for each other",
                "Queue(1) holding 2, full",
                "m: Mutex, held by Producer",
            ],
        ),
        (
            "one-signal",
            "--blocked",
            28,
            &[
                "Producer#1, Producer#2 and Consumer wait for changed",
                "the last signal, by Producer#",
                "woke only Producer#",
            ],
        ),
        (
            "crawler",
            "--blocked",
            13,
            &[
                "Worker#1 and Worker#2 wait for todo: Queue(2) holding",
                "only those who wait for it could still do todo:recv",
            ],
        ),
    ];
    for (name, goal, steps, sentences) in cases {
        let (desk, find) =
            (with_model(&format!("programs/{name}.pi")), format!("find m.pi {goal}"));
        let json = desk.json(&format!("{find} -o a.run"));
        says(&desk, "slice a.run", 0, sentences);
        assert!(json["shortest"] == false || json["steps"] == steps, "{name}");
        is_all_the_authors(&json, &desk.read("m.pi"));
        let mended = if name == "lost-update" { "LOCKED" } else { "FIXED" };
        assert_eq!(desk.json(&format!("{find} --set {mended}=1"))["outcome"], "none", "{name}");
    }
    assert_eq!(with_model("programs/retry.pi").json("find m.pi --blocked")["outcome"], "none");
}

#[test]
fn a_fault_has_its_place_and_the_way_of_each_value() {
    let desk = with_model("programs/lost-update.pi");
    let steps =
        "count:get/1 count:get count:set/1 count:set done:done/1 done:done done:wait count:get";
    let run = format!("run m.pi --follow '{steps}' -o a.run");
    says(
        &desk,
        &run,
        0,
        &["failed after 8 steps", "Worker#1 5:13 count:get 0 v = 0", "count: Var holding 1"],
    );
    let stale = json!({ "read": 2, "overtaken": 3, "write": 4 });
    let total = json!({ "name": "total", "value": "1", "through": [2, 4, 8], "stale": stale });
    let fault = json!({
        "at": "8:52", "definition": null, "lifeline": "main", "message": "the assertion fails", "values": [total],
    });
    let json = desk.json("slice a.run");
    assert_eq!((&json["outcome"], &json["fault"]), (&json!("failed"), &fault));
    assert!(desk.ok("slice a.run").contains("needs for the fault"));
}

#[test]
fn other_faults_are_told_in_their_authors_terms() {
    let desk = Desk::new();
    for (model, sentences) in [
        (
            "global quit = Queue(1), stopped = Var(false)
             Stop = stopped:get(s).if not s then stopped:set<true>.quit:close
             Stop | Stop",
            &["in `quit:close`: close of a closed queue.", "A stale read:", "`stopped:get false`"]
                [..],
        ),
        (
            "global n = Var(1)\nMean(total) = n:get(k).out<total / k>\nMean(10) | n:set<0>",
            &[
                "Mean at 2:24, in `total / k`: division by zero.",
                "`k` is 0, and came through steps 1 and 2.",
            ],
        ),
        (
            "Make(n) = tau.new q = Queue(n). q:send<1>\nMake(0)",
            &["q at 1:23, in `Queue(n)`: a queue needs room"],
        ),
        (
            "global m = Mutex, c = Cond\nWait(c, m)",
            &["main at 2:1, in `Wait(c, m)`: unlock of a free mutex."],
        ),
    ] {
        // A search for something else reports the fault that it meets.
        for find in ["find m.pi --fails", "find m.pi --blocked"] {
            assert!(!says(desk.write("m.pi", model), find, 1, sentences).contains("hint:"));
        }
    }
}

#[test]
fn other_waits_are_followed_through_their_objects() {
    let desk = Desk::new();
    for (model, sentences) in [
        (
            "global m = Mutex\nHandle(bad) = m:lock.if bad then 0 else m:unlock\nHandle(true) | Handle(false)",
            &[
                "held by Handle#1 since step 1 (Handle#1 has ended)",
                "`if bad` at 2:22 went the other way, giving up `m:unlock`",
            ][..],
        ),
        (
            "global wg = WaitGroup(2)\nWork(i) = tau.if i > 0 then wg:done\npar i in 0..2. Work(i) | wg:wait",
            &[
                "no thread is left that could do wg:done",
                "Work#1 has `wg:done` at 2:29, but never comes to it",
            ],
        ),
        (
            "global m = Mutex, c = Cond\nm:lock.Wait(c, m).m:unlock | c:signal",
            &["Wait(c, m).m:unlock", "was lost: nobody was waiting yet"],
        ),
        (
            "global q = Queue(2)\nRead = q:recv(v).Read + q:closed\nRead | (tau.q:close + tau)",
            &["q: Queue(2), empty", "giving up `q:close`"],
        ),
        (
            "global m = Mutex\nSize = m:lock.m:unlock\nPush = m:lock.Size.m:unlock\nPush",
            &["Push waits for itself, through m."],
        ),
        (
            "global pool = Semaphore(2)\nJob = pool:acquire.pool:acquire.pool:release.pool:release\nJob | Job",
            &["Job#1 and Job#2 wait for each other, through pool."],
        ),
        (
            "global ready = Semaphore(0)\nTake = ready:acquire.ready:acquire\nTake | ready:release",
            &["ready: Semaphore with 0 free no thread is left that could do ready:release"],
        ),
        (
            "Lock(l) = 'l:take.'l:give.Lock(l)\nglobal a = Lock, b = Lock
             User(x, y) = x:take.y:take.y:give.x:give.User(x, y)\nUser(a, b) | User(b, a)",
            &[
                "User#1 and User#2 wait for each other, through",
                "a has been in a round on a:take since step",
            ],
        ),
    ] {
        says(desk.write("m.pi", model), "find m.pi --blocked", 1, sentences);
    }
}

#[test]
fn a_server_is_judged_as_if_written_out_and_waits_for_no_lock() {
    let desk = Desk::new();
    for (body, is_server) in [
        ("q:recv(v).Use.S", true),
        ("Next.Use.S", true),
        ("q:recv(v).assert(v > 0).if v > 1 then S else Use.S", true),
        ("sum i in 0..1. c[i].S", true),
        ("c(v).(assert(true).[v > 0]S + [v <= 0]S)", true),
        ("q:recv(v).if v > 1 then S", false),
        ("q:recv(v).S + q:closed", false),
        ("Use.S", false),
        ("new k. Ask(k).S", false),
        ("(if 1 = 1 then 'c).Next.S", false),
        ("(if 1 = 0 then 'c).Next.S", true),
        ("(tau + [c = m]0).Next.S", false),
        ("Wait(m:lock).S", false),
        ("Wait(c).S", true),
        ("c(v).if 0 = 1 and v > 0 then 0 else S", true),
    ] {
        let others = "global q = Queue(1), m = Mutex, c\nUse = m:lock.m:unlock\nNext = q:recv(v)\nAsk(k) = k(x)\nWait(l) = l";
        desk.write("m.pi", format!("{others}\nS = {body}\nS"));
        let servers = if is_server { json!(["S"]) } else { json!([]) };
        assert_eq!(desk.json("run m.pi --steps 0")["servers"], servers, "{body}");
    }
}

#[test]
fn the_rule_for_servers_hides_no_client() {
    for model in [
        "global req, ans; C(n) = (if n = 1 then 'req).ans.C(n); C(1) | req",
        "global m = Mutex; With(l, u) = l.u; W = With(m:lock, m:unlock).W; W | m:lock",
        "global m = Mutex; W(l) = l.m:unlock.W(l); W(m:lock) | m:lock",
        "Job(j) = j(v).Job(j); new j, quit. (Job(j) + quit)",
        "const F = 0; global r, k; A = 'k.B; B = r.A; (if F = 1 then B else A) | k",
    ] {
        let answer = Desk::new().write("m.pi", model).json("find m.pi --blocked");
        assert_eq!(answer["blocked_count"], 1, "{model}");
    }
}

#[test]
fn a_way_to_end_that_is_shut_off_leaves_a_server_one() {
    for main in ["Start(n) = [n > 0]Job + [n = 0]0; Start(1)", "const F = 0; Job + [F = 1]quit"] {
        let model = format!("global j, quit; Job = j(v).Job; {main}");
        assert_eq!(Desk::new().write("m.pi", model).json("find m.pi --blocked")["outcome"], "none");
    }
}

#[test]
fn a_misuse_of_a_closed_queue_is_no_way_out() {
    let said = |end: &str| {
        let model = format!("global q = Queue(1); {end}");
        Desk::new().write("m.pi", model).run("find m.pi --blocked").out
    };
    assert!(said("q:send<1>.q:close.q:closed").contains("that could do q:recv\n"));
    let empty = said("q:close.q:recv(v)");
    assert!(empty.contains("closed") && !empty.contains("q:send"), "{empty}");
}

#[test]
fn a_thread_keeps_its_name_through_sequences_and_declarations() {
    let desk = Desk::new();
    let model =
        "Spawn = (a.b.c | tau)\nUse(q) = q:send<1>\nBoss = Spawn.tau.new q = Queue(1). Use(q)
                 par i in 0..2. if i = 0 then Boss else Use(x)";
    let json = desk.write("m.pi", model).json("run m.pi --follow 'tau tau q:send'");
    let senders = json["trace"].as_array().unwrap().iter().map(|step| &step["sender"]["lifeline"]);
    assert_eq!(senders.collect::<Vec<_>>(), ["Boss", "Boss", "Boss"]);
    assert_eq!(json["trace"][2]["receiver"]["lifeline"], "q");
    says(&desk, "run m.pi --steps 0", 0, &["child of Spawn at 1:10", "Use at 2:10: x:send<1>"]);
}

#[test]
fn a_free_name_with_labels_is_warned_of_and_a_global_is_not() {
    let desk = Desk::new();
    desk.write("m.pi", "global c\nc | 'c | x:ask | 'x:ask");
    assert_eq!(desk.json("find m.pi")["warnings"][0]["channels"], json!(["x"]));
}

#[test]
fn the_debugger_shows_objects_by_their_states_and_ends_at_a_fault() {
    let desk = with_model("programs/send-after-close.pi");
    let ran = crate::finish(&mut desk.command("debug m.pi"), "take events:close events:send<0>\n");
    let shown = ran.out.split_whitespace().collect::<Vec<_>>().join(" ");
    for words in
        ["events: Queue(1), empty", "2 Sender#1 5:13 events:send 0", "send on a closed queue"]
    {
        assert!(shown.contains(words), "{words}\n{ran:?}");
    }
}
