//! More pigeons than holes, three times over. The work of resolution and of DPLL grows
//! exponentially; on a set equality, DPFS sees the shortage without a single split.
//!
//!     cargo run --release --example pigeonhole

use nnfc::ir::constraint::{at_least_one, at_most_one, member, set_equality};
use nnfc::ir::{Circuit, Dag, NodeId, Properties, Result, Vars};
use nnfc::passes::Context;
use nnfc::passes::classic::{DpfsOptions, DpllOptions, ProveOptions, Strategy, dpfs, dpll, prove};

/// A Boolean for each pigeon and hole.
fn with_booleans(dag: &mut Dag, holes: usize) -> Result<Circuit> {
    let mut vars = Vars::new();
    let mut sits = vec![Vec::new(); holes + 1];
    for (pigeon, places) in sits.iter_mut().enumerate() {
        for hole in 0..holes {
            places.push(dag.lit(vars.declare(&format!("p{pigeon}h{hole}"))?.lit(true)));
        }
    }
    let mut rules: Vec<NodeId> = sits
        .iter()
        .map(|places| at_least_one(dag, places))
        .collect();
    for hole in 0..holes {
        let tenants: Vec<NodeId> = sits.iter().map(|places| places[hole]).collect();
        rules.push(at_most_one(dag, &tenants));
    }
    Ok(Circuit::new(dag.and(rules), vars, Properties::NONE))
}

/// A hole for each pigeon, but the last hole is boarded up.
fn with_sets(dag: &mut Dag, holes: usize) -> Result<Circuit> {
    let places: Vec<String> = (0..=holes).map(|hole| hole.to_string()).collect();
    let mut vars = Vars::new();
    for pigeon in 0..=holes {
        vars.declare_domain(&format!("p{pigeon}"), places.clone())?;
    }
    let pigeons: Vec<_> = vars.domains().iter().collect();
    let mut rules = vec![set_equality(dag, &pigeons, &places, true)];
    rules.extend(
        pigeons
            .iter()
            .map(|pigeon| member(dag, pigeon, [holes], false)),
    );
    Ok(Circuit::new(dag.and(rules), vars, Properties::NONE))
}

fn main() -> Result<()> {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let mut positive = ProveOptions::default();
    positive.strategy = Strategy::Positive;
    println!("holes  resolution steps  DPLL splits  DPFS splits");
    for holes in 1..=6 {
        let (booleans, sets) = (with_booleans(&mut dag, holes)?, with_sets(&mut dag, holes)?);
        let proof = prove(&mut dag, &booleans, None, &positive, &mut context)?;
        let steps = proof.map_or(0, |proof| proof.steps.len());
        let plain = dpll(&mut dag, &booleans, &DpllOptions::default(), &mut context)?.splits;
        let finite = dpfs(&mut dag, &sets, &DpfsOptions::default(), &mut context)?.splits;
        println!("{holes:5}  {steps:16}  {plain:11}  {finite:11}");
    }
    Ok(())
}
