//! One function a command, but for those that have a module to themselves.

use std::path::Path;

use clap::CommandFactory;
use pi_machine::Verdict;
use pi_report::{Figure, Report};

use crate::args::{self, Cli, Format, SliceFormat};
use crate::failure::{Failure, Result};
use crate::input::{self, Content};
use crate::output::Sink;
use crate::saving::Saving;
use crate::signals::Interrupt;
use crate::terminal::during;
use crate::{Status, choosing, drawing, hints, memory, running};

pub fn check(args: &args::Check) -> Result<Status> {
    let (name, format) = (input::name(&args.model), args.output.format);
    let content = input::with_questions(&args.model, &args.reading);
    let (parsed, note) = match &content {
        Ok((Content::Model(model), _)) => (Ok(&**model), None),
        Ok((Content::Run(run), _)) => {
            (Ok(run.model()), Some("It is a run file, and its steps replay.".to_owned()))
        }
        Err(Failure::Source(_, errors)) if format == Format::Json => (Err(errors), None),
        Err(_) => return content.map(|_| Status::Done),
    };
    if let (Ok(model), Format::Text) = (parsed, format) {
        input::warn(&name, model);
    }
    Sink::Stdout.report(&Report::check(parsed).name(&name).notes(note), format)?;
    if let (Ok((_, questions)), Format::Text) = (&content, format) {
        Sink::Stdout.text(questions)?;
    }
    Ok(if parsed.is_ok() { Status::Done } else { Status::Failed })
}

pub fn run(args: &args::Run) -> Result<Status> {
    let (name, model) = (input::name(&args.model), input::model(&args.model, &args.reading)?);
    let saving = Saving::open(args.save.as_deref(), Some(&args.model))?;
    let interrupt = Interrupt::catch();
    let mut machine = running::start(model, &args.running)?;
    if let Err(failure) = running::drive(&mut machine, &args.running, Some(&interrupt)) {
        return Err(saving.rescue(machine, failure));
    }
    let run = machine.finish()?;
    let saved = saving.save(&run)?;
    let notes = match interrupt.is_requested() {
        true => vec!["Interrupted: these are the steps so far.".to_owned()],
        false => hints::run(&run, &args.running),
    };
    drop(interrupt);
    memory::room_to_report(&name, &run).map_err(|why| saved.iter().fold(why, Failure::help))?;
    saving.report(&Report::run(&run).name(&name).notes(notes).notes(saved), args.output.format)?;
    Ok(Status::Done)
}

pub fn slice(args: &args::Slice) -> Result<Status> {
    let (name, file) = (input::name(&args.input), args.file.as_deref());
    let sink = Sink::open(file, Some(&args.input))?;
    if let (Some(file), None) = (file.filter(|file| args::names_a_run(file)), args.format) {
        return Err(Failure::about(&input::name(file), "`slice` writes a report, not a run")
            .help("`pislice run` saves a run, and `pislice shrink` saves its kept steps"));
    }
    let run = running::obtain(&args.input, &args.reading, &args.running)?;
    memory::room_to_slice(&name, &run)?;
    let criterion = choosing::criterion(&run, &args.keeping)?;
    let description = choosing::description(&run, &args.keeping);
    let figure = Figure::new(&criterion, args.deps.into()).name(&name).criterion(&description);
    let format = args.format.or(file.and_then(SliceFormat::of_file)).unwrap_or(SliceFormat::Text);
    // A figure takes its own slices, so none is held while it is drawn.
    if let Some(text) = drawing::figure(format, &run, &figure)? {
        return sink.text(&text).map(|()| Status::Done);
    }
    let slice = during("slicing", || criterion.slice(args.deps.into()));
    let report = Report::slice(&slice)
        .name(&name)
        .criterion(description)
        .notes(hints::run(&run, &args.running))
        .notes(hints::criterion(&run, &args.keeping).or_else(|| hints::slice(&slice)));
    match drawing::draw(format, &slice, &figure)? {
        Some(text) => sink.text(&text)?,
        None => sink.report(&report, format.report().unwrap_or_default())?,
    }
    Ok(Status::Done)
}

pub fn impact(args: &args::Impact) -> Result<Status> {
    let (file, places) = args.file_and_places()?;
    let (name, run) = (input::name(file), running::obtain(file, &args.reading, &args.running)?);
    memory::room_to_slice(&name, &run)?;
    let erased = choosing::parts(run.model(), &places)?;
    let impact = during("slicing", || run.impact(erased, args.deps.into()))?;
    let report = Report::impact(&impact).name(&name).notes(hints::impact(args.deps));
    Sink::Stdout.report(&report, args.output.format)?;
    Ok(Status::Done)
}

pub fn shrink(args: &args::Shrink) -> Result<Status> {
    let saving = Saving::open(Some(&args.save), None)?;
    let (name, before) = (input::name(&args.run), input::run(&args.run)?);
    let before = input::marked(before, &args.idle)?;
    memory::room_to_slice(&name, &before)?;
    let criterion = choosing::criterion(&before, &args.keeping)?;
    let shrink = || during("shrinking", || criterion.shrink());
    let (after, note) = if args.shorten {
        // A shrunk run remembers the criterion. But it may not be stuck, as the whole run was.
        let shrunk = args.keeping.is_given().then(shrink).transpose()?;
        let (run, interrupt) = (shrunk.as_ref().unwrap_or(&before), Interrupt::catch());
        let after = during("shortening", || run.shorten(|| interrupt.is_requested()));
        let note = match interrupt.is_requested() {
            true => Some("Interrupted: this is the shortest run so far.".to_owned()),
            false => hints::shorten(&before, &after),
        };
        (after, note)
    } else {
        let after = shrink()?;
        let note = hints::shrink(&before, &after);
        (after, note)
    };
    let note = hints::criterion(&before, &args.keeping).or(note);
    let notes = note.into_iter().chain(saving.save(&after)?);
    saving.report(&Report::shrink(&before, &after).name(&name).notes(notes), args.output.format)?;
    Ok(Status::Done)
}

pub fn reorder(args: &args::Reorder) -> Result<Status> {
    let saving = Saving::open(Some(&args.save), None)?;
    let (name, before) = (input::name(&args.run), input::run(&args.run)?);
    let after = during("reordering", || before.reorder(args.seed))?;
    drop(before);
    let name = format!("{name}, reordered");
    saving
        .report(&Report::run(&after).name(&name).notes(saving.save(&after)?), args.output.format)?;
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

pub fn import(args: &args::Import) -> Result<Status> {
    let sink = Sink::open(args.save.as_deref(), Some(&args.file))?;
    let reading = args::Reading { importing: args.importing.clone(), ..Default::default() };
    sink.text(input::model(&args.file, &reading)?.text())?;
    Ok(Status::Done)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Status> {
    // The generator panics if its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "pislice", &mut script);
    Sink::Stdout.write(|out| out.write_all(&script))?;
    Ok(Status::Done)
}
