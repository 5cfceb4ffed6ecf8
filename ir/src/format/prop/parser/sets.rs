//! Finite domains in the language: sets of values, comparisons and set equalities.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;
use rustc_hash::FxHashMap;

use super::Parser;
use crate::format::prop::lower::Tree;
use crate::format::prop::spelling::{Set, integer, run_length};
use crate::format::prop::token::{Kind, Token};
use crate::format::room;
use crate::format::text::excerpt;
use crate::{Domain, Error, Result, Var};

/// The most values in one set, and in all domains together.
const SET_LIMIT: usize = 1 << 20;
const VALUE_LIMIT: usize = 1 << 24;

/// A value as it was written.
#[derive(Clone, Copy)]
enum Value<'t> {
    Integer(i64),
    Name(&'t str),
}

impl<'t> Value<'t> {
    fn text(self, arena: &'t Bump) -> &'t str {
        match self {
            Self::Integer(number) => arena.alloc_str(itoa::Buffer::new().format(number)),
            Self::Name(name) => name,
        }
    }
}

/// Finds values in domains, each of which is indexed when it is first asked.
#[derive(Default)]
pub(super) struct ValueIndex(Vec<Option<Positions>>);

enum Positions {
    /// The values are consecutive integers from this one on.
    From(i64),
    Table(FxHashMap<String, usize>),
}

impl ValueIndex {
    fn find(&mut self, domains: &[Domain], at: usize, value: Value) -> Option<Var> {
        if self.0.len() <= at {
            self.0.resize_with(at + 1, || None);
        }
        let (domain, mut digits) = (&domains[at], itoa::Buffer::new());
        let position = match (
            self.0[at].get_or_insert_with(|| Positions::of(domain)),
            value,
        ) {
            (Positions::From(first), Value::Integer(number)) => {
                usize::try_from(number.checked_sub(*first)?).ok()?
            }
            (Positions::From(first), Value::Name(name)) => {
                usize::try_from(integer(name)?.checked_sub(*first)?).ok()?
            }
            (Positions::Table(table), Value::Integer(number)) => {
                *table.get(digits.format(number))?
            }
            (Positions::Table(table), Value::Name(name)) => *table.get(name)?,
        };
        (position < domain.values().len()).then(|| domain.var(position))
    }
}

impl Positions {
    fn of(domain: &Domain) -> Self {
        let values = domain.values();
        match integer(&values[0]) {
            Some(first) if run_length(values) == values.len() => Self::From(first),
            _ => Self::Table(values.iter().cloned().zip(0..).collect()),
        }
    }
}

/// The comparison that `token` spells, if any.
pub(super) fn relation(token: Token) -> Option<Kind> {
    match token.kind {
        Kind::Equals(_) | Kind::In(_) => Some(token.kind),
        Kind::Word if token.is_word("in") || token.is_word("elem") => Some(Kind::In(true)),
        Kind::Word if token.is_word("notin") => Some(Kind::In(false)),
        _ => None,
    }
}

impl Parser<'_> {
    /// Reads the set after the colon of a declaration of `count` variables.
    pub fn domain_values(&mut self, arena: &Bump, count: usize) -> Result<Vec<String>> {
        let (at, values) = (self.lexer.token.at, self.set(arena)?);
        let added = count.saturating_mul(values.len());
        if added > VALUE_LIMIT.saturating_sub(self.vars.len()) {
            let message = format!("past the limit of {VALUE_LIMIT} values in all domains");
            return Err(self.lexer.text.error(at, message));
        }
        self.declared_values += added;
        room::require(
            self.lexer.text.name(),
            self.declared_values,
            room::BYTES_PER_VALUE,
        )?;
        Ok(values
            .iter()
            .map(|(value, _)| value.text(arena).to_owned())
            .collect())
    }

    /// Reads one value of the domain at this position.
    pub fn value_of(&mut self, domain: usize) -> Result<Var> {
        let (at, arena) = (self.lexer.token.at, Bump::new());
        let value = self.value(&arena)?;
        self.member(domain, value, at)
    }

    /// Reads what follows `name`, a finite-domain variable.
    pub fn comparison<'t>(
        &mut self,
        arena: &'t Bump,
        name: Token,
        domain: usize,
    ) -> Result<&'t Tree<'t>> {
        let mut ahead = self.lexer;
        let negated = ahead.eat(Kind::Not)?;
        let (is_set, holds) = match relation(ahead.token) {
            Some(Kind::In(holds)) => (true, holds != negated),
            Some(Kind::Equals(holds)) if !negated => (false, holds),
            _ => return Err(self.about(name, "has a finite domain: compare it with `=` or `in`")),
        };
        ahead.advance()?;
        self.lexer = ahead;
        let tree = if is_set {
            let mut vars = BumpVec::new_in(arena);
            for &(value, at) in self.set(arena)? {
                vars.push(self.member(domain, value, at)?);
            }
            Tree::Any(vars.into_bump_slice())
        } else {
            let (token, value) = (self.lexer.token, self.value(arena)?);
            match self.values.find(self.vars.domains(), domain, value) {
                Some(var) => Tree::Any(arena.alloc([var])),
                None => match self.domain(token) {
                    Some(other) => return self.same_value(arena, domain, other, holds),
                    None => return Err(self.no_value(domain, value, token.at)),
                },
            }
        };
        let tree = arena.alloc(tree);
        Ok(if holds {
            tree
        } else {
            arena.alloc(Tree::Not(tree))
        })
    }

    /// `x = y` or `x != y`, as a clause for each value of `x`.
    fn same_value<'t>(
        &mut self,
        arena: &'t Bump,
        x: usize,
        y: usize,
        holds: bool,
    ) -> Result<&'t Tree<'t>> {
        self.meter.limits().check()?;
        let (domains, mut clauses) = (self.vars.domains(), Vec::new());
        for (value, var) in domains[x].values().iter().zip(domains[x].vars()) {
            match self.values.find(domains, y, Value::Name(value)) {
                Some(other) => clauses.push(self.dag.clause(&[var.lit(false), other.lit(holds)])),
                None if holds => clauses.push(self.dag.lit(var.lit(false))),
                None => {}
            }
        }
        Ok(arena.alloc(Tree::Node(self.dag.and(clauses))))
    }

    /// Whether the brace here opens a set of finite-domain variables, not a list of formulas.
    pub fn at_set_equality(&self) -> Result<bool> {
        let mut ahead = self.lexer;
        ahead.advance()?;
        let first = ahead.advance()?;
        Ok(self.domain(first).is_some() && matches!(ahead.token.kind, Kind::Mark(',' | '}')))
    }

    pub fn set_equality<'t>(&mut self, arena: &'t Bump) -> Result<&'t Tree<'t>> {
        let opening = self.lexer.advance()?;
        let mut domains = BumpVec::new_in(arena);
        while domains.is_empty() || self.lexer.eat(Kind::Mark(','))? {
            let token = self.lexer.name()?;
            let undeclared = || self.about(token, "has no finite domain, as a set equality needs");
            let domain = self.domain(token).ok_or_else(undeclared)?;
            self.require_visible(token, self.vars.domains()[domain].var(0))?;
            domains.push(domain);
        }
        self.lexer.expect(Kind::Mark('}'), "`,` or `}`")?;
        let Kind::Equals(holds) = self.lexer.token.kind else {
            return Err(self.lexer.expected("`=` and a set of values"));
        };
        self.lexer.advance()?;
        let mut values = BumpVec::new_in(arena);
        for &(value, at) in self.set(arena)? {
            let known = |&domain: &usize| self.values.find(self.vars.domains(), domain, value);
            if domains.iter().find_map(known).is_none() {
                return Err(self.no_value(domains[0], value, at));
            }
            values.push(value.text(arena));
        }
        if values.len() != domains.len() && self.warnings.is_empty() {
            let (place, left, right) = (
                self.lexer.text.place(opening.at),
                domains.len(),
                values.len(),
            );
            self.warnings.push(format!(
                "{place}: {left} variables cannot all differ and take just these {right} values"
            ));
        }
        self.meter.limits().check()?;
        let tree = arena.alloc(Tree::SetEquality(
            domains.into_bump_slice(),
            values.into_bump_slice(),
        ));
        Ok(if holds {
            tree
        } else {
            arena.alloc(Tree::Not(tree))
        })
    }

    /// Reads values and ranges in braces, and gives each value with its place.
    fn set<'t>(&mut self, arena: &'t Bump) -> Result<&'t [(Value<'t>, usize)]> {
        self.lexer.expect(Kind::Mark('{'), "a set in braces")?;
        let mut values = BumpVec::with_capacity_in(4, arena);
        while self.lexer.token.kind != Kind::Mark('}') {
            let (at, value) = (self.lexer.token.at, self.value(arena)?);
            match (value, self.lexer.token.kind) {
                (Value::Integer(first), Kind::Range) => {
                    self.lexer.advance()?;
                    let last = self.lexer.integer()?;
                    if last < first {
                        return Err(self.lexer.text.error(at, "this range runs backwards"));
                    }
                    for number in (first..=last).take(SET_LIMIT + 1) {
                        self.step()?;
                        values.push((Value::Integer(number), at));
                    }
                }
                _ => values.push((value, at)),
            }
            self.step()?;
            if values.len() > SET_LIMIT {
                let message = format!("past the limit of {SET_LIMIT} values in a domain or set");
                return Err(self.lexer.text.error(at, message));
            }
            if !self.lexer.eat(Kind::Mark(','))? {
                break;
            }
        }
        self.lexer.expect(Kind::Mark('}'), "`,` or `}`")?;
        Ok(values.into_bump_slice())
    }

    fn value<'t>(&mut self, arena: &'t Bump) -> Result<Value<'t>> {
        let token = self.lexer.token;
        match token.kind {
            Kind::Number | Kind::Minus => Ok(Value::Integer(self.lexer.integer()?)),
            Kind::Word | Kind::Quoted | Kind::Const(_) => {
                Ok(Value::Name(arena.alloc_str(&self.lexer.advance()?.name())))
            }
            _ => Err(self.lexer.expected("a value")),
        }
    }

    fn member(&mut self, domain: usize, value: Value, at: usize) -> Result<Var> {
        let var = self.values.find(self.vars.domains(), domain, value);
        var.ok_or_else(|| self.no_value(domain, value, at))
    }

    #[cold]
    fn no_value(&self, domain: usize, value: Value, at: usize) -> Error {
        let (domain, arena) = (&self.vars.domains()[domain], Bump::new());
        let (name, value) = (excerpt(domain.name()), excerpt(value.text(&arena)));
        let values = excerpt(&Set(domain.values()).to_string());
        self.lexer.text.error(
            at,
            format!("{value} is no value of {name}, which has {values}"),
        )
    }
}
