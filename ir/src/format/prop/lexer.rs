//! Steps through the tokens of a text.

use super::signs::{classify, layout_length};
use super::token::{Kind, Token, reserved};
use crate::format::shared::Text;
use crate::{Error, Place, Result, bail};

/// A position in a text, with the token there. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    pub text: &'a Text<'a>,
    pub token: Token<'a>,
    /// Where the token before this one ends.
    behind: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a Text<'a>) -> Result<Self> {
        let mut lexer = Self {
            text,
            token: Token::default(),
            behind: 0,
        };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Moves on, and returns the token that it leaves.
    #[inline]
    pub fn advance(&mut self) -> Result<Token<'a>> {
        let left = self.token;
        self.scan(left.at + left.text.len())?;
        Ok(left)
    }

    /// The token after this one.
    pub fn peek(mut self) -> Result<Token<'a>> {
        self.advance()?;
        Ok(self.token)
    }

    /// Moves past the token if it is a `kind`.
    #[inline]
    pub fn eat(&mut self, kind: Kind) -> Result<bool> {
        let found = self.token.kind == kind;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, kind: Kind, what: &str) -> Result<()> {
        match self.eat(kind)? {
            true => Ok(()),
            false => Err(self.expected(what)),
        }
    }

    /// Moves past the `mark` that closes the bracket at `opened`.
    pub fn close(&mut self, opened: usize, mark: char, what: &str) -> Result<()> {
        let token = self.token;
        if token.kind != Kind::Mark(mark) && (token.kind == Kind::End || token.opens_line) {
            bail!(self.text.place(opened), "no `{mark}` closes this");
        }
        self.expect(Kind::Mark(mark), what)
    }

    pub fn name(&mut self) -> Result<Token<'a>> {
        match self.token.is_name() {
            true => self.advance(),
            false if reserved(self.token.text).is_some() => {
                Err(self.expected("a name (a keyword needs double quotes)"))
            }
            false => Err(self.expected("a name")),
        }
    }

    pub fn integer(&mut self) -> Result<i64> {
        let negative = self.eat(Kind::Minus)?;
        if self.token.kind != Kind::Number {
            return Err(self.expected("an integer"));
        }
        let token = self.advance()?;
        let Ok(size) = token.text.parse::<i64>() else {
            bail!(
                self.text.place(token.at),
                "this integer is past the limit of 2^63 - 1"
            );
        };
        Ok(if negative { -size } else { size })
    }

    /// Moves past a run of the characters that weights are made of, and returns it.
    pub fn weight(&mut self) -> Result<&'a str> {
        let rest = &self.text.as_str()[self.token.at..];
        let ends = |&(at, c): &(usize, char)| {
            c.is_whitespace() || matches!(c, ';' | '#') || rest[at..].starts_with("//")
        };
        let end = rest.char_indices().find(ends);
        let length = end.map_or(rest.len(), |(at, _)| at);
        self.scan(self.token.at + length)?;
        Ok(&rest[..length])
    }

    /// The place of the token.
    pub fn place(&self) -> Place {
        self.text.place(self.token.at)
    }

    /// An error that names the token and what belongs in its place.
    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        match self.token.kind {
            Kind::End => self.expected_behind(&format!("{what}, found the end of the text")),
            _ => self.text.expected(what, self.token.word()),
        }
    }

    /// An error for what is missing at the end of the line before the token.
    #[cold]
    pub fn expected_behind(&self, what: &str) -> Error {
        self.text.error(self.behind, format!("expected {what}"))
    }

    /// Where the comment ends that begins at `at`.
    fn comment_end(&self, at: usize) -> Result<usize> {
        let rest = &self.text.as_str()[at..];
        let comment = &rest[..rest.find('\n').unwrap_or(rest.len())];
        // Some editors show a new line there and others do not, so what follows may be a formula.
        let is_separator =
            |&(_, c): &(usize, char)| matches!(c, '\u{85}' | '\u{2028}' | '\u{2029}');
        match comment.trim_end().char_indices().find(is_separator) {
            Some((offset, c)) => {
                bail!(
                    self.text.place(at + offset),
                    "the line separator U+{:04X} may or may not end this comment: put a line \
                     break or a space in its place",
                    u32::from(c)
                )
            }
            None => Ok(at + comment.len()),
        }
    }

    fn scan(&mut self, mut at: usize) -> Result<()> {
        let all = self.text.as_str();
        let mut opens_line = false;
        self.behind = at;
        loop {
            match all.as_bytes()[at..] {
                [byte @ (b' ' | b'\t'..=b'\r'), ..] => {
                    opens_line |= byte == b'\n';
                    at += 1;
                }
                [b'#', ..] | [b'/', b'/', ..] => at = self.comment_end(at)?,
                [b'$' | b'\\', ..] => match layout_length(&all[at..]) {
                    0 => break,
                    length => at += length,
                },
                _ => break,
            }
        }
        let rest = &all[at..];
        let (kind, length) = classify(rest).map_err(|message| self.text.error(at, message))?;
        self.token = Token {
            kind,
            text: &rest[..length],
            at,
            opens_line,
        };
        Ok(())
    }
}
