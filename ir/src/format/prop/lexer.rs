//! The tokens of the formula language, in all their spellings.

use std::borrow::Cow;

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::format::text::{Text, excerpt};
use crate::{Error, Result};

/// A binary connective.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Op {
    And,
    Nand,
    Xor,
    Or,
    Nor,
    Implies,
    ImpliedBy,
    Iff,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Kind {
    /// An identifier. Those that open a statement or a cardinality are keywords only there.
    Word,
    Quoted,
    Number,
    Const(bool),
    Minus,
    Not,
    Op(Op),
    /// `=`, or `!=`.
    Equals(bool),
    /// `∈`, or `∉`.
    In(bool),
    Range,
    /// One of `( ) { } , ; : * .`.
    Mark(char),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: usize,
    pub opens_line: bool,
}

impl<'a> Token<'a> {
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(word)
    }

    /// The text, without the quotes and escapes of a quoted name.
    pub fn name(&self) -> Cow<'a, str> {
        if self.kind != Kind::Quoted {
            return self.text.into();
        }
        let mut inside = self.text.chars();
        inside.next();
        inside.next_back();
        let mut rest = inside.as_str();
        if !rest.contains('\\') {
            return rest.into();
        }
        let mut name = String::new();
        while let Some((before, after)) = rest.split_once('\\') {
            let (meant, after) = escape(after).unwrap_or(('\\', after));
            name.extend(before.chars().chain([meant]));
            rest = after;
        }
        (name + rest).into()
    }
}

/// The character that the text after a backslash stands for, and what follows it.
fn escape(text: &str) -> Option<(char, &str)> {
    if let Some(rest) = text.strip_prefix(['"', '\\']) {
        return Some((text.chars().next()?, rest));
    }
    let code = text.strip_prefix("u{")?;
    let (code, rest) = code.split_at(code.bytes().take(7).position(|byte| byte == b'}')?);
    Some((
        char::from_u32(u32::from_str_radix(code, 16).ok()?)?,
        &rest[1..],
    ))
}

/// The kind of a word that can never be a name.
pub(super) fn reserved(word: &str) -> Option<Kind> {
    let mut buffer = [0; 5];
    let lower = buffer.get_mut(..word.len())?;
    lower.copy_from_slice(word.as_bytes());
    lower.make_ascii_lowercase();
    Some(match &*lower {
        b"true" => Kind::Const(true),
        b"false" => Kind::Const(false),
        b"not" => Kind::Not,
        b"and" => Kind::Op(Op::And),
        b"nand" => Kind::Op(Op::Nand),
        b"xor" => Kind::Op(Op::Xor),
        b"or" => Kind::Op(Op::Or),
        b"nor" => Kind::Op(Op::Nor),
        _ => return None,
    })
}

/// How many bytes of `text` make an identifier.
pub(super) fn word_length(text: &str) -> usize {
    match text.starts_with(|c| c == '_' || is_xid_start(c)) {
        true => text.find(|c| !is_xid_continue(c)).unwrap_or(text.len()),
        false => 0,
    }
}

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
        let token = Token {
            kind: Kind::End,
            text: "",
            at: 0,
            opens_line: true,
        };
        let mut lexer = Self {
            text,
            token,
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
        if self.eat(kind)? {
            Ok(())
        } else {
            Err(self.expected(what))
        }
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
        let large = |_| {
            self.text
                .error(token.at, "this integer is past the limit of 2^63 - 1")
        };
        let size: i64 = token.text.parse().map_err(large)?;
        Ok(if negative { -size } else { size })
    }

    /// Moves past a run of the characters that weights are made of, and returns it.
    pub fn weight(&mut self) -> Result<&'a str> {
        let rest = &self.text.as_str()[self.token.at..];
        let ends = |&(at, c): &(usize, char)| {
            c.is_whitespace() || matches!(c, ';' | '#') || rest[at..].starts_with("//")
        };
        let length = rest
            .char_indices()
            .find(ends)
            .map_or(rest.len(), |(at, _)| at);
        self.scan(self.token.at + length)?;
        Ok(&rest[..length])
    }

    /// An error that names the token and what belongs in its place.
    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let (at, found) = match self.token.kind {
            Kind::End => (self.behind, "the end of the text".into()),
            _ => (self.token.at, excerpt(self.token.text)),
        };
        self.text
            .error(at, format!("expected {what}, found {found}"))
    }

    /// An error for what is missing at the end of the line before the token.
    #[cold]
    pub fn expected_behind(&self, what: &str) -> Error {
        self.text.error(self.behind, format!("expected {what}"))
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
                [b'#', ..] | [b'/', b'/', ..] => {
                    at += all[at..].find('\n').unwrap_or(all.len() - at)
                }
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

/// The kind and the length of the token that `rest` begins with.
#[inline]
fn classify(rest: &str) -> Result<(Kind, usize), String> {
    Ok(match *rest.as_bytes() {
        [] => (Kind::End, 0),
        [
            mark @ (b'(' | b')' | b'{' | b'}' | b',' | b';' | b':' | b'*'),
            ..,
        ] => (Kind::Mark(mark.into()), 1),
        [b'0'..=b'9', ..] => (
            Kind::Number,
            rest.bytes().take_while(u8::is_ascii_digit).count(),
        ),
        [b'<', b'=' | b'-', b'>', ..] => (Kind::Op(Op::Iff), 3),
        [b'<', b'=' | b'-', ..] => (Kind::Op(Op::ImpliedBy), 2),
        [b'=' | b'-', b'>', ..] => (Kind::Op(Op::Implies), 2),
        [b'&', b'&', ..] | [b'/', b'\\', ..] => (Kind::Op(Op::And), 2),
        [b'|', b'|', ..] | [b'\\', b'/', ..] => (Kind::Op(Op::Or), 2),
        [b'&', ..] => (Kind::Op(Op::And), 1),
        [b'|', ..] => (Kind::Op(Op::Or), 1),
        [first @ (b'!' | b'='), b'=', ..] => (Kind::Equals(first == b'='), 2),
        [b'=', ..] => (Kind::Equals(true), 1),
        [b'-', ..] => (Kind::Minus, 1),
        [b'!' | b'~', ..] => (Kind::Not, 1),
        [b'.', b'.', ..] => (Kind::Range, 2),
        // The start of a weight, which the parser reads again as a whole.
        [b'.' | b'+', b'0'..=b'9', ..] => (Kind::Mark('.'), 1),
        _ => match word_length(rest) {
            0 => return symbol(rest),
            length => (reserved(&rest[..length]).unwrap_or(Kind::Word), length),
        },
    })
}

fn symbol(rest: &str) -> Result<(Kind, usize), String> {
    let first = rest.chars().next().unwrap_or_default();
    let kind = match first {
        '"' | '“' | '„' => {
            let length = quoted_length(rest, first).ok_or("this name has no closing quote")?;
            return Ok((Kind::Quoted, length));
        }
        '⊤' => Kind::Const(true),
        '⊥' => Kind::Const(false),
        '¬' => Kind::Not,
        '∧' => Kind::Op(Op::And),
        '⊕' => Kind::Op(Op::Xor),
        '∨' => Kind::Op(Op::Or),
        '⇒' | '→' | '⟹' | '⟶' => Kind::Op(Op::Implies),
        '⇐' | '←' | '⟸' | '⟵' => Kind::Op(Op::ImpliedBy),
        '⇔' | '↔' | '⟺' | '⟷' => Kind::Op(Op::Iff),
        '≠' => Kind::Equals(false),
        '∈' => Kind::In(true),
        '∉' => Kind::In(false),
        '…' => Kind::Range,
        '^' => return Err("`^` means and in some texts, xor in others: write `&` or `xor`".into()),
        _ => {
            let found = excerpt(&rest[..first.len_utf8()]);
            return Err(format!(
                "unexpected {found}; a name that holds it needs double quotes"
            ));
        }
    };
    Ok((kind, first.len_utf8()))
}

/// Typographic quotes, as a word processor leaves them, close only each other.
fn quoted_length(rest: &str, opening: char) -> Option<usize> {
    let closing: &[char] = if opening == '"' {
        &['"']
    } else {
        &['”', '“']
    };
    let mut escaped = false;
    for (at, c) in rest.char_indices().skip(1).take_while(|&(_, c)| c != '\n') {
        if closing.contains(&c) && !escaped {
            return Some(at + c.len_utf8());
        }
        escaped = c == '\\' && !escaped;
    }
    None
}
