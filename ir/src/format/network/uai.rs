//! The format of the UAI inference competitions. Its variables and states go by numbers from 0, and
//! its tables are never normalised, since some have evidence built into them.

use rustc_hash::FxHashSet;

use super::Network;
use super::encode::Rows;
use super::tokens::{Syntax, Tokens};
use crate::format::shared::{ReadContext, Word};
use crate::{Circuit, Result};

/// The next word, which is `what` and a number below `end`, and where it stands.
pub(super) fn number(tokens: &mut Tokens, what: &str, end: usize) -> Result<(usize, usize)> {
    let word = tokens.next()?;
    match word.text.parse() {
        Ok(number) if number < end => Ok((number, word.at)),
        Ok(_) => Err(tokens.expected(&format!("{what} below {end}"), word)),
        Err(_) => Err(tokens.expected(what, word)),
    }
}

pub(crate) fn read(cx: &mut ReadContext) -> Result<Circuit> {
    let (text, tokens) = (cx.text, &mut Tokens::new(cx.text, Syntax::Uai, cx.limits));
    let mut network = Network::new(text, cx.limits);
    let rows = match tokens.next()? {
        kind if kind.is("BAYES") => Rows::Written,
        kind if kind.is("MARKOV") => Rows::Potentials,
        kind => return Err(tokens.expected("`BAYES` or `MARKOV`", kind)),
    };
    let (count, _) = number(tokens, "the number of variables", usize::MAX)?;
    for name in (0..count).map(|variable| variable.to_string()) {
        let (size, at) = number(tokens, "a number of states", usize::MAX)?;
        network.reserve(size, Word::new(&name, at))?;
        let states = (0..size).map(|state| state.to_string());
        network.declare(Word::new(&name, at), states.collect())?;
    }
    let mut scopes = Vec::new();
    for _ in 0..number(tokens, "the number of tables", usize::MAX)?.0 {
        let (mut scope, mut seen) = (Vec::new(), FxHashSet::default());
        for _ in 0..number(tokens, "the size of a scope", count + 1)?.0 {
            let (variable, at) = number(tokens, "a variable", count)?;
            if !seen.insert(variable) {
                return Err(text.error(at, format!("a table has the variable `{variable}` twice")));
            }
            scope.push(variable);
        }
        scopes.push(scope);
    }
    for scope in scopes {
        let name = scope.last().map(usize::to_string).unwrap_or_default();
        let (length, at) = number(tokens, "the length of a table", usize::MAX)?;
        let needed = network.cells(&scope);
        if length != needed {
            let message = format!("the table of `{name}` needs {needed} entries, not {length}");
            return Err(text.error(at, message));
        }
        let what = format!("an entry of the table of `{name}`");
        let entries = (0..length).map(|_| network.entry(tokens.name(&what)?, &name));
        let entries = entries.collect::<Result<_>>()?;
        network.add(scope, entries, at, Vec::new())?;
    }
    match tokens.next()? {
        end if end.text.is_empty() => network.finish(rows, cx),
        word => Err(tokens.expected("the end of the file", word)),
    }
}
