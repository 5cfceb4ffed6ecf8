//! Random formulas through random pipelines. After each pass the models are those that its
//! definition gives on the truth table, and what it claims and promised holds.

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Lit, Node, NodeId, Properties, Role, Var, Vars, format, names};
use nnfc_passes::{Pipeline, Registry};

use super::run;
use crate::support::{Models, models, random_circuit, random_lits};

/// Passes that keep the models.
const EQUIVALENT: [&str; 16] = [
    "tseitin",
    "tseitin",
    "simplify",
    "naive",
    "naive(split=half)",
    "naive(split=alternate)",
    "ftab",
    "ftab",
    "ftab(target=dnnf)",
    "ftab(target=linkless)",
    "ftab(target=obdd)",
    "ftab(budget=1,preprocess=off)",
    "smooth",
    "smooth",
    "compact",
    "compact(limit=0)",
];

fn restricted(models: &Models, keep: impl Fn(Var) -> bool) -> Models {
    let restrict = |model: &Vec<Lit>| {
        model
            .iter()
            .copied()
            .filter(|lit| keep(lit.var()))
            .collect()
    };
    models.iter().map(restrict).collect()
}

/// The name by which a list of variables refers to `var`.
fn whole_name(vars: &Vars, var: Var) -> &str {
    vars.name(var)
        .unwrap_or_else(|| vars.domain_of(var).unwrap().name())
}

/// A pass, with the models that it should leave of `before`.
fn random_pass(rng: &mut Rng, vars: &Vars, before: &Models) -> (String, Models) {
    let count = rng.usize(1..4);
    let lits = random_lits(rng, vars, count);
    let listed: Vec<&str> = lits.iter().map(|lit| whole_name(vars, lit.var())).collect();
    let is_listed = |var| listed.contains(&whole_name(vars, var));
    let lit_list: Vec<String> = lits
        .iter()
        .map(|&lit| names::literal(vars, lit).to_string())
        .collect();
    let (var_list, lit_list) = (listed.join(","), lit_list.join(","));
    let mut agreeing = before.clone();
    agreeing.retain(|model| lits.iter().all(|lit| model.contains(lit)));
    let cheapest = |counts: &dyn Fn(Var) -> bool| {
        let costs = |lit: &&Lit| {
            lit.is_positive() && vars.domain_of(lit.var()).is_none() && counts(lit.var())
        };
        let cost = |model: &Vec<Lit>| model.iter().filter(costs).count();
        let least = before.iter().map(cost).min();
        before
            .iter()
            .filter(|model| Some(cost(model)) == least)
            .cloned()
            .collect()
    };
    let is_fixed = |var: Var| match vars.domain_of(var) {
        None => is_listed(var),
        Some(domain) => {
            let left = domain
                .vars()
                .filter(|value| !lits.contains(&value.lit(false)))
                .count();
            is_listed(var)
                && (left <= 1 || domain.vars().any(|value| lits.contains(&value.lit(true))))
        }
    };
    match rng.u8(..if lits.is_empty() { 1 } else { 24 }) {
        1 => (
            format!("project({var_list})"),
            restricted(before, is_listed),
        ),
        2 => (
            format!("forget({var_list})"),
            restricted(before, |var| !is_listed(var)),
        ),
        3 => (format!("conjoin({lit_list})"), agreeing),
        4 => (
            format!("condition({lit_list})"),
            restricted(&agreeing, |var| !is_fixed(var)),
        ),
        5..=6 => ("minimize".to_owned(), cheapest(&|_| true)),
        7..=8 => (format!("minimize({var_list})"), cheapest(&is_listed)),
        9 => {
            let key = rng.choice(["first", "order", "target=obdd,order"]).unwrap();
            (format!("ftab({key}=[{var_list}])"), before.clone())
        }
        _ => (rng.choice(EQUIVALENT).unwrap().to_owned(), before.clone()),
    }
}

/// Determinism by truth table: the verifier can only find it evident or not.
pub(super) fn assert_disjoint_ors(dag: &mut Dag, circuit: &Circuit, trace: &str) {
    for id in dag.reachable(circuit.root) {
        let Node::Or(children) = dag.node(id) else {
            continue;
        };
        let children = children.to_vec();
        for (at, &first) in children.iter().enumerate() {
            for &second in &children[..at] {
                let both = circuit.with_root(dag.and([first, second]), Properties::NONE);
                assert!(models(dag, &both).is_empty(), "an OR overlaps: {trace}");
            }
        }
    }
}

/// The visible variables leave no choice for a helper that is called defined.
fn assert_defined(dag: &Dag, circuit: &Circuit, count: usize, trace: &str) {
    let mut shown = circuit.clone();
    let mut mentioned = dag
        .reachable(circuit.root)
        .into_iter()
        .map(|id| dag.node(id));
    for node in &mut mentioned {
        if let Node::Lit(lit) = node
            && circuit.vars.role(lit.var()) == Role::Defined
        {
            shown.vars_mut().set_role(lit.var(), Role::Visible);
        }
    }
    assert_eq!(
        models(dag, &shown).len(),
        count,
        "a helper is not defined: {trace}"
    );
}

#[test]
fn pipelines_agree_with_truth_tables() {
    let registry = Registry::default();
    let mut seen = std::collections::BTreeSet::new();
    for seed in 0..1500 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let count = rng.usize(2..6);
        let mut circuit = random_circuit(&mut rng, &mut dag, count, true);
        let mut expected = models(&dag, &circuit);
        let mut trace = format!(
            "seed {seed}: {}",
            format::formula(&dag, &circuit.vars, circuit.root)
        );
        for _ in 0..16 {
            let (pass, after) = random_pass(&mut rng, &circuit.vars, &expected);
            let pipeline = Pipeline::parse(&registry, &pass).unwrap();
            let Ok(promised) = pipeline.check(&circuit.vars, circuit.properties) else {
                continue;
            };
            let helpers = circuit.vars.len() - circuit.vars.visible().count();
            if helpers > 14 && (pass == "tseitin" || pass.starts_with("naive")) {
                break;
            }
            trace = format!("{trace}, {pass}");
            seen.insert(pipeline.steps()[0].name());
            (circuit, expected) = (run(&mut dag, &circuit, &pass), after);
            assert_eq!(models(&dag, &circuit), expected, "{trace}");
            let properties = circuit.properties;
            assert!(
                properties.contains(promised - Properties::PARTIAL),
                "{properties}: {trace}"
            );
            if properties.is_finished(Properties::DETERMINISTIC) {
                assert_disjoint_ors(&mut dag, &circuit, &trace);
            } else if properties.is_finished(Properties::CNF) {
                assert_defined(&dag, &circuit, expected.len(), &trace);
            }
            if circuit.root == NodeId::FALSE {
                break;
            }
        }
    }
    assert_eq!(seen.len(), 11, "some pass never ran: {seen:?}");
}
