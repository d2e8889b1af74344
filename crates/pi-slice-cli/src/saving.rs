//! Saving the run that a command makes.

use std::path::Path;

use pi_machine::{Machine, Run};
use pi_report::Report;

use crate::args::{Format, SliceFormat};
use crate::failure::{Failure, Result};
use crate::input;
use crate::output::Sink;

/// Where a command that makes a run saves it, if anywhere.
pub struct Saving(Option<Sink>);

impl Saving {
    pub fn open(path: Option<&Path>, source: Option<&Path>) -> Result<Self> {
        let sink = path.map(|path| Sink::open(Some(path), source)).transpose()?;
        if let Some(path) = path
            && SliceFormat::of_file(path).is_some_and(|format| format != SliceFormat::Json)
        {
            let name = input::name(path);
            return Err(Failure::about(&name, "this command saves a run, not a model or a figure")
                .help(format!("use `-o FILE.run`, and then `pislice slice FILE.run -o {name}`")));
        }
        Ok(Self(sink))
    }

    pub fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    /// Returns a note for the report.
    pub fn save(&self, run: &Run) -> Result<Option<String>> {
        let Some(sink) = &self.0 else { return Ok(None) };
        sink.write(|out| run.save(out))?;
        Ok(match sink {
            Sink::File { name, .. } => Some(format!("Saved the run in {name}.")),
            Sink::Stdout => None,
        })
    }

    /// If the failure was a step that went over a limit, saves the steps before it, and says so.
    pub fn rescue(&self, mut machine: Machine, failure: Failure) -> Failure {
        if !self.is_wanted() || machine.so_far().is_ok() {
            return failure;
        }
        let run = machine.recover().and_then(|()| machine.finish()).map_err(Failure::from);
        match run.and_then(|run| self.save(&run).map(|_| run.steps().len())) {
            Ok(steps) => failure.help(format!("the run is saved as far as step {steps}")),
            Err(unsaved) => {
                failure.print();
                unsaved
            }
        }
    }

    /// Prints the report, unless the run took its place on standard output.
    pub fn report(&self, report: &Report<'_>, format: Format) -> Result<()> {
        match self.0 {
            Some(Sink::Stdout) => Ok(()),
            _ => Sink::Stdout.report(report, format),
        }
    }
}
