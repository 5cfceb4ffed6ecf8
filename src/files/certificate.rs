//! The file of a certificate, whose first line is known only at its end.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use nnfc_ir::Result;

use super::target::is_archive;
use super::{check_writable, draft, failure, format_of, is_standard, naming, refusal};

fn is_compressed(path: &Path) -> bool {
    (path.extension()).is_some_and(|it| it.eq_ignore_ascii_case("gz"))
}

/// Refuses, before any work, a path to which [`write()`] cannot write.
pub(crate) fn check(path: &Path) -> Result<()> {
    check_writable(path)?;
    let real = draft::destination(path).map_err(|error| failure("write", path, &error))?;
    let cause = if is_standard(path) || real.is_none() {
        "a certificate needs a file, since its first line is written last"
    } else if is_archive(path) && !is_compressed(path) {
        "a certificate is compressed only as .gz"
    } else if format_of(path).is_some() {
        "its extension stands for another format; a certificate is .scpog"
    } else {
        return Ok(());
    };
    Err(refusal(path, cause))
}

/// Makes `path` hold the steps that `fill` writes, after a line with the root that it returns.
pub(crate) fn write<T>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<(T, i32)>,
) -> Result<T> {
    // Each root takes the same room: it is padded, and in gzip a stream of its own that is only stored.
    let write_root = |mut file: &File, root: i32| -> io::Result<()> {
        let line = format!("r {root:<10}\n");
        if !is_compressed(path) {
            return file.write_all(line.as_bytes());
        }
        let mut stored = GzEncoder::new(file, Compression::none());
        stored.write_all(line.as_bytes())?;
        stored.try_finish()
    };
    let fill = |mut file: &File| {
        write_root(file, 0)?;
        let mut buffer = BufWriter::new(file);
        let (result, root) = if is_compressed(path) {
            let mut steps = GzEncoder::new(&mut buffer, Compression::fast());
            let filled = fill(&mut steps)?;
            steps.try_finish()?;
            filled
        } else {
            fill(&mut buffer)?
        };
        buffer.flush()?;
        file.rewind()?;
        write_root(file, root)?;
        Ok(result)
    };
    draft::replace(path, fill).map_err(|error| naming(path, error))
}
