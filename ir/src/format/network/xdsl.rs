//! GeNIe's XDSL. Only its `nodes` matter, and each goes by its `id`.

use super::encode::{Rows, flaw};
use super::{Network, unsupported};
use crate::format::shared::{ReadContext, Tag, Word, excerpt};
use crate::{Circuit, Result, Weight};

pub(crate) fn read(cx: &mut ReadContext) -> Result<Circuit> {
    let (mut network, mut tags) = (Network::new(cx.text, cx.limits), Vec::new());
    let root = Tag::read(cx.text, "smile", cx.limits, &mut tags)?;
    if let Some(plate) = tags[root].all(&tags, "dynamic").next() {
        return Err(plate.error("nnfc reads no `dynamic` network; unroll it in GeNIe"));
    }
    let nodes = tags[root]
        .only(&tags, "nodes")?
        .children
        .iter()
        .map(|&at| &tags[at]);
    for node in nodes.clone() {
        let name = node.required("id")?;
        if node.value("dynamic")?.is_some() {
            return Err(node.error(unsupported("dynamic", &name)));
        } else if !matches!(node.name(), "cpt" | "deterministic" | "noisymax") {
            return Err(node.error(unsupported(node.name(), &name)));
        }
        let states = node.all(&tags, "state").map(|state| state.required("id"));
        network.declare(Word::new(&name, node.at()), states.collect::<Result<_>>()?)?;
    }
    for node in nodes {
        let name = node.required("id")?;
        let child = Word::new(&name, node.at());
        let parents = Vec::from_iter(node.all(&tags, "parents").flat_map(words));
        let (scope, part) = (network.scope(child, &parents)?, |key| node.only(&tags, key));
        let entries = match node.name() {
            "cpt" => network.entries(part("probabilities")?.word(), &name)?,
            "deterministic" => {
                deterministic(&mut network, &scope, child, part("resultingstates")?)?
            }
            _ => {
                let strengths = Vec::from_iter(node.all(&tags, "strengths").flat_map(words));
                noisy_max(&mut network, &scope, child, &strengths, part("parameters")?)?
            }
        };
        network.add(scope, entries, node.at(), Vec::new())?;
    }
    network.finish(Rows::Distributions, cx)
}

fn words<'a>(tag: &'a Tag) -> impl Iterator<Item = Word<'a>> {
    (tag.word().text.split_whitespace()).map(|word| Word::new(word, tag.at()))
}

/// The entries of a table whose `results` give the state of each row.
fn deterministic(
    network: &mut Network,
    scope: &[usize],
    child: Word,
    results: &Tag,
) -> Result<Vec<u32>> {
    let (&own, parents) = scope.split_last().expect("a table has its child");
    let (results, mut entries) = (Vec::from_iter(words(results)), Vec::new());
    network.check_length(&results, network.cells(parents), child)?;
    network.reserve(network.cells(scope), child)?;
    for result in results {
        let state = network.state(own, result)?;
        let entry = |other| {
            if other == state {
                Network::ONE
            } else {
                Network::ZERO
            }
        };
        entries.extend((0..network.size(own)).map(entry));
    }
    Ok(entries)
}

/// Each parent draws a state from the row for its own, and the leak from the last row. The child
/// takes the one that is listed first. The `strengths` say to which state each row belongs.
fn noisy_max(
    network: &mut Network,
    scope: &[usize],
    child: Word,
    strengths: &[Word],
    parameters: &Tag,
) -> Result<Vec<u32>> {
    let (&own, parents) = scope.split_last().expect("a table has its child");
    let (size, rows) = (
        network.size(own),
        parents.iter().map(|&it| network.size(it)).sum(),
    );
    let listed = network.entries(parameters.word(), child.text)?;
    network.check_length(strengths, rows, child)?;
    network.check_length(&listed, (rows + 1) * size, child)?;
    // Exact products of many parents are long, and so take the room of several entries.
    network.reserve(network.cells(scope).saturating_mul(4), child)?;
    // By state: how likely the draw is that state or a later one.
    let tails_of = |row: &[u32]| {
        let mut tails = vec![Weight::ZERO; size + 1];
        for at in (0..size).rev() {
            tails[at] = &tails[at + 1] + &network.numbers[row[at] as usize];
        }
        match flaw(&tails[0], child.text) {
            Some(flaw) => Err(parameters.error(format!("{flaw}, not 1"))),
            None => Ok(Vec::from_iter(tails.iter().map(|tail| tail / &tails[0]))),
        }
    };
    let mut draws = listed
        .chunks(size)
        .map(tails_of)
        .collect::<Result<Vec<_>>>()?;
    let mut joint = draws.split_off(rows);
    let mut draws = strengths.iter().zip(draws);
    for &parent in parents {
        let mut by_state = vec![None; network.size(parent)];
        for (strength, draw) in draws.by_ref().take(by_state.len()) {
            let place = strength
                .text
                .parse()
                .ok()
                .and_then(|it: usize| by_state.get_mut(it));
            if place.is_none_or(|place| place.replace(draw).is_some()) {
                let name = excerpt(child.text);
                let message = format!("the strengths of {name} have to list each state once");
                return Err(network.text.error(strength.at, message));
            }
        }
        for earlier in std::mem::take(&mut joint) {
            network.meter.spend(size * by_state.len())?;
            let both = |own: &Vec<Weight>| earlier.iter().zip(own).map(|(a, b)| a * b).collect();
            joint.extend(by_state.iter().flatten().map(both));
        }
    }
    let pairs = joint.iter().flat_map(|tails| tails.windows(2));
    Ok(pairs
        .map(|pair| network.add_number(&pair[0] - &pair[1]))
        .collect())
}
