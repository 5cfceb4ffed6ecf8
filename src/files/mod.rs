//! Reading and writing files. Errors name the file, and an output appears whole or not at all.

mod draft;
mod inputs;
mod target;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use nnfc_ir::drawing::Drawing;
use nnfc_ir::format::{self, Format, Loaded, ReadOptions};
use nnfc_ir::{Dag, Error, Limits, Result};
use nnfc_passes::Context;

pub(crate) use inputs::{Inputs, identity};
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
        let room = bytes.try_reserve_exact(rest.saturating_sub(bytes.len()));
        room.map_err(|error| failed(error.into()))?;
    }
}

/// Reads a circuit from the content of a file, within the limits of `context`, which gets the
/// warnings. With `imports`, the files that it imports are read, and end up there.
pub(crate) fn load(
    dag: &mut Dag,
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    imports: Option<&mut IndexMap<PathBuf, Vec<u8>>>,
    context: &mut Context,
) -> Result<Loaded> {
    let mut options = options.clone();
    options.limits = context.limits.clone();
    let mut fetch = imports.map(|imports| {
        |path: &Path| {
            let bytes = read(path, &options.limits)?;
            imports.insert(path.to_owned(), bytes.clone());
            Ok(bytes)
        }
    });
    let fetch = fetch.as_mut().map(|fetch| fetch as format::Fetch);
    let loaded = format::read_importing(dag, name, bytes, &options, fetch)?;
    for warning in &loaded.warnings {
        context.warn(warning);
    }
    Ok(loaded)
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
        draft::rehearse(path).map_err(|error| failure("write", path, &error))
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
    draft::replace(path, fill).map_err(|error| match error {
        Error::Io(error) => failure("write", path, &error),
        other => other,
    })
}

fn format_of(path: &Path) -> Option<Format> {
    Format::from_file_name(&path.to_string_lossy())
}

/// Refuses, before any work, a path to which [`draw`] cannot write.
pub(crate) fn check_drawing(path: &Path) -> Result<()> {
    check_writable(path)?;
    target::check_extension(path)
}

/// Writes a drawing: as SVG if the name says so, else as Graphviz text.
pub(crate) fn draw(path: &Path, drawing: &Drawing) -> Result<()> {
    check_drawing(path)?;
    let format = format_of(path).filter(|&format| format == Format::Svg);
    write(path, |out| {
        drawing.write(format.unwrap_or(Format::Dot), out)
    })
}
