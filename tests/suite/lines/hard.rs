//! What the random models do not reach: rules that need a real search, hidden variables and domains.

use fastrand::Rng;
use nnfc::ir::{Dag, Lit, names};
use nnfc::{Formula, Input};
use serde_json::json;

use super::{analyze, ask, input, items};
use super::{diff, explain};
use crate::support::{models, random_circuit};

/// With `full`, seven pigeons sit in six holes. That takes 7 + 6 rules.
fn pigeons() -> String {
    let seat = |pigeon, hole| format!("p{pigeon}_{hole}");
    let holes = |pigeon| Vec::from_iter((0..6).map(|hole| seat(pigeon, hole))).join(" | ");
    let guests = |hole| Vec::from_iter((0..7).map(|pigeon| seat(pigeon, hole))).join(", ");
    let sits = (0..7).map(|pigeon| format!("full => {}\n", holes(pigeon)));
    let alone = (0..6).map(|hole| format!("at_most_one({})\n", guests(hole)));
    sits.chain(alone).collect()
}

#[test]
fn what_takes_many_conflicts_goes_to_the_solver() {
    let text = pigeons() + "x => full | y\ny => x\nfull | spare\n";
    let why = ask(input("f.prop", &text), explain(None), "y,-spare");
    let lines = items(&why["rules"]).map(|rule| rule["line"].as_u64().unwrap());
    assert!(lines.eq((1..=13).chain([16])), "{why}");
    assert_eq!(why["assumptions"], json!(["-spare"]));

    let report = ask(input("f.prop", &(text + "x => y\n")), analyze(), "");
    assert_eq!(
        [&report["core"], &report["dead"]],
        [&json!(["spare"]), &json!(["full"])]
    );
    assert_eq!(report["atomic_sets"], json!([["x", "y"]]));
    let lines = items(&report["redundant"]).map(|rule| &rule["line"]);
    // Each of the two follows from the other one and the pigeons.
    let lines = json!(Vec::from_iter(lines));
    assert!(lines == json!([14]) || lines == json!([17]), "{lines}");
}

#[test]
fn many_nested_abstract_features_are_seen_through() {
    let model = |group: &dyn Fn(usize) -> String| {
        let tree = String::from_iter((0..30).map(group));
        input(
            "f.uvl",
            &format!("features\n R\n  optional\n   Top {{abstract}}\n    optional\n{tree}"),
        )
    };
    let flat = model(&|at| format!("     a{at}\n"));
    let deep = |last: &'static str| {
        model(&|at| {
            let rule = if at == 29 { last } else { "R" };
            format!(
                "     G{at} {{abstract}}\n      or\n       H{at} {{abstract}}\n        or\n         \
                 a{at} {{constraint {rule}}}\n"
            )
        })
    };
    for (rule, verdict, both) in [
        ("R", "same", 1 << 30),
        ("a0 | a1", "specialization", 3 << 28),
    ] {
        let answer = ask(flat.clone(), diff(deep(rule)), "");
        assert_eq!(answer["verdict"], verdict);
        assert_eq!(answer["both"], format!("{both}"));
    }
}

#[test]
fn hidden_variables_and_domains() {
    let rng = &mut Rng::with_seed(6);
    for _ in 0..200 {
        let (dag, seed) = (&mut Dag::new(), rng.u64(..));
        let old = random_circuit(&mut Rng::with_seed(seed), dag, 4, true);
        let (formula, table) = (Formula::new(dag, &old), models(dag, &old));
        let report = ask(&formula, analyze(), "");
        assert_eq!(report["count"], table.len().to_string());
        for (key, value) in [("core", true), ("dead", false)] {
            let is_fixed = |lit: Lit| !table.is_empty() && table.iter().all(|it| it.contains(&lit));
            let fixed = old.vars.visible().filter(|var| is_fixed(var.lit(value)));
            let fixed = fixed.map(|var| names::name(&old.vars, var).to_string());
            assert_eq!(report[key], json!(Vec::from_iter(fixed)));
        }

        let other = random_circuit(rng, dag, 4, false).root;
        let new = old.with_root(other, old.properties);
        let (other, new) = (models(dag, &new), Input::from(Formula::new(dag, &new)));
        let answer = ask(&formula, diff(new), "");
        assert_eq!(answer["both"], (&table & &other).len().to_string());
        assert_eq!(answer["only_old"], (&table - &other).len().to_string());
        assert_eq!(answer["only_new"], (&other - &table).len().to_string());
    }
}
