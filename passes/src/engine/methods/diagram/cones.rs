//! Signal probabilities: how likely a defined variable is to be true if its inputs are free.
//!
//! The diagram of one gate says that at once, and so do those of all gates under it. Each *cone*
//! gets an order of its own, since no one order may suit all outputs of a circuit. A sweep tries
//! every cone that is still wanted, and the next one allows each more steps.

use dashu_int::UBig;
use nnfc_ir::{Limits, Lit, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bdd::{Diagrams, Edge, disjoin_terms};
use crate::engine::prepare::Definition;
use crate::tuning::Tuning;

/// What a skeleton says of a variable.
#[derive(Clone, Copy)]
pub(crate) enum Input {
    Free,
    Fixed(bool),
    Constrained,
}

/// A gate that is true under `count` of the assignments to so many `inputs`.
pub(crate) struct Signal {
    pub(crate) var: Var,
    pub(crate) count: UBig,
    pub(crate) inputs: usize,
}

pub(crate) struct Cones {
    /// By variable. A gate's says nothing.
    inputs: Vec<Input>,
    /// The gates with no constrained variable under them, each with its depth.
    gates: FxHashMap<Var, (Definition, u32)>,
    /// Those that the sweep has yet to try. The last is an output.
    waiting: Vec<Var>,
    /// Those that have not fitted in this sweep.
    failed: FxHashSet<Var>,
    /// The steps for each cone of the sweep.
    steps: u64,
    tuning: &'static Tuning,
}

impl Cones {
    /// Each of the `definitions` reads only later ones.
    pub(crate) fn new(
        definitions: Vec<Definition>,
        mut inputs: Vec<Input>,
        tuning: &'static Tuning,
    ) -> Self {
        let mut gates = FxHashMap::<Var, (Definition, u32)>::default();
        for definition in definitions.into_iter().rev() {
            let depth_of = |lit: &Lit| match inputs[lit.var().index()] {
                Input::Constrained => gates.get(&lit.var()).map(|gate| gate.1),
                _ => Some(0),
            };
            let mut reads = definition.terms.lits().iter();
            let depth = reads.try_fold(0, |most, lit| Some(depth_of(lit)?.max(most)));
            inputs[definition.var.index()] = Input::Constrained;
            gates.extend(depth.map(|depth| (definition.var, (definition, depth + 1))));
        }
        let mut cones = Self {
            inputs,
            gates,
            waiting: Vec::new(),
            failed: FxHashSet::default(),
            steps: tuning.first_cone_steps,
            tuning,
        };
        cones.begin_sweep();
        cones
    }

    fn begin_sweep(&mut self) {
        self.waiting.extend(self.gates.keys());
        (self.waiting).sort_unstable_by_key(|var| (self.gates[var].1, *var));
        self.failed.clear();
    }

    /// Tries the next gate that is `wanted`. Returns the signals found and the ticks taken, or none
    /// if nothing is left to try.
    pub(crate) fn step(
        &mut self,
        wanted: impl Fn(Var) -> bool,
        limits: &Limits,
    ) -> Option<(Vec<Signal>, u64)> {
        let tuning = self.tuning;
        let output = loop {
            match self.waiting.pop() {
                Some(var) if wanted(var) => break var,
                Some(_) => {}
                None if self.failed.is_empty() => return None,
                None => {
                    self.steps *= tuning.effort_growth;
                    let room = limits.memory_use().left() / tuning.diagram_share;
                    let most = tuning.diagram_steps.min(room / tuning.bytes_per_step);
                    (self.steps <= most as u64).then_some(())?;
                    self.begin_sweep();
                }
            }
        };
        let (gates, line) = self.cone(output);
        if gates.last() != Some(&output) {
            self.failed.insert(output);
            return Some((Vec::new(), (gates.len() as u64 + 1) * tuning.ticks_per_step));
        }
        // Each node gets a count, which has a bit for each input.
        let words = 1 + (line.len() / tuning.bytes_per_step / 8) as u64;
        let mut diagrams = Diagrams::new(line.len(), self.steps / words, limits);
        let mut edges = FxHashMap::default();
        for (&var, level) in line.iter().zip(0..) {
            edges.insert(var, diagrams.decision(level, [Edge::TRUE, Edge::FALSE]));
        }
        let fitting = gates.iter().take_while(|&&var| {
            let edge = self.gate(var, &edges, &mut diagrams);
            edges.extend(edge.map(|edge| (var, edge)));
            edge.is_some()
        });
        let (built, left) = gates.split_at(fitting.count());
        self.failed
            .extend(left.first().into_iter().chain(left.last()));
        let counts = diagrams.counts();
        let signal = |&var: &Var| Signal {
            var,
            count: counts(edges[&var]),
            inputs: line.len(),
        };
        let signals = built.iter().filter(|&&var| wanted(var)).map(signal);
        let steps = words * (diagrams.steps() + line.len() as u64) + gates.len() as u64;
        Some((signals.collect(), steps * tuning.ticks_per_step))
    }

    /// The gates under `output`, each after its inputs, and their free variables from the top of a
    /// diagram down. The deepest paths come first, as in the order of Malik, Wang, Brayton and
    /// Sangiovanni-Vincentelli. It ends early at a gate that has failed.
    fn cone(&self, output: Var) -> (Vec<Var>, Vec<Var>) {
        let (mut gates, mut line) = (Vec::new(), Vec::new());
        let (mut stack, mut met) = (vec![(output, false)], FxHashSet::default());
        while let Some((var, is_ready)) = stack.pop() {
            if is_ready {
                gates.push(var);
            } else if self.failed.contains(&var) {
                break;
            } else if !met.insert(var) {
            } else if let Some((definition, _)) = self.gates.get(&var) {
                stack.push((var, true));
                let start = stack.len();
                stack.extend(definition.terms.lits().iter().map(|lit| (lit.var(), false)));
                stack[start..].sort_by_key(|it| self.gates.get(&it.0).map_or(0, |gate| gate.1));
            } else if let Input::Free = self.inputs[var.index()] {
                line.push(var);
            }
        }
        (gates, line)
    }

    /// The diagram of `var`, given the `edges` of what it reads.
    fn gate(
        &self,
        var: Var,
        edges: &FxHashMap<Var, Edge>,
        diagrams: &mut Diagrams,
    ) -> Option<Edge> {
        let edge_of = |lit: &Lit| {
            let edge = match self.inputs[lit.var().index()] {
                Input::Fixed(true) => Edge::TRUE,
                Input::Fixed(false) => Edge::FALSE,
                _ => edges[&lit.var()],
            };
            if lit.is_positive() { edge } else { !edge }
        };
        let definition = &self.gates[&var].0;
        let mut terms = (definition.terms.iter()).map(|term| term.iter().map(edge_of).collect());
        diagrams.spend(definition.terms.lits().len())?;
        match definition.is_parity {
            true => terms.try_fold(Edge::FALSE, |odd, term| {
                let term = diagrams.conjoin_all(term)?;
                diagrams.choose(term, [!odd, odd])
            }),
            false => disjoin_terms(diagrams, terms.collect()),
        }
    }
}
