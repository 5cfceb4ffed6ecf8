//! Reading and writing files. Errors name the file, and an output appears whole or not at all.

pub(crate) mod certificate;
pub(crate) mod csv;
mod draft;
mod inputs;
mod target;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use nnfc_ir::drawing::Drawing;
use nnfc_ir::format::{self, Format};
use nnfc_ir::{Error, Limits, Result};

pub(crate) use inputs::{Inputs, check_distinct, identity};
pub use target::Target;

/// Whether `path` stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the file at `path`.
pub(crate) fn name(path: &Path) -> String {
    match is_standard(path) {
        true => "<stdin>".to_owned(),
        false => path.display().to_string(),
    }
}

/// Whether whoever reads the answers has had enough.
pub(crate) fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Io(error) if error.kind() == io::ErrorKind::BrokenPipe)
}

/// `result`, unless it only says that the reader of the answers has left.
pub(crate) fn unless_closed(result: Result<()>) -> Result<()> {
    match result {
        Err(error) if is_closed_pipe(&error) => Ok(()),
        other => other,
    }
}

pub(crate) fn failure(verb: &str, path: &Path, error: &io::Error) -> Error {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    let message = format!("cannot {verb} {}: {cause}", path.display());
    io::Error::new(error.kind(), message).into()
}

pub(crate) fn refusal(path: &Path, cause: &str) -> Error {
    Error::usage(format!("cannot write {}: {cause}", path.display()))
}

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    const CHUNK: u64 = 1 << 22;
    let failed = |error| failure("read", path, &error);
    let (mut source, length): (Box<dyn Read>, u64) = if is_standard(path) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path).map_err(failed)?;
        let length = file.metadata().map_or(0, |about| about.len());
        (Box::new(file), length)
    };
    let mut bytes = Vec::with_capacity(length.min(CHUNK) as usize);
    loop {
        let chunk = (&mut source).take(CHUNK).read_to_end(&mut bytes);
        if (chunk.map_err(failed)? as u64) < CHUNK {
            return Ok(bytes);
        }
        limits.check()?;
        format::check_length(&name(path), &bytes, length.max(bytes.len() as u64))?;
        let rest = usize::try_from(length).unwrap_or(usize::MAX);
        let reserved = bytes.try_reserve_exact(rest.saturating_sub(bytes.len()));
        reserved.map_err(|error| failed(error.into()))?;
    }
}

pub(crate) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| failure("create the folder", path, &error))
}

/// Refuses, before any work, a path that plainly cannot be written.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    if path.is_dir() {
        Err(refusal(path, "it is a folder"))
    } else if !draft::folder_of(path).is_dir() {
        Err(refusal(path, "its folder does not exist"))
    } else {
        draft::check(path).map_err(|error| failure("write", path, &error))
    }
}

/// Makes `path` hold what `fill` writes. If anything fails, it holds what it held before.
pub(crate) fn write<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let fill = |file: &File| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        let result = fill(&mut writer)?;
        writer.flush()?;
        Ok(result)
    };
    draft::replace(path, fill).map_err(|error| naming(path, error))
}

/// `error`, which came while `path` was written.
fn naming(path: &Path, error: Error) -> Error {
    match error {
        Error::Io(error) => failure("write", path, &error),
        other => other,
    }
}

fn format_of(path: &Path) -> Option<Format> {
    Format::from_file_name(&path.to_string_lossy())
}

/// Refuses, before any work, a path to which [`draw`] cannot write.
pub(crate) fn check_drawing(path: Option<&Path>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    check_writable(path)?;
    target::check_extension(path)
}

/// Writes a drawing: as SVG if the name says so, else as Graphviz text.
pub(crate) fn draw(path: &Path, drawing: &Drawing) -> Result<()> {
    check_drawing(Some(path))?;
    let format = format_of(path).filter(|&format| format == Format::Svg);
    write(path, |out| {
        drawing.write(format.unwrap_or(Format::Dot), out)
    })
}
