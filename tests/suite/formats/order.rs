//! Integer domains: their order, and values with leading zeros.

use fastrand::Rng;
use nnfc_ir::{Dag, format};

use super::{answers, assert_refused};

type Comparison = (&'static str, fn(&i32, &i32) -> bool);

const COMPARISONS: [Comparison; 7] = [
    ("<", i32::lt),
    ("<=", i32::le),
    ("≤", i32::le),
    (">", i32::gt),
    (">=", i32::ge),
    ("≥", i32::ge),
    (r"\leq ", i32::le),
];

#[test]
fn comparisons_hold_of_just_the_right_values() {
    let mut rng = Rng::with_seed(1);
    for round in 0..300 {
        // Large domains are lowered in another way.
        let sizes = if round % 50 == 0 { 33..36 } else { 1..6 };
        let [xs, ys] = [(); 2].map(|()| {
            let size = rng.usize(sizes.clone());
            let mut values = Vec::from_iter(-4..size as i32);
            rng.shuffle(&mut values);
            values.split_off(4)
        });
        let (first, second) = (
            rng.choice(COMPARISONS).unwrap(),
            rng.choice(COMPARISONS).unwrap(),
        );
        let (k, holds, shape) = (rng.i32(-5..6), rng.bool(), round / 50 % 2 + 2 * (round % 2));
        let meaning = |x: &i32, y: &i32| match shape {
            0 => first.1(x, y),
            1 => first.1(x, y) && second.1(y, &k),
            2 => first.1(x, &k),
            _ => first.1(&k, y),
        };
        let formula = match shape {
            0 => format!("x{}y", first.0),
            1 => format!("x {} y {} {k}", first.0, second.0),
            2 => format!("x{}{k}", first.0),
            _ => format!("{k} {} y", first.0),
        };
        let sign = if holds { "" } else { "not " };
        let text = format!("var x : {xs:?}; var y : {ys:?}; {sign}{formula}");
        let text = text.replace('[', "{").replace(']', "}");
        let pairs = xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y)));
        let pairs = pairs.filter(|(x, y)| meaning(x, y) == holds);
        let mut expected = Vec::from_iter(pairs.map(|(x, y)| format!("x={x} y={y}")));
        expected.sort();
        assert_eq!(answers("f", &text), expected, "{text}");
    }
}

#[test]
fn between_formulas_it_is_still_an_implication() {
    let with = |text| answers("f", format!("var x : {{1..3}}; var a\n{text}"));
    for text in ["a <= x >= 2", "x < 2 <= -a", "a <= 2 <= x", "x <= 1 <= !a"] {
        assert_eq!(with(text), with("a | x = 1"), "{text}");
    }
    assert_eq!(with("x <= 1 <= x = 2"), with("x != 2"));
    assert_eq!(with("0 <= x = 2"), with("x != 2"));
    assert_refused(
        "f.prop",
        &[
            ("var x : {1, many}; x < 2", ":1:20", "`many` is no integer"),
            ("a < b", ":1:1", "no finite domain"),
            ("var x : {1}; x < b", ":1:18", "an integer"),
            ("var x, y : {1}; x < 2 <= y < 3", ":1:23", "parentheses"),
        ],
    );
}

#[test]
fn an_order_has_linear_size() {
    let mut dag = Dag::new();
    let circuit = format::parse(&mut dag, "var x, y : {1..5000}; x < y xor a").unwrap();
    let nodes = dag.reachable(circuit.root);
    assert!(
        nodes
            .iter()
            .map(|&id| dag.children(id).len())
            .sum::<usize>()
            < 12 * 5000
    );
}

#[test]
fn leading_zeros_are_kept_but_need_not_be_typed() {
    assert_eq!(answers("f", "var m : {08..11}; m < 10"), ["m=08", "m=09"]);
    assert_eq!(answers("f", "var m : {007, 12}; m = 7"), ["m=007"]);
    assert_eq!(answers("f", "var m : {1..9}; m = 07"), ["m=7"]);
    assert_eq!(answers("f", "var b : {1, 01}; b != 1"), ["b=01"]);
    let both = "var m : {01, 02}; var n : {2, 3}";
    assert_eq!(answers("f", format!("{both}; m = n")), ["m=02 n=2"]);
    assert_eq!(
        answers("f", "var m, n : {01, 02}; {m, n} = {1, 2}").len(),
        2
    );
    assert_refused(
        "f.prop",
        &[
            ("var b : {01, 001}; b = 1", ":1:24", "no value"),
            (&format!("{both}\n{{m, n}} = {{2, 3}}"), ":2:11", "`02`"),
        ],
    );
}
