//! Gives each input to all the small parsers: pipelines, lists of variables and literals,
//! formulas about a circuit, and the lines of a script. Nothing that a line asks for is run.

#![no_main]

use std::cell::RefCell;
use std::sync::{Arc, LazyLock};

use libfuzzer_sys::fuzz_target;
use nnfc::cli::Grammar;
use nnfc_ir::{Dag, Properties, Role, Vars, format, names};
use nnfc_passes::{Pipeline, Registry};

const SEEDS: [&str; 11] = [
    "a,-b,3,color=red,color!=2,ab*,\"odd, \\\"name\" a=TRUE",
    "a & color in {red, 1..2} => at_most(1, b, \"ab1\")",
    "tseitin,ftab(target=dnnf, heuristic=jw1, cache=off, initial=[a,-b], steer=hinit, budget=3)",
    "cnf(limit=9),simplify,naive(split=half),smooth,minimize(a?1),dot(\"x.svg\", nodes=3) # c",
    "none,project(a color),forget([b]),condition(-a),conjoin(color=1),dnf,stats,verify",
    "count 'f g.cnf' --assume -a --time-limit 0.5 --passes tseitin --json # c",
    "diagnose f.bench --observations o.csv",
    "read f --from d4 --vars 3",
    "assume -a 'b c',color=red # c",
    "diff old.uvl new.xml --count-time 2 --all",
    "write - --emit nnf",
];

static VARS: LazyLock<Arc<Vars>> = LazyLock::new(|| {
    let text = r#"var a, b, ab1, "odd, \"name"; hidden h; var color : {red, 1, 2}"#;
    let mut circuit = format::parse(&mut Dag::new(), text).unwrap();
    circuit.vars_mut().grow(1, Role::Visible).unwrap();
    circuit.vars
});

static REGISTRY: LazyLock<Registry> = LazyLock::new(Registry::default);

thread_local! {
    static GRAMMAR: RefCell<Grammar<'static>> = RefCell::new(Grammar::new(&REGISTRY, false));
}

fn pipeline(registry: &Registry, text: &str) {
    if let Ok(pipeline) = Pipeline::parse(registry, text) {
        let shown = pipeline.to_string();
        assert_eq!(
            Pipeline::parse(registry, &shown).unwrap().to_string(),
            shown
        );
        drop(pipeline.check(&VARS, Properties::NONE));
    }
}

/// With `text` as the name of a variable and as a value, what is printed reads back.
fn as_name(text: &str) {
    let mut vars = Vars::clone(&VARS);
    drop(vars.declare(text));
    let (name, value) = text.split_once('=').unwrap_or(("x", text));
    drop(vars.declare_domain(name, vec![value.into(), "other".into()]));
    for value in [true, false] {
        let lits = Vec::from_iter(vars.visible().map(|var| var.lit(value)));
        let words = lits
            .iter()
            .map(|&lit| names::literal(&vars, lit).to_string());
        let list = Vec::from_iter(words).join(if value { "," } else { " " });
        assert_eq!(names::literals(&vars, &list).unwrap(), lits, "{list}");
    }
}

fuzz_target!(init: nnfc_fuzz::sow(&SEEDS), |bytes: &[u8]| {
    let text = &*String::from_utf8_lossy(bytes);
    pipeline(&REGISTRY, text);
    drop(GRAMMAR.with_borrow_mut(|grammar| grammar.parse(text)));
    drop(names::literals(&VARS, text));
    drop(names::variables(&VARS, text));
    if let Err(error) = format::parse_formula(&mut Dag::new(), &VARS, "goal", text) {
        assert!(error.to_string().starts_with("goal"), "{error}");
    }
    as_name(text);
});
