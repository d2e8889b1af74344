//! The options that say how a model is read.

use crate::Desk;

#[test]
fn every_command_that_takes_a_model_checks_its_idle_marks() {
    let desk = Desk::new();
    desk.write("m.pi", "Server = req.Server\nServer");
    for command in ["check", "run", "find", "slice", "impact --erase 1:10"] {
        desk.ok(&format!("{command} m.pi --idle Server --idle 1:10"));
        desk.refuses(&format!("{command} m.pi --idle Sever"), "did you mean `Server`?");
        desk.refuses(&format!("{command} m.pi --idle 1:14"), "--idle: there is no prefix at 1:14");
    }
}
