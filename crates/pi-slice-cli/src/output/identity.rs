//! What a path leads to, through links and file descriptors.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// Where the symbolic links from a path end.
pub enum End {
    /// A name in a directory. It need not exist yet.
    Entry(PathBuf),
    /// A file that the process was given open, such as `/dev/fd/3`.
    Descriptor,
}

pub fn follow_links(path: &Path) -> io::Result<End> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let directory = fs::canonicalize(directory_of(&path))?;
        if directory == Path::new("/dev/fd")
            || directory.starts_with("/proc") && directory.ends_with("fd")
        {
            return Ok(End::Descriptor);
        }
        match fs::read_link(&path) {
            Ok(target) => path = directory.join(target),
            Err(_) => return Ok(End::Entry(path)),
        }
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|&parent| parent != "").unwrap_or(Path::new("."))
}

/// Equal for all the names of one file.
#[cfg(unix)]
#[derive(PartialEq, Eq)]
pub struct FileId {
    device: u64,
    inode: u64,
}

#[cfg(unix)]
impl FileId {
    pub fn of_path(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(Self::new)
    }

    pub fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Self> {
        fs::File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok().map(Self::new)
    }

    fn new(file: fs::Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self { device: file.dev(), inode: file.ino() }
    }
}

/// Elsewhere the standard library can tell files apart only by their paths.
#[cfg(not(unix))]
#[derive(PartialEq, Eq)]
pub struct FileId(PathBuf);

#[cfg(not(unix))]
impl FileId {
    pub fn of_path(path: &Path) -> Option<Self> {
        fs::canonicalize(path).ok().map(Self)
    }

    pub fn of_stream<S>(_: S) -> Option<Self> {
        None
    }
}
