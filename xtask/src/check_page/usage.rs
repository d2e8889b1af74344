//! The rest of what a user does: reading, hovering, moving through the run, hiding steps.

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::Trial;
use super::cases::{HOSTILE_COMMENT, HOSTILE_FILE};

impl Trial<'_> {
    fn expect(&mut self, expression: &str, wanted: Value) -> Result<()> {
        let found = self.browser.evaluate(expression)?;
        ensure!(found == wanted, "{expression} is {found}, and should be {wanted}");
        Ok(())
    }

    pub(super) fn use_it(&mut self) -> Result<()> {
        self.read()?;
        self.hide()?;
        match self.case.name {
            "scheduler" => self.walk_through_figure_1().and_then(|()| self.switch_theme()),
            "hostile" => self.read_hostile_text(),
            "fault" => self.read_the_fault(),
            _ => Ok(()),
        }
    }

    /// The page has the model's text, and a step for each that it does not say is left out.
    fn read(&mut self) -> Result<()> {
        let notes = self.list::<String>("probe.texts('#notes')")?.concat();
        if !notes.contains("bytes") {
            let text = self.list::<String>("probe.texts('#source code')")?.concat();
            let model = self.case.model.replace('\n', "").replace('\u{1b}', "␛");
            ensure!(text == model, "the page has the model as {text}");
        }
        let left_out = notes.split("Left out: ").nth(1).and_then(|rest| rest.split(' ').next());
        let left_out: usize = left_out.unwrap_or("0").replace(',', "").parse()?;
        let steps = self.json("run", &[])?["steps"].take();
        self.expect(&format!("probe.steps('').length + {left_out}"), steps)
    }

    fn hide(&mut self) -> Result<()> {
        let all = self.browser.evaluate("probe.steps('')")?;
        let kept = self.browser.evaluate("probe.steps('.kept')")?;
        self.browser.click("#hide", false)?;
        self.expect("probe.steps('')", kept)?;
        self.browser.press("h")?;
        self.expect("probe.steps('')", all)
    }

    fn walk_through_figure_1(&mut self) -> Result<()> {
        self.expect("probe.texts('.end.blocked code')", json!(["a1", "b2 or 'c1", "'b1", "'a2"]))?;
        self.browser.hover("[data-step='4'] .band")?;
        self.expect("probe.places('[data-linked]')", json!(["3:10", "6:7"]))?;
        self.browser.hover("[data-at='4:7']")?;
        self.expect("probe.steps('[data-linked]')", json!([3]))?;

        // What is in black in the figure's four columns, and in the server of `r1`.
        let rows = [
            ["a1.c1.(b1.'c2.'r1 + )", "'c1.a2.c2.", "'a1.", "'a2.'b1.", "!r1.a1."],
            ["c1.(b1.'c2.'r1 + )", "'c1.a2.c2.", "", "'a2.'b1.", "!r1.a1."],
            ["b1.'c2.'r1 + ", "a2.c2.", "", "'a2.'b1.", "!r1.a1."],
            ["b1.'c2.'r1 + ", "c2.", "", "'b1.", "!r1.a1."],
            ["'c2.'r1", "c2.", "", "", "!r1.a1."],
            ["'c2.'r1", "c2.", "", "", "!r1.a1."],
            ["'r1", "", "", "", "!r1.a1."],
            ["a1.", "", "", "", ""],
        ];
        let redexes =
            ["a1. 'a1.", "c1. 'c1.", "a2. 'a2.", "b1. 'b1.", "'p2 p2.", "'c2. c2.", "'r1 r1.", ""];
        self.browser.press("Home")?;
        for (row, redexes) in rows.into_iter().zip(redexes) {
            self.expect("probe.overlay().slice(0, 5)", json!(row))?;
            self.expect("probe.texts('#threads .redex').join(' ')", json!(redexes))?;
            self.browser.press("ArrowRight")?;
        }
        // The dropped step 5 is passed over while it is hidden.
        for key in ["h", "ArrowLeft", "ArrowUp", "ArrowLeft", "h"] {
            self.browser.press(key)?;
        }
        self.expect("probe.steps('[data-current]')", json!([4]))?;
        self.browser.press("Enter")?;
        self.expect(
            "probe.texts('#status')",
            json!(["The causal slice for step 4 keeps 4 of 7 steps."]),
        )
    }

    fn read_the_fault(&mut self) -> Result<()> {
        self.expect("probe.texts('.comment')", json!(["# a division is no comment"]))?;
        self.expect("probe.texts('.loss')", json!(["fault: # is not </b>"]))?;
        self.expect(
            "probe.texts('[data-fault]').join('').startsWith('assert(total')",
            json!(true),
        )?;
        self.expect(
            "probe.texts('#threads .thread')",
            json!(["count Varholding 1", "m Mutexfree", "done WaitGroupcounting 0"]),
        )?;
        self.browser.hover("[data-clue='1']")?;
        self.expect("probe.steps('[data-linked]')", json!([2, 3, 4]))?;

        // What follows a worker in its sequence is marked as the run goes on to use it.
        self.browser.press("Home")?;
        self.expect(
            "probe.overlay().filter((text) => text.endsWith('.done:done')).length",
            json!(2),
        )?;
        self.browser.press("End")
    }

    fn switch_theme(&mut self) -> Result<()> {
        let is_dark = "getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0] < 128";
        for (scheme, dark) in [("dark", true), ("light", false)] {
            self.browser.prefer(scheme)?;
            self.expect(is_dark, json!(dark))?;
        }
        self.browser.click("#theme", false)?;
        self.expect(is_dark, json!(true))
    }

    fn read_hostile_text(&mut self) -> Result<()> {
        let visible = |text: &str| text.replace('\u{1b}', "␛");
        self.expect("probe.texts('.comment')[0]", json!(visible(HOSTILE_COMMENT)))?;
        let title = format!("{}: stuck after 2 steps.", visible(HOSTILE_FILE));
        self.expect("[document.title, ...probe.texts('h1')]", json!([title, title]))?;
        self.expect("probe.texts('.label')", json!(["α⟨s'⟩", "s'⟨имя⟩"]))?;
        self.expect("[document.scripts.length, document.images.length]", json!([2, 0]))
    }
}
