//! Hugin's NET language, which SamIam, Ace, GeNIe and pyAgrum write too.

use super::encode::Rows;
use super::tokens::{Syntax, Tokens, unquoted};
use super::{Network, unsupported};
use crate::format::shared::{ReadContext, Word, excerpt};
use crate::names::unescape;
use crate::{Circuit, Result};

pub(crate) fn read(cx: &mut ReadContext) -> Result<Circuit> {
    let (text, tokens) = (cx.text, &mut Tokens::new(cx.text, Syntax::Hugin, cx.limits));
    let (mut network, mut potentials) = (Network::new(text, cx.limits), Vec::new());
    loop {
        let word = tokens.next()?;
        match word.text {
            "" => break,
            "discrete" => {}
            "net" => attributes(tokens, |_, _| Ok(()))?,
            "node" => node(tokens, &mut network)?,
            "potential" => {
                let (child, parents) = tokens.family()?;
                potentials.push((child, parents, data(tokens, &mut network, child)?));
            }
            "decision" | "utility" | "continuous" | "function" | "class" | "instance" => {
                tokens.eat("node")?;
                return Err(text.error(word.at, unsupported(word.text, tokens.next()?.text)));
            }
            _ => return Err(tokens.expected("`net`, `node` or `potential`", word)),
        }
    }
    for (child, parents, (entries, places)) in potentials {
        let scope = network.scope(child, &parents)?;
        let places = places
            .into_iter()
            .step_by(network.size(scope[parents.len()]));
        network.add(scope, entries, child.at, places.collect())?;
    }
    network.finish(Rows::Counts, cx)
}

/// Reads a block, and hands `visit` the name of each attribute with each word of its value.
fn attributes<'a>(
    tokens: &mut Tokens<'a>,
    mut visit: impl FnMut(&str, Word<'a>) -> Result<()>,
) -> Result<()> {
    let text = tokens.text;
    tokens.expect("{")?;
    while !tokens.eat("}")? {
        let key = tokens.name("an attribute or `}`")?;
        tokens.expect("=")?;
        tokens.until(";", |word| match word.text {
            "(" | ")" | "," => Ok(()),
            "=" if key.text != "model_data" => Err(text.error(
                key.at,
                format!("the value of {} has no `;` after it", excerpt(key.text)),
            )),
            _ => visit(key.text, word),
        })?;
    }
    Ok(())
}

fn node(tokens: &mut Tokens, network: &mut Network) -> Result<()> {
    let (name, mut labels, mut values) = (tokens.name("a name")?, Vec::new(), Vec::new());
    attributes(tokens, |key, word| {
        match key {
            "states" => labels.push(unescape(unquoted(word).text).into_owned()),
            "state_values" => values.push(word.text),
            _ => {}
        }
        Ok(())
    })?;
    // A state needs no label, and then goes by its value, its interval or its place.
    let count = labels.len();
    for (at, label) in labels.iter_mut().enumerate().filter(|it| it.1.is_empty()) {
        *label = match values.len().checked_sub(count) {
            Some(0) => values[at].to_owned(),
            Some(1) => format!("{}..{}", values[at], values[at + 1]),
            _ => at.to_string(),
        };
    }
    network.declare(name, labels)
}

/// The entries of the potential of `child`, and where each stands.
fn data(tokens: &mut Tokens, network: &mut Network, child: Word) -> Result<(Vec<u32>, Vec<usize>)> {
    let (mut entries, mut places, mut has_model) = (Vec::new(), Vec::new(), false);
    attributes(tokens, |key, word| {
        has_model |= key == "model_data";
        if key == "data" {
            entries.push(network.entry(word, child.text)?);
            places.push(word.at);
        }
        Ok(())
    })?;
    if has_model && entries.is_empty() {
        let name = excerpt(child.text);
        let message = format!("{name} has only `model_data`; have Hugin generate its table");
        return Err(tokens.text.error(child.at, message));
    }
    Ok((entries, places))
}
