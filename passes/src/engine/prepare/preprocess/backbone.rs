//! Finds literals that hold in every model, by three means of rising cost: the unit rule, failed
//! literals, and a SAT probe for each literal that all models so far agree on.

use nnfc_ir::{Lit, Var};

use super::budget::Budget;
use crate::engine::prepare::Formula;
use crate::sat::cdcl::{Cdcl, Conflict, Probed, Prober};

/// Runs `work` on a solver for `formula`, then removes the literals that it left at level 0.
fn with_solver(
    formula: &mut Formula,
    budget: Budget,
    work: impl FnOnce(&mut Formula, &mut Cdcl) -> Result<(), Conflict>,
) {
    let mut solver = formula.solver(budget.tuning);
    match solver
        .settle_for_good()
        .and_then(|()| work(formula, &mut solver))
    {
        Ok(()) => {
            solver.prove_trail();
            formula.fix(solver.trail());
        }
        Err(conflict) => {
            solver.prove_no_model(conflict);
            formula.refuted = true;
        }
    }
}

pub(super) fn propagate(formula: &mut Formula, budget: Budget) {
    if formula.with_lemmas().any(|clause| clause.len() == 1) {
        with_solver(formula, budget, |_, _| Ok(()));
    }
}

/// The `units` were found by trying the values of `tried`.
fn add_units(solver: &mut Cdcl, units: &[Lit], tried: Var) -> Result<(), Conflict> {
    solver.backtrack(0);
    if solver.is_proving() {
        // They may rest on units that were learned meanwhile.
        solver.settle_for_good()?;
    }
    for &unit in units {
        match unit.var() == tried {
            true => solver.prove(&[unit]),
            false => solver.prove_by_cases(&[unit], tried),
        }
        solver.attach(&[unit]);
    }
    solver.settle_for_good()
}

/// Tries both values of each variable. What both imply holds; what they imply with opposite signs
/// equals the variable, which is recorded as two binary clauses.
pub(super) fn probe(formula: &mut Formula, budget: Budget) {
    with_solver(formula, budget, |formula, solver| {
        let mut implied_by = vec![None; 2 * formula.roles.len()];
        let mut merged = vec![false; formula.roles.len()];
        for var in formula.vars() {
            if !budget.allows(solver.ticks) {
                break;
            } else if !solver.is_open(var) || merged[var.index()] {
                continue;
            }
            let (start, clauses) = (solver.trail().len(), formula.clauses.len());
            let mut units = Vec::new();
            for lit in [var.lit(true), var.lit(false)] {
                solver.decide(lit);
                if solver.propagate().is_err() {
                    units = vec![!lit];
                    break;
                }
                for &other in &solver.trail()[start + 1..] {
                    if lit.is_positive() {
                        implied_by[other.index()] = Some(var);
                    } else if implied_by[other.index()] == Some(var) {
                        units.push(other);
                    } else if implied_by[(!other).index()] == Some(var) {
                        merged[other.var().index()] = true;
                        for mut clause in [vec![!lit, other], vec![lit, !other]] {
                            clause.sort_unstable();
                            formula.clauses.push(clause);
                        }
                    }
                }
                solver.backtrack(0);
            }
            solver.backtrack(0);
            (formula.clauses[clauses..].iter()).for_each(|clause| solver.prove(clause));
            add_units(solver, &units, var)?;
        }
        Ok(())
    });
}

pub(super) fn search(formula: &mut Formula, budget: Budget) {
    with_solver(formula, budget, |formula, solver| {
        let scope: Vec<Var> = formula.vars().collect();
        let mut prober = Prober::new(scope.len());
        let mut patience = budget.impatient();
        match prober.solve(solver, &scope, patience.budget.ticks) {
            Probed::Sat => patience.renew(solver.ticks),
            Probed::Unsat(conflict) => return Err(conflict),
            Probed::Unknown => {
                budget.short.set(true);
                return Ok(());
            }
        }
        let mut candidates: Vec<Lit> = scope.iter().map(|&var| solver.phase(var)).collect();
        let mut probes = 0;
        while let Some(lit) = candidates.pop() {
            if !solver.is_open(lit.var()) {
                continue;
            } else if !patience.budget.allows(solver.ticks) {
                break;
            }
            probes += 1;
            // Every other probe asks for a model that differs in as many candidates as it can.
            if probes % 2 == 1 {
                candidates
                    .iter()
                    .for_each(|&other| solver.set_phase(!other));
            }
            let ticks = budget.ticks / budget.tuning.backbone_share;
            let outcome = prober.solve_under(solver, &[!lit], &scope, ticks);
            if let Probed::Sat = outcome {
                candidates.retain(|&other| solver.phase(other.var()) == other);
            }
            let failed = matches!(outcome, Probed::Unsat(_));
            if failed {
                patience.renew(solver.ticks);
            }
            add_units(solver, failed.then_some(lit).as_slice(), lit.var())?;
        }
        Ok(())
    });
}
