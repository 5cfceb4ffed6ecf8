//! Two versions of a formula side by side. A variable that one of them lacks is false there.

use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Lit, NodeId, Properties, Result, Stop, Var, Vars};
use rustc_hash::FxHashMap;

use super::Checker;
use super::equivalence::{Joint, counterparts};
use crate::conjoin;
use crate::sat::Solver;

/// How the models of two versions relate. Side 0 is the old one, and side 1 the new.
pub struct Versions {
    /// For each side, the visible variables that the other lacks.
    pub own: [Vec<Var>; 2],
    /// For each side, a model that the other lacks, as its true variables there.
    pub only: [Option<Vec<Var>>; 2],
    /// A model of both, as its true variables on the old side.
    pub shared: Option<Vec<Var>>,
    /// Each side under the assumptions, without weights.
    pub sides: [Circuit; 2],
    /// A circuit with as many models as the two have in common.
    pub both: Circuit,
}

impl Checker {
    /// Compares `old` and `new` where `assumed`, over the variables of `old`, holds.
    #[doc(hidden)]
    pub fn versions(
        &self,
        dag: &mut Dag,
        old: &Circuit,
        new: &Circuit,
        assumed: &[Lit],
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

        // The joint variables are the old ones, and then those that only the new side has.
        let Joint {
            sides: mut joint,
            origins,
        } = self.join(dag, &sides[0], &sides[1])?;
        let vars = Arc::clone(&joint[0].vars);
        let on_side = |side: usize, var: Var| match (side, var.index() < old.vars.len()) {
            (0, is_old) => is_old.then_some(var),
            (_, true) => in_new.get(&var).copied(),
            (_, false) => Some(origins[var.index()].1),
        };
        for (side, circuit) in joint.iter_mut().enumerate() {
            let lacking = vars.visible().filter(|&var| on_side(side, var).is_none());
            let off = dag.cube(&Vec::from_iter(lacking.map(|var| var.lit(false))));
            circuit.root = dag.and([circuit.root, off]);
        }
        let example = |side: usize, solver: &Solver| {
            let on = vars.visible().filter(|var| solver.value(var.lit(true)));
            let mut on = Vec::from_iter(on.filter_map(|var| on_side(side, var)));
            on.sort_unstable();
            on
        };

        let mut only = [None, None];
        for side in 0..2 {
            let mut solver = self.frugal_solver(&vars);
            let gap = self.finds_gap(dag, &joint[side], &joint[1 - side], &mut solver)?;
            only[side] = gap.ok_or(Stop::Budget)?.then(|| example(side, &solver));
        }
        let (both, mut solver) = (
            dag.and([joint[0].root, joint[1].root]),
            self.frugal_solver(&vars),
        );
        solver.require(dag, both)?;
        Ok(Versions {
            own,
            only,
            shared: solver.solve(&[])?.then(|| example(0, &solver)),
            sides,
            both: Circuit::new(both, vars, Properties::NONE),
        })
    }

    /// A solver that tries to leave `vars` false, so that examples are short.
    fn frugal_solver(&self, vars: &Vars) -> Solver {
        let mut solver = Solver::new(&self.limits);
        solver.declare(vars.visible().map(|var| var.lit(false)));
        solver
    }
}
