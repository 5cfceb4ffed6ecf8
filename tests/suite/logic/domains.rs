//! Finite domains and cardinality through the passes, the queries and the stored formats.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use nnfc_ir::format::{self, Format, ReadOptions};
use nnfc_ir::{Circuit, Dag, Limits, Node, Stop, Weight, names, verify};
use nnfc_passes::query::Query;
use nnfc_passes::{Context, Pipeline, Registry};

use super::problem::{Problem, line};

const PIPELINES: [&str; 12] = [
    "none",
    "cnf",
    "dnf",
    "cnf,simplify",
    "tseitin,simplify",
    "cnf,naive",
    "cnf,ftab",
    "tseitin,ftab,smooth",
    "tseitin,ftab(target=dnnf)",
    "tseitin,ftab(target=linkless)",
    "tseitin,ftab,dnf",
    "tseitin,ftab,cnf",
];

fn run(dag: &mut Dag, circuit: &Circuit, passes: &str) -> Circuit {
    let pipeline = Pipeline::parse(&Registry::default(), passes).unwrap();
    let result = pipeline
        .run(dag, circuit, &mut Context::default())
        .unwrap()
        .circuit;
    verify::verify(dag, &result, &Limits::default()).unwrap();
    result
}

fn assert_models(dag: &mut Dag, circuit: &Circuit, expected: &[String], case: &str) {
    let context = &mut Context::default();
    let count = Query::new(dag, circuit, context)
        .count()
        .unwrap()
        .finished()
        .unwrap();
    assert_eq!(count.to_string(), expected.len().to_string(), "{case}");
    let mut found = Vec::new();
    let listing = Query::new(dag, circuit, context).models(|model| {
        found.push(line(circuit, model));
        ControlFlow::Continue(())
    });
    listing.unwrap();
    found.sort();
    assert_eq!(found, expected, "{case}");
}

fn has(model: &str, word: &str) -> bool {
    model.split(' ').any(|other| other == word)
}

/// How many Booleans a model makes true. Finite-domain variables add nothing.
fn cardinality(model: &str) -> usize {
    model
        .split(' ')
        .filter(|word| word.starts_with('b'))
        .count()
}

#[test]
fn passes_keep_the_models() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..60 {
        let problem = Problem::random(&mut rng);
        let (mut dag, circuit) = problem.parse();
        for passes in PIPELINES {
            let result = run(&mut dag, &circuit, passes);
            let case = format!("{passes}\n{}", problem.text());
            assert_models(&mut dag, &result, &problem.models(), &case);
        }
    }
}

#[test]
fn passes_that_change_the_models_treat_a_domain_as_one_variable() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..80 {
        let problem = Problem::random(&mut rng);
        let Some(values) = problem.domains.first() else {
            continue;
        };
        let (models, word) = (problem.models(), format!("x0={}", values[0]));
        let only = |keep: &dyn Fn(&str) -> bool| {
            Vec::from_iter(models.iter().filter(|model| keep(model)).cloned())
        };
        let restrict = |models: &[String], is_x0: bool| {
            let words = |model: &String| {
                let words = model
                    .split(' ')
                    .filter(|word| word.starts_with("x0") == is_x0);
                words.collect::<Vec<_>>().join(" ")
            };
            Vec::from_iter(models.iter().map(words).collect::<BTreeSet<_>>())
        };
        let least = models.iter().map(|model| cardinality(model)).min();
        let with_word = only(&|model| has(model, &word));
        let cases = [
            ("project(x0)".to_owned(), restrict(&models, true)),
            ("forget(x0)".to_owned(), restrict(&models, false)),
            (format!("condition({word})"), restrict(&with_word, false)),
            (format!("conjoin({word})"), with_word),
            (
                "tseitin,ftab,smooth,minimize".to_owned(),
                only(&|model| Some(cardinality(model)) == least),
            ),
        ];
        let (mut dag, source) = problem.parse();
        let compiled = run(&mut dag, &source, "tseitin,ftab");
        for (passes, expected) in cases {
            for circuit in [&source, &compiled] {
                let result = run(&mut dag, circuit, &passes);
                let case = format!("{passes}\n{}", problem.text());
                assert_models(&mut dag, &result, &expected, &case);
            }
        }
    }
}

#[test]
fn stored_files_keep_domains() {
    let mut rng = Rng::with_seed(9);
    for _ in 0..60 {
        let problem = Problem::random(&mut rng);
        let (mut dag, circuit) = problem.parse();
        for (passes, format) in [
            ("none", Format::Prop),
            ("none", Format::Nnfc),
            ("tseitin", Format::Prop),
            ("tseitin,ftab", Format::Prop),
            ("tseitin,ftab", Format::Nnfc),
            ("tseitin,ftab(budget=1)", Format::Nnfc),
        ] {
            let (stored, mut bytes) = (run(&mut dag, &circuit, passes), Vec::new());
            format::write(&dag, &stored, format, &mut bytes, &Limits::default()).unwrap();
            let mut fresh = Dag::new();
            let loaded = format::read(&mut fresh, "stored", &bytes, &ReadOptions::default());
            let case = format!("{passes} as {format}\n{}", problem.text());
            assert_models(
                &mut fresh,
                &loaded.unwrap().circuit,
                &problem.models(),
                &case,
            );
        }
    }
}

#[test]
fn queries_range_over_values() {
    let mut rng = Rng::with_seed(10);
    for round in 0..150 {
        let problem = Problem::random(&mut rng);
        let (mut dag, source) = problem.parse();
        let circuit = run(&mut dag, &source, ["none", "tseitin,ftab"][round % 2]);
        let (vars, case) = (&*circuit.vars, problem.text());
        let name = |var| names::name(vars, var).to_string();
        let assumed = rng
            .choice(vars.visible().collect::<Vec<_>>())
            .unwrap()
            .lit(rng.bool());
        let mut models = problem.models();
        models.retain(|model| has(model, &name(assumed.var())) == assumed.is_positive());
        let with = |var| models.iter().filter(|model| has(model, &name(var))).count();
        let goal = problem.subformula(&mut rng, 1);
        let goal_node = format::parse_formula(&mut dag, vars, "goal", &goal.text).unwrap();
        let mut context = Context::default();
        let mut query = Query::new(&mut dag, &circuit, &mut context);
        query.assume(&[assumed]).unwrap();

        let mut rows = problem.rows.iter().zip(&goal.holds);
        let entailed = rows.all(|(row, &holds)| holds || !models.contains(&row.join(" ")));
        assert_eq!(query.entails(goal_node).unwrap(), entailed, "{case}");
        let least = models.iter().map(|model| cardinality(model)).min();
        assert_eq!(query.mcard().unwrap(), least, "{case}");
        let marginals = query.marginals().unwrap().into_iter();
        let marginals: Vec<_> = marginals
            .map(|(var, n)| (var, n.to_f64() as usize))
            .collect();
        assert_eq!(
            marginals,
            Vec::from_iter(vars.visible().map(|var| (var, with(var))))
        );
        if models.is_empty() {
            continue;
        }
        let backbone = query.backbone().unwrap().unwrap();
        for var in vars.visible() {
            assert_eq!(
                backbone.contains(&var.lit(true)),
                with(var) == models.len(),
                "{case}"
            );
        }
        let costs: Vec<_> = vars.visible().map(|var| (var, rng.usize(..9))).collect();
        let cost = |model: &String| -> usize {
            costs
                .iter()
                .filter(|cost| has(model, &name(cost.0)))
                .map(|cost| cost.1)
                .sum()
        };
        let prices: Vec<_> = costs
            .iter()
            .map(|&(v, n)| (v.lit(true), Weight::from(n)))
            .collect();
        let cheapest = line(&circuit, &query.cheapest(&prices).unwrap().unwrap().model);
        assert!(models.contains(&cheapest), "{case}");
        assert_eq!(
            Some(cost(&cheapest)),
            models.iter().map(cost).min(),
            "{case}"
        );
        let sampling = query.sample(5, |model| {
            assert!(models.contains(&line(&circuit, model)), "{case}");
            ControlFlow::Continue(())
        });
        sampling.unwrap();
    }
}

#[test]
fn distribution_gives_two_levels_or_stops_at_its_limit() {
    let pairs: Vec<String> = (0..8).map(|at| format!("a{at} & b{at}")).collect();
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, &(pairs.join(" | ") + " | a0 & b0 & c")).unwrap();
    let mut convert = |pass| {
        let mut context = Context::default();
        let pipeline = Pipeline::parse(&Registry::default(), pass).unwrap();
        let outcome = pipeline.run(&mut dag, &circuit, &mut context).unwrap();
        context.take_stop().map_or(Ok(outcome.circuit), Err)
    };
    assert!(matches!(convert("cnf(limit=1000)"), Err(Stop::Size(_))));
    let [cnf, dnf] = ["cnf(limit=100000)", "dnf(limit=0)"].map(|pass| convert(pass).unwrap());
    for (root, terms, width) in [(cnf.root, 256, 8), (dnf.root, 8, 2)] {
        assert_eq!(dag.children(root).len(), terms);
        for lits in dag.children(root).iter().map(|&term| dag.children(term)) {
            assert_eq!(lits.len(), width);
            assert!(
                lits.iter()
                    .all(|&lit| matches!(dag.node(lit), Node::Lit(_)))
            );
        }
    }
}

/// Multiplying out the adders of a sum takes far more than the limit.
#[test]
fn a_normal_form_that_fits_its_limit_is_found() {
    let names = Vec::from_iter((0..14).map(|at| format!("x{at}"))).join(", ");
    // There is a term for each three of the fourteen.
    for (text, pass) in [
        ("at_most(2, ", "cnf(limit=30000)"),
        ("at_least(3, ", "dnf(limit=30000)"),
    ] {
        let (mut dag, mut context) = (Dag::new(), Context::default());
        let circuit = format::parse(&mut dag, &format!("{text}{names})")).unwrap();
        let pipeline = Pipeline::parse(&Registry::default(), pass).unwrap();
        let form = pipeline
            .run(&mut dag, &circuit, &mut context)
            .unwrap()
            .circuit;
        assert_eq!(dag.children(form.root).len(), 364);
        let [before, after] = [&circuit, &form].map(|it| crate::support::models(&dag, it));
        assert!(context.take_stop().is_none() && before == after);
    }
}
