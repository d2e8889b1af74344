//! The right answers come out of each command.

use serde_json::json;

use crate::{Desk, FIGURE_1, WRONG, gallery};

/// Lines 3 to 10 of the scheduler's slice, without their comments and leading `(` or `|`.
fn scheduler(criterion: &str) -> Vec<String> {
    let text = Desk::new().ok(&format!("slice {FIGURE_1} {criterion} --format model"));
    let code = |line: &str| line[2..].split('#').next().unwrap().trim().to_owned();
    text.lines().skip(2).take(8).map(code).collect()
}

#[test]
fn the_slices_of_the_scheduler_are_the_papers() {
    assert_eq!(
        scheduler("--keep a1._"),
        [
            "a1.c1.(b1.'c2.'r1._ + _)",
            "'c1.a2.c2._",
            "'a1._",
            "'a2.'b1._",
            "!r1.a1._",
            "_",
            "_",
            "_"
        ]
    );
    assert_eq!(
        scheduler("--keep \"'a2._\""),
        ["a1.c1.(b1._ + _)", "'c1.a2._", "'a1._", "'a2.'b1.'p2._", "_", "_", "_", "!p2.'a2._"]
    );
    assert_eq!(
        scheduler("--keep a1._ --deps data"),
        ["_", "_", "_", "_", "!r1.a1._", "_", "_", "_"]
    );
    let kept = |pattern| {
        Desk::new().json(&format!("slice {FIGURE_1} --keep {pattern}"))["kept_steps"].take()
    };
    assert_eq!(kept("a1._"), json!([1, 2, 3, 4, 6, 7]));
    assert_eq!(kept("\"'a2._\""), json!([1, 2, 3, 4, 5]));
}

#[test]
fn a_sliced_model_replays_its_kept_steps() {
    let desk = Desk::new();
    desk.ok(&format!("slice {WRONG} --step 7 -o small.pi"));
    let replayed = desk.json("run small.pi --follow 'req<inbox,ann> req ann wrong'");
    assert_eq!(replayed["trace"][3]["names"], json!(["news"]));
}

#[test]
fn every_gallery_model_slices_to_one_that_runs() {
    let desk = Desk::new();
    for model in gallery() {
        let name = model.file_name().unwrap().to_str().unwrap();
        desk.ok(&format!("slice docs/models/{name} --steps 50 -o small.pi"));
        assert!(desk.json("run small.pi --steps 50")["steps"].as_u64() > Some(0), "{name}");
    }
}

#[test]
fn a_pattern_can_pick_one_of_the_names_that_share_a_spelling() {
    let desk = Desk::new();
    desk.write("m.pi", "A = tau.new k. k\nA | A");
    let kept = |pattern| desk.json(&format!("slice m.pi --keep '{pattern}'"))["kept_steps"].take();
    assert_eq!([kept("k"), kept("k#1._"), kept("k#2")], [json!([1, 2]), json!([1]), json!([2])]);
    desk.refuses("slice m.pi --keep 'k#3'", "k#2");
}

#[test]
fn impact_loses_what_depends_on_the_erased_parts() {
    let desk = Desk::new();
    desk.ok(&format!("run {WRONG} -o a.run"));
    let clock = desk.json("impact a.run --erase 11:3");
    assert_eq!(
        (&clock["lost_steps"], &clock["kept_steps"]),
        (&json!([1, 3, 5]), &json!([2, 4, 6, 7]))
    );
    for line in [
        "a.run --erase 11:3 8:15",
        "--erase 8:15 --erase 11:5 a.run",
        "a.run --erase 11:3,8:15,8:16",
    ] {
        let both = desk.json(&format!("impact {line}"));
        assert_eq!(
            (&both["erased"], &both["lost_steps"]),
            (&json!(["8:15", "11:3"]), &json!([1, 3, 5, 7]))
        );
    }
}

#[test]
fn shrinking_keeps_the_slice_and_is_idempotent() {
    let desk = Desk::new();
    desk.ok(&format!("run {WRONG} -o a.run"));
    let shrunk = desk.json("shrink a.run --step 7 -o b.run");
    assert_eq!((&shrunk["steps"], &shrunk["dropped"]), (&json!(4), &json!(3)));
    assert_eq!(
        desk.ok("slice b.run --format model"),
        desk.ok("slice a.run --step 7 --format model")
    );
    let before = desk.read("b.run");
    assert_eq!(desk.json("shrink b.run -o b.run")["dropped"], 0);
    assert_eq!(desk.read("b.run"), before);
}

#[test]
fn shrink_suggests_shortening_a_run_that_loops() {
    let desk = Desk::new();
    desk.write("m.pi", "A = a.b.A + c.'d.new x. x  A");
    desk.ok("run m.pi --follow 'a b a b a b a b a b a b c d' -o a.run");
    assert!(desk.ok("shrink a.run -o b.run").contains("--shorten"));
    let short = desk.json("shrink a.run --shorten -o b.run");
    assert_eq!((&short["steps"], &short["outcome"]), (&json!(2), &json!("stuck")));
    assert!(!desk.ok("shrink b.run -o c.run").contains("--shorten"));
    assert!(desk.ok("shrink b.run --shorten -o c.run").contains("No shorter run"));
    assert_eq!(desk.read("b.run"), desk.read("c.run"));
    assert_eq!(desk.json("shrink a.run --shorten --step 12 -o b.run")["steps"], 2);
    desk.ok("run m.pi --follow 'a b a b a' -o a.run");
    assert_eq!(desk.json("shrink a.run --shorten --keep 'b._' -o b.run")["steps"], 1);
}

#[test]
fn equiv_maps_steps_or_says_where_runs_part() {
    let desk = Desk::new();
    desk.write("m.pi", "'a + 'c | 'b").write("other.pi", "'a");
    for (steps, file) in [("a b", "ab"), ("b a", "ba"), ("b c", "bc")] {
        desk.ok(&format!("run m.pi --follow '{steps}' -o {file}"));
    }
    desk.ok("run other.pi -o other");
    assert_eq!(desk.json("equiv ab ba")["step_map"], json!([2, 1]));
    let parted = desk.json("equiv ab bc");
    assert_eq!((&parted["equivalent"], &parted["first"]["channel"]), (&json!(false), &json!("a")));
    assert_eq!(desk.json("equiv ab other")["same_model"], false);
    assert_eq!(["equiv ab ba", "equiv ab bc"].map(|line| desk.run(line).status), [0, 1]);
}

#[test]
fn find_says_found_none_or_inconclusive() {
    let desk = Desk::new();
    for (line, status, outcome) in [
        ("scheduler.pi", 1, "stuck"),
        ("reply.pi --emits wrong", 1, "reached"),
        ("scheduler-correct.pi", 0, "none"),
        ("scheduler-correct.pi --max-states 5", 3, "limit"),
    ] {
        let _ = std::fs::remove_file(desk.path("found.run"));
        let line = format!("find docs/models/{line} -o found.run");
        assert_eq!(
            (desk.run(&line).status, &desk.json(&line)["outcome"]),
            (status, &json!(outcome))
        );
        assert_eq!(desk.path("found.run").exists(), status == 1);
    }
}

#[test]
fn a_search_that_left_out_steps_rules_out_no_length_of_run() {
    let desk = Desk::new();
    // Four steps reach `done`, from the third round of `P`.
    let model =
        "P(b) = tau.b.b.'done + ('b | P(b))  Q(z) = tau.(Q(z) | z)  new b, z. (P(b) | Q(z))";
    desk.write("m.pi", model);
    let said = desk.run("find m.pi --emits done --max-states 100").out.replace('\n', " ");
    assert!(said.contains("limit on states. It found no run that outputs on done."), "{said}");
}

#[test]
fn a_channel_can_be_typed_as_the_model_writes_it() {
    let desk = Desk::new();
    desk.write("m.pi", "a'<x>.né<x>.ō<x>");
    let steps = |channel| desk.json(&format!("run m.pi --until \"{channel}\""))["steps"].take();
    assert_eq!(["a'", "'a", "ne\u{301}", "ō"].map(steps), [1, 1, 2, 3]);
}

#[test]
fn erasing_a_place_erases_every_copy_of_it() {
    let desk = Desk::new();
    desk.write("m.pi", "const N = 1\nTick = tau\npar i in 0..N. Tick.Tick");
    let impact = desk.json("impact m.pi --set N=3 --erase 2:8");
    assert_eq!(impact["lost_steps"].as_array().map(Vec::len), Some(6));
}
