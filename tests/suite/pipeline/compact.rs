//! `compact` changes nothing but the size.

use fastrand::Rng;
use nnfc_ir::verify::{self, Decisions};
use nnfc_ir::{Circuit, Dag, Limits, Node, NodeId, Properties, Var, Vars};
use nnfc_passes::Size;

use super::run;
use crate::support::{models, random_cnf};

fn edges(dag: &Dag, circuit: &Circuit) -> usize {
    Size::of(dag, circuit.root).edges
}

fn has_only_decisions(dag: &Dag, circuit: &Circuit) -> bool {
    let (mut decisions, mut nodes) = (Decisions::default(), dag.reachable(circuit.root));
    nodes.retain(|&id| matches!(dag.node(id), Node::Or(_)));
    (nodes.iter()).all(|&or| decisions.variable(dag, or).is_some())
}

/// Limits under which the search is thorough, quick and then thorough, and only quick.
fn limits(dag: &Dag, circuit: &Circuit) -> [usize; 3] {
    [usize::MAX, edges(dag, circuit) * 9 / 10, 0]
}

/// Runs the pass, and checks all that it promises but the models.
fn compacted(dag: &mut Dag, before: &Circuit, limit: usize) -> Circuit {
    let after = run(dag, before, &format!("compact(limit={limit})"));
    let evident = |circuit| verify::evident(dag, circuit, &Limits::default()).unwrap();
    assert_eq!(after.properties, before.properties);
    assert!(evident(&after).contains(evident(before)));
    assert!(has_only_decisions(dag, &after) || !has_only_decisions(dag, before));
    assert!(after.root == before.root || edges(dag, &after) < edges(dag, before));
    after
}

#[test]
fn the_truth_table_stays_after_any_compiler() {
    let pipelines = [
        "ftab",
        "ftab(preprocess=off,cache=off,components=off)",
        "ftab,smooth",
        "ftab,smooth,minimize(1,2)",
        "ftab,forget(1,2)",
        "ftab(target=dnnf)",
        "ftab(target=linkless)",
        "naive",
        "dnf",
        "naive,smooth",
    ];
    let mut shrunk = [[0; 3]; 10];
    for seed in 0..400 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let (vars, kind) = (rng.usize(6..11), seed as usize % pipelines.len());
        let source = random_cnf(&mut rng, &mut dag, vars, 3 * vars / 2);
        let before = run(&mut dag, &source, pipelines[kind]);
        for (way, limit) in limits(&dag, &before).into_iter().enumerate() {
            let after = compacted(&mut dag, &before, limit);
            assert_eq!(models(&dag, &after), models(&dag, &before), "seed {seed}");
            shrunk[kind][way] += usize::from(after.root != before.root);
        }
    }
    assert!(shrunk.iter().all(|ways| ways[0] > 0), "{shrunk:?}");
    assert!(shrunk[0].iter().all(|&count| count > 0), "{shrunk:?}");
}

/// Conjunctions that overlap, nest and repeat their conjuncts, as no compiler would leave them.
#[test]
fn the_truth_table_of_any_formula_stays() {
    for seed in 0..300 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let mut nodes = Vec::from_iter((0..8).map(|at| dag.lit(Var::new(at).lit(rng.bool()))));
        for _ in 0..30 {
            let width = rng.usize(2..7);
            let children = rng.choose_multiple(nodes.iter().copied(), width);
            nodes.push(match rng.u8(..3) {
                0 => dag.or(children),
                _ => dag.and(children),
            });
        }
        let root = dag.or(nodes.into_iter().rev().take(6));
        let before = Circuit::new(root, Vars::numbered(8).unwrap(), Properties::NONE);
        for limit in limits(&dag, &before) {
            let after = compacted(&mut dag, &before, limit);
            assert_eq!(models(&dag, &after), models(&dag, &before), "seed {seed}");
        }
    }
}

/// Exactly one of `count` variables as a chain of decisions, each of which lists all that it rules
/// out. That takes quadratic size.
fn exactly_one(dag: &mut Dag, count: usize) -> Circuit {
    let (mut root, mut lits) = (NodeId::FALSE, Vec::new());
    for var in (0..count).map(Var::new) {
        let (others, yes, no) = (dag.cube(&lits), var.lit(true), var.lit(false));
        let [yes, no] = [yes, no].map(|lit| dag.lit(lit));
        let rest = dag.conjuncts(others);
        let branches = [dag.and(rest.into_iter().chain([yes])), dag.and([no, root])];
        root = dag.or(branches);
        lits.push(var.lit(false));
    }
    Circuit::new(root, Vars::numbered(count).unwrap(), Properties::DDNNF)
}

#[test]
fn nested_groups_take_linear_size() {
    let mut dag = Dag::new();
    let before = exactly_one(&mut dag, 300);
    let after = compacted(&mut dag, &before, usize::MAX);
    assert!(edges(&dag, &before) > 150 * 300 && edges(&dag, &after) < 12 * 300);
}

/// The literal on which all ORs decide is the most frequent conjunct, so it is grouped first and
/// ends under a long chain of ever wider groups.
#[test]
fn a_decision_that_sinks_is_lifted_again() {
    const COUNT: usize = 100;
    let mut dag = Dag::new();
    let lits = Vec::from_iter((0..2 * COUNT).map(|at| Var::new(at).lit(true)));
    let mut root = NodeId::FALSE;
    for width in 2..COUNT {
        let branches = [dag.cube(&lits[..width]), dag.lit(!lits[0])];
        let (choice, switch) = (dag.or(branches), lits[COUNT + width]);
        let [on, off] = [switch, !switch].map(|lit| dag.lit(lit));
        let branches = [dag.and([on, choice]), dag.and([off, root])];
        root = dag.or(branches);
    }
    let before = Circuit::new(root, Vars::numbered(2 * COUNT).unwrap(), Properties::DDNNF);
    assert!(has_only_decisions(&dag, &before));
    let after = compacted(&mut dag, &before, usize::MAX);
    assert!(after.root != before.root);
}

#[test]
fn a_share_leaves_out_what_the_compilation_has_not_paid_for() {
    let dag = &mut Dag::new();
    let [small, large] = [300, 3000].map(|count| exactly_one(dag, count));
    let [whole, shared] = ["compact", "compact(share=2)"].map(|pass| run(dag, &small, pass));
    assert!(shared.root == whole.root && whole.root != small.root);
    assert_eq!(run(dag, &large, "compact(share=2)").root, large.root);
}
