//! The clauses that a search has derived, and the part of them that is the proof.

use std::fmt;
use std::sync::Arc;

use itertools::{Itertools, izip};
use nnfc_ir::drawing::{Drawing, Line, Shape, Tone};
use nnfc_ir::{Limits, Lit, Meter, Stop, Var, Vars, names};

use crate::classic::clause_text;

/// Why a clause holds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Origin {
    /// It is a clause of the circuit.
    Input,
    /// It is a clause of the negated goal.
    Goal,
    /// It helps to say that a finite-domain variable has one value.
    Domain,
    /// It is the resolvent of two earlier steps.
    Resolvent {
        /// Their positions, counted from 0.
        parents: [usize; 2],
        /// The variable that is resolved away.
        pivot: Var,
    },
}

impl Origin {
    /// Its kind, in a word or two.
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Goal => "negated goal",
            Self::Domain => "domain",
            Self::Resolvent { .. } => "resolvent",
        }
    }
}

/// A step of a [`Derivation`].
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// Sorted literals.
    pub clause: Vec<Lit>,
    /// Why it holds.
    pub origin: Origin,
}

/// A derivation of the empty clause. It is minimal: the last step depends on every other one.
/// It shows as numbered lines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derivation {
    /// The premises, then the resolvents.
    pub steps: Vec<Inference>,
    /// The circuit's variables, and any helpers that its clauses needed.
    pub vars: Arc<Vars>,
}

impl Derivation {
    /// The derivation as a DAG. Of a long one, the last `max_nodes` steps are drawn.
    pub fn drawing(&self, max_nodes: usize) -> Drawing {
        let mut drawing = Drawing::new("Refutation by resolution");
        let skipped = self.steps.len().saturating_sub(max_nodes);
        if skipped > 0 {
            drawing.note(format!("the first {skipped} steps are left out"));
        }
        let mut nodes = Vec::new();
        for (index, step) in self.steps.iter().enumerate().skip(skipped) {
            let (shape, tone) = match step.origin {
                _ if step.clause.is_empty() => (Shape::Round, Tone::Red),
                Origin::Input => (Shape::Box, Tone::Blue),
                Origin::Goal => (Shape::Box, Tone::Yellow),
                Origin::Domain => (Shape::Box, Tone::Grey),
                Origin::Resolvent { .. } => (Shape::Round, Tone::Plain),
            };
            let label = format!("{}.  {}", index + 1, clause_text(&self.vars, &step.clause));
            let node = drawing.node(label, shape, tone);
            nodes.push(node);
            let Origin::Resolvent { parents, pivot } = step.origin else {
                continue;
            };
            for parent in parents.into_iter().filter(|&parent| parent >= skipped) {
                let lit = pivot.lit(self.steps[parent].clause.contains(&pivot.lit(true)));
                let label = names::literal(&self.vars, lit).to_string();
                drawing.edge(nodes[parent - skipped], node, label, Line::Solid);
            }
        }
        drawing.explain_nodes(Shape::Box, Tone::Blue, "input");
        drawing.explain_nodes(Shape::Box, Tone::Yellow, "negated goal");
        drawing.explain_nodes(Shape::Box, Tone::Grey, "from a domain");
        drawing.explain_nodes(Shape::Round, Tone::Plain, "resolvent");
        drawing.explain_edges(Line::Solid, "with the literal that cancels");
        drawing
    }
}

impl fmt::Display for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        lines(&self.steps, &self.vars).try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// Each step with its number and its origin, in columns.
pub(super) fn lines(steps: &[Inference], vars: &Vars) -> impl Iterator<Item = String> {
    let clauses = Vec::from_iter(steps.iter().map(|step| clause_text(vars, &step.clause)));
    let widest = clauses.iter().map(|text| text.chars().count()).max();
    let (width, digits) = (widest.unwrap_or(0).min(60), clauses.len().to_string().len());
    izip!(1.., steps, clauses).map(move |(number, step, clause)| {
        let origin = match step.origin {
            Origin::Resolvent { parents, pivot } => {
                let [first, second] = parents.map(|parent| parent + 1);
                format!("from {first} and {second} on {}", names::name(vars, pivot))
            }
            premise => premise.name().to_owned(),
        };
        format!("{number:digits$}. {clause:width$}  # {origin}")
    })
}

/// Every clause that a search holds, and the count of its work.
pub(super) struct Log {
    pub steps: Vec<Inference>,
    pub vars: Arc<Vars>,
    /// How many resolvents have been formed.
    pub work: u64,
    limit: u64,
    meter: Meter,
}

impl Log {
    pub fn new(steps: Vec<Inference>, vars: Arc<Vars>, limit: u64, limits: &Limits) -> Self {
        Self {
            steps,
            vars,
            work: 0,
            limit,
            meter: Meter::new(limits),
        }
    }

    /// The resolvent of two steps, unless it is a tautology. It is not logged.
    pub fn resolve(
        &mut self,
        mut parents: [usize; 2],
        pivot: Var,
    ) -> Result<Option<Inference>, Stop> {
        if self.work == self.limit {
            let limit = self.limit;
            return Err(Stop::Size(format!(
                "resolution reached its limit of {limit} resolvents with no answer: \
                 raise the limit or try another strategy"
            )));
        }
        self.work += 1;
        self.meter.spend(64)?;
        let [first, second] = parents.map(|parent| &self.steps[parent].clause);
        let both = first.iter().merge(second).dedup();
        let clause: Vec<Lit> = both.copied().filter(|lit| lit.var() != pivot).collect();
        let tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        parents.sort_unstable();
        let origin = Origin::Resolvent { parents, pivot };
        Ok((!tautology).then_some(Inference { clause, origin }))
    }

    pub fn push(&mut self, step: Inference) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// `last` and the steps that it depends on, in order.
    pub fn ancestors(&self, last: usize) -> Vec<usize> {
        let mut needed = vec![false; last + 1];
        needed[last] = true;
        for index in (0..=last).rev() {
            if let (true, Origin::Resolvent { parents, .. }) =
                (needed[index], self.steps[index].origin)
            {
                parents.iter().for_each(|&parent| needed[parent] = true);
            }
        }
        (0..=last).filter(|&index| needed[index]).collect()
    }

    pub fn derivation(&self, last: usize) -> Derivation {
        let needed = self.ancestors(last);
        let renumbered = needed.iter().map(|&index| {
            let mut step = self.steps[index].clone();
            if let Origin::Resolvent { parents, .. } = &mut step.origin {
                *parents = parents.map(|parent| needed.partition_point(|&other| other < parent));
            }
            step
        });
        let (steps, vars) = (renumbered.collect(), Arc::clone(&self.vars));
        Derivation { steps, vars }
    }
}
