//! Replaces a file's content, and nothing else about it.
//!
//! The content goes first to a *draft*, a hidden file beside the old one. Once that is whole and on
//! the disk, it is renamed into place, or copied if renaming would change more than the content.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::identity::directory_of;
use crate::failure::cause;
use crate::signals::Interrupt;

/// Fails if [`replace`] could not even start.
pub fn check(path: &Path) -> io::Result<()> {
    let _interrupt = Interrupt::catch();
    if fs::metadata(path).is_ok_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    draft(path).map(drop)
}

pub fn replace(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // A signal would leave the draft behind, so the write is seen through.
    let _interrupt = Interrupt::catch();
    let (mut draft, old) = (draft(path)?, fs::metadata(path).ok());
    let can_rename = old.as_ref().map_or(Ok(true), |old| imitate(&draft, path, old))?;
    content(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    if can_rename {
        match draft.persist(path) {
            Ok(_) => return Ok(()),
            // A file that is mounted on its own can be written to, but not renamed over.
            Err(failed) if old.is_some() => draft = failed.file,
            Err(failed) => return Err(failed.error),
        }
    }
    copy(draft, path)
}

/// It is removed when dropped, unless it is persisted.
fn draft(path: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".pislice-").make_in(directory_of(path), create)
}

/// Gives the draft the old file's owner, permissions and extended attributes, which hold its access
/// control list. If it cannot, or the old file has other names, it makes the draft private instead
/// and returns false.
#[cfg(unix)]
fn imitate(draft: &NamedTempFile, path: &Path, old: &Metadata) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let attributes = |path: &Path| -> io::Result<std::collections::BTreeMap<_, _>> {
        let names = match xattr::list(path) {
            Err(error) if error.kind() == io::ErrorKind::Unsupported => None,
            names => Some(names?),
        };
        names.into_iter().flatten().map(|it| Ok((it.clone(), xattr::get(path, it)?))).collect()
    };
    let copy_all = || -> io::Result<bool> {
        fchown(draft, Some(old.uid()), Some(old.gid()))?;
        let wanted = attributes(path)?;
        for (name, value) in &wanted {
            // The comparison below notices one that was refused.
            let _ = xattr::set(draft.path(), name, value.as_deref().unwrap_or_default());
        }
        draft.as_file().set_permissions(old.permissions())?;
        Ok(attributes(draft.path())? == wanted)
    };
    if old.nlink() == 1 && copy_all().unwrap_or(false) {
        return Ok(true);
    }
    draft.as_file().set_permissions(fs::Permissions::from_mode(0o600)).map(|()| false)
}

#[cfg(not(unix))]
fn imitate(draft: &NamedTempFile, _: &Path, old: &Metadata) -> io::Result<bool> {
    draft.as_file().set_permissions(old.permissions()).map(|()| true)
}

/// If this fails half way, the draft is all that is whole, so it is kept.
fn copy(mut draft: NamedTempFile, path: &Path) -> io::Result<()> {
    let mut file = OpenOptions::new().write(true).open(path)?;
    draft.rewind()?;
    let copied = io::copy(draft.as_file_mut(), &mut file)
        .and_then(|length| file.set_len(length))
        .and_then(|()| file.sync_all());
    copied.or_else(|error| {
        let (_, kept) = draft.keep()?;
        Err(io::Error::other(format!(
            "{}. The new content is in {}",
            cause(&error),
            kept.display()
        )))
    })
}
