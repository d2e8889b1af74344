//! Files in other notations, which every command takes as they are.

use crate::Desk;

const SHOP: &str = "* The urn serves once.
Urn = pay.'tea.0;
Ann = 'pay.tea.Ann;
Shop = (Urn | Ann) \\ {pay, tea};
Spec = 0;
";

#[test]
fn a_ccs_file_and_its_translation_have_the_same_deadlock() {
    let desk = Desk::new();
    let found = desk.write("shop.ccs", SHOP).run("find shop.ccs -o shop.run");
    assert_eq!(found.status, 1);
    assert_eq!(found.err, "note: the main process is `Shop`; --main chooses another\n");
    desk.ok("import shop.ccs --main Shop -o shop.pi");
    for line in ["find shop.ccs", "find shop.pi", "slice shop.run"] {
        assert_eq!(desk.json(line)["steps"], 2, "{line}");
    }
    assert_eq!(desk.json("find shop.ccs --main Spec")["outcome"], "none");
    desk.refuses("slice shop.run --main Spec", "cannot change a saved run");
}

#[test]
fn the_ccs_habit_is_warned_of_until_ccs_is_asked_for() {
    let desk = Desk::new();
    desk.write("m.pi", "Urn = pay.'tea.Urn; Ann = 'pay.'pay.Ann; new pay, tea. (Urn | Ann)");
    for line in ["check m.pi", "run m.pi -o m.run", "find m.pi", "slice m.pi", "slice m.run"] {
        assert!(desk.run(line).err.contains("does not reach"), "{line}");
    }
    let found = desk.run("find m.pi --from ccs");
    assert_eq!((found.status, &*found.err), (1, ""));
}

#[test]
fn the_page_shows_what_check_prints_for_its_script() {
    let page = std::fs::read_to_string(crate::docs().join("importing.md")).unwrap();
    let block = |start| page.split(start).nth(1).unwrap().split("```").next().unwrap();
    let desk = Desk::new();
    let checked = desk.write("buffers.cwb", block("```ccs\n")).run("check buffers.cwb");
    assert_eq!(checked.err + &checked.out, block("$ pislice check buffers.cwb\n"));
}

#[cfg(unix)]
#[test]
fn the_commands_that_check_prints_can_be_pasted_into_a_shell() {
    let desk = Desk::new();
    let script = "agent A' = a.'b.A'; agent B! = A'\\b; deadlocks A'; deadlocks B!;
        deadlocks((A' | b.0)\\{a});";
    let checked = desk.write("-my $file", script).run("check --from ccs -- '-my $file'");
    let pasted = checked.out.lines().filter_map(|line| line.strip_prefix("  pislice"));
    let statuses: Vec<_> = pasted.map(|line| desk.shell(&format!("\"$0\"{line}")).status).collect();
    assert_eq!(statuses, [0, 1, 1], "{}", checked.out);
}

#[test]
fn pseuco_takes_the_steps_that_its_author_means() {
    // Each has one run, but for the order of its steps. These are the outputs that are seen in it.
    for (text, seen) in [
        ("(a.no!.0 | a!.0) \\ {a}", ""),
        ("(c?(2).no!.0 | c!3.0) \\ {c}", ""),
        ("(c?(2).no!.0 + c?(3).out!3.0 | c!1+2.0) \\ {c}", "out<3>"),
        ("(c?x:0..3.out!x.0 | c!4.0 | c!3.0) \\ {*, out}", "out<3>"),
        ("(c(1)?.no!.0 + c(2)?.out!.0 | c(1+1)!.0) \\ {c}", "out<>"),
        ("C[n:0..2] := when (n != 5) out!n.C[n+1]\nC[1]", "out<1> out<2>"),
        ("P[n] := out!n%3.out!n/2.out!7/(n+5).0\nP[0-7]", "out<-1> out<-4> out<-4>"),
        ("(a?.out!1.1 | a!.1) \\ {a}; out!2.1", "out<1> out<2> e<>"),
        ("(out!1.1 | 0); no!.1", "out<1>"),
        ("A := out!1\nA; A; out!2", "out<1> out<1> out<2>"),
    ] {
        let run = Desk::new().write("m.ccs", text).json("run m.ccs");
        let is_seen =
            |step: &&serde_json::Value| step["sender"].is_object() && !step["receiver"].is_object();
        let written = |step: &serde_json::Value| {
            format!("{}<{}>", step["channel"], step["names"]).replace(['"', '[', ']'], "")
        };
        let steps = run["trace"].as_array().unwrap().iter();
        assert_eq!(
            steps.filter(is_seen).map(written).collect::<Vec<_>>().join(" "),
            seen,
            "{text}"
        );
    }
}

#[test]
fn a_large_file_is_translated_to_about_its_own_size() {
    let pair = |i| format!("A{i} = 'c{i}.A{0};\nB{i} = c{i}.B{0};\n", (i + 1) % 300);
    let names: Vec<_> = (0..300).map(|i| format!("c{i}")).collect();
    let text = (0..300).map(pair).collect::<String>()
        + &format!("S = (A0 | B0) \\ {{{}}};", names.join(", "));
    let desk = Desk::new();
    assert!(desk.write("m.ccs", &text).ok("import m.ccs --main S").len() < text.len() + 200);
    assert_eq!(desk.json("run m.ccs --main S --steps 400 --closed")["steps"], 400);
    assert!(!desk.ok("find m.ccs --main S").contains("warning"));
    assert_eq!(desk.json("run m.ccs --main A0 --steps 400")["steps"], 400);
}
