//! A `rule`: a formula as nested elements, and its text in the usual signs.

use bumpalo::Bump;

use super::xml::{Element, Markup, Xml};
use crate::constraint::Bound;
use crate::format::features::Model;
use crate::format::prop::{Op, Tree};
use crate::format::shared::{Spot, Text, spelled};
use crate::limits::Cost;
use crate::{Result, bail, names};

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

    /// How many operands it takes, if `count` will not do.
    fn misses(self, count: usize) -> Option<&'static str> {
        match self {
            Self::Not => (count != 1).then_some("one operand"),
            Self::Infix(Op::Implies | Op::Iff, _) => (count != 2).then_some("two operands"),
            _ => (count == 0).then_some("at least one operand"),
        }
    }
}

/// Whether an element of this name can only be a rule or a part of one.
pub(super) fn is_logic(name: &str) -> bool {
    matches!(name, "rule" | "var") || Operator::named(name).is_some()
}

enum Postfix {
    /// The name of a feature, and where it stands.
    Feature(String, usize),
    /// An operator on so many of the formulas before it.
    Apply(Operator, usize),
}

/// A rule that waits for the tree, which may come later in the file.
pub(super) struct XmlRule {
    at: usize,
    /// Operands before their operators.
    steps: Vec<Postfix>,
    text: String,
}

impl XmlRule {
    /// Reads the rest of a `rule` element. `is_remark` tells what else it may hold.
    pub fn read(xml: &mut Xml, rule: &Element, is_remark: impl Fn(&str) -> bool) -> Result<Self> {
        let (mut steps, mut text) = (Vec::new(), String::new());
        // Each open operator, where it begins, and how many operands it has so far.
        let mut open: Vec<(Operator, usize, usize)> = Vec::new();
        loop {
            let Some(element) = xml.child()? else {
                let Some((operator, at, count)) = open.pop() else {
                    break;
                };
                if let Some(wanted) = operator.misses(count) {
                    bail!(xml.text.place(at), "this takes {wanted}, not {count}");
                }
                text += operator.brackets(open.last().map(|outer| outer.0))[1];
                steps.push(Postfix::Apply(operator, count));
                continue;
            };
            if is_remark(element.name()) {
                xml.skip(is_logic)?;
                continue;
            }
            let is_second = open.is_empty() && !steps.is_empty();
            let outer = open.last_mut().map(|(operator, _, count)| {
                *count += 1;
                text += match *operator {
                    _ if *count == 1 => "",
                    Operator::Infix(_, sign) => sign,
                    _ => ", ",
                };
                *operator
            });
            match Operator::named(element.name()) {
                _ if is_second => bail!(xml.text.place(element.at), "a rule has one formula"),
                Some(operator) => {
                    text += operator.brackets(outer)[0];
                    open.push((operator, element.at, 0));
                }
                None if element.name() == "var" => {
                    let name = content(xml)?;
                    text += &spelled(&name);
                    steps.push(Postfix::Feature(name, element.at));
                }
                None => return Err(xml.misplaced(&element)),
            }
        }
        let at = rule.at;
        match steps.is_empty() {
            true => Err(xml.text.error(at, "this rule has no formula")),
            false => Ok(Self { at, steps, text }),
        }
    }

    pub fn add_to(self, model: &mut Model, file: &Text) -> Result<()> {
        let (arena, mut stack) = (Bump::new(), Vec::<&Tree>::new());
        for step in &self.steps {
            let tree = match *step {
                Postfix::Feature(ref name, at) => {
                    let vars = &model.vars;
                    // Blanks may belong to a name, or come from an editor that indents.
                    let feature = vars.find(name).or_else(|| vars.find(name.trim()));
                    let known = vars.iter().filter_map(|var| vars.name(var));
                    let unknown = || names::unknown("feature", name, known).at(file.place(at));
                    let lit = feature.ok_or_else(unknown)?.lit(true);
                    arena.alloc(Tree::Node(model.dag.lit(lit)))
                }
                Postfix::Apply(operator, count) => {
                    let operands = stack.split_off(stack.len() - count);
                    match operator {
                        Operator::Not => arena.alloc(Tree::Not(operands[0])),
                        Operator::Infix(op, _) => (operands[1..].iter())
                            .fold(operands[0], |left, right| op.apply(&arena, left, right)),
                        Operator::AtMostOne => {
                            Cost::Term.require(file.name(), count)?;
                            model.limits.check()?;
                            let term = |tree| model.lowering.term(model.dag, &[], 1, tree);
                            let terms = arena.alloc_slice_fill_iter(operands.into_iter().map(term));
                            arena.alloc(Tree::Sum(terms, Bound::AtMost(1)))
                        }
                    }
                }
            };
            stack.push(tree);
        }
        model.constrain(stack[0], Spot::main(self.at), || self.text);
        Ok(())
    }
}

/// The text of the innermost element, which has no children.
fn content(xml: &mut Xml) -> Result<String> {
    let mut content = String::new();
    loop {
        match xml.next()? {
            Markup::Text(text) => content += &text,
            Markup::Start(element) => return Err(xml.misplaced(&element)),
            Markup::End => return Ok(content),
        }
    }
}
