//! Whether two circuits mean the same: their variables are matched, and each must imply the other.

use std::array::from_fn;
use std::sync::Arc;

use nnfc_ir::{Circuit, Cnf, Dag, Lit, Node, NodeId, Properties, Result, Role, Stop};
use nnfc_ir::{Meter, NodeMap, Var, Vars, names, verify};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Verdict, descent, hidden};
use crate::sat::{Solver, domain_clauses};
use crate::transform::clauses_of;

/// How many words of clauses one pass over a DNNF tests.
const WORDS: usize = 8;

/// The two circuits as plain formulas over one set of variables.
pub(super) struct Joint {
    pub sides: [Circuit; 2],
    /// By variable and side: the variable of that side, if it has it.
    pub origins: Vec<[Option<Var>; 2]>,
}

/// The name of `var` as a DIMACS comment has it, if it has one.
fn plain_name(vars: &Vars, var: Var) -> Option<String> {
    let Some(domain) = vars.domain_of(var) else {
        return vars.name(var).map(str::to_owned);
    };
    let value = &domain.values()[domain.position(var)];
    Some(format!("{}={value}", domain.name()))
}

/// For each visible variable of `source`, the one of `circuit` that stands for it. Names decide
/// if both have them. Otherwise numbers do, as a file that nnfc writes has them.
pub(super) fn counterparts(circuit: &Vars, source: &Vars) -> FxHashMap<Var, Var> {
    let has_names = |vars: &Vars| vars.visible().any(|var| plain_name(vars, var).is_some());
    let by_name = has_names(circuit) && has_names(source);
    let keys = |vars: &Vars| -> Vec<(Result<String, usize>, Var)> {
        let key = |(position, var): (usize, Var)| {
            let number = Some(var.index()).filter(|_| vars.is_numbered());
            let name = plain_name(vars, var).filter(|_| by_name);
            (name.ok_or(number.unwrap_or(position)), var)
        };
        vars.visible().enumerate().map(key).collect()
    };
    let own: FxHashMap<_, Var> = keys(circuit).into_iter().collect();
    let pair = |(key, var)| Some((var, *own.get(&key)?));
    keys(source).into_iter().filter_map(pair).collect()
}

impl Checker {
    /// Whether `circuit` and `source` have the same models. Each may hide variables of its own,
    /// and a visible variable that only one has is free in the other. Weights play no part.
    pub fn equivalence(
        &self,
        dag: &mut Dag,
        circuit: &Circuit,
        source: &Circuit,
    ) -> Result<Verdict> {
        let shared = counterparts(&circuit.vars, &source.vars);
        let Joint { sides, origins } = self.join(dag, circuit, source, &shared)?;
        let reasons = [
            "the circuit has a model that the source lacks",
            "the source has a model that the circuit lacks",
        ];
        // The circuit names a variable, unless it has no name for one that the source has too.
        let word = |lit: Lit| {
            let (vars, var) = match origins[lit.var().index()] {
                [Some(var), _] if plain_name(&circuit.vars, var).is_some() => (&circuit.vars, var),
                [_, Some(var)] => (&source.vars, var),
                [_, None] => (&circuit.vars, lit.var()),
            };
            names::literal(vars, var.lit(lit.is_positive())).to_string()
        };
        let mut verdict = Verdict::Holds;
        for (at, reason) in reasons.into_iter().enumerate() {
            let (left, right) = (&sides[at], &sides[1 - at]);
            let mut solver = Solver::new(&self.limits);
            match self.finds_gap(dag, left, right, &mut solver)? {
                None => verdict = Verdict::Undecided,
                Some(false) => {}
                Some(true) => {
                    let witness = solver.model(left.vars.visible()).into_iter().map(word);
                    return Ok(Verdict::Fails {
                        reason: reason.to_owned(),
                        witness: witness.collect(),
                    });
                }
            }
        }
        Ok(verdict)
    }

    /// The circuit keeps its numbers. Variables that only the source has come after them.
    pub(super) fn join(
        &self,
        dag: &mut Dag,
        circuit: &Circuit,
        source: &Circuit,
        shared: &FxHashMap<Var, Var>,
    ) -> Result<Joint> {
        let (mut vars, mut origins, mut roots) = (Vars::new(), Vec::new(), Vec::new());
        for (side, given) in [circuit, source].into_iter().enumerate() {
            let Cnf { clauses, roles, .. } = domain_clauses(dag, given);
            let mut renamed = Vec::new();
            for (index, role) in roles.into_iter().enumerate() {
                let var = Var::new(index);
                let joint = match shared.get(&var).filter(|_| side == 1) {
                    Some(&own) => own,
                    None if role == Role::Visible => vars.grow(1, role)?,
                    None => vars.grow(1, Role::Hidden)?,
                };
                origins.resize(vars.len(), [None; 2]);
                origins[joint.index()][side] = Some(var);
                renamed.push(joint);
            }
            let domains = clauses.to_node(dag);
            let root = dag.and([given.root, domains]);
            let rename = |lit: Lit| renamed[lit.var().index()].lit(lit.is_positive());
            roots.push(dag.rewrite(root, |dag, id| Some(dag.lit(rename(dag.as_lit(id)?)))));
        }
        let vars = Arc::new(vars);
        let mut sides = [0, 1].map(|at| Circuit::new(roots[at], vars.clone(), Properties::NONE));
        for side in &mut sides {
            if verify::is_cnf(dag, side.root) {
                side.properties = Properties::CNF;
            } else if verify::overlap(dag, side, &self.limits)?.is_none() {
                side.properties = Properties::DECOMPOSABLE;
            }
        }
        Ok(Joint { sides, origins })
    }

    /// Whether `left` has a model that `right` lacks, which `solver` then holds. None if the
    /// effort ran out.
    pub(super) fn finds_gap(
        &self,
        dag: &mut Dag,
        left: &Circuit,
        right: &Circuit,
        solver: &mut Solver,
    ) -> Result<Option<bool>> {
        let is_compiled = |side: &Circuit| side.properties == Properties::DECOMPOSABLE;
        let mentioned = dag.vars_among(&dag.reachable(right.root));
        let hides = mentioned.iter().any(|&var| !right.vars.is_visible(var));
        let mut goals = dag.conjuncts(right.root);
        let mut groups = Vec::new();
        let mut hint = Vec::new();
        if hides {
            let (plain, grouped) = hidden::groups(&clauses_of(dag, right, &self.limits)?);
            goals = plain.iter().map(|clause| dag.clause(clause)).collect();
            groups = grouped;
        } else if is_compiled(right) && !is_compiled(left) {
            let premises = clauses_of(dag, left, &self.limits)?;
            match descent::prove(dag, &premises, right.root, self)? {
                None => return Ok(Some(false)),
                Some(lits) => hint = lits,
            }
            hint.retain(|lit| lit.var().index() < left.vars.len());
        }
        let stated = FxHashSet::from_iter(dag.conjuncts(left.root));
        goals.retain(|goal| !stated.contains(goal));
        if is_compiled(left) {
            goals = self.unentailed(dag, left, goals)?;
        }
        if goals.is_empty() && groups.is_empty() {
            return Ok(Some(false));
        }
        solver.declare_under(dag, left.root);
        solver.require(dag, left.root)?;
        if !hint.is_empty() {
            let violation = dag.negate(right.root);
            hint.push(solver.implying(dag, violation)?);
            if solver.solve_within(&hint, self.conflicts)? == Some(true) {
                return Ok(Some(true));
            }
        }
        for goal in goals {
            let violation = dag.negate(goal);
            let violation = solver.implying(dag, violation)?;
            match solver.solve_within(&[violation], self.conflicts)? {
                Some(false) => solver.add_clause([!violation]),
                other => return Ok(other),
            }
        }
        for group in groups {
            let found = group.finds_gap(solver, self)?;
            if found != Some(false) {
                return Ok(found);
            }
        }
        Ok(Some(false))
    }

    /// Drops the goals that are clauses and that the DNNF `left` entails. One pass over it
    /// assumes the negations of many clauses, each in a bit of its own.
    fn unentailed(
        &self,
        dag: &Dag,
        left: &Circuit,
        goals: Vec<NodeId>,
    ) -> Result<Vec<NodeId>, Stop> {
        let (mut clauses, mut rest) = (Vec::new(), Vec::new());
        for goal in goals {
            let lits = dag.disjuncts(&goal).iter().map(|&id| dag.as_lit(id));
            match lits.collect::<Option<Vec<Lit>>>() {
                Some(lits) => clauses.push((goal, lits)),
                None => rest.push(goal),
            }
        }
        let (nodes, meter) = (dag.reachable(left.root), Meter::new(&self.limits));
        // By node and by literal: under which of the assumptions it is satisfiable.
        let mut possible = NodeMap::new(left.root, [0u64; WORDS]);
        for batch in clauses.chunks(64 * WORDS) {
            let mut lits = vec![[!0; WORDS]; 2 * left.vars.len()];
            for (bit, (_, clause)) in batch.iter().enumerate() {
                for lit in clause {
                    lits[lit.index()][bit / 64] &= !(1 << (bit % 64));
                }
            }
            for &id in &nodes {
                meter.spend(1)?;
                let below = dag.children(id).iter().map(|&child| &possible[child]);
                possible[id] = match dag.node(id) {
                    Node::Lit(lit) => lits[lit.index()],
                    Node::And(_) => below.fold([!0; WORDS], |a, b| from_fn(|at| a[at] & b[at])),
                    Node::Const(true) | Node::Open(_) => [!0; WORDS],
                    _ => below.fold([0; WORDS], |a, b| from_fn(|at| a[at] | b[at])),
                };
            }
            let is_violated = |bit: &usize| possible[left.root][bit / 64] >> (bit % 64) & 1 == 1;
            rest.extend((0..batch.len()).filter(is_violated).map(|bit| batch[bit].0));
        }
        Ok(rest)
    }
}
