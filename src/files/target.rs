//! Where a circuit goes.

use std::path::{Path, PathBuf};

use nnfc_ir::Result;
use nnfc_ir::format::Format;

use super::{check_drawing, check_writable, format_of, is_standard, refusal};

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
        let path = path.as_ref();
        if is_standard(path) {
            return Ok(Self::stream(format.unwrap_or(Format::Prop)));
        }
        check_writable(path)?;
        if path.extension().is_some_and(|it| it == "gz" || it == "xz") {
            let advice = "to compress, pipe the output of --emit FORMAT through gzip or xz";
            return Err(refusal(path, advice));
        }
        let format = match format.or_else(|| format_of(path)) {
            Some(format) => format,
            None => check_drawing(path).map(|()| Format::Prop)?,
        };
        if !format.is_writable() {
            return Err(refusal(
                path,
                &format!("nnfc only reads the {format} format"),
            ));
        }
        let path = Some(path.to_owned());
        Ok(Self { path, format })
    }

    /// A file that holds all that a circuit has, so that a later run can go on from it.
    pub(crate) fn stored(path: &Path) -> Result<Self> {
        if is_standard(path) || format_of(path).is_some_and(|format| format != Format::Nnfc) {
            return Err(refusal(path, "work is kept in a file that ends in .nnfc"));
        }
        Self::file(path, Some(Format::Nnfc))
    }
}
