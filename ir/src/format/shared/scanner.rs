//! Words and numbers, line by line: what DIMACS, c2d and d4 files are made of.

use super::{Text, Word};
use crate::limits::{Cost, TOO_LARGE};
use crate::{Error, Lit, Place, Result, Var};

/// A position in a text of blank-separated words. Only the `next_` methods cross a line end.
#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    text: &'a Text<'a>,
    bytes: &'a [u8],
    at: usize,
    /// Where the word that was read last begins, which is where errors point.
    pub start: usize,
    most_vars: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a Text<'a>) -> Self {
        Self {
            text,
            bytes: text.as_str().as_bytes(),
            at: 0,
            start: 0,
            most_vars: Cost::Variable.most().min(Var::LIMIT),
        }
    }

    /// Moves to the next word, on this line or a later one, and returns its first byte.
    #[inline]
    pub fn next_line(&mut self) -> Option<u8> {
        while *self.bytes.get(self.at)? <= b' ' {
            self.at += 1;
        }
        self.start = self.at;
        Some(self.bytes[self.at])
    }

    /// The first word of the next line that is neither blank nor a `c` comment.
    pub fn next_record(&mut self) -> Option<&'a str> {
        loop {
            self.next_line()?;
            match self.word() {
                "c" => self.rest(),
                word => return Some(word),
            };
        }
    }

    /// Whether another word follows on this line.
    #[inline]
    pub fn has_word(&mut self) -> bool {
        loop {
            match self.bytes.get(self.at) {
                None | Some(b'\n') => return false,
                Some(0..=b' ') => self.at += 1,
                Some(_) => return true,
            }
        }
    }

    /// The next word, which is empty at the end of the line.
    pub fn word(&mut self) -> &'a str {
        self.has_word();
        self.start = self.at;
        while self.bytes.get(self.at).is_some_and(|&byte| byte > b' ') {
            self.at += 1;
        }
        &self.text.as_str()[self.start..self.at]
    }

    /// The next word, without moving on.
    pub fn peek(mut self) -> &'a str {
        self.word()
    }

    /// Moves past `mark` if the next word begins with it.
    pub fn eat(&mut self, mark: &str) -> bool {
        let found = self.has_word() && self.bytes[self.at..].starts_with(mark.as_bytes());
        self.at += if found { mark.len() } else { 0 };
        found
    }

    /// The rest of the line, trimmed.
    pub fn rest(&mut self) -> &'a str {
        let rest = &self.text.as_str()[self.at..];
        let line = rest.split_once('\n').map_or(rest, |(line, _)| line);
        self.at += line.len();
        line.trim()
    }

    /// The next word as an integer. One that is too long comes out as the greatest.
    #[inline]
    pub fn integer(&mut self, what: &str) -> Result<i64> {
        self.has_word();
        self.start = self.at;
        let sign = self.bytes.get(self.at).copied();
        let first = self.at + usize::from(matches!(sign, Some(b'-' | b'+')));
        let (mut end, mut value) = (first, 0i64);
        while let Some(digit @ b'0'..=b'9') = self.bytes.get(end) {
            value = value.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
            end += 1;
        }
        if end == first || self.bytes.get(end).is_some_and(|&byte| byte > b' ') {
            return Err(self.expected(what));
        }
        self.at = end;
        let value = if end - first > 18 { i64::MAX } else { value };
        Ok(if sign == Some(b'-') { -value } else { value })
    }

    /// The next word as a number that is not negative.
    #[inline]
    pub fn count(&mut self, what: &str) -> Result<usize> {
        usize::try_from(self.integer(what)?).map_err(|_| self.expected(what))
    }

    /// The next word as a number of variables.
    pub fn var_count(&mut self) -> Result<usize> {
        match self.count("the number of variables")? {
            count if count <= self.most_vars => Ok(count),
            _ => Err(self.past_limit()),
        }
    }

    /// The next word as a literal; none for the 0 that ends a list.
    #[inline]
    pub fn lit(&mut self) -> Result<Option<Lit>> {
        match self.integer("a literal or 0")? {
            0 => Ok(None),
            number => Lit::from_dimacs(number)
                .filter(|lit| lit.var().index() < self.most_vars)
                .map(Some)
                .ok_or_else(|| self.past_limit()),
        }
    }

    /// The next word as a literal, where no 0 may stand.
    pub fn nonzero_lit(&mut self) -> Result<Lit> {
        self.lit()?.ok_or_else(|| self.expected("a literal"))
    }

    /// Moves past a 0, if that is the next word.
    pub fn eat_zero(&mut self) -> bool {
        self.peek() == "0" && self.word() == "0"
    }

    /// Fails if the line goes on.
    #[inline]
    pub fn end_line(&mut self) -> Result<()> {
        if !self.has_word() {
            return Ok(());
        }
        self.start = self.at;
        Err(self.expected("the end of the line"))
    }

    /// The place of the last word.
    pub fn place(&self) -> Place {
        self.text.place(self.start)
    }

    /// An error at the last word.
    #[cold]
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.text.error(self.start, message)
    }

    /// An error that names the last word and what belongs in its place.
    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let at = self.start;
        let word = Word::new(Self { at, ..*self }.peek(), at);
        self.text.expected(what, word)
    }

    #[cold]
    fn past_limit(&self) -> Error {
        match self.most_vars {
            Var::LIMIT => self.error(format!("past the limit of {} variables", Var::LIMIT)),
            _ => self.error(format!("this number of variables is {TOO_LARGE}")),
        }
    }
}
