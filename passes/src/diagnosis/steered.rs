//! Diagnosis from the pieces of a tableau, after Obermaier: each piece is conditioned on the
//! observation and projected onto the components, and its smallest models are put to the
//! groundedness test. The tableau is abandoned as soon as no diagnosis is missing.

use nnfc_ir::{Circuit, Dag, Lit, Result, Role, Var};

use super::family::{self, Members};
use super::instance::Instance;
use super::oracle::Oracle;
use super::{Minimal, Problem, optimum};
use crate::ftab::{Heuristic, Options, Pieces};
use crate::{Context, condition, project};

pub(super) struct Steered {
    /// None if there is no diagnosis at all.
    pieces: Option<Pieces>,
    /// What the pieces are yet to be conditioned on.
    observation: Vec<Lit>,
    candidates: Members,
    /// Its models are the diagnoses that hold none of those found.
    oracle: Oracle,
    pub read: u64,
}

impl Steered {
    pub fn new(
        dag: &mut Dag,
        system: &Circuit,
        mut instance: Instance,
        problem: &Problem,
        options: &Options,
        context: &mut Context,
    ) -> Result<Self> {
        let limits = &context.limits;
        let is_possible =
            problem.minimal == Minimal::Subset || optimum::keep_smallest(&mut instance, limits)?;
        // Whoever chooses the order of the tableau gets that of the system alone. Otherwise it
        // may as well start from all that is known.
        let is_steered = !options.initial.is_empty() || options.heuristic != Heuristic::Auto;
        let (source, observation) = match &problem.observations[..] {
            [only] if is_steered => {
                let mut source = system.clone();
                for lit in only {
                    source.vars_mut().set_role(lit.var(), Role::Visible);
                }
                (source, only.clone())
            }
            _ => (instance.whole.to_circuit(dag, &instance)?, Vec::new()),
        };
        Ok(Self {
            oracle: Oracle::new(&instance.whole, limits),
            pieces: is_possible
                .then(|| Pieces::new(dag, &source, options, context))
                .transpose()?,
            observation,
            candidates: Members::default(),
            read: 0,
        })
    }

    pub fn next(&mut self, dag: &mut Dag, context: &mut Context) -> Result<Option<Vec<Var>>> {
        let Some(pieces) = &mut self.pieces else {
            return Ok(None);
        };
        if !self.oracle.solve([])? {
            return Ok(None);
        }
        loop {
            while let Some(faults) = self.candidates.next(dag, &context.limits)? {
                context.count("candidates", 1);
                if self.oracle.solve_among(&faults)? && self.oracle.is_grounded(&faults)? {
                    self.oracle.block(&faults);
                    return Ok(Some(faults));
                }
            }
            let Some(piece) = pieces.next(dag, context)? else {
                return Ok(None);
            };
            self.read += 1;
            context.count("pieces read", 1);
            let piece = condition(dag, &piece, &self.observation);
            let piece = project(dag, &piece, &self.oracle.components);
            self.candidates = Members::new(family::of_dnnf(dag, piece.root), None);
        }
    }

    pub fn end(self, context: &mut Context) -> Result<()> {
        self.pieces.map_or(Ok(()), |mut pieces| pieces.end(context))
    }
}
