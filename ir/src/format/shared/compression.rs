//! Undoes gzip and xz, which are told by their first bytes, and names other archives.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};

use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

use crate::limits::{Cost, TOO_LARGE};
use crate::{Limits, Result, bail};

/// The most that a compressed file may expand to.
const EXPANDED_GIB: usize = 1;

/// The bytes that are expanded between two looks at the limits.
const CHUNK: u64 = 1 << 18;

/// The content of the stream that `bytes` begin with. Reading it moves them past that stream.
fn decoder<'a>(bytes: &'a mut &[u8]) -> Option<Box<dyn Read + 'a>> {
    match bytes {
        [0x1f, 0x8b, ..] => Some(Box::new(GzDecoder::new(bytes))),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Box::new(XzReader::new(bytes, false))),
        _ => None,
    }
}

/// The content of a file, expanded if it is compressed, if each of its bytes can have this `cost`.
pub(crate) fn expand<'a>(
    name: &str,
    bytes: &'a [u8],
    cost: Cost,
    limits: &Limits,
) -> Result<Cow<'a, [u8]>> {
    if decoder(&mut { bytes }).is_none() {
        cost.require(name, bytes.len())?;
        return unpacked(name, bytes.into());
    }
    let (mut rest, mut expanded) = (bytes, Vec::new());
    // Zeros may pad each stream, as on a tape or in a block of a disk image.
    while let Some(start) = rest.iter().position(|&byte| byte != 0) {
        rest = &rest[start..];
        let Some(mut stream) = decoder(&mut rest) else {
            bail!("{name}: cannot be decompressed: other bytes follow the compressed ones");
        };
        loop {
            limits.check()?;
            match stream.by_ref().take(CHUNK).read_to_end(&mut expanded) {
                Ok(0) => break,
                Ok(_) if expanded.len() > EXPANDED_GIB << 30 => {
                    bail!("{name}: expands past the limit of {EXPANDED_GIB} GiB; unpack it first")
                }
                Ok(_) => cost.require(name, expanded.len())?,
                Err(error) if error.kind() == ErrorKind::OutOfMemory => {
                    bail!("{name}: {TOO_LARGE}")
                }
                Err(error) => bail!("{name}: cannot be decompressed: {error}"),
            }
        }
    }
    unpacked(name, expanded.into())
}

/// Refuses an archive that is not read.
fn unpacked<'a>(name: &str, bytes: Cow<'a, [u8]>) -> Result<Cow<'a, [u8]>> {
    let kind = match *bytes {
        [b'P', b'K', 3, 4, ..] => "zip or Office",
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => "bzip2",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "Zstandard",
        [b'7', b'z', 0xbc, 0xaf, ..] => "7-Zip",
        [0x5d, 0, 0, _, _, 0xff, 0xff, ..] => "LZMA",
        [0x1f, 0x9d, ..] => "compress (.Z)",
        _ if bytes.get(257..263) == Some(b"ustar\0") => "tar",
        _ if bytes.get(257..265) == Some(b"ustar  \0") => "tar",
        _ if decoder(&mut &*bytes).is_some() => "twice compressed",
        _ => return Ok(bytes),
    };
    bail!("{name}: unpack this {kind} file first")
}
