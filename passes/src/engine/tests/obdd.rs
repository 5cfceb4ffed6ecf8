//! `target=obdd` under shrunk constants, where orders drop out of the race and garbage is collected.

use fastrand::Rng;
use nnfc_ir::Dag;

use super::case::Case;
use super::table::TruthTable;
use crate::Context;
use crate::engine::{Target, compile};

#[test]
fn diagrams_have_the_models_of_their_clauses() {
    let fails = |case: &Case| {
        let dag = &mut Dag::new();
        let source = case.source(dag);
        let diagram = compile(dag, &source, &case.options(), &mut Context::default()).unwrap();
        TruthTable::of(dag, &diagram).0 != TruthTable::of(dag, &source).0
    };
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::random(rng, seed % 3 > 0);
        (case.target, case.learn) = (Target::Obdd, true);
        (case.tuning.obdd_steps, case.tuning.crowded_nodes) = (rng.u64(1..500), rng.usize(..50));
        assert!(!fails(&case), "seed {seed}: {:?}", case.shrink(fails));
    }
}
