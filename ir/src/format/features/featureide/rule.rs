//! A `rule`: a formula as nested elements, and its text in the usual signs.

use bumpalo::Bump;

use super::xml::Xml;
use crate::constraint::Bound;
use crate::format::features::Model;
use crate::format::prop::{Op, Tree};
use crate::format::shared::{Spot, spelled};
use crate::limits::Cost;
use crate::{Result, bail};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Not,
    Infix(Op, &'static str),
    AtMostOne,
}

impl Operator {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "not" => Self::Not,
            "conj" => Self::Infix(Op::And, " & "),
            "disj" => Self::Infix(Op::Or, " | "),
            "imp" => Self::Infix(Op::Implies, " => "),
            "eq" => Self::Infix(Op::Iff, " <=> "),
            "atmost1" => Self::AtMostOne,
            _ => return None,
        })
    }

    /// What stands before and after its operands, within `outer`.
    fn brackets(self, outer: Option<Self>) -> [&'static str; 2] {
        match (self, outer) {
            (Self::Not, _) => ["!", ""],
            (Self::AtMostOne, _) => ["at_most_one(", ")"],
            (_, None | Some(Self::AtMostOne)) => ["", ""],
            (Self::Infix(Op::And | Op::Or, _), Some(Self::Infix(Op::Implies | Op::Iff, _))) => {
                ["", ""]
            }
            (Self::Infix(Op::And | Op::Or, _), _) if outer == Some(self) => ["", ""],
            _ => ["(", ")"],
        }
    }
}

/// Whether an element of this name can only be a rule or a part of one.
pub(super) fn is_logic(name: &str) -> bool {
    matches!(name, "rule" | "var") || Operator::named(name).is_some()
}

/// Whether an element of this name annotates a feature or a rule.
pub(super) fn is_remark(name: &str) -> bool {
    matches!(
        name,
        "description" | "graphics" | "property" | "properties" | "tags" | "comments"
    )
}

/// Reads the rest of the `rule` that begins at `at`, and adds it to `model`.
pub(super) fn read(xml: &mut Xml, model: &mut Model, at: usize) -> Result<()> {
    let (file, arena) = (xml.text, &Bump::new());
    let (mut operands, mut text) = (Vec::new(), String::new());
    // Each open operator, with where it begins in the file and among the operands.
    let mut open: Vec<(Operator, usize, usize)> = Vec::new();
    loop {
        let Some(element) = xml.child()? else {
            let Some((operator, at, start)) = open.pop() else {
                break;
            };
            text += operator.brackets(open.last().map(|outer| outer.0))[1];
            let tree = apply(
                model,
                arena,
                operator,
                &operands.split_off(start),
                file.name(),
            );
            operands.push(tree.map_err(|error| error.at(file.place(at)))?);
            continue;
        };
        if is_remark(element.name()) {
            xml.rest(is_logic)?;
            continue;
        }
        text += match open.last() {
            None if operands.is_empty() => "",
            None => bail!(file.place(element.at), "a rule has one formula"),
            Some(&(_, _, start)) if start == operands.len() => "",
            Some(&(Operator::Infix(_, sign), ..)) => sign,
            Some(_) => ", ",
        };
        if let Some(operator) = Operator::named(element.name()) {
            text += operator.brackets(open.last().map(|outer| outer.0))[0];
            open.push((operator, element.at, operands.len()));
        } else if element.name() == "var" {
            let (name, vars) = (xml.rest(|_| true)?, &model.vars);
            text += &spelled(&name);
            // Blanks may belong to a name, or come from an editor that indents.
            let feature = vars.find(&name).or_else(|| vars.find(name.trim()));
            let unknown = || model.unknown("", &name).at(file.place(element.at));
            let lit = feature.ok_or_else(unknown)?.lit(true);
            operands.push(&*arena.alloc(Tree::Node(model.dag.lit(lit))));
        } else {
            return Err(xml.misplaced(&element));
        }
    }
    let tree = (operands.pop()).ok_or_else(|| file.error(at, "this rule has no formula"))?;
    model.constrain(tree, Spot::main(at), || text);
    Ok(())
}

/// What an element of the file called `file` means. An error has no place yet.
fn apply<'t>(
    model: &mut Model,
    arena: &'t Bump,
    operator: Operator,
    operands: &[&'t Tree<'t>],
    file: &str,
) -> Result<&'t Tree<'t>> {
    let count = operands.len();
    Ok(match (operator, operands) {
        (Operator::Not, &[operand]) => arena.alloc(Tree::Not(operand)),
        (Operator::Not, _) => bail!("this takes one operand, not {count}"),
        (Operator::Infix(Op::Implies | Op::Iff, _), _) if count != 2 => {
            bail!("this takes two operands, not {count}")
        }
        (_, []) => bail!("this takes at least one operand, not 0"),
        (Operator::Infix(op, _), _) => op.join(arena, operands),
        (Operator::AtMostOne, _) => {
            Cost::Term.require(file, count)?;
            model.limits.check()?;
            let term = |tree: &&Tree| model.lowering.term(model.dag, &[], 1, tree);
            let terms = arena.alloc_slice_fill_iter(operands.iter().map(term));
            arena.alloc(Tree::Sum(terms, Bound::AtMost(1)))
        }
    })
}
