#![no_main]

mod laws;

use pi_machine::model::{Model, Part};
use pi_machine::{Machine, Options};
use pi_report::{Style, render_diagnostics};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let style = Style::default().width(bytes.len() % 160);
    let model = match Model::from_bytes(bytes) {
        Ok(model) => model,
        Err(errors) => return drop(render_diagnostics(errors.errors(), errors.text(), "m", style)),
    };
    render_diagnostics(model.warnings(), model.text(), "m", style);
    assert!(Model::parse(&model.to_string()).unwrap() == model, "{model}");
    assert!(Model::parse(model.text()).unwrap() == model);

    let keeps = |part| {
        let id = match model.original(part) {
            Part::Node(id) => id.index(),
            Part::Use(id) => id.index(),
        };
        (id + bytes.len()) % 5 > 0
    };
    let text = model.sliced_text(keeps);
    let sliced = Model::parse(&text).unwrap_or_else(|errors| panic!("{text}\n{errors}"));
    // Erasing the first part of a sequence erases the second from the text, but not from the tree.
    let shown = model.main().printer().slice(keeps).to_string();
    assert!(model.has_values() || sliced.main().to_string() == shown);
    assert!(Model::parse(&model.sliced_text(|_| true)).unwrap() == model);

    let Ok(mut machine) = Machine::new(model, &Options::default()) else { return };
    if machine.run(12).is_ok() {
        laws::exercise(&machine.finish().unwrap());
    }
});
