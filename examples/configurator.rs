//! A product configurator. After each choice it shows how many laptops are left, what the choices
//! so far force, and the cheapest way to finish. A choice that leaves none is refused.
//!
//!     cargo run --example configurator -- [CHOICE]...     such as: gpu screen=13 -dock

use nnfc::ir::{Dag, Result, Weight, format, names};
use nnfc::passes::Context;
use nnfc::passes::query::{Memo, Query};

const RULES: &str = "
    var screen : {13, 15, 17}
    var battery : {small, large}
    gpu => screen != 13 & battery = large
    touch => screen != 17
    pen => touch
    screen = 17 => dock | gpu
";

const PRICES: [(&str, u32); 8] = [
    ("screen=13", 900),
    ("screen=15", 1000),
    ("screen=17", 1250),
    ("battery=large", 80),
    ("gpu", 400),
    ("touch", 150),
    ("pen", 60),
    ("dock", 190),
];

fn main() -> Result<()> {
    let mut choices: Vec<String> = std::env::args().skip(1).collect();
    if choices.is_empty() {
        choices = ["pen", "screen=17", "gpu"].map(String::from).into();
    }
    let (mut dag, mut context, mut memo) = (Dag::new(), Context::default(), Memo::default());
    let laptop = format::parse(&mut dag, RULES)?;
    let vars = &laptop.vars;
    let mut prices = Vec::new();
    for (part, price) in PRICES {
        prices.push((names::literals(vars, part)?[0], Weight::from(price)));
    }

    // With a memo the rules are compiled once, whatever is assumed.
    let mut query = Query::new(&mut dag, &laptop, &mut context).with_memo(&mut memo);
    println!("{} laptops", query.count()?);
    let mut chosen = Vec::new();
    for choice in choices {
        let wanted = [chosen.clone(), names::literals(vars, &choice)?].concat();
        let Some(cheapest) = query.assume(&wanted)?.cheapest(&prices)? else {
            println!("{choice}: does not go with the earlier choices");
            continue;
        };
        chosen = wanted;
        let mut forced = query.backbone()?.unwrap_or_default();
        forced.retain(|lit| !chosen.contains(lit));
        let forced: Vec<_> = forced
            .iter()
            .map(|&lit| names::literal(vars, lit).to_string())
            .collect();
        println!("{choice}: {} left", query.count()?);
        println!("  forced: {}", forced.join(" "));
        let model = names::model(vars, |var| cheapest.model.value(var));
        println!("  from {}: {model}", cheapest.value);
    }
    Ok(())
}
