//! `negate`, `conjoin`, `disjoin`, `forall` and `rename` in random pipelines, against their
//! definitions on sets of models. A model is a set of words, since the passes move variables.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, Limits, Properties, Vars, format, names, verify};
use nnfc_passes::query::Query;
use nnfc_passes::{Context, Pipeline, Registry};

use super::random::assert_disjoint_ors;
use super::run;
use crate::support::models;

type Words = BTreeSet<String>;
type Meaning = BTreeSet<Words>;

/// Each visible variable that is true, by name.
fn meaning(dag: &Dag, circuit: &Circuit) -> Meaning {
    let words = |model: Vec<nnfc_ir::Lit>| {
        let on = model.into_iter().filter(|lit| lit.is_positive());
        on.map(|lit| names::literal(&circuit.vars, lit).to_string())
            .collect()
    };
    models(dag, circuit).into_iter().map(words).collect()
}

/// `c` is the one finite-domain variable.
fn names_of(vars: &Vars) -> Words {
    let name = |var| vars.name(var).unwrap_or("c").to_owned();
    vars.visible().map(name).collect()
}

fn restricted(model: &Words, to: &Words) -> Words {
    let stays = |word: &&String| to.contains(&word[..1]);
    model.iter().filter(stays).cloned().collect()
}

fn assignments(names: &Words) -> Meaning {
    names.iter().fold([Words::new()].into(), |all, name| {
        let choices = match &**name {
            "c" => vec![Some("c=1"), Some("c=2"), Some("c=3")],
            name => vec![Some(name), None],
        };
        let with = |model: &Words, word: &Option<&str>| {
            Words::from_iter(model.iter().cloned().chain(word.map(str::to_owned)))
        };
        let extended = |model| choices.iter().map(move |word| with(model, word));
        all.iter().flat_map(extended).collect()
    })
}

/// A formula with a weighted `z`, hidden variables and maybe a domain, at some stage of its compilation.
fn operand(rng: &mut Rng, dag: &mut Dag) -> Circuit {
    let mut atoms = vec!["a", "b", "d", "e", "f"];
    rng.shuffle(&mut atoms);
    atoms.truncate(rng.usize(2..5));
    let mut text = format!("var {}\nweight z 2 3\n", atoms.join(", "));
    atoms.push("z");
    if rng.u8(..3) == 0 {
        text += &format!("hidden {}\n", atoms[0]);
    }
    if rng.u8(..3) == 0 {
        text += "var c : {1..3}\n";
        text += if rng.u8(..3) == 0 { "hidden c\n" } else { "" };
        atoms.extend(["c = 1", "c = 2"]);
    }
    for _ in 0..rng.u8(1..3) {
        let mut formula = String::from(atoms[0]);
        for _ in 0..rng.u8(1..5) {
            let sign = rng.choice(["&", "|", "xor", "=>", "| -"]).unwrap();
            formula = format!("({formula}) {sign} ({})", rng.choice(&atoms).unwrap());
        }
        text += &(formula + "\n");
    }
    let circuit = format::parse(dag, &text).unwrap();
    run(dag, &circuit, stage(rng))
}

fn stage(rng: &mut Rng) -> &'static str {
    let stages = [
        "none",
        "tseitin",
        "tseitin,ftab",
        "tseitin,ftab",
        "tseitin,ftab,smooth,compact",
        "tseitin,ftab(target=dnnf)",
        "tseitin,ftab(target=obdd)",
    ];
    rng.choice(stages).unwrap()
}

/// A pass with `other` as its operand, and the names and the models that it should give.
fn random_pass(
    rng: &mut Rng,
    (names, before): (Words, Meaning),
    (others, theirs): (Words, Meaning),
) -> (String, Words, Meaning) {
    let all = |names: &Words, keep: &dyn Fn(&Words) -> bool| -> Meaning {
        assignments(names).into_iter().filter(keep).collect()
    };
    let mut boolean = Vec::from_iter(names.iter().filter(|name| !"cz".contains(*name)).cloned());
    rng.shuffle(&mut boolean);
    match rng.u8(..if boolean.len() < 2 { 3 } else { 5 }) {
        0 => (
            "negate".into(),
            names.clone(),
            all(&names, &|it| !before.contains(it)),
        ),
        kind @ 1..=2 => {
            let both = &names | &others;
            let holding = |model: &Words| {
                u8::from(before.contains(&restricted(model, &names)))
                    + u8::from(theirs.contains(&restricted(model, &others)))
            };
            let pass = ["disjoin", "conjoin"][usize::from(kind) - 1];
            let after = all(&both, &|model| holding(model) >= kind);
            (format!("{pass}(saved=other)"), both, after)
        }
        3 => {
            let unweighted = Vec::from_iter(names.iter().filter(|name| *name != "z"));
            let gone = rng.choice(unweighted).unwrap().clone();
            let rest = &names - &[gone.clone()].into();
            let failing = all(&names, &|model| !before.contains(model));
            let holds = |model: &Words| failing.iter().all(|it| restricted(it, &rest) != *model);
            (format!("forall({gone})"), rest.clone(), all(&rest, &holds))
        }
        _ => {
            // A swap, or a chain that ends in a name which at most a hidden variable has.
            let (first, second) = (&*boolean[0], &*boolean[1]);
            let free = ["a", "b", "d", "e", "f"]
                .into_iter()
                .find(|it| !names.contains(*it));
            let third = free.filter(|_| rng.bool()).unwrap_or(first);
            let renamed = |words: &Words| -> Words {
                let pairs = [(first, second), (second, third)];
                let new =
                    |word: &String| pairs.iter().find(|it| it.0 == word).map(|it| it.1.into());
                words
                    .iter()
                    .map(|word| new(word).unwrap_or(word.clone()))
                    .collect()
            };
            let pass = format!("rename({first}={second},{second}={third})");
            (pass, renamed(&names), before.iter().map(renamed).collect())
        }
    }
}

#[test]
fn combined_circuits_agree_with_truth_tables() {
    let (registry, mut compiled) = (Registry::default(), 0);
    for seed in 0..400 {
        let (rng, dag) = (&mut Rng::with_seed(seed), &mut Dag::new());
        let (mut circuit, mut trace) = (operand(rng, dag), format!("seed {seed}"));
        for _ in 0..4 {
            let other = operand(rng, dag);
            let [own, theirs] = [&circuit, &other].map(|it| (names_of(&it.vars), meaning(dag, it)));
            let (pass, names, expected) = random_pass(rng, own, theirs);
            trace = format!("{trace}, {pass}");
            let context = &mut Context::default();
            context.operands = Some(Rc::new(move |_, _, _| Ok(other.clone())));
            let pipeline = Pipeline::parse(&registry, &pass).unwrap();
            let promised = pipeline.check(&circuit.vars, circuit.properties).unwrap();
            circuit = pipeline.run(dag, &circuit, context).unwrap().circuit;
            assert!(circuit.properties.contains(promised), "{trace}");
            verify::verify(dag, &circuit, &Limits::default()).expect(&trace);
            if circuit.properties.contains(Properties::DETERMINISTIC) {
                assert_disjoint_ors(dag, &circuit, &trace);
                compiled += 1;
            }
            assert_eq!(names_of(&circuit.vars), names, "{trace}");
            assert_eq!(meaning(dag, &circuit), expected, "{trace}");
            let weight = |model: &Words| if model.contains("z") { 2 } else { 3 };
            let count = Query::new(dag, &circuit, context).with_exact(true).count();
            let total = expected.iter().map(weight).sum::<u32>();
            assert_eq!(count.unwrap().to_string(), total.to_string(), "{trace}");
            circuit = run(dag, &circuit, "tseitin,ftab");
            assert_eq!(meaning(dag, &circuit), expected, "compiled, {trace}");
        }
    }
    assert!(compiled > 400, "only {compiled} results were d-DNNFs");
}

fn refusal(formula: &str, passes: &str) -> String {
    let dag = &mut Dag::new();
    let circuit = format::parse(dag, formula).unwrap();
    let pipeline = Pipeline::parse(&Registry::default(), passes);
    let outcome = pipeline.and_then(|it| it.run(dag, &circuit, &mut Context::default()));
    outcome.unwrap_err().to_string()
}

#[test]
fn bad_operands_are_refused_with_their_cause() {
    for (formula, passes, cause) in [
        (
            "a | b",
            "rename(a=b)",
            "`b` is the name of another variable",
        ),
        ("a | b", "rename(a=x,b=x)", "`x` is given to two variables"),
        ("a | b", "rename(a)", "`a` is not a pair"),
        ("a | b", "ftab(target=obdd,budget=3)", "it makes no splits"),
        (
            "a | b",
            "ftab(bottomup=on,first=[a])",
            "chooses its own order",
        ),
        ("a | b", "ftab(order=[a,c])", "unknown variable `c`"),
        ("a | b", "disjoin(a)", "it takes one operand"),
        (
            "weight a 0.2 0.8; a | b",
            "forall(a)",
            "would lose its weight",
        ),
    ] {
        let message = refusal(formula, passes);
        assert!(message.contains(cause), "{passes}: {message}");
    }
}

#[test]
fn weights_follow_a_swap_and_a_variable_called_file_is_a_literal() {
    let dag = &mut Dag::new();
    let circuit = format::parse(dag, "var a, b; weight a 2 3; var file : {x, y}; a | b").unwrap();
    let result = run(
        dag,
        &circuit,
        "tseitin,ftab,conjoin(file=x),smooth,rename(a=b,b=a)",
    );
    let weight = |name| {
        result
            .vars
            .weight(result.vars.find(name).unwrap().lit(true))
    };
    assert_eq!((weight("a"), weight("b")), (None, Some(&2.into())));
    assert!(meaning(dag, &result).iter().all(|it| it.contains("file=x")));
}
