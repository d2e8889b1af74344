//! The table of laws, the coverage table and the failures.

use std::io::{self, Write};

use itertools::Itertools;

use super::coverage::Coverage;
use super::law::{Failure, Law, Outcome};

pub struct Report<'a> {
    laws: &'a [Law],
    out: &'a mut dyn Write,
    coverage: Coverage,
    failures: Vec<(&'static str, Failure)>,
    held: usize,
}

/// The first two columns, padded to fit every law.
fn columns(laws: &[Law], name: &str, stated: &str) -> String {
    let width = |column: fn(&Law) -> &str| laws.iter().map(|law| column(law).chars().count()).max();
    let names = width(|law| law.name).unwrap_or(0).max("law".len());
    let places = width(|law| law.stated).unwrap_or(0).max("stated in".len());
    format!("{name:names$}  {stated:places$}")
}

pub fn list(laws: &[Law], out: &mut dyn Write) -> io::Result<()> {
    let line = |law: &Law| writeln!(out, "{}", columns(laws, law.name, law.stated).trim_end());
    laws.iter().try_for_each(line)
}

impl<'a> Report<'a> {
    pub fn start(laws: &'a [Law], out: &'a mut dyn Write) -> io::Result<Report<'a>> {
        writeln!(out, "{}  {:>9}  result", columns(laws, "law", "stated in"), "cases")?;
        Ok(Report { laws, out, coverage: Coverage::default(), failures: Vec::new(), held: 0 })
    }

    pub fn row(&mut self, law: &Law, outcome: Outcome) -> io::Result<()> {
        self.coverage.add(outcome.coverage);
        let result = match (outcome.failure, outcome.cases) {
            (Some(failure), _) => {
                self.failures.push((law.name, failure));
                "FAILED"
            }
            (None, 0) => "skipped: no cases",
            (None, _) => {
                self.held += 1;
                "ok"
            }
        };
        let columns = columns(self.laws, law.name, law.stated);
        writeln!(self.out, "{columns}  {:>9}  {result}", outcome.cases)
    }

    /// Whether the run passes. A `complete` one must have met every kind of case.
    pub fn finish(self, complete: bool) -> io::Result<bool> {
        let Report { laws, out, coverage, failures, held } = self;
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
        for (name, Failure { case, error, command }) in &failures {
            writeln!(out, "\n{name} fails for")?;
            case.lines().try_for_each(|line| writeln!(out, "    {line}"))?;
            error.chain().try_for_each(|cause| writeln!(out, "  {cause}"))?;
            writeln!(out, "To repeat: {command}")?;
        }
        write!(out, "\n{held} held, {} failed", failures.len())?;
        match missing {
            0 => writeln!(out)?,
            _ => writeln!(out, "; kinds of case that never occurred: {missing}")?,
        }
        Ok(failures.is_empty() && missing == 0)
    }
}
