//! The formula of a gate, or of a sequence: the OR of the paths that end in it, each the AND of the
//! formulas that it collects.

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::Model;
use crate::constraint::{Bound, Term, sum};
use crate::format::shared::Tag;
use crate::{Dag, NodeId, Result};

/// Where the formula of `top` begins. For a sequence, that is the start of its event tree.
fn start(model: &Model, top: usize) -> Result<usize> {
    let (tag, is_start) = (&model.tags[top], |&at: &usize| {
        model.tags[at].name() == "initial-state"
    });
    if tag.name() != "define-sequence" {
        return Ok(top);
    }
    let mut siblings = tag
        .parent
        .iter()
        .flat_map(|&tree| &model.tags[tree].children)
        .copied();
    (siblings.find(is_start))
        .ok_or_else(|| tag.error("this sequence's tree has no `initial-state`"))
}

/// The elements of the formula of `top`, each after its operands.
pub(super) fn parts(model: &Model, top: usize) -> Result<Vec<usize>> {
    let needs = |at: usize| match model.tags[at].name() {
        _ if model.is_basic(at) => Ok(Vec::new()),
        "sequence" => Ok(Vec::from_iter(
            Some(model.resolve(at)?).filter(|&it| it == top),
        )),
        _ if model.is_reference(at) => Ok(vec![model.resolve(at)?]),
        _ => Ok(model.operands(at)),
    };
    let start = start(model, top)?;
    // The events on the paths to other sequences are no variables of this one.
    let mut leading = FxHashSet::from_iter([top]);
    if start != top {
        let is_formula = |at: usize| model.tags[at].name() == "collect-formula";
        for at in model.ordered(start, |at| {
            if is_formula(at) {
                Ok(Vec::new())
            } else {
                needs(at)
            }
        })? {
            if needs(at)?.iter().any(|it| leading.contains(it)) {
                leading.insert(at);
            }
        }
    }
    model.ordered(start, |at| {
        let mut needed = needs(at)?;
        needed.retain(|it| model.tags[at].name() != "fork" || leading.contains(it));
        Ok(needed)
    })
}

/// The formula of `top` from its `parts`. `nodes` has those of the basic events.
pub(super) fn build(
    model: &Model,
    top: usize,
    parts: &[usize],
    mut nodes: FxHashMap<usize, NodeId>,
    dag: &mut Dag,
) -> Result<NodeId> {
    let mut gates = Gates {
        dag,
        negations: FxHashMap::default(),
    };
    for &at in parts.iter().filter(|&&at| !model.is_basic(at)) {
        model.meter.spend(1)?;
        let operands = match model.is_reference(at) {
            true => vec![model.resolve(at)?],
            false => model.operands(at),
        };
        // What is no part is a way to another sequence.
        let node = |operand| nodes.get(operand).copied().unwrap_or(NodeId::FALSE);
        let node = gates.node(model, at, &Vec::from_iter(operands.iter().map(node)))?;
        nodes.insert(at, node);
    }
    Ok(nodes[&start(model, top)?])
}

struct Gates<'a> {
    dag: &'a mut Dag,
    negations: FxHashMap<NodeId, NodeId>,
}

/// The attribute `key`, which counts some of so many `operands`.
fn bound(tag: &Tag, key: &str, operands: usize) -> Result<i64> {
    let number = tag
        .required(key)?
        .trim()
        .parse()
        .ok()
        .filter(|&it: &usize| it <= operands);
    let wrong = || {
        tag.error(format!(
            "`{key}` has to be a whole number from 0 to {operands}"
        ))
    };
    Ok(number.ok_or_else(wrong)? as i64)
}

pub(super) fn truth(tag: &Tag) -> Result<bool> {
    match tag.required("value")?.trim() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(tag.error("this `value` has to be `true` or `false`")),
    }
}

impl Gates<'_> {
    fn not(&mut self, node: NodeId) -> NodeId {
        self.dag.negate_with(node, &mut self.negations)
    }

    fn xor(&mut self, first: NodeId, second: NodeId) -> NodeId {
        let cases = [[first, self.not(second)], [self.not(first), second]];
        let cases = cases.map(|case| self.dag.and(case));
        self.dag.or(cases)
    }

    fn counted(&mut self, operands: &[NodeId], bound: Bound) -> NodeId {
        let term = |&node: &NodeId| Term::with_negation(1, node, self.not(node));
        let terms = Vec::from_iter(operands.iter().map(term));
        sum(self.dag, &terms, bound, true)
    }

    /// The formula of an element, from those of its `operands`.
    fn node(&mut self, model: &Model, at: usize, operands: &[NodeId]) -> Result<NodeId> {
        let (tag, all) = (&model.tags[at], operands.iter().copied());
        Ok(match (tag.name(), operands) {
            (_, &[definition]) if model.is_reference(at) => definition,
            ("define-house-event", []) => NodeId::FALSE,
            ("define-gate" | "define-house-event" | "collect-formula", _) => {
                model.operand(at).map(|_| operands[0])?
            }
            ("not", _) => model.operand(at).map(|_| self.not(operands[0]))?,
            ("constant", _) => NodeId::constant(truth(tag)?),
            ("initial-state" | "path" | "block" | "define-branch" | "define-sequence", _) => {
                self.dag.and(all)
            }
            ("fork", _) => self.dag.or(all),
            ("imply", &[cause, effect]) => {
                let either = [self.not(cause), effect];
                self.dag.or(either)
            }
            ("imply", _) => return Err(model.miscounted(at, "two operands")),
            ("and" | "or" | "nand" | "nor" | "xor" | "iff" | "atleast" | "cardinality", []) => {
                return Err(model.miscounted(at, "at least one operand"));
            }
            ("and", _) => self.dag.and(all),
            ("or", _) => self.dag.or(all),
            ("nand" | "nor", _) => {
                let node = if tag.name() == "nand" {
                    self.dag.and(all)
                } else {
                    self.dag.or(all)
                };
                self.not(node)
            }
            ("xor", _) => all.fold(NodeId::FALSE, |odd, next| self.xor(odd, next)),
            ("iff", _) => all.fold(NodeId::TRUE, |same, next| {
                let differs = self.xor(same, next);
                self.not(differs)
            }),
            ("atleast", _) => {
                self.counted(operands, Bound::AtLeast(bound(tag, "min", operands.len())?))
            }
            ("cardinality", _) => {
                let [least, most] = ["min", "max"].map(|key| bound(tag, key, operands.len()));
                let both = [Bound::AtLeast(least?), Bound::AtMost(most?)];
                let both = both.map(|bound| self.counted(operands, bound));
                self.dag.and(both)
            }
            _ => return Err(model.unread(at)),
        })
    }
}
