//! Reading and writing files. Errors name the file, and an output appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use nnfc_ir::drawing::Drawing;
use nnfc_ir::format::{self, Format, Loaded, ReadOptions, Table, WriteOptions};
use nnfc_ir::{Circuit, Dag, Error, Limits, Result};
use nnfc_passes::{Context, Size};

use super::draft::{self, folder_of};
use super::{Output, console, interrupt};

/// A terminal is shown no formula with more edges than this.
const TERMINAL_EDGES: usize = 2000;

/// Whether `path` stands for standard input or output.
pub(super) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the file at `path`.
pub(super) fn name(path: &Path) -> String {
    match is_standard(path) {
        true => "<stdin>".to_owned(),
        false => path.display().to_string(),
    }
}

fn failure(verb: &str, path: &Path, error: &io::Error) -> Error {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    io::Error::new(
        error.kind(),
        format!("cannot {verb} {}: {cause}", path.display()),
    )
    .into()
}

/// The name that messages give a file, and its bytes.
pub(super) fn read(path: &Path, limits: &Limits) -> Result<(String, Vec<u8>)> {
    const CHUNK: u64 = 1 << 22;
    let failed = |error| failure("read", path, &error);
    let mut bytes = Vec::new();
    interrupt::waiting(|| {
        let mut source: Box<dyn Read> = if is_standard(path) {
            Box::new(io::stdin())
        } else {
            let file = File::open(path).map_err(failed)?;
            let length = file.metadata().map_or(0, |about| about.len());
            let room = bytes.try_reserve_exact(length.try_into().unwrap_or(usize::MAX));
            room.map_err(|error| failed(error.into()))?;
            Box::new(file)
        };
        while (&mut source)
            .take(CHUNK)
            .read_to_end(&mut bytes)
            .map_err(failed)? as u64
            == CHUNK
        {
            limits.check()?;
        }
        Ok((name(path), bytes))
    })
}

/// Reads a circuit within the limits of `context`, and passes its warnings on.
pub(super) fn load(
    dag: &mut Dag,
    path: &Path,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<Loaded> {
    let (name, bytes) = read(path, &context.limits)?;
    let mut options = options.clone();
    options.limits = context.limits.clone();
    let loaded = format::read(dag, &name, &bytes, &options)?;
    loaded
        .warnings
        .iter()
        .for_each(|warning| context.warn(warning));
    Ok(loaded)
}

/// Reads a CSV file within the limits of `context`, and passes its warnings on.
pub(super) fn with_table<T>(
    path: &Path,
    context: &mut Context,
    using: impl FnOnce(&Table) -> Result<T>,
) -> Result<T> {
    let (name, bytes) = read(path, &context.limits)?;
    let table = Table::read(&name, &bytes, &context.limits)?;
    for warning in table.warnings() {
        context.warn(warning);
    }
    using(&table)
}

pub(super) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| failure("create the folder", path, &error))
}

/// Refuses, before any work, a path that plainly cannot be written.
fn check_writable(path: &Path) -> Result<()> {
    let cause = match () {
        () if path.is_dir() => "it is a folder",
        () if !folder_of(path).is_dir() => "its folder does not exist",
        () => return draft::rehearse(path).map_err(|error| failure("write", path, &error)),
    };
    Err(Error::usage(format!(
        "cannot write {}: {cause}",
        path.display()
    )))
}

/// Makes `path` hold what `fill` writes. If anything fails, it holds what it held before.
pub(super) fn write<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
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
pub(super) fn check_drawing(path: &Path) -> Result<()> {
    check_writable(path)?;
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("png" | "pdf" | "jpg") => {
            let path = path.display();
            Err(Error::usage(format!(
                "cannot write {path}: drawings are .dot or .svg"
            )))
        }
        _ => Ok(()),
    }
}

/// Writes a drawing: as SVG if the name says so, else as Graphviz text.
pub(super) fn draw(path: &Path, drawing: &Drawing) -> Result<()> {
    check_drawing(path)?;
    let format = format_of(path).filter(|&format| format == Format::Svg);
    write(path, |out| {
        drawing.write(format.unwrap_or(Format::Dot), out)
    })
}

/// Where a circuit goes, and in which format.
pub(super) struct Target {
    /// None for standard output.
    pub path: Option<PathBuf>,
    pub format: Format,
    /// Whether the user has given a path or a format.
    pub chosen: bool,
}

impl Target {
    /// Fails now if writing plainly would.
    pub fn new(path: Option<&Path>, emit: Option<Format>) -> Result<Self> {
        let chosen = path.is_some() || emit.is_some();
        let Some(path) = path.filter(|path| !is_standard(path)) else {
            return Ok(Self {
                path: None,
                format: emit.unwrap_or(Format::Prop),
                chosen,
            });
        };
        check_writable(path)?;
        let refuse = |cause| {
            Err(Error::usage(format!(
                "cannot write {}: {cause}",
                path.display()
            )))
        };
        if path
            .extension()
            .is_some_and(|extension| extension == "gz" || extension == "xz")
        {
            return refuse("to compress, pipe the output of --emit FORMAT through gzip or xz");
        }
        let format = match emit.or_else(|| format_of(path)) {
            Some(format) => format,
            None => check_drawing(path).map(|()| Format::Prop)?,
        };
        match format.is_writable() {
            true => Ok(Self {
                path: Some(path.to_owned()),
                format,
                chosen,
            }),
            false => refuse(&format!("nnfc only reads the {format} format")),
        }
    }

    pub fn write(
        &self,
        dag: &Dag,
        circuit: &Circuit,
        title: &str,
        limits: &Limits,
        out: &mut Output,
    ) -> Result<()> {
        let mut options = WriteOptions::default();
        options.title = title.to_owned();
        options.limits = limits.clone();
        let fill = |out: &mut dyn Write| format::write(dag, circuit, self.format, out, &options);
        let warnings = match &self.path {
            Some(path) => write(path, fill)?,
            None if out.is_terminal() && self.summarise(dag, circuit, out)? => Vec::new(),
            None => fill(out)?,
        };
        warnings
            .iter()
            .for_each(|warning| console::say(format_args!("warning: {warning}")));
        Ok(())
    }

    /// Prints a summary in the place of what is not fit for a terminal, and says whether it did.
    fn summarise(&self, dag: &Dag, circuit: &Circuit, out: &mut Output) -> Result<bool> {
        let Size { nodes, edges, .. } = Size::of(dag, circuit.root);
        let huge = edges > TERMINAL_EDGES && self.format == Format::Prop;
        if !huge && self.format != Format::Nnfc {
            return Ok(false);
        }
        let (visible, properties) = (circuit.vars.visible().count(), circuit.properties);
        out.line(format_args!(
            "# {nodes} nodes, {edges} edges, {visible} variables; {properties}"
        ))?;
        out.line("# Not shown at a terminal: use -o FILE, or a pipe.")?;
        Ok(true)
    }
}
