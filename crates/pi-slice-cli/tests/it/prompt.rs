//! `pislice debug` on a pseudo-terminal.

use std::io::Write;

use rexpect::session::{PtySession, spawn_command};

use crate::Desk;

struct Terminal(PtySession);

impl Terminal {
    /// Runs a shell script in which `$0` is `pislice`. Ctrl-C works even if these tests ignore it.
    fn open(desk: &Desk, kind: &str, script: &str) -> Self {
        desk.write("m.pi", "T = tau.T  T | hello.again");
        let mut command = std::process::Command::new("env");
        command.args(["--default-signal=INT", "sh", "-c", script, env!("CARGO_BIN_EXE_pislice")]);
        command.current_dir(desk.path("")).env("TERM", kind).env("NO_COLOR", "1");
        Self(spawn_command(command, Some(60_000)).unwrap())
    }

    /// Returns what came before the awaited text.
    #[track_caller]
    fn answer(&mut self, awaited: &str, keys: impl AsRef<[u8]>) -> String {
        let before = self.0.exp_string(awaited).unwrap();
        self.0.process().get_file_handle().unwrap().write_all(keys.as_ref()).unwrap();
        before
    }
}

const DEBUG: &str = r#"exec "$0" debug m.pi"#;

#[test]
fn a_terminal_has_completion_history_and_ctrl_c() {
    let desk = Desk::new();
    let mut terminal = Terminal::open(&desk, "xterm", DEBUG);
    terminal.answer("debug> ", "take tau nonsense\r");
    terminal.answer("is not possible", "");
    terminal.answer("debug> ", "ta\th\t\r");
    terminal.answer("  1  environment", "");
    terminal.answer("debug> ", "back\r");
    terminal.answer("Steps that remain: 0", "");
    terminal.answer("debug> ", "\x1b[A\x1b[A\r");
    terminal.answer("  1  environment", "");
    terminal.answer("debug> ", "run 1000000000\r");
    terminal.answer("of 1,000,000,001", "\x03");
    terminal.answer("Interrupted.", "");
    terminal.answer("debug> ", "quit\r");
    terminal.0.exp_eof().unwrap();
}

#[test]
fn every_line_that_is_pasted_or_typed_ahead_is_carried_out() {
    let desk = Desk::new();
    let mut terminal = Terminal::open(&desk, "xterm", DEBUG);
    let paste = "\x1b[200~# two steps\rtake tau\rfrob\rtake tau\x1b[201~\r";
    terminal.answer("debug> ", format!("{paste}take tau\rsave a.run\rquit\r"));
    terminal.0.exp_eof().unwrap();
    assert_eq!(desk.json("slice a.run")["steps"], 3);
}

#[test]
fn neither_a_stray_byte_nor_ctrl_c_loses_the_run() {
    for (kind, script) in [("xterm", DEBUG), ("dumb", DEBUG), ("xterm", &format!("{DEBUG} > log"))]
    {
        let desk = Desk::new();
        let mut terminal = Terminal::open(&desk, kind, script);
        terminal.answer("debug> ", "take tau\r");
        let is_edited = kind == "xterm" && script == DEBUG;
        if is_edited {
            terminal.answer("Taken", "");
        }
        terminal.answer("debug> ", b"back \xff\r");
        terminal.answer("not UTF-8", "");
        terminal.answer("debug> ", "back\x03");
        terminal.answer(if is_edited { "\x1b[?2004l" } else { "" }, "save a.run\rquit\r");
        terminal.0.exp_eof().unwrap();
        assert_eq!(desk.json("slice a.run")["steps"], 1, "{kind} {script}");
    }
}

#[test]
fn a_pipe_gets_neither_prompts_nor_escape_codes() {
    let desk = Desk::new();
    let mut terminal = Terminal::open(&desk, "xterm", r#""$0" debug m.pi | tee log"#);
    terminal.answer("debug> ", "take tau\rquit\r");
    terminal.0.exp_eof().unwrap();
    let log = desk.read("log");
    assert!(log.contains("Taken") && !log.contains('\x1b') && !log.contains("debug>"), "{log:?}");
}

#[test]
fn a_request_to_terminate_leaves_the_terminal_as_it_was() {
    let desk = Desk::new();
    let script = r#"stty -g > before; sh -c 'echo $$ > id; exec "$0" debug m.pi' "$0"
                    echo "status $?"; stty -g > after"#;
    let mut terminal = Terminal::open(&desk, "xterm", script);
    terminal.answer("debug> ", "");
    assert_eq!(desk.shell("kill -TERM $(cat id)").status, 0);
    assert!(terminal.answer("status 143", "").contains("\x1b[?2004l"), "pasting is plain again");
    terminal.0.exp_eof().unwrap();
    assert_eq!(desk.read("before"), desk.read("after"));
}

#[test]
fn a_command_that_would_exhaust_the_memory_is_refused_and_the_run_is_kept() {
    let desk = Desk::new();
    desk.write("loop.pi", "!a<>.0 | !a().0");
    let mut terminal = Terminal::open(&desk, "dumb", r#"ulimit -v 90000; "$0" debug loop.pi"#);
    terminal.answer("debug> ", "run 700000\r");
    for command in ["back", "undo 1", "steps all", "why", "impact 1:2", "save a.html"] {
        terminal.answer("debug> ", format!("{command}\r"));
        terminal.answer("`save FILE.run` keeps the run", "");
    }
    terminal.answer("debug> ", "save a.run\r");
    terminal.answer("Wrote a.run", "quit\r");
}

#[test]
fn tab_completes_an_operation_on_an_object() {
    let desk = Desk::new();
    desk.write("locks.pi", "global m = Mutex, fork[0..3] = Mutex\nm:lock.fork[2]:lock.tau");
    let mut terminal = Terminal::open(&desk, "xterm", r#"exec "$0" debug locks.pi"#);
    terminal.answer("debug> ", "take m:\t\rtake fork[\t\r");
    terminal.answer("Mutex, held by main since step 2", "quit\r");
    terminal.0.exp_eof().unwrap();
}
