//! No output replaces an input, or another output.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use nnfc_ir::Result;

use super::{draft, is_standard, refusal};

/// The one name of the file at `path`, however it is spelled. Standard input has that of the file
/// that the shell opened for it. None for a pipe or a device, which writing does not replace.
pub(crate) fn identity(path: &Path) -> Option<PathBuf> {
    let path = match is_standard(path) {
        true => Path::new("/dev/stdin"),
        false => path,
    };
    path.canonicalize().ok().filter(|real| real.is_file())
}

/// Fails if two of the `outputs` are one file, which need not exist yet.
pub(crate) fn check_distinct<'a>(outputs: impl Iterator<Item = &'a Path>) -> Result<()> {
    let place = |path: &Path| {
        let real = draft::destination(path).ok()??;
        let folder = draft::folder_of(&real).canonicalize().ok()?;
        Some(folder.join(real.file_name()?))
    };
    let mut places = HashSet::new();
    for path in outputs {
        if place(path).is_some_and(|place| !places.insert(place)) {
            return Err(refusal(
                path,
                "two outputs have this name; give one another",
            ));
        }
    }
    Ok(())
}

/// The files that a session has touched, and for each whether it was read before it was written.
/// What the session has made itself, it may read and write again.
#[derive(Default)]
pub(crate) struct Inputs(RefCell<HashMap<PathBuf, bool>>);

impl Inputs {
    fn note(&self, path: &Path, is_input: bool) {
        if let Some(real) = identity(path) {
            self.0.borrow_mut().entry(real).or_insert(is_input);
        }
    }

    /// Notes that `path` is read.
    pub fn protect(&self, path: &Path) {
        self.note(path, true);
    }

    /// Fails if `path` is an input.
    pub fn check(&self, path: &Path) -> Result<()> {
        match identity(path).is_some_and(|real| self.0.borrow().get(&real) == Some(&true)) {
            true => Err(refusal(
                path,
                "it is an input; give the output another name",
            )),
            false => Ok(()),
        }
    }

    /// Notes that `path` has been written.
    pub fn wrote(&self, path: &Path) {
        self.note(path, false);
    }
}
