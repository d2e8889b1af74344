//! Work that is short of memory stops in words, and a run is saved.

use std::fs;

use crate::{Desk, Ran};

/// `T{levels}` unfolds to 2 to that power of threads, or of branches.
fn doubling(operator: &str, levels: u32, main: &str) -> String {
    let levels = (1..=levels).map(|i| format!("T{i} = T{0} {operator} T{0}\n", i - 1));
    format!("T0 = a\n{}{main}", levels.collect::<String>())
}

/// Runs a command with so many MB of address space.
fn capped(desk: &Desk, cap: u32, line: &str) -> Ran {
    desk.shell(&format!(r#"ulimit -v {cap}000; "$0" {line}"#))
}

/// The steps of `a.run`, which is then removed.
fn saved_steps(desk: &Desk) -> u64 {
    let saved = desk.json("slice a.run --step 1");
    assert!(saved["outcome"] == "limit" && !desk.has_draft());
    fs::remove_file(desk.path("a.run")).unwrap();
    saved["steps"].as_u64().unwrap()
}

#[test]
fn a_long_run_stops_and_is_saved() {
    let (desk, line) = (Desk::new(), "run docs/models/reply.pi --steps 50000000 -o a.run");
    let ran = desk.shell(&format!(r#""$0" {line} --max-memory 24"#));
    assert!(ran.status == 0 && ran.err.contains("--max-memory, 24 MiB"), "{ran:?}");
    assert!(saved_steps(&desk) < 50_000_000);
    let ran = capped(&desk, 80, line);
    assert!(ran.status == 0 && ran.err.contains("no more memory"), "{ran:?}");
    assert!(saved_steps(&desk) < 50_000_000);
}

#[test]
fn a_run_whose_steps_each_make_many_threads_or_names_stops_in_time() {
    let names = (0..20_000).map(|i| format!("n{i}")).collect::<Vec<_>>().join(",");
    let desk = Desk::new();
    for text in [doubling("|", 12, "L = tau.(L | T12)\nL"), format!("L = new {names}. tau.L\nL")] {
        desk.write("m.pi", text);
        let ran = capped(&desk, 100, "run m.pi --closed -o a.run");
        assert!(ran.status == 0 && ran.err.contains("no more memory"), "{ran:?}");
        assert!((2..1_000).contains(&saved_steps(&desk)));
    }
}

#[test]
fn the_steps_before_one_that_does_not_fit_are_saved() {
    let desk = Desk::new();
    for operator in ["|", "+"] {
        desk.write("m.pi", doubling(operator, 22, "tau.tau.tau.T22"));
        let ran = capped(&desk, 80, "run m.pi --closed -o a.run");
        assert!(ran.status == 0 && ran.err.contains("stops at step 2, because"), "{ran:?}");
        assert_eq!(saved_steps(&desk), 2);

        // The steps that were asked for were not all taken, so this one fails.
        let ran = capped(&desk, 80, "run m.pi --follow 'tau tau tau' -o a.run");
        assert!(ran.status == 2 && ran.err.contains("memory for the run at step 3"), "{ran:?}");
        assert_eq!(saved_steps(&desk), 2);

        let ran = capped(&desk, 80, "find m.pi --closed");
        assert!(ran.status == 3 && ran.out.contains("limit on memory"), "{ran:?}");
    }
}

#[test]
fn a_run_is_saved_wherever_in_a_step_the_memory_ends() {
    let desk = Desk::new();
    for (operator, leaf) in [("|", "T0 = new k. k"), ("+", "T0 = (a | 'a)")] {
        desk.write("m.pi", doubling(operator, 17, "tau.tau.tau.T17").replace("T0 = a", leaf));
        for cap in (46..110).step_by(7) {
            let ran = capped(&desk, cap, "run m.pi --closed --steps 3 -o a.run");
            assert!(fs::remove_file(desk.path("a.run")).is_ok(), "{leaf}, {cap} MB: {ran:?}");
        }
    }
}

#[test]
fn a_run_that_fits_is_not_cut_short() {
    let desk = Desk::new();
    let ran = capped(&desk, 130, "run lock-order.pi --steps 1000000");
    assert!(ran.status == 0 && ran.out.contains("after 1,000,000 steps"), "{ran:?}");
}

#[test]
fn a_session_that_goes_on_after_each_warning_can_still_be_saved() {
    let desk = Desk::new();
    desk.write("script", "run 50000000\n".repeat(8) + "save a.run");
    let ran = capped(&desk, 100, "debug docs/models/reply.pi < script");
    assert!(ran.status == 0 && ran.err.matches("no more memory").count() == 8, "{ran:?}");
    assert!(saved_steps(&desk) < 50_000_000);
}

#[test]
fn the_steps_before_one_that_goes_over_a_limit_are_saved() {
    let desk = Desk::new();
    desk.write("m.pi", doubling("|", 40, "tau.tau.tau.T40"));
    desk.refuses("run m.pi -o a.run", "saved as far as step 2");
    assert_eq!(saved_steps(&desk), 2);
    desk.refuses("run m.pi --follow 'tau b' -o a.run", "`b`");
    assert!(!desk.path("a.run").exists(), "a mistyped step saves nothing");
}

#[test]
fn a_run_that_does_not_fit_is_neither_started_nor_loaded() {
    let desk = Desk::new();
    desk.write("m.pi", doubling("|", 19, "T19"));
    assert_eq!(desk.shell(r#""$0" run m.pi --closed -o - > a.run"#).status, 0);
    for line in ["run m.pi", "check a.run"] {
        let ran = capped(&desk, 55, line);
        assert!(ran.status == 2 && ran.err.contains("no more memory for the run"), "{ran:?}");
    }
}

#[test]
fn a_model_that_is_too_large_to_slice_or_report_is_refused() {
    let desk = Desk::new();
    desk.write("dense.pi", ["a"].repeat(262_000).join("|"));
    // The second has room for the slice, but not for the analysis of blocked threads.
    for cap in [95, 140] {
        let ran = capped(&desk, cap, "slice dense.pi --steps 1");
        assert!(ran.status == 2 && ran.err.contains("which the system refuses"), "{ran:?}");
    }
    let ran = capped(&desk, 140, "run dense.pi --steps 1 -o a.run");
    assert!(ran.status == 2 && ran.err.contains("reporting it takes"), "{ran:?}");
    assert!(ran.err.contains("Saved the run in a.run") && desk.path("a.run").exists());
}

#[test]
fn a_model_that_is_too_large_to_read_is_refused() {
    let (desk, dense) = (Desk::new(), ["a"].repeat(250_000).join("|"));
    desk.write("dense.pi", &dense).write("dense.ccs", format!("P = {dense};"));
    for (file, cap) in [("dense.pi", 55), ("dense.ccs", 65)] {
        let ran = capped(&desk, cap, &format!("check {file}"));
        assert!(ran.status == 2 && ran.err.contains("reading it takes"), "{ran:?}");
    }
    desk.write("wordy.pi", "# a|a|a|a|a|a|a|a\n".repeat(200_000) + "a");
    assert_eq!(capped(&desk, 70, "check wordy.pi").status, 0);
}

#[test]
fn a_page_that_does_not_fit_is_refused() {
    let ran = capped(&Desk::new(), 75, "slice docs/models/reply.pi --steps 300000 -o a.html");
    assert!(ran.status == 2 && ran.err.contains("drawing the run takes"), "{ran:?}");
}

#[test]
fn a_run_and_its_report_stay_within_max_memory() {
    let desk = Desk::new();
    for text in ["!a<>.0 | !a().0", "L = tau.(L | a | b)  L"] {
        desk.write("m.pi", text);
        let mut child = desk.command("run m.pi --closed --steps 100000000 --max-memory 48");
        let mut child = child.stdout(std::process::Stdio::null()).spawn().unwrap();
        let (status, mut peak) = (format!("/proc/{}/status", child.id()), 0);
        while child.try_wait().unwrap().is_none() {
            let status = fs::read_to_string(&status).unwrap();
            let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
            peak = kib.map_or(peak, |kib| kib.trim_end_matches("kB").trim().parse().unwrap());
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        assert!((24 << 10..=48 << 10).contains(&peak), "{text}: {peak} KiB");
    }
}
