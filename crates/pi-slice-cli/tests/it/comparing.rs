//! `pislice compare`.

use serde_json::json;

use crate::Desk;

const RESEND: &str = "compare docs/models/resend.pi --spec Spec";
const VENDING: &str = "compare docs/models/vending.pi --spec Spec";

#[test]
fn a_sequence_is_shown_with_both_sides_and_saved() {
    let desk = Desk::new();
    let report = desk.json(&format!("{RESEND} -o twice.run"));
    assert_eq!((&report["outcome"], &report["side"]), (&json!("different"), &json!("model")));
    assert_eq!(report["actions"], json!(["put<env#1>", "'get<env#1>", "'get<env#1>"]));
    assert_eq!((&report["shortest"], &report["play"]), (&json!(true), &json!([])));
    let other = &report["other"];
    assert_eq!((&other["side"], &other["possible"]), (&json!("spec"), &json!(["put<new>"])));
    assert_eq!(other["actions"], json!(["put<env#1>", "'get<env#1>"]));
    assert_eq!(desk.json("slice twice.run")["model"], report["model"]);
}

#[test]
fn a_play_ends_with_an_offer_and_a_withdrawal() {
    let desk = Desk::new();
    let report = desk.json(VENDING);
    assert_eq!((&report["side"], &report["same_by"]), (&json!("spec"), &json!("traces")));
    assert_eq!(report["play"][1], json!({"side": "spec", "model_steps": [], "spec_steps": [2]}));
    assert_eq!(report["other"]["withdrawals"], json!([1]));
    assert_eq!(report["other"]["kept_prefixes"].as_array().unwrap().len(), 1);
    assert_eq!(desk.run(VENDING).status, 1);
    assert!(desk.ok(&format!("{VENDING} --by traces")).contains("the same"));

    let page = desk.run(&format!("{VENDING} --format html")).out;
    assert_eq!(page.matches("<iframe").count(), 2);
    assert!(page.contains("The spec, Spec") && page.contains("giving up"));
}

#[test]
fn two_files_can_be_in_two_notations() {
    let desk = Desk::new();
    desk.write(
        "two.ccs",
        "agent Cell = in.'out.Cell;\nagent Two = (Cell[m/out] | Cell[m/in]) \\ {m};",
    );
    desk.write("count.pi", "const N = 1\nC(n) = [n < N]in.C(n + 1) + [n > 0]'out.C(n - 1)\nC(0)");
    let line = "compare two.ccs count.pi --main Two";
    assert_eq!(desk.json(line)["actions"], json!(["in", "in"]));
    assert_eq!(desk.json(&format!("{line} --set N=2"))["outcome"], "same");
    desk.refuses(&format!("{line} --format model -o count.pi"), "it is the input");
}

#[test]
fn a_forgotten_restriction_is_named_first() {
    let desk = Desk::new();
    desk.write("m.pi", "Spec = a.'b\na.'mid | mid.'b");
    let text = desk.run("compare m.pi --spec Spec").out;
    assert!(text.lines().nth(2).unwrap().contains("mid is free in the model only"), "{text}");
    assert_eq!(desk.json("compare m.pi --spec Spec")["warnings"][0]["name"], "mid");
}

#[test]
fn a_fault_and_a_limit_have_their_own_outcomes() {
    let desk = Desk::new();
    desk.write(
        "m.pi",
        "Bad = a(x in 0..3).assert(x < 2)\nUp(n) = b.Up(n + 1)\nCount = Up(0)\nA = b.A\na(x in 0..3)",
    );
    let failed = desk.json("compare m.pi --spec Bad");
    assert_eq!((&failed["outcome"], &failed["side"]), (&json!("failed"), &json!("spec")));
    assert_eq!(desk.run("compare m.pi --spec Bad").status, 1);
    let line = "compare m.pi --main A --spec Count --max-states 200";
    let ran = desk.run(line);
    assert!(
        ran.status == 3 && ran.out.contains("keeps growing") && ran.out.contains("--max-states")
    );
    assert_eq!(desk.json(line)["limit"], "states");
}

#[test]
fn a_wrong_call_says_what_to_do() {
    let desk = Desk::new();
    desk.refuses("compare docs/models/vending.pi", "--spec NAME: Spec, Machine");
    desk.refuses("compare docs/models/vending.pi --spec Spek", "give `--spec` one of `Spec`");
    desk.write("d.pi", "A = a\nB = b").refuses("compare d.pi", "--spec NAME: A, B");
    desk.ok("run docs/models/vending.pi --steps 2 -o a.run");
    desk.refuses("compare a.run a.run", "`pislice equiv`");
    desk.refuses("equiv docs/models/vending.pi a.run", "`pislice compare`");
}
