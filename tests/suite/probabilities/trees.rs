//! Random fault trees, against their truth tables.

use std::collections::BTreeSet;

use fastrand::Rng;
use nnfc::request::Cutsets;
use nnfc::{Question, Request};
use serde_json::Value;

use super::{ask, assert_near, input, number};

const EVENTS: usize = 6;

/// Bit `state` says whether it holds where the events of the bits of `state` occur.
type Truth = u64;

fn truth(holds: impl Fn(usize) -> bool) -> Truth {
    (0..1 << EVENTS)
        .map(|state| Truth::from(holds(state)) << state)
        .sum()
}

/// A file, and the truth table of its last gate. A `coherent` one has no negation.
fn random_tree(rng: &mut Rng, chances: &[f64], is_coherent: bool) -> (String, Truth) {
    let mut text =
        String::from("<define-house-event name='on'><constant value='true'/></define-house-event>");
    let mut known = vec![("<house-event name='on'/>".to_owned(), Truth::MAX)];
    for (at, chance) in chances.iter().enumerate() {
        text += &format!(
            "<define-basic-event name='e{at}'><float value='{chance}'/></define-basic-event>"
        );
        known.push((
            format!("<event name='e{at}'/>"),
            truth(|state| state >> at & 1 == 1),
        ));
    }
    let kinds = [
        "and",
        "or",
        "atleast",
        "not",
        "nand",
        "nor",
        "xor",
        "iff",
        "imply",
        "cardinality",
    ];
    for gate in (0..rng.usize(1..9)).rev() {
        let kind = kinds[rng.usize(..if is_coherent { 3 } else { kinds.len() })];
        let count = match kind {
            "not" => 1,
            "iff" | "imply" => 2,
            _ => rng.usize(2..5),
        };
        let operands = Vec::from_iter(
            (0..count).map(|_| &known[rng.usize(..known.len()).max(rng.usize(..known.len()))]),
        );
        let table = truth(|state| {
            let values = Vec::from_iter(operands.iter().map(|it| it.1 >> state & 1 == 1));
            let failed = values.iter().filter(|&&it| it).count();
            match kind {
                "and" | "nand" => (failed == count) == (kind == "and"),
                "or" | "nor" | "not" => (failed > 0) == (kind == "or"),
                "xor" | "iff" => (failed % 2 == 1) == (kind == "xor"),
                "imply" => values[0] <= values[1],
                "atleast" => failed >= 2,
                _ => failed == 2,
            }
        });
        let operands = String::from_iter(operands.iter().map(|it| &*it.0));
        text += &format!(
            "\n<define-gate name='g{gate}'><{kind} min='2' max='2'>{operands}</{kind}></define-gate>"
        );
        known.push((format!("<gate name='g{gate}'/>"), table));
    }
    let text =
        format!("<opsa-mef><define-fault-tree name='T'>{text}</define-fault-tree></opsa-mef>");
    (text, known[known.len() - 1].1)
}

fn probability(table: Truth, chances: &[f64]) -> f64 {
    let of = |state: usize| {
        let each = chances.iter().enumerate();
        each.map(|(at, &it)| if state >> at & 1 == 1 { it } else { 1.0 - it })
            .product::<f64>()
    };
    (0..1 << EVENTS)
        .filter(|state| table >> state & 1 == 1)
        .map(of)
        .sum()
}

fn event(name: &Value) -> usize {
    name.as_str().unwrap()[1..].parse().unwrap()
}

#[test]
fn probabilities_cut_sets_and_importance_agree_with_truth_tables() {
    let mut rng = Rng::with_seed(29);
    for round in 0..400 {
        // Sixteenths, so that the doubles here are exact.
        let chances = [(); EVENTS].map(|()| f64::from(rng.u8(1..16)) / 16.0);
        let (text, table) = &random_tree(&mut rng, &chances, round % 2 == 0);
        let asked = |request: Request| {
            let nnfc::Input::Bytes(name, bytes, mut options) = input("piped", text) else {
                unreachable!()
            };
            options.top = Some("g0".to_owned());
            ask(nnfc::Input::Bytes(name, bytes, options), &request)
        };
        let total = probability(*table, &chances);
        assert_near(number(&asked(Question::Count.into())["count"]), total, text);

        let fails = |state: &usize| table >> state & 1 == 1;
        let is_minimal =
            |set: &usize| !(0..*set).any(|other| other & set == other && fails(&other));
        let max_order = Some(rng.usize(..8)).filter(|&it| it < 4);
        let is_short = |set: &usize| max_order.is_none_or(|most| set.count_ones() as usize <= most);
        let sets = BTreeSet::from_iter(
            (0..1 << EVENTS)
                .filter(fails)
                .filter(is_minimal)
                .filter(is_short),
        );
        let cut_sets = |count| {
            Question::Cutsets(Cutsets {
                count,
                max_order,
                ..Cutsets::default()
            })
        };
        assert_eq!(
            number(&asked(cut_sets(true).into())["count"]),
            sets.len() as f64,
            "{text}"
        );
        let mut request = Request::from(cut_sets(false));
        request.limit = rng.bool().then_some(99);
        let (is_ranked, answer) = (request.limit.is_some(), asked(request));
        let (mut found, mut ranks) = (BTreeSet::new(), Vec::new());
        for listed in answer["cutsets"].as_array().unwrap() {
            let events = listed["events"].as_array().unwrap().iter().map(event);
            let chance: f64 = events.clone().map(|it| chances[it]).product();
            ranks.push(if is_ranked {
                -chance
            } else {
                events.len() as f64
            });
            assert!(
                found.insert(events.map(|it| 1usize << it).sum::<usize>()),
                "{text}"
            );
        }
        assert!(found == sets && ranks.is_sorted(), "{answer} in {text}");

        if total == 0.0 || !text.contains("<event") || *table == Truth::MAX {
            continue;
        }
        for measures in asked(Question::Importance.into())["importance"]
            .as_array()
            .unwrap()
        {
            let (at, mut given) = (event(&measures["event"]), chances);
            let [with, without] = [1.0, 0.0].map(|chance| {
                given[at] = chance;
                probability(*table, &given)
            });
            let near = |key: &str, expected| assert_near(number(&measures[key]), expected, text);
            near("birnbaum", with - without);
            near("criticality", chances[at] * (with - without) / total);
            near("diagnosis", chances[at] * with / total);
            near("raw", with / total);
            match without {
                0.0 => assert_eq!(measures["rrw"], "inf"),
                _ => near("rrw", total / without),
            }
        }
    }
}
