//! Cross-tree constraints. Unlike the formula language, UVL groups `=>` to the left.

use bumpalo::Bump;

use super::linear::Linear;
use super::tokens::{Cursor, Token};
use crate::constraint::Term;
use crate::format::features::Model;
use crate::format::prop::{Op, Tree};
use crate::format::rules::{Spot, one_line};
use crate::format::{Text, parse_weight, room};
use crate::{Error, Meter, Result, Var, names};

/// How tightly the operators bind that are not connectives. `!a.x > 3` negates the comparison.
const NOT: u8 = 5;
const COMPARISON: u8 = 6;
const SIGN: u8 = 9;

/// The features that a file's constraints speak of.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub prefix: &'a str,
    pub root: Var,
}

enum Value<'t> {
    Truth(&'t Tree<'t>),
    Number(Linear),
}

/// An operator or a `(` that waits for what follows it.
struct Pending<'a, 't> {
    left: Option<Value<'t>>,
    token: Token<'a>,
    /// None for a `(`.
    tightness: Option<u8>,
}

struct Parser<'a, 'm, 't> {
    model: &'a mut Model<'m>,
    text: &'a Text<'a>,
    cursor: Cursor<'a>,
    scope: Scope<'a>,
    arena: &'t Bump,
    meter: Meter,
    /// The first comparison. Without one, a word of digits is the name of a feature.
    comparison: Option<Token<'a>>,
}

/// Adds to `model` the constraint that `tokens` spell.
pub(super) fn add(
    model: &mut Model,
    text: &Text,
    file: usize,
    scope: Scope,
    tokens: &[Token],
) -> Result<()> {
    let is_comparison = |token: &Token| tightness(token.text) == Some(COMPARISON);
    let mut parser = Parser {
        meter: Meter::new(model.limits),
        model,
        text,
        cursor: Cursor::new(text, tokens),
        scope,
        arena: &Bump::new(),
        comparison: tokens.iter().copied().find(is_comparison),
    };
    let at = tokens[0].at;
    let Value::Truth(tree) = parser.expression()? else {
        return Err(text.error(at, "a number is no constraint: compare it with another"));
    };
    let words = || one_line(text, tokens.iter().map(|token| (token.at, token.text)));
    let compares = parser.comparison.is_some();
    model.constrain(tree, Spot { file, at }, words);
    // Lowering a sum can take as long as many thousand other steps.
    match compares {
        true => Ok(model.limits.check()?),
        false => Ok(()),
    }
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

impl<'t> Parser<'_, '_, 't> {
    fn expression(&mut self) -> Result<Value<'t>> {
        let mut stack: Vec<Pending> = Vec::new();
        loop {
            if let word @ ("!" | "-" | "(") = self.cursor.next() {
                stack.push(Pending {
                    left: None,
                    token: self.cursor.last(),
                    tightness: (word != "(").then_some(if word == "!" { NOT } else { SIGN }),
                });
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
                let is_due = |it: &mut Pending| it.tightness.is_some() && it.tightness >= next;
                while let Some(Pending { left, token, .. }) = stack.pop_if(is_due) {
                    let result = self.apply(left, token.text, value);
                    value = result.map_err(|error| error.at(self.text.place(token.at)))?;
                }
                if next.is_some() {
                    stack.push(Pending {
                        left: Some(value),
                        token: self.cursor.last(),
                        tightness: next,
                    });
                    break;
                }
                match (word, stack.pop()) {
                    (")", Some(_)) => {}
                    ("", None) => return Ok(value),
                    _ => return Err(self.cursor.error("the parentheses do not match")),
                }
            }
        }
    }

    fn apply(&mut self, left: Option<Value<'t>>, op: &str, right: Value<'t>) -> Result<Value<'t>> {
        use Value::{Number, Truth};
        let size = |value: &Value| match value {
            Number(linear) => linear.terms.len(),
            Truth(_) => 0,
        };
        (self.meter).spend(1 + size(&right) + left.as_ref().map_or(0, size))?;
        let is_logical = op == "!" || connective(op).is_some();
        Ok(match (left, connective(op), right) {
            (None, _, Truth(tree)) if is_logical => Truth(self.arena.alloc(Tree::Not(tree))),
            (Some(Truth(left)), Some(op), Truth(right)) => Truth(op.apply(self.arena, left, right)),
            _ if is_logical => {
                return Err(Error::usage(format!(
                    "`{op}` takes features and comparisons, not numbers"
                )));
            }
            (None, _, Number(linear)) => Number(linear.negated()?),
            (Some(Number(left)), _, Number(right)) => match op {
                "+" => Number(left.plus(right)?),
                "-" => Number(left.plus(right.negated()?)?),
                "*" => Number(left.times(right)?),
                "/" => Number(left.over(&right)?),
                _ => Truth(self.comparison(left.plus(right.negated()?)?, op)?),
            },
            _ => {
                return Err(Error::usage(format!(
                    "`{op}` takes numbers, such as `Feature.attribute` and `sum(attribute)`"
                )));
            }
        })
    }

    fn comparison(&mut self, difference: Linear, relation: &str) -> Result<&'t Tree<'t>> {
        let (weights, bound) = difference.compared(relation)?;
        room::require(self.text.name(), weights.len(), room::BYTES_PER_TERM)?;
        let dag = &mut *self.model.dag;
        let terms = weights.into_iter().map(|(feature, weight)| {
            let present = dag.lit(feature.lit(true));
            Term::new(dag, weight, present)
        });
        let sum = Tree::Sum(self.arena.alloc_slice_fill_iter(terms), bound);
        Ok(self.arena.alloc(match relation {
            "!=" => Tree::Not(self.arena.alloc(sum)),
            _ => sum,
        }))
    }

    /// Reads the operand that begins with the last token.
    fn operand(&mut self) -> Result<Value<'t>> {
        let first = self.cursor.last();
        let locate = |error: Error| error.at(self.text.place(first.at));
        if first.text.starts_with('\'') {
            return Err(self.cursor.unsupported("comparisons of strings"));
        }
        if self.cursor.peek() == "(" {
            match first.text {
                "sum" => return self.sum().map(Value::Number),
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
            return Ok(Value::Number(Linear::constant(number)));
        }
        let path = self.cursor.path("a feature")?;
        if let Some(feature) = self.find(&path) {
            let node = self.model.dag.lit(feature.lit(true));
            return Ok(Value::Truth(self.arena.alloc(Tree::Node(node))));
        }
        let (attribute, owner) = path.split_last().expect("a path has a name");
        let Some(feature) = self.find(owner) else {
            return Err(locate(self.unknown(&path)));
        };
        let attributes = &self.model.ledger.attributes;
        let amount = attributes.number(&self.model.vars, feature, attribute);
        let terms = vec![(feature, amount.map_err(locate)?)];
        Ok(Value::Number(Linear::of_terms(terms)))
    }

    /// Reads the rest of `sum(attribute)`, or of `sum(attribute, Feature)` for one subtree. Some
    /// tools put the feature first.
    fn sum(&mut self) -> Result<Linear> {
        self.cursor.eat("(");
        self.cursor.next();
        let (mut top, mut path) = (self.scope.root, self.cursor.path("an attribute")?);
        if self.cursor.eat(",") {
            self.cursor.next();
            let mut feature = self.cursor.path("a feature")?;
            let fit = |attribute: &[&str], feature: &[&str]| {
                let is_known = self.model.ledger.attributes.contains(&attribute.join("."));
                u8::from(is_known) + u8::from(self.find(feature).is_some())
            };
            if fit(&feature, &path) > fit(&path, &feature) {
                std::mem::swap(&mut path, &mut feature);
            }
            let unknown = || self.cursor.locate(self.unknown(&feature));
            top = self.find(&feature).ok_or_else(unknown)?;
        }
        if self.cursor.next() != ")" {
            return Err(self.cursor.expected("`)`"));
        }
        let (vars, ledger) = (&self.model.vars, &*self.model.ledger);
        self.meter.spend(vars.len())?;
        let mut is_below: Vec<bool> = Vec::new();
        for (var, feature) in vars.iter().zip(&ledger.features) {
            is_below.push(var == top || feature.parent.is_some_and(|it| is_below[it.index()]));
        }
        let terms = (ledger.attributes).numbers(vars, &path.join("."), |it| is_below[it.index()]);
        let at = self.comparison.unwrap_or(self.cursor.last()).at;
        let failed = |error| format!("this arithmetic cannot be done: {error}");
        (terms.map(Linear::of_terms)).map_err(|error| self.text.error(at, failed(error)))
    }

    fn find(&self, path: &[&str]) -> Option<Var> {
        match path {
            [] => None,
            [name] if self.scope.prefix.is_empty() => self.model.vars.find(name),
            _ => (self.model.vars).find(&format!("{}{}", self.scope.prefix, path.join("."))),
        }
    }

    fn unknown(&self, path: &[&str]) -> Error {
        let vars = &self.model.vars;
        let known = vars.iter().filter_map(|var| vars.name(var));
        let known = known.filter_map(|name| name.strip_prefix(self.scope.prefix));
        names::unknown("feature", &path.join("."), known)
    }
}
