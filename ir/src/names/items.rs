//! Lists as a program gives them: names and numbers, which need no quotes.

use super::lists::{Scope, truth};
use super::{key, name};
use crate::{Lit, Result, Var};

/// An entry of a [`List`].
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Item {
    /// A list as the command line takes it: `a,-b,color=red,ab*`.
    Text(String),
    /// The variable that has this name in answers, whatever signs it holds; or else such a list.
    Name(String),
    /// A DIMACS literal.
    Number(i64),
    /// That the variable of this name has this value: one of its domain, or true or false.
    Value(String, String),
}

/// Literals or variables that are still to be looked up. A text converts into one.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct List(pub Vec<Item>);

impl<T: Into<String>> From<T> for List {
    fn from(text: T) -> Self {
        Self(vec![Item::Text(text.into())])
    }
}

impl List {
    /// The literals of its items, in order.
    pub fn literals(&self, scope: Scope<'_>) -> Result<Vec<Lit>> {
        let each = self.0.iter().map(|item| item.literals(scope));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }

    /// The variables of its items, in order.
    pub fn variables(&self, scope: Scope<'_>) -> Result<Vec<Var>> {
        let each = self.0.iter().map(|item| item.variables(scope));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }
}

impl Item {
    /// Its literals.
    pub fn literals(&self, scope: Scope<'_>) -> Result<Vec<Lit>> {
        let lit = match self {
            Self::Text(list) => return scope.literals(list),
            Self::Name(name) => match named(scope, name)? {
                Some(var) => var.lit(true),
                None => return scope.literals(name),
            },
            Self::Number(number) => match choice(scope, *number) {
                Some(name) => scope.comparison(&name, if *number > 0 { "1" } else { "0" })?,
                None => numbered(scope, number.unsigned_abs())?.lit(*number > 0),
            },
            Self::Value(name, value) => match named(scope, name)? {
                Some(var) => var.lit(truth(name, value)?),
                None => scope.comparison(name, value)?,
            },
        };
        Ok(vec![lit])
    }

    /// Its variables. One value of a finite-domain variable stands for all of them.
    pub fn variables(&self, scope: Scope<'_>) -> Result<Vec<Var>> {
        let var = match self {
            Self::Text(list) => return scope.variables(list),
            Self::Name(name) | Self::Value(name, _) => match named(scope, name)? {
                Some(var) => var,
                None => return scope.variables(name),
            },
            Self::Number(number) if *number < 0 || choice(scope, *number).is_some() => {
                return scope.variables(&number.to_string());
            }
            Self::Number(number) => numbered(scope, number.unsigned_abs())?,
        };
        let domain = scope.vars.domain_of(var);
        Ok(domain.map_or(vec![var], |domain| domain.vars().collect()))
    }
}

/// The Boolean variable, or the value of a domain, whose [`key`] is `name`.
fn named(scope: Scope<'_>, name: &str) -> Result<Option<Var>> {
    let is_key = |var| scope.vars.name(var) == Some(&key(scope.vars, var));
    if scope.vars.find(name).is_some_and(is_key) {
        return scope.variable(name).map(Some);
    }
    let lits = name.contains('=').then(|| scope.literals(name).ok());
    Ok(match lits.flatten().as_deref() {
        Some(&[lit]) if lit.is_positive() => Some(lit.var()),
        _ => None,
    })
}

/// The name of the finite-domain variable that is called by this `number`, as those of UAI are.
fn choice(scope: Scope<'_>, number: i64) -> Option<String> {
    Some(number.unsigned_abs().to_string()).filter(|name| scope.vars.find_domain(name).is_some())
}

/// A variable without a name has only its number. Otherwise a name of digits wins, as in a text.
fn numbered(scope: Scope<'_>, number: u64) -> Result<Var> {
    let var = scope.numbered(&number.to_string());
    match var.filter(|&var| scope.vars.name(var).is_none()) {
        Some(var) => scope.variable(&name(scope.vars, var).to_string()),
        None => scope.variable(&number.to_string()),
    }
}
