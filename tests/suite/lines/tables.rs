//! Each answer about a random model, against its truth table.

use fastrand::Rng;
use nnfc::{Input, Question, Session};
use serde_json::{Value, json};

use super::model::{Kind, Model, Rule, has};
use super::{analyze, ask, input, items};
use super::{cheapest_by, diff, explain};

const KINDS: [Kind; 4] = [Kind::Uvl, Kind::Xml, Kind::Prop, Kind::Cnf];

type Choice = (usize, bool);

fn each_model(seed: u64, rounds: usize, mut test: impl FnMut(&mut Rng, &Model)) {
    let rng = &mut Rng::with_seed(seed);
    for kind in KINDS.into_iter().cycle().take(rounds) {
        let (size, count) = (rng.usize(1..10), rng.usize(..7));
        let model = Model::new(rng, kind, size, count);
        println!("{}", model.text);
        test(rng, &model);
    }
}

fn file(model: &Model) -> Input {
    input(model.name(), &model.text)
}

fn choices(rng: &mut Rng, model: &Model, most: usize) -> (Vec<Choice>, String) {
    let choices = (0..rng.usize(..=most)).map(|_| (rng.usize(..model.size), rng.bool()));
    let choices = Vec::from_iter(choices);
    let word = |&(at, holds): &Choice| format!("{}f{at},", if holds { "" } else { "-" });
    let list = choices.iter().map(word).collect();
    (choices, list)
}

fn choice(word: &Value) -> Choice {
    let (sign, number) = word.as_str().unwrap().split_once('f').unwrap();
    (number.parse().unwrap(), sign.is_empty())
}

fn fits(product: u32, choices: &[Choice]) -> bool {
    choices.iter().all(|&(at, holds)| has(product, at) == holds)
}

fn names(features: impl IntoIterator<Item = usize>) -> Vec<String> {
    features.into_iter().map(|at| format!("f{at}")).collect()
}

/// Checks that `why` leaves no assignment with `given`, and that each of its parts is needed.
fn assert_minimal(model: &Model, why: &Value, assumed: &[Choice], given: impl Fn(u32) -> bool) {
    let mut tests: Vec<Box<dyn Fn(u32) -> bool>> = Vec::new();
    for entry in items(&why["rules"]) {
        let text = entry["text"].as_str().unwrap();
        let is_meant = |it: &&Rule| entry["line"] == it.line && text.contains(it.words);
        tests.push(Box::new(&model.rules.iter().find(is_meant).unwrap().holds));
        assert_eq!(entry["file"], model.name());
    }
    for choice in items(&why["assumptions"]).map(choice) {
        assert!(assumed.contains(&choice));
        tests.push(Box::new(move |it| fits(it, &[choice])));
    }
    let is_possible = |without: usize| {
        let passes = |it| (0..tests.len()).all(|at| at == without || tests[at](it));
        (0..1 << model.size).any(|it| given(it) && passes(it))
    };
    assert!(!is_possible(usize::MAX), "not a reason: {why}");
    assert!((0..tests.len()).all(is_possible), "not minimal: {why}");
}

#[test]
fn reports() {
    let mut seen = [0; 3];
    each_model(1, 400, |rng, model| {
        let (assumed, list) = choices(rng, model, 1);
        let (report, mut products) = (ask(file(model), analyze(), &list), model.products());
        products.retain(|&it| fits(it, &assumed));
        assert_eq!(report["count"], products.len().to_string());
        if products.is_empty() {
            seen[0] += 1;
            return assert_minimal(model, &report["explanation"], &assumed, |_| true);
        }
        let column = |at: usize| Vec::from_iter(products.iter().map(|&it| has(it, at)));
        let never = |value| names((0..model.size).filter(|&at| !column(at).contains(&value)));
        assert_eq!(report["core"], json!(never(false)));
        assert_eq!(report["dead"], json!(never(true)));

        let set = |at| Vec::from_iter((0..model.size).filter(|&it| column(it) == column(at)));
        let sets = (0..model.size).filter(|&at| set(at).len() > 1 && set(at)[0] == at);
        assert_eq!(
            report["atomic_sets"],
            json!(Vec::from_iter(sets.map(set).map(names)))
        );

        let forced = model.optional.iter().filter(|&&(child, parent)| {
            let mut with_parent = products.iter().filter(|&&it| has(it, parent)).peekable();
            with_parent.peek().is_some() && with_parent.all(|&it| has(it, child))
        });
        let forced = names(forced.map(|it| it.0));
        assert_eq!(report["false_optional"], json!(forced));

        // The rules that remain have the same products, and each of them is needed for that.
        let lines = Vec::from_iter(items(&report["redundant"]).map(|it| it["line"].clone()));
        let (gone, kept): (Vec<&Rule>, _) =
            (model.rules.iter()).partition(|rule| lines.contains(&json!(rule.line)));
        assert!(gone.len() == lines.len() && gone.iter().all(|rule| rule.words.is_empty()));
        let count_without = |line: usize| {
            let holds = |it| {
                kept.iter()
                    .all(|rule| rule.line == line || (rule.holds)(it))
            };
            (0..1 << model.size)
                .filter(|&it| fits(it, &assumed) && holds(it))
                .count()
        };
        assert_eq!(count_without(0), products.len());
        let mut cross = kept.iter().filter(|rule| rule.words.is_empty());
        assert!(cross.all(|rule| count_without(rule.line) > products.len()));
        seen[1] += forced.len();
        seen[2] += lines.len();
    });
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn explanations_are_minimal() {
    each_model(2, 200, |rng, model| {
        let (formula, products) = (
            Session::default().read(file(model)).unwrap(),
            model.products(),
        );
        for _ in 0..6 {
            let (assumed, list) = choices(rng, model, 3);
            let (a, b) = (rng.usize(..model.size), rng.usize(..model.size));
            let goal = rng.bool().then(|| format!("f{a} & -f{b} | f{b} & f0"));
            let asks = goal.is_some();
            let denies = |it| !(asks && has(it, if has(it, b) { 0 } else { a }));
            let why = ask(&formula, explain(goal), &list);
            let is_possible = products.iter().any(|&it| fits(it, &assumed) && denies(it));
            assert_eq!(why["explained"], !is_possible);
            if !is_possible {
                assert_minimal(model, &why, &assumed, denies);
            }
        }
    });
}

#[test]
fn a_goal_is_its_own_reason_only_if_there_is_no_other() {
    let mut seen = [0; 2];
    each_model(6, 400, |_, model| {
        if model.name() != "m.prop" {
            return;
        }
        for goal in &model.rules {
            let text = model.text.lines().nth(goal.line - 1).unwrap();
            let why = ask(file(model), explain(Some(text.into())), "");
            assert_minimal(model, &why, &[], |it| !(goal.holds)(it));
            let all = || 0..1 << model.size;
            let is_goal = |rule: &Rule| all().all(|it| (rule.holds)(it) == (goal.holds)(it));
            let (same, others): (Vec<&Rule>, _) = model.rules.iter().partition(|it| is_goal(it));
            let follows = all().all(|it| (goal.holds)(it) || others.iter().any(|r| !(r.holds)(it)));
            let cites = items(&why["rules"]).any(|it| same.iter().any(|r| it["line"] == r.line));
            assert_eq!(cites, !follows, "{text}");
            seen[usize::from(follows)] += 1;
        }
    });
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn repairs_are_smallest() {
    each_model(3, 200, |rng, model| {
        let ((mut assumed, list), products) = (choices(rng, model, 9), model.products());
        assumed.sort_unstable();
        assumed.dedup();
        let broken = |&it: &u32| assumed.iter().filter(|&&one| !fits(it, &[one])).count();
        let repair = &ask(
            file(model),
            Question::Explain {
                goal: None,
                repair: true,
            },
            &list,
        )["repair"];
        assert_eq!(
            repair.as_array().map(Vec::len),
            products.iter().map(broken).min()
        );
        if !repair.is_null() {
            assumed.retain(|&kept| !items(repair).any(|it| choice(it) == kept));
            assert!(products.iter().any(|&it| fits(it, &assumed)));
        }
    });
}

#[test]
fn costs_come_from_attributes() {
    each_model(4, 120, |_, model| {
        if model.costs.is_empty() {
            return;
        }
        let cost = |it| {
            (0..model.size)
                .map(|at| model.costs[at] * i32::from(has(it, at)))
                .sum()
        };
        let least: Option<i32> = model.products().into_iter().map(cost).min();
        let best = ask(file(model), cheapest_by("cost"), "");
        assert_eq!(
            best["cost"],
            json!(least.map(|it| (f64::from(it) / 2.0).to_string()))
        );
    });
}

#[test]
fn differences() {
    let (rng, mut verdicts) = (&mut Rng::with_seed(5), std::collections::BTreeSet::new());
    for _ in 0..300 {
        // From one seed, two models mostly share a tree and their first rules.
        let (seed, kind, size) = (rng.u64(..), KINDS[rng.usize(..4)], rng.usize(1..7));
        let [old, new] = [(); 2].map(|()| {
            let kind = if rng.u8(..5) == 0 {
                KINDS[rng.usize(..4)]
            } else {
                kind
            };
            Model::new(
                &mut Rng::with_seed(seed),
                kind,
                size + rng.usize(..5) / 4,
                rng.usize(..4),
            )
        });
        let (assumed, list) = choices(rng, &old, 1);
        let [first, second] = [&old, &new].map(|model| match rng.u8(..4) {
            0 => Session::default()
                .compile(file(model))
                .unwrap()
                .formula
                .into(),
            _ => file(model),
        });
        println!("{}\n{}\n{list}", old.text, new.text);
        let answer = ask(first, diff(second), &list);
        assert_eq!(answer["added"], json!(names(old.size..new.size)));
        assert_eq!(answer["removed"], json!(names(new.size..old.size)));
        let sides = [(&old, &new), (&new, &old)].map(|(side, other)| {
            let abstracts = side.abstracts.or(other.abstracts).unwrap_or(0);
            let products = side.products().into_iter().filter(|&it| fits(it, &assumed));
            Vec::from_iter(products.map(|it| it & !abstracts))
        });
        let parts = [
            ("both", [true, true]),
            ("only_old", [true, false]),
            ("only_new", [false, true]),
        ];
        let [_, lost, gained] = parts.map(|(key, within)| {
            let belongs = |it: &u32| sides.each_ref().map(|side| side.contains(it)) == within;
            let part = Vec::from_iter((0..128).filter(belongs));
            assert_eq!(answer[key], part.len().to_string(), "{key}");
            match answer[format!("example_{key}")].as_array() {
                Some(on) => assert!(part.contains(&on.iter().map(|it| 1 << choice(it).0).sum())),
                None => assert!(part.is_empty()),
            }
            usize::from(!part.is_empty())
        });
        let verdict = [["same", "generalization"], ["specialization", "edit"]][lost][gained];
        assert_eq!(answer["verdict"], verdict);
        verdicts.insert(verdict);
    }
    assert_eq!(verdicts.len(), 4);
}
