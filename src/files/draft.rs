//! Replacing a file in one step: the new content is written beside it, and renamed into its place.
//!
//! A named `tempfile` would be left behind by a kill. `atomic-write-file` avoids that too, but
//! waits for the disk on every file, which a new one does not need.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use nnfc_ir::Result;

/// The folder that `path` lies in.
pub(super) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// The file that takes what is written to `path`, behind any links. None for a device or a pipe,
/// which cannot be replaced, and for a file that the shell has opened, which must not be.
pub(super) fn destination(path: &Path) -> io::Result<Option<PathBuf>> {
    const STREAMS: [&str; 4] = ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc/self/fd"];
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if STREAMS.iter().any(|stream| path.starts_with(stream)) {
            return Ok(None);
        } else if let Ok(target) = fs::read_link(&path) {
            path = folder_of(&path).join(target);
            continue;
        }
        return match fs::metadata(&path) {
            Ok(old) if !old.is_file() => Ok(None),
            Ok(old) if old.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
            _ => Ok(Some(path)),
        };
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// Fails if [`replace`] could not even begin.
pub(super) fn check(path: &Path) -> io::Result<()> {
    match destination(path)? {
        Some(real) => tempfile::tempfile_in(folder_of(&real)).map(drop),
        None => Ok(()),
    }
}

/// Makes `path` hold what `fill` writes. If anything fails, it holds what it held before.
pub(super) fn replace<T>(path: &Path, fill: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    let Some(real) = destination(path)? else {
        return fill(&File::options().append(true).open(path)?);
    };
    let old = fs::metadata(&real).ok();
    let complete = |file: &File| -> Result<T> {
        let result = fill(file)?;
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
            // The old content goes only once the new is safely on disk.
            file.sync_data()?;
        }
        Ok(result)
    };
    let (folder, mut names) = (folder_of(&real), tempfile::Builder::new());
    names.prefix(".nnfc-");
    let (result, draft) = match nameless(folder) {
        Some((file, link)) => {
            let result = complete(&file)?;
            (result, names.make_in(folder, link)?.into_temp_path())
        }
        None => {
            let draft = names.make_in(folder, |path| File::create_new(path))?;
            (complete(draft.as_file())?, draft.into_temp_path())
        }
    };
    draft.persist(&real).map_err(|error| error.error)?;
    Ok(result)
}

/// A new file in `folder` that a kill cannot leave behind, and the way to give it a name.
#[cfg(target_os = "linux")]
fn nameless(folder: &Path) -> Option<(File, impl Fn(&Path) -> io::Result<()>)> {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use std::os::fd::AsRawFd;

    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = File::from(open(folder, flags, Mode::from(0o666)).ok()?);
    let handle = format!("/proc/self/fd/{}", file.as_raw_fd());
    fs::metadata(&handle).ok()?;
    let link = move |path: &Path| Ok(linkat(CWD, &handle, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
    Some((file, link))
}

#[cfg(not(target_os = "linux"))]
fn nameless(_: &Path) -> Option<(File, fn(&Path) -> io::Result<()>)> {
    None
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn links_are_followed_and_a_protected_file_is_refused_at_once() {
        let folder = tempfile::tempdir().unwrap();
        let [link, target, stream, circle] =
            ["link", "target", "stream", "circle"].map(|name| folder.path().join(name));
        symlink("target", &link).unwrap();
        symlink("/dev/stdout", &stream).unwrap();
        symlink("circle", &circle).unwrap();
        check(&link).unwrap();
        replace(&link, |mut file| Ok(file.write_all(b"new")?)).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&target).unwrap(), b"new");
        assert_eq!(destination(&stream).unwrap(), None);
        assert!(check(&circle).is_err());
        fs::set_permissions(&target, fs::Permissions::from_mode(0o444)).unwrap();
        assert!(check(&link).is_err());
    }
}
