//! What stands in braces behind a feature: its attributes, and constraints at any depth.

use super::tokens::{self, Cursor, Token};
use crate::format::parse_weight;
use crate::format::rules::Attributes;
use crate::{Result, Var};

/// Reads from behind a `{` to its `}`, and returns the constraints. Only the attributes of the
/// outermost braces are those of `feature`.
pub(super) fn read<'a>(
    cursor: &mut Cursor<'a>,
    feature: Var,
    attributes: &mut Attributes,
) -> Result<Vec<&'a [Token<'a>]>> {
    let mut constraints = Vec::new();
    let (mut depth, mut at_key) = (1, true);
    while depth > 0 {
        let word = cursor.next();
        let has_value = !matches!(cursor.peek(), "," | "}" | "]");
        match word {
            "" => return Err(cursor.expected("`}`")),
            "{" | "[" | "(" => depth += 1,
            "}" | "]" | ")" => depth -= 1,
            "constraint" if has_value => constraints.push(cursor.item()),
            "constraints" if has_value => {
                if cursor.next() != "[" {
                    return Err(cursor.expected("`[` and a list of constraints"));
                }
                while !cursor.eat("]") {
                    match cursor.item() {
                        [] if cursor.next() == "," => {}
                        [] => return Err(cursor.expected("`]`")),
                        tokens => constraints.push(tokens),
                    }
                }
            }
            _ if at_key && depth == 1 => {
                if let Some(name) = tokens::name(word) {
                    attributes.set(feature, name, parse_weight(cursor.plain_value()).ok());
                }
            }
            _ => {}
        }
        at_key = word == ",";
    }
    Ok(constraints)
}
