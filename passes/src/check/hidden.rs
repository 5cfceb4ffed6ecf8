//! Proving that every model of a formula extends to the hidden variables of some clauses.
//!
//! One solver proposes a model and another extends it. The extension is then turned into a rule
//! that computes the hidden variables from the visible ones, and the next proposal has to be a
//! model on which all rules so far fail. A rule keeps each variable at its value unless a clause
//! over earlier variables forces the other, so for Tseitin helpers the first rule is their
//! definition and ends the proof.

use indexmap::IndexMap;
use nnfc_ir::{Clauses, Cnf, Lit, Role, Stop, Var};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::Checker;
use crate::sat::Solver;

/// The rules of a group may hold this many literals for each conflict of the effort.
const LITERALS_PER_CONFLICT: usize = 10;

/// Clauses that are connected through hidden variables.
#[derive(Default)]
pub(super) struct Cluster {
    clauses: Clauses,
    /// The hidden variables in order, each with the clauses in which it is the last.
    hidden: std::collections::BTreeMap<Var, Vec<usize>>,
}

/// The clauses that mention no hidden variable, and the others in groups.
pub(super) fn groups(cnf: &Cnf) -> (Clauses, Vec<Cluster>) {
    let hidden_of = |clause: &[Lit]| -> Vec<Var> {
        let vars = clause.iter().map(|lit| lit.var());
        vars.filter(|var| cnf.roles[var.index()] != Role::Visible)
            .collect()
    };
    let mut classes = UnionFind::new(cnf.roles.len());
    for clause in cnf.clauses.iter() {
        for pair in hidden_of(clause).windows(2) {
            classes.union(pair[0].index(), pair[1].index());
        }
    }
    let mut plain = Clauses::default();
    let mut groups: IndexMap<usize, Cluster> = IndexMap::new();
    for clause in cnf.clauses.iter() {
        let hidden = hidden_of(clause);
        let Some(&last) = hidden.last() else {
            plain.push(clause.iter().copied());
            continue;
        };
        let group = groups.entry(classes.find_mut(last.index())).or_default();
        for var in hidden {
            let owned = group.hidden.entry(var).or_default();
            owned.extend((var == last).then_some(group.clauses.len()));
        }
        group.clauses.push(clause.iter().copied());
    }
    (plain, groups.into_values().collect())
}

impl Cluster {
    /// Whether `outer` has a model that does not extend, which it then holds. None if the effort
    /// ran out.
    pub(super) fn finds_gap(
        &self,
        outer: &mut Solver,
        checker: &Checker,
    ) -> Result<Option<bool>, Stop> {
        let mut inner = Solver::of_clauses(&self.clauses, &checker.limits);
        let mut visible = inner.vars();
        visible.retain(|var| !self.hidden.contains_key(var));
        let active = outer.fresh().lit(true);
        let allowance = checker.conflicts as usize * LITERALS_PER_CONFLICT;
        for _ in 0..2 + allowance / (self.clauses.lits().len() + 1000) {
            match outer.solve_within(&[active], checker.conflicts)? {
                Some(true) => {}
                Some(false) => {
                    outer.add_clause([!active]);
                    return Ok(Some(false));
                }
                None => break,
            }
            match inner.solve_within(&outer.model(visible.iter().copied()), checker.conflicts)? {
                Some(true) => self.demand_failure(outer, &inner, active),
                answer => return Ok(answer.map(|extends| !extends)),
            }
        }
        Ok(None)
    }

    /// Adds the rule that the model of `inner` suggests, and that `active` makes it fail.
    fn demand_failure(&self, outer: &mut Solver, inner: &Solver, active: Lit) {
        // For each hidden literal so far, the literal of `outer` that computes it.
        let mut computed: FxHashMap<Lit, Lit> = FxHashMap::default();
        let mut failures = vec![!active];
        for (&var, owned) in &self.hidden {
            let kept = var.lit(inner.value(var.lit(true)));
            let translate = |lit: Lit| *computed.get(&lit).unwrap_or(&lit);
            let (mut unforced, mut needs_kept) = (Vec::new(), Vec::new());
            for clause in owned.iter().map(|&index| &self.clauses[index]) {
                let others = clause.iter().filter(|lit| lit.var() != var);
                let falsified: Vec<Lit> = others.map(|&lit| !translate(lit)).collect();
                let forces = outer.conjunction(&falsified);
                match clause.contains(&kept) {
                    true => needs_kept.push(forces),
                    false => unforced.push(!forces),
                }
            }
            let stays = outer.conjunction(&unforced);
            for forces in needs_kept {
                failures.push(outer.conjunction(&[forces, !stays]));
            }
            computed.extend([(kept, stays), (!kept, !stays)]);
        }
        outer.add_clause(failures);
    }
}
