//! The FTab engine under every setting: against truth tables where those are possible, and on
//! formulas large enough to learn and split against the verifier and against itself.

use std::collections::BTreeSet;

use fastrand::Rng;
use nnfc_ir::{
    Circuit, Clauses, Dag, Limits, Lit, Node, NodeId, NodeMap, Properties, Role, Var, Vars,
};
use nnfc_ir::{format, verify};
use nnfc_passes::ftab::{self, Heuristic, Options, Pieces, Steer, Target};
use nnfc_passes::query::Query;
use nnfc_passes::{Context, Pipeline, Registry, Size};

use crate::support::{Models, models, random_circuit, random_cnf, random_lits};

fn random_options(rng: &mut Rng, vars: &Vars) -> Options {
    let mut options = Options::default();
    options.target = [Target::Ddnnf, Target::Ddnnf, Target::Dnnf, Target::Linkless][rng.usize(..4)];
    if rng.bool() {
        options.heuristic = Heuristic::ALL[rng.usize(..Heuristic::ALL.len())].1;
    }
    [
        options.components,
        options.cache,
        options.learn,
        options.preprocess,
    ] = [(); 4].map(|()| rng.u8(..3) > 0);
    if rng.u8(..4) == 0 {
        options.initial = random_lits(rng, vars, 3);
        options.steer = [Steer::Polarity, Steer::Init, Steer::Hinit][rng.usize(..3)];
    }
    options
}

/// A small formula or CNF, at times with hidden variables and domains.
fn small(rng: &mut Rng, dag: &mut Dag) -> Circuit {
    if rng.bool() {
        let (count, rich) = (rng.usize(1..=7), rng.bool());
        return random_circuit(rng, dag, count, rich);
    }
    let count = rng.usize(3..=10);
    let clauses = rng.usize(1..3 * count);
    let mut circuit = random_cnf(rng, dag, count, clauses);
    if rng.bool() {
        hide_some(rng, &mut circuit);
    }
    circuit
}

fn hide_some(rng: &mut Rng, circuit: &mut Circuit) {
    for var in circuit.vars.iter().filter(|_| rng.u8(..3) == 0) {
        circuit.vars_mut().set_role(var, Role::Hidden);
    }
}

fn compiled(dag: &mut Dag, circuit: &Circuit, options: &Options) -> Circuit {
    let result = ftab::compile(dag, circuit, options, &mut Context::default()).unwrap();
    verify::verify(dag, &result, &Limits::default()).unwrap();
    assert!(result.properties.contains(match options.target {
        Target::Ddnnf => Properties::DDNNF,
        Target::Dnnf => Properties::DNNF,
        _ => Properties::LINKLESS,
    }));
    result
}

const PRIME: u64 = (1 << 31) - 1;

/// The circuit's polynomial at a random point, where a variable's two weights add up to one. Two
/// d-DNNFs agree on it if they have the same models, and almost surely not if either has other
/// models, an AND that shares a variable or an OR that shares a model.
fn fingerprint(dag: &Dag, root: NodeId) -> u64 {
    let mut values = NodeMap::new(root, 0);
    for id in dag.reachable(root) {
        let below = dag.children(id).iter().map(|&child| values[child]);
        values[id] = match dag.node(id) {
            Node::Const(value) => value.into(),
            Node::Lit(lit) => weight(lit),
            Node::And(_) => below.fold(1, |all, one| all * one % PRIME),
            Node::Or(_) => below.sum::<u64>() % PRIME,
            Node::Open(_) => panic!("a branch is open"),
        };
    }
    values[root]
}

fn weight(lit: Lit) -> u64 {
    let positive = Rng::with_seed(lit.var().index() as u64).u64(2..PRIME);
    if lit.is_positive() {
        positive
    } else {
        PRIME + 1 - positive
    }
}

fn fingerprint_of(models: &Models) -> u64 {
    let product = |model: &Vec<Lit>| model.iter().fold(1, |all, &lit| all * weight(lit) % PRIME);
    models.iter().map(product).sum::<u64>() % PRIME
}

/// The models with every open branch taken as `value`.
fn bound(dag: &mut Dag, partial: &Circuit, value: bool) -> Models {
    let root = dag.rewrite(partial.root, |dag, id| {
        matches!(dag.node(id), Node::Open(_)).then_some(NodeId::constant(value))
    });
    models(dag, &partial.with_root(root, Properties::NONE))
}

#[test]
fn every_setting_keeps_the_models() {
    for seed in 0..3000 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let source = small(&mut rng, &mut dag);
        let options = random_options(&mut rng, &source.vars);
        let expected = models(&dag, &source);
        let result = compiled(&mut dag, &source, &options);
        assert_eq!(models(&dag, &result), expected, "seed {seed}");
        if options.target == Target::Ddnnf {
            assert_eq!(
                fingerprint(&dag, result.root),
                fingerprint_of(&expected),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn every_function_of_three_variables_compiles() {
    for table in 0..256u64 {
        let mut dag = Dag::new();
        let mut clauses = Clauses::default();
        for row in (0..8).filter(|row| table >> row & 1 == 0) {
            clauses.push((0..3).map(|var| Var::new(var).lit(row >> var & 1 == 0)));
        }
        let source = Circuit::new(
            clauses.to_node(&mut dag),
            Vars::numbered(3).unwrap(),
            Properties::CNF,
        );
        let expected = models(&dag, &source);
        assert_eq!(expected.len(), table.count_ones() as usize);
        for switches in 0..16 {
            let mut options = Options::default();
            [
                options.components,
                options.cache,
                options.learn,
                options.preprocess,
            ] = [0, 1, 2, 3].map(|bit| switches >> bit & 1 == 1);
            let result = compiled(&mut dag, &source, &options);
            assert_eq!(fingerprint(&dag, result.root), fingerprint_of(&expected));
        }
    }
}

#[test]
fn at_every_budget_the_bounds_hold_and_resuming_gives_the_same_models() {
    for seed in 0..400 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let (count, clauses) = (rng.usize(5..=9), rng.usize(4..20));
        let mut source = random_cnf(&mut rng, &mut dag, count, clauses);
        if rng.bool() {
            hide_some(&mut rng, &mut source);
        }
        let mut options = random_options(&mut rng, &source.vars);
        let expected = models(&dag, &source);
        for budget in 0.. {
            options.budget = Some(budget);
            let mut partial = compiled(&mut dag, &source, &options);
            assert_eq!(models(&dag, &partial), expected, "seed {seed}");
            assert!(
                bound(&mut dag, &partial, false).is_subset(&expected),
                "seed {seed}"
            );
            assert!(
                bound(&mut dag, &partial, true).is_superset(&expected),
                "seed {seed}"
            );
            if !partial.properties.contains(Properties::PARTIAL) {
                break;
            }
            if rng.bool() {
                partial.checkpoints.clear();
            }
            options.budget = None;
            let whole = compiled(&mut dag, &partial, &options);
            assert!(!whole.properties.contains(Properties::PARTIAL));
            assert_eq!(models(&dag, &whole), expected, "seed {seed}");
        }
    }
}

#[test]
fn the_pieces_together_are_the_formula() {
    for seed in 0..1000 {
        let (mut rng, mut dag, mut context) =
            (Rng::with_seed(seed), Dag::new(), Context::default());
        let source = small(&mut rng, &mut dag);
        let options = random_options(&mut rng, &source.vars);
        let mut pieces = Pieces::new(&mut dag, &source, &options, &mut context).unwrap();
        let mut union = BTreeSet::new();
        while let Some(piece) = pieces.next(&mut dag, &mut context).unwrap() {
            verify::verify(&dag, &piece, &Limits::default()).unwrap();
            let own = models(&dag, &piece);
            assert!(!own.is_empty(), "seed {seed}");
            assert!(
                options.target != Target::Ddnnf || own.is_disjoint(&union),
                "seed {seed}"
            );
            union.extend(own);
        }
        assert_eq!(union, models(&dag, &source), "seed {seed}");
    }
}

/// Loosely linked blocks of clauses, each near the threshold of satisfiability once its links have
/// values: many components, and among them unsatisfiable ones that take learning to refute.
fn blocks(rng: &mut Rng) -> (Vec<Vec<Lit>>, usize) {
    let (links, size) = (rng.usize(4..8), rng.usize(12..20));
    let blocks = rng.usize(60..=190 - links).div_ceil(size);
    let count = links + blocks * size;
    let mut clauses = Vec::new();
    for block in 0..blocks {
        let own = links + block * size..links + (block + 1) * size;
        for _ in 0..size * rng.usize(25..45) / 10 {
            let mut vars: Vec<usize> = (0..3).map(|_| rng.usize(own.clone())).collect();
            match rng.u8(..16) {
                0..8 => vars.push(rng.usize(..links)),
                8 if block > 0 => vars.push(own.start - rng.usize(1..4)),
                _ => {}
            }
            clauses.push(
                vars.iter()
                    .map(|&var| Var::new(var).lit(rng.bool()))
                    .collect(),
            );
        }
    }
    (clauses, count)
}

fn shuffled(rng: &mut Rng, dag: &mut Dag, clauses: &mut [Vec<Lit>], vars: &Vars) -> Circuit {
    rng.shuffle(clauses);
    let nodes: Vec<NodeId> = clauses.iter().map(|clause| dag.clause(clause)).collect();
    Circuit::new(dag.and(nodes), vars.clone(), Properties::CNF)
}

#[test]
fn larger_circuits_agree_with_each_other() {
    let (mut learned, mut satisfiable) = (0, 0);
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let (mut clauses, count) = blocks(&mut rng);
        let mut vars = Vars::numbered(count).unwrap();
        for var in vars
            .iter()
            .filter(|var| seed % 3 == 0 && var.index() > 8 && rng.u8(..4) == 0)
        {
            vars.set_role(var, Role::Hidden);
        }
        let mut expected = None;
        for round in 0..6 {
            let (mut dag, mut context) = (Dag::new(), Context::default());
            let source = shuffled(&mut rng, &mut dag, &mut clauses, &vars);
            let mut options = Options::default();
            // The first round can fall into neither trap of learning.
            (options.learn, options.preprocess) = (round > 0, round > 0 && rng.bool());
            options.budget = (round > 3).then(|| rng.u64(20..200));
            let mut result = source;
            while !result.properties.is_finished(Properties::DDNNF) {
                result = ftab::compile(&mut dag, &result, &options, &mut context).unwrap();
                verify::verify(&dag, &result, &Limits::default()).unwrap();
                options.budget = options.budget.map(|budget| 2 * budget);
                options.learn = round < 5 || rng.bool();
            }
            let found = fingerprint(&dag, result.root);
            assert_eq!(
                found,
                *expected.get_or_insert(found),
                "seed {seed}, round {round}"
            );
            learned += context.take_counters()["learned"];
        }
        satisfiable += usize::from(expected != Some(0));
    }
    assert!(
        learned > 2000 && satisfiable > 10,
        "{learned} learned, {satisfiable} satisfiable"
    );
}

/// Gates over earlier variables, a few of them constrained: much is defined, some of it twice.
fn gates(rng: &mut Rng, inputs: usize, count: usize) -> Vec<Vec<Lit>> {
    let mut clauses = Vec::new();
    for index in inputs..count {
        let out = Var::new(index).lit(rng.bool());
        let [a, b, c] =
            [(); 3].map(|()| Var::new(rng.usize(index.saturating_sub(12)..index)).lit(rng.bool()));
        match rng.u8(..4) {
            0 => clauses.extend([vec![!out, a], vec![!out, b], vec![out, !a, !b]]),
            1 => clauses.extend([
                vec![!out, a],
                vec![!out, b],
                vec![!out, c],
                vec![out, !a, !b, !c],
            ]),
            2 => clauses
                .extend([[!out, a, b], [!out, !a, !b], [out, !a, b], [out, a, !b]].map(Vec::from)),
            _ => clauses
                .extend([[!out, !a, b], [!out, a, c], [out, !a, !b], [out, a, !c]].map(Vec::from)),
        }
        match rng.u8(..12) {
            0 => clauses.push(vec![out, a, Var::new(rng.usize(..count)).lit(rng.bool())]),
            1 => drop(clauses.pop()),
            _ => {}
        }
    }
    clauses
}

#[test]
fn a_count_alone_equals_that_of_the_whole_circuit() {
    for seed in 0..600 {
        let (mut rng, mut dag, mut context) =
            (Rng::with_seed(seed), Dag::new(), Context::default());
        let count = if seed % 2 == 0 {
            rng.usize(6..12)
        } else {
            rng.usize(60..120)
        };
        let mut clauses = gates(&mut rng, 3 + count / 8, count);
        let mut source = shuffled(
            &mut rng,
            &mut dag,
            &mut clauses,
            &Vars::numbered(count).unwrap(),
        );
        if seed % 3 == 0 {
            hide_some(&mut rng, &mut source);
        }
        let mut options = Options::default();
        options.preprocess = false;
        let whole = compiled(&mut dag, &source, &options);
        let [alone, expected] = [&source, &whole].map(|circuit| {
            let count = Query::new(&mut dag, circuit, &mut context).count().unwrap();
            count.finished().unwrap().to_string()
        });
        assert_eq!(alone, expected, "seed {seed}");
        if count < 12 {
            assert_eq!(
                alone,
                models(&dag, &source).len().to_string(),
                "seed {seed}"
            );
        }
    }
}

/// Hard enough that the search looks for a better start and, given threads, is cut into cases.
#[test]
fn threads_give_the_same_models_and_repeat() {
    let mut rng = Rng::with_seed(1);
    let lit = |rng: &mut Rng| Var::new(rng.usize(..76)).lit(rng.bool());
    let mut clauses: Vec<Vec<Lit>> = (0..210)
        .map(|_| (0..3).map(|_| lit(&mut rng)).collect())
        .collect();
    let runs = [1, 2, 2].map(|threads| {
        let (mut dag, mut context) = (Dag::new(), Context::default());
        context.threads = threads;
        clauses.sort();
        let source = shuffled(
            &mut Rng::with_seed(1),
            &mut dag,
            &mut clauses,
            &Vars::numbered(76).unwrap(),
        );
        let result = ftab::compile(&mut dag, &source, &Options::default(), &mut context).unwrap();
        assert_eq!(context.take_counters().contains_key("cases"), threads > 1);
        verify::verify(&dag, &result, &Limits::default()).unwrap();
        let counts = [&source, &result].map(|circuit| {
            let count = Query::new(&mut dag, circuit, &mut context).count().unwrap();
            count.finished().unwrap().to_string()
        });
        assert_eq!(counts[0], counts[1]);
        (fingerprint(&dag, result.root), result.root)
    });
    assert_eq!(runs[0].0, runs[1].0);
    assert_eq!(runs[1], runs[2]);
}

#[test]
fn merged_jobs_are_the_formula() {
    for seed in 0..300 {
        let (mut rng, mut dag, mut context) =
            (Rng::with_seed(seed), Dag::new(), Context::default());
        let source = small(&mut rng, &mut dag);
        let count = rng.usize(1..9);
        let jobs = ftab::split(&mut dag, &source, count, &mut context).unwrap();
        assert!((1..=count).contains(&jobs.len()));
        let options = Options::default();
        let mut done: Vec<_> = jobs
            .iter()
            .map(|job| ("job", compiled(&mut dag, job, &options)))
            .collect();
        rng.shuffle(&mut done);
        let merged = ftab::merge(&mut dag, &done).unwrap();
        verify::verify(&dag, &merged, &Limits::default()).unwrap();
        assert_eq!(
            fingerprint(&dag, merged.root),
            fingerprint_of(&models(&dag, &source)),
            "seed {seed}"
        );
    }
}

#[test]
fn merge_refuses_a_missing_repeated_or_foreign_job() {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let [ours, theirs] =
        ["(a | b | c) & (-a | d | e)", "(a | b | c) & (-a | d | -e)"].map(|text| {
            let source = format::parse(&mut dag, text).unwrap();
            ftab::split(&mut dag, &source, 2, &mut context).unwrap()
        });
    let mut refusal = |jobs: &[&Circuit]| {
        let named: Vec<_> = jobs.iter().map(|&job| ("job", job.clone())).collect();
        ftab::merge(&mut dag, &named).unwrap_err().to_string()
    };
    assert!(refusal(&[&ours[0]]).contains("missing: 2"));
    assert!(refusal(&[&ours[0], &ours[1], &ours[0]]).contains("repeated"));
    assert!(refusal(&[&ours[0], &theirs[1]]).contains("foreign"));
}

fn plain(vars: &Vars, initial: &str) -> Options {
    let mut options = Options::default();
    options.target = Target::Dnnf;
    [
        options.components,
        options.cache,
        options.learn,
        options.preprocess,
    ] = [false; 4];
    options.initial = nnfc_ir::names::literals(vars, initial).unwrap();
    options
}

/// The pieces as formula text, and the counters at the end.
fn tableau(text: &str, initial: &str, learn: bool) -> (Vec<String>, u64) {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let source = format::parse(&mut dag, text).unwrap();
    let mut options = plain(&source.vars, initial);
    options.learn = learn;
    let mut pieces = Pieces::new(&mut dag, &source, &options, &mut context).unwrap();
    let all: Vec<_> = pieces
        .iter(&mut dag, &mut context)
        .map(Result::unwrap)
        .collect();
    let sorted = |piece: &Circuit| {
        let conjuncts = dag.conjuncts(piece.root).into_iter();
        let mut texts: Vec<_> = conjuncts
            .map(|id| format::formula(&dag, &piece.vars, id).to_string())
            .collect();
        texts.sort_by_key(|text| text.trim_start_matches('-').to_owned());
        texts.join(", ")
    };
    (
        all.iter().map(sorted).collect(),
        context.take_counters()["closed"],
    )
}

#[test]
fn thesis_4_1_11_and_4_2_5_read_the_dnnf_off_the_tableau() {
    let text = "a | b | c; -a | -b | c; a | c | -d; b | -d | e; e | b";
    // The unit rule saves the thesis's splits on e and d.
    let pieces = ["a, b, c", "a, -b, e", "-a, b, c | -d", "-a, -b, c, e"];
    assert_eq!(tableau(text, "a,b", false).0, pieces);
}

#[test]
fn thesis_4_3_4_jumps_back_over_an_innocent_split() {
    let text = "-a | -c | -d; -a | -c | d; b | e | f";
    // Without the rule, c fails under b and again under -b.
    assert_eq!(tableau(text, "a,b,c", false).1, 2);
    let (pieces, closed) = tableau(text, "a,b,c", true);
    assert_eq!((pieces[0].as_str(), closed), ("a, b | e | f, -c", 1));
}

#[test]
fn simplify_keeps_the_models_and_removes_what_is_subsumed() {
    let simplify = |dag: &mut Dag, source: &Circuit| {
        let pipeline = Pipeline::parse(&Registry::default(), "tseitin,simplify").unwrap();
        pipeline
            .run(dag, source, &mut Context::default())
            .unwrap()
            .circuit
    };
    for seed in 0..1000 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let source = small(&mut rng, &mut dag);
        let result = simplify(&mut dag, &source);
        assert_eq!(models(&dag, &result), models(&dag, &source), "seed {seed}");
    }
    let mut dag = Dag::new();
    let source = format::parse(&mut dag, "a | b; a | b | c; a | -b | c; d | -d").unwrap();
    let result = simplify(&mut dag, &source);
    assert_eq!(Size::of(&dag, result.root).edges, 6);
}
