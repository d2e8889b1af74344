//! `pislice find`: from its flags to a search, and from the answer to reports and files.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use indicatif::HumanCount;
use pi_machine::model::Model;
use pi_machine::{Criterion, Dependence, Finding, Query, Run, Search};
use pi_report::Report;

use crate::args::{self, Find, Format, Keeping, Limits, SliceFormat};
use crate::failure::Result;
use crate::output::Sink;
use crate::saving::Saving;
use crate::signals::Interrupt;
use crate::terminal::{self, Progress};
use crate::{Status, choosing, drawing, hints, input, running};

pub fn find(args: &Find) -> Result<Status> {
    let name = input::name(&args.model);
    let model = Arc::new(input::model(&args.model, &args.reading)?);
    let outputs = Outputs::open(args.file.as_deref(), args.format, &[&args.model])?;
    let search = query(args, &model).find_with(Arc::clone(&model), watch("steps"));
    let search = search.map_err(|error| running::explain(error, &model))?;

    let hints = hints::find(&search, &model);
    let answer = Answer { name: &name, model: &model, search: &search, hints };
    let (limit, status) = match &search.finding {
        Finding::Found(run) => {
            let slice = Criterion::outcome(run).slice(Dependence::Causal);
            let description = choosing::description(run, &Keeping::default());
            let report = answer.on(Report::slice(&slice)).criterion(description);
            let draw = |format| drawing::outcome(format, run, &name, Some(&search));
            return outputs.found(run, report, draw).map(|()| Status::Found);
        }
        Finding::None => (None, Status::Done),
        Finding::Inconclusive(limit) => (Some(*limit), Status::Inconclusive),
    };
    outputs.not_found(answer.on(Report::not_found(limit)))?;
    Ok(status)
}

fn query(args: &Find, model: &Model) -> Query {
    let query = Query::default()
        .world(args::world(args.closed))
        .strict(args.strict)
        .reduction(!args.no_reduction)
        .random_runs(true)
        .threads(args.threads.unwrap_or_else(cores));
    let query = limited(query, &args.limits);
    let channel = |typed| running::channel(model, typed);
    match (&args.emits, &args.misses, &args.starves) {
        (Some(typed), ..) => query.emits(channel(typed)),
        (_, Some(typed), _) => query.misses(channel(typed)),
        (.., Some(typed)) => query.starves(channel(typed)),
        _ if args.blocked => query.blocked(),
        _ if args.fails => query.fails(),
        _ => query,
    }
}

/// How many threads the computer can run at once for this process.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub fn limited(query: Query, limits: &Limits) -> Query {
    let query = query.max_memory(limits.max_memory.saturating_mul(1 << 20));
    // Given a number of states, a search no longer stops early.
    let query = limits.max_states.into_iter().fold(query, Query::max_states);
    limits.max_time.into_iter().fold(query, Query::max_time)
}

/// Shows how far a search has got, with its depth in this unit, and stops it at Ctrl-C.
pub fn watch(unit: &str) -> impl FnMut(pi_machine::Progress) -> ControlFlow<()> {
    let (interrupt, mut progress) = (Interrupt::catch(), Progress::new());
    move |so_far| {
        progress.update(|| {
            format!("{} states, {} {unit} deep", HumanCount(so_far.states as u64), so_far.depth)
        });
        if interrupt.is_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// What a report says of the search, whatever it found.
struct Answer<'a> {
    name: &'a str,
    search: &'a Search,
    model: &'a Model,
    hints: Vec<String>,
}

impl<'a> Answer<'a> {
    fn on(&self, report: Report<'a>) -> Report<'a> {
        report.name(self.name).search(self.model, self.search).notes(self.hints.clone())
    }
}

/// Where the run, its figure and the report go.
pub struct Outputs {
    saving: Saving,
    drawing: Option<(SliceFormat, Sink)>,
    format: Format,
}

impl Outputs {
    /// `-o` takes the figure if one is asked for, unless it names a `.run`.
    /// It must be none of the models.
    pub fn open(
        file: Option<&Path>,
        format: Option<SliceFormat>,
        models: &[&Path],
    ) -> Result<Self> {
        models.iter().try_for_each(|&model| Sink::open(file, Some(model)).map(drop))?;
        // A `.pi` is most likely another model, so only `--format model` writes over one.
        let implied = file.and_then(SliceFormat::of_file).filter(|&f| f != SliceFormat::Model);
        let drawn = [format, implied].into_iter().flatten().find(|f| f.report().is_none());
        let (run_file, figure_file) = match drawn.is_none() || file.is_some_and(args::names_a_run) {
            true => (file, None),
            false => (None, file),
        };
        let sink = Sink::open(figure_file, None)?;
        Ok(Self {
            saving: Saving::open(run_file, None)?,
            drawing: drawn.map(|format| (format, sink)),
            format: format.and_then(SliceFormat::report).unwrap_or_default(),
        })
    }

    /// `draw` makes the figure, if one is asked for.
    pub fn found(
        &self,
        run: &Run,
        report: Report<'_>,
        draw: impl FnOnce(SliceFormat) -> Result<Option<String>>,
    ) -> Result<()> {
        let report = report.notes(self.saving.save(run)?);
        let Some((format, sink)) = &self.drawing else {
            return self.saving.report(&report, self.format);
        };
        let drawn = draw(*format).and_then(|text| sink.text(&text.unwrap_or_default()));
        // A search can be long, so its report is given even if the figure cannot be.
        if let Sink::File { name, .. } = sink {
            let written = drawn.is_ok().then(|| format!("Wrote the slice to {name}."));
            Sink::Stdout.report(&report.notes(written), self.format)?;
        }
        drawn
    }

    pub fn not_found(&self, report: Report<'_>) -> Result<()> {
        let unsaved = self.saving.is_wanted().then(|| "There is no run to save.".to_owned());
        let undrawn = self.drawing.as_ref().map(|_| "There is no run to show.".to_owned());
        let report = report.notes(unsaved.or(undrawn));
        match self.drawing {
            // Whatever reads standard output expects a figure.
            Some((_, Sink::Stdout)) => terminal::eprint(&report.text(terminal::stderr_style())),
            _ => Sink::Stdout.report(&report, self.format)?,
        }
        Ok(())
    }
}
