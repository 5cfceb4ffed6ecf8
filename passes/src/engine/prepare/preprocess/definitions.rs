//! Finds the hidden variables that the visible ones define. The search may branch on those and
//! still give disjoint branches, which often splits a formula much sooner.
//!
//! This is Padoa's test: a variable is defined if two copies of the formula that agree on the
//! visible variables cannot disagree on it.

use nnfc_ir::{Lit, Role, Var};

use super::budget::Budget;
use crate::engine::prepare::{Formula, of_both_signs};
use crate::sat::cdcl::{Cdcl, Probed, Prober};

pub(super) fn mark_defined(formula: &mut Formula, budget: Budget) {
    let count = formula.roles.len();
    let hidden = Vec::from_iter(formula.vars().map(|var| formula.is_hidden(var.lit(true))));
    let twin = |lit: Lit| match hidden[lit.var().index()] {
        true => Lit::from_index(lit.index() + 2 * count),
        false => lit,
    };
    let mut solver = Cdcl::new(2 * count, budget.tuning);
    for clause in &formula.clauses {
        solver.attach(clause);
        let copy: Vec<Lit> = clause.iter().map(|&lit| twin(lit)).collect();
        if copy != *clause {
            solver.attach(&copy);
        }
    }
    let both = |var: Var| [var, twin(var.lit(true)).var()];
    let everything: Vec<Var> = formula.vars().flat_map(both).collect();
    let occurrences = formula.occurrences();
    let mut prober = Prober::new(2 * count);
    let ticks = budget.ticks / budget.tuning.definition_share;
    let (mut open, mut patience) = (hidden.clone(), budget.impatient());
    for var in formula.vars().filter(|var| hidden[var.index()]) {
        if !patience.budget.allows(solver.ticks) || solver.settle_for_good().is_err() {
            break;
        } else if !open[var.index()] {
            continue;
        }
        // A gate is refuted among its own clauses, at a cost that the formula's size leaves alone.
        let own = of_both_signs(&occurrences, var);
        let lits = own.flat_map(|at| &formula.clauses[at as usize]);
        let near: Vec<Var> = lits.flat_map(|lit| both(lit.var())).collect();
        let (lit, copy) = (var.lit(true), twin(var.lit(true)));
        let mut outcome = Probed::Sat;
        for scope in [&near, &everything] {
            if let Probed::Sat = outcome {
                outcome = prober.solve_under(&mut solver, &[lit, !copy], scope, ticks);
            }
        }
        match outcome {
            Probed::Unsat(_) => {
                formula.roles[var.index()] = Role::Defined;
                patience.renew(solver.ticks);
                if solver.is_open(var) && solver.is_open(copy.var()) {
                    solver.attach(&[!lit, copy]);
                    solver.attach(&[lit, !copy]);
                }
            }
            Probed::Sat => {
                for other in formula.vars() {
                    let [first, second] = both(other).map(|var| solver.phase(var).is_positive());
                    open[other.index()] &= first == second;
                }
            }
            Probed::Unknown => {}
        }
    }
}
