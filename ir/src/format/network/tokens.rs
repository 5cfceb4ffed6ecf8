//! The words and signs of BIF, Hugin NET and UAI files.

use crate::format::shared::{Text, Word, excerpt};
use crate::{Error, Limits, Meter, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    Bif,
    Hugin,
    Uai,
}

impl Syntax {
    /// Whether `byte` is a token by itself.
    #[inline]
    fn is_sign(self, byte: u8) -> bool {
        match byte {
            b'{' | b'}' | b'(' | b')' | b',' | b';' | b'|' => self != Self::Uai,
            b'[' | b']' => self == Self::Bif,
            b'=' => self == Self::Hugin,
            _ => false,
        }
    }

    /// What ends the comment with which `rest` begins, if it does.
    #[inline]
    fn comment(self, rest: &[u8]) -> Option<&'static str> {
        match (self, rest) {
            (Self::Bif, [b'/', b'/', ..]) | (Self::Hugin, [b'%', ..]) => Some("\n"),
            (Self::Bif, [b'/', b'*', ..]) => Some("*/"),
            _ => None,
        }
    }
}

/// A position in a file. Clone it to come back later.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    pub text: &'a Text<'a>,
    syntax: Syntax,
    at: usize,
    meter: Meter,
}

/// `word` without its double quotes, if it has them.
pub(super) fn unquoted(word: Word) -> Word {
    let inner = word
        .text
        .strip_prefix('"')
        .and_then(|it| it.strip_suffix('"'));
    Word::new(inner.unwrap_or(word.text), word.at)
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a Text<'a>, syntax: Syntax, limits: &Limits) -> Self {
        Self {
            text,
            syntax,
            at: 0,
            meter: Meter::new(limits),
        }
    }

    /// The next token, which is empty at the end. A string keeps its quotes.
    pub fn next(&mut self) -> Result<Word<'a>> {
        self.meter.spend(1)?;
        let (text, syntax) = (self.text.as_str(), self.syntax);
        let bytes = text.as_bytes();
        loop {
            while bytes.get(self.at).is_some_and(|&byte| byte <= b' ') {
                self.at += 1;
            }
            let Some(end) = syntax.comment(&bytes[self.at..]) else {
                break;
            };
            self.at = match text[self.at..].find(end) {
                Some(length) => self.at + length + end.len(),
                None if end == "\n" => text.len(),
                None => return Err(self.text.error(self.at, "this comment is not closed")),
            };
        }
        let start = self.at;
        match bytes.get(start) {
            Some(b'"') => self.at = self.string_end(start)?,
            Some(&byte) if syntax.is_sign(byte) => self.at += 1,
            _ => {
                let is_plain = |&byte: &u8| byte > b' ' && byte != b'"' && !syntax.is_sign(byte);
                while bytes.get(self.at).is_some_and(is_plain)
                    && syntax.comment(&bytes[self.at..]).is_none()
                {
                    self.at += 1;
                }
            }
        }
        Ok(Word::new(&text[start..self.at], start))
    }

    fn string_end(&self, start: usize) -> Result<usize> {
        let (bytes, mut at) = (self.text.as_str().as_bytes(), start + 1);
        loop {
            match bytes.get(at) {
                Some(b'"') => return Ok(at + 1),
                Some(b'\\') => at += 2,
                Some(_) => at += 1,
                None => return Err(self.text.error(start, "this string is not closed")),
            }
        }
    }

    /// The sign that it has just moved past.
    pub fn last_sign(&self) -> Word<'a> {
        Word::new(&self.text.as_str()[self.at - 1..self.at], self.at - 1)
    }

    /// Moves past the next token if it is `sign`.
    pub fn eat(&mut self, sign: &str) -> Result<bool> {
        let before = self.at;
        let is_there = self.next()?.text == sign;
        if !is_there {
            self.at = before;
        }
        Ok(is_there)
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        match self.next()? {
            word if word.text == sign => Ok(()),
            word => Err(self.expected(&format!("`{sign}`"), word)),
        }
    }

    /// The next token, which is to be `what` and no sign, without its quotes.
    pub fn name(&mut self, what: &str) -> Result<Word<'a>> {
        let word = self.next()?;
        match word.text.bytes().next() {
            Some(first) if !self.syntax.is_sign(first) => Ok(unquoted(word)),
            _ => Err(self.expected(what, word)),
        }
    }

    /// Hands `visit` each token up to `end`, and moves past that.
    pub fn until(
        &mut self,
        end: &str,
        mut visit: impl FnMut(Word<'a>) -> Result<()>,
    ) -> Result<()> {
        loop {
            match self.next()? {
                word if word.text == end => return Ok(()),
                word if matches!(word.text, "" | "{" | "}") => {
                    return Err(self.expected(&format!("`{end}`"), word));
                }
                word => visit(word)?,
            }
        }
    }

    /// The head of a table, from its `(` on: the child, and then the parents.
    pub fn family(&mut self) -> Result<(Word<'a>, Vec<Word<'a>>)> {
        self.expect("(")?;
        let (child, mut parents) = (self.name("the name of a variable")?, Vec::new());
        self.eat("|")?;
        while !self.eat(")")? {
            parents.push(self.name("a parent or `)`")?);
            self.eat(",")?;
        }
        Ok((child, parents))
    }

    /// The rest of a BIF property, whose semicolon may be missing.
    pub fn property(&mut self) -> Result<&'a str> {
        let (text, start) = (self.text.as_str(), self.at);
        while let Some(byte) = text
            .as_bytes()
            .get(self.at)
            .filter(|it| !b";\n}".contains(it))
        {
            self.at = match byte {
                b'"' => self.string_end(self.at)?,
                // aGrUM lists the states in braces there.
                b'{' => {
                    self.at
                        + text[self.at..]
                            .find(['}', '\n'])
                            .map_or(text.len() - self.at, |length| length + 1)
                }
                _ => self.at + 1,
            };
        }
        let property = &text[start..self.at];
        self.eat(";")?;
        Ok(property)
    }

    #[cold]
    pub fn expected(&self, what: &str, word: Word) -> Error {
        let found = match word.text {
            "" => "the end of the file".to_owned(),
            text => excerpt(text),
        };
        (self.text).error(word.at, format!("expected {what}, found {found}"))
    }
}
