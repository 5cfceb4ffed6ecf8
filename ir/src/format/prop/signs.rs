//! Tells which token a text begins with, in all its spellings. These include LaTeX, as it is pasted
//! from a paper or an exercise sheet.

use super::token::{Kind, Op, Order, braced_length, name_end, reserved, sign, word_length};
use crate::Result;
use crate::format::shared::{excerpt, is_among};

/// The commands that only say how a formula looks.
const LAYOUT: &str = "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr quad qquad \
                      displaystyle";

/// The commands that set a name in another font.
const FONTS: &str = "mathit mathrm mathsf mathtt mathbf text textit textrm textsf texttt";

const GREEK: &str = "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa \
                     lambda mu nu xi pi rho sigma tau upsilon phi varphi chi psi omega Gamma Delta \
                     Theta Lambda Xi Pi Sigma Phi Psi Omega";

/// The kind and the length of the token that `rest` begins with.
#[inline]
pub(super) fn classify(rest: &str) -> Result<(Kind, usize), String> {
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
        [b'<', b'=', b'=', b'>', ..] | [b'<', b'-', b'-', b'>', ..] => (Kind::Op(Op::Iff), 4),
        [b'<', b'=' | b'-', b'>', ..] => (Kind::Op(Op::Iff), 3),
        [b'<', b'-', b'-', b'-', ..] => {
            return Err("`<---` could end in a negation: write `<-` or `<- -`".into());
        }
        [b'<', b'=', b'=', ..] | [b'<', b'-', b'-', ..] => (Kind::Op(Op::ImpliedBy), 3),
        [b'<', b'=' | b'-' | b'<', ..] => (Kind::Op(Op::ImpliedBy), 2),
        [b'=', b'=', b'>', ..] | [b'-', b'-', b'>', ..] => (Kind::Op(Op::Implies), 3),
        [b'=' | b'-' | b'>', b'>', ..] => (Kind::Op(Op::Implies), 2),
        [b'<', b'>', ..] => return Err("`<>` is no operator: write `!=` or `<=>`".into()),
        [b'<', ..] => (Kind::Order(Order::Less), 1),
        [b'>', b'=', ..] => (Kind::Order(Order::AtLeast), 2),
        [b'>', ..] => (Kind::Order(Order::Greater), 1),
        // `≠` and `∉` with a combining stroke.
        [b'=', 0xcc, 0xb8, ..] => (Kind::Equals(false), 3),
        [0xe2, 0x88, 0x88, 0xcc, 0xb8, ..] => (Kind::In(false), 5),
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
            length => {
                let length = name_end(rest, length);
                (reserved(&rest[..length]).unwrap_or(Kind::Word), length)
            }
        },
    })
}

fn symbol(rest: &str) -> Result<(Kind, usize), String> {
    let first = rest.chars().next().unwrap_or_default();
    match first {
        '"' | '“' | '„' => {
            let length = quoted_length(rest, first).ok_or("this name has no closing quote")?;
            Ok((Kind::Quoted, length))
        }
        '\\' => command(rest),
        '^' => Err("`^` means and in some texts, xor in others: write `&` or `xor`".into()),
        _ => {
            let advice = "a name that holds it needs double quotes";
            let found = &rest[..first.len_utf8()];
            let kind =
                sign(found).ok_or_else(|| format!("unexpected {}; {advice}", excerpt(found)))?;
            Ok((kind, found.len()))
        }
    }
}

/// Typographic quotes, as a word processor leaves them, close only each other.
fn quoted_length(rest: &str, opening: char) -> Option<usize> {
    let closing = if opening == '"' { "\"" } else { "”“" };
    let mut escaped = false;
    for (at, c) in rest.char_indices().skip(1).take_while(|&(_, c)| c != '\n') {
        if closing.contains(c) && !escaped {
            return Some(at + c.len_utf8());
        }
        escaped = c == '\\' && !escaped;
    }
    None
}

/// What follows the backslash at the start of `text`: letters, or one other character.
fn command_name(text: &str) -> &str {
    let rest = &text[1..];
    match rest.bytes().take_while(u8::is_ascii_alphabetic).count() {
        0 => &rest[..rest.chars().next().map_or(0, char::len_utf8)],
        letters => &rest[..letters],
    }
}

/// How many bytes at the start of `text`, which is `$` or a backslash, mean as little as a blank.
pub(super) fn layout_length(text: &str) -> usize {
    match command_name(text) {
        _ if text.starts_with('$') => 1,
        "," | ";" | ":" | "!" | " " | "(" | ")" | "[" | "]" => 2,
        name if is_among(LAYOUT, name) => 1 + name.len(),
        _ => 0,
    }
}

/// The kind and the length of the LaTeX command that `text` begins with.
fn command(text: &str) -> Result<(Kind, usize), String> {
    let name = command_name(text);
    let length = 1 + name.len();
    let kind = match name {
        "overline" | "bar" if text[length..].starts_with('{') => Kind::Not,
        _ if is_among(GREEK, name) => return Ok((Kind::Word, name_end(text, length))),
        _ if is_among(FONTS, name) => {
            let word = braced_length(&text[length..]);
            let word = word.ok_or_else(|| format!("expected a name in braces after `\\{name}`"))?;
            return Ok((Kind::Word, name_end(text, length + word)));
        }
        _ => {
            let command = &text[..length];
            let unknown = || format!("{} is no LaTeX command that nnfc reads", excerpt(command));
            sign(command).ok_or_else(unknown)?
        }
    };
    Ok((kind, length))
}
