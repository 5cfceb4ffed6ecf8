//! Formulas large enough to learn and split, against the verifier and each other.

use super::*;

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

#[test]
fn a_diagram_agrees_with_the_search() {
    let mut diagrams = 0;
    for seed in 0..200 {
        let (mut rng, mut dag, mut context) =
            (Rng::with_seed(seed), Dag::new(), Context::default());
        let count = rng.usize(15..36);
        let mut clauses = gates(&mut rng, 3 + count / 8, count);
        // Copies, which preprocessing merges and a diagram has to put back in its gaps.
        for copy in count..count + 6 {
            let [a, b] = [copy, rng.usize(..count)].map(|var| Var::new(var).lit(rng.bool()));
            clauses.extend([vec![a, !b], vec![!a, b]]);
        }
        let vars = Vars::numbered(count + 6).unwrap();
        let mut source = shuffled(&mut rng, &mut dag, &mut clauses, &vars);
        (0..seed % 4).for_each(|_| hide_some(&mut rng, &mut source));
        let mut options = Options::default();
        options.preprocess = rng.bool();
        let [searched, built] = [false, true].map(|bottom_up| {
            options.bottom_up = Some(bottom_up);
            let result = ftab::compile(&mut dag, &source, &options, &mut context).unwrap();
            verify::verify(&dag, &result, &Limits::default()).unwrap();
            fingerprint(&dag, result.root)
        });
        assert_eq!(built, searched, "seed {seed}");
        diagrams += context.take_counters().get("diagrams").unwrap_or(&0);
    }
    assert!(diagrams > 150, "only {diagrams} diagrams");
}

/// Twelve hidden picks among the true variables. The search cannot split on a pick, so each set of
/// true variables would be another component.
#[test]
fn a_hard_projection_is_finished_from_the_bottom_up() {
    let picks: Vec<String> = (0..24).map(|at| format!("p{at}")).collect();
    let mut text = format!("hidden {0}\nexactly(12, {{{0}}})\n", picks.join(", "));
    (0..24).for_each(|at| text += &format!("p{at} => x{at}\n"));
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let source = format::parse(&mut dag, &text).unwrap();
    let result = ftab::compile(&mut dag, &source, &Options::default(), &mut context).unwrap();
    assert_eq!(context.take_counters()["diagrams"], 1);
    verify::verify(&dag, &result, &Limits::default()).unwrap();
    let count = Query::new(&mut dag, &result, &mut context).count().unwrap();
    let at_least_half = (12..=24).map(|k| (0..k).fold(1u64, |ways, i| ways * (24 - i) / (i + 1)));
    let expected = at_least_half.sum::<u64>().to_string();
    assert_eq!(count.finished().unwrap().to_string(), expected);
}

/// Hard enough that the search looks for a better start and, given threads, shares its branches.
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
