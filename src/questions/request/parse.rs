//! How the value of a flag is read from its word, where its type does not tell.

use std::time::Duration;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use nnfc_ir::format::parse_weight;
use nnfc_ir::names::{self, Item};
use nnfc_ir::{Weight, bail};

use crate::run::Input;

/// Reads the name of one of `choices`.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices = indexmap::IndexMap::<_, _>::from_iter(choices);
    PossibleValuesParser::new(choices.keys()).map(move |name| choices[&*name])
}

pub fn input() -> impl TypedValueParser<Value = Input> {
    PathBufValueParser::new().map(Input::file)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().map(Duration::try_from_secs_f64);
    (time.and_then(Result::ok)).ok_or("expected a number of seconds, such as 30 or 0.5")
}

/// Reads `x=a:0.8,x=b:0.1`.
pub fn likelihoods(list: &str) -> nnfc_ir::Result<Vec<(Item, Weight)>> {
    let commas = names::outside_quotes(list)?.filter(|&(_, sign)| sign == ',');
    let (mut all, mut start) = (Vec::new(), 0);
    for end in commas.map(|(at, _)| at).chain([list.len()]) {
        let Some((literal, number)) = list[start..end].rsplit_once(':') else {
            bail!("expected a state and its likelihood, such as x=a:0.8");
        };
        all.push((Item::Text(literal.to_owned()), parse_weight(number.trim())?));
        start = end + 1;
    }
    Ok(all)
}
