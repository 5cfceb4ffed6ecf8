//! The notations of textbooks and of sympy: `implies` and `iff`, functions, and sets of clauses.
//!
//! None of their words is reserved. Each is taken for an operator or a function only where a name
//! could not stand.

use bumpalo::Bump;

use super::{Parsed, Parser};
use crate::format::prop::lower::Tree;
use crate::format::prop::token::{Kind, Op};
use crate::{Node, NodeId, Result, bail};

/// What brackets with items between commas stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// Braces: all items hold.
    Set,
    /// Braces that are an item of a set: one of their items holds.
    Clause,
    /// The items joined by an associative operator.
    All(Op),
    /// The negation of that.
    NotAll(Op),
    Implies,
    /// All items have the same value.
    Equivalent,
    IfThenElse,
}

const FUNCTIONS: [(&str, Form); 10] = [
    ("and", Form::All(Op::And)),
    ("or", Form::All(Op::Or)),
    ("xor", Form::All(Op::Xor)),
    ("nand", Form::NotAll(Op::And)),
    ("nor", Form::NotAll(Op::Or)),
    ("xnor", Form::NotAll(Op::Xor)),
    ("implies", Form::Implies),
    ("equivalent", Form::Equivalent),
    ("iff", Form::Equivalent),
    ("ite", Form::IfThenElse),
];

impl Parser<'_> {
    /// The function whose call begins here, if any does.
    #[inline]
    pub fn function(&self) -> Result<Option<Form>> {
        let token = self.lexer.token;
        let is_named = |known: &&(&str, Form)| known.0.eq_ignore_ascii_case(token.text);
        let Some(&(_, form)) = FUNCTIONS.iter().find(is_named) else {
            return Ok(None);
        };
        let next = self.lexer.peek()?;
        Ok((next.kind == Kind::Mark('(') && !next.opens_line).then_some(form))
    }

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
        if self.function()?.is_some() {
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

    /// Closes the brackets that open at `at`, and returns what `items` mean in them.
    pub fn combine<'t>(
        &mut self,
        arena: &'t Bump,
        form: Form,
        at: usize,
        items: &[&'t Tree<'t>],
    ) -> Parsed<'t> {
        match form {
            Form::Set | Form::Clause => self.lexer.close(at, '}', "an operator, `,` or `}`")?,
            _ => self.lexer.close(at, ')', "an operator, `,` or `)`")?,
        }
        let not = |tree| &*arena.alloc(Tree::Not(tree));
        let join = |op: Op, items: &[&'t Tree<'t>]| {
            let joined = items.iter().copied().reduce(|a, b| op.apply(arena, a, b));
            joined.unwrap_or_else(|| arena.alloc(Tree::Node(NodeId::constant(op == Op::And))))
        };
        let implies = |a, b| Op::Implies.apply(arena, a, b);
        let text = self.lexer.text;
        Ok(match (form, items) {
            (Form::Set, [] | [_, _, ..]) if items.iter().all(|item| self.is_literal(item)) => {
                let message = "this could be one clause or a set of formulas: write `{{a, b}}` \
                               for `a | b`, and `{{a}, {b}}` for `a & b`";
                return Err(text.error(at, message));
            }
            (Form::Set, _) => join(Op::And, items),
            // The `false` keeps a clause of one literal from looking like a bare one.
            (Form::Clause, _) => Op::Or.apply(arena, join(Op::Or, items), join(Op::Or, &[])),
            (Form::All(op), _) => join(op, items),
            (Form::NotAll(op), _) => not(join(op, items)),
            (Form::Implies, &[a, b]) => implies(a, b),
            (Form::Implies, _) => bail!(text.place(at), "`Implies` takes two formulas"),
            (Form::Equivalent, _) => {
                let items = Vec::from_iter(items.iter().map(|item| self.shared(arena, item)));
                let pairs = items.windows(2);
                let links = pairs.map(|pair| Op::Iff.apply(arena, pair[0], pair[1]));
                join(Op::And, &Vec::from_iter(links))
            }
            (Form::IfThenElse, &[test, yes, no]) => {
                let test = self.shared(arena, test);
                join(Op::And, &[implies(test, yes), implies(not(test), no)])
            }
            (Form::IfThenElse, _) => bail!(text.place(at), "`ITE` takes three formulas"),
        })
    }

    fn is_literal(&self, mut tree: &Tree) -> bool {
        while let Tree::Not(inner) = tree {
            tree = inner;
        }
        match *tree {
            Tree::Node(node) => matches!(self.dag.node(node), Node::Lit(_)),
            _ => matches!(tree, Tree::Any(_)),
        }
    }

    /// `tree`, lowered now so that using it twice does not double the work.
    fn shared<'t>(&mut self, arena: &'t Bump, tree: &Tree) -> &'t Tree<'t> {
        arena.alloc(Tree::Node(self.lower(tree)))
    }
}
