//! Refuses a name that looks mistyped, since it would be a new variable and change every answer.
//!
//! A declaration may follow a use, so this waits for the end of the text. Printed formulas declare
//! every variable and hide only what they use, so nothing here can refuse one.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::format::shared::excerpt;
use crate::names::NearNames;
use crate::variables::unicode::nfc;
use crate::{Error, Result, Var};

/// Shorter names that differ by one edit, such as `in1` and `on1`, are usually meant to.
const LETTERS: usize = 4;
/// The same for a name that has no other reason to be there.
const LETTERS_IF_UNUSED: usize = 3;

/// How the text has spoken of a Boolean variable, apart from hiding or weighing it.
#[derive(Clone, Copy, Default)]
pub(super) struct Mention {
    /// Where its name is first written.
    at: usize,
    pub in_var: bool,
    pub in_formula: bool,
}

/// A name of the text: a variable, or a subformula.
#[derive(Default)]
struct Name<'a> {
    text: &'a str,
    /// Where it is first written. A name before `known_from` cannot have been meant for it.
    at: usize,
    known_from: usize,
    is_hidden: bool,
    is_weighted: bool,
    is_declared: bool,
    /// Whether only `hidden` or `weight` speak of it.
    is_unused: bool,
}

impl Parser<'_> {
    /// The record of `var`, whose name stands at `at`.
    pub fn mention(&mut self, var: Var, at: usize) -> &mut Mention {
        if self.mentions.len() <= var.index() {
            let first = Mention {
                at,
                ..Mention::default()
            };
            self.mentions.resize(var.index() + 1, first);
        }
        &mut self.mentions[var.index()]
    }

    pub fn reject_typos(&self) -> Result<()> {
        let names = self.names();
        self.reject_unused(&names)?;
        let (declared, undeclared): (Vec<_>, Vec<_>) = names.iter().partition(|it| it.is_declared);
        if declared.is_empty() || undeclared.is_empty() {
            return Ok(());
        }
        self.reject_values(&undeclared)?;
        let index = NearNames::new(declared.iter().map(|it| it.text));
        for name in &undeclared {
            self.meter.spend(name.text.len())?;
            let is_known = |at: usize| declared[at].known_from <= name.at;
            if let Some(at) = index.find(name.text, LETTERS, is_known) {
                return Err(self.mistyped(name, "is not declared", declared[at]));
            }
        }
        // Any of these may be the variable that lacks its weight.
        match declared.iter().find(|it| it.is_unused && it.is_weighted) {
            Some(name) => Err(self.refuse(
                name,
                "has a weight, but is in no formula; if that is meant, declare it with `var`",
            )),
            None => Ok(()),
        }
    }

    /// Refuses a `hidden` or a `weight` that has narrowly missed its variable.
    fn reject_unused(&self, names: &[Name]) -> Result<()> {
        let (unused, used): (Vec<_>, Vec<_>) = names.iter().partition(|it| it.is_unused);
        if unused.is_empty() {
            return Ok(());
        }
        let index = NearNames::new(used.iter().map(|it| it.text));
        for name in unused {
            self.meter.spend(name.text.len())?;
            let lacks_it = |at: usize| {
                name.is_hidden && !used[at].is_hidden || name.is_weighted && !used[at].is_weighted
            };
            if let Some(at) = index.find(name.text, LETTERS_IF_UNUSED, lacks_it) {
                return Err(self.mistyped(name, "is in no formula", used[at]));
            }
        }
        Ok(())
    }

    /// Refuses `red` for `color = red`. A single letter is as likely to be a variable too.
    fn reject_values(&self, undeclared: &[&Name]) -> Result<()> {
        let words = undeclared.iter().filter(|it| it.text.chars().count() > 1);
        let words: FxHashMap<&str, &Name> = words.map(|&it| (it.text, it)).collect();
        for domain in self.vars.domains() {
            if let Some(name) = domain.values().iter().find_map(|it| words.get(it.as_str())) {
                let domain = excerpt(domain.name());
                let rest = format!(
                    "is a value of {domain}: compare the two with `=`, or declare a variable of \
                     that name with `var`"
                );
                return Err(self.refuse(name, &rest));
            }
        }
        Ok(())
    }

    fn names(&self) -> Vec<Name<'_>> {
        let vars = &*self.vars;
        let booleans = vars.iter().zip(&self.mentions).filter_map(|(var, seen)| {
            let is_hidden = !vars.is_visible(var);
            let is_weighted = vars.weight(var.lit(true)).is_some();
            Some(Name {
                text: vars.name(var)?,
                at: seen.at,
                known_from: 0,
                is_hidden,
                is_weighted,
                is_declared: seen.in_var || is_hidden || is_weighted,
                is_unused: !seen.in_var && !seen.in_formula,
            })
        });
        let domains = vars.domains().iter().map(|domain| (domain.name(), 0));
        let definitions = self.definitions.iter().map(|(name, it)| (&**name, it.1));
        let declared = domains.chain(definitions).map(|(text, known_from)| Name {
            text,
            known_from,
            is_declared: true,
            ..Name::default()
        });
        booleans.chain(declared).collect()
    }

    fn mistyped(&self, name: &Name, fault: &str, meant: &Name) -> Error {
        // Two names that look the same need another explanation.
        let look = |text| nfc(text).replace(char::is_whitespace, " ");
        let rest = match look(name.text) == look(meant.text) {
            true => format!("{fault}; another name differs only in its Unicode accents or spaces"),
            false => {
                let other = excerpt(meant.text);
                format!("{fault}; did you mean {other}? If not, declare it with `var`")
            }
        };
        self.refuse(name, &rest)
    }

    fn refuse(&self, name: &Name, rest: &str) -> Error {
        let message = format!("{} {rest}", excerpt(name.text));
        self.lexer.text.error(name.at, message)
    }
}
