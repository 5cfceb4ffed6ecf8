//! Compiling with a certificate: the search with a [`Prover`] as its output.

use std::io::Write;

use nnfc_ir::format::PlainCnf;
use nnfc_ir::{Circuit, Cnf, Dag, Lit, NodeId, Properties, Result, Role, Stop, bail};

use crate::Context;
use crate::engine::methods::Restart;
use crate::engine::options::{Options, Target};
use crate::engine::output::Prover;
use crate::engine::prepare::Formula;
use crate::engine::schedule::{Route, Scheduler};
use crate::sat::proof::{ClauseId, Log, Proof};

/// The checkers read numbers of 32 bits with a sign. This leaves room for one more slice of work.
const MOST_CLAUSES: ClauseId = 2_000_000_000;

/// Compiles `file`, which says what `circuit` does, and shows as many variables in the same order.
/// All steps of the certificate go to `steps`. The number that comes back with the result belongs in
/// a line `r NUMBER` before them. A stop is an error.
pub fn certify(
    dag: &mut Dag,
    circuit: &Circuit,
    file: &PlainCnf,
    options: &Options,
    steps: &mut dyn Write,
    context: &mut Context,
) -> Result<(Circuit, i32)> {
    let options = &provable(options)?;
    let mut visible = vec![None; file.vars];
    for (shown, var) in file.shown.iter().zip(circuit.vars.visible()) {
        visible[shown.index()] = Some(var);
    }
    let (proof, mut cnf) = (Proof::default(), Cnf::default());
    let role = |var: &Option<_>| var.map_or(Role::Hidden, |_| Role::Visible);
    cnf.roles = visible.iter().map(role).collect();
    take_clauses(file, &mut cnf, &mut proof.log());
    let mut formula = Formula::new(&cnf);
    formula.proof = Some(proof.clone());

    let mut prover = Prover::new(std::mem::take(dag), proof.clone(), visible);
    let result = search(formula, &mut prover, &proof, options, steps, context);
    *dag = prover.dag;
    let (root, number) = result?;
    Ok((circuit.with_root(root, Properties::DDNNF), number))
}

/// `options`, without the methods that have no proof.
fn provable(options: &Options) -> Result<Options> {
    let obstacles = [
        (options.target != Target::Ddnnf, "target"),
        (!options.learn, "learn=off"),
        (!options.units, "units=off"),
        (options.bottom_up == Some(true), "bottomup=on"),
        (options.is_ordered(), "order` or `first"),
        (!options.initial.is_empty(), "initial"),
        (!options.allows_help(), "budget` or `trace"),
    ];
    if let Some((_, name)) = obstacles.iter().find(|(is_given, _)| *is_given) {
        bail!("`ftab` cannot write a certificate with `{name}`");
    }
    Ok(Options {
        bottom_up: Some(false),
        ..options.clone()
    })
}

/// Puts the clauses of `file` into `cnf`, sorted and each once, and tells `log` their numbers.
fn take_clauses(file: &PlainCnf, cnf: &mut Cnf, log: &mut Log) {
    log.last = file.clauses.len() as ClauseId;
    let mut lits: Vec<Lit> = Vec::new();
    for (id, clause) in (1..).zip(file.clauses.iter()) {
        clause.clone_into(&mut lits);
        lits.sort_unstable();
        lits.dedup();
        if lits.windows(2).any(|pair| pair[0] == !pair[1]) || log.knows(lits.iter().copied()) {
            continue;
        } else if lits.len() == clause.len() {
            log.assume(&lits, id);
        } else {
            // With a literal twice, a clause would not count as a unit.
            log.hints.push(id);
            log.derive(lits.iter().copied());
        }
        cnf.clauses.push(lits.iter().copied());
    }
}

fn search(
    formula: Formula,
    prover: &mut Prover,
    proof: &Proof,
    options: &Options,
    steps: &mut dyn Write,
    context: &mut Context,
) -> Result<(NodeId, i32)> {
    let mut route = Route::begin(prover, formula, options, context)?;
    route.threads = 1;
    let mut scheduler = Scheduler::new(route, vec![Box::new(Restart)]);
    loop {
        let whole = scheduler.run(prover, options.tuning.slice, context)?;
        let root = whole.map(|whole| prover.conclude(whole));
        let log = &mut proof.log();
        if log.last > MOST_CLAUSES {
            let cause = format!("the certificate outgrew the limit of {MOST_CLAUSES} clauses");
            return Err(Stop::Size(cause).into());
        }
        steps.write_all(&log.text)?;
        context.count("proof bytes", log.text.len() as u64);
        log.text.clear();
        if let Some(root) = root {
            scheduler.route.report(context);
            return Ok(root);
        }
    }
}
