//! What the helper variables of a CNF stand for. It is read off the clauses, so it is true of
//! them whoever wrote them, and also known of a stored file.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::{Circuit, Dag, Lit, NodeId, Properties, Var};

/// A formula that the clauses make equivalent to a helper.
pub(super) enum Definition {
    /// The conjunction of these if true, else their disjunction.
    Gate(bool, Vec<Lit>),
    /// The second literal if the first, a positive one, holds, and else the third.
    Choice(Lit, Lit, Lit),
}

/// By helper: the clauses whose last variable it is. A helper comes after its inputs.
pub(super) struct Helpers(FxHashMap<Var, Vec<NodeId>>);

impl Helpers {
    pub fn of(dag: &Dag, circuit: &Circuit) -> Self {
        let vars = &circuit.vars;
        let is_helper = |&var: &Var| !vars.is_visible(var) && vars.name(var).is_none();
        let mut clauses = FxHashMap::<Var, Vec<NodeId>>::default();
        if circuit.properties.contains(Properties::CNF) {
            for clause in dag.conjuncts(circuit.root) {
                let members = dag.children(clause);
                let lits = dag.lits_among(members);
                if let Some(helper) = lits.clone().map(Lit::var).max().filter(is_helper)
                    && lits.count() == members.len()
                {
                    clauses.entry(helper).or_default().push(clause);
                }
            }
        }
        Self(clauses)
    }

    pub fn definition(&self, dag: &Dag, helper: Var) -> Option<Definition> {
        let sorted = |&clause: &NodeId| {
            let mut lits = Vec::from_iter(dag.lits_among(dag.children(clause)));
            lits.sort_unstable();
            lits
        };
        let clauses: IndexSet<Vec<Lit>> = self.0.get(&helper)?.iter().map(sorted).collect();
        // The helper equals the second literal wherever the first holds.
        let mut cases = FxHashMap::default();
        for clause in &clauses {
            let (&own, others) = clause.split_last()?;
            let sign = own.is_positive();
            if others.iter().all(|&it| clauses.contains(&[!it, !own][..])) {
                let inputs = others.iter().map(|&it| if sign { !it } else { it });
                return Some(Definition::Gate(sign, inputs.collect()));
            }
            let (&[a, b], true) = (others, sign) else {
                continue;
            };
            for (unless, value, converse) in [(a, !b, [a, !b, !own]), (b, !a, [!a, b, !own])] {
                if !clauses.contains(&converse[..]) {
                    continue;
                }
                cases.insert(!unless, value);
                let test = unless.var().lit(true);
                if let (Some(&then), Some(&otherwise)) = (cases.get(&test), cases.get(&!test)) {
                    return Some(Definition::Choice(test, then, otherwise));
                }
            }
        }
        // The gate `x & -x` lacks its long clause, which is always true.
        let denial = helper.lit(false);
        clauses.iter().find_map(|clause| match clause[..] {
            [lit, own] if own == denial && clauses.contains(&[!lit, own][..]) => {
                Some(Definition::Gate(true, vec![lit, !lit]))
            }
            _ => None,
        })
    }
}
