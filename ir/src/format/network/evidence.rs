//! Files of observations: those of UAI, the `.inst` files of Ace and SamIam, and plain lists.

use super::tokens::{Syntax, Tokens};
use super::uai::number;
use crate::format::shared::{Tag, Text, is_digits, is_markup};
use crate::names::{Item, Scope};
use crate::{Limits, Lit, Result, Vars};

/// The literals over `vars` that a file of evidence states.
#[doc(hidden)]
pub fn read_evidence(text: &Text, vars: &Vars, limits: &Limits) -> Result<Vec<Lit>> {
    let (content, scope) = (text.as_str(), Scope::visible(vars));
    if is_markup(content) {
        let mut tags = Vec::new();
        let root = Tag::read(text, "instantiation", limits, &mut tags)?;
        let literals = |tag: &Tag| {
            if tag.name() != "inst" {
                return Err(tag.error("expected an element `inst`"));
            }
            let item = Item::Value(tag.required("id")?, tag.required("value")?);
            let lits = (item.literals(scope)).map_err(|error| error.at(text.place(tag.at())))?;
            let is_negative = tag.value("negative")?.is_some_and(|it| it == "true");
            Ok(Vec::from_iter(
                lits.into_iter()
                    .map(|lit| if is_negative { !lit } else { lit }),
            ))
        };
        let each = tags[root].children.iter().map(|&at| &tags[at]);
        let each = each.filter(|tag| tag.name() != "info").map(literals);
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    } else if content.split_whitespace().next().is_some_and(is_digits) {
        uai(text, vars, limits)
    } else {
        let literals = |(line, offset): (&str, usize)| {
            (scope.literals(line)).map_err(|error| error.at(text.place(offset)))
        };
        let offsets = content.match_indices('\n').map(|(at, _)| at + 1);
        let each = content
            .lines()
            .zip([0].into_iter().chain(offsets))
            .map(literals);
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }
}

/// A count, and then pairs of a variable and its state, which go by their places.
fn uai(text: &Text, vars: &Vars, limits: &Limits) -> Result<Vec<Lit>> {
    let (tokens, domains) = (&mut Tokens::new(text, Syntax::Uai, limits), vars.domains());
    if domains.is_empty() {
        return Err(text.error(0, "UAI evidence is for networks, and the input is none"));
    }
    // The older form begins with the number of samples.
    if text.as_str().split_whitespace().count().is_multiple_of(2) && !tokens.eat("1")? {
        let cause = "expected a count and pairs of a variable and a state, for one sample";
        return Err(text.error(0, cause));
    }
    let mut lits = Vec::new();
    for _ in 0..number(tokens, "the number of observations", usize::MAX)?.0 {
        let domain = &domains[number(tokens, "a variable", domains.len())?.0];
        let what = format!("a state of `{}`", domain.name());
        let (state, _) = number(tokens, &what, domain.values().len())?;
        lits.push(domain.var(state).lit(true));
    }
    match tokens.next()? {
        end if end.text.is_empty() => Ok(lits),
        word => Err(tokens.expected("the end of the file", word)),
    }
}
