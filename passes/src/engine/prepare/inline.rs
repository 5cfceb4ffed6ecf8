//! From clauses back to gates: a hidden variable that some of its clauses define gives way to its
//! definition. That spares a decision diagram the variable, and the work of forgetting it.
//!
//! A variable is *known* once it is visible or defined. Only known variables define another, so no
//! definition is circular.

use std::collections::VecDeque;

use nnfc_ir::{Dag, Lit, NodeId, Var};

use super::gates::{find_and, is_small_gate};
use super::{Formula, of_both_signs};

/// A clause of a variable: its position, its literal of that variable, and its other literals.
struct Ready {
    at: u32,
    own: Lit,
    rest: Vec<Lit>,
}

/// A literal of `var`, and those of its `ready` clauses of which one forces it whenever it holds.
fn definition(var: Var, ready: &[Ready]) -> Option<(Lit, Vec<&Ready>)> {
    let with = |lit| ready.iter().filter(move |clause| clause.own == lit);
    for lit in [var.lit(true), var.lit(false)] {
        let binaries = with(!lit).filter(|clause| clause.rest.len() == 1);
        let implied = Vec::from_iter(binaries.map(|clause| clause.rest[0]));
        if let Some(at) = find_and(with(lit).map(|it| it.rest.iter().copied()), &implied) {
            return Some((lit, Vec::from_iter(with(lit).nth(at))));
        }
    }
    let is_gate = is_small_gate(ready.iter().map(|it| it.rest.iter().copied()));
    is_gate.then(|| (var.lit(true), with(var.lit(true)).collect()))
}

/// `formula` over the circuit's variables, with its hidden gates inlined. None if it has none.
pub(crate) fn inline_gates(dag: &mut Dag, formula: &Formula) -> Option<NodeId> {
    let (clauses, occurrences) = (&formula.clauses, formula.occurrences());
    let mut is_known = Vec::from_iter(formula.vars().map(|var| formula.is_visible(var)));
    let lits = formula
        .vars()
        .flat_map(|var| [var.lit(true), var.lit(false)]);
    // By literal: what it stands for.
    let mut nodes = Vec::from_iter(lits.map(|lit| dag.lit(formula.name(lit))));
    // By clause: how many of its variables are not known, and whether a definition implies it.
    let unknown = |clause: &Vec<Lit>| {
        clause
            .iter()
            .filter(|it| !is_known[it.var().index()])
            .count()
    };
    let mut waiting = Vec::from_iter(clauses.iter().map(unknown));
    let mut is_spent = vec![false; clauses.len()];
    let mut queue = VecDeque::from_iter(formula.vars().filter(|var| !is_known[var.index()]));
    let mut is_queued = vec![true; is_known.len()];
    while let Some(var) = queue.pop_front() {
        is_queued[var.index()] = false;
        let take_apart = |at: u32| {
            let (own, rest): (Vec<Lit>, _) =
                clauses[at as usize].iter().partition(|it| it.var() == var);
            Ready {
                at,
                own: own[0],
                rest,
            }
        };
        let ready = of_both_signs(&occurrences, var).filter(|&at| waiting[at as usize] == 1);
        let ready = Vec::from_iter(ready.map(take_apart));
        let Some((lit, forcing)) = definition(var, &ready) else {
            continue;
        };
        let (mut terms, mut factors) = (Vec::new(), Vec::new());
        for Ready { rest, .. } in &forcing {
            terms.push(dag.and(rest.iter().map(|&it| nodes[(!it).index()])));
            factors.push(dag.or(rest.iter().map(|&it| nodes[it.index()])));
        }
        (nodes[lit.index()], nodes[(!lit).index()]) = (dag.or(terms), dag.and(factors));
        for clause in &ready {
            let clashes =
                |it: &&Ready| (clause.rest.iter()).any(|&lit| it.rest.binary_search(&!lit).is_ok());
            is_spent[clause.at as usize] = match clause.own == lit {
                true => forcing.iter().any(|it| it.at == clause.at),
                false => forcing.iter().all(clashes),
            };
        }
        is_known[var.index()] = true;
        for at in of_both_signs(&occurrences, var).map(|at| at as usize) {
            waiting[at] -= 1;
            let vars = clauses[at].iter().map(|lit| lit.var());
            if waiting[at] == 1
                && let Some(last) = { vars }.find(|var| !is_known[var.index()])
                && !std::mem::replace(&mut is_queued[last.index()], true)
            {
                queue.push_back(last);
            }
        }
    }
    is_spent.contains(&true).then_some(())?;
    let left = clauses
        .iter()
        .zip(is_spent)
        .filter(|(_, is_spent)| !is_spent);
    let left = left.map(|(clause, _)| dag.or(clause.iter().map(|lit| nodes[lit.index()])));
    let all = Vec::from_iter(left.chain([NodeId::constant(!formula.refuted)]));
    Some(dag.and(all))
}
