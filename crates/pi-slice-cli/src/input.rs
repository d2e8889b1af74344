//! Reading a model or a run, from a file or standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use pi_import::{Import, Notation, Reader};
use pi_machine::Run;
use pi_machine::model::{IdleError, Model, NodeId};
use pi_report::{printable, render_diagnostics};

use crate::args::{self, Importing, Reading};
use crate::failure::{Failure, Result, cause};
use crate::{memory, questions, terminal};

pub enum Content {
    Model(Box<Model>),
    Run(Box<Run>),
}

/// What messages call the file.
pub fn name(path: &Path) -> String {
    if path == "-" { "<stdin>".to_owned() } else { printable(&path.to_string_lossy()) }
}

/// A run file can have any size. Of anything else, one byte past the limit is enough to refuse it.
fn bytes(mut from: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    from.by_ref().take(64).read_to_end(&mut bytes)?;
    if bytes.len() == 64 {
        let limit = if Run::is_file(&bytes) { u64::MAX } else { Model::MAX_FILE_BYTES as u64 };
        from.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let name = name(path);
    if path != "-" && path.is_dir() {
        return Err(Failure::about(&name, "this is a directory, not a file"));
    }
    let bytes =
        if path == "-" { bytes(io::stdin().lock()) } else { File::open(path).and_then(bytes) };
    match bytes {
        Err(error) => Err(Failure::new(format!("cannot read {name}: {}", cause(&error)))),
        Ok(bytes) if bytes.is_empty() => Err(Failure::about(&name, "the file is empty")),
        Ok(bytes) => Ok(bytes),
    }
}

fn load(name: &str, bytes: &[u8]) -> Result<Run> {
    terminal::during("checking the run", || Run::load(bytes))
        .map_err(|error| Failure::about(name, error))
}

/// Every model and run comes in through here.
fn content(name: &str, bytes: &[u8], reading: &Reading) -> Result<Content> {
    if Run::is_file(bytes) {
        if reading.importing.from.is_some() || reading.importing.main.is_some() {
            return Err(Failure::about(name, "--from and --main cannot change a saved run"));
        }
        if !reading.importing.set.is_empty() {
            return Err(Failure::about(name, "--set cannot change a saved run"));
        }
        let run = load(name, bytes)?;
        return Ok(Content::Run(Box::new(marked(run, &reading.idle)?)));
    }
    let import = parse(name, bytes, &reading.importing, &[])?;
    announce(name, &import);
    Ok(Content::Model(Box::new(with_marks(import.model, reading)?)))
}

fn with_marks(model: Model, reading: &Reading) -> Result<Model> {
    let idle = idle(&model, &reading.idle)?;
    model.with_idle(&idle).map_err(not_idle)
}

/// A saved run with the marks of `--idle` added.
pub fn marked(run: Run, places: &[String]) -> Result<Run> {
    let idle = idle(run.model(), places)?;
    Ok(run.with_idle(&idle)?)
}

/// The prefixes that `--idle` stands for.
fn idle(model: &Model, places: &[String]) -> Result<Vec<NodeId>> {
    let prefixes = places.iter().map(|place| model.prefixes_at(place).map_err(not_idle));
    Ok(prefixes.collect::<Result<Vec<_>>>()?.concat())
}

fn not_idle(error: IdleError) -> Failure {
    error.help.into_iter().fold(Failure::about("--idle", error.message), Failure::help)
}

fn reader(name: &str, importing: &Importing) -> Reader {
    let reader = Reader::default().extension(name.rsplit_once('.').unwrap_or_default().1);
    let reader = importing.main.iter().fold(reader, Reader::main);
    let reader = importing.set.iter().fold(reader, |reader, (name, value)| reader.set(name, value));
    match importing.from {
        None => reader,
        Some(args::Notation::Pi) => reader.from(Notation::Pi),
        Some(args::Notation::Ccs) => reader.from(Notation::Ccs),
        Some(args::Notation::Mwb) => reader.from(Notation::Mwb),
        Some(args::Notation::Pseuco) => reader.from(Notation::Pseuco),
    }
}

/// Says what the translation had to guess.
fn announce(name: &str, import: &Import) {
    let style = terminal::stderr_style();
    terminal::eprint(&render_diagnostics(&import.warnings, &import.original, name, style));
    if let Some(main) = &import.chosen_main {
        terminal::eprint(&format!("note: the main process is `{main}`; --main chooses another\n"));
    }
}

fn parse(name: &str, bytes: &[u8], importing: &Importing, arguments: &[String]) -> Result<Import> {
    let is_own = importing.from.is_none() && importing.main.is_none() && name.ends_with(".pi");
    memory::room_to_read(name, bytes, !is_own)?;
    let reader = reader(name, importing).arguments(arguments.to_vec());
    match terminal::during("reading the model", || reader.read(bytes)) {
        Ok(import) => Ok(import),
        Err(errors) if Run::is_file(errors.text().as_bytes()) => {
            Err(Failure::about(name, "this run file was saved again in another encoding")
                .help("convert it back to UTF-8; to make one, use `-o` and not a redirection"))
        }
        Err(errors) => Err(Failure::Source(name.to_owned(), errors)),
    }
}

pub fn warn(name: &str, model: &Model) {
    terminal::eprint(&render_diagnostics(
        model.warnings(),
        model.text(),
        name,
        terminal::stderr_style(),
    ));
}

/// A model or a run, told apart by what the file holds. A model's warnings are not shown.
pub fn either(path: &Path, reading: &Reading) -> Result<Content> {
    content(&name(path), &read(path)?, reading)
}

/// Likewise, with the commands that answer what a script or a project asks.
pub fn with_questions(path: &Path, reading: &Reading) -> Result<(Content, String)> {
    let (name, bytes) = (name(path), read(path)?);
    if Run::is_file(&bytes) {
        return Ok((content(&name, &bytes, reading)?, String::new()));
    }
    let import = parse(&name, &bytes, &reading.importing, &[])?;
    announce(&name, &import);
    let questions = questions::commands(path, reading.importing.from, &import);
    Ok((Content::Model(Box::new(with_marks(import.model, reading)?)), questions))
}

fn read_model(path: &Path) -> Result<Vec<u8>> {
    let (name, bytes) = (name(path), read(path)?);
    if Run::is_file(&bytes) {
        return Err(Failure::about(&name, "this is a run file, and a model is needed")
            .help(format!("to look at the run, use `pislice slice {name}`"))
            .help("to compare two runs, use `pislice equiv`"));
    }
    Ok(bytes)
}

pub fn model(path: &Path, reading: &Reading) -> Result<Model> {
    let name = name(path);
    let import = parse(&name, &read_model(path)?, &reading.importing, &[])?;
    announce(&name, &import);
    let model = with_marks(import.model, reading)?;
    warn(&name, &model);
    Ok(model)
}

/// A model and its specification, which is the process `spec` of another file or of the same one.
/// Their parameters are matched by position. Each takes the constants of `--set` that it has.
pub fn pair(
    path: &Path,
    spec_path: Option<&Path>,
    reading: &Reading,
    spec: Option<&str>,
) -> Result<(Model, Model)> {
    let other_file = spec_path.filter(|&other| other != path);
    let (first_name, second_name) = (name(path), name(other_file.unwrap_or(path)));
    let (bytes, other_bytes) = (read_model(path)?, other_file.map(read_model).transpose()?);
    let other_bytes = other_bytes.as_ref().unwrap_or(&bytes);
    let mut first = reading.importing.clone();
    let mut second = Importing { main: spec.map(str::to_owned), ..first.clone() };
    if other_file.is_some() && !first.set.is_empty() {
        // A constant that neither has stays with the first, to be refused there.
        let constants = |name, bytes, importing: &Importing| -> Result<Vec<String>> {
            let unset = Importing { set: Vec::new(), ..importing.clone() };
            let model = parse(name, bytes, &unset, &[])?.model;
            Ok(model.constants().map(|(constant, _)| constant.to_owned()).collect())
        };
        let own = constants(&first_name, &bytes, &first)?;
        let other = constants(&second_name, other_bytes, &second)?;
        first.set.retain(|(constant, _)| own.contains(constant) || !other.contains(constant));
        second.set.retain(|(constant, _)| other.contains(constant));
    }
    let first = parse(&first_name, &bytes, &first, &[])?;
    let second = parse(&second_name, other_bytes, &second, &first.parameters).map_err(of_spec)?;
    announce(&first_name, &first);
    warn(&first_name, &first.model);
    if other_file.is_some() || second.warnings != first.warnings {
        announce(&second_name, &second);
    }
    if other_file.is_some() {
        warn(&second_name, &second.model);
    }
    Ok((with_marks(first.model, reading)?, second.model))
}

/// The reader asks for `--main` where the process of a specification is chosen with `--spec`.
fn of_spec(failure: Failure) -> Failure {
    let Failure::Source(name, errors) = &failure else { return failure };
    let [error] = errors.errors() else { return failure };
    let Some(help) = error.help.as_ref().filter(|help| help.contains("`--main")) else {
        return failure;
    };
    let respelled = |text: &str| text.replace("`--main", "`--spec");
    Failure::about(name, respelled(&error.message)).help(respelled(help))
}

pub fn run(path: &Path) -> Result<Run> {
    let (name, bytes) = (name(path), read(path)?);
    match content(&name, &bytes, &Reading::default()) {
        Ok(Content::Run(run)) => Ok(*run),
        Ok(Content::Model(_)) => {
            Err(Failure::about(&name, "this is a model, and a run file is needed")
                .help(format!("make one with `pislice run {name} -o FILE`"))
                .help("to compare two models, use `pislice compare`"))
        }
        Err(Failure::Source(..)) => Err(Failure::about(&name, pi_machine::FileError::NotARun)),
        Err(failure) => Err(failure),
    }
}
