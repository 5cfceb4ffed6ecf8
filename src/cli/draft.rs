//! Replacing a file in one step: the new content is written beside it, and renamed into its place.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use nnfc_ir::Result;

/// The folder that `path` lies in.
pub(super) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Makes `path` hold what `fill` writes. If anything fails, it holds what it held before.
pub(super) fn replace<T>(path: &Path, fill: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    let old = fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, and a file that the shell has opened must not be.
    let streams = ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc/self/fd"];
    if old.as_ref().is_some_and(|old| !old.is_file())
        || streams.iter().any(|stream| path.starts_with(stream))
    {
        return fill(&File::options().append(true).open(path)?);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::from(ErrorKind::PermissionDenied).into());
    }
    let complete = |file: &File| -> Result<T> {
        let result = fill(file)?;
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
            // The old content goes only once the new is safely on disk.
            file.sync_data()?;
        }
        Ok(result)
    };
    let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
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
