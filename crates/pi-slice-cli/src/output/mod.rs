//! Writing to standard output, and to files without ever damaging one.

mod identity;
mod replace;

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use pi_report::{Report, Style};

use crate::args::Format;
use crate::failure::{Failure, Result, cause};
use crate::{input, signals, terminal};
use identity::{End, FileId};

static IS_UNREAD: AtomicBool = AtomicBool::new(false);

/// Whether a write to standard output has found that nothing reads it any more.
pub fn has_lost_its_reader() -> bool {
    IS_UNREAD.load(Ordering::Relaxed)
}

pub enum Sink {
    Stdout,
    File { name: String, target: Target },
}

pub enum Target {
    Stderr,
    /// A pipe, a device or an open descriptor. It is added to, and never replaced.
    Stream(PathBuf),
    /// With links followed, so that a link stays one.
    Regular(PathBuf),
}

impl Sink {
    /// Checks that the file can be written, so that long work does not end in that failure.
    /// It must not be `source`, under any name.
    pub fn open(path: Option<&Path>, source: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != "-") else { return Ok(Self::Stdout) };
        let name = input::name(path);
        let refuse = |why: &str| Failure::new(format!("cannot write {name}: {why}"));
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(refuse("it is a directory"));
        }
        let file = FileId::of_path(path);
        let is = |other: Option<FileId>| file.is_some() && file == other;
        let source = source.and_then(|source| match source == "-" {
            true => FileId::of_stream(io::stdin()),
            false => FileId::of_path(source),
        });
        if path.is_file() && is(source) {
            return Err(refuse("it is the input, which would be lost"));
        }
        if is(FileId::of_stream(io::stdout())) {
            return Ok(Self::Stdout);
        }
        let target = match identity::follow_links(path).map_err(|error| refuse(&cause(&error)))? {
            _ if is(FileId::of_stream(io::stderr())) => Target::Stderr,
            End::Entry(end) if end.is_file() || !end.exists() => {
                replace::check(&end).map_err(|error| refuse(&cause(&error)))?;
                Target::Regular(end)
            }
            End::Descriptor if file.is_none() => return Err(refuse("it is not open")),
            _ => Target::Stream(path.to_owned()),
        };
        Ok(Self::File { name, target })
    }

    pub fn style(&self) -> Style {
        match self {
            Self::Stdout => terminal::stdout_style(),
            Self::File { .. } => Style::default(),
        }
    }

    /// A reader that has gone away, as `head` does, is no failure.
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let (name, written) = match self {
            Self::Stdout => {
                // It passes every byte on, and makes an old Windows console take colours.
                let open = || Ok(anstream::AutoStream::always_ansi(io::stdout().lock()));
                ("to standard output", stream(open, content))
            }
            Self::File { name, target } => (&**name, target.write(content)),
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::new(format!("cannot write {name}: {}", cause(&error))))
            }
            Err(_) => {
                IS_UNREAD.fetch_or(matches!(self, Self::Stdout), Ordering::Relaxed);
                Ok(())
            }
            Ok(()) => Ok(()),
        }
    }

    pub fn text(&self, text: &str) -> Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }

    pub fn report(&self, report: &Report<'_>, format: Format) -> Result<()> {
        match format {
            Format::Text => self.text(&terminal::during("reporting", || report.text(self.style()))),
            Format::Json => self.write(|out| report.write_json(out)),
        }
    }
}

impl Target {
    fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::Stderr => stream(|| Ok(io::stderr().lock()), content),
            Self::Stream(path) => stream(|| OpenOptions::new().append(true).open(path), content),
            Self::Regular(path) => terminal::during("writing", || replace::replace(path, content)),
        }
    }
}

/// Opening a pipe and writing to it both wait for its reader.
fn stream<W: Write>(
    open: impl FnOnce() -> io::Result<W>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    signals::terminable(|| {
        let mut out = open()?;
        content(&mut out).and_then(|()| out.flush())
    })
}
