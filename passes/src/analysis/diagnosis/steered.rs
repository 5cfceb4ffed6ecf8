//! Diagnosis from the pieces of a tableau, after Obermaier: each piece is conditioned on the
//! observation and projected onto the components, and its smallest models are put to the
//! groundedness test. The tableau is abandoned as soon as no diagnosis is missing.

use std::cmp::Reverse;

use nnfc_ir::{Circuit, Dag, Lit, Result, Role, Var};
use rustc_hash::FxHashMap;

use super::Problem;
use super::family::{self, Members};
use super::grounded::Oracle;
use super::instance::Instance;
use crate::engine::{Heuristic, Pieces, Target};
use crate::{Context, condition, conjoin, project};

pub(super) struct Steered {
    pub pieces: Pieces,
    /// What the pieces are yet to be conditioned on.
    observation: Vec<Lit>,
    candidates: Members,
    /// Its models are the diagnoses that hold none of those found.
    oracle: Oracle,
    read: u64,
    /// The piece that gave each diagnosis, until that is handed out.
    origins: FxHashMap<Vec<Var>, u64>,
    /// The piece that was last read or recalled.
    pub branch: u64,
}

impl Steered {
    /// For the smallest diagnoses, `instance` must have no others.
    pub fn new(
        dag: &mut Dag,
        system: &Circuit,
        instance: &Instance,
        problem: &Problem,
        costs: Option<&[i64]>,
        context: &mut Context,
    ) -> Result<Self> {
        let (mut options, limits) = (problem.ftab.clone().unwrap_or_default(), &context.limits);
        // Whoever chooses the order of the tableau gets that of the system alone. Otherwise it
        // may as well start from all that is known.
        let is_steered = !options.initial.is_empty() || options.heuristic != Heuristic::Auto;
        let (source, observation) = match &problem.observations[..] {
            [only] if is_steered => {
                let mut source = system.clone();
                for lit in only {
                    source.vars_mut().set_role(lit.var(), Role::Visible);
                }
                // What is known of the components needs no split.
                let is_known = |lit: &Lit| !lit.is_positive() && problem.assumed.contains(lit);
                let healthy: Vec<Lit> = only.iter().copied().filter(is_known).collect();
                (conjoin(dag, &source, &healthy), only.clone())
            }
            _ => (instance.to_circuit(dag, &instance.whole)?, Vec::new()),
        };
        if let Some(costs) = costs {
            order_by_priors(&mut options.initial, &problem.components, costs);
        }
        if options.target == Target::Ddnnf {
            // The instance hides all but the open components, and no split is on a hidden variable.
            let is_hidden =
                |circuit: &Circuit, lit: &Lit| circuit.vars.role(lit.var()) == Role::Hidden;
            (options.initial).retain(|lit| is_hidden(system, lit) || !is_hidden(&source, lit));
        }
        Ok(Self {
            oracle: Oracle::new(&instance.whole, limits),
            pieces: Pieces::new(dag, &source, &options, context)?,
            observation,
            candidates: Members::default(),
            read: 0,
            origins: FxHashMap::default(),
            branch: 0,
        })
    }

    pub fn next(&mut self, dag: &mut Dag, context: &mut Context) -> Result<Option<Vec<Var>>> {
        if !self.oracle.solver.solve(&[])? {
            return Ok(None);
        }
        loop {
            while let Some(faults) = self.candidates.next(dag, &context.limits)? {
                context.count("candidates", 1);
                if self.oracle.solve_among(&faults)? && self.oracle.is_grounded(&faults)? {
                    self.oracle.block(&faults);
                    self.origins.insert(faults.clone(), self.read);
                    return Ok(Some(faults));
                }
            }
            let Some(piece) = self.pieces.next(dag, context)? else {
                return Ok(None);
            };
            self.read += 1;
            self.branch = self.read;
            context.count("pieces read", 1);
            let piece = condition(dag, &piece, &self.observation);
            let piece = project(dag, &piece, &self.oracle.components);
            self.candidates = Members::new(family::of_dnnf(dag, piece.root), None);
        }
    }

    /// Goes back to the branch that gave the sorted `faults`.
    pub fn recall(&mut self, faults: &[Var]) {
        self.branch = self.origins.remove(faults).unwrap_or(self.read);
    }
}

/// Puts the components of `initial` in the order of their rising chance of failure. The tableau
/// takes back its last split first, and so meets the likeliest faults early. Without an
/// interpretation, it takes the one in which all `components` work.
fn order_by_priors(initial: &mut Vec<Lit>, components: &[Var], costs: &[i64]) {
    if initial.is_empty() {
        initial.extend(components.iter().map(|var| var.lit(false)));
    }
    let is_component = |lit: &Lit| components.binary_search(&lit.var()).is_ok();
    let mut sorted: Vec<Lit> = initial.iter().copied().filter(is_component).collect();
    sorted.sort_by_key(|lit| Reverse(costs[lit.var().index()]));
    let places = initial.iter_mut().filter(|lit| is_component(lit));
    places.zip(sorted).for_each(|(place, lit)| *place = lit);
}
