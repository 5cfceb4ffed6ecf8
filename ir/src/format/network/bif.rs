//! The Bayesian Interchange Format, as bnlearn, pgmpy, pyAgrum and JavaBayes write it.

use super::encode::Rows;
use super::tokens::{Syntax, Tokens, unquoted};
use super::{Network, unsupported};
use crate::format::shared::{ReadContext, Word, excerpt};
use crate::{Circuit, Result};

pub(crate) fn read(cx: &mut ReadContext) -> Result<Circuit> {
    let tokens = &mut Tokens::new(cx.text, Syntax::Bif, cx.limits);
    let (mut network, mut early) = (Network::new(cx.text, cx.limits), Vec::new());
    loop {
        let word = tokens.next()?;
        match word.text {
            "" => break,
            "network" => {
                tokens.until("{", |_| Ok(()))?;
                skip_block(tokens)?;
            }
            "variable" => variable(tokens, &mut network)?,
            "probability" => {
                let (child, parents) = tokens.family()?;
                tokens.expect("{")?;
                if (parents.iter().chain([&child])).all(|it| network.find(it.text).is_some()) {
                    table(tokens, &mut network, child, &parents)?;
                } else {
                    early.push((tokens.clone(), child, parents));
                    skip_block(tokens)?;
                }
            }
            _ => return Err(tokens.expected("`network`, `variable` or `probability`", word)),
        }
    }
    for (mut tokens, child, parents) in early {
        table(&mut tokens, &mut network, child, &parents)?;
    }
    network.finish(Rows::Distributions, cx)
}

fn skip_block(tokens: &mut Tokens) -> Result<()> {
    loop {
        match tokens.next()? {
            word if word.text == "}" => return Ok(()),
            word if word.text == "property" => drop(tokens.property()?),
            word if matches!(word.text, "" | "{") => return Err(tokens.expected("`}`", word)),
            _ => {}
        }
    }
}

/// The `count` states up to `end`. If there are more words than that, only commas part them.
fn states<'a>(tokens: &mut Tokens<'a>, end: &str, count: usize) -> Result<Vec<Word<'a>>> {
    let (text, mut words) = (tokens.text.as_str(), Vec::new());
    loop {
        tokens.until(end, |word| {
            words.push(word);
            Ok(())
        })?;
        // A bracket that no entry follows belongs to a state, as in `[1_2)`.
        if end != ")" || !matches!(tokens.clone().next()?.text, ")" | ",") {
            break;
        }
        words.push(tokens.last_sign());
    }
    let is_comma = |word: &Word| word.text == ",";
    if words.iter().filter(|word| !is_comma(word)).count() <= count {
        words.retain(|word| !is_comma(word));
        return Ok(words.into_iter().map(unquoted).collect());
    }
    let joined = words.split(is_comma).filter_map(|run| {
        let (first, last) = (run.first()?, run.last()?);
        Some(unquoted(Word::new(&text[first.at..last.end()], first.at)))
    });
    Ok(joined.collect())
}

fn variable(tokens: &mut Tokens, network: &mut Network) -> Result<()> {
    let (text, name, mut found) = (tokens.text, tokens.name("a name")?, Vec::new());
    tokens.expect("{")?;
    loop {
        let word = tokens.next()?;
        match word.text {
            "}" => return network.declare(name, found),
            ";" => {}
            "property" => drop(tokens.property()?),
            "type" => {
                let kind = tokens.name("`discrete`")?;
                if kind.text != "discrete" {
                    return Err(text.error(kind.at, unsupported(kind.text, name.text)));
                }
                tokens.expect("[")?;
                let size = tokens.next()?;
                let wrong = |_| tokens.expected("the number of states", size);
                let count = size.text.parse().map_err(wrong)?;
                tokens.expect("]")?;
                tokens.expect("{")?;
                found.extend(
                    states(tokens, "}", count)?
                        .iter()
                        .map(|it| it.text.to_owned()),
                );
                if found.len() != count {
                    let (name, found) = (excerpt(name.text), found.len());
                    let message = format!("{name} is to have {count} states, but lists {found}");
                    return Err(text.error(size.at, message));
                }
            }
            _ => return Err(tokens.expected("`type`, `property` or `}`", word)),
        }
    }
}

/// The `count` entries up to the next semicolon, in the table of `child`.
fn entries(
    tokens: &mut Tokens,
    network: &mut Network,
    child: Word,
    count: usize,
) -> Result<Vec<u32>> {
    let mut entries = Vec::new();
    tokens.until(";", |word| {
        if word.text != "," {
            entries.push(network.entry(word, child.text)?);
        }
        Ok(())
    })?;
    network.check_length(&entries, count, child)?;
    Ok(entries)
}

/// The number of the row whose label stands next, in the table of `child`.
fn label(tokens: &mut Tokens, network: &Network, child: Word, parents: &[usize]) -> Result<usize> {
    let label = states(tokens, ")", parents.len())?;
    if label.len() != parents.len() {
        let (name, count) = (excerpt(child.text), parents.len());
        let message = format!("a row of {name} has to name the states of {count} parents");
        return Err(tokens.text.error(child.at, message));
    }
    parents
        .iter()
        .zip(label)
        .try_fold(0, |row, (&parent, state)| {
            Ok(row * network.size(parent) + network.state(parent, state)?)
        })
}

/// Reads the rest of a `probability` block.
fn table(tokens: &mut Tokens, network: &mut Network, child: Word, parents: &[Word]) -> Result<()> {
    let scope = network.scope(child, parents)?;
    let (cells, size) = (network.cells(&scope), network.size(scope[parents.len()]));
    let (text, name, count) = (tokens.text, excerpt(child.text), cells / size);
    network.reserve(cells, child)?;
    let (mut all, mut places) = (vec![Network::ZERO; cells], vec![None; count]);
    let (mut default, mut function) = (None, None);
    loop {
        let word = tokens.next()?;
        let here = Word::new(child.text, word.at);
        let rows = match word.text {
            "}" => break,
            "property" => {
                function = function.or(tokens.property()?.trim().strip_prefix("function"));
                continue;
            }
            "default" if default.is_some() => {
                return Err(text.error(word.at, format!("{name} has a second `default`")));
            }
            "default" => {
                default = Some((word.at, entries(tokens, network, here, size)?));
                continue;
            }
            "table" => 0..count,
            "(" => label(tokens, network, here, &scope[..parents.len()]).map(|row| row..row + 1)?,
            _ => return Err(tokens.expected("a row, `table`, `default` or `}`", word)),
        };
        // Among the entries of several rows, the child changes slowest.
        let listed = entries(tokens, network, here, rows.len() * size)?;
        for (at, entry) in listed.into_iter().enumerate() {
            all[(rows.start + at % rows.len()) * size + at / rows.len()] = entry;
        }
        if places[rows]
            .iter_mut()
            .any(|it| it.replace(word.at).is_some())
        {
            return Err(text.error(word.at, format!("a row of {name} is given twice")));
        }
    }
    let complete = |(row, place): (&mut [u32], Option<usize>)| {
        let cause = match (place, &default, function) {
            (Some(at), ..) => return Ok(at),
            (None, _, Some(function)) => {
                let function = excerpt(&format!("function{function}"));
                format!(
                    "is a noisy-max ({function}) with only some rows; list them all, or use XDSL"
                )
            }
            (None, Some((at, entries)), _) => {
                row.copy_from_slice(entries);
                return Ok(*at);
            }
            _ => "lacks a row, and has no `default`".to_owned(),
        };
        Err(text.error(child.at, format!("the table of {name} {cause}")))
    };
    let places = all
        .chunks_mut(size)
        .zip(places)
        .map(complete)
        .collect::<Result<_>>()?;
    network.add(scope, all, child.at, places)
}
