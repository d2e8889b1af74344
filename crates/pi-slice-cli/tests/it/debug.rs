//! `pislice debug`, from a script and on a terminal.

use crate::{Desk, Ran, finish};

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

#[cfg(unix)]
#[test]
fn a_terminal_has_completion_history_and_ctrl_c() {
    let desk = Desk::new();
    desk.write("m.pi", "T = tau.T  T | hello.again");
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_pislice"));
    command.arg("debug").arg(desk.path("m.pi")).env("TERM", "xterm").env("NO_COLOR", "1");
    let mut terminal = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
    let mut answer = |awaited: &str, keys: &str| {
        terminal.exp_string(awaited).unwrap();
        terminal.send(keys).unwrap();
        terminal.flush().unwrap();
    };
    answer("debug> ", "take tau nonsense\r");
    answer("is not possible", "");
    answer("debug> ", "ta\th\t\r");
    answer("  1  environment", "");
    answer("debug> ", "back\r");
    answer("Steps that remain: 0", "");
    answer("debug> ", "\x1b[A\x1b[A\r");
    answer("  1  environment", "");
    answer("debug> ", "run 1000000000\r");
    answer("of 1,000,000,001", "\x03");
    answer("Interrupted.", "");
    answer("debug> ", "quit\r");
    terminal.exp_eof().unwrap();
}
