//! Where a circuit goes.

use std::path::{Path, PathBuf};

use nnfc_ir::Result;
use nnfc_ir::format::{Format, foreign_extension};

use super::{check_writable, format_of, is_standard, refusal};

/// A file or a stream, and the format in which a circuit is written to it.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Target {
    /// None for the stream that the caller hands over.
    pub(crate) path: Option<PathBuf>,
    pub(crate) format: Format,
}

impl Target {
    /// The stream that is handed to the call that writes.
    pub fn stream(format: Format) -> Self {
        Self { path: None, format }
    }

    /// The file at `path`, or the stream for `-`. Without `format` the extension tells it, and
    /// the default is formula text. This fails now if writing plainly would, so that no work is
    /// done in vain.
    pub fn file(path: impl AsRef<Path>, format: Option<Format>) -> Result<Self> {
        let (path, format) = (path.as_ref(), Self::format(path.as_ref(), format));
        if is_standard(path) {
            return Ok(Self::stream(format));
        }
        check_writable(path)?;
        check_extension(path)?;
        if !format.is_writable() {
            return Err(refusal(path, &only_read(format)));
        }
        let path = Some(path.to_owned());
        Ok(Self { path, format })
    }

    /// The format in which [`Target::file`] writes.
    pub(crate) fn format(path: &Path, given: Option<Format>) -> Format {
        given.or_else(|| format_of(path)).unwrap_or(Format::Prop)
    }

    /// A file that holds all that a circuit has, so that a later run can go on from it.
    pub(crate) fn stored(path: &Path) -> Result<Self> {
        if is_standard(path) || format_of(path).is_some_and(|format| format != Format::Nnfc) {
            return Err(refusal(path, "work is kept in a file that ends in .nnfc"));
        }
        Self::file(path, Some(Format::Nnfc))
    }
}

fn only_read(format: Format) -> String {
    format!("nnfc only reads the {format} format")
}

pub(super) fn is_archive(path: &Path) -> bool {
    let known = ["gz", "xz", "bz2", "zst", "lzma", "zip", "7z", "tar", "tgz"];
    let extension = path.extension().unwrap_or_default();
    known.iter().any(|it| extension.eq_ignore_ascii_case(it))
}

/// Refuses a name that promises a format which nnfc does not write.
pub(super) fn check_extension(path: &Path) -> Result<()> {
    let extension = path.extension().unwrap_or_default();
    let extension = extension.to_string_lossy().to_lowercase();
    let read = format_of(path).filter(|format| !format.is_writable());
    let cause = match (&*extension, read, foreign_extension(&extension)) {
        _ if is_archive(path) => {
            "to compress, pipe the output of --emit FORMAT through gzip or xz".to_owned()
        }
        ("png" | "pdf" | "jpg" | "jpeg" | "gif" | "eps" | "ps", ..) => {
            "drawings are .dot or .svg".to_owned()
        }
        (_, Some(format), _) => only_read(format),
        (.., Some(kind)) => format!(
            "its extension stands for {kind}, which nnfc does not write; \
             use .prop, .cnf, .nnf, .d4, .nnfc, .aig, .dot or .svg"
        ),
        _ => return Ok(()),
    };
    Err(refusal(path, &cause))
}
