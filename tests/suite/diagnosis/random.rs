//! Every way of diagnosis, held to brute force on small random systems.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;
use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Circuit, Dag, Limits, Lit, Var};
use nnfc_passes::diagnosis::{Minimal, Problem, count, is_grounded_in, minimal_among};
use nnfc_passes::ftab::{self, Heuristic, Options, Steer, Target};
use nnfc_passes::{Context, tseitin};

use super::list;
use crate::support::{models, random_circuit, random_lits};

type Sets = BTreeSet<Vec<Var>>;

fn is_subset(small: &[Var], large: &[Var]) -> bool {
    small.iter().all(|var| large.contains(var))
}

fn true_among(model: &[Lit], vars: &[Var]) -> Vec<Var> {
    let holds = |var: &&Var| model.contains(&var.lit(true));
    vars.iter().filter(holds).copied().collect()
}

/// Holds the listing, the count and the order by priors to `all` diagnoses, minimal or not.
fn check(dag: &mut Dag, system: &Circuit, problem: &Problem, all: &Sets, rng: &mut Rng) {
    let mut problem = problem.clone();
    let odds = [0.001, 0.01, 0.01, 0.2, 0.5, 0.9];
    let priors = problem
        .components
        .iter()
        .map(|&var| (var, odds[rng.usize(..6)]));
    let priors: Vec<(Var, f64)> = priors.collect();
    for minimal in [Minimal::Cardinality, Minimal::Subset] {
        let beats = |one: &[Var], other: &[Var]| {
            one.len() < other.len() && (minimal == Minimal::Cardinality || is_subset(one, other))
        };
        let expected = all
            .iter()
            .filter(|set| !all.iter().any(|other| beats(other, set)));
        let expected: Vec<Vec<Var>> = expected.cloned().collect();
        problem.minimal = minimal;
        problem.priors = if rng.bool() {
            priors.clone()
        } else {
            Vec::new()
        };

        let mut found = list(dag, system, &problem);
        let probability = |set: &Vec<Var>| {
            let factors = problem.priors.iter();
            factors
                .map(|(var, p)| if set.contains(var) { *p } else { 1.0 - p })
                .product::<f64>()
        };
        assert!(
            found.is_sorted_by(|a, b| probability(a) >= probability(b) * 0.9999),
            "{problem:?}"
        );
        found.sort();
        assert_eq!(found, expected, "{problem:?}");
        if minimal == Minimal::Subset {
            let mut suspects = problem.components.clone();
            suspects.retain(|_| rng.u8(..3) > 0);
            match minimal_among(dag, system, &problem, &suspects, &Limits::default()).unwrap() {
                Some(set) => assert!(expected.contains(&set) && is_subset(&set, &suspects)),
                None => assert!(!expected.iter().any(|set| is_subset(set, &suspects))),
            }
        }
        let census = count(dag, system, &problem, &mut Context::default()).unwrap();
        assert_eq!(census.count, expected.len().into(), "{problem:?}");
        assert!(
            census
                .suspects
                .iter()
                .eq(&BTreeSet::from_iter(expected.concat()))
        );
    }
}

/// From the source, from the pieces of a tableau, and from a compiled or partial circuit.
fn check_every_way(dag: &mut Dag, source: &Circuit, problem: &Problem, all: &Sets, rng: &mut Rng) {
    check(dag, source, problem, all, rng);
    let mut options = Options::default();
    options.target = [Target::Ddnnf, Target::Dnnf, Target::Linkless][rng.usize(..3)];
    options.heuristic = [Heuristic::Auto, Heuristic::Frequency][rng.usize(..2)];
    options.steer = [Steer::Init, Steer::Hinit, Steer::Polarity][rng.usize(..3)];
    if rng.bool() {
        options.initial = problem
            .components
            .iter()
            .map(|var| var.lit(false))
            .collect();
    }
    let clauses = tseitin(dag, source, &Limits::default()).unwrap();
    let mut steered = problem.clone();
    steered.ftab = Some(options.clone());
    check(dag, &clauses, &steered, all, rng);

    options.budget = rng.bool().then(|| rng.u64(1..6));
    let compiled = ftab::compile(dag, &clauses, &options, &mut Context::default()).unwrap();
    check(dag, &compiled, problem, all, rng);
}

#[test]
fn diagnoses_of_formulas_equal_brute_force() {
    for seed in 0..300 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let system = random_circuit(rng, dag, 7, true);
        let vars = &system.vars;
        let mut problem = Problem::default();
        problem.components = vars.visible().take(rng.usize(3..6)).collect();
        for _ in 0..rng.usize(1..3) {
            let mut observation = random_lits(rng, vars, 4);
            observation.retain(|lit| !problem.components.contains(&lit.var()));
            problem.observations.push(observation);
        }
        problem.assumed = random_lits(rng, vars, seed as usize % 2);

        let models = models(dag, &system);
        let explaining = problem.observations.iter().map(|observation| {
            let known = observation.iter().chain(&problem.assumed);
            let fitting = models
                .iter()
                .filter(|model| known.clone().all(|lit| model.contains(lit)));
            fitting
                .map(|model| true_among(model, &problem.components))
                .collect::<Sets>()
        });
        let all = explaining.reduce(|one, other| &one & &other).unwrap();
        check_every_way(dag, &system, &problem, &all, rng);
    }
}

/// Signals `s0`, `s1`, ...: first the inputs, then gates that read earlier signals.
struct Gates {
    inputs: usize,
    gates: Vec<(&'static str, Vec<usize>)>,
}

impl Gates {
    fn random(rng: &mut Rng, inputs: usize, count: usize) -> Self {
        let gates = (inputs..inputs + count).map(|own| {
            let kind = ["AND", "NAND", "OR", "NOR", "XOR", "XNOR", "NOT", "BUF"][rng.usize(..8)];
            let arity = if matches!(kind, "NOT" | "BUF") {
                1
            } else {
                rng.usize(2..4)
            };
            (kind, (0..arity).map(|_| rng.usize(..own)).collect())
        });
        Self {
            inputs,
            gates: gates.collect(),
        }
    }

    fn netlist(&self, outputs: &[usize]) -> Netlist {
        let mut text = String::new();
        (0..self.inputs).for_each(|at| writeln!(text, "INPUT(s{at})").unwrap());
        outputs
            .iter()
            .for_each(|at| writeln!(text, "OUTPUT(s{at})").unwrap());
        for (at, (kind, reads)) in self.gates.iter().enumerate() {
            let reads: Vec<String> = reads.iter().map(|read| format!("s{read}")).collect();
            writeln!(text, "s{} = {kind}({})", self.inputs + at, reads.join(",")).unwrap();
        }
        super::netlist::read(nnfc_ir::format::Format::Bench, &text).unwrap()
    }

    /// All signals, a bit each, when the gates of `flips` give the wrong value.
    fn simulate(&self, mut bits: usize, flips: usize) -> usize {
        for (at, (kind, reads)) in self.gates.iter().enumerate() {
            let ones = reads.iter().filter(|&read| bits >> read & 1 == 1).count();
            let value = match *kind {
                "AND" | "BUF" => ones == reads.len(),
                "NAND" | "NOT" => ones != reads.len(),
                "OR" => ones > 0,
                "NOR" => ones == 0,
                kind => (ones % 2 == 1) == (kind == "XOR"),
            };
            bits |= (usize::from(value) ^ flips >> at & 1) << (self.inputs + at);
        }
        bits
    }

    /// Whether each set of gates, as a mask, explains `observation`.
    fn explanations(&self, observation: &[Lit]) -> Vec<bool> {
        let fits = |bits: usize| {
            observation
                .iter()
                .all(|lit| (bits >> lit.var().index() & 1 == 1) == lit.is_positive())
        };
        let mut explains = Vec::<bool>::new();
        for set in 0..1usize << self.gates.len() {
            // A faulty gate may also give the right value.
            let by_fewer =
                (0..self.gates.len()).any(|at| set >> at & 1 == 1 && explains[set ^ 1 << at]);
            explains
                .push(by_fewer || (0..1 << self.inputs).any(|bits| fits(self.simulate(bits, set))));
        }
        explains
    }
}

#[test]
fn diagnoses_of_netlists_equal_brute_force() {
    for seed in 0..500 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let (inputs, size) = (rng.usize(1..4), rng.usize(3..10));
        let gates = Gates::random(rng, inputs, size);
        let outputs: Vec<usize> = (inputs..inputs + size)
            .filter(|at| rng.usize(..inputs + size) < at / 2)
            .collect();
        let netlist = gates.netlist(&outputs);
        let system = netlist.to_circuit(dag, true, &Default::default()).unwrap();
        let mut problem = Problem::default();
        problem.components = (0..size).map(|at| Var::new(inputs + size + at)).collect();
        let (gaps, healthy) = (rng.bool(), rng.usize(..) & rng.usize(..) & rng.usize(..));
        for _ in 0..[1, 1, 2, 3][rng.usize(..4)] {
            let seen = (0..inputs).chain(outputs.iter().copied());
            let mut observation = Vec::new();
            for at in seen {
                if !gaps || rng.u8(..4) > 0 {
                    observation.push(Var::new(at).lit(rng.bool()));
                }
            }
            problem.observations.push(observation);
        }
        let members = |set: usize| {
            let members = problem
                .components
                .iter()
                .enumerate()
                .filter(|(at, _)| set >> at & 1 == 1);
            members.map(|(_, &var)| var).collect::<Vec<Var>>()
        };
        problem.assumed = members(healthy).iter().map(|var| var.lit(false)).collect();

        let tables: Vec<_> = problem
            .observations
            .iter()
            .map(|seen| gates.explanations(seen))
            .collect();
        let sets = (0..1 << size)
            .filter(|&set| set & healthy == 0 && tables.iter().all(|table| table[set]));
        let all: Sets = sets.map(members).collect();
        if seed % 5 == 0 {
            check_every_way(dag, &system, &problem, &all, rng);
        }
        problem.netlist = Some(&netlist);
        check(dag, &system, &problem, &all, rng);
    }
}

/// Too large for brute force, and many too wide to sweep: the cones are held to the plain search.
#[test]
fn knowing_the_gates_changes_no_diagnosis() {
    for seed in 0..40 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let (inputs, size) = (8, rng.usize(60..400));
        let gates = Gates::random(rng, inputs, size);
        let outputs: Vec<usize> = (inputs + size * 4 / 5..inputs + size).collect();
        let netlist = gates.netlist(&outputs);
        let system = netlist.to_circuit(dag, true, &Default::default()).unwrap();
        let broken: Vec<usize> = (0..4).map(|_| rng.usize(inputs..inputs + size)).collect();
        let mut problem = Problem::default();
        problem.components = (0..size).map(|at| Var::new(inputs + size + at)).collect();
        for _ in 0..[1, 1, 3][rng.usize(..3)] {
            let mut values: Vec<u64> = (0..inputs + size).map(|_| rng.u64(..)).collect();
            for &signal in netlist.signals() {
                let flip = u64::from(broken.contains(&signal.index()));
                values[signal.index()] = netlist.evaluate(signal, &values) ^ flip;
            }
            let seen = (0..inputs).chain(outputs.iter().copied());
            problem.observations.push(
                seen.map(|at| Var::new(at).lit(values[at] & 1 == 1))
                    .collect(),
            );
        }
        let mut plain = list(dag, &system, &problem);
        problem.netlist = Some(&netlist);
        let mut guided = list(dag, &system, &problem);
        plain.sort();
        guided.sort();
        assert!(!plain.is_empty() && plain == guided, "seed {seed}");
    }
}

#[test]
fn groundedness_is_minimality_under_circumscription() {
    for seed in 0..100 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let circuit = random_circuit(rng, dag, 6, true);
        let visible: Vec<Var> = circuit.vars.visible().collect();
        let (minimized, rest) = visible.split_at(rng.usize(1..5));
        let fixed = &rest[..rng.usize(..=rest.len())];
        let models = models(dag, &circuit);
        for _ in 0..6 {
            let chosen = random_lits(rng, &circuit.vars, visible.len());
            let own = true_among(&chosen, minimized);
            let rivals = models
                .iter()
                .filter(|model| true_among(model, fixed) == true_among(&chosen, fixed));
            let rivals = rivals.map(|model| true_among(model, minimized));
            let below: Sets = rivals.filter(|rival| is_subset(rival, &own)).collect();
            let model = true_among(&chosen, &visible);
            let grounded =
                is_grounded_in(dag, &circuit, &model, minimized, fixed, &Limits::default());
            assert_eq!(grounded.unwrap(), below == Sets::from([own]), "seed {seed}");
        }
    }
}
