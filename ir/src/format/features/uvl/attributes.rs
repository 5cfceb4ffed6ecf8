//! What stands in braces behind a feature: its attributes, and constraints at any depth.

use super::tokens::{self, Cursor};
use crate::format::shared::{RuleLog, Word, excerpt, parse_weight};
use crate::{Result, Var, bail};

/// Reads from behind a `{` to its `}`, and returns the constraints. Only the attributes of the
/// outermost braces are those of `feature`.
pub(super) fn read<'a>(
    cursor: &mut Cursor<'a>,
    feature: Var,
    rules: &mut RuleLog,
) -> Result<Vec<&'a [Word<'a>]>> {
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
                cursor.expect("[", "`[` and a list of constraints")?;
                while !cursor.eat("]") {
                    match cursor.item() {
                        [] if cursor.next() == "," => {}
                        [] => return Err(cursor.expected("`]`")),
                        tokens => constraints.push(tokens),
                    }
                }
            }
            "," => {}
            _ if at_key && depth == 1 => attribute(cursor, feature, rules)?,
            _ => {}
        }
        at_key = word == ",";
    }
    Ok(constraints)
}

/// Records the attribute whose key is the last token.
fn attribute(cursor: &Cursor, feature: Var, rules: &mut RuleLog) -> Result<()> {
    let key = cursor.last.text;
    let name = tokens::name(key).ok_or_else(|| cursor.expected("the name of an attribute"))?;
    if key.starts_with(|c: char| c.is_ascii_digit()) {
        bail!(
            cursor.place(),
            "{} cannot name an attribute: a comma ends a value, so write numbers as 1200 or 0.5",
            excerpt(key)
        );
    }
    let mut keywords = ["abstract", "constraint", "constraints"].into_iter();
    if let Some(word) = keywords.find(|&word| word != name && word.eq_ignore_ascii_case(name)) {
        return Err(cursor.expected(&format!("`{word}` in lowercase")));
    }
    let value = cursor.plain_value()?;
    if name == "abstract" {
        rules.features[feature.index()].is_abstract = !value.eq_ignore_ascii_case("false");
    }
    match (rules.attributes).set(feature, name, parse_weight(value).ok(), "") {
        Some(clash) => Err(cursor.error(clash)),
        None => Ok(()),
    }
}
