//! Cross-tree constraints. Unlike the formula language, UVL groups `=>` to the left.

use bumpalo::Bump;

use super::imports::Instance;
use super::linear::Linear;
use super::tokens::Cursor;
use crate::constraint::Term;
use crate::format::features::Model;
use crate::format::prop::{Op, Tree};
use crate::format::shared::{Spot, Text, Word, one_line, parse_weight};
use crate::limits::Cost;
use crate::{Error, Meter, Result, Var, Weight, bail};

/// How tightly the operators bind that are not connectives. `!a.x > 3` negates the comparison.
const NOT: u8 = 5;
const COMPARISON: u8 = 6;
const SIGN: u8 = 9;

enum Operand<'t> {
    Truth(&'t Tree<'t>),
    Number(Linear),
}

struct ConstraintParser<'a, 'm, 't> {
    model: &'a mut Model<'m>,
    cursor: Cursor<'a>,
    scope: &'a Instance,
    arena: &'t Bump,
    meter: Meter,
    /// The first comparison. Without one, a word of digits is the name of a feature.
    comparison: Option<Word<'a>>,
}

/// Adds to `model` the constraint that `tokens` spell.
pub(super) fn add(model: &mut Model, text: &Text, scope: &Instance, tokens: &[Word]) -> Result<()> {
    let is_comparison = |token: &Word| tightness(token.text) == Some(COMPARISON);
    let mut parser = ConstraintParser {
        meter: Meter::new(model.limits),
        model,
        cursor: Cursor::new(text, tokens),
        scope,
        arena: &Bump::new(),
        comparison: tokens.iter().copied().find(is_comparison),
    };
    let (file, at) = (scope.file, tokens[0].at);
    let Operand::Truth(tree) = parser.expression()? else {
        return Err(text.error(at, "a number is no constraint: compare it with another"));
    };
    let words = || one_line(text, tokens.iter().copied());
    let compares = parser.comparison.is_some();
    model.constrain(tree, Spot { file, at }, words);
    // Lowering a sum can take as long as many thousand other steps.
    if compares {
        model.limits.check()?;
    }
    Ok(())
}

fn connective(token: &str) -> Option<Op> {
    match token {
        "&" => Some(Op::And),
        "|" => Some(Op::Or),
        "=>" => Some(Op::Implies),
        "<=>" => Some(Op::Iff),
        _ => None,
    }
}

/// That of a binary operator.
fn tightness(token: &str) -> Option<u8> {
    match token {
        "==" | "!=" | "<" | "<=" | ">" | ">=" => Some(COMPARISON),
        "+" | "-" => Some(COMPARISON + 1),
        "*" | "/" => Some(COMPARISON + 2),
        _ => connective(token).map(Op::tightness),
    }
}

impl<'t> ConstraintParser<'_, '_, 't> {
    fn expression(&mut self) -> Result<Operand<'t>> {
        // The operators that wait for what follows them, each with its tightness and any left
        // operand. A `(` has neither.
        let mut stack: Vec<(Word, Option<u8>, Option<Operand>)> = Vec::new();
        loop {
            if let word @ ("!" | "-" | "(") = self.cursor.next() {
                let tightness = (word != "(").then_some(if word == "!" { NOT } else { SIGN });
                stack.push((self.cursor.last, tightness, None));
                continue;
            }
            let mut value = self.operand()?;
            loop {
                let word = self.cursor.next();
                let next = tightness(word);
                if next.is_none() && !matches!(word, "" | ")") {
                    let what = "`&`, `|`, `=>`, `<=>` or a comparison such as `==`";
                    return Err(self.cursor.expected(what));
                }
                while let Some((token, _, left)) = stack.pop_if(|it| it.1.is_some() && it.1 >= next)
                {
                    let result = self.apply(left, token.text, value);
                    value = result.map_err(|error| error.at(self.cursor.text.place(token.at)))?;
                }
                if next.is_some() {
                    stack.push((self.cursor.last, next, Some(value)));
                    break;
                }
                match (word, stack.pop()) {
                    (")", Some(_)) => {}
                    ("", None) => return Ok(value),
                    _ => bail!(self.cursor.place(), "the parentheses do not match"),
                }
            }
        }
    }

    fn apply(
        &mut self,
        left: Option<Operand<'t>>,
        op: &str,
        right: Operand<'t>,
    ) -> Result<Operand<'t>> {
        use Operand::{Number, Truth};
        let size = |value: &Operand| match value {
            Number(linear) => linear.terms.len(),
            Truth(_) => 0,
        };
        (self.meter).spend(1 + size(&right) + left.as_ref().map_or(0, size))?;
        let is_logical = op == "!" || connective(op).is_some();
        Ok(match (left, connective(op), right) {
            (None, _, Truth(tree)) if is_logical => Truth(self.arena.alloc(Tree::Not(tree))),
            (Some(Truth(left)), Some(op), Truth(right)) => Truth(op.apply(self.arena, left, right)),
            _ if is_logical => bail!("`{op}` takes features and comparisons, not numbers"),
            (None, _, Number(right)) => Number(Linear::default().apply("-", right)?),
            (Some(Number(left)), _, Number(right)) => match tightness(op) {
                Some(COMPARISON) => Truth(self.comparison(left.apply("-", right)?, op)?),
                _ => Number(left.apply(op, right)?),
            },
            _ => bail!("`{op}` takes numbers, such as `Feature.attribute` and `sum(attribute)`"),
        })
    }

    fn comparison(&mut self, difference: Linear, relation: &str) -> Result<&'t Tree<'t>> {
        let (weights, bound) = difference.compared(relation)?;
        Cost::Term.require(self.cursor.text.name(), weights.len())?;
        let dag = &mut *self.model.dag;
        let term = |(feature, weight): (Var, i64)| Term::of_lit(dag, weight, feature.lit(true));
        let terms = weights.into_iter().map(term);
        let sum = Tree::Sum(self.arena.alloc_slice_fill_iter(terms), bound);
        Ok(sum.signed(self.arena, relation != "!="))
    }

    /// Reads the operand that begins with the last token.
    fn operand(&mut self) -> Result<Operand<'t>> {
        let (text, first) = (self.cursor.text, self.cursor.last);
        let locate = |error: Error| error.at(text.place(first.at));
        if first.text.starts_with('\'') {
            return Err(self.cursor.unsupported("comparisons of strings"));
        }
        if self.cursor.peek() == "(" {
            match first.text {
                "sum" => return self.sum().map(Operand::Number),
                "avg" | "len" | "floor" | "ceil" => {
                    let what = format!("functions other than `sum`, such as `{}`,", first.text);
                    return Err(self.cursor.unsupported(&what));
                }
                _ => {}
            }
        }
        if self.comparison.is_some()
            && let Some(digits) = self.cursor.numeral()
        {
            let number = parse_weight(digits).map_err(locate)?;
            return Ok(Operand::Number(Linear::new(number, Vec::new())));
        }
        let path = self.cursor.path("a feature")?;
        if let Some(feature) = self.find(&path) {
            let node = self.model.dag.lit(feature.lit(true));
            return Ok(Operand::Truth(self.arena.alloc(Tree::Node(node))));
        }
        let (attribute, owner) = path.split_last().expect("a path has a name");
        let Some(feature) = self.find(owner) else {
            return Err(locate(
                self.model.unknown(&self.scope.prefix, &path.join(".")),
            ));
        };
        let attributes = &self.model.rules.attributes;
        let amount = attributes.number(&self.model.vars, feature, attribute);
        let terms = vec![(feature, amount.map_err(locate)?)];
        Ok(Operand::Number(Linear::new(Weight::ZERO, terms)))
    }

    /// Reads the rest of `sum(attribute)`, or of `sum(attribute, Feature)` for one subtree. Some
    /// tools put the feature first.
    fn sum(&mut self) -> Result<Linear> {
        self.cursor.eat("(");
        self.cursor.next();
        let mut top = self.scope.root.unwrap_or(Var::new(0));
        let mut path = self.cursor.path("an attribute")?;
        if self.cursor.eat(",") {
            self.cursor.next();
            let mut feature = self.cursor.path("a feature")?;
            let fit = |attribute: &[&str], feature: &[&str]| {
                let is_known = self.model.rules.attributes.contains(&attribute.join("."));
                u8::from(is_known) + u8::from(self.find(feature).is_some())
            };
            if fit(&feature, &path) > fit(&path, &feature) {
                std::mem::swap(&mut path, &mut feature);
            }
            let unknown = || self.model.unknown(&self.scope.prefix, &feature.join("."));
            top = (self.find(&feature)).ok_or_else(|| unknown().at(self.cursor.place()))?;
        }
        self.cursor.expect(")", "`)`")?;
        let (vars, rules) = (&self.model.vars, &*self.model.rules);
        self.meter.spend(vars.len())?;
        let mut is_below: Vec<bool> = Vec::new();
        for (var, feature) in vars.iter().zip(&rules.features) {
            is_below.push(var == top || feature.parent.is_some_and(|it| is_below[it.index()]));
        }
        let terms = (rules.attributes).numbers(vars, &path.join("."), |it| is_below[it.index()]);
        let at = self.comparison.unwrap_or(self.cursor.last).at;
        let failed = |error| format!("this arithmetic cannot be done: {error}");
        let terms = terms.map_err(|error| self.cursor.text.error(at, failed(error)))?;
        Ok(Linear::new(Weight::ZERO, terms))
    }

    fn find(&self, path: &[&str]) -> Option<Var> {
        match path {
            [] => None,
            [name] if self.scope.prefix.is_empty() => self.model.vars.find(name),
            _ => (self.model.vars).find(&format!("{}{}", self.scope.prefix, path.join("."))),
        }
    }
}
