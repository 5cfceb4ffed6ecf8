//! Niemelä's groundedness test: whether a model is minimal by set inclusion, without a look at
//! any other model.

use nnfc_ir::{Circuit, Dag, Limits, Result, Var};

use super::instance::Instance;
use super::oracle::Oracle;
use super::{Minimal, Problem};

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
    let mut model = model.to_vec();
    model.sort_unstable();
    let holds = |var: &Var| model.binary_search(var).is_ok();
    let mut problem = Problem {
        components: minimized.to_vec(),
        observations: vec![fixed.iter().map(|var| var.lit(holds(var))).collect()],
        ..Problem::default()
    };
    problem.components.sort_unstable();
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
    let (mut problem, faulty) = problem.normalized(system)?;
    (problem.minimal, problem.netlist) = (Minimal::Subset, None);
    let instance = Instance::new(dag, system, &problem, limits)?;
    let mut oracle = Oracle::new(&instance.whole, limits);
    let mut open = problem.components;
    open.retain(|var| suspected.contains(var));
    if !faulty.iter().all(|var| suspected.contains(var)) || !oracle.solve_among(&open)? {
        return Ok(None);
    }
    let mut faults = oracle.faulty();
    while let Some(smaller) = oracle.smaller(&faults)? {
        faults = smaller;
    }
    faults.extend(faulty);
    faults.sort_unstable();
    Ok(Some(faults))
}
