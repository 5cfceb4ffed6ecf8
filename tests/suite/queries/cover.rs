//! A suite holds just the combinations that the truth table does.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Limits, Lit, Stop, format};
use nnfc_passes::cover::{CoverOptions, Suite, cover};
use nnfc_passes::{Context, Event, Observer, Pipeline, Registry};

use crate::support::{Models, models, random_circuit, random_cnf};

fn suite(dag: &mut Dag, circuit: &Circuit, how: (usize, u64), context: &mut Context) -> Suite {
    let mut options = CoverOptions::default();
    (options.strength, options.effort) = how;
    cover(dag, circuit, &options, context).unwrap()
}

fn rows(circuit: &Circuit, suite: &Suite) -> Models {
    let visible = || circuit.vars.visible();
    let rows = suite.models.iter();
    rows.map(|row| visible().map(|var| var.lit(row.value(var))).collect())
        .collect()
}

/// The combinations of up to `strength` values. A finite-domain variable has its true literal.
fn combinations(circuit: &Circuit, rows: &Models, strength: usize) -> BTreeSet<Vec<Lit>> {
    let is_value = |lit: &&Lit| lit.is_positive() || circuit.vars.domain_of(lit.var()).is_none();
    let mut all = BTreeSet::new();
    for row in rows {
        let mut found = vec![Vec::new()];
        for &lit in row.iter().filter(is_value) {
            let short = found.iter().filter(|it| it.len() < strength);
            found.extend(Vec::from_iter(short.map(|it| [it, &[lit][..]].concat())));
        }
        all.extend(found);
    }
    all
}

#[test]
fn suites_agree_with_truth_tables() {
    let compile = Pipeline::parse(&Registry::default(), "tseitin,ftab(budget=2)").unwrap();
    let mut shrunk = 0;
    for seed in 0..300 {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let (count, strength) = (rng.usize(2..8), rng.usize(1..5));
        // Near the threshold, the unit rule misses much that is impossible.
        let mut circuit = match seed % 3 {
            0 => random_cnf(&mut rng, &mut dag, count + 3, 3 * count),
            _ => random_circuit(&mut rng, &mut dag, count.min(5), true),
        };
        let table = models(&dag, &circuit);
        if seed % 4 == 0 {
            let compiled = compile.run(&mut dag, &circuit, &mut Context::default());
            circuit = compiled.unwrap().circuit;
        }
        let [first, last] = [0, 1].map(|effort| {
            let found = suite(
                &mut dag,
                &circuit,
                (strength, effort),
                &mut Context::default(),
            );
            let rows = rows(&circuit, &found);
            assert!(found.complete && rows.is_subset(&table), "seed {seed}");
            let [held, possible] = [&rows, &table].map(|it| combinations(&circuit, it, strength));
            assert_eq!(held, possible, "seed {seed}");
            found.models.len()
        });
        assert!(last <= first, "seed {seed}");
        shrunk += usize::from(last < first);
    }
    assert!(shrunk > 20, "{shrunk}");
}

/// The least sizes are known: Katona's, Kleitman's and Spencer's for pairs of Booleans, an
/// orthogonal array for the domains, and twelve rows for the triples of up to eleven Booleans.
#[test]
fn small_suites_have_the_least_size() {
    let cases = [
        ("var a, b, c, d, e, f, g, h, i, j", 2, 6),
        ("var a, b, c, d : {1..3}", 2, 9),
        ("var a, b, c, d, e, f, g, h", 3, 12),
    ];
    for (text, strength, least) in cases {
        let mut dag = Dag::new();
        let circuit = format::parse(&mut dag, text).unwrap();
        let found = suite(&mut dag, &circuit, (strength, 10), &mut Context::default());
        assert_eq!(found.models.len(), least, "{text}");
    }
}

/// Interrupts the work once it is being built, or else once it is being shrunk.
struct Interrupter(Arc<AtomicBool>, bool);

impl Observer for Interrupter {
    fn event(&mut self, event: Event<'_>) {
        if let Event::Progress(progress) = event {
            (self.0).fetch_or(progress.fraction.is_some() == self.1, Ordering::Relaxed);
        }
    }
}

#[test]
fn a_stopped_suite_says_whether_it_is_complete() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "var a, b, c, d, e, f : {1..4}").unwrap();
    for late in [false, true] {
        let flag = Arc::new(AtomicBool::new(false));
        let mut context = Context::new(Interrupter(Arc::clone(&flag), late));
        context.limits = Limits::default().with_interrupt(flag);
        let found = suite(&mut dag, &circuit, (2, 1000), &mut context);
        assert_eq!(
            (found.complete, &found.stopped),
            (late, &Some(Stop::Interrupt))
        );
        let held = combinations(&circuit, &rows(&circuit, &found), 2).len();
        assert!(held > 1 && (held == 1 + 6 * 4 + 15 * 16) == late, "{held}");
    }
}

/// The solver has one variable for the many values that no rule names.
#[test]
fn every_value_of_a_large_domain_is_paired() {
    let text =
        "var x : {1..50}; var y : {1..40}; var a\nx = 7 => a & y = 3\ny = 9 => x = 2 | x = 4";
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, text).unwrap();
    let found = suite(&mut dag, &circuit, (2, 1), &mut Context::default());
    let (rows, table) = (rows(&circuit, &found), models(&dag, &circuit));
    assert!(found.complete && rows.is_subset(&table));
    let [held, possible] = [&rows, &table].map(|it| combinations(&circuit, it, 2));
    assert_eq!(held, possible);
}
