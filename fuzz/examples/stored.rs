//! Fuzzes the `.nnfc` loader, and the passes that believe what it loads: counting, smoothing,
//! and resuming from a checkpoint.

#![no_main]

use std::time::Duration;

use libfuzzer_sys::{Corpus, fuzz_target};
use nnfc_fuzz::{keep_if_quick, oracle, sow};
use nnfc_ir::format::{self, Format};
use nnfc_ir::{Circuit, Dag, Limits, Result};
use nnfc_passes::query::Query;
use nnfc_passes::{Context, Pipeline, Registry, ftab};

fn context() -> Context {
    let mut context = Context::default();
    context.limits = Limits::default().with_time(Duration::from_secs(1));
    context
}

fn run(dag: &mut Dag, circuit: &Circuit, passes: &str) -> Result<Circuit> {
    let pipeline = Pipeline::parse(&Registry::default(), passes).unwrap();
    Ok(pipeline.run(dag, circuit, &mut context())?.circuit)
}

/// Finished circuits, partial ones with checkpoints, and jobs.
fn sow_compiled() -> Result<()> {
    let dag = &mut Dag::new();
    let formulas = [
        "a | b | c; -a | d | -e; b | -d | f; -b | -c | e; c | -f | a; -e | -f | d",
        "var x : {1..3}; hidden h; weight a 0.5 2; x = 1 | a & h | b xor c; h => x != 2 | c",
    ];
    let mut circuits = Vec::new();
    for formula in formulas {
        let source = format::parse(dag, formula)?;
        let cnf = run(dag, &source, "tseitin")?;
        for passes in ["ftab,smooth", "ftab(budget=1)", "ftab(budget=3)"] {
            circuits.push(run(dag, &cnf, passes)?);
        }
        circuits.extend(ftab::split(dag, &cnf, 2, &mut context())?);
    }
    assert!(
        circuits
            .iter()
            .filter(|one| !one.checkpoints.is_empty())
            .count()
            > 4
    );
    let mut files = vec![Vec::new(); circuits.len()];
    for (circuit, file) in circuits.iter().zip(&mut files) {
        format::write(dag, circuit, Format::Nnfc, file, &Limits::default())?;
    }
    sow(&files);
    Ok(())
}

fn exercise(file: &[u8]) {
    let dag = &mut Dag::new();
    let Some(circuit) = oracle::load(dag, Some(Format::Nnfc), &oracle::resealed(file)) else {
        return;
    };
    // A forged claim may give a refusal or a wrong answer, but nothing worse.
    let count = Query::new(dag, &circuit, &mut context()).count();
    drop(count.map(|count| count.to_string()));
    drop(run(dag, &circuit, "smooth"));
    if !circuit.checkpoints.is_empty() {
        drop(run(dag, &circuit, "ftab(budget=2),ftab,smooth"));
    }
}

fuzz_target!(init: sow_compiled().unwrap(), |file: &[u8]| -> Corpus {
    keep_if_quick(|| exercise(file))
});
