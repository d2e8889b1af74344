//! Bad files get clear errors, and no file is damaged.

use std::fs;

use crate::{Desk, FIGURE_1, finish};

#[test]
fn what_is_not_a_model_or_a_run_is_refused_by_every_command() {
    let desk = Desk::new();
    desk.ok(&format!("run {FIGURE_1} -o good.run"));
    let good = desk.read("good.run");
    desk.write("empty", "").write("binary", [7, 0, 200, 1, 2, 3]);
    desk.write("cut", &good[..good.len() - 30]).write("edited", good.replace("task 1", "task 3"));
    desk.write("newer", good.replacen("run 1", "run 999", 1));
    desk.write("wide", good.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    for command in [
        "check @",
        "run @",
        "find @",
        "slice @",
        "impact @ --erase 1:1",
        "shrink @ -o x",
        "reorder @ -o x",
        "equiv good.run @",
    ] {
        for (file, message) in [
            ("empty", "is empty"),
            ("docs", "directory"),
            ("absent", "cannot read absent"),
            ("binary", "binary: this is not"),
        ] {
            desk.refuses(&command.replace('@', file), message);
        }
    }
    for command in ["check @", "slice @", "shrink @ -o x", "equiv @ good.run"] {
        for (file, message) in [
            ("cut", "cut short"),
            ("edited", "edited"),
            ("newer", "newer"),
            ("wide", "another encoding"),
        ] {
            desk.refuses(&command.replace('@', file), message);
        }
    }
    assert!(!desk.path("x").exists());
    desk.refuses("find good.run", "a model is needed");
    desk.refuses("shrink docs/models/reply.pi -o x", "a run file is needed");
    desk.refuses("slice good.run --seed 1", "--seed cannot change");
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let desk = Desk::new();
    let run = finish(&mut desk.command("run - -o -"), "new a. ('a | a.a)").out;
    let report = finish(&mut desk.command("slice -"), &run).out;
    assert!(report.starts_with("<stdin>: stuck after 1 step."), "{report}");
    desk.refuses("equiv - -", "only one");
}

#[test]
fn a_failure_leaves_files_as_they_were() {
    let desk = Desk::new();
    desk.write("old", "precious").write("m.pi", "a");
    desk.refuses("run m.pi --follow b -o old", "not possible");
    desk.refuses("slice m.pi --keep b -o old", "matches no thread");
    desk.refuses("slice m.pi -o ./m.pi", "it is the input");
    desk.refuses("run m.pi -o m.pi", "it is the input");
    desk.refuses("run m.pi -o docs", "directory");
    desk.refuses("run m.pi -o absent/a.run", "cannot write absent/a.run");
    assert_eq!((desk.read("old"), desk.read("m.pi")), ("precious".into(), "a".into()));
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 5);
}

#[test]
fn the_extension_picks_the_format_unless_the_flag_does() {
    let desk = Desk::new();
    for (arguments, file, start) in [
        ("", "a.JSON", "{"),
        ("", "a.pi", "# Milner"),
        ("", "a.txt", "docs/models/scheduler.pi: stuck"),
        ("--format json", "b.pi", "{"),
    ] {
        assert_eq!(desk.ok(&format!("slice {FIGURE_1} {arguments} -o {file}")), "");
        assert!(desk.read(file).starts_with(start), "{file}");
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let desk = Desk::new();
    for line in ["slice - --format json", "run -", "run - -o -", "check -"] {
        let mut child = desk.command(line).spawn().unwrap();
        drop(child.stdout.take());
        std::io::Write::write_all(&mut child.stdin.take().unwrap(), b"A = tau.A  A").unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{line}");
    }
}
