//! Inference in a small Bayesian network, as weighted counting: the probability of the evidence,
//! all posteriors in one pass, and a sweep over one parameter as a batch.
//!
//!     cargo run --example bayes -- [EVIDENCE]     such as: wet,-cloudy

use nnfc::ir::{Dag, Result, format, names};
use nnfc::passes::Context;
use nnfc::passes::query::Query;

fn main() -> Result<()> {
    let evidence = std::env::args().nth(1).unwrap_or("wet".to_owned());
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let network = format::parse(&mut dag, include_str!("sprinkler.prop"))?;
    let vars = &network.vars;
    let mut query = Query::new(&mut dag, &network, &mut context);

    query.assume(&names::literals(vars, &evidence)?)?;
    let likelihood = query.count()?.finished()?;
    println!("P({evidence}) = {:.4}", likelihood.to_f64());
    let nodes = names::variables(vars, "cloudy,sprinkler,rain,wet")?;
    for (var, joint) in query.marginals()? {
        if nodes.contains(&var) {
            let name = names::name(vars, var);
            println!(
                "P({name} | {evidence}) = {:.4}",
                joint.share_of(&likelihood)
            );
        }
    }

    let weight = |lit| {
        vars.weight(lit)
            .map_or(1.0, |weight| weight.to_f64().value())
    };
    let given = vars
        .iter()
        .map(|var| [weight(var.lit(true)), weight(var.lit(false))]);
    let climates = [0.0, 0.25, 0.5, 0.75, 1.0];
    let vectors = climates.map(|cloudy| {
        let mut vector: Vec<_> = given.clone().collect();
        vector[nodes[0].index()] = [cloudy, 1.0 - cloudy];
        vector
    });
    for (cloudy, likelihood) in climates.iter().zip(query.count_batch(&vectors)?) {
        println!(
            "if P(cloudy) = {cloudy:.2}, P({evidence}) = {:.4}",
            likelihood.to_f64()
        );
    }
    Ok(())
}
