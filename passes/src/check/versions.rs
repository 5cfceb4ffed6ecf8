//! Two versions of a formula side by side. A variable that one of them lacks is false there.
//!
//! Abstract features are hidden, as in Thüm, Batory and Kästner, "Reasoning about edits to feature
//! models" (2009).

use std::sync::Arc;

use itertools::Itertools;
use nnfc_ir::{Circuit, Dag, Lit, NodeId, Properties, Result, Stop, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::equivalence::{Joint, counterparts};
use crate::sat::Solver;
use crate::{conjoin, forget, source_of};

/// The effort, in conflicts, after which abstract features are compiled away. The SAT solver needs
/// a round for each way in which nested ones depend on each other.
const PATIENCE: u32 = 10_000;

/// Gives a DNNF without the hidden variables of a circuit.
type Compile<'a> = &'a dyn Fn(&mut Dag, &Circuit) -> Result<Circuit>;

/// How the models of two versions relate. Side 0 is the old one, and side 1 the new.
pub struct Versions {
    /// For each side, the visible variables that the other lacks.
    pub own: [Vec<Var>; 2],
    /// For each side, a model that the other lacks, as its true variables there.
    pub only: [Option<Vec<Var>>; 2],
    /// A model of both, as its true variables on the old side.
    pub shared: Option<Vec<Var>>,
    /// Each side under the assumptions, without weights and abstract features.
    pub sides: [Circuit; 2],
    /// A circuit with as many models as the two have in common.
    pub both: Circuit,
}

impl Joint {
    /// The true variables of a `side` in the model that `solver` has found.
    fn example(&self, side: usize, solver: &Solver) -> Vec<Var> {
        let on = (self.sides[0].vars.visible()).filter(|var| solver.value(var.lit(true)));
        let own = on.filter_map(|var| self.origins[var.index()][side]);
        own.sorted().collect()
    }
}

impl Checker {
    /// Compares `old` and `new` where `assumed`, over the variables of `old`, holds. A side that
    /// does not say which of its features are `abstracts` goes by the other.
    #[doc(hidden)]
    pub fn versions(
        &self,
        dag: &mut Dag,
        old: &Circuit,
        new: &Circuit,
        abstracts: [Option<Vec<Var>>; 2],
        assumed: &[Lit],
        compile: Compile,
    ) -> Result<Versions> {
        let in_old = counterparts(&old.vars, &new.vars);
        let in_new: FxHashMap<Var, Var> = in_old.iter().map(|(&new, &old)| (old, new)).collect();
        let own = [(old, &in_new), (new, &in_old)].map(|(side, other)| {
            Vec::from_iter(side.vars.visible().filter(|var| !other.contains_key(var)))
        });

        let moved = |lit: &Lit| Some(in_new.get(&lit.var())?.lit(lit.is_positive()));
        let mut sides = [
            conjoin(dag, old, assumed),
            conjoin(dag, new, &Vec::from_iter(assumed.iter().filter_map(moved))),
        ];
        if (assumed.iter()).any(|lit| lit.is_positive() && moved(lit).is_none()) {
            sides[1] = new.with_root(NodeId::FALSE, Properties::CNF);
        }
        for side in &mut sides {
            side.vars_mut().clear_weights();
        }

        let maps = [&in_new, &in_old];
        // The variables of a side that stand for some of the other's.
        let carried = |side: usize, others: &FxHashSet<Var>| -> FxHashSet<Var> {
            let own = others.iter().filter_map(|var| maps[1 - side].get(var));
            own.copied().collect()
        };
        let abstracts = abstracts.map(|list| list.map(FxHashSet::from_iter));
        let hidden = [0, 1].map(|side| match (&abstracts[side], &abstracts[1 - side]) {
            (Some(own), _) => own.clone(),
            (None, others) => carried(side, &others.clone().unwrap_or_default()),
        });
        let (concrete, pair) = self.pair(dag, &sides, &in_old, &hidden)?;
        // What holds with the abstract features of both sides in view holds without them too, and
        // is far easier to prove.
        let unshared = [0, 1].map(|side| &hidden[side] - &carried(side, &hidden[1 - side]));
        let finer = (unshared != hidden).then(|| self.pair(dag, &sides, &in_old, &unshared));
        let finer = finer.transpose()?.map(|(_, pair)| pair);

        let mut only = [None, None];
        for (side, example) in only.iter_mut().enumerate() {
            let compile = Some(compile).filter(|_| !hidden[1 - side].is_empty());
            for pair in finer.iter().chain([&pair]) {
                *example = self.gap(dag, pair, side, compile)?;
                if example.is_none() {
                    break;
                }
            }
        }
        let vars = Arc::clone(&pair.sides[0].vars);
        let both = dag.and([pair.sides[0].root, pair.sides[1].root]);
        let mut solver = Solver::frugal(vars.visible(), &self.limits);
        solver.require(dag, both)?;
        Ok(Versions {
            own,
            only,
            shared: solver.solve(&[])?.then(|| pair.example(0, &solver)),
            sides: concrete,
            both: Circuit::new(both, vars, Properties::NONE),
        })
    }

    /// `sides` without their `hidden` features, apart and joined. `in_old` matches their variables.
    fn pair(
        &self,
        dag: &mut Dag,
        sides: &[Circuit; 2],
        in_old: &FxHashMap<Var, Var>,
        hidden: &[FxHashSet<Var>; 2],
    ) -> Result<([Circuit; 2], Joint)> {
        let sources = [0, 1].map(|at| {
            let source = source_of(dag, &sides[at]).unwrap_or_else(|| sides[at].clone());
            forget(dag, &source, &Vec::from_iter(hidden[at].clone()))
        });
        let mut shared = in_old.clone();
        shared.retain(|new, old| !hidden[0].contains(old) && !hidden[1].contains(new));
        let mut joint = self.join(dag, &sources[0], &sources[1], &shared)?;
        for (side, circuit) in joint.sides.iter_mut().enumerate() {
            let is_lacking = |var: &Var| joint.origins[var.index()][side].is_none();
            let lacking = circuit.vars.visible().filter(is_lacking);
            let off = dag.cube(&Vec::from_iter(lacking.map(|var| var.lit(false))));
            circuit.root = dag.and([circuit.root, off]);
        }
        // A side that is compiled is counted at once, unless it has lost a variable.
        let apart = |at: usize| match hidden[at].is_empty() {
            true => sides[at].clone(),
            false => sources[at].clone(),
        };
        Ok(([0, 1].map(apart), joint))
    }

    /// A model of one `side` that the other lacks.
    fn gap(
        &self,
        dag: &mut Dag,
        pair: &Joint,
        side: usize,
        compile: Option<Compile>,
    ) -> Result<Option<Vec<Var>>> {
        let (left, right) = (&pair.sides[side], &pair.sides[1 - side]);
        let effort = compile.map_or(self.conflicts, |_| PATIENCE);
        let first = Self::new(&self.limits).with_conflicts(effort);
        // A frugal solver keeps examples short.
        let mut solver = Solver::frugal(left.vars.visible(), &self.limits);
        let mut found = first.finds_gap(dag, left, right, &mut solver)?;
        if let (None, Some(compile)) = (found, compile) {
            let right = right.with_root(compile(dag, right)?.root, Properties::DECOMPOSABLE);
            solver = Solver::frugal(left.vars.visible(), &self.limits);
            found = self.finds_gap(dag, left, &right, &mut solver)?;
        }
        let has_gap = found.ok_or(Stop::Budget)?;
        Ok(has_gap.then(|| pair.example(side, &solver)))
    }
}
