//! Writing to standard output, and to files without ever damaging one.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use pi_report::{Report, Style};
use tempfile::NamedTempFile;

use crate::args::Format;
use crate::failure::{Failure, Result, cause};
use crate::{input, terminal};

pub enum Sink {
    Stdout,
    File {
        name: String,
        /// With links followed, so that a link stays one.
        path: PathBuf,
    },
}

impl Sink {
    /// Checks that the file can be written, so that long work does not end in that failure.
    /// It must not be `source`.
    pub fn open(path: Option<&Path>, source: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != "-") else { return Ok(Self::Stdout) };
        let name = input::name(path);
        let refuse = |why: &str| Err(Failure::new(format!("cannot write {name}: {why}")));
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return refuse("it is a directory");
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if source.is_some_and(|source| fs::canonicalize(source).is_ok_and(|source| source == path))
        {
            return refuse("it is the input, which would be lost");
        }
        if fs::metadata(&path).is_ok_and(|file| file.permissions().readonly()) {
            return refuse("it is read-only");
        }
        if !is_device(&path)
            && let Err(error) = draft(&path)
        {
            return refuse(&cause(&error));
        }
        Ok(Self::File { name, path })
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
                let mut out = anstream::AutoStream::always_ansi(io::stdout().lock());
                ("to standard output", content(&mut out).and_then(|()| out.flush()))
            }
            Self::File { name, path } if is_device(path) => (
                &**name,
                OpenOptions::new().write(true).open(path).and_then(|mut out| content(&mut out)),
            ),
            Self::File { name, path } => {
                (&**name, terminal::during("writing", || replace(path, content)))
            }
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::new(format!("cannot write {name}: {}", cause(&error))))
            }
            _ => Ok(()),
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

/// A pipe, or `/dev/null`, is written to and not replaced.
fn is_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| !file.is_file())
}

/// A file beside `path` that is removed unless it is persisted.
fn draft(path: &Path) -> io::Result<NamedTempFile> {
    let directory = path.parent().filter(|&parent| parent != "").unwrap_or(Path::new("."));
    tempfile::Builder::new().prefix(".pislice-").make_in(directory, |path| File::create_new(path))
}

/// The old file stays until the new one is whole and on the disk.
fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // Ctrl-C would leave the draft behind, so the write is seen through.
    let _interrupt = terminal::Interrupt::catch();
    let mut draft = draft(path)?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    content(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}
