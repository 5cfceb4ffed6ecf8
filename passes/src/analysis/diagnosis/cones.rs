//! What the structure of a netlist says about its diagnoses.
//!
//! A gate that reaches no observed signal is in no minimal diagnosis. A gate whose every path to
//! an observed signal leads through a gate `d` lies in the cone of `d`: whatever it explains, `d`
//! explains too. So a smallest diagnosis has at most one gate in each outermost cone, the search
//! can keep to their tops, and simulation then finds the gates that can stand in for a top.

use itertools::Itertools;
use nnfc_ir::Var;
use nnfc_ir::netlist::Netlist;
use rustc_hash::FxHashMap;

use super::Problem;

/// A component that no other dominates, with all that it dominates.
#[derive(Default)]
pub(super) struct Cone {
    /// The top first, and every gate before those that it reads.
    gates: Vec<Var>,
    /// The health variables of those that are components, in the same order.
    pub components: Vec<Var>,
    /// The signals that the gates read from outside, and then the output of the top.
    pub boundary: Vec<Var>,
}

pub(super) struct Cones<'a> {
    netlist: &'a Netlist,
    pub cones: Vec<Cone>,
    /// The position in `cones` of each component.
    pub cone_of: FxHashMap<Var, usize>,
    /// The health variables of the gates that reach no observed signal.
    pub unobserved: Vec<Var>,
    /// Whether a set of faulty tops leaves each wire only one value.
    pub is_determined: bool,
    values: Vec<u64>,
}

impl<'a> Cones<'a> {
    /// None unless the problem is about a netlist.
    pub fn new(problem: &Problem<'a>) -> Option<Self> {
        let observations = &problem.observations;
        let netlist = problem.netlist?;
        let order = netlist.signals();
        let mut position = vec![0; order.len()];
        for (at, signal) in order.iter().enumerate() {
            position[signal.index()] = at;
        }
        // By position: the nearest signal on all paths to the observer, who comes last.
        let observer = order.len();
        let mut dominator = vec![None; order.len()];
        for lit in observations.iter().flatten() {
            if let Some(&at) = position.get(lit.var().index()) {
                dominator[at] = Some(observer);
            }
        }
        let is_observed: Vec<bool> = dominator.iter().map(Option::is_some).collect();

        let mut found = Self {
            netlist,
            cones: Vec::new(),
            cone_of: FxHashMap::default(),
            unobserved: Vec::new(),
            is_determined: observations.len() == 1,
            values: vec![0; order.len()],
        };
        let mut cone_at = vec![None; order.len() + 1];
        for (at, &signal) in order.iter().enumerate().rev() {
            let health = problem.health(signal);
            let Some(above) = dominator[at] else {
                found.unobserved.extend(health);
                continue;
            };
            if netlist.is_free(signal) {
                found.is_determined &= is_observed[at];
                continue;
            }
            for input in netlist.inputs(signal) {
                let below = position[input.var().index()];
                let (mut one, mut other) = (at, dominator[below].unwrap_or(at));
                while one != other {
                    let lower = dominator[one.min(other)];
                    (one, other) = (lower.unwrap_or(observer), one.max(other));
                }
                dominator[below] = Some(one);
            }
            cone_at[at] = cone_at[above].or(health.map(|_| found.cones.len()));
            let Some(number) = cone_at[at] else { continue };
            if number == found.cones.len() {
                found.cones.push(Cone::default());
            }
            let cone = &mut found.cones[number];
            cone.gates.push(signal);
            cone.components.extend(health);
            found.cone_of.extend(health.map(|var| (var, number)));
        }
        for (number, cone) in found.cones.iter_mut().enumerate() {
            let read = cone.gates.iter().flat_map(|&gate| netlist.inputs(gate));
            let is_outside = |var: &Var| cone_at[position[var.index()]] != Some(number);
            let outside = read.map(|lit| lit.var()).filter(is_outside);
            cone.boundary = outside.sorted().dedup().chain([cone.gates[0]]).collect();
        }
        Some(found)
    }

    /// The components of a cone whose fault alone gives its boundary the `value(copy, signal)`
    /// of each of `copies` observations, sorted.
    pub fn stand_ins(
        &mut self,
        number: usize,
        copies: usize,
        value: impl Fn(usize, Var) -> bool,
    ) -> Vec<Var> {
        let cone = &self.cones[number];
        let output = cone.gates[0];
        let word = |copy, signal| if value(copy, signal) { !0 } else { 0u64 };
        let mut found = Vec::new();
        // Each bit simulates the flip of one member, and the highest the healthy cone.
        for members in cone.components.chunks(63) {
            let mut fits = !0u64;
            for copy in 0..copies {
                for &signal in &cone.boundary {
                    self.values[signal.index()] = word(copy, signal);
                }
                let mut flips = members.iter().enumerate().rev().peekable();
                for &gate in cone.gates.iter().rev() {
                    let flip = flips.next_if(|&(_, &it)| self.netlist.health(gate) == Some(it));
                    let flip = flip.map_or(0, |(bit, _)| 1 << bit);
                    self.values[gate.index()] = self.netlist.evaluate(gate, &self.values) ^ flip;
                }
                let right = !(self.values[output.index()] ^ word(copy, output));
                if right >> 63 == 0 {
                    fits &= right;
                }
            }
            let fitting = (0..members.len()).filter(|bit| fits >> bit & 1 == 1);
            found.extend(fitting.map(|bit| members[bit]));
        }
        found.sort_unstable();
        found
    }
}
