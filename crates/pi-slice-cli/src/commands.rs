//! One function a command.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use clap::CommandFactory;
use indicatif::HumanCount;
use pi_machine::{Criterion, Dependence, Finding, Query, Run, Verdict};
use pi_report::{Figure, Report};

use crate::args::{self, Cli, Format, Keeping, Output, SliceFormat};
use crate::failure::{Failure, Result};
use crate::input::{self, Content};
use crate::output::Sink;
use crate::signals::Interrupt;
use crate::terminal::{Progress, during};
use crate::{Status, choosing, hints, running};

/// Where a command that makes a run saves it, if anywhere.
struct Saving(Option<Sink>);

impl Saving {
    fn open(path: Option<&Path>, source: Option<&Path>) -> Result<Self> {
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

    /// Returns a note for the report.
    fn save(&self, run: &Run) -> Result<Option<String>> {
        let Some(sink) = &self.0 else { return Ok(None) };
        sink.write(|out| run.save(out))?;
        Ok(match sink {
            Sink::File { name, .. } => Some(format!("Saved the run in {name}.")),
            Sink::Stdout => None,
        })
    }

    /// Prints the report, unless the run took its place on standard output.
    fn report(&self, report: &Report<'_>, output: Output) -> Result<()> {
        match self.0 {
            Some(Sink::Stdout) => Ok(()),
            _ => Sink::Stdout.report(report, output.format),
        }
    }
}

pub fn check(args: &args::Check) -> Result<Status> {
    let (name, format) = (input::name(&args.model), args.output.format);
    let content = input::either(&args.model, &args.reading);
    let (parsed, note) = match &content {
        Ok(Content::Model(model)) => (Ok(&**model), None),
        Ok(Content::Run(run)) => {
            (Ok(run.model()), Some("It is a run file, and its steps replay.".to_owned()))
        }
        Err(Failure::Source(_, errors)) if format == Format::Json => (Err(errors), None),
        Err(_) => return content.map(|_| Status::Done),
    };
    if let (Ok(model), Format::Text) = (parsed, format) {
        input::warn(&name, model);
    }
    Sink::Stdout.report(&Report::check(parsed).name(&name).notes(note), format)?;
    Ok(if parsed.is_ok() { Status::Done } else { Status::Failed })
}

pub fn run(args: &args::Run) -> Result<Status> {
    let (name, model) = (input::name(&args.model), input::model(&args.model, &args.reading)?);
    let saving = Saving::open(args.save.as_deref(), Some(&args.model))?;
    let interrupt = Interrupt::catch();
    let run = running::execute(model, &args.running, Some(&interrupt))?;
    let saved = saving.save(&run)?;
    let notes = match interrupt.is_requested() {
        true => vec!["Interrupted: these are the steps so far.".to_owned()],
        false => hints::run(&run, &args.running),
    };
    drop(interrupt);
    saving.report(&Report::run(&run).name(&name).notes(notes).notes(saved), args.output)?;
    Ok(Status::Done)
}

pub fn find(args: &args::Find) -> Result<Status> {
    let (name, model) =
        (input::name(&args.model), Arc::new(input::model(&args.model, &args.reading)?));
    let saving = Saving::open(args.save.as_deref(), Some(&args.model))?;
    let emits = args.emits.as_deref().map(|typed| running::channel(&model, typed));
    let query = Query::default()
        .world(args::world(args.closed))
        .max_states(args.max_states)
        .max_memory(args.max_memory.saturating_mul(1 << 20));
    let query = emits.iter().fold(query, Query::emits);

    let (interrupt, mut progress) = (Interrupt::catch(), Progress::new());
    let search = query.find_with(Arc::clone(&model), move |so_far| {
        progress.update(|| {
            format!("{} states, {} steps deep", HumanCount(so_far.states as u64), so_far.depth)
        });
        if interrupt.is_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let search = search.map_err(|error| running::explain(error, &model))?;

    let hint = hints::find(&search.finding, args, &model);
    let print = |report: Report<'_>, saving: &Saving| {
        let report = report.name(&name).searched(search.progress, emits.as_deref()).notes(hint);
        saving.report(&report, args.output)
    };
    let (limit, status) = match &search.finding {
        Finding::Found(run) => {
            let (saved, slice) =
                (saving.save(run)?, Criterion::outcome(run).slice(Dependence::Causal));
            let criterion = choosing::description(run, &Keeping::default());
            print(Report::slice(&slice).criterion(criterion).notes(saved), &saving)?;
            return Ok(Status::Found);
        }
        Finding::None => (None, Status::Done),
        Finding::Inconclusive(limit) => (Some(*limit), Status::Inconclusive),
    };
    let unsaved = args.save.as_ref().map(|_| "There is no run to save.".to_owned());
    print(Report::not_found(limit).notes(unsaved), &Saving(None))?;
    Ok(status)
}

pub fn slice(args: &args::Slice) -> Result<Status> {
    let (name, file) = (input::name(&args.input), args.file.as_deref());
    let sink = Sink::open(file, Some(&args.input))?;
    let is_run = |file: &&Path| file.extension().is_some_and(|end| end.eq_ignore_ascii_case("run"));
    if let (Some(file), None) = (file.filter(is_run), args.format) {
        return Err(Failure::about(&input::name(file), "`slice` writes a report, not a run")
            .help("`pislice run` saves a run, and `pislice shrink` saves its kept steps"));
    }
    let run = running::obtain(&args.input, &args.reading, &args.running)?;
    let criterion = choosing::criterion(&run, &args.keeping)?;
    let slice = during("slicing", || criterion.slice(args.deps.into()));
    let report = Report::slice(&slice)
        .name(&name)
        .criterion(choosing::description(&run, &args.keeping))
        .notes(hints::run(&run, &args.running))
        .notes(hints::slice(&slice));
    let figure = Figure::new(&criterion, args.deps.into())
        .name(&name)
        .criterion(choosing::description(&run, &args.keeping));
    match args.format.or(file.and_then(SliceFormat::of_file)).unwrap_or(SliceFormat::Text) {
        SliceFormat::Text => sink.report(&report, Format::Text)?,
        SliceFormat::Json => sink.report(&report, Format::Json)?,
        SliceFormat::Model => sink.text(&pi_report::sliced_model(&slice))?,
        SliceFormat::Html => sink.text(&during("drawing", || figure.html())?)?,
        SliceFormat::Dot => sink.text(&during("drawing", || figure.dot())?)?,
        SliceFormat::Latex => sink.text(&figure.latex()?)?,
    }
    Ok(Status::Done)
}

pub fn impact(args: &args::Impact) -> Result<Status> {
    let (file, places) = args.file_and_places()?;
    let (name, run) = (input::name(file), running::obtain(file, &args.reading, &args.running)?);
    let erased = choosing::parts(run.model(), &places)?;
    let impact = during("slicing", || run.impact(erased, args.deps.into()))?;
    let report = Report::impact(&impact).name(&name).notes(hints::impact(args.deps));
    Sink::Stdout.report(&report, args.output.format)?;
    Ok(Status::Done)
}

pub fn shrink(args: &args::Shrink) -> Result<Status> {
    let saving = Saving::open(Some(&args.save), None)?;
    let (name, before) = (input::name(&args.run), input::run(&args.run)?);
    let criterion = choosing::criterion(&before, &args.keeping)?;
    let after = during("shrinking", || criterion.shrink())?;
    let notes = hints::shrink(&before, &after).into_iter().chain(saving.save(&after)?);
    saving.report(&Report::shrink(&before, &after).name(&name).notes(notes), args.output)?;
    Ok(Status::Done)
}

pub fn reorder(args: &args::Reorder) -> Result<Status> {
    let saving = Saving::open(Some(&args.save), None)?;
    let (name, before) = (input::name(&args.run), input::run(&args.run)?);
    let after = during("reordering", || before.reorder(args.seed))?;
    drop(before);
    let name = format!("{name}, reordered");
    saving.report(&Report::run(&after).name(&name).notes(saving.save(&after)?), args.output)?;
    Ok(Status::Done)
}

pub fn equiv(args: &args::Equiv) -> Result<Status> {
    if args.first == Path::new("-") && args.second == Path::new("-") {
        return Err(Failure::new("only one of the runs can come from standard input"));
    }
    let (first, second) = (input::run(&args.first)?, input::run(&args.second)?);
    let answer = during("comparing", || first.equivalence(&second));
    Sink::Stdout.report(&Report::equivalence(&first, &second, &answer), args.output.format)?;
    Ok(match answer {
        Verdict::Equivalent(_) => Status::Done,
        Verdict::Different(_) => Status::Found,
        _ => Status::Inconclusive,
    })
}

pub fn completions(shell: clap_complete::Shell) -> Result<Status> {
    // The generator panics if its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "pislice", &mut script);
    Sink::Stdout.write(|out| out.write_all(&script))?;
    Ok(Status::Done)
}
