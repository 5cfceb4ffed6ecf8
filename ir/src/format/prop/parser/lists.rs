//! Formulas between commas: sets of clauses, sympy's functions and cardinality constraints.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;

use super::{Parsed, Parser};
use crate::constraint::{Bound, Term};
use crate::format::prop::lower::Tree;
use crate::format::prop::spelling::CARDINALITIES;
use crate::format::prop::token::{Kind, Op, Token};
use crate::limits::Cost;
use crate::{Node, Result, bail};

/// What brackets with items between commas stand for.
#[derive(Clone, Copy)]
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
    /// A cardinality constraint, and whether its terms stand in braces.
    Sum(Bound, bool),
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

fn function(name: Token) -> Option<Form> {
    let is_named = |known: &&(&str, Form)| name.word().is(known.0);
    FUNCTIONS.iter().find(is_named).map(|known| known.1)
}

/// A list whose items are being read.
pub(super) struct OpenList<'t> {
    pub form: Form,
    /// Where its bracket opens.
    at: usize,
    items: BumpVec<'t, &'t Tree<'t>>,
    /// A sum has these instead of items, and the weight of the one that is being read.
    terms: BumpVec<'t, Term>,
    weight: i64,
}

impl<'t> OpenList<'t> {
    pub fn new(arena: &'t Bump, form: Form, at: usize) -> &'t mut Self {
        arena.alloc(Self {
            form,
            at,
            items: BumpVec::new_in(arena),
            terms: BumpVec::new_in(arena),
            weight: 1,
        })
    }
}

impl Parser<'_> {
    /// Whether the call of a function begins here.
    pub fn at_function(&self) -> Result<bool> {
        Ok(function(self.lexer.token).is_some() && self.lexer.peek()?.opens_call())
    }

    /// Reads from the parenthesis after `name` up to the first item.
    pub fn call<'t>(&mut self, arena: &'t Bump, name: Token) -> Result<&'t mut OpenList<'t>> {
        let at = self.lexer.advance()?.at;
        if let Some(form) = function(name) {
            return Ok(OpenList::new(arena, form, at));
        }
        let lower = name.text.to_ascii_lowercase();
        let stem = lower.strip_suffix("_one");
        let word = stem.unwrap_or(&lower);
        let Some(&(_, bound)) = CARDINALITIES.iter().find(|known| known.0 == word) else {
            let hint = "is no function: there are `at_most`, `at_least`, `exactly`, their `_one` \
                        forms, and sympy's `And`, `Or`, `Implies` and so on";
            return Err(self.about(name, hint));
        };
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
        Ok(OpenList::new(arena, Form::Sum(bound, braced), at))
    }

    /// Whether another item of `list` follows. If so, this moves past any weight before it.
    pub fn opens_item(&mut self, list: &mut OpenList) -> Result<bool> {
        let follows = !self.at_list_end();
        if let Form::Sum(..) = list.form {
            list.weight = self.term_weight()?;
        }
        Ok(follows)
    }

    fn at_list_end(&self) -> bool {
        matches!(self.lexer.token.kind, Kind::Mark(')' | '}'))
    }

    /// Reads the `400*` before a term, if there is one.
    fn term_weight(&mut self) -> Result<i64> {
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

    pub fn add_item<'t>(&mut self, list: &mut OpenList<'t>, tree: &'t Tree<'t>) {
        let (lowering, domains) = (&mut self.lowering, self.vars.domains());
        match list.form {
            Form::Sum(..) => (list.terms).push(lowering.term(self.dag, domains, list.weight, tree)),
            _ => list.items.push(tree),
        }
    }

    /// Moves past the closing brackets of `list`, and returns what it means.
    pub fn close_list<'t>(&mut self, arena: &'t Bump, list: &'t OpenList<'t>) -> Parsed<'t> {
        let (form, at, items) = (list.form, list.at, &list.items[..]);
        if matches!(form, Form::Set | Form::Clause | Form::Sum(_, true)) {
            self.lexer.close(at, '}', "an operator, `,` or `}`")?;
        }
        if !matches!(form, Form::Set | Form::Clause) {
            self.lexer.close(at, ')', "an operator, `,` or `)`")?;
        }
        let not = |tree| &*arena.alloc(Tree::Not(tree));
        let join = |op: Op, items: &[&'t Tree<'t>]| op.join(arena, items);
        let implies = |a, b| Op::Implies.apply(arena, a, b);
        let text = self.lexer.text;
        Ok(match (form, items) {
            (Form::Sum(bound, _), _) => {
                Cost::Term.require(text.name(), list.terms.len())?;
                // Lowering one can take as long as many thousand other steps.
                self.meter.limits().check()?;
                arena.alloc(Tree::Sum(&list.terms, bound))
            }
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
