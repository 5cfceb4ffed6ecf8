//! Few models that together hold every combination of values that any model holds: a covering
//! array under constraints. It needs no compilation.
//!
//! ```
//! use nnfc_ir::{Dag, format};
//! use nnfc_passes::Context;
//! use nnfc_passes::cover::{CoverOptions, cover};
//!
//! let mut dag = Dag::new();
//! let circuit = format::parse(&mut dag, "var a, b, c")?;
//! let suite = cover(&mut dag, &circuit, &CoverOptions::default(), &mut Context::default())?;
//! assert_eq!(suite.models.len(), 4);
//! # Ok::<(), nnfc_ir::Error>(())
//! ```

mod build;
mod lumps;
mod sampler;
mod shrink;
mod table;
mod values;

use nnfc_ir::{Circuit, Dag, Error, Meter, Result, Stop, Var, bail};

use crate::Context;
use crate::query::Model;
use sampler::{Sampler, Solution};
use table::{CoveringArray, MOST};
use values::Values;

/// The settings of [`cover`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoverOptions {
    /// How many values are combined, from 1 to 6.
    pub strength: usize,
    /// How much work goes into shrinking the suite. More never gives more rows; 0 is none.
    pub effort: u64,
}

impl Default for CoverOptions {
    fn default() -> Self {
        Self {
            strength: 2,
            effort: 10,
        }
    }
}

impl CoverOptions {
    /// Fails if the strength is out of range.
    pub fn check(&self) -> Result<()> {
        let strength = self.strength;
        if !(1..=MOST).contains(&strength) {
            bail!("cover combines 1 to {MOST} values, not {strength}");
        }
        Ok(())
    }
}

/// What [`cover`] has found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Suite {
    /// The rows. A complete suite has none only if there is no model.
    pub models: Vec<Model>,
    /// Whether they hold every combination.
    pub complete: bool,
    /// Why the work ended early, if it did. The suite may be complete all the same.
    pub stopped: Option<Stop>,
}

/// Models of `circuit` that hold each possible combination of values of its visible variables.
/// A limit is no error: the suite says how far the work got.
pub fn cover(
    dag: &mut Dag,
    circuit: &Circuit,
    options: &CoverOptions,
    context: &mut Context,
) -> Result<Suite> {
    options.check()?;
    let mut suite = Suite::default();
    match fill(&mut suite, dag, circuit, options, context) {
        Err(Error::Stopped(stop)) => suite.stopped = Some(stop),
        other => other?,
    }
    Ok(suite)
}

fn fill(
    suite: &mut Suite,
    dag: &mut Dag,
    circuit: &Circuit,
    options: &CoverOptions,
    context: &mut Context,
) -> Result<()> {
    let limits = context.limits.clone();
    let (cnf, lumps) = lumps::lumped(dag, circuit, &limits)?;
    let Some(mut sampler) = Sampler::new(&cnf, lumps, &limits, context.seed)? else {
        suite.complete = true;
        return Ok(());
    };
    let values = Values::new(&circuit.vars, &mut sampler, &Meter::new(&limits))?;
    let mut table = CoveringArray::new(&values, options.strength, &limits);
    let mut outcome = build::build(&mut table, &mut sampler, context);
    suite.complete = outcome.is_ok();
    if suite.complete {
        context.count("first rows", table.models.len() as u64);
    }
    let mut best = Vec::new();
    if suite.complete && !table.is_least() {
        best.clone_from(&table.models);
        outcome = shrink::shrink(&mut table, &mut sampler, options.effort, &mut best, context);
    } else {
        std::mem::swap(&mut best, &mut table.models);
    }
    drop(table);
    let vars = &circuit.vars;
    let is_visible = |var: &Var| var.index() < vars.len() && vars.is_visible(*var);
    let model = |row: Solution| Model::of_true(vars, row.true_vars().filter(is_visible));
    suite.models = best.into_iter().map(model).collect();
    Ok(outcome?)
}
