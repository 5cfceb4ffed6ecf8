//! The tokens of the formula language, and the names that they stand for.

use std::borrow::Cow;

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::format::shared::Word;
use crate::names::unescape;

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

/// A comparison of integers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Order {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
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
    /// Any but `<=`, which is an [`Op`] too.
    Order(Order),
    Range,
    /// One of `( ) { } , ; : * .`.
    Mark(char),
    #[default]
    End,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: usize,
    pub opens_line: bool,
}

impl<'a> Token<'a> {
    pub fn word(self) -> Word<'a> {
        Word::new(self.text, self.at)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(word)
    }

    /// Whether it makes a call of the word before it.
    pub fn opens_call(&self) -> bool {
        self.kind == Kind::Mark('(') && !self.opens_line
    }

    /// Whether it is one of Python's shifts, which sympy takes for arrows.
    pub fn is_shift(&self) -> bool {
        matches!(self.text, ">>" | "<<")
    }

    /// The text, without the quotes and escapes of a quoted name or the markup of a word.
    pub fn name(&self) -> Cow<'a, str> {
        if self.kind != Kind::Quoted {
            return without_markup(self.text);
        }
        let mut inside = self.text.chars();
        inside.next();
        inside.next_back();
        unescape(inside.as_str())
    }
}

/// The equality or membership that `token` spells, if any.
pub(super) fn relation(token: Token) -> Option<Kind> {
    match token.kind {
        Kind::Equals(_) | Kind::In(_) => Some(token.kind),
        Kind::Word if token.is_word("in") || token.is_word("elem") => Some(Kind::In(true)),
        Kind::Word if token.is_word("notin") => Some(Kind::In(false)),
        _ => None,
    }
}

/// The comparison that `token` spells after an integer or a finite-domain variable.
pub(super) fn order(token: Token) -> Option<Order> {
    match (token.kind, token.text) {
        (Kind::Order(order), _) => Some(order),
        (_, "<=") => Some(Order::AtMost),
        _ => None,
    }
}

/// `p_{1}` as `p_1`, `\alpha` as `alpha`, `\mathit{rain}` as `rain`, and each prime as `'`.
fn without_markup(word: &str) -> Cow<'_, str> {
    if !word.contains(['\\', '{', '′', '’']) {
        return word.into();
    }
    let word = match word.split_once('{') {
        Some((font, rest)) if font.starts_with('\\') && !font.contains('_') => rest,
        _ => word,
    };
    let plain = word.chars().filter_map(|c| match c {
        '\\' | '{' | '}' | ' ' => None,
        ',' => Some('_'),
        '′' | '’' => Some('\''),
        _ => Some(c),
    });
    plain.collect()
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

/// The kind of a sign of mathematics, in Unicode or as a command of LaTeX.
pub(super) fn sign(spelling: &str) -> Option<Kind> {
    Some(match spelling {
        "⊤" | r"\top" => Kind::Const(true),
        "⊥" | "□" | r"\bot" | r"\Box" | r"\square" => Kind::Const(false),
        "¬" | "∼" | r"\neg" | r"\lnot" | r"\not" | r"\sim" => Kind::Not,
        "−" => Kind::Minus,
        "∧" | r"\land" | r"\wedge" | r"\&" => Kind::Op(Op::And),
        "↑" | "⊼" | r"\uparrow" | r"\barwedge" => Kind::Op(Op::Nand),
        "⊕" | "⊻" | r"\oplus" | r"\veebar" => Kind::Op(Op::Xor),
        "∨" | r"\lor" | r"\vee" => Kind::Op(Op::Or),
        "↓" | "⊽" | r"\downarrow" => Kind::Op(Op::Nor),
        "⇒" | "→" | "⟹" | "⟶" | "⊃" | r"\to" | r"\implies" | r"\supset" | r"\rightarrow"
        | r"\Rightarrow" | r"\longrightarrow" | r"\Longrightarrow" => Kind::Op(Op::Implies),
        "⇐" | "←" | "⟸" | "⟵" | r"\gets" | r"\impliedby" | r"\leftarrow" | r"\Leftarrow"
        | r"\longleftarrow" | r"\Longleftarrow" => Kind::Op(Op::ImpliedBy),
        "⇔"
        | "↔"
        | "⟺"
        | "⟷"
        | "≡"
        | r"\iff"
        | r"\equiv"
        | r"\leftrightarrow"
        | r"\Leftrightarrow"
        | r"\longleftrightarrow"
        | r"\Longleftrightarrow" => Kind::Op(Op::Iff),
        "≠" | r"\ne" | r"\neq" => Kind::Equals(false),
        r"\lt" => Kind::Order(Order::Less),
        "≤" | "⩽" | r"\le" | r"\leq" | r"\leqslant" => Kind::Order(Order::AtMost),
        r"\gt" => Kind::Order(Order::Greater),
        "≥" | "⩾" | r"\ge" | r"\geq" | r"\geqslant" => Kind::Order(Order::AtLeast),
        "∈" | r"\in" => Kind::In(true),
        "∉" | r"\notin" => Kind::In(false),
        "…" | r"\dots" | r"\ldots" => Kind::Range,
        r"\{" | r"\lbrace" => Kind::Mark('{'),
        r"\}" | r"\rbrace" => Kind::Mark('}'),
        r"\\" => Kind::Mark(';'),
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

/// How many bytes of `text` make a list of indices or a word in braces, as in `{i, j}`.
pub(super) fn braced_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('{')?;
    let end = inside.find(|c| !is_xid_continue(c) && c != ',' && c != ' ')?;
    (inside[end..].starts_with('}') && inside[..end].contains(is_xid_continue)).then_some(end + 2)
}

/// Where the name ends whose first `length` bytes are read: after its indices and primes.
#[inline]
pub(super) fn name_end(text: &str, mut length: usize) -> usize {
    loop {
        let (before, rest) = text.split_at(length);
        length += match rest.chars().next() {
            Some('{') if before.ends_with('_') => match braced_length(rest) {
                Some(indices) => indices,
                None => return length,
            },
            Some(c @ ('\'' | '′' | '’' | '₀'..='₉')) => c.len_utf8(),
            Some(c) if is_xid_continue(c) => c.len_utf8(),
            _ => return length,
        };
    }
}
