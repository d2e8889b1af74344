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
