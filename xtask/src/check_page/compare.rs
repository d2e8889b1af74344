//! Clicks, and holds each answer to the command line's.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use serde_json::Value;

use super::Trial;

/// Final threads of the scheduler: what the button says that each waits on, and its patterns.
const SCHEDULER: [(&str, &[&str]); 4] = [
    ("a1", &["--keep", "a1._"]),
    ("b2 or 'c1", &["--keep", "b2._ + 'c1._"]),
    ("'a2", &["--keep", "'a2._"]),
    ("r1", &["--keep", "!r1._"]),
];

/// At most `count` items, spread evenly from the last back.
fn sample<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    items.iter().rev().step_by(items.len().div_ceil(count).max(1))
}

fn elements(list: &Value) -> impl Iterator<Item = String> {
    let text = |item: &Value| item.as_str().map_or_else(|| item.to_string(), str::to_owned);
    list.as_array().into_iter().flatten().map(text)
}

/// A process without its punctuation and holes, which the page shows in grey instead.
fn words(process: &str) -> String {
    process.chars().filter(|c| c.is_alphanumeric() || *c == '!').collect()
}

impl Trial<'_> {
    pub(super) fn compare_all(&mut self) -> Result<()> {
        let steps: Vec<String> = self.list("probe.steps('').map(String)")?;
        let places: Vec<String> = self.list("probe.places('')")?;
        let shown: HashSet<_> = steps.iter().chain(&places).cloned().collect();
        let step = |number: &str| format!("[data-step='{number}'] .band");
        for deps in ["data", "causal"] {
            let check = |trial: &mut Self, command: &str, flags: &[&str]| {
                let flags = [flags, &["--deps", deps]].concat();
                let compared = trial.compare(command, &flags, &shown);
                compared.with_context(|| format!("{command} {}", flags.join(" ")))
            };
            self.browser.press("Escape")?;
            self.browser.click(&format!("#{deps}"), false)?;
            check(self, "slice", &self.case.keeping)?;
            ensure!(
                self.browser.evaluate("probe.marked().exact")? == true,
                "the first slice is cut"
            );

            for number in sample(&steps, self.case.clicks) {
                self.browser.click(&step(number), false)?;
                check(self, "slice", &["--step", number])?;
            }
            if let [first, .., last] = &steps[..] {
                self.browser.click(&step(first), false)?;
                self.browser.click(&step(last), true)?;
                check(self, "slice", &["--step", first, "--step", last])?;
            }
            for place in sample(&places, self.case.clicks) {
                self.browser.click(&format!("[data-at='{place}']"), false)?;
                check(self, "impact", &["--erase", place])?;
            }

            // Together, the threads that wait are what the command line explains by default.
            let waiting: Vec<String> =
                self.list("probe.all('.end:not([data-replicated], [data-object])', (end) => end.dataset.thread)")?;
            let is_all = self
                .list::<String>("probe.texts('#notes')")?
                .iter()
                .all(|n| !n.contains("at the end"));
            if is_all && !waiting.is_empty() && self.case.name != "fault" {
                for (nth, thread) in waiting.iter().enumerate() {
                    self.browser.click(&format!(".end[data-thread='{thread}']"), nth > 0)?;
                }
                check(self, "slice", &[])?;
            }
            for (waits, flags) in SCHEDULER.iter().filter(|_| self.case.name == "scheduler") {
                self.browser.click(&format!(".end[title$=\": {waits}\"]"), false)?;
                check(self, "slice", flags)?;
            }
        }
        Ok(())
    }

    /// `shown` has the steps and the positions that are on the page.
    fn compare(&mut self, command: &str, flags: &[&str], shown: &HashSet<String>) -> Result<()> {
        let (page, expected) =
            (self.browser.evaluate("probe.marked()")?, self.json(command, flags)?);
        let exact = page["exact"] == true;
        let fields: &[_] = match command {
            "slice" => &["kept_steps", "kept_prefixes", "kept_names"],
            _ if exact => &["kept_steps", "lost_steps", "lost_prefixes", "lost_names"],
            _ => &["lost_steps", "lost_prefixes", "lost_names"],
        };
        for &field in fields {
            ensure!(expected[field].is_array(), "the JSON has no {field}");
            let wanted =
                elements(&expected[field]).filter(|item| shown.contains(item)).collect_vec();
            let found = elements(&page[field]).collect_vec();
            let allowed: HashSet<_> = wanted.iter().collect();
            let agrees =
                if exact { found == wanted } else { found.iter().all(|x| allowed.contains(x)) };
            ensure!(agrees, "{field}: the page has {found:?}, the JSON {wanted:?}");
        }
        self.comparisons += 1;
        self.inexact += usize::from(!exact);

        self.browser.press("End")?;
        let overlay: Vec<String> = self.list("probe.overlay()")?;
        if exact
            && expected["thread_count"] == self.browser.evaluate("probe.texts('.thread').length")?
        {
            let threads = expected["threads"].as_array().into_iter().flatten();
            let threads = threads.filter(|thread| thread["object"].is_null());
            let wanted = threads.map(|thread| words(thread["sliced"].as_str().unwrap_or("?")));
            let wanted = wanted.sorted().collect_vec();
            let found = overlay.iter().map(|process| words(process)).sorted().collect_vec();
            ensure!(found == wanted, "final threads: the page has {found:?}, the JSON {wanted:?}");
        }
        Ok(())
    }
}
