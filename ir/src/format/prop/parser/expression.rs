//! Formulas, by operator precedence. What is begun and not finished waits on an explicit stack,
//! so nesting is bounded by memory alone.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;

use super::{Meaning, Parser};
use crate::constraint::{Bound, Term};
use crate::format::prop::lexer::{Kind, Op, Token};
use crate::format::prop::lower::Tree;
use crate::format::prop::spelling::CARDINALITIES;
use crate::format::room;
use crate::{NodeId, Result};

/// What waits for the operand that is being read.
#[derive(Clone, Copy)]
enum Pending<'t> {
    Not,
    Binary(&'t Tree<'t>, Op),
    /// An opening parenthesis, with its place.
    Group(usize),
    List(List),
}

/// A cardinality constraint whose terms are being read.
#[derive(Clone, Copy)]
struct List {
    at: usize,
    bound: Bound,
    braced: bool,
    /// Where its terms begin on the stack of terms.
    start: usize,
    /// The weight of the term that is being read.
    weight: i64,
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

    pub fn apply<'t>(
        self,
        arena: &'t Bump,
        left: &'t Tree<'t>,
        right: &'t Tree<'t>,
    ) -> &'t Tree<'t> {
        let not = |tree| Tree::Not(arena.alloc(tree));
        arena.alloc(match self {
            Self::And => Tree::And(left, right),
            Self::Nand => not(Tree::And(left, right)),
            Self::Xor => Tree::Xor(left, right),
            Self::Or => Tree::Or(left, right),
            Self::Nor => not(Tree::Or(left, right)),
            Self::Implies => Tree::Or(arena.alloc(Tree::Not(left)), right),
            Self::ImpliedBy => Tree::Or(left, arena.alloc(Tree::Not(right))),
            Self::Iff => not(Tree::Xor(left, right)),
        })
    }
}

type Stack<'t> = BumpVec<'t, Pending<'t>>;

impl Parser<'_> {
    /// Reads one formula, up to the first token that cannot go on with it.
    pub fn expression<'t>(&mut self, arena: &'t Bump) -> Result<&'t Tree<'t>> {
        let (mut stack, mut terms) = (Stack::new_in(arena), BumpVec::new_in(arena));
        loop {
            let mut tree = self.operand(arena, &mut stack, terms.len())?;
            // Finish what this operand completes, until another operand is due.
            loop {
                tree = self.reduce(arena, &mut stack, tree)?;
                if let Kind::Op(op) = self.lexer.token.kind {
                    self.lexer.advance()?;
                    stack.push(Pending::Binary(tree, op));
                    break;
                }
                match stack.pop() {
                    Some(Pending::Group(at)) => self.close(at, ')', "an operator or `)`")?,
                    Some(Pending::List(mut list)) => {
                        let formula = self.lowering.node(self.dag, self.vars.domains(), tree);
                        let negation = self.lowering.negate(self.dag, formula);
                        terms.push(Term::with_negation(list.weight, formula, negation));
                        if self.lexer.eat(Kind::Mark(','))? && !self.at_list_end() {
                            list.weight = self.term_weight()?;
                            stack.push(Pending::List(list));
                            break;
                        }
                        tree = self.close_list(arena, list, &terms[list.start..])?;
                        terms.truncate(list.start);
                    }
                    _ => return Ok(tree),
                }
            }
        }
    }

    /// Reads prefixes and opening brackets onto the stack, and the atom after them.
    fn operand<'t>(
        &mut self,
        arena: &'t Bump,
        stack: &mut Stack<'t>,
        terms: usize,
    ) -> Result<&'t Tree<'t>> {
        loop {
            self.step()?;
            let token = self.lexer.token;
            match token.kind {
                Kind::Mark('{') => return self.set_equality(arena),
                Kind::Not | Kind::Minus => stack.push(Pending::Not),
                Kind::Mark('(') => stack.push(Pending::Group(token.at)),
                Kind::Const(_) | Kind::Word | Kind::Quoted | Kind::Number => {}
                _ => return Err(self.lexer.expected("a formula")),
            }
            self.lexer.advance()?;
            let node = match token.kind {
                Kind::Not | Kind::Minus | Kind::Mark(_) => continue,
                Kind::Const(value) => NodeId::constant(value),
                Kind::Word if self.at_call() => {
                    let mut list = self.open_list(token, terms)?;
                    if self.at_list_end() {
                        return self.close_list(arena, list, &[]);
                    }
                    list.weight = self.term_weight()?;
                    stack.push(Pending::List(list));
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

    /// Applies the waiting operators that bind `tree` more tightly than the next token does.
    fn reduce<'t>(
        &self,
        arena: &'t Bump,
        stack: &mut Stack<'t>,
        mut tree: &'t Tree<'t>,
    ) -> Result<&'t Tree<'t>> {
        loop {
            tree = match (stack.last(), self.lexer.token.kind) {
                (Some(Pending::Not), _) => arena.alloc(Tree::Not(tree)),
                (Some(&Pending::Binary(_, op)), Kind::Op(next)) if self.yields(op, next)? => break,
                (Some(&Pending::Binary(left, op)), _) => op.apply(arena, left, tree),
                _ => break,
            };
            stack.pop();
        }
        Ok(tree)
    }

    /// Whether the operand between `op` and `next` belongs to `next`.
    fn yields(&self, op: Op, next: Op) -> Result<bool> {
        if op.tightness() != next.tightness() {
            return Ok(op.tightness() < next.tightness());
        }
        let cause = match (op, next) {
            (Op::Nand | Op::Nor, _) | (_, Op::Nand | Op::Nor) => "`nand` and `nor` do not chain",
            _ if op != next => "`=>` and `<=` do not mix",
            _ => return Ok(op == Op::Implies),
        };
        Err(self
            .lexer
            .text
            .error(self.lexer.token.at, format!("{cause}: add parentheses")))
    }

    fn close(&mut self, opened: usize, mark: char, what: &str) -> Result<()> {
        let token = self.lexer.token;
        if token.kind != Kind::Mark(mark) && (token.kind == Kind::End || token.opens_line) {
            return Err(self
                .lexer
                .text
                .error(opened, format!("no `{mark}` closes this")));
        }
        self.lexer.expect(Kind::Mark(mark), what)
    }

    fn at_call(&self) -> bool {
        self.lexer.token.kind == Kind::Mark('(') && !self.lexer.token.opens_line
    }

    fn at_list_end(&self) -> bool {
        matches!(self.lexer.token.kind, Kind::Mark(')' | '}'))
    }

    /// Reads from the parenthesis after `name` up to the first term.
    fn open_list(&mut self, name: Token, start: usize) -> Result<List> {
        let lower = name.text.to_ascii_lowercase();
        let stem = lower.strip_suffix("_one");
        let known = CARDINALITIES
            .iter()
            .find(|known| known.0 == stem.unwrap_or(&lower));
        let Some(&(_, bound)) = known else {
            let hint = "is not `at_most`, `at_least`, `exactly` or one of their `_one` forms";
            return Err(self.about(name, hint));
        };
        let at = self.lexer.advance()?.at;
        let bound = bound(if stem.is_some() {
            1
        } else {
            self.lexer.integer()?
        });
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
    fn term_weight(&mut self) -> Result<i64> {
        let mut ahead = self.lexer;
        ahead.eat(Kind::Minus)?;
        if !ahead.eat(Kind::Number)? || ahead.token.kind != Kind::Mark('*') {
            return match ahead.token.kind {
                Kind::Mark('.') => Err(ahead
                    .text
                    .error(ahead.token.at, "weights here are integers")),
                _ => Ok(1),
            };
        }
        let weight = self.lexer.integer()?;
        self.lexer.advance()?;
        Ok(weight)
    }

    fn close_list<'t>(
        &mut self,
        arena: &'t Bump,
        list: List,
        terms: &[Term],
    ) -> Result<&'t Tree<'t>> {
        if list.braced {
            self.close(list.at, '}', "an operator, `,` or `}`")?;
        }
        self.close(list.at, ')', "an operator, `,` or `)`")?;
        room::require(self.lexer.text.name(), terms.len(), room::BYTES_PER_TERM)?;
        // Lowering one can take as long as many thousand other steps.
        self.meter.limits().check()?;
        Ok(arena.alloc(Tree::Sum(arena.alloc_slice_copy(terms), list.bound)))
    }
}
