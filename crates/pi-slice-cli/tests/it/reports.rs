//! What text reports look like.

use std::collections::BTreeSet;

use crate::{Desk, FIGURE_1, finish};

#[test]
fn a_report_is_a_few_screens_however_large_its_subject() {
    let desk = Desk::new();
    let each = |count, item: &dyn Fn(usize) -> String, between| {
        (0..count).map(item).collect::<Vec<_>>().join(between)
    };
    let long = "n".repeat(5_000);
    let models = [
        each(3_000, &|i| format!("A{i} = tau.A{}", (i + 1) % 3_000), "\n") + "\nA0",
        format!("new a. ({})", each(3_000, &|_| "tau.a".into(), " | ")),
        format!("new a. ({})", each(3_000, &|_| "a.tau".into(), "\n+ ")),
        "A = new a. (a | tau.A)\nA".to_owned(),
        format!(
            "N{long}(p{long}) = p{long}<{}>.new {long}. {long}\nN{long}(c{long})",
            each(500, &|i| format!("x{i}"), ",")
        ),
    ];
    for model in models {
        desk.write("m.pi", &model);
        let erase = format!("impact a.run --erase {}:1", model.lines().count());
        for line in [
            "check m.pi",
            "run m.pi -o a.run",
            "slice a.run",
            &erase,
            "reorder a.run -o b.run",
            "equiv a.run b.run",
            "shrink a.run -o c.run",
        ] {
            let report = desk.ok(line);
            let widest = report.lines().map(|line| line.chars().count()).max();
            assert!(
                report.lines().count() <= 150 && widest <= Some(200),
                "{line}\n{report:.20000}"
            );
        }
    }
}

#[test]
fn a_large_model_is_listed_by_the_lines_that_keep_something() {
    let desk = Desk::new();
    let unused: String = (0..100).map(|i| format!("U{i} = a\n")).collect();
    let report = desk.write("m.pi", unused + "A =\n  k\n  .tau\nA").ok("slice m.pi --closed");
    assert!(
        report.contains(
            "  101 │ A =\n  102 │   k\n  104 │ A\n  Not shown: 101 lines with nothing kept."
        ),
        "{report}"
    );
}

#[test]
fn colour_dims_what_plain_text_replaces() {
    let desk = Desk::new();
    let mut command = desk.command(&format!("slice {FIGURE_1} --keep a1._"));
    let coloured = finish(command.env("CLICOLOR_FORCE", "1"), "").out;
    assert!(coloured.contains("| 'a2.'b1.\x1b[90m'p2\x1b[0m"), "{coloured}");
    let plain = finish(command.env("NO_COLOR", "1"), "").out;
    assert!(plain.contains("| 'a2.'b1._") && !plain.contains('\x1b'));
}

#[cfg(unix)]
#[test]
fn escapes_in_comments_and_names_never_reach_the_terminal() {
    let desk = Desk::new();
    let evil = "\x1b]0;x\x07\u{9b}2J\u{202e}";
    desk.write(&format!("{evil}.pi"), format!("new a. a | a # {evil}\n"));
    desk.write("bad.pi", format!("/* {evil} */ a.("));
    for line in [
        "check '@.pi'",
        "run '@.pi' -o '@.run'",
        "slice '@.run'",
        "slice '@.pi' --format model",
        "slice '@.pi' --format json",
        "check bad.pi",
        "check '@'",
        "run '@.pi' --until '@'",
        "run '@.pi' --follow '@'",
        "slice '@.pi' --keep 'b # @'",
        "run '@.pi' --seed '@'",
        "'@'",
    ] {
        let ran = finish(desk.command(&line.replace('@', evil)).env("CLICOLOR_FORCE", "1"), "");
        let all = ran.out + &ran.err;
        assert!(all.contains("2J"), "{line}: {all:?}");
        assert!(
            !all.contains("\x1b]") && !all.contains(['\x07', '\u{9b}', '\u{202e}']),
            "{line}: {all:?}"
        );
    }
}

#[test]
fn a_leak_is_told_step_by_step() {
    let desk = Desk::new();
    let model = "Ask = new r. want<r>.r(box).guess(g).box(key).[g = key]'open\nAsk";
    let report = desk.write("m.pi", model).run("find m.pi --emits open").out;
    for sentence in [
        "the private name r, made at 1:11, leaks: want is free, so anyone can listen",
        "the environment knows r from step 1",
        "box(key) is on ",
        "[g = key] holds: both are ",
    ] {
        assert!(report.contains(sentence), "{sentence}\n{report}");
    }
}

#[test]
fn results_that_would_puzzle_get_a_hint() {
    let desk = Desk::new();
    desk.write("m.pi", "'done");
    for (line, hint) in [
        ("find m.pi --emits done --closed", "only if a thread receives it"),
        ("run m.pi --until done --closed", "only if a thread receives it"),
        ("slice m.pi", "--step N explains a step"),
        ("slice m.pi --step 1 --deps data", "no steps but those asked for"),
    ] {
        assert!(desk.ok(line).replace('\n', " ").contains(hint), "{line}");
    }
    assert!(!desk.ok("slice m.pi --until done").contains("hint"));
}

#[test]
fn an_error_far_along_a_line_is_shown_at_its_column() {
    let desk = Desk::new();
    let ran = desk.write("m.pi", format!("A = 0; {}A(é)", "é | ".repeat(50_000))).run("check m.pi");
    assert!(ran.err.contains("m.pi:1:200008") && ran.err.contains("defined here"), "{}", ran.err);
    assert!(ran.err.len() < 2_000);
}

#[test]
fn a_lifeline_has_one_name_in_every_format() {
    let desk = Desk::new();
    desk.write("m.pi", "Ask(c) = 'c.Wait(c)\nWait(c) = c\nnew c. (Ask(c) | Ask(c) | !c.tau)");
    for format in ["text", "json", "html", "dot", "latex"] {
        let report = desk.ok(&format!("slice m.pi --format {format}")).replace(r"\#", "#");
        for name in ["Ask#1", "Ask#2", "copy#2 of !c"] {
            assert!(report.contains(name), "{name} is not in\n{report}");
        }
    }
}

#[test]
fn names_last_however_long_the_run() {
    let desk = Desk::new();
    desk.write("m.pi", "A(c) = 'c.B(c)\nB(c) = c.A(c)\nnew c. (A(c) | B(c) | A(c) | B(c))");
    let json = desk.json("run m.pi --steps 200000");
    let senders = json["trace"].as_array().unwrap().iter().map(|step| &step["sender"]["lifeline"]);
    let senders: BTreeSet<_> = senders.map(|name| name.as_str().unwrap()).collect();
    assert_eq!(senders, ["A#1", "A#2", "B#1", "B#2"].into());
}
