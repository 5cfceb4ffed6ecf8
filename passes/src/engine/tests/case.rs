//! A random formula with random constants, and how to make a failing one small.

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Lit, NodeId, Properties, Role, Var, Vars};

use super::table::TruthTable;
use crate::engine::{Options, Target};
use crate::tuning::Tuning;

#[derive(Clone, Debug)]
pub(super) struct Case {
    /// As DIMACS has them.
    pub(super) clauses: Vec<Vec<i64>>,
    pub(super) hidden: Vec<i64>,
    /// For the first few variables, when true and when false.
    pub(super) weights: Vec<[u8; 2]>,
    pub(super) tuning: Tuning,
    pub(super) target: Target,
    pub(super) preprocess: bool,
    pub(super) learn: bool,
    pub(super) threads: usize,
}

/// Changes about two in five of the constants: most to the least that they may be or near it, since
/// that is what small formulas notice, and the others to anywhere in their range or to its end.
pub(super) fn random_tuning(rng: &mut Rng) -> Tuning {
    let mut tuning = Tuning::DEFAULT.clone();
    for knob in Tuning::KNOBS {
        let [least, most] = (knob.range)();
        let value = match rng.u8(..24) {
            0..4 => least,
            4..8 => least + f64::from(rng.u8(..) >> rng.u8(..8)),
            8 => least + (most - least + 1.0).powf(rng.f64()) - 1.0,
            9 => most,
            _ => continue,
        };
        (knob.set)(&mut tuning, value.min(most));
    }
    tuning.arena_edges = Tuning::DEFAULT.arena_edges;
    tuning
}

/// Options that are as by default but for their constants.
pub(super) fn tuned(tuning: Tuning, bottom_up: Option<bool>) -> Options {
    Options {
        tuning: Box::leak(Box::new(tuning)),
        bottom_up,
        ..Options::default()
    }
}

/// `vars`, each with a random sign.
pub(super) fn signed(rng: &mut Rng, vars: Vec<i64>) -> Vec<i64> {
    let sign = |var| var * (rng.i64(0..2) * 2 - 1);
    vars.into_iter().map(sign).collect()
}

/// Clauses over variables that lie within `reach` of each other, some of them gates or copies.
fn random_clauses(rng: &mut Rng, vars: i64, reach: i64) -> Vec<Vec<i64>> {
    let (mut clauses, width) = (Vec::new(), rng.usize(3..=5));
    let count = vars as usize * rng.usize(2..=8) * (1 << width) / 16;
    while clauses.len() < count {
        let first = rng.i64(1..=vars - reach + 1);
        let mut near: Vec<i64> = (first..first + reach).collect();
        rng.shuffle(&mut near);
        let near = signed(rng, near);
        let [a, b, c] = [near[0], near[1], near[2]];
        match rng.usize(..4 * count) {
            0..3 => clauses.extend([vec![a, -b], vec![-a, b]]),
            3..9 => clauses.extend([vec![-a, b], vec![-a, c], vec![a, -b, -c]]),
            _ => clauses.push(near[..width].to_vec()),
        }
    }
    clauses
}

/// Blocks that share only the first few variables, and have few models or none once those have
/// values. A component without a model is what lets learned clauses mislead its siblings.
fn random_blocks(rng: &mut Rng, vars: i64) -> Vec<Vec<i64>> {
    let (mut clauses, links) = (Vec::new(), 2 + vars % 3);
    let own: Vec<i64> = (links + 1..=vars).collect();
    for block in own.chunks(rng.usize(3..=5)) {
        for _ in 0..block.len() * rng.usize(3..7) {
            let mut clause = block.to_vec();
            rng.shuffle(&mut clause);
            clause.truncate(rng.usize(2..=3));
            clause.push(rng.i64(1..=links));
            clauses.push(signed(rng, clause));
        }
    }
    clauses
}

impl Case {
    pub(super) fn random(rng: &mut Rng, projected: bool) -> Self {
        let vars = rng.i64(8..=14);
        let mut clauses = match rng.u8(..3) {
            0 => random_clauses(rng, vars, vars),
            1 => random_clauses(rng, vars, 5),
            _ => random_blocks(rng, vars),
        };
        // Gates that nothing but other gates reads, which a projection or a count can drop.
        let all = vars + rng.i64(0..=2);
        for out in vars + 1..=all {
            let [b, c] = [rng.i64(1..4), -rng.i64(4..out)];
            clauses.extend([vec![-out, b], vec![-out, c], vec![out, -b, -c]]);
        }
        let hidden = (1..=all).filter(|_| projected && rng.u8(..3) == 0);
        Self {
            hidden: hidden.collect(),
            // A new constant then leaves the rest of each case as it was.
            tuning: random_tuning(&mut rng.fork()),
            preprocess: rng.bool(),
            learn: rng.u8(..8) > 0,
            ..Self::of(clauses)
        }
    }

    /// One with these `clauses`, and all else as by default.
    pub(super) fn of(clauses: Vec<Vec<i64>>) -> Self {
        Self {
            clauses,
            hidden: Vec::new(),
            weights: Vec::new(),
            tuning: Tuning::DEFAULT.clone(),
            target: Target::Ddnnf,
            preprocess: true,
            learn: true,
            threads: 1,
        }
    }

    pub(super) fn source(&self, dag: &mut Dag) -> Circuit {
        let lit = |&number: &i64| Lit::from_dimacs(number).unwrap();
        let all = self.clauses.iter().flatten().chain(&self.hidden);
        let count = all.map(|number| number.unsigned_abs()).max().unwrap_or(0);
        let mut vars = Vars::numbered(count as usize).unwrap();
        for &number in &self.hidden {
            vars.set_role(Var::new(number as usize - 1), Role::Hidden);
        }
        for (var, pair) in vars.iter().zip(&self.weights) {
            vars.set_weights(var, pair[0].into(), pair[1].into());
        }
        let node = |clause: &Vec<i64>| dag.clause(&clause.iter().map(lit).collect::<Vec<_>>());
        let clauses: Vec<NodeId> = self.clauses.iter().map(node).collect();
        Circuit::new(dag.and(clauses), vars, Properties::CNF)
    }

    /// What its models weigh, by its truth table.
    pub(super) fn count(&self) -> f64 {
        let dag = &mut Dag::new();
        let source = self.source(dag);
        TruthTable::of(dag, &source).0.weigh(&source.vars)
    }

    pub(super) fn options(&self) -> Options {
        Options {
            target: self.target,
            preprocess: self.preprocess,
            learn: self.learn,
            ..tuned(self.tuning.clone(), None)
        }
    }

    /// The cases that have one clause, literal, hidden variable or changed constant less.
    fn simpler(&self) -> Vec<Self> {
        let mut cases = Vec::new();
        let mut offer = |change: &dyn Fn(&mut Self)| {
            let mut case = self.clone();
            change(&mut case);
            cases.push(case);
        };
        for knob in Tuning::KNOBS {
            let usual = (knob.get)(Tuning::DEFAULT);
            if (knob.get)(&self.tuning) != usual {
                offer(&|case| (knob.set)(&mut case.tuning, usual));
            }
        }
        for at in 0..self.clauses.len() {
            offer(&|case| drop(case.clauses.remove(at)));
        }
        for at in (0..self.weights.len()).filter(|&at| self.weights[at] != [1, 1]) {
            offer(&|case| case.weights[at] = [1, 1]);
        }
        for at in 0..self.hidden.len() {
            offer(&|case| _ = case.hidden.remove(at));
        }
        for (at, clause) in self.clauses.iter().enumerate() {
            for lit in 0..clause.len() {
                offer(&|case| _ = case.clauses[at].remove(lit));
            }
        }
        cases
    }

    /// A case that still `fails`, and from which nothing more can be taken.
    pub(super) fn shrink(mut self, fails: impl Fn(&Self) -> bool) -> Self {
        // What could not be taken before seldom can now, so the round goes on where it was.
        let mut position = 0;
        loop {
            let mut cases = self.simpler();
            let mut round = (0..cases.len()).map(|step| (position + step) % cases.len());
            match round.find(|&at| fails(&cases[at])) {
                Some(at) => (self, position) = (cases.swap_remove(at), at),
                None => return self,
            }
        }
    }
}
