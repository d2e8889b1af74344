//! The table of laws, the coverage table and the failures.

use std::fmt::Display;
use std::io::{self, Write};

use itertools::Itertools;

use super::coverage::Coverage;
use super::law::{Failure, Law, Outcome};

pub struct Report<'a> {
    laws: &'a [Law],
    out: &'a mut dyn Write,
    coverage: Coverage,
    failures: Vec<(&'static str, Vec<Failure>)>,
    /// For each law that was not put to the test, what it lacked.
    untested: Vec<String>,
    held: usize,
}

/// The first two columns, padded to fit every law.
fn columns(laws: &[Law], name: &str, stated: &str) -> String {
    let width = |column: fn(&Law) -> &str| laws.iter().map(|law| column(law).chars().count()).max();
    let names = width(|law| law.name).unwrap_or(0).max("law".len());
    let places = width(|law| law.stated).unwrap_or(0).max("stated in".len());
    format!("{name:names$}  {stated:places$}")
}

fn counts(tried: impl Display, checked: impl Display, central: impl Display) -> String {
    format!("{tried:>8}  {checked:>8}  {central:>8}")
}

/// Each law, with its central case.
pub fn list(laws: &[Law], out: &mut dyn Write) -> io::Result<()> {
    for law in laws {
        let line =
            format!("{}  {}", columns(laws, law.name, law.stated), law.central.unwrap_or(""));
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

impl<'a> Report<'a> {
    pub fn start(laws: &'a [Law], out: &'a mut dyn Write) -> io::Result<Report<'a>> {
        let counts = counts("tried", "checked", "central");
        writeln!(out, "{}  {counts}  result", columns(laws, "law", "stated in"))?;
        let (failures, untested) = (Vec::new(), Vec::new());
        Ok(Report { laws, out, coverage: Coverage::default(), failures, untested, held: 0 })
    }

    pub fn row(&mut self, law: &Law, outcome: Outcome) -> io::Result<()> {
        let Outcome { tried, checked, central, coverage, failures } = outcome;
        self.coverage.add(coverage);
        let result = match law.central {
            _ if !failures.is_empty() => {
                self.failures.push((law.name, failures));
                "FAILED"
            }
            _ if tried == 0 => "skipped: no cases",
            _ if checked == 0 => {
                self.untested.push(format!("{} checked none of its cases", law.name));
                "UNTESTED"
            }
            Some(case) if central == 0 => {
                self.untested.push(format!("{} never met its central case: {case}", law.name));
                "UNTESTED"
            }
            _ => {
                self.held += 1;
                "ok"
            }
        };
        let central = law.central.map_or(String::new(), |_| central.to_string());
        let counts = counts(tried, checked, central);
        writeln!(self.out, "{}  {counts}  {result}", columns(self.laws, law.name, law.stated))
    }

    /// Whether the run passes. A `complete` one must have met every kind of case.
    pub fn finish(self, complete: bool) -> io::Result<bool> {
        let Report { laws, out, coverage, failures, untested, held } = self;
        let sections = laws.iter().flat_map(|law| &law.covers).unique_by(|kinds| kinds.title);
        let labels = sections.clone().flat_map(|kinds| kinds.names.iter().chain([&kinds.title]));
        let width = labels.map(|label| label.chars().count()).max().unwrap_or(0);
        let mut missing = 0;
        for kinds in sections {
            writeln!(out, "\n{:width$}    {:>9}", kinds.title, "times")?;
            for name in kinds.names {
                let times = coverage.times(kinds, name);
                let never = complete && times == 0;
                missing += usize::from(never);
                writeln!(out, "  {name:width$}  {times:>9}{}", if never { "  NEVER" } else { "" })?;
            }
        }
        for (name, failures) in &failures {
            for (nth, Failure { case, error, command }) in failures.iter().enumerate() {
                // One case in full is enough for a law that fails on many seeds.
                if nth == 0 {
                    writeln!(out, "\n{name} fails for")?;
                    case.lines().try_for_each(|line| writeln!(out, "    {line}"))?;
                    error.chain().try_for_each(|cause| writeln!(out, "  {cause}"))?;
                }
                writeln!(
                    out,
                    "{}: {command}",
                    if nth == 0 { "To repeat" } else { "It also fails" }
                )?;
            }
        }
        if !untested.is_empty() {
            writeln!(out, "\n{}\nTry more cases, or a larger size.", untested.join("\n"))?;
        }
        write!(out, "\n{held} held, {} failed", failures.len())?;
        if !untested.is_empty() {
            write!(out, ", {} untested", untested.len())?;
        }
        match missing {
            0 => writeln!(out)?,
            _ => writeln!(out, "; kinds of case that never occurred: {missing}")?,
        }
        Ok(failures.is_empty() && untested.is_empty() && missing == 0)
    }
}
