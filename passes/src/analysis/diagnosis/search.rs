//! The way that needs no compiled system: a SAT solver lists the diagnoses of each independent
//! part, and those of the whole are their product.
//!
//! In a netlist one model yields a whole block of smallest diagnoses: a slot for each of its
//! faults, holding the gates that can stand in for it.

use itertools::Itertools;
use nnfc_ir::{Dag, Limits, Lit, NodeId, Result, Var};
use rustc_hash::FxHashMap;

use super::cones::{Cone, Cones};
use super::grounded::Oracle;
use super::instance::{Instance, Part};
use super::{Minimal, Problem, compiled, family};
use crate::Context;

/// How many diagnoses a part of a formula may list before compiling it is the better way to all.
const LISTED: usize = 64;

/// The diagnoses that take one component from each slot. Slots are sorted.
type Block = Vec<Vec<Var>>;

/// The state of listing one part.
struct Lister {
    part: Part,
    oracle: Oracle,
    /// Disjoint families.
    found: Vec<NodeId>,
    /// The blocks so far, by the cones of their slots.
    blocks: FxHashMap<Vec<usize>, Vec<Block>>,
    /// For a slot, a literal that holds if all its components are healthy.
    all_healthy: FxHashMap<Vec<Var>, Lit>,
}

pub(super) struct PartSearch<'a> {
    instance: Instance,
    minimal: Minimal,
    cones: Option<Cones<'a>>,
    /// The parts that are not listed to the end; the last is under way.
    listers: Vec<Lister>,
    /// For each of those, the product of the first families of the ones before it.
    firsts: Vec<NodeId>,
    /// The product of the parts that are listed to the end.
    finished: NodeId,
}

impl<'a> PartSearch<'a> {
    pub fn new(mut instance: Instance, problem: &Problem<'a>, limits: &Limits) -> Result<Self> {
        let mut cones = Cones::new(problem);
        let unobserved = cones.iter().flat_map(|cones| &cones.unobserved);
        instance.settle(unobserved.map(|var| var.lit(true)));
        cones.take_if(|_| problem.minimal == Minimal::Subset);
        let parts = match (&cones, problem.minimal) {
            (Some(cones), _) => smallest_by_cones(&mut instance, cones, limits)?,
            (None, Minimal::Cardinality) if !instance.keep_smallest(limits)? => None,
            (None, _) => instance.split(&[], limits)?,
        };
        let finished = NodeId::constant(parts.is_some());
        let mut parts = parts.unwrap_or_default();
        // Bounding the cardinality has shown that what concerns no component is satisfiable.
        parts.retain(|part| problem.minimal == Minimal::Subset || !part.components.is_empty());
        let lister = |part| {
            limits.check()?;
            Ok(Lister {
                oracle: Oracle::new(&part, limits),
                part,
                found: Vec::new(),
                blocks: FxHashMap::default(),
                all_healthy: FxHashMap::default(),
            })
        };
        Ok(Self {
            instance,
            minimal: problem.minimal,
            cones,
            listers: parts.into_iter().map(lister).collect::<Result<_>>()?,
            firsts: Vec::new(),
            finished,
        })
    }

    /// A family of diagnoses that have not come yet.
    pub fn next(&mut self, dag: &mut Dag, context: &mut Context) -> Result<Option<NodeId>> {
        if self.firsts.is_empty() {
            let mut product = self.finished;
            for at in 0..self.listers.len() {
                self.firsts.push(product);
                let Some(first) = self.extend(at, dag, context)? else {
                    self.listers.clear();
                    return Ok(Some(NodeId::FALSE));
                };
                product = dag.and([product, first]);
            }
            self.firsts.push(product);
            return Ok(Some(product));
        }
        while let Some(last) = self.listers.len().checked_sub(1) {
            if let Some(family) = self.extend(last, dag, context)? {
                return Ok(Some(dag.and([self.firsts[last], family, self.finished])));
            }
            let all = dag.or(self.listers.remove(last).found);
            self.finished = dag.and([self.finished, all]);
        }
        Ok(None)
    }

    /// The family of all diagnoses, in place of any call of [`PartSearch::next`].
    pub fn whole(&mut self, dag: &mut Dag, context: &mut Context) -> Result<NodeId> {
        let can_compile = self.minimal == Minimal::Cardinality && self.cones.is_none();
        // One part without a diagnosis spares listing the others.
        let is_possible = self.next(dag, context)? != Some(NodeId::FALSE);
        let mut factors = vec![NodeId::constant(is_possible)];
        while let Some(last) = self.listers.len().checked_sub(1) {
            if can_compile && self.listers[last].found.len() > LISTED {
                let part = self.listers.remove(last).part;
                let clauses = self.instance.to_circuit(dag, &part)?;
                factors.push(compiled::compile(dag, &clauses, context)?);
            } else if self.extend(last, dag, context)?.is_none() {
                factors.push(dag.or(self.listers.remove(last).found));
            }
        }
        Ok(dag.and(factors))
    }

    /// Finds one more family of the part at `at`.
    fn extend(
        &mut self,
        at: usize,
        dag: &mut Dag,
        context: &mut Context,
    ) -> Result<Option<NodeId>> {
        let lister = &mut self.listers[at];
        context.progress("diagnose", None, &[("models", lister.found.len() as u64)]);
        let oracle = &mut lister.oracle;
        // After the first model the solver stays near the one before by itself.
        let is_found = match self.minimal {
            Minimal::Subset if lister.found.is_empty() => oracle.solve_sparingly()?,
            _ => oracle.solver.solve(&[])?,
        };
        if !is_found {
            return Ok(None);
        }
        let family = if let Some(cones) = &mut self.cones {
            let block = lister.widen(cones, &self.instance);
            family::product(dag, block.iter().map(Vec::as_slice))
        } else if self.minimal == Minimal::Subset {
            family::product(dag, oracle.block_minimal()?.chunks(1))
        } else {
            let faults = oracle.faulty();
            oracle.block(&faults);
            family::product(dag, faults.chunks(1))
        };
        lister.found.push(family);
        Ok(Some(family))
    }
}

impl Lister {
    /// The block around the model just found, which it rules out.
    fn widen(&mut self, cones: &mut Cones, instance: &Instance) -> Block {
        let mut faults = self.oracle.faulty();
        faults.sort_by_key(|fault| cones.cone_of[fault]);
        let numbers: Vec<usize> = faults.iter().map(|fault| cones.cone_of[fault]).collect();
        let value = |copy, signal| {
            let wire = instance.wire(copy, signal);
            let found = || self.oracle.solver.value(wire.lit(true));
            instance.fixed(wire).unwrap_or_else(found)
        };
        let stand_ins = |&number: &usize| cones.stand_ins(number, instance.copies, value);
        let slots: Block = numbers.iter().map(stand_ins).collect();
        if cones.is_determined {
            self.oracle.block(&faults);
            return slots;
        }

        // Other wire values may have given other blocks in the same cones; stay clear of those.
        let earlier = self.blocks.entry(numbers).or_default();
        let mut block: Block = faults.iter().map(|&fault| vec![fault]).collect();
        for (at, mut slot) in slots.into_iter().enumerate() {
            for other in earlier.iter() {
                let has = |i: usize, var: &Var| other[i].binary_search(var).is_ok();
                if (0..block.len()).all(|i| i == at || block[i].iter().any(|var| has(i, var))) {
                    slot.retain(|var| !has(at, var));
                }
            }
            block[at] = slot;
        }
        let solver = &mut self.oracle.solver;
        let one_is_healthy = Vec::from_iter(block.iter().map(|slot| {
            let define =
                || solver.conjunction(&slot.iter().map(|var| var.lit(false)).collect_vec());
            *self.all_healthy.entry(slot.clone()).or_insert_with(define)
        }));
        solver.add_clause(one_is_healthy);
        earlier.push(block.clone());
        block
    }
}

/// The parts of `instance`, bounded to the smallest diagnoses. The tops of the cones come first.
/// If their faults leave wires open, the cones that can still be faulty get a second round.
fn smallest_by_cones(
    instance: &mut Instance,
    cones: &Cones,
    limits: &Limits,
) -> Result<Option<Vec<Part>>> {
    let unbounded = (!cones.is_determined).then(|| instance.clone());
    let below = (cones.cones.iter()).flat_map(|cone| &cone.components[1..]);
    instance.settle(below.map(|var| var.lit(false)));
    if !instance.keep_smallest(limits)? || !instance.propagate(limits)? {
        return Ok(None);
    }
    let is_cleared = |cone: &&Cone| instance.fixed(cone.components[0]) == Some(false);
    let (cleared, suspects): (Vec<_>, Vec<_>) = cones.cones.iter().partition(is_cleared);
    if let Some(unbounded) = unbounded {
        *instance = unbounded;
        let healthy = cleared.iter().flat_map(|cone| &cone.components);
        instance.settle(healthy.map(|var| var.lit(false)));
        if !instance.keep_smallest(limits)? {
            return Ok(None);
        }
    }
    // The stand-ins of a cone depend on all wires round it, also where no clause does.
    let links = suspects.iter().map(|cone| {
        let wires = (0..instance.copies).cartesian_product(&cone.boundary);
        let wires = wires.map(|(copy, &signal)| instance.wire(copy, signal));
        wires.chain(cone.components.iter().copied()).collect()
    });
    instance.split(&links.collect_vec(), limits)
}
