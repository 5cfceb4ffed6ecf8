//! `<`, `<=`, `>` and `>=` between integers and variables whose values are integers.
//!
//! `<=` is also the reversed implication. It compares where both its sides are such terms.

use bumpalo::Bump;

use super::{Parsed, Parser};
use crate::format::prop::lexer::Lexer;
use crate::format::prop::lower::Tree;
use crate::format::prop::token::{Kind, Order, Token, order, relation};
use crate::format::shared::excerpt;
use crate::{NodeId, Result, Var, constraint};

/// A side of a comparison.
pub(super) enum Side {
    Integer(i64),
    /// The values of a variable, each with the Boolean that stands for it.
    Variable(Vec<(i64, Var)>),
}

impl Parser<'_> {
    /// Whether an integer stands here that is compared with a variable, as in `1 <= x`.
    pub fn at_compared_integer(&self) -> Result<bool> {
        if self.vars.domains().is_empty() {
            return Ok(false);
        }
        let mut ahead = self.lexer;
        ahead.eat(Kind::Minus)?;
        Ok(ahead.eat(Kind::Number)? && self.compares_with_variable(ahead)?)
    }

    /// Whether `ahead` is at a comparison with a variable that opens no `=` or `in` of its own.
    fn compares_with_variable(&self, mut ahead: Lexer) -> Result<bool> {
        if order(ahead.advance()?).is_none() || self.domain(ahead.advance()?).is_none() {
            return Ok(false);
        }
        let next = ahead.token;
        Ok(next.opens_line || relation(next).is_none() && next.kind != Kind::Not)
    }

    /// Whether a comparison goes on from the side that was just read.
    fn at_further_comparison(&self) -> Result<bool> {
        let mut ahead = self.lexer;
        if order(ahead.advance()?).is_none() {
            return Ok(false);
        }
        ahead.eat(Kind::Minus)?;
        Ok(ahead.token.kind == Kind::Number || self.compares_with_variable(self.lexer)?)
    }

    /// Reads what follows `left`: one comparison, or two as in `1 <= x < 5`.
    pub fn ordering<'t>(&mut self, arena: &'t Bump, left: Side) -> Parsed<'t> {
        let (first, middle) = self.compare(arena, &left)?;
        if !self.at_further_comparison()? {
            return Ok(first);
        }
        let at = self.lexer.token.at;
        let (second, _) = self.compare(arena, &middle)?;
        if order(self.lexer.token).is_some() {
            let message = "more than two comparisons in a row: join them with `&`, or add \
                           parentheses if `<=` is an implication";
            return Err(self.lexer.text.error(at, message));
        }
        Ok(arena.alloc(Tree::And(first, second)))
    }

    /// Reads an operator and its right side.
    fn compare<'t>(&mut self, arena: &'t Bump, left: &Side) -> Result<(&'t Tree<'t>, Side)> {
        let sign = self.lexer.advance()?;
        let (order, right) = match order(sign) {
            Some(order) => (order, self.side()?),
            // `x<-1`, of which the lexer has made an arrow.
            None => (Order::Less, Side::Integer(-self.lexer.integer()?)),
        };
        let is_strict = matches!(order, Order::Less | Order::Greater);
        let below = |low: i64, high: i64| low < high || low == high && !is_strict;
        let any = |values: &[(i64, Var)], fits: &dyn Fn(i64) -> bool| {
            let fitting = values.iter().filter(|value| fits(value.0));
            Tree::Any(arena.alloc_slice_copy(&Vec::from_iter(fitting.map(|value| value.1))))
        };
        let sides = match order {
            Order::Less | Order::AtMost => (left, &right),
            Order::Greater | Order::AtLeast => (&right, left),
        };
        let tree = match sides {
            (&Side::Integer(low), &Side::Integer(high)) => {
                Tree::Node(NodeId::constant(below(low, high)))
            }
            (Side::Variable(low), &Side::Integer(high)) => any(low, &|low| below(low, high)),
            (&Side::Integer(low), Side::Variable(high)) => any(high, &|high| below(low, high)),
            (Side::Variable(low), Side::Variable(high)) => {
                Tree::Node(constraint::ordered(self.dag, low, high, below))
            }
        };
        Ok((arena.alloc(tree), right))
    }

    pub fn side(&mut self) -> Result<Side> {
        let token = self.lexer.token;
        if matches!(token.kind, Kind::Number | Kind::Minus) {
            return Ok(Side::Integer(self.lexer.integer()?));
        }
        let Some(domain) = self.domain(token) else {
            let what = "an integer or a finite-domain variable";
            return Err(self.lexer.expected(what));
        };
        self.lexer.advance()?;
        self.integers(token, domain)
    }

    /// The values of the domain at this position, which `name` names.
    pub fn integers(&self, name: Token, domain: usize) -> Result<Side> {
        self.require_visible(name, domain)?;
        let domain = &self.vars.domains()[domain];
        self.meter.spend(domain.values().len())?;
        let integer = |(value, var): (&String, Var)| match value.parse() {
            Ok(number) => Ok((number, var)),
            Err(_) => {
                let rest = format!("has no order: its value {} is no integer", excerpt(value));
                Err(self.about(name, &rest))
            }
        };
        let values = domain.values().iter().zip(domain.vars()).map(integer);
        values.collect::<Result<_>>().map(Side::Variable)
    }
}
