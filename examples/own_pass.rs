//! Adds a pass to the registry, and runs it in a pipeline among the built-in ones.
//!
//! `flip(VARS)` swaps true and false for some variables. Before `minimize`, and again after it,
//! that turns the fewest true variables into the most.

use std::ops::ControlFlow;

use nnfc::ir::{Dag, Node, Properties, names};
use nnfc::passes::{Context, Entry, Pass};
use nnfc::{Circuit, Compiler, Error, Result};

const FLIP: Entry = Entry::new(
    "flip",
    "Swaps true and false for these variables",
    |arguments| {
        Ok(Box::new(Flip(
            arguments.operands().unwrap_or("*").to_owned(),
        )))
    },
)
.operands("VARS")
.result("keeps every property");

struct Flip(String);

impl Pass for Flip {
    fn run(&self, dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
        let flipped = names::variables(&circuit.vars, &self.0)?;
        if flipped
            .iter()
            .any(|&var| circuit.vars.domain_of(var).is_some())
        {
            return Err(Error::usage("a finite-domain variable has no opposite"));
        }
        context.count("flipped", flipped.len() as u64);
        let root = dag.rewrite(circuit.root, |dag, id| match dag.node(id) {
            Node::Lit(lit) if flipped.contains(&lit.var()) => Some(dag.lit(!lit)),
            _ => None,
        });
        Ok(circuit.with_root(root, circuit.properties))
    }

    fn gives(&self, before: Properties) -> Properties {
        before
    }
}

fn main() -> Result<()> {
    let mut nnfc = Compiler::new();
    nnfc.registry.add(FLIP);
    let bike = nnfc.parse(include_str!("bike.prop"))?;
    let fullest = nnfc.run(&bike, "tseitin,ftab,smooth,flip,minimize,flip,verify")?;

    let mut lines = Vec::new();
    nnfc.query(&fullest).models(|model| {
        lines.push(names::model(&fullest.vars, |var| model.value(var)));
        ControlFlow::Continue(())
    })?;
    lines.sort();
    println!("The best equipped bicycles:\n{}", lines.join("\n"));
    assert_eq!(
        lines,
        [
            "-road cargo motor lights rack",
            "road -cargo motor lights rack"
        ]
    );
    Ok(())
}
