//! Whatever passes ran, a written file has the same models and the same count, or is refused.

use fastrand::Rng;
use nnfc::{Format, Formula, Session, Target};
use nnfc_ir::{Circuit, Dag, Lit, Role, Var, Weight};

use super::read;
use crate::support::{models, random_circuit, random_cnf};

/// Each list, and whether it asks for less than a deterministic circuit.
const PASSES: &[(&str, bool)] = &[
    ("none", false),
    ("tseitin", false),
    ("tseitin,ftab", false),
    ("tseitin,ftab,compact", false),
    ("tseitin,ftab(budget=1,preprocess=off)", false),
    ("forget(2),tseitin,ftab", false),
    ("tseitin,ftab,forget(2)", false),
    ("tseitin,ftab,smooth,condition(-2)", false),
    ("tseitin,naive", true),
    ("tseitin,ftab(target=dnnf),forget(2)", true),
    ("tseitin,ftab(target=linkless)", true),
];

fn source(rng: &mut Rng, dag: &mut Dag) -> Circuit {
    let clauses = rng.usize(..9);
    let mut circuit = match rng.bool() {
        true => random_circuit(rng, dag, 4, true),
        false => random_cnf(rng, dag, 6, clauses),
    };
    let vars = circuit.vars_mut();
    vars.set_role(Var::new(1), Role::Visible);
    match rng.u8(..6) {
        0 => vars.set_role(Var::new(rng.usize(2..4)), Role::Hidden),
        1 => vars.set_multiplier(6.into()),
        2 if vars.is_visible(Var::new(0)) => vars.set_weights(Var::new(0), 2.into(), 5.into()),
        _ => {}
    }
    circuit
}

/// Each model as the numbers of its true variables in a file, with its weight.
fn table(dag: &Dag, circuit: &Circuit, keeps_numbers: bool) -> Vec<(Vec<usize>, Weight)> {
    let vars = &circuit.vars;
    let row = |model: Vec<Lit>| {
        let on = model
            .iter()
            .enumerate()
            .filter(|(_, lit)| lit.is_positive());
        let numbers = on.map(|(at, lit)| if keeps_numbers { lit.var().index() } else { at });
        let weights = model.iter().filter_map(|&lit| vars.weight(lit));
        (
            numbers.collect(),
            weights.fold(vars.multiplier().clone(), |all, it| all * it),
        )
    };
    let mut rows = Vec::from_iter(models(dag, circuit).into_iter().map(row));
    rows.sort();
    rows
}

/// What a reader counts that takes a c2d file to be a smooth d-DNNF.
fn trusting_count(file: &str) -> usize {
    let mut values: Vec<usize> = Vec::new();
    for line in file.lines().skip(1) {
        let words = line
            .split(' ')
            .skip(if line.starts_with('O') { 3 } else { 2 });
        let children = words.map(|word| values[word.parse::<usize>().unwrap()]);
        values.push(if line.starts_with('O') {
            children.sum()
        } else {
            children.product()
        });
    }
    values[values.len() - 1]
}

#[test]
fn a_written_file_means_the_same_or_is_refused() {
    let (mut rng, session) = (Rng::with_seed(5), Session::default());
    for &(passes, is_plain) in PASSES.iter().cycle().take(30 * PASSES.len()) {
        let dag = &mut Dag::new();
        let source = source(&mut rng, dag);
        let formula = session
            .run(Formula::new(dag, &source), passes)
            .unwrap()
            .formula;
        let (circuit, vars) = (formula.copy_into(dag), &source.vars);
        for format in [
            Format::Prop,
            Format::Cnf,
            Format::Nnf,
            Format::D4,
            Format::Nnfc,
        ] {
            let mut file = Vec::new();
            let written = session.write(&formula, &Target::stream(format), &mut file);
            let is_held = match format {
                Format::Prop => vars.multiplier().is_one(),
                Format::Nnf | Format::D4 => vars.multiplier().is_one() && !vars.is_weighted(),
                _ => true,
            };
            assert_eq!(
                written.is_ok(),
                is_held,
                "{passes} as {format}: {written:?}"
            );
            if !is_held {
                assert!(file.is_empty());
                continue;
            }
            let (other, keeps_numbers) = (
                &mut Dag::new(),
                vars.is_numbered() && format != Format::Prop,
            );
            let back = read(other, "piped", &file).circuit;
            let expected = table(dag, &circuit, keeps_numbers);
            assert_eq!(
                table(other, &back, keeps_numbers),
                expected,
                "{passes} as {format}"
            );
            if format == Format::Nnf && !is_plain {
                let file = String::from_utf8(file).unwrap();
                assert_eq!(trusting_count(&file), expected.len(), "{passes}\n{file}");
            }
        }
    }
}
