//! Looks ahead where a word or a brace can mean several things.
//!
//! Textbooks and sympy write `implies` and `iff`, functions, and sets of clauses. None of their
//! words is reserved: each is taken for an operator or a function only where a name could not stand.

use super::Parser;
use crate::Result;
use crate::format::prop::token::{Kind, Op};

impl Parser<'_> {
    /// The binary operator that goes on with the formula before it, if there is one here.
    #[inline]
    pub fn operator(&self, in_brackets: bool) -> Result<Option<Op>> {
        let token = self.lexer.token;
        let op = match token.kind {
            Kind::Op(op) => op,
            _ if token.is_word("implies") => Op::Implies,
            _ if token.is_word("iff") => Op::Iff,
            _ => return Ok(None),
        };
        let may_end = token.opens_line && !in_brackets;
        Ok((!may_end || !self.at_statement()?).then_some(op))
    }

    /// Whether the operator that opens this line is rather the first name or call of a statement.
    fn at_statement(&self) -> Result<bool> {
        if self.at_function()? {
            return self.has_two_arguments();
        }
        let (token, next) = (self.lexer.token, self.lexer.peek()?);
        let opens_operand = next.is_name()
            || matches!(next.kind, Kind::Not | Kind::Minus | Kind::Mark('{'))
            || matches!(next.kind, Kind::Const(_) | Kind::Number);
        let is_name = next.opens_line || !opens_operand || self.domain(token).is_some();
        Ok(token.kind == Kind::Word && is_name)
    }

    /// Whether the parentheses after this word hold a comma of their own.
    fn has_two_arguments(&self) -> Result<bool> {
        let (mut ahead, mut depth) = (self.lexer, 0);
        loop {
            ahead.advance()?;
            match ahead.token.kind {
                Kind::Mark('(' | '{') => depth += 1,
                Kind::Mark(')' | '}') if depth > 1 => depth -= 1,
                Kind::Mark(',') if depth == 1 => return Ok(true),
                Kind::Mark(')' | '}') | Kind::End => return Ok(false),
                _ => {}
            }
        }
    }

    /// Whether the brace here opens a set equality, even one whose names have no domain.
    pub fn at_equation(&self) -> Result<bool> {
        let mut ahead = self.lexer;
        ahead.advance()?;
        while ahead.token.is_name() || ahead.token.kind == Kind::Mark(',') {
            ahead.advance()?;
        }
        let is_compared =
            ahead.eat(Kind::Mark('}'))? && matches!(ahead.token.kind, Kind::Equals(_));
        Ok(is_compared || self.at_set_equality()?)
    }
}
