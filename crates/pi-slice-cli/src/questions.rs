//! The command lines that answer what a workbench script or a CAAL project asks.

use std::collections::HashSet;
use std::path::Path;

use clap::ValueEnum;
use pi_import::{Comparison, Import, Notation, Question};
use pi_report::printable;

use crate::args;

/// Each is on a line of its own, which can be pasted into a shell.
pub fn commands(path: &Path, from: Option<args::Notation>, import: &Import) -> String {
    let mut file = path.to_string_lossy().into_owned();
    if file.starts_with('-') && file != "-" {
        file.insert_str(0, "./");
    }
    let from = from.and_then(|from| from.to_possible_value());
    let from = from.iter().flat_map(|from| ["--from", from.get_name()]);
    let command = |question| {
        let (command, options) = arguments(question)?;
        let words = ["pislice", command, &file].into_iter().chain(from.clone()).chain(options);
        Some(printable(&shlex::try_join(words).ok()?))
    };
    let mut seen = HashSet::new();
    let distinct = import.questions.iter().filter(|question| seen.insert(*question));
    let commands: String = distinct.filter_map(command).map(|line| format!("  {line}\n")).collect();

    let mut text = String::new();
    if !commands.is_empty() {
        text += &format!("\nThese answer what the file asks:\n{commands}");
    }
    let compares = import.questions.iter().any(|it| matches!(it, Question::Compare(..)));
    if compares && import.notation == Notation::Mwb {
        text +=
            "The workbench's bisimilarity is open. Ours is early, and keeps free names distinct.\n";
    }
    let other = if commands.is_empty() { "" } else { " other" };
    match import.skipped {
        0 => text,
        1 => text + &format!("Its one{other} command or property is skipped.\n"),
        count => text + &format!("Its {count}{other} commands or properties are skipped.\n"),
    }
}

fn arguments(question: &Question) -> Option<(&str, Vec<&str>)> {
    match question {
        Question::Deadlock(process) => Some(("find", vec!["--main", process])),
        Question::Compare(model, spec, by) => {
            let by = match by {
                Comparison::Strong => "strong",
                Comparison::Weak => "weak",
                Comparison::Traces => "traces",
                Comparison::Safety => "safety",
                _ => return None,
            };
            Some(("compare", vec!["--main", model, "--spec", spec, "--by", by]))
        }
        _ => None,
    }
}
