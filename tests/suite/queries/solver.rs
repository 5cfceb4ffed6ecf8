//! The SAT solver behind the queries: it pays for no unused variable, and ignores the environment.

use std::collections::BTreeSet;
use std::ops::ControlFlow::Continue;
use std::process::Command;

use nnfc_ir::{Dag, format};
use nnfc_passes::Context;
use nnfc_passes::query::Query;

use super::lits;

/// What `script` prints, on both streams. It finds the binary as `$NNFC`.
#[cfg(unix)]
fn shell(script: &str, input: &str, environment: &[(String, &str)]) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("f.cnf"), input).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", &format!("exec 2>&1; {script}; ls")]);
    command
        .env("NNFC", env!("CARGO_BIN_EXE_nnfc"))
        .envs(environment.to_vec());
    String::from_utf8(command.current_dir(&folder).output().unwrap().stdout).unwrap()
}

/// CaDiCaL alone would take more than the limit for these numbers.
#[test]
#[cfg(target_os = "linux")]
fn unused_variable_numbers_cost_nothing() {
    let input = "p cnf 10000000 3\nc p show 1 2 3 9999999 10000000 0\n\
        10000000 0\n-10000000 1 2 0\n-10000000 -9999999 0\n";
    let questions = [
        ("sat f.cnf --assume -1", "-1 2 -3 -9999999 10000000"),
        ("entails f.cnf --goal 10000000", "yes"),
        ("backbone f.cnf", "-9999999 10000000"),
        ("models f.cnf --assume -1,3", "-1 2 3 -9999999 10000000"),
        ("check f.cnf --against f.cnf", "equivalent: yes"),
        ("diagnose f.cnf --components 1,2 --healthy 1", "2\nf.cnf"),
    ];
    for (question, answer) in questions {
        let printed = shell(&format!("ulimit -v 2000000; $NNFC {question}"), input, &[]);
        assert!(printed.contains(answer), "{question}: {printed}");
    }
}

#[test]
#[cfg(unix)]
fn the_environment_does_not_reach_the_solver() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut input = String::from("p cnf 120 440\n");
    for _ in 0..440 {
        let [a, b, c] = [(); 3].map(|()| rng.i32(1..=120) * if rng.bool() { 1 } else { -1 });
        input += &format!("{a} {b} {c} 0\n");
    }
    let script = "$NNFC sat f.cnf; $NNFC backbone f.cnf; $NNFC models f.cnf --limit 20";
    let plain = shell(script, &input, &[]);
    assert!(plain.lines().count() > 20, "{plain}");
    let flipped = [
        ("PHASE", "0"),
        ("LUCKY", "0"),
        ("REVERSE", "1"),
        ("SEED", "7"),
        ("REPORT", "1"),
        ("VERBOSE", "3"),
        ("CHECK", "1"),
        ("CHECKFROZEN", "1"),
        ("API_TRACE", "trace"),
    ];
    let environment = flipped.map(|(name, value)| (format!("CADICAL_{name}"), value));
    assert_eq!(shell(script, &input, &environment), plain);
}

/// The formula is long enough for the solver to give the first models.
#[test]
fn free_variables_take_every_value_in_a_listing() {
    let links = (0..300).map(|at| format!("x{at} <=> x{}\n", at + 1));
    for free in [0, 3, 8] {
        let declared = (0..free).map(|at| format!("var free{at}\n"));
        let text: String = declared.chain(links.clone()).collect();
        let (dag, context) = (&mut Dag::new(), &mut Context::default());
        let circuit = format::parse(dag, &text).unwrap();
        let mut found = BTreeSet::new();
        let listed = Query::new(dag, &circuit, context).models(|model| {
            let model = lits(&circuit.vars, model);
            assert!(model[free..].is_sorted_by(|a, b| a.is_positive() == b.is_positive()));
            assert!(found.insert(model));
            Continue(())
        });
        listed.unwrap();
        assert_eq!(found.len(), 2 << free);
    }
}
