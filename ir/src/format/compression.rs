//! Undoes gzip and xz, which are told by their first bytes, and names other archives.

use std::borrow::Cow;
use std::io::{self, Read};

use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

use super::room;
use crate::{Error, Limits, Result};

/// The most bytes that a compressed file may expand to.
const EXPANDED_LIMIT: usize = 1 << 30;

/// One of the compressed streams that a file is made of.
enum Stream<'a> {
    Gzip(GzDecoder<&'a [u8]>),
    Xz(Box<XzReader<&'a [u8]>>),
}

impl<'a> Stream<'a> {
    fn open(bytes: &'a [u8]) -> Option<Self> {
        match bytes {
            [0x1f, 0x8b, ..] => Some(Self::Gzip(GzDecoder::new(bytes))),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                Some(Self::Xz(Box::new(XzReader::new(bytes, false))))
            }
            _ => None,
        }
    }

    /// Some of the content, and the compressed bytes that are left.
    fn read(&mut self, chunk: &mut [u8]) -> io::Result<(usize, &'a [u8])> {
        Ok(match self {
            Self::Gzip(reader) => (reader.read(chunk)?, *reader.get_ref()),
            Self::Xz(reader) => (reader.read(chunk)?, *reader.inner()),
        })
    }
}

/// The content of a file, expanded if it is compressed, if there is room for `cost` times as much.
pub(super) fn expand<'a>(
    name: &str,
    bytes: &'a [u8],
    cost: usize,
    limits: &Limits,
) -> Result<Cow<'a, [u8]>> {
    let Some(mut stream) = Stream::open(bytes) else {
        room::require(name, bytes.len(), cost)?;
        return unpacked(name, bytes.into());
    };
    let damaged = |cause: &str| Error::usage(format!("{name}: cannot be decompressed: {cause}"));
    let (mut expanded, mut chunk) = (Vec::new(), vec![0; 1 << 18]);
    loop {
        limits.check()?;
        let (read, rest) = stream
            .read(&mut chunk)
            .map_err(|error| match error.kind() {
                io::ErrorKind::OutOfMemory => room::exceeded(name),
                _ => damaged(&error.to_string()),
            })?;
        if read == 0 {
            // Zeros may pad a stream, as on a tape or in a block of a disk image.
            let Some(next) = rest.iter().position(|&byte| byte != 0) else {
                return unpacked(name, expanded.into());
            };
            let next = Stream::open(&rest[next..]);
            stream = next.ok_or_else(|| damaged("other bytes follow the compressed ones"))?;
        }
        if expanded.len() + read > EXPANDED_LIMIT {
            let limit = EXPANDED_LIMIT >> 30;
            let message = format!("{name}: expands past the limit of {limit} GiB; unpack it first");
            return Err(Error::usage(message));
        }
        room::require(name, expanded.len() + read, cost)?;
        let reserved = expanded.try_reserve(read);
        reserved.map_err(|_| room::exceeded(name))?;
        expanded.extend_from_slice(&chunk[..read]);
    }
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
        _ if Stream::open(&bytes).is_some() => "twice compressed",
        _ => return Ok(bytes),
    };
    Err(Error::usage(format!(
        "{name}: unpack this {kind} file first"
    )))
}
