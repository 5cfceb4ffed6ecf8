//! LaTeX, as it is pasted from a paper or an exercise sheet.

use super::token::{Kind, braced_length, name_end, sign};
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

/// The kind and the length of the command that `text` begins with.
pub(super) fn command(text: &str) -> Result<(Kind, usize), String> {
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
