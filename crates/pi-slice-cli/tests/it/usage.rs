//! Mistakes on the command line.

use serde_json::json;

use crate::{Desk, FIGURE_1};

#[test]
fn a_bad_argument_is_named_with_what_would_do() {
    let desk = Desk::new();
    desk.ok(&format!("run {FIGURE_1} -o a.run"));
    for (line, message) in [
        ("slice a.run --step 0", "steps count from 1"),
        ("slice a.run --step 8", "there is no step 8: the run has 7"),
        ("slice a.run --keep b9", "'b1.'p1"),
        ("slice a.run --keep 'a1.('", "--keep:1:5"),
        ("slice a.run --keep ''", "is empty"),
        ("impact a.run", "--erase"),
        ("impact a.run --erase 3", "expected LINE:COL"),
        ("impact a.run --erase 5:2", "5:7     'b1.'p1"),
        ("impact a.run --erase 1:5", "line 1 has no prefix"),
        ("impact a.run --erase 99:1", "ends at line 11"),
        ("run docs/models/reply.pi --steps 1e6", "a whole number"),
        ("run docs/models/reply.pi --follow 'tick tick' --steps 1", "--steps allows 1"),
        ("find docs/models/reply.pi --emits wrnog", "nearest that it has: wrong"),
        ("find docs/models/reply.pi --max-states 0", "1 or more"),
        ("run docs/models/reply.pi --format model", "text, json"),
        ("", "Usage"),
    ] {
        desk.refuses(line, message);
    }
}

#[test]
fn the_places_to_erase_can_stand_on_either_side_of_the_file() {
    let desk = Desk::new();
    desk.write("m.pi", "'a | 'b | 'c");
    for words in ["m.pi --erase 1:1 1:6", "--erase 1:1 1:6 m.pi", "--erase 1:1 m.pi --erase 1:6"] {
        assert_eq!(desk.json(&format!("impact {words}"))["erased"], json!(["1:1", "1:6"]));
    }
    desk.refuses("impact m.pi --erase 1:1 6", "6: expected LINE:COL");
}

#[test]
fn a_run_and_a_slice_are_not_saved_under_each_others_extensions() {
    let desk = Desk::new();
    desk.write("m.pi", "new a. a").write("other.pi", "'b");
    desk.ok("run m.pi -o a.run");
    for command in ["run m.pi", "shrink a.run", "reorder a.run"] {
        for file in ["other.pi", "page.html"] {
            desk.refuses(&format!("{command} -o {file}"), "saves a run");
        }
    }
    desk.refuses("find m.pi -o other.pi", "saves a run");
    desk.refuses("slice m.pi -o a.run", "not a run");
    assert_eq!(desk.read("other.pi"), "'b");
    desk.ok("check a.run");
}

#[test]
fn check_gives_its_diagnostics_as_json() {
    let desk = Desk::new();
    desk.write("bad.pi", "A(x) = 0\nA | A").write("odd.pi", "new x. 'x | x");
    assert_eq!(desk.run("check bad.pi --format json").status, 2);
    let bad = desk.json("check bad.pi");
    assert_eq!((&bad["ok"], &bad["errors"][1]["at"]), (&json!(false), &json!("2:5")));
    assert_eq!(desk.json("check odd.pi")["warnings"][0]["at"], "1:13");
    let warned = desk.run("run odd.pi");
    assert!(warned.status == 0 && warned.err.starts_with("warning:"));
}

#[test]
fn it_knows_its_version_and_completes_its_flags() {
    let desk = Desk::new();
    assert_eq!(desk.ok("--version"), concat!("pislice ", env!("CARGO_PKG_VERSION"), "\n"));
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(desk.ok(&format!("completions {shell}")).contains("max-states"), "{shell}");
    }
}
