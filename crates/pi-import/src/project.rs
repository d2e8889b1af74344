//! The projects of CAAL: JSON, with the text in `ccs` and the questions in `properties`.

use pi_syntax::model::{Diagnostic, Diagnostics, Source, Span};
use serde_json::Value;

use crate::question::{Comparison, Operand, Script};

/// No other notation starts with a brace.
pub fn is_project(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

/// The project's text, and its properties as commands.
pub fn open(file: &Source) -> Result<(Source, Script), Diagnostics> {
    let text = file.text();
    let refused = |at: usize, message: String| {
        let at = text.floor_char_boundary(at) as u32;
        let help = "CAAL saves a project as JSON, with its text in the field `ccs`";
        file.errors(vec![Diagnostic::error(Span { start: at, end: at }, message).help(help)])
    };
    let project: Value = serde_json::from_str(text).map_err(|error| {
        let before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let why = error.to_string();
        let why = why.split(" at line ").next().unwrap_or_default();
        refused(at, format!("this is not a whole CAAL project: {why}"))
    })?;
    let Some(ccs) = project["ccs"].as_str() else {
        return Err(refused(0, "this is JSON, but not a CAAL project".to_owned()));
    };
    let mut script = Script::default();
    for property in project["properties"].as_array().into_iter().flatten() {
        let option = |name: &str| property["options"][name].as_str();
        let processes = ["firstProcess", "secondProcess", "process"].into_iter().filter_map(option);
        let operand = |name: &str| Operand {
            text: name.to_owned(),
            callees: vec![name.to_owned()],
            arguments: None,
        };
        // A strong trace has its `tau`s in it, and none of our comparisons counts those.
        let by = match (property["className"].as_str(), option("type")) {
            (Some("Bisimulation"), Some("strong")) => Some(Comparison::Strong),
            (Some("Bisimulation"), Some("weak")) => Some(Comparison::Weak),
            (Some("TraceEquivalence"), Some("weak")) => Some(Comparison::Traces),
            (Some("TraceInclusion"), Some("weak")) => Some(Comparison::Safety),
            _ => None,
        };
        script.commands += 1;
        script.about.extend(processes.clone().map(str::to_owned));
        script.asked.extend(by.map(|by| (Some(by), processes.take(2).map(operand).collect())));
    }
    Ok((Source::new(ccs), script))
}
