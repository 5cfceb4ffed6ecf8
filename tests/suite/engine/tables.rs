//! Small formulas under every setting, against truth tables.

use super::*;

/// The models with every open branch taken as `value`.
fn bound(dag: &mut Dag, partial: &Circuit, value: bool) -> Models {
    let root = dag.rewrite(partial.root, |dag, id| {
        matches!(dag.node(id), Node::Open(_)).then_some(NodeId::constant(value))
    });
    models(dag, &partial.with_root(root, Properties::NONE))
}

#[test]
fn every_setting_keeps_the_models() {
    for seed in 0..4000 {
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
        for switches in 0..32 {
            let mut options = Options::default();
            [
                options.components,
                options.cache,
                options.learn,
                options.preprocess,
            ] = [0, 1, 2, 3].map(|bit| switches >> bit & 1 == 1);
            options.bottom_up = Some(switches >= 16);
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
        // A diagram that comes first cannot keep to a budget.
        options.bottom_up.take_if(|first| *first);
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
