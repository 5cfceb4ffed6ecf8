//! The parts of a cardinality constraint around its formulas: the bound, weights and brackets.

use bumpalo::Bump;

use super::{Parsed, Parser};
use crate::constraint::{Bound, Term};
use crate::format::prop::lower::Tree;
use crate::format::prop::spelling::CARDINALITIES;
use crate::format::prop::token::{Kind, Token};
use crate::limits::Cost;
use crate::{Result, bail};

/// A cardinality constraint whose terms are being read.
#[derive(Clone, Copy)]
pub(super) struct List {
    at: usize,
    bound: Bound,
    braced: bool,
    /// Where its terms begin on the stack of terms.
    pub start: usize,
    /// The weight of the term that is being read.
    pub weight: i64,
}

impl Parser<'_> {
    /// Reads from the parenthesis after `name` up to the first term.
    pub fn open_list(&mut self, name: Token, start: usize) -> Result<List> {
        let lower = name.text.to_ascii_lowercase();
        let stem = lower.strip_suffix("_one");
        let word = stem.unwrap_or(&lower);
        let Some(&(_, bound)) = CARDINALITIES.iter().find(|known| known.0 == word) else {
            let hint = "is no function: there are `at_most`, `at_least`, `exactly`, their `_one` \
                        forms, and sympy's `And`, `Or`, `Implies` and so on";
            return Err(self.about(name, hint));
        };
        let at = self.lexer.advance()?.at;
        let bound = match stem {
            Some(_) => bound(1),
            None => bound(self.lexer.integer()?),
        };
        if stem.is_none() && !self.at_list_end() {
            self.lexer.expect(Kind::Mark(','), "`,` after the bound")?;
        }
        let braced = self.lexer.token.kind == Kind::Mark('{') && !self.at_set_equality()?;
        if braced {
            self.lexer.advance()?;
        }
        Ok(List {
            at,
            bound,
            braced,
            start,
            weight: 1,
        })
    }

    /// Reads the `400*` before a term, if there is one.
    pub fn term_weight(&mut self) -> Result<i64> {
        let mut ahead = self.lexer;
        ahead.eat(Kind::Minus)?;
        if !ahead.eat(Kind::Number)? || ahead.token.kind != Kind::Mark('*') {
            return match ahead.token.kind {
                Kind::Mark('.') => bail!(ahead.place(), "weights here are integers"),
                _ => Ok(1),
            };
        }
        let weight = self.lexer.integer()?;
        self.lexer.advance()?;
        Ok(weight)
    }

    pub fn close_list<'t>(&mut self, arena: &'t Bump, list: List, terms: &[Term]) -> Parsed<'t> {
        if list.braced {
            self.lexer.close(list.at, '}', "an operator, `,` or `}`")?;
        }
        self.lexer.close(list.at, ')', "an operator, `,` or `)`")?;
        Cost::Term.require(self.lexer.text.name(), terms.len())?;
        // Lowering one can take as long as many thousand other steps.
        self.meter.limits().check()?;
        Ok(arena.alloc(Tree::Sum(arena.alloc_slice_copy(terms), list.bound)))
    }
}
