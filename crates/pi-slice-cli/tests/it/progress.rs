//! `find --misses` and `find --starves`.

use serde_json::json;

use crate::Desk;

const RETRY: &str = "find docs/models/retry.pi --misses saved";

#[test]
fn a_livelock_is_reported_at_the_step_that_lost_the_lease() {
    let desk = Desk::new();
    let (ran, found) = (desk.run(RETRY), desk.json(RETRY));
    assert_eq!((ran.status, &found["outcome"], &found["steps"]), (1, &json!("doomed"), &json!(2)));
    assert_eq!((&found["blocked_count"], &found["shortest"]), (&json!(0), &json!(true)));
    assert!(ran.out.contains("The critical step is step 2: lease:add 1, by Expiry"), "{}", ran.out);
    assert!(ran.out.contains("Client goes round commit<0>"), "{}", ran.out);
    let instead = found["instead"].as_array().unwrap();
    let channels: Vec<_> = instead.iter().map(|step| step["channel"].as_str().unwrap()).collect();
    assert_eq!(channels, ["commit", "lease:get", "accepted", "saved"]);
    for format in ["html", "dot", "latex"] {
        assert!(desk.run(&format!("{RETRY} --format {format}")).out.contains("In place of step 2"));
    }
    assert_eq!(desk.json(&format!("{RETRY} --set FIXED=1"))["outcome"], "none");
    assert_eq!(desk.json("find docs/models/retry.pi --blocked")["outcome"], "none");
}

#[test]
fn the_saved_run_has_the_same_slice_and_can_go_the_other_way() {
    let desk = Desk::new();
    let (found, sliced) = (desk.json(&format!("{RETRY} -o a.run")), desk.json("slice a.run"));
    for field in ["outcome", "doomed", "model", "kept_steps", "spinning"] {
        assert_eq!(found[field], sliced[field], "{field}");
    }
    let script = "back\ntake commit\ntake lease:get\ntake accepted\ntake saved\n";
    let ran = crate::finish(&mut desk.command("debug a.run"), script);
    assert!(ran.status == 0 && ran.err.is_empty() && ran.out.contains("saved"), "{ran:?}");
}

#[test]
fn starving_counts_outputs_after_the_first_and_a_name_stands_for_those_derived_from_it() {
    let desk = Desk::new();
    desk.write("m.pi", "Serve(i) = 'out[i].Serve(i)\nServe(0) | 'out[1]");
    let outcome = |goal: &str| desk.json(&format!("find m.pi {goal}"))["outcome"].clone();
    assert_eq!(outcome("--starves out"), "none");
    assert_eq!(outcome("--starves out[1]"), "doomed");
    assert_eq!(outcome("--misses out[1]"), "none");
}

#[test]
fn a_step_that_the_critical_one_does_not_depend_on_is_kept_if_doom_needs_it() {
    let desk = Desk::new();
    desk.write("m.pi", "Tick = tau.Tick\nTick | tau + tau.'ok | tau + tau.'ok");
    assert_eq!(desk.json("find m.pi --misses ok")["kept_steps"], json!([1, 2]));
}

#[test]
fn a_doomed_run_that_comes_to_rest_later_shows_who_is_blocked_then() {
    let desk = Desk::new();
    desk.write("m.pi", "global q = Queue(1)\nPut = q:send<1>.Put\ntau.Put + tau.'done");
    let out = desk.run("find m.pi --misses done").out;
    assert!(out.contains("doomed after 1 step") && out.contains("Queue(1) holding 1"), "{out}");
}

#[test]
fn a_doomed_start_a_fault_a_typo_and_a_limit_are_each_told_apart() {
    let desk = Desk::new();
    desk.write("input.pi", "tau.done").write("never.pi", "new a. a.'done");
    assert!(desk.run("find input.pi --misses done").out.contains("no output on done at all"));
    assert!(desk.run("find never.pi --misses done").out.contains("no run comes to one"));
    desk.write("fault.pi", "tau.assert(1 = 0).'done");
    assert_eq!(desk.json("find fault.pi --misses done")["outcome"], "failed");
    desk.refuses("find never.pi --starves dome", "the nearest that it has: done");
    desk.write("count.pi", "C(n) = tau.C(n + 1) + 'done\nC(0)");
    let ran = desk.run("find count.pi --misses done --max-states 100");
    assert!(ran.status == 3 && ran.out.contains("inconclusive"), "{ran:?}");
}
