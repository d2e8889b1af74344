//! `pislice debug`, from a script and on a terminal.

use crate::{Desk, RACE, RACED, Ran, finish};

const OPEN: &str = "debug docs/models/scheduler.pi";

fn script(desk: &Desk, lines: &str) -> Ran {
    finish(&mut desk.command(OPEN), lines)
}

#[test]
fn undoing_the_wrong_step_keeps_its_bystanders() {
    let desk = Desk::new();
    let lines = "take a1 c1 a2 b1@6 p2 c2 r1\nwhy blocked\nundo 6\nsave a.run\nredo\nsave b.run\n\
                 undo 4\ntake b1@5\nwhy 4\nimpact 5:3\nback 2\n1\nrun 3\nsave c.html\n";
    let ran = script(&desk, lines);
    assert_eq!((ran.status, &*ran.err), (0, ""));
    assert!(ran.out.contains("The run is over: it is stuck.") && !ran.out.contains("debug>"));
    assert_eq!(desk.json("slice a.run")["steps"], 5);
    assert_eq!(desk.json("slice b.run")["outcome"], "stuck");
    assert!(desk.read("c.html").contains("<html"));
}

#[test]
fn a_failing_command_ends_a_script() {
    let desk = Desk::new();
    for line in ["frob", "9", "0", "take b1", "undo 1", "back", "redo", "until z", "run x"] {
        let ran = script(&desk, &format!("{line}\nsave a.run\n"));
        assert!(ran.status == 2 && ran.err.contains("line 1"), "{line}: {ran:?}");
        assert!(!desk.path("a.run").exists());
    }
}

#[test]
fn a_script_is_decoded_as_a_model_is() {
    let (desk, text) = (Desk::new(), "# café\nrun 2 # twice\nsave a.run\t# keep it\n");
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let scripts: [Vec<u8>; 6] = [
        text.replace('\n', "\r").into(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.chars().map(|latin| latin as u8).collect(),
        wide(&format!("\u{feff}{text}"), u16::to_le_bytes),
        wide(&format!("\n{text}"), u16::to_le_bytes),
        wide(text, u16::to_be_bytes),
    ];
    for bytes in scripts {
        let ran = finish(&mut desk.command(OPEN), &bytes);
        assert_eq!((ran.status, &*ran.err), (0, ""), "{bytes:?}");
        assert_eq!(desk.json("slice a.run")["steps"], 2);
        std::fs::remove_file(desk.path("a.run")).unwrap();
    }
    assert!(script(&desk, "# one\rrun 1\rfrob\r").err.contains("line 3"));
    let ran = finish(&mut desk.command(OPEN), b"run 1\nsave caf\xe9.run\n");
    assert!(ran.status == 2 && ran.err.contains("UTF-8") && ran.err.contains("line 2"), "{ran:?}");
}

#[cfg(unix)]
#[test]
fn a_file_is_named_as_in_a_shell() {
    let desk = Desk::new();
    let lines = "save ~/a.run\nsave 'b #1.run' # quoted\nsave c#2.run\nsave d e.run\nsave 'f.run\n";
    let ran = finish(desk.command(OPEN).env("HOME", desk.path("docs")), lines);
    assert!(ran.err.contains("quotes") && ran.err.contains("line 5"), "{ran:?}");
    for name in ["docs/a.run", "b #1.run", "c#2.run", "d e.run"] {
        assert!(desk.path(name).exists(), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_script_that_nobody_reads_stops_only_if_it_is_endless() {
    let desk = Desk::new();
    assert_eq!(
        desk.shell(&format!(r#"yes steps | sed 1s/steps/1/ | "$0" {OPEN} | head -1"#)).err,
        ""
    );
    desk.write("script", "help\n".repeat(2_000) + "run 2\nsave a.run\n");
    desk.shell(&format!(r#"cat script | "$0" {OPEN} | head -1"#));
    assert_eq!(desk.json("slice a.run")["steps"], 2);
}

#[test]
fn redo_forgets_the_oldest() {
    let desk = Desk::new();
    desk.write("m.pi", "T = tau.T  T");
    let lines = format!("run 101\n{}{}", "back\n".repeat(101), "redo\n".repeat(101));
    desk.write("script", lines);
    let script = std::fs::File::open(desk.path("script")).unwrap();
    let ran = desk.command("debug m.pi").stdin(script).output().unwrap();
    let err = String::from_utf8_lossy(&ran.stderr);
    assert!(err.contains("nothing to redo") && err.contains("line 203"), "{err}");
}

#[test]
fn a_fault_can_be_explained_undone_and_redone() {
    let desk = Desk::new();
    desk.write("m.pi", RACE);
    let lines = format!(
        "take {RACED}\nwhy\nundo 2\nsave undone.run\nredo\nsave redone.run\nback 7\n\
         take count:set count:get count:set done:done/1 done:done done:wait count:get\nsave right.run"
    );
    let ran = finish(&mut desk.command("debug m.pi"), lines);
    assert_eq!((ran.status, &*ran.err), (0, ""));
    assert!(ran.out.contains("A lost update") && !ran.out.contains("@1:1"), "{}", ran.out);
    for (run, outcome) in [("undone", "limit"), ("redone", "failed"), ("right", "limit")] {
        assert_eq!(desk.json(&format!("slice {run}.run"))["outcome"], outcome, "{run}");
    }
    let ran = finish(&mut desk.command("debug redone.run"), "back\nsave before.run\n");
    assert!(ran.out.contains("it has failed"), "{ran:?}");
    assert_eq!(desk.json("slice before.run")["outcome"], "limit");
}
