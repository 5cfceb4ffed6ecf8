//! CDCL, DPLL and DPFS.

use fastrand::Rng;
use nnfc_ir::format::Format;
use nnfc_ir::{Dag, Var, format};
use nnfc_passes::Context;
use nnfc_passes::classic::{
    Criterion, DpfsOptions, DpllOptions, SearchResult, SetCriterion, dpfs, dpll,
};
use nnfc_passes::query::Query;

use super::problem::{Problem, line};

fn by_dpll(text: &str, criterion: Criterion) -> SearchResult {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, text).unwrap();
    let mut options = DpllOptions::default();
    (options.criterion, options.draw) = (criterion, Some(100));
    dpll(&mut dag, &circuit, &options, &mut Context::default()).unwrap()
}

fn by_dpfs(text: &str, criterion: SetCriterion) -> SearchResult {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, text).unwrap();
    let mut options = DpfsOptions::default();
    (options.criterion, options.draw) = (criterion, Some(100));
    dpfs(&mut dag, &circuit, &options, &mut Context::default()).unwrap()
}

fn drawn(search: &SearchResult) -> String {
    let mut dot = Vec::new();
    search
        .tree
        .as_ref()
        .unwrap()
        .write(Format::Dot, &mut dot)
        .unwrap();
    String::from_utf8(dot).unwrap()
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(", ")
}

#[test]
fn every_method_agrees_with_the_truth_table() {
    let mut rng = Rng::with_seed(4);
    let mut verdicts = [0, 0];
    for round in 0..600 {
        let problem = [Problem::clausal, Problem::random][round % 2](&mut rng);
        let (text, models) = (problem.text(), problem.models());
        verdicts[usize::from(models.is_empty())] += 1;
        let (mut dag, circuit) = problem.parse();
        let mut found = vec![
            Query::new(&mut dag, &circuit, &mut Context::default())
                .model()
                .unwrap(),
        ];
        found.extend(Criterion::all().map(|(_, criterion)| by_dpll(&text, criterion).model));
        let criteria = [
            SetCriterion::Auto,
            SetCriterion::Frequency,
            SetCriterion::Rarest,
        ];
        found.extend(criteria.map(|criterion| by_dpfs(&text, criterion).model));
        for (method, model) in found.iter().enumerate() {
            match model {
                Some(model) => assert!(models.contains(&line(&circuit, model)), "{method}: {text}"),
                None => assert!(models.is_empty(), "{method}: {text}"),
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn dpll_splits_a_horn_formula_at_most_once_for_each_variable() {
    const VARIABLES: usize = 30;
    let mut rng = Rng::with_seed(5);
    let mut splits = 0;
    for _ in 0..40 {
        let clause = |_| {
            let [a, b, c] = [(); 3].map(|()| rng.usize(..VARIABLES));
            match rng.usize(..60) {
                0 => format!("v{a}\n"),
                1..8 => format!("-v{a} | -v{b}\n"),
                8..20 => format!("-v{a} | v{b}\n"),
                _ => format!("-v{a} | -v{b} | v{c}\n"),
            }
        };
        let text: String = (0..4 * VARIABLES).map(clause).collect();
        for (name, criterion) in Criterion::all() {
            let search = by_dpll(&text, criterion);
            assert!(search.splits <= VARIABLES as u64, "{name}: {text}");
            splits += search.splits;
        }
    }
    assert!(splits > 0);
}

#[test]
fn dpll_needs_no_split_where_its_other_rules_apply() {
    for (text, rule) in [
        ("p; -p | (q | r) & -q & (r => -p)", "unit -q"),
        ("a & b | c & (a | -b)", "pure a"),
        ("a | b; a | b | -c; c | -a; c | -b", "subsumed a | b | -c"),
    ] {
        let search = by_dpll(text, Criterion::default());
        assert_eq!(search.splits, 0, "{text}");
        assert!(drawn(&search).contains(rule), "{}", drawn(&search));
    }
}

#[test]
fn the_textbook_criteria_pick_what_they_say() {
    let text = "var a, b, c, d, e
        b | c; -b | d; b | -d; -b | e; c | e
        -c | a | -e; -c | -a | d; -c | -d | -e";
    for (criterion, atom) in [
        (Criterion::Shortest, "b"),
        (Criterion::Length, "a"),
        (Criterion::Difference, "c"),
    ] {
        let dot = drawn(&by_dpll(text, criterion));
        let first_edge = dot.lines().find(|line| line.contains("->")).unwrap();
        assert!(
            first_edge.contains(&format!("\"{atom}\"")),
            "{criterion:?}: {dot}"
        );
    }
}

/// With one equality and units, the set split alone decides: Hall's theorem.
#[test]
fn dpfs_never_backtracks_on_one_equality() {
    let mut rng = Rng::with_seed(6);
    let mut verdicts = [0, 0];
    for round in 0..150 {
        let n = if round % 50 == 0 {
            70
        } else {
            rng.usize(2..10)
        };
        let names = list((0..n).map(|x| format!("x{x}")));
        let mut text = format!("var {names} : {{0..{n}}}\n{{{names}}} = {{1..{n}}}\n");
        let size = 3 + n / 20;
        let sets: Vec<_> = (0..n).map(|_| rng.choose_multiple(0..=n, size)).collect();
        text.extend(
            sets.iter()
                .enumerate()
                .map(|(x, set)| format!("x{x} in {{{}}}\n", list(set))),
        );
        let search = by_dpfs(&text, SetCriterion::Auto);
        verdicts[usize::from(search.model.is_some())] += 1;
        let Some(model) = search.model else {
            assert_eq!(search.splits, 0, "{text}");
            assert!(n > 10 || by_dpll(&text, Criterion::default()).model.is_none());
            continue;
        };
        assert_eq!(search.conflicts, 0, "{text}");
        let taken = (0..n * (n + 1)).filter(|&index| model.value(Var::new(index)));
        let mut values: Vec<usize> = taken.map(|index| index % (n + 1)).collect();
        assert!(
            values
                .iter()
                .zip(&sets)
                .all(|(value, set)| set.contains(value))
        );
        values.sort_unstable();
        assert!(values.into_iter().eq(1..=n));
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

/// Pólya: there is a solution just if n is divisible by neither 2 nor 3. The larger boards
/// without one take several restarts.
#[test]
fn dpfs_decides_queens_on_the_torus() {
    for n in 4..=13 {
        let names = list((0..n).map(|row| format!("q{row}")));
        let mut text = format!(
            "var {names} : {{0..{0}}}\n{{{names}}} = {{0..{0}}}\n",
            n - 1
        );
        for (upper, column) in (0..n * n).map(|at| (at / n, at % n)) {
            for rows in 1..n - upper {
                let attacked = list([(column + rows) % n, (column + n - rows) % n]);
                text += &format!(
                    "q{upper} = {column} => q{} notin {{{attacked}}}\n",
                    upper + rows
                );
            }
        }
        let search = by_dpfs(&text, SetCriterion::Auto);
        assert_eq!(search.model.is_some(), n % 2 != 0 && n % 3 != 0, "{n}");
    }
}

#[test]
fn dpfs_takes_wide_domains_and_isolated_variables() {
    for size in [100, 1000, 5000] {
        let text = format!("var x, y : {{1..{size}}}\nx = {size} | y in {{2, {size}}}\ny != 2");
        let search = by_dpfs(&text, SetCriterion::Auto);
        assert_eq!(search.splits, 0);
        let model = search.model.unwrap();
        assert!(model.value(Var::new(size - 1)) || model.value(Var::new(2 * size - 1)));
    }
}

#[test]
fn the_rule_of_the_listing_isolates_before_it_splits() {
    let solve = |text: &str| {
        let search = by_dpfs(text, SetCriterion::Rarest);
        assert!(search.model.is_some());
        (search.splits, drawn(&search))
    };
    // `z` is in every clause, so it is not the rarest; its atoms share 2 and 3.
    let text = "var z : {1..4}\nz in {1..3} | (a xor b)\nz in {2..4} | (a xor c)";
    let (splits, drawing) = solve(text);
    assert!(splits == 0 && drawing.contains("isolated z ∈ {2, 3}"));

    let text = "var x, y, z : {1..3}\nx = 1 | y = 1 | z in {1, 3}\nx = 2 | y = 2 | z = 2\n\
                x = 3 | y = 3";
    assert!(solve(text).1.contains("\"z=2\""));

    // The set split leaves `{v, w} = {4, 5}` as the smallest equality.
    let text = "var s, t, u, v, w : {1..5}\n{s, t, u, v, w} = {1..5}\nv in {4, 5}; w in {4, 5}";
    let drawing = solve(text).1;
    assert!(drawing.find("\"v=4\"").unwrap() < drawing.find("\"s=1\"").unwrap());
}

#[test]
fn depth_costs_no_stack() {
    let chain: String = (0..30_000)
        .map(|at| format!("v{at} => v{}\n", at + 1))
        .collect();
    let text = chain + "v0; -v30000";
    assert!(by_dpll(&text, Criterion::default()).model.is_none());
    assert!(by_dpfs(&text, SetCriterion::Auto).model.is_none());
}
