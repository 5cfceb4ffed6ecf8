//! The one way in for text.
//!
//! Files arrive in several encodings, with any line end and with characters that a
//! word processor put in. All that is undone here, so that readers see plain UTF-8 with `\n`.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use quick_xml::events::Event;

use super::expand;
use crate::limits::Cost;
use crate::variables::unicode::is_unprintable;
use crate::{Error, Limits, Place, Result, bail};

/// The most GiB of a text file. No file of clauses or nodes within it can fill a DAG.
const MAX_GIB: u64 = 4;

/// Refuses a text called `name` if `length` bytes are too many.
pub(crate) fn check_length(name: &str, length: u64) -> Result<()> {
    if length > MAX_GIB << 30 {
        bail!("{name}: past the limit of {MAX_GIB} GiB of text");
    }
    Ok(())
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
}

impl<'a> Text<'a> {
    /// Decodes the content of a file called `name`.
    pub fn decode(name: &str, bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        match limits.reading(name, |limits| expand(name, bytes, Cost::SplitByte, limits))? {
            Cow::Borrowed(bytes) => Self::from_expanded(name, bytes),
            Cow::Owned(bytes) => Text::from_expanded(name, &bytes).map(Text::into_owned),
        }
    }

    /// A text that needs no decoding, such as an argument on a command line.
    pub fn new(name: &str, content: impl Into<Cow<'a, str>>) -> Self {
        Self {
            name: name.to_owned(),
            content: tidy(content.into()),
        }
    }

    pub(crate) fn from_expanded(name: &str, bytes: &'a [u8]) -> Result<Self> {
        check_length(name, bytes.len() as u64)?;
        // A byte-order mark overrules the encoding that `decode` is given.
        let (content, encoding, is_damaged) = encoding(name, bytes)?.decode(bytes);
        let text = Self::new(name, content);
        if let Some(at) = text.content.find('\0') {
            let message = "a NUL byte: this is no text, or it is UTF-32 or unmarked UTF-16; \
                           save it as UTF-8";
            return Err(text.error(at, message));
        }
        if is_damaged {
            let (at, encoding) = (text.content.find('\u{fffd}'), encoding.name());
            let message = format!("the file says that its encoding is {encoding}, but this is not");
            return Err(text.error(at.unwrap_or(0), message));
        }
        Ok(text)
    }

    pub(crate) fn into_owned(self) -> Text<'static> {
        let (name, content) = (self.name, self.content.into_owned().into());
        Text { name, content }
    }

    /// The name that errors give.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The content. Its lines end in `\n`.
    pub fn as_str(&self) -> &str {
        &self.content
    }

    /// The place of the byte at `offset`.
    pub fn place(&self, offset: usize) -> Place {
        Place::new(&self.name, &self.content, offset)
    }

    /// An error at the byte at `offset`.
    #[cold]
    pub(crate) fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::input(self.place(offset), message)
    }

    /// An error that names the `word` that was found, and `what` belongs in its place.
    #[cold]
    pub(crate) fn expected(&self, what: &str, word: Word) -> Error {
        let found = match word.text {
            "" => "the end of the line".into(),
            text => excerpt(text),
        };
        self.error(word.at, format!("expected {what}, found {found}"))
    }
}

/// A piece of a text, with the offset at which it begins.
#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Word<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    pub fn end(self) -> usize {
        self.at + self.text.len()
    }

    /// Whether it is `keyword`, in any letter case.
    pub fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }
}

/// The encoding that XML declares, or else the likeliest one.
fn encoding(name: &str, bytes: &[u8]) -> Result<&'static Encoding> {
    if bytes.starts_with(b"<?xml")
        && let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(bytes).read_event()
        && let Some(Ok(label)) = declaration.encoding()
        && !bytes.is_ascii()
    {
        let known = Encoding::for_label_no_replacement(label.as_bytes());
        let unknown = || Error::usage(format!("{name}: unknown encoding {}", excerpt(&label)));
        // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
        return known.map(Encoding::output_encoding).ok_or_else(unknown);
    }
    // The detector would say the same, but takes longer than parsing does.
    if str::from_utf8(bytes).is_ok() {
        return Ok(UTF_8);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // It is shown words only, since it takes the signs of amounts for letters: `£5` for `Ł5`.
    let is_word = |it: &&[u8]| {
        let is_spelled =
            it.iter().any(u8::is_ascii_alphabetic) && !it.iter().any(u8::is_ascii_digit);
        !it.is_ascii() && (is_spelled || it.iter().any(|&byte| byte >= 0xc0))
    };
    let pieces = bytes.split_inclusive(|byte| b"\n\t ,;\"".contains(byte));
    for word in pieces.filter(is_word) {
        detector.feed(word, false);
    }
    detector.feed(b"", true);
    Ok(detector.guess(None, Utf8Detection::Deny))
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
                let stays = joins || next.is_whitespace();
                if stays { c } else { '-' }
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
pub(crate) fn is_markup(text: &str) -> bool {
    let rest = text.trim_start_matches('\u{feff}').trim_start();
    let rest = rest.strip_prefix('<');
    rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || "?!".contains(c)))
}

/// A piece of the input, cut short enough for a message.
pub(crate) fn excerpt(word: &str) -> String {
    let printable = |c: char| if is_unprintable(c) { '\u{fffd}' } else { c };
    let shown: String = word.chars().take(40).map(printable).collect();
    let more = word.chars().nth(40).map_or("", |_| "…");
    format!("`{shown}{more}`")
}

/// Whether `word` is in a `list` of words between blanks.
pub(crate) fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

pub(crate) fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}
