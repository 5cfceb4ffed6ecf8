//! Reading lists of variables and literals.

use std::borrow::Cow;

use wildmatch::WildMatch;

use super::{SIGNS, outside_quotes, unknown, unquote};
use crate::variables::unicode::nfc;
use crate::{Domain, Error, Lit, Result, Role, Var, Vars, bail};

/// Reads a list of literals of visible variables. See [`Scope::literals`].
pub fn literals(vars: &Vars, list: &str) -> Result<Vec<Lit>> {
    Scope::visible(vars).literals(list)
}

/// Reads a list of visible variables. See [`Scope::variables`].
pub fn variables(vars: &Vars, list: &str) -> Result<Vec<Var>> {
    Scope::visible(vars).variables(list)
}

/// The variables that a list may name.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    pub(super) vars: &'a Vars,
    only_visible: bool,
}

impl<'a> Scope<'a> {
    /// Only the visible variables.
    pub fn visible(vars: &'a Vars) -> Self {
        Self {
            vars,
            only_visible: true,
        }
    }

    /// Variables of any [`Role`], even those that are gone.
    pub fn all(vars: &'a Vars) -> Self {
        Self {
            vars,
            only_visible: false,
        }
    }

    /// The literals of a list, in its order. `-ab*` negates every match.
    pub fn literals(self, list: &str) -> Result<Vec<Lit>> {
        read_list(list, |item| self.literal_item(item))
    }

    /// The variables of a list, in its order, each once. A finite-domain variable gives all its
    /// values; `*` and `?` are wildcards.
    pub fn variables(self, list: &str) -> Result<Vec<Var>> {
        let mut found = read_list(list, |item| self.variable_item(item))?;
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|&var| seen.insert(var));
        Ok(found)
    }

    /// The one Boolean variable that a cell of a table stands for: a name as it is, a DIMACS
    /// number or `color=red`.
    pub fn variable(self, name: &str) -> Result<Var> {
        if let Some(var) = self.boolean(name) {
            return self.admit(var, name);
        }
        match self.literal_item(name)?[..] {
            [lit] if lit.is_positive() => Ok(lit.var()),
            _ => bail!("`{name}` is not one variable"),
        }
    }

    /// Whether `item` speaks of a variable of any role. Unlike a look-up that fails, this is quick.
    pub(crate) fn knows(self, item: &str) -> bool {
        let unsigned = item.trim_start_matches(SIGNS).trim_start();
        let left = unsigned.split('=').next().unwrap_or(unsigned);
        let left = unquote(left.trim_end_matches('!').trim());
        let is_known = |name| self.is_name(name) || self.vars.find_alias(name).is_some();
        is_known(item) || is_known(&left) || self.vars.find_domain(&left).is_some()
    }

    /// Whether `text` as a whole stands for a Boolean variable, whatever signs it holds.
    pub(crate) fn is_name(self, text: &str) -> bool {
        self.boolean(text).is_some()
    }

    fn boolean(self, name: &str) -> Option<Var> {
        let vars = self.vars;
        // Among names that are numbers, only a variable that has no name goes by its own number.
        let is_nameless = |var| vars.is_numbered() && vars.declared_name(var).is_none();
        let goes_by_number = |&var: &Var| !vars.is_named_by_numbers() || is_nameless(var);
        let alias = || Some(vars.find_alias(name).filter(|[one, other]| one == other)?[0]);
        vars.find(name).or_else(|| {
            let found = self.numbered(name).filter(goes_by_number).or_else(alias);
            found.filter(|_| vars.find_domain(name).is_none())
        })
    }

    /// The variable whose DIMACS number is `text`. No part of a network has one.
    pub(super) fn numbered(self, text: &str) -> Option<Var> {
        let is_number = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let index = text.parse::<usize>().ok()?.checked_sub(1)?;
        let var = (is_number(text) && index < self.vars.len()).then(|| Var::new(index))?;
        let is_state = |domain: &Domain| self.vars.has_parameters() || is_number(domain.name());
        (!self.vars.is_parameter(var) && !self.vars.domain_of(var).is_some_and(is_state))
            .then_some(var)
    }

    /// The error for a `name` that finds no variable.
    fn unknown(self, name: &str) -> Error {
        if self.numbered(name).is_some() {
            return Error::usage(format!(
                "unknown variable `{name}`: here numbers are names, and none is called so"
            ));
        }
        let Some(both) = self.vars.find_alias(name) else {
            return unknown("variable", name, self.named().map(|(_, name)| name));
        };
        let [one, other] = both.map(|var| super::name(self.vars, var));
        Error::usage(format!(
            "`{name}` could be {one} or {other}: give the whole name"
        ))
    }

    fn admits(self, var: Var) -> bool {
        !self.vars.is_parameter(var) && (!self.only_visible || self.vars.is_visible(var))
    }

    fn admit(self, var: Var, name: &str) -> Result<Var> {
        match self.vars.role(var) {
            _ if self.admits(var) => Ok(var),
            Role::Gone => bail!("`{name}` is no longer in the circuit"),
            _ => bail!("`{name}` is hidden"),
        }
    }

    /// Each variable in scope with its name; the values of a domain all have the domain's.
    pub(crate) fn named(self) -> impl Iterator<Item = (Var, Cow<'a, str>)> {
        let admitted = self.vars.iter().filter(move |&var| self.admits(var));
        admitted.filter_map(move |var| match self.vars.declared_name(var) {
            Some(name) => Some((var, name.into())),
            None if self.vars.is_visible(var) => Some((var, (var.index() + 1).to_string().into())),
            None => None,
        })
    }

    fn variable_item(self, item: &str) -> Result<Vec<Var>> {
        let name = unquote(item);
        if let Some(var) = self.boolean(&name) {
            return Ok(vec![self.admit(var, &name)?]);
        }
        if let Some(domain) = self.vars.find_domain(&name) {
            return domain.vars().map(|var| self.admit(var, &name)).collect();
        }
        if item.starts_with('"') || !item.contains(['*', '?']) {
            return Err(self.unknown(&name));
        }
        let pattern = WildMatch::new(&nfc(item));
        let matching = self.named().filter(|(_, name)| pattern.matches(name));
        let found: Vec<Var> = matching.map(|(var, _)| var).collect();
        match found.is_empty() {
            true => bail!("no variable matches `{item}`"),
            false => Ok(found),
        }
    }

    fn literal_item(self, item: &str) -> Result<Vec<Lit>> {
        let Some(rest) = item.strip_prefix(SIGNS) else {
            return self.atom(item);
        };
        match self.atom(rest.trim_start()) {
            Ok(lits) if item.starts_with('+') => Ok(lits),
            Ok(lits) => Ok(lits.into_iter().map(|lit| !lit).collect()),
            Err(error) => self.atom(item).map_err(|_| error),
        }
    }

    /// An item without its sign.
    fn atom(self, item: &str) -> Result<Vec<Lit>> {
        let equals = outside_quotes(item)?.find(|&(_, c)| c == '=');
        if let Some((at, _)) = equals {
            let (left, value) = (&item[..at], unquote(item[at + 1..].trim()));
            let name = unquote(left.strip_suffix('!').unwrap_or(left).trim());
            // A Boolean variable may be called `x=1`, but a value has no other spelling.
            let is_value =
                |domain: &Domain| domain.values().iter().any(|known| *known == nfc(&value));
            if self.vars.find(item).is_none() || self.vars.find_domain(&name).is_some_and(is_value)
            {
                let lit = self.comparison(&name, &value)?;
                return Ok(vec![if left.ends_with('!') { !lit } else { lit }]);
            }
        }
        if let Some(domain) = self.vars.find_domain(&unquote(item)) {
            let example = super::name(self.vars, domain.var(0));
            bail!("`{item}` needs a value, as in {example}");
        }
        let mut found = self.variable_item(item)?;
        if self.boolean(item).is_none() {
            found.retain(|&var| self.vars.domain_of(var).is_none());
        }
        if found.is_empty() {
            bail!("no Boolean variable matches `{item}`");
        }
        Ok(found.into_iter().map(|var| var.lit(true)).collect())
    }

    pub(super) fn comparison(self, name: &str, value: &str) -> Result<Lit> {
        if let Some(domain) = self.vars.find_domain(name) {
            let unknown = || unknown(&format!("value of `{name}`:"), value, domain.values());
            let var = domain.find(value).ok_or_else(unknown)?;
            return Ok(self.admit(var, name)?.lit(true));
        }
        let unknown = || self.unknown(name);
        let var = self.admit(self.boolean(name).ok_or_else(unknown)?, name)?;
        Ok(var.lit(truth(name, value)?))
    }
}

/// The truth that `value` gives the Boolean variable `name`.
pub(super) fn truth(name: &str, value: &str) -> Result<bool> {
    match &*value.to_ascii_lowercase() {
        "1" | "1.0" | "true" => Ok(true),
        "0" | "0.0" | "false" => Ok(false),
        _ => bail!("`{name}` is true or false, not `{value}`"),
    }
}

/// Reads the items between commas. One that means nothing as a whole may be several, with
/// spaces between.
fn read_list<T>(list: &str, read: impl Fn(&str) -> Result<Vec<T>>) -> Result<Vec<T>> {
    let mut found = Vec::new();
    for item in split(list, |c| c == ',')? {
        let words = split(item, char::is_whitespace)?;
        match read(item) {
            Ok(members) => found.extend(members),
            // Each failure searches all names for a suggestion, so only a few words are tried.
            Err(_) if words.len() > 1 && words.iter().take(8).any(|word| read(word).is_ok()) => {
                for word in words {
                    found.extend(read(word)?);
                }
            }
            Err(error) => return Err(error),
        }
    }
    Ok(found)
}

fn split(text: &str, separates: impl Fn(char) -> bool) -> Result<Vec<&str>> {
    let mut start = 0;
    let mut items = Vec::new();
    for (at, c) in outside_quotes(text)?.filter(|&(_, c)| separates(c)) {
        items.push(text[start..at].trim());
        start = at + c.len_utf8();
    }
    items.push(text[start..].trim());
    items.retain(|item| !item.is_empty());
    Ok(items)
}
