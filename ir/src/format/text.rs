//! The one way in for text.
//!
//! Files arrive in several encodings, with any line end and with characters that a
//! word processor put in. All that is undone here, so that readers see plain UTF-8 with `\n`.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::compression::expand;
use super::room;
pub(super) use crate::unicode::is_unprintable;
use crate::{Error, Limits, Place, Result};

/// The most bytes of a text file. No file of clauses or nodes within it can fill a DAG.
pub(super) const MAX_BYTES: u64 = 4 << 30;

/// The error for a file called `name` that has more than [`MAX_BYTES`].
pub(super) fn too_large(name: &str) -> Error {
    let limit = MAX_BYTES >> 30;
    Error::usage(format!("{name}: past the limit of {limit} GiB of text"))
}

/// A decoded text with its name, which together give the places of errors.
///
/// ```
/// use nnfc_ir::{Limits, format::Text};
///
/// let saved = "\u{feff}a\r\n\u{2212}b".as_bytes();
/// assert_eq!(Text::decode("f", saved, &Limits::default())?.as_str(), "a\n-b");
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Text<'a> {
    name: String,
    content: Cow<'a, str>,
    warnings: Vec<String>,
}

impl<'a> Text<'a> {
    /// Decodes the content of a file called `name`.
    pub fn decode(name: &str, bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        let bytes = room::within(name, limits, |limits| {
            expand(name, bytes, room::BYTES_PER_SPLIT_BYTE, limits)
        })?;
        Self::from_expanded(name, bytes)
    }

    /// A text that needs no decoding, such as an argument on a command line.
    pub fn new(name: &str, content: impl Into<Cow<'a, str>>) -> Self {
        Self {
            name: name.to_owned(),
            content: tidy(content.into()),
            warnings: Vec::new(),
        }
    }

    pub(super) fn from_expanded(name: &str, bytes: Cow<'a, [u8]>) -> Result<Self> {
        if bytes.len() as u64 > MAX_BYTES {
            return Err(too_large(name));
        }
        let mut warnings = Vec::new();
        let content = match wide_text(name, &bytes)? {
            Some(content) => content.into(),
            None => narrow_text(bytes).unwrap_or_else(|bytes| {
                warnings.push(format!("{name} is not UTF-8, and was read as Windows-1252"));
                let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
                let (content, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
                content.into_owned().into()
            }),
        };
        let mut text = Self::new(name, content);
        text.warnings = warnings;
        match text.content.find('\0') {
            Some(at) => Err(text.error(at, "a NUL byte: this is not a text file")),
            None => Ok(text),
        }
    }

    /// The name that errors give.
    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// The content. Its lines end in `\n`.
    pub fn as_str(&self) -> &str {
        &self.content
    }

    /// What had to be guessed.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The place of the byte at `offset`.
    pub fn place(&self, offset: usize) -> Place {
        Place::new(&self.name, &self.content, offset)
    }

    /// An error at the byte at `offset`.
    #[cold]
    pub(super) fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::input(self.place(offset), message)
    }
}

/// Decodes UTF-16 and UTF-32, which show by a byte-order mark or by their zero bytes.
fn wide_text(name: &str, bytes: &[u8]) -> Result<Option<String>> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let decode = |four: &[u8]| char::from_u32(unit(four.try_into().ok()?));
        bytes.chunks(4).map(decode).collect::<Option<String>>()
    };
    let utf16 = |encoding: &'static Encoding| {
        let content = encoding.decode_without_bom_handling_and_without_replacement(bytes);
        content.map(Cow::into_owned)
    };
    let (encoding, content) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => ("UTF-32", utf32(u32::from_le_bytes)),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => ("UTF-32", utf32(u32::from_be_bytes)),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => ("UTF-16", utf16(UTF_16LE)),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => ("UTF-16", utf16(UTF_16BE)),
        _ => return Ok(None),
    };
    let damaged = || Error::usage(format!("{name}: begins as {encoding} text, but is not"));
    content.map(Some).ok_or_else(damaged)
}

/// The bytes as UTF-8 without a copy, or else the bytes again.
fn narrow_text(bytes: Cow<'_, [u8]>) -> Result<Cow<'_, str>, Cow<'_, [u8]>> {
    match bytes {
        Cow::Borrowed(bytes) => str::from_utf8(bytes).map(Cow::from).or(Err(bytes.into())),
        Cow::Owned(bytes) => String::from_utf8(bytes)
            .map(Cow::from)
            .map_err(|error| error.into_bytes().into()),
    }
}

/// Gives line ends, spaces and minus signs their ASCII form. What stands in double quotes is a
/// name and stays, as does a dash that joins words or stands alone. XML has names outside quotes
/// too, so there only the line ends change. Unicode's line separators end no name and no comment.
fn tidy(content: Cow<'_, str>) -> Cow<'_, str> {
    if content.is_ascii() && !content.contains('\r') && !content.ends_with('\x1a') {
        return content;
    }
    if is_markup(&content) {
        let content = content.trim_start_matches('\u{feff}');
        return content.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    let mut tidied = String::with_capacity(content.len());
    let mut chars = content.trim_end_matches('\x1a').chars().peekable();
    let (mut quoted, mut escaped, mut in_comment) = (false, false, false);
    while let Some(c) = chars.next() {
        let next = chars.peek().copied().unwrap_or('\n');
        let plain = match c {
            '\r' if next == '\n' && chars.peek().is_some() => continue,
            '\u{85}' | '\u{2028}' | '\u{2029}' if quoted || in_comment => c,
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
            _ if c.is_ascii() || quoted => c,
            '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{ad}' => continue,
            '\u{2212}' | '\u{fe63}' | '\u{ff0d}' => '-',
            '\u{2010}'..='\u{2014}' => {
                let joins = tidied.ends_with(char::is_alphanumeric) && next != '>';
                if joins || next.is_whitespace() {
                    c
                } else {
                    '-'
                }
            }
            _ if c.is_whitespace() => ' ',
            _ => c,
        };
        quoted = plain != '\n' && quoted != (plain == '"' && !escaped);
        let opens_comment = match (plain, next) {
            ('#', _) | ('/', '/') => !quoted,
            ('c', ' ') => tidied.is_empty() || tidied.ends_with('\n'),
            _ => false,
        };
        in_comment = plain != '\n' && (in_comment || opens_comment);
        escaped = plain == '\\' && !escaped;
        tidied.push(plain);
    }
    tidied.into()
}

/// Whether `text` opens as XML and HTML do.
pub(super) fn is_markup(text: &str) -> bool {
    let rest = text.trim_start_matches('\u{feff}').trim_start();
    let rest = rest.strip_prefix('<');
    rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || "?!".contains(c)))
}

/// A piece of the input, cut short enough for a message.
pub(super) fn excerpt(word: &str) -> String {
    let printable = |c: char| if is_unprintable(c) { '\u{fffd}' } else { c };
    let shown: String = word.chars().take(40).map(printable).collect();
    let more = if word.chars().nth(40).is_some() {
        "…"
    } else {
        ""
    };
    format!("`{shown}{more}`")
}
