//! What passes make stays small, and deep input needs no deep stack.

use nnfc_ir::{Circuit, Dag, Limits, NodeId, Properties, Var, Vars, format, verify};
use nnfc_passes::Size;

use super::run;

fn helpers(formula: &str) -> usize {
    let mut dag = Dag::new();
    let source = format::parse(&mut dag, formula).unwrap();
    run(&mut dag, &source, "tseitin").vars.len() - source.vars.len()
}

#[test]
fn tseitin_spares_helpers() {
    assert_eq!(helpers("a | (b | (c | d)); e | (c | d); a & b => c"), 0);
    assert_eq!(helpers("broken | (out <=> a & b)"), 0);
    assert_eq!(helpers("a & b | c & d; (-a | -b) & e | f & g"), 4);
    let chain: Vec<String> = (0..100).map(|index| format!("x{index}")).collect();
    assert!(helpers(&chain.join(" <=> ")) < 100);
}

/// `x1 | -x1 & (x2 | -x2 & ...)`: one clause as a chain of decisions.
fn decision_chain(dag: &mut Dag, length: usize) -> Circuit {
    let mut root = NodeId::FALSE;
    for var in (0..length).map(Var::new) {
        let (yes, no) = (dag.lit(var.lit(true)), dag.lit(var.lit(false)));
        let otherwise = dag.and([no, root]);
        root = dag.or([yes, otherwise]);
    }
    Circuit::new(root, Vars::numbered(length).unwrap(), Properties::DDNNF)
}

#[test]
fn a_deep_chain_goes_through_every_plain_pass() {
    const LENGTH: usize = 30_000;
    let mut dag = Dag::new();
    let chain = decision_chain(&mut dag, LENGTH);
    assert_eq!(
        verify::evident(&dag, &chain, &Limits::default()).unwrap(),
        Properties::DDNNF
    );
    let smooth = run(&mut dag, &chain, "smooth");
    assert!(Size::of(&dag, smooth.root).edges < 30 * LENGTH);
    run(
        &mut dag,
        &smooth,
        "condition(-1),conjoin(-2),forget(3),compact,minimize",
    );
    let cnf = run(&mut dag, &chain, "tseitin");
    assert!(Size::of(&dag, cnf.root).edges < 20 * LENGTH);
}

#[test]
fn passes_reuse_what_they_leave_unchanged() {
    let mut dag = Dag::new();
    let chain = decision_chain(&mut dag, 1000);
    for passes in ["condition(-999)", "conjoin(-998)", "forget(1000)"] {
        let before = dag.node_count();
        run(&mut dag, &chain, passes);
        assert!(dag.node_count() - before < 10, "{passes}");
    }
}
