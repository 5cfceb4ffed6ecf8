//! Cross-tree constraints. Unlike the formula language, UVL groups `=>` to the left.

use bumpalo::Bump;

use super::tokens::{self, Cursor};
use crate::format::prop::{Lowering, Op, Tree};
use crate::{Dag, Result, Vars, names};

enum Pending<'t> {
    Not,
    Group,
    Binary(&'t Tree<'t>, Op),
}

/// Adds the constraint at `cursor` to what `lowering` asserts.
pub(super) fn assert(
    dag: &mut Dag,
    vars: &Vars,
    lowering: &mut Lowering,
    mut cursor: Cursor,
) -> Result<()> {
    if cursor.seek(|token| matches!(token, "=" | "<" | ">" | "+" | "-" | "*" | "/")) {
        return Err(cursor.unsupported("arithmetic constraints"));
    }
    let (arena, mut stack) = (Bump::new(), Vec::new());
    loop {
        let mut tree: &Tree = match cursor.next() {
            prefix @ ("!" | "(") => {
                stack.push(if prefix == "!" {
                    Pending::Not
                } else {
                    Pending::Group
                });
                continue;
            }
            token => {
                let name = tokens::name(token).ok_or_else(|| cursor.expected("a feature"))?;
                let known = vars.iter().filter_map(|var| vars.name(var));
                let unknown = || cursor.locate(names::unknown("feature", name, known));
                arena.alloc(Tree::Node(
                    dag.lit(vars.find(name).ok_or_else(unknown)?.lit(true)),
                ))
            }
        };
        loop {
            let token = cursor.next();
            let next = match token {
                "&" => Some(Op::And),
                "|" => Some(Op::Or),
                "=>" => Some(Op::Implies),
                "<=>" => Some(Op::Iff),
                "" | ")" => None,
                "." => return Err(cursor.unsupported("references to attributes and other models")),
                _ => return Err(cursor.expected("`&`, `|`, `=>` or `<=>`")),
            };
            let is_due = |pending: &mut Pending| match pending {
                Pending::Binary(_, op) => Some(op.tightness()) >= next.map(Op::tightness),
                other => matches!(other, Pending::Not),
            };
            while let Some(pending) = stack.pop_if(is_due) {
                tree = match pending {
                    Pending::Binary(left, op) => op.apply(&arena, left, tree),
                    _ => arena.alloc(Tree::Not(tree)),
                };
            }
            if let Some(op) = next {
                stack.push(Pending::Binary(tree, op));
                break;
            }
            match (token, stack.pop()) {
                (")", Some(_)) => {}
                ("", None) => {
                    lowering.assert(dag, &[], tree);
                    return Ok(());
                }
                _ => return Err(cursor.error("the parentheses do not match")),
            }
        }
    }
}
