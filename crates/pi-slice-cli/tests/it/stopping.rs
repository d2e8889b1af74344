//! A run that is cut short is saved.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::time::Duration;

use crate::Desk;

const ENDLESS: &str = "run docs/models/reply.pi --steps 50000000 -o a.run";
const SIGHUP: i32 = 1;
const SIGINT: i32 = 2;
const SIGQUIT: i32 = 3;
const SIGUSR1: i32 = 10;
const SIGTERM: i32 = 15;

fn wait_until(condition: impl Fn() -> bool) -> bool {
    (0..60_000).inspect(|_| std::thread::sleep(Duration::from_millis(1))).any(|_| condition())
}

/// Whether a signal is in one of the child's sets, such as `SigCgt` for those that it catches.
fn has(child: &Child, set: &str, signal: i32) -> bool {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix(set)?.strip_prefix(":\t"));
    u128::from_str_radix(mask.unwrap(), 16).unwrap() & 1 << (signal - 1) != 0
}

/// Starts a command that heeds Ctrl-C and Ctrl-\, even if these tests ignore them.
fn start(desk: &Desk, line: &str) -> Child {
    let script = format!(r#"ulimit -c 0; exec env --default-signal=INT,QUIT "$0" {line}"#);
    desk.script(&script).spawn().unwrap()
}

/// Waits until the child has set its handlers and gone on to its steps.
fn wait_until_running(child: &Child) {
    assert!(wait_until(|| has(child, "SigCgt", SIGTERM)));
    std::thread::sleep(Duration::from_millis(300));
}

fn send(desk: &Desk, child: &Child, signal: i32) {
    assert_eq!(desk.shell(&format!("kill -{signal} {}", child.id())).status, 0);
}

fn assert_saved_early(desk: &Desk) {
    let saved = desk.json("slice a.run");
    assert!(saved["outcome"] == "limit" && saved["steps"].as_u64() < Some(50_000_000));
    assert!(!desk.has_draft());
}

#[test]
fn ctrl_c_keeps_the_run_so_far() {
    let desk = Desk::new();
    let child = start(&desk, ENDLESS);
    wait_until_running(&child);
    send(&desk, &child, SIGINT);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    assert!(String::from_utf8_lossy(&output.stdout).contains("Interrupted"));
    assert_saved_early(&desk);
}

#[test]
fn a_request_to_terminate_saves_the_run_first() {
    let desk = Desk::new();
    let mut child = desk.command(ENDLESS).spawn().unwrap();
    wait_until_running(&child);
    // It catches a hang-up too, unless these tests are themselves under `nohup`.
    assert_ne!(has(&child, "SigCgt", SIGHUP), has(&child, "SigIgn", SIGHUP));
    send(&desk, &child, SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert_saved_early(&desk);
}

#[test]
fn a_request_to_terminate_waits_for_a_write() {
    for signal in [SIGTERM, SIGQUIT, SIGUSR1] {
        let desk = Desk::new();
        let line = "slice docs/models/reply.pi --steps 100000 --step 100000 -o a.json";
        let mut child = start(&desk, line);
        wait_until_running(&child);
        assert!(wait_until(|| desk.has_draft() || desk.path("a.json").exists()));
        send(&desk, &child, signal);
        child.wait().unwrap();
        assert!(desk.read("a.json").ends_with("}\n") && !desk.has_draft(), "{signal}");
    }
}

#[test]
fn a_run_in_the_background_of_a_script_ignores_ctrl_c() {
    let desk = Desk::new();
    let mut child = desk.script(&format!(r#"trap '' INT; exec "$0" {ENDLESS}"#)).spawn().unwrap();
    wait_until_running(&child);
    send(&desk, &child, SIGINT);
    let is_ignored = has(&child, "SigIgn", SIGINT);
    send(&desk, &child, SIGTERM);
    assert!(child.wait().unwrap().signal() == Some(SIGTERM) && is_ignored);
}

#[test]
fn a_pipe_that_nobody_reads_does_not_hold_up_termination() {
    let desk = Desk::new();
    let script =
        r#"mkfifo pipe; trap '' HUP; exec "$0" run docs/models/reply.pi --steps 1 -o pipe"#;
    let mut child = desk.script(script).spawn().unwrap();
    wait_until(|| has(&child, "SigCgt", SIGTERM));
    wait_until_running(&child);
    assert!(has(&child, "SigIgn", SIGHUP), "what `nohup` ignores stays ignored");
    send(&desk, &child, SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
}
