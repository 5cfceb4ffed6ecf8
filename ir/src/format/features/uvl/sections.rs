//! The sections of one file. Every line is accounted for, so that no constraint gets lost under
//! the wrong heading.

use super::tokens::{self, Cursor, TokenLine};
use crate::format::shared::{Text, is_among};
use crate::{Limits, Result, bail};

/// The lines under each heading.
#[derive(Default)]
pub(super) struct Sections<'a> {
    pub imports: Vec<TokenLine<'a>>,
    /// Never empty.
    pub tree: Vec<TokenLine<'a>>,
    pub constraints: Vec<TokenLine<'a>>,
}

impl<'a> Sections<'a> {
    pub fn read(text: &'a Text, limits: &Limits) -> Result<Self> {
        let lines = tokens::lines(text, limits)?;
        let margin = lines.first().map_or(0, |line| line.indent[0]);
        let (mut sections, mut heading) = (Self::default(), "");
        for line in lines {
            let mut cursor = Cursor::new(text, &line.tokens);
            if line.indent[0] <= margin {
                heading = line.tokens[0].text;
                match cursor.next() {
                    "namespace" => {}
                    "include" | "imports" | "features" | "constraints" => cursor.end()?,
                    _ => return Err(cursor.expected("`namespace`, `features` or `constraints`")),
                }
                continue;
            }
            match heading {
                "imports" => sections.imports.push(line),
                "features" => sections.tree.push(line),
                "constraints" => sections.constraints.push(line),
                "include" => language_level(&mut cursor)?,
                _ => bail!(cursor.place(), "nothing is indented under `namespace`"),
            }
        }
        if sections.tree.is_empty() {
            return Err(text.error(0, "empty: there is no `features` section with a root in it"));
        }
        Ok(sections)
    }
}

/// Reads a line such as `Boolean.group-cardinality`. What a file uses counts, not what it announces.
fn language_level(cursor: &mut Cursor) -> Result<()> {
    if !is_among("Boolean Arithmetic Type SAT SMT", cursor.next()) {
        return Err(cursor.expected("a language level: `Boolean`, `Arithmetic` or `Type`"));
    }
    while cursor.eat(".") || cursor.eat("-") {
        cursor.next();
    }
    cursor.end()
}
