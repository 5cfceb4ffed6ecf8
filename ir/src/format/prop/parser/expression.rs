//! Formulas, by operator precedence. What is begun and not finished waits on an explicit stack,
//! so nesting is bounded by memory alone.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;

use super::lists::{Form, OpenList};
use super::{Parsed, Parser};
use crate::format::prop::lower::Tree;
use crate::format::prop::token::{Kind, Op};
use crate::{NodeId, Result, bail};

/// What waits for the operand that is being read.
enum Pending<'t> {
    Not,
    /// An operator with its left operand, and whether it was written as a shift.
    Binary(&'t Tree<'t>, Op, bool),
    /// An opening parenthesis, with its place.
    Group(usize),
    List(&'t mut OpenList<'t>),
}

impl Op {
    pub fn tightness(self) -> u8 {
        match self {
            Self::And | Self::Nand => 4,
            Self::Xor => 3,
            Self::Or | Self::Nor => 2,
            Self::Implies | Self::ImpliedBy => 1,
            Self::Iff => 0,
        }
    }

    pub fn apply<'t>(self, arena: &'t Bump, left: &'t Tree, right: &'t Tree) -> &'t Tree<'t> {
        let not = |tree| &*arena.alloc(Tree::Not(tree));
        let tree = match self {
            Self::And | Self::Nand => Tree::And(left, right),
            Self::Or | Self::Nor => Tree::Or(left, right),
            Self::Xor | Self::Iff => Tree::Xor(left, right),
            Self::Implies => Tree::Or(not(left), right),
            Self::ImpliedBy => Tree::Or(left, not(right)),
        };
        tree.signed(arena, !matches!(self, Self::Nand | Self::Nor | Self::Iff))
    }

    /// `items` with this operator between them. With none, an AND is true and the others are false.
    pub fn join<'t>(self, arena: &'t Bump, items: &[&'t Tree<'t>]) -> &'t Tree<'t> {
        let joined = items.iter().copied().reduce(|a, b| self.apply(arena, a, b));
        joined.unwrap_or_else(|| arena.alloc(Tree::Node(NodeId::constant(self == Self::And))))
    }
}

/// What is begun and not finished.
type Stack<'t> = BumpVec<'t, Pending<'t>>;

impl Parser<'_> {
    /// Reads one formula, up to the first token that cannot go on with it.
    pub fn expression<'t>(&mut self, arena: &'t Bump) -> Parsed<'t> {
        let (stack, mut brackets) = (&mut Stack::new_in(arena), 0);
        loop {
            let (before, mut tree) = (stack.len(), self.operand(arena, stack)?);
            let is_bracket = |it: &&Pending| !matches!(it, Pending::Not);
            brackets += stack[before..].iter().filter(is_bracket).count();
            // Finish what this operand completes, until another operand is due.
            loop {
                let next = self.operator(brackets > 0)?;
                tree = self.reduce(stack, tree, next)?;
                if let Some(op) = next {
                    let is_shift = self.lexer.advance()?.is_shift();
                    stack.push(Pending::Binary(tree, op, is_shift));
                    break;
                }
                match stack.pop() {
                    None => return Ok(tree),
                    Some(Pending::Group(at)) => self.lexer.close(at, ')', "an operator or `)`")?,
                    Some(Pending::List(list)) => {
                        self.add_item(list, tree);
                        if self.lexer.eat(Kind::Mark(','))? && self.opens_item(list)? {
                            stack.push(Pending::List(list));
                            break;
                        }
                        tree = self.close_list(arena, list)?;
                    }
                    Some(_) => unreachable!("operators are applied first"),
                }
                brackets -= 1;
            }
        }
    }

    /// Reads prefixes and opening brackets onto the stack, and the atom after them.
    fn operand<'t>(&mut self, arena: &'t Bump, stack: &mut Stack<'t>) -> Parsed<'t> {
        loop {
            self.step()?;
            let token = self.lexer.token;
            match token.kind {
                Kind::Mark('{') if self.at_equation()? => return self.set_equality(arena),
                Kind::Number | Kind::Minus if self.at_compared_integer()? => {
                    let left = self.side()?;
                    return self.ordering(arena, left);
                }
                Kind::Not | Kind::Minus => stack.push(Pending::Not),
                Kind::Mark('(') => stack.push(Pending::Group(token.at)),
                Kind::Mark('{') | Kind::Const(_) | Kind::Word | Kind::Quoted | Kind::Number => {}
                _ if self.at_function()? => {}
                _ => return Err(self.lexer.expected("a formula")),
            }
            self.lexer.advance()?;
            let list = match (token.kind, stack.last()) {
                (Kind::Not | Kind::Minus | Kind::Mark('('), _) => continue,
                (Kind::Mark(_), Some(Pending::List(outer))) if matches!(outer.form, Form::Set) => {
                    OpenList::new(arena, Form::Clause, token.at)
                }
                (Kind::Mark(_), _) => OpenList::new(arena, Form::Set, token.at),
                (Kind::Word | Kind::Op(_), _) if self.lexer.token.opens_call() => {
                    self.call(arena, token)?
                }
                _ => match self.domain(token) {
                    Some(domain) => return self.comparison(arena, token, domain),
                    None => return Ok(arena.alloc(Tree::Node(self.meaning(token)?))),
                },
            };
            if !self.opens_item(list)? {
                return self.close_list(arena, list);
            }
            stack.push(Pending::List(list));
        }
    }

    /// Applies the waiting operators that bind `tree` more tightly than `next` does.
    fn reduce<'t>(
        &self,
        stack: &mut Stack<'t>,
        mut tree: &'t Tree<'t>,
        next: Option<Op>,
    ) -> Parsed<'t> {
        let arena = stack.bump();
        loop {
            tree = match (stack.last(), next) {
                (Some(Pending::Not), _) => arena.alloc(Tree::Not(tree)),
                (Some(&Pending::Binary(_, op, is_shift)), Some(next))
                    if self.yields(op, is_shift, next)? =>
                {
                    break;
                }
                (Some(&Pending::Binary(left, op, _)), _) => op.apply(arena, left, tree),
                _ => break,
            };
            stack.pop();
        }
        Ok(tree)
    }

    /// Whether the operand between `op` and `next` belongs to `next`.
    fn yields(&self, op: Op, is_shift: bool, next: Op) -> Result<bool> {
        let cause = match (op, next) {
            _ if is_shift || self.lexer.token.is_shift() => {
                "in sympy `>>` and `<<` bind tighter than `&` and `|`, and other arrows do not"
            }
            _ if op.tightness() != next.tightness() => return Ok(op.tightness() < next.tightness()),
            (Op::Nand | Op::Nor, _) | (_, Op::Nand | Op::Nor) => "`nand` and `nor` do not chain",
            _ if op != next => "`=>` and `<=` do not mix",
            _ => return Ok(op == Op::Implies),
        };
        bail!(self.lexer.place(), "{cause}: add parentheses")
    }
}
