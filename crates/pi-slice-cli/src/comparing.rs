//! `pislice compare`: from its flags to a comparison, and from the answer to reports and files.

use std::path::Path;
use std::sync::Arc;

use pi_machine::model::{Model, Role};
use pi_machine::{Likeness, Query};
use pi_report::{Compared, Report, printable};

use crate::args::{Compare, SliceFormat};
use crate::failure::{Failure, Result};
use crate::finding::{self, Outputs};
use crate::{Status, drawing, hints, input, memory, terminal};

/// How many definitions an error lists.
const LISTED: usize = 30;

pub fn compare(args: &Compare) -> Result<Status> {
    let (model, spec) = read(args)?;
    let (model, spec) = (Arc::new(model), Arc::new(spec));
    let sources = Vec::from_iter([&*args.model].into_iter().chain(args.spec_model.as_deref()));
    let outputs = Outputs::open(args.file.as_deref(), args.format, &sources)?;
    let names = names(args);
    let query = finding::limited(Query::default(), &args.limits);
    let report = finding::watch("actions");
    let comparison =
        query.compare_with(Arc::clone(&model), Arc::clone(&spec), args.by.into(), report);
    let comparison = comparison.map_err(|it| Failure::about(&names[it.side.index()], it.error))?;

    let compared = Compared::new(&comparison, [(&names[0], &model), (&names[1], &spec)]);
    let report = Report::comparison(compared);
    let (side, run) = match &comparison.likeness {
        Likeness::Different(difference) => (difference.side, &difference.run),
        Likeness::Failed(side, run) => (*side, &**run),
        Likeness::Same => return outputs.not_found(report).map(|()| Status::Done),
        Likeness::Inconclusive(limit) => {
            let report = report.notes(hints::raising(*limit));
            return outputs.not_found(report).map(|()| Status::Inconclusive);
        }
        _ => return outputs.not_found(report).map(|()| Status::Inconclusive),
    };
    // The page shows both sides. Any other figure is of the side that is shown first.
    outputs.found(run, report, |format| match &comparison.likeness {
        Likeness::Different(_) if format == SliceFormat::Html => {
            memory::room_to_draw(run)?;
            Ok(terminal::during("drawing", || compared.html())?)
        }
        _ => drawing::outcome(format, run, &names[side.index()], None),
    })?;
    Ok(Status::Found)
}

fn read(args: &Compare) -> Result<(Model, Model)> {
    if args.spec_model.is_some() || args.spec.is_some() {
        return input::pair(
            &args.model,
            args.spec_model.as_deref(),
            &args.reading,
            args.spec.as_deref(),
        );
    }
    let failure = Failure::new("there is nothing to compare the model with");
    let model = match input::model(&args.model, &args.reading) {
        // A file of definitions alone has them to list, too.
        Err(Failure::Source(name, errors)) => {
            let with_main = Model::parse(&format!("{}\n0", errors.text()));
            with_main.map_err(|_| Failure::Source(name, errors))?
        }
        read => read?,
    };
    let written = model.definitions().filter(|it| matches!(it.role(), Role::Written));
    let names = Vec::from_iter(written.map(|it| it.name()));
    let more = if names.len() > LISTED { ", …" } else { "" };
    Err(match names[..names.len().min(LISTED)].join(", ") {
        none if none.is_empty() => failure.help("give a second file, which is the specification"),
        list => failure.help(format!(
            "give a second file, or one of its definitions as --spec NAME: {list}{more}"
        )),
    })
}

/// What reports call the two sides: by as much as tells them apart.
fn names(args: &Compare) -> [String; 2] {
    let other_file = args.spec_model.as_deref().filter(|&path| path != args.model);
    let name = |path: &Path, process: &Option<String>| match process {
        Some(process) if other_file.is_none() => printable(process),
        Some(process) => format!("{} in {}", printable(process), input::name(path)),
        None => input::name(path),
    };
    [
        name(&args.model, &args.reading.importing.main),
        name(other_file.unwrap_or(&args.model), &args.spec),
    ]
}
