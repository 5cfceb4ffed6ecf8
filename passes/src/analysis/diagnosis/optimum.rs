//! Bounds the cardinality: clauses that leave only the diagnoses with the fewest faults.
//!
//! This is core-guided MaxSAT (OLL). Everything is assumed healthy; a refutation yields a core of
//! assumptions, which are traded for one that lets just one of them fail. Once the assumptions
//! have a model, their models are exactly the optimal ones. Components outside every core are
//! then known to be healthy, so most wires become constants and the rest falls into parts.

use nnfc_ir::{Clauses, Limits, Lit, Result};

use super::instance::{Instance, Part};
use super::oracle::Oracle;

/// Adds the bound to `instance`. Returns false if there is no diagnosis.
pub(super) fn keep_smallest(instance: &mut Instance, limits: &Limits) -> Result<bool> {
    let Some(parts) = instance.split(&[], limits)? else {
        return Ok(false);
    };
    for part in parts {
        if !bound(&part, instance, limits)? {
            return Ok(false);
        }
        for clause in part.clauses.iter() {
            instance.whole.clauses.push(clause.iter().copied());
        }
        instance.whole.components.extend(part.components);
    }
    instance.whole.components.sort_unstable();
    Ok(true)
}

/// A unary counter that grows by a row when its bound is raised.
struct Counter {
    inputs: Vec<Lit>,
    /// In row `n`, entry `i` holds if `n` of the first `n + i` inputs do.
    row: Vec<Lit>,
}

impl Counter {
    /// Adds a row, and returns the literal that holds if that many inputs do.
    fn raise(&mut self, instance: &mut Instance, clauses: &mut Clauses) -> Option<Lit> {
        let below = std::mem::take(&mut self.row);
        let skipped = match below.len() {
            0 => 0,
            length => self.inputs.len() + 1 - length,
        };
        for (at, &input) in self.inputs[skipped..].iter().enumerate() {
            let reached = instance.fresh().lit(false);
            clauses.push(
                [!input, reached]
                    .into_iter()
                    .chain(below.get(at).map(|&lit| !lit)),
            );
            if let Some(&earlier) = self.row.last() {
                clauses.push([!earlier, reached]);
            }
            self.row.push(reached);
        }
        self.row.last().copied()
    }
}

fn bound(part: &Part, instance: &mut Instance, limits: &Limits) -> Result<bool> {
    let mut oracle = Oracle::new(part, limits);
    // Each literal costs a fault if it holds. Some are the outputs of counters.
    let faults = part.components.iter().map(|var| (var.lit(true), None));
    let mut costs: Vec<(Lit, Option<Counter>)> = faults.collect();
    loop {
        // Disjoint cores come first, since they are found without any counting.
        let mut cores = Vec::new();
        while !oracle.solve(costs.iter().map(|cost| !cost.0))? {
            let core: Vec<_> = costs
                .extract_if(.., |cost| oracle.failed(!cost.0))
                .collect();
            if core.is_empty() {
                return Ok(false);
            }
            cores.push(core);
        }
        if cores.is_empty() {
            for (lit, _) in costs {
                instance.whole.clauses.push([!lit]);
            }
            return Ok(true);
        }

        let mut clauses = Clauses::default();
        for core in cores {
            let inputs: Vec<Lit> = core.iter().map(|cost| cost.0).collect();
            clauses.push(inputs.iter().copied());
            let mut counter = Counter {
                inputs,
                row: Vec::new(),
            };
            counter.raise(instance, &mut clauses);
            for mut counter in core.into_iter().filter_map(|cost| cost.1).chain([counter]) {
                let next = counter.raise(instance, &mut clauses);
                costs.extend(next.map(|lit| (lit, Some(counter))));
            }
        }
        for clause in clauses.iter() {
            oracle.add(clause.iter().copied());
            instance.whole.clauses.push(clause.iter().copied());
        }
    }
}
