//! Formulas, by operator precedence. What is begun and not finished waits on an explicit stack,
//! so nesting is bounded by memory alone.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;

use super::cardinality::List;
use super::notation::Form;
use super::{Meaning, Parsed, Parser};
use crate::constraint::Term;
use crate::format::prop::lower::Tree;
use crate::format::prop::token::{Kind, Op};
use crate::{NodeId, Result, bail};

/// What waits for the operand that is being read.
#[derive(Clone, Copy)]
enum Pending<'t> {
    Not,
    /// An operator with its left operand, and whether it was written as a shift.
    Binary(&'t Tree<'t>, Op, bool),
    /// An opening parenthesis, with its place.
    Group(usize),
    List(List),
    /// A function or a set, with its place and where its items begin on the stack of items.
    Items(Form, usize, usize),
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
}

/// What is begun and not finished.
struct Stacks<'t> {
    arena: &'t Bump,
    pending: BumpVec<'t, Pending<'t>>,
    terms: BumpVec<'t, Term>,
    items: BumpVec<'t, &'t Tree<'t>>,
    /// How many brackets are open.
    depth: usize,
}

impl<'t> Stacks<'t> {
    fn open(&mut self, bracket: Pending<'t>) {
        self.pending.push(bracket);
        self.depth += 1;
    }
}

impl Parser<'_> {
    /// Reads one formula, up to the first token that cannot go on with it.
    pub fn expression<'t>(&mut self, arena: &'t Bump) -> Parsed<'t> {
        let stacks = &mut Stacks {
            arena,
            pending: BumpVec::new_in(arena),
            terms: BumpVec::new_in(arena),
            items: BumpVec::new_in(arena),
            depth: 0,
        };
        loop {
            let mut tree = self.operand(stacks)?;
            // Finish what this operand completes, until another operand is due.
            loop {
                let next = self.operator(stacks.depth > 0)?;
                tree = self.reduce(stacks, tree, next)?;
                if let Some(op) = next {
                    let is_shift = self.lexer.advance()?.is_shift();
                    stacks.pending.push(Pending::Binary(tree, op, is_shift));
                    break;
                }
                let Some(bracket) = stacks.pending.pop() else {
                    return Ok(tree);
                };
                stacks.depth -= 1;
                match self.end_item(stacks, bracket, tree)? {
                    Some(whole) => tree = whole,
                    None => break,
                }
            }
        }
    }

    /// Takes `tree` as an item in `bracket`. Returns the whole, unless another item follows.
    fn end_item<'t>(
        &mut self,
        stacks: &mut Stacks<'t>,
        bracket: Pending<'t>,
        tree: &'t Tree<'t>,
    ) -> Result<Option<&'t Tree<'t>>> {
        let arena = stacks.arena;
        Ok(Some(match bracket {
            Pending::Group(at) => {
                self.lexer.close(at, ')', "an operator or `)`")?;
                tree
            }
            Pending::List(mut list) => {
                let domains = self.vars.domains();
                let term = self.lowering.term(self.dag, domains, list.weight, tree);
                stacks.terms.push(term);
                if self.lexer.eat(Kind::Mark(','))? && !self.at_list_end() {
                    list.weight = self.term_weight()?;
                    stacks.open(Pending::List(list));
                    return Ok(None);
                }
                let whole = self.close_list(arena, list, &stacks.terms[list.start..])?;
                stacks.terms.truncate(list.start);
                whole
            }
            Pending::Items(form, at, start) => {
                stacks.items.push(tree);
                if self.lexer.eat(Kind::Mark(','))? && !self.at_list_end() {
                    stacks.open(bracket);
                    return Ok(None);
                }
                let whole = self.combine(arena, form, at, &stacks.items[start..])?;
                stacks.items.truncate(start);
                whole
            }
            Pending::Not | Pending::Binary(..) => unreachable!("operators are applied first"),
        }))
    }

    /// Reads prefixes and opening brackets onto the stack, and the atom after them.
    fn operand<'t>(&mut self, stacks: &mut Stacks<'t>) -> Parsed<'t> {
        let arena = stacks.arena;
        loop {
            self.step()?;
            let token = self.lexer.token;
            let form = match token.kind {
                Kind::Mark('{') if self.at_equation()? => return self.set_equality(arena),
                Kind::Mark('{') => Some(match stacks.pending.last() {
                    Some(Pending::Items(Form::Set, ..)) => Form::Clause,
                    _ => Form::Set,
                }),
                Kind::Number | Kind::Minus if self.at_compared_integer()? => {
                    let left = self.side()?;
                    return self.ordering(arena, left);
                }
                _ => self.function()?,
            };
            if let Some(form) = form {
                if token.kind != Kind::Mark('{') {
                    self.lexer.advance()?;
                }
                let at = self.lexer.advance()?.at;
                if self.at_list_end() {
                    return self.combine(arena, form, at, &[]);
                }
                stacks.open(Pending::Items(form, at, stacks.items.len()));
                continue;
            }
            match token.kind {
                Kind::Not | Kind::Minus => stacks.pending.push(Pending::Not),
                Kind::Mark('(') => stacks.open(Pending::Group(token.at)),
                Kind::Const(_) | Kind::Word | Kind::Quoted | Kind::Number => {}
                _ => return Err(self.lexer.expected("a formula")),
            }
            self.lexer.advance()?;
            let node = match token.kind {
                Kind::Not | Kind::Minus | Kind::Mark(_) => continue,
                Kind::Const(value) => NodeId::constant(value),
                Kind::Word if self.at_call() => {
                    let mut list = self.open_list(token, stacks.terms.len())?;
                    if self.at_list_end() {
                        return self.close_list(arena, list, &[]);
                    }
                    list.weight = self.term_weight()?;
                    stacks.open(Pending::List(list));
                    continue;
                }
                _ => match self.meaning(token)? {
                    Meaning::Formula(node) => node,
                    Meaning::Domain(domain) => return self.comparison(arena, token, domain),
                },
            };
            return Ok(arena.alloc(Tree::Node(node)));
        }
    }

    /// Applies the waiting operators that bind `tree` more tightly than `next` does.
    fn reduce<'t>(
        &self,
        stacks: &mut Stacks<'t>,
        mut tree: &'t Tree<'t>,
        next: Option<Op>,
    ) -> Parsed<'t> {
        let (arena, pending) = (stacks.arena, &mut stacks.pending);
        loop {
            tree = match (pending.last(), next) {
                (Some(Pending::Not), _) => arena.alloc(Tree::Not(tree)),
                (Some(&Pending::Binary(_, op, is_shift)), Some(next))
                    if self.yields(op, is_shift, next)? =>
                {
                    break;
                }
                (Some(&Pending::Binary(left, op, _)), _) => op.apply(arena, left, tree),
                _ => break,
            };
            pending.pop();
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

    fn at_call(&self) -> bool {
        self.lexer.token.kind == Kind::Mark('(') && !self.lexer.token.opens_line
    }

    pub fn at_list_end(&self) -> bool {
        matches!(self.lexer.token.kind, Kind::Mark(')' | '}'))
    }
}
