//! Seeded random circuits, built directly in a DAG.

use fastrand::Rng;
use nnfc_ir::{Circuit, Clauses, Dag, Lit, NodeId, Properties, Role, Var, Vars};

/// A formula with shared subformulas, negations and equivalences over `a`, `b`, ..., at most 8 of
/// them. A `rich` one may also have a hidden variable and the finite-domain variables `x` and `y`.
pub fn random_circuit(rng: &mut Rng, dag: &mut Dag, var_count: usize, rich: bool) -> Circuit {
    let mut vars = Vars::new();
    for name in ["a", "b", "c", "d", "e", "f", "g", "h"]
        .into_iter()
        .take(var_count)
    {
        vars.declare(name).unwrap();
    }
    if rich && rng.u8(..3) == 0 {
        vars.set_role(Var::new(rng.usize(..var_count)), Role::Hidden);
    }
    for name in ["x", "y"]
        .into_iter()
        .take(if rich { rng.usize(..3) } else { 0 })
    {
        let values = (1..=rng.u8(1..=3)).map(|value| value.to_string());
        vars.declare_domain(name, values.collect()).unwrap();
    }
    let mut gates: Vec<NodeId> = Vec::new();
    for _ in 0..rng.usize(1..14) {
        let [p, q, r] = [(); 3].map(|()| match gates.is_empty() || rng.bool() {
            true => dag.lit(Var::new(rng.usize(..vars.len())).lit(rng.bool())),
            false => gates[rng.usize(gates.len().saturating_sub(4)..gates.len())],
        });
        gates.push(match rng.u8(..8) {
            0 => dag.and([p, q]),
            1 => dag.and([p, q, r]),
            2 | 3 => dag.or([p, q]),
            4 => dag.or([p, q, r]),
            5 => dag.negate(p),
            kind => {
                let other = if kind == 6 { dag.negate(q) } else { r };
                let not_p = dag.negate(p);
                let cases = [dag.and([p, q]), dag.and([not_p, other])];
                dag.or(cases)
            }
        });
    }
    let root = dag.and(gates.into_iter().rev().take(rng.usize(1..4)));
    Circuit::new(root, vars, Properties::NONE)
}

/// A CNF over numbered variables whose clauses mostly have three literals.
pub fn random_cnf(rng: &mut Rng, dag: &mut Dag, var_count: usize, clause_count: usize) -> Circuit {
    let vars = Vars::numbered(var_count).unwrap();
    let mut clauses = Clauses::default();
    for _ in 0..clause_count {
        let width = [2, 2, 3, 3, 3, 3, 4][rng.usize(..7)];
        clauses.push(random_lits(rng, &vars, width));
    }
    Circuit::new(clauses.to_node(dag), vars, Properties::CNF)
}

/// Up to `count` literals of different visible variables.
pub fn random_lits(rng: &mut Rng, vars: &Vars, count: usize) -> Vec<Lit> {
    let mut visible: Vec<Var> = vars.visible().collect();
    rng.shuffle(&mut visible);
    visible
        .into_iter()
        .take(count)
        .map(|var| var.lit(rng.bool()))
        .collect()
}
