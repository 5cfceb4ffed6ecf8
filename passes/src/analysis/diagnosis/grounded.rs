//! Niemelä's groundedness test: whether a model is minimal by set inclusion, without a look at
//! any other model. An [`Oracle`] answers it, and the other questions that a search for diagnoses
//! has for the SAT solver.

use itertools::Itertools;
use nnfc_ir::{Circuit, Dag, Limits, Lit, Result, Var};
use rustc_hash::FxHashSet;

use super::Problem;
use super::instance::{Instance, Part};
use crate::sat::Solver;

/// Whether making just the visible variables of `model` true gives a minimal model of `circuit`.
///
/// ```
/// use nnfc_ir::{Dag, Limits, format, names};
/// use nnfc_passes::diagnosis::is_grounded;
///
/// let (dag, limits) = (&mut Dag::new(), &Limits::default());
/// let circuit = format::parse(dag, "a | b & c")?;
/// let model = |list| names::variables(&circuit.vars, list);
/// assert!(is_grounded(dag, &circuit, &model("b,c")?, limits)?);
/// assert!(!is_grounded(dag, &circuit, &model("a,c")?, limits)?);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub fn is_grounded(
    dag: &mut Dag,
    circuit: &Circuit,
    model: &[Var],
    limits: &Limits,
) -> Result<bool> {
    let visible: Vec<Var> = circuit.vars.visible().collect();
    is_grounded_in(dag, circuit, model, &visible, &[], limits)
}

/// The test for circumscription: whether `circuit` has a model that agrees with `model`, the
/// true variables, on `minimized` and `fixed`, but none that agrees on `fixed` and makes only a
/// proper subset of those in `minimized` true. All other variables vary.
pub fn is_grounded_in(
    dag: &mut Dag,
    circuit: &Circuit,
    model: &[Var],
    minimized: &[Var],
    fixed: &[Var],
    limits: &Limits,
) -> Result<bool> {
    let model = FxHashSet::from_iter(model);
    let holds = |var: &Var| model.contains(var);
    let problem = Problem {
        components: minimized.iter().copied().sorted().collect(),
        observations: vec![fixed.iter().map(|var| var.lit(holds(var))).collect()],
        ..Problem::default()
    };
    let faults: Vec<Var> = problem.components.iter().copied().filter(holds).collect();
    let instance = Instance::new(dag, circuit, &problem, limits)?;
    let mut oracle = Oracle::new(&instance.whole, limits);
    Ok(oracle.solve_among(&faults)? && oracle.is_grounded(&faults)?)
}

/// A diagnosis of `problem` that is minimal by inclusion and has no fault but those `suspected`.
/// So they pass the groundedness test if they are the answer, and are no diagnosis if there is none.
pub fn minimal_among(
    dag: &mut Dag,
    system: &Circuit,
    problem: &Problem,
    suspected: &[Var],
    limits: &Limits,
) -> Result<Option<Vec<Var>>> {
    let (problem, faulty) = problem.normalized(system)?;
    let instance = Instance::new(dag, system, &problem, limits)?;
    let mut oracle = Oracle::new(&instance.whole, limits);
    let mut open = problem.components;
    open.retain(|var| suspected.contains(var));
    if !faulty.iter().all(|var| suspected.contains(var)) || !oracle.solve_among(&open)? {
        return Ok(None);
    }
    let faults = oracle.block_minimal()?;
    Ok(Some(faults.into_iter().merge(faulty).collect()))
}

/// A SAT solver for one part of an instance.
pub(super) struct Oracle {
    pub solver: Solver,
    pub components: Vec<Var>,
}

impl Oracle {
    pub fn new(part: &Part, limits: &Limits) -> Self {
        let (solver, components) = (part.solver(limits), part.components.clone());
        Self { solver, components }
    }

    /// Whether there is a model in which no component is faulty but those of `suspects`, which
    /// is sorted.
    pub fn solve_among(&mut self, suspects: &[Var]) -> Result<bool> {
        Ok(self.solver.solve(&self.healthy_but(suspects))?)
    }

    /// Whether there is a model, looking first where few components are faulty: each conflict
    /// adds one suspect. A model of a large system found without that has faults all over.
    pub fn solve_sparingly(&mut self) -> Result<bool> {
        let mut healthy = self.healthy_but(&[]);
        while !self.solver.solve(&healthy)? {
            match healthy.iter().rposition(|&lit| self.solver.failed(lit)) {
                Some(at) => healthy.remove(at),
                None => return Ok(false),
            };
        }
        Ok(true)
    }

    fn healthy_but(&self, suspects: &[Var]) -> Vec<Lit> {
        let is_healthy = |var: &&Var| suspects.binary_search(var).is_err();
        let others = self.components.iter().filter(is_healthy);
        others.map(|var| var.lit(false)).collect()
    }

    /// The components that are faulty in the model just found.
    pub fn faulty(&self) -> Vec<Var> {
        let is_faulty = |var: &Var| self.solver.value(var.lit(true));
        self.components.iter().copied().filter(is_faulty).collect()
    }

    /// Rules out `diagnosis` and its supersets.
    pub fn block(&mut self, diagnosis: &[Var]) {
        let one_is_healthy = diagnosis.iter().map(|var| var.lit(false));
        self.solver.add_clause(one_is_healthy);
    }

    /// Shrinks the faults of the model just found to a minimal diagnosis, and rules that out.
    /// With a diagnosis ruled out, a model among its faults is a proper subset. So this is the
    /// groundedness test, repeated until it passes.
    pub fn block_minimal(&mut self) -> Result<Vec<Var>> {
        loop {
            let faults = self.faulty();
            self.block(&faults);
            if !self.solve_among(&faults)? {
                return Ok(faults);
            }
        }
    }

    /// The groundedness test: whether the health of all other components entails that each of
    /// the sorted `diagnosis` is faulty, so that no proper subset is a diagnosis.
    pub fn is_grounded(&mut self, diagnosis: &[Var]) -> Result<bool> {
        let switch = self.solver.fresh().lit(true);
        let negation = diagnosis.iter().map(|var| var.lit(false));
        self.solver.add_clause(negation.chain([!switch]));
        let mut assumptions = self.healthy_but(diagnosis);
        assumptions.push(switch);
        let has_smaller = self.solver.solve(&assumptions)?;
        self.solver.add_clause([!switch]);
        Ok(!has_smaller)
    }
}
