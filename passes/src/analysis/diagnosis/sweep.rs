//! Compiles the smallest diagnoses of a narrow netlist directly, by dynamic programming.
//!
//! Once its inputs are observed, even a multiplier can be evaluated in an order that remembers
//! only some twenty signals. What the later gates need to know of the earlier faults is then
//! those bits, so for each value of them only the histories with the fewest faults are kept. This
//! finishes where the diagnoses are too many to list and their minimality too hard to refute.

use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Dag, NodeId, Result, Var};

use super::Problem;
use super::schedule::{GateStep, schedule};
use crate::Context;

/// The most signals to remember.
const WIDTH: u32 = 24;
/// The most states and histories to hold at a time. Past these a search is the better hope.
const STATES: usize = 1 << 19;
const HISTORIES: usize = 1 << 26;

/// Values of the remembered signals, and the cheapest ways to them.
#[derive(Clone, Copy, Default)]
struct Frontier {
    bits: u32,
    faults: u32,
    history: u32,
}

/// A family of diagnoses. Most die out, so they enter the DAG only at the end.
#[derive(Clone, Copy)]
enum History {
    Healthy,
    Fault(Var, u32),
    Either([u32; 2]),
}

impl History {
    /// The positions of the histories that this one continues.
    fn before(&mut self) -> &mut [u32] {
        match self {
            Self::Healthy => &mut [],
            Self::Fault(_, before) => std::slice::from_mut(before),
            Self::Either(both) => both,
        }
    }
}

struct Sweep<'a> {
    netlist: &'a Netlist,
    problem: &'a Problem<'a>,
    observed: Vec<Option<bool>>,
    /// By signal, its value in 64 states.
    values: Vec<u64>,
    /// By the bits of a state, its position in the layer that is being built, plus one.
    positions: Vec<u32>,
    histories: Vec<History>,
}

/// The family of the smallest diagnoses. None unless there is one observation, of all inputs that
/// matter, of a netlist that is narrow enough.
pub(super) fn smallest(
    dag: &mut Dag,
    problem: &Problem,
    context: &mut Context,
) -> Result<Option<NodeId>> {
    let (Some(netlist), [observation]) = (problem.netlist, &problem.observations[..]) else {
        return Ok(None);
    };
    let mut observed = vec![None; netlist.signals().len()];
    for lit in observation {
        if let Some(value) = observed.get_mut(lit.var().index())
            && value.replace(lit.is_positive()).is_some()
        {
            return Ok(Some(NodeId::FALSE));
        }
    }
    let Some(steps) = schedule(netlist, &observed, WIDTH) else {
        return Ok(None);
    };
    let used = steps.iter().fold(0, |all, step| all | step.writes);
    let word = |&value: &Option<bool>| if value == Some(true) { !0 } else { 0 };
    let mut sweep = Sweep {
        netlist,
        problem,
        values: observed.iter().map(word).collect(),
        observed,
        positions: vec![0; used as usize + 1],
        histories: Vec::new(),
    };
    // Passes that follow only the states near the best give a bound for the exact one.
    let (mut bound, mut slack) = (u32::MAX, 1);
    while let Some(last) = sweep.run(&steps, bound, slack, context)? {
        bound = last.first().map_or(bound, |state| state.faults);
        if slack >= bound {
            return Ok(Some(sweep.family(dag, last)));
        }
        slack = if slack < 2 { slack + 1 } else { bound };
    }
    Ok(None)
}

impl Sweep<'_> {
    /// The state after the last step, if there is one within `bound` faults that was never more
    /// than `slack` behind the best. None if that takes too much memory.
    fn run(
        &mut self,
        steps: &[GateStep],
        bound: u32,
        slack: u32,
        context: &mut Context,
    ) -> Result<Option<Vec<Frontier>>> {
        self.histories = vec![History::Healthy];
        let mut states = vec![Frontier::default()];
        let mut capacity = 1 << 20;
        for (done, step) in steps.iter().enumerate() {
            context.limits.check()?;
            let share = Some(done as f64 / steps.len() as f64);
            context.progress("diagnose", share, &[("states", states.len() as u64)]);
            let least = states.iter().map(|state| state.faults).min().unwrap_or(0);
            states = self.step(step, &states, bound.min(least.saturating_add(slack)));
            if self.histories.len() > capacity {
                self.collect(&mut states);
                capacity = capacity.max(3 * self.histories.len());
            }
            if states.len() > STATES || capacity > HISTORIES {
                return Ok(None);
            }
        }
        Ok(Some(states))
    }

    /// The states after one more gate, with at most `bound` faults.
    fn step(&mut self, step: &GateStep, states: &[Frontier], bound: u32) -> Vec<Frontier> {
        let wanted = self.observed[step.gate.index()];
        let health = self.problem.health(step.gate);
        let outputs = states.chunks(64).map(|chunk| {
            for &(input, mask) in &step.reads {
                let bits = chunk
                    .iter()
                    .rev()
                    .map(|state| u64::from(state.bits & mask != 0));
                self.values[input.index()] = bits.fold(0, |word, bit| word << 1 | bit);
            }
            self.netlist.evaluate(step.gate, &self.values)
        });
        let outputs: Vec<u64> = outputs.collect();

        let mut next: Vec<Frontier> = Vec::with_capacity(2 * states.len());
        for fault in std::iter::once(None).chain(health.map(Some)) {
            for (at, state) in states.iter().enumerate() {
                let value = (outputs[at / 64] >> (at % 64) & 1 == 1) != fault.is_some();
                let faults = state.faults + u32::from(fault.is_some());
                if faults > bound || wanted == Some(!value) {
                    continue;
                }
                let bits = state.bits & step.keeps | if value { step.writes } else { 0 };
                let position = &mut self.positions[bits as usize];
                let known = position.checked_sub(1).map(|at| &mut next[at as usize]);
                if known.as_ref().is_some_and(|known| known.faults < faults) {
                    continue;
                }
                let mut record = |history| {
                    self.histories.push(history);
                    self.histories.len() as u32 - 1
                };
                let history = fault.map_or(state.history, |var| {
                    record(History::Fault(var, state.history))
                });
                let reached = Frontier {
                    bits,
                    faults,
                    history,
                };
                match known {
                    Some(known) if known.faults == faults => {
                        known.history = record(History::Either([known.history, history]))
                    }
                    Some(known) => *known = reached,
                    None => {
                        next.push(reached);
                        *position = next.len() as u32;
                    }
                }
            }
        }
        for state in &next {
            self.positions[state.bits as usize] = 0;
        }
        next
    }

    /// Drops the histories that lead to none of `states`.
    fn collect(&mut self, states: &mut [Frontier]) {
        // First whether a history is needed, then its new position.
        let mut moved = vec![0; self.histories.len()];
        for state in &*states {
            moved[state.history as usize] = 1;
        }
        for (at, history) in self.histories.iter_mut().enumerate().rev() {
            if moved[at] != 0 {
                (history.before().iter()).for_each(|&it| moved[it as usize] = 1);
            }
        }
        let (mut at, mut kept) = (0, 0);
        self.histories.retain_mut(|history| {
            let is_needed = std::mem::replace(&mut moved[at], kept) != 0;
            (history.before().iter_mut()).for_each(|it| *it = moved[*it as usize]);
            (at, kept) = (at + 1, kept + u32::from(is_needed));
            is_needed
        });
        for state in states {
            state.history = moved[state.history as usize];
        }
    }

    fn family(&mut self, dag: &mut Dag, mut states: Vec<Frontier>) -> NodeId {
        self.collect(&mut states);
        let mut nodes: Vec<NodeId> = Vec::with_capacity(self.histories.len());
        for &history in &self.histories {
            nodes.push(match history {
                History::Healthy => NodeId::TRUE,
                History::Fault(var, before) => {
                    let fault = dag.lit(var.lit(true));
                    dag.and([nodes[before as usize], fault])
                }
                History::Either(both) => dag.or(both.map(|at| nodes[at as usize])),
            });
        }
        dag.or(states.iter().map(|state| nodes[state.history as usize]))
    }
}
