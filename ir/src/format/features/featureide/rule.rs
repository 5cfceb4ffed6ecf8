//! A `rule`: a formula as nested elements, and its text in the usual signs.

use bumpalo::Bump;

use crate::constraint::Bound;
use crate::format::features::Model;
use crate::format::prop::{Op, Tree};
use crate::format::shared::{Element, Xml};
use crate::format::shared::{Spot, spelled};
use crate::limits::Cost;
use crate::{Result, bail};

/// The connective that an element of this name stands for, with its sign.
fn connective(name: &str) -> Option<(Op, &'static str)> {
    match name {
        "conj" => Some((Op::And, " & ")),
        "disj" => Some((Op::Or, " | ")),
        "imp" => Some((Op::Implies, " => ")),
        "eq" => Some((Op::Iff, " <=> ")),
        _ => None,
    }
}

/// What stands before and after the operands of `element`, within the `open` ones.
fn brackets(element: &Element, open: &[(Element, usize)]) -> [&'static str; 2] {
    match (element.name(), open.last().map(|outer| outer.0.name())) {
        ("not", _) => ["!", ""],
        ("atmost1", _) => ["at_most_one(", ")"],
        (_, None | Some("atmost1")) => ["", ""],
        ("conj", Some("conj" | "imp" | "eq")) | ("disj", Some("disj" | "imp" | "eq")) => ["", ""],
        _ => ["(", ")"],
    }
}

/// Whether an element of this name can only be a rule or a part of one.
pub(super) fn is_logic(name: &str) -> bool {
    matches!(name, "rule" | "var" | "not" | "atmost1") || connective(name).is_some()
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
    // Each open operator, with where its operands begin.
    let mut open: Vec<(Element, usize)> = Vec::new();
    loop {
        let Some(element) = xml.child()? else {
            let Some((operator, start)) = open.pop() else {
                break;
            };
            text += brackets(&operator, &open)[1];
            let own = operands.split_off(start);
            let tree = apply(model, arena, operator.name(), &own, file.name());
            operands.push(tree.map_err(|error| error.at(file.place(operator.at)))?);
            continue;
        };
        if is_remark(element.name()) {
            xml.rest(is_logic)?;
            continue;
        }
        text += match open.last() {
            None if operands.is_empty() => "",
            None => bail!(file.place(element.at), "a rule has one formula"),
            Some((_, start)) if *start == operands.len() => "",
            Some((outer, _)) => connective(outer.name()).map_or(", ", |(_, sign)| sign),
        };
        if element.name() == "rule" || !is_logic(element.name()) {
            return Err(xml.misplaced(&element));
        } else if element.name() == "var" {
            let (name, vars) = (xml.rest(|_| true)?, &model.vars);
            text += &spelled(&name);
            // Blanks may belong to a name, or come from an editor that indents.
            let feature = vars.find(&name).or_else(|| vars.find(name.trim()));
            let unknown = || model.unknown("", &name).at(file.place(element.at));
            let lit = feature.ok_or_else(unknown)?.lit(true);
            operands.push(&*arena.alloc(Tree::Node(model.dag.lit(lit))));
        } else {
            text += brackets(&element, &open)[0];
            open.push((element, operands.len()));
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
    operator: &str,
    operands: &[&'t Tree<'t>],
    file: &str,
) -> Result<&'t Tree<'t>> {
    let count = operands.len();
    Ok(match (operator, connective(operator)) {
        ("not", _) if count != 1 => bail!("this takes one operand, not {count}"),
        ("imp" | "eq", _) if count != 2 => bail!("this takes two operands, not {count}"),
        _ if count == 0 => bail!("this takes at least one operand, not 0"),
        ("not", _) => arena.alloc(Tree::Not(operands[0])),
        (_, Some((op, _))) => op.join(arena, operands),
        _ => {
            Cost::Term.require(file, count)?;
            model.limits.check()?;
            let term = |tree: &&Tree| model.lowering.term(model.dag, &[], 1, tree);
            let terms = arena.alloc_slice_fill_iter(operands.iter().map(term));
            arena.alloc(Tree::Sum(terms, Bound::AtMost(1)))
        }
    })
}
