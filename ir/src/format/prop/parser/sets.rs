//! Finite domains in the language: sets of values, comparisons and set equalities.

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;
use rustc_hash::FxHashSet;

use super::{Parsed, Parser};
use crate::format::prop::lower::Tree;
use crate::format::prop::spelling::show_set;
use crate::format::prop::token::{Kind, Token, order, relation};
use crate::format::shared::excerpt;
use crate::limits::Cost;
use crate::names::nearest;
use crate::{Error, Result, Var, bail};

/// The most values in one set, and in all domains together.
const SET_LIMIT: usize = 1 << 20;
const VALUE_LIMIT: usize = 1 << 24;
/// The most digits of an integer with leading zeros, which a range repeats in each of its values.
const DIGIT_LIMIT: usize = 32;

impl Parser<'_> {
    /// Reads the set after the colon of a declaration of `count` variables.
    pub fn domain_values(&mut self, count: usize) -> Result<Vec<String>> {
        let (at, values) = (self.lexer.token.at, self.set()?);
        let added = count.saturating_mul(values.len());
        if added > VALUE_LIMIT.saturating_sub(self.vars.len()) {
            let message = format!("past the limit of {VALUE_LIMIT} values in all domains");
            return Err(self.lexer.text.error(at, message));
        }
        self.declared_values += added;
        Cost::Value.require(self.lexer.text.name(), self.declared_values)?;
        Ok(values.into_iter().map(|(value, _)| value).collect())
    }

    /// Reads what follows `name`, a finite-domain variable.
    pub fn comparison<'t>(&mut self, arena: &'t Bump, name: Token, domain: usize) -> Parsed<'t> {
        self.require_visible(name, domain)?;
        let next = self.lexer.token;
        let is_tight = |it: Token| it.kind == Kind::Number && it.at == next.at + 2;
        if order(next).is_some() || next.text == "<-" && self.lexer.peek().is_ok_and(is_tight) {
            let left = self.integers(name, domain)?;
            return self.ordering(arena, left);
        }
        let mut ahead = self.lexer;
        let negated = ahead.eat(Kind::Not)?;
        let (is_set, holds) = match relation(ahead.token) {
            Some(Kind::In(holds)) => (true, holds != negated),
            Some(Kind::Equals(holds)) if !negated => (false, holds),
            _ => {
                let rest = "has a finite domain: compare it with `=`, `<` or `in`";
                return Err(self.about(name, rest));
            }
        };
        ahead.advance()?;
        self.lexer = ahead;
        let tree = if is_set {
            let mut vars = BumpVec::new_in(arena);
            for (value, at) in self.set()? {
                vars.push(self.member(domain, &value, at)?);
            }
            Tree::Any(vars.into_bump_slice())
        } else {
            let (token, value) = (self.lexer.token, self.value()?);
            match self.values.find(self.vars.domains(), domain, &value) {
                Some(var) => Tree::Any(arena.alloc([var])),
                None => match self.domain(token) {
                    Some(other) => {
                        self.require_visible(token, other)?;
                        return self.same_value(arena, domain, other, holds);
                    }
                    None => return Err(self.no_value(domain, &value, token.at)),
                },
            }
        };
        Ok(tree.signed(arena, holds))
    }

    /// `x = y` or `x != y`, as a clause for each value of `x`.
    fn same_value<'t>(&mut self, arena: &'t Bump, x: usize, y: usize, holds: bool) -> Parsed<'t> {
        self.meter.limits().check()?;
        let (domains, mut clauses) = (self.vars.domains(), Vec::new());
        for (value, var) in domains[x].values().iter().zip(domains[x].vars()) {
            // Where `1` and `01` are two values, only one of them equals the `1` of the other side.
            let other = self.values.find(domains, y, value);
            let other = other.filter(|&other| {
                let text = &domains[y].values()[domains[y].position(other)];
                self.values.find(domains, x, text) == Some(var)
            });
            match other {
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

    pub fn set_equality<'t>(&mut self, arena: &'t Bump) -> Parsed<'t> {
        let opening = self.lexer.advance()?;
        let mut domains = BumpVec::new_in(arena);
        while domains.is_empty() || self.lexer.eat(Kind::Mark(','))? {
            let token = self.lexer.name()?;
            let undeclared = || self.about(token, "has no finite domain, as a set equality needs");
            let domain = self.domain(token).ok_or_else(undeclared)?;
            self.require_visible(token, domain)?;
            domains.push(domain);
        }
        self.lexer.expect(Kind::Mark('}'), "`,` or `}`")?;
        let Kind::Equals(holds) = self.lexer.token.kind else {
            return Err(self.lexer.expected("`=` and a set of values"));
        };
        self.lexer.advance()?;
        let mut values = BumpVec::new_in(arena);
        for (value, at) in self.set()? {
            values.push(&*arena.alloc_str(self.spelling(&domains, &value, at)?));
        }
        let left = FxHashSet::from_iter(domains.iter()).len();
        let right = FxHashSet::from_iter(values.iter()).len();
        if left != right && self.warnings.is_empty() {
            let place = self.lexer.text.place(opening.at);
            self.warnings.push(format!(
                "{place}: {left} variables cannot all differ and take just these {right} values"
            ));
        }
        self.meter.limits().check()?;
        let tree = Tree::SetEquality(domains.into_bump_slice(), values.into_bump_slice());
        Ok(tree.signed(arena, holds))
    }

    /// How the domains at these positions write `value`.
    fn spelling(&mut self, domains: &[usize], value: &str, at: usize) -> Result<&str> {
        self.meter.spend(domains.len())?;
        let (all, mut found) = (self.vars.domains(), None);
        for &domain in domains {
            let Some(var) = self.values.find(all, domain, value) else {
                continue;
            };
            let own = all[domain].values()[all[domain].position(var)].as_str();
            let first = *found.get_or_insert(own);
            if first != own {
                let message =
                    format!("these variables write this value as `{first}` and as `{own}`");
                return Err(self.lexer.text.error(at, message));
            }
        }
        found.ok_or_else(|| self.no_value(domains[0], value, at))
    }

    /// Reads values and ranges in braces, and gives each value with its place.
    fn set(&mut self) -> Result<Vec<(String, usize)>> {
        self.lexer.expect(Kind::Mark('{'), "a set in braces")?;
        let mut values = Vec::new();
        while self.lexer.token.kind != Kind::Mark('}') {
            let (at, digits) = (self.lexer.token.at, self.padded_digits()?);
            let value = self.value()?;
            match (value.parse::<i64>(), self.lexer.token.kind) {
                (Ok(first), Kind::Range) => {
                    self.lexer.advance()?;
                    let last = self.lexer.integer()?;
                    if last < first {
                        bail!(self.place(at), "this range runs backwards");
                    }
                    for number in (first..=last).take(SET_LIMIT + 1) {
                        self.step()?;
                        values.push((padded(number, digits), at));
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
        Ok(values)
    }

    /// How many digits the integer here has, if it has leading zeros, and else 0.
    fn padded_digits(&self) -> Result<usize> {
        let mut ahead = self.lexer;
        ahead.eat(Kind::Minus)?;
        let Token { kind, text, .. } = ahead.token;
        match text.len() {
            _ if kind != Kind::Number || !text.starts_with('0') => Ok(0),
            1 => Ok(0),
            digits @ ..=DIGIT_LIMIT => Ok(digits),
            _ => {
                let message =
                    format!("past the limit of {DIGIT_LIMIT} digits; a name needs double quotes");
                Err(self.lexer.text.error(ahead.token.at, message))
            }
        }
    }

    /// Reads a value. An integer keeps its leading zeros, as a postcode has to.
    pub fn value(&mut self) -> Result<String> {
        match self.lexer.token.kind {
            Kind::Number | Kind::Minus => {
                let digits = self.padded_digits()?;
                Ok(padded(self.lexer.integer()?, digits))
            }
            Kind::Word | Kind::Quoted | Kind::Const(_) => {
                let name = self.lexer.advance()?.name();
                Ok(self.vars.twins.key(&name).into_owned())
            }
            _ => Err(self.lexer.expected("a value")),
        }
    }

    pub fn member(&mut self, domain: usize, value: &str, at: usize) -> Result<Var> {
        let var = self.values.find(self.vars.domains(), domain, value);
        var.ok_or_else(|| self.no_value(domain, value, at))
    }

    #[cold]
    fn no_value(&self, domain: usize, value: &str, at: usize) -> Error {
        let domain = &self.vars.domains()[domain];
        let is_name = value.parse::<i64>().is_err();
        let near = is_name.then(|| nearest(value, domain.values())).flatten();
        let hint = near.map_or(String::new(), |it| {
            format!("; did you mean {}?", excerpt(it))
        });
        let (name, value) = (excerpt(domain.name()), excerpt(value));
        let values = excerpt(&show_set(domain.values()));
        let message = format!("{value} is no value of {name}, which has {values}{hint}");
        self.lexer.text.error(at, message)
    }
}

/// `number`, with zeros in front if it has fewer than `digits` digits.
fn padded(number: i64, digits: usize) -> String {
    format!("{number:0width$}", width = digits + usize::from(number < 0))
}
