//! UVL's tokens, in logical lines: a line goes on while a bracket is open.

use crate::format::shared::{Text, Word, is_digits};
use crate::{Error, Limits, Meter, Place, Result};

/// The widths that editors give a tab. A tree has to be the same with each.
const TABS: [usize; 2] = [8, 4];

/// The columns before a line, for each of [`TABS`].
pub(super) type Indent = [usize; 2];

/// A line with at least one token.
pub(super) struct TokenLine<'a> {
    pub indent: Indent,
    pub tokens: Vec<Word<'a>>,
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || "_#§%?\\';".contains(c)
}

/// The feature that a token can name.
pub(super) fn name(token: &str) -> Option<&str> {
    match token.strip_prefix('"') {
        Some(quoted) => quoted.strip_suffix('"'),
        None => token.starts_with(is_word_part).then_some(token),
    }
}

pub(super) fn lines<'a>(text: &'a Text, limits: &Limits) -> Result<Vec<TokenLine<'a>>> {
    let (all, meter) = (text.as_str(), Meter::new(limits));
    let (mut lines, mut open) = (Vec::<TokenLine>::new(), Vec::new());
    // The indentation so far, until a line has its first token.
    let (mut at, mut indent) = (0, Some([0; 2]));
    // Whether a comment has ended the indentation. One at the margin stands before it.
    let mut is_settled = false;
    while let Some(first) = all[at..].chars().next() {
        let rest = &all[at..];
        let up_to = |skip: usize, end: &str| {
            let length = rest[skip..].find(end).map(|found| skip + found + end.len());
            length.ok_or_else(|| text.error(at, format!("no `{end}` closes this")))
        };
        let (length, is_token) = match first {
            '/' if rest.starts_with("//") => (rest.find('\n').unwrap_or(rest.len()), false),
            '/' if rest.starts_with("/*") => (up_to(2, "*/")?, false),
            '"' | '\'' => (up_to(1, &rest[..1])?, true),
            _ if first.is_whitespace() => (first.len_utf8(), false),
            _ if is_word_part(first) => {
                (rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()), true)
            }
            _ => {
                let signs = ["<=>", "=>", "..", "<=", ">=", "==", "!="];
                let long = signs.into_iter().find(|long| rest.starts_with(long));
                (long.map_or(first.len_utf8(), str::len), true)
            }
        };
        match first {
            '\n' if open.is_empty() => (indent, is_settled) = (Some([0; 2]), false),
            '/' => is_settled = indent != Some([0; 2]),
            ' ' | '\t' if is_settled => {}
            ' ' => indent = indent.map(|indent| indent.map(|columns| columns + 1)),
            '\t' => indent = indent.map(|it| [0, 1].map(|at| (it[at] / TABS[at] + 1) * TABS[at])),
            '(' | '[' | '{' => open.push(at),
            ')' | ']' | '}' => drop(open.pop()),
            _ => {}
        }
        if is_token {
            meter.spend(1)?;
            if let Some(indent) = indent.take() {
                let tokens = Vec::new();
                lines.push(TokenLine { indent, tokens });
            }
            let last = lines.len() - 1;
            lines[last].tokens.push(Word::new(&rest[..length], at));
        }
        at += length;
    }
    match open.pop() {
        Some(at) => Err(text.error(at, "this bracket is never closed")),
        None => Ok(lines),
    }
}

/// A position in a list of tokens that is not empty.
pub(super) struct Cursor<'a> {
    pub text: &'a Text<'a>,
    rest: &'a [Word<'a>],
    /// The token that was read last, where errors point. It is empty past the end.
    pub last: Word<'a>,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a Text<'a>, rest: &'a [Word<'a>]) -> Self {
        let last = Word::new("", rest[0].at);
        Self { text, rest, last }
    }

    pub fn peek(&self) -> &'a str {
        self.rest.first().map_or("", |token| token.text)
    }

    pub fn next(&mut self) -> &'a str {
        let end = Word::new("", self.last.end());
        self.last = self.rest.split_off_first().map_or(end, |token| *token);
        self.last.text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.peek() == text && self.next() == text
    }

    /// Moves past the next token, which has to be `text`.
    pub fn expect(&mut self, text: &str, what: &str) -> Result<()> {
        match self.next() == text {
            true => Ok(()),
            false => Err(self.expected(what)),
        }
    }

    pub fn end(&mut self) -> Result<()> {
        self.expect("", "the end of the line")
    }

    /// The tokens up to the next comma or closing bracket, leaving nested brackets whole.
    pub fn item(&mut self) -> &'a [Word<'a>] {
        let (all, mut depth) = (self.rest, 0);
        loop {
            match self.peek() {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth > 0 => depth -= 1,
                "," if depth > 0 => {}
                "" | "," | ")" | "]" | "}" => return &all[..all.len() - self.rest.len()],
                _ => {}
            }
            self.next();
        }
    }

    /// The text of the value that follows, up to a comma or any bracket. This does not move.
    pub fn plain_value(&self) -> Result<&'a str> {
        let ends = |token: &Word| matches!(token.text, "," | "(" | "[" | "{" | ")" | "]" | "}");
        let tokens = self.rest.split(ends).next().unwrap_or_default();
        // A second word may be the key of an attribute, which would be lost.
        let are_words = |pair: &&[Word]| pair.iter().all(|it| name(it.text).is_some());
        if let Some([_, second]) = tokens.windows(2).find(are_words) {
            return Err(self.text.expected("`,` or `}`", *second));
        }
        let start = tokens.first().map_or(0, |first| first.at);
        let end = tokens.last().map_or(0, |last| last.end());
        Ok(&self.text.as_str()[start..end])
    }

    /// Reads the name that the last token begins, in the parts that dots separate.
    pub fn path(&mut self, what: &str) -> Result<Vec<&'a str>> {
        let mut parts = Vec::new();
        loop {
            parts.push(name(self.last.text).ok_or_else(|| self.expected(what))?);
            if !self.eat(".") {
                return Ok(parts);
            }
            self.next();
        }
    }

    /// Reads the number that the last token begins, if it does: `3`, `2.5` or `.5`.
    pub fn numeral(&mut self) -> Option<&'a str> {
        let Word { text, at } = self.last;
        if text != "." && !is_digits(text) {
            return None;
        }
        if text == "." || self.eat(".") {
            self.next();
        }
        Some(&self.text.as_str()[at..self.last.end()])
    }

    /// The place of the last token.
    pub fn place(&self) -> Place {
        self.text.place(self.last.at)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(self.place(), message)
    }

    pub fn expected(&self, what: &str) -> Error {
        self.text.expected(what, self.last)
    }

    pub fn unsupported(&self, what: &str) -> Error {
        self.error(format!("{what} are a part of UVL that nnfc does not read"))
    }
}
