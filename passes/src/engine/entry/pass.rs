//! The registry entries of the engine: `ftab`, and its preprocessor alone as `simplify`.

use nnfc_ir::{Circuit, Cnf, Dag, Error, Properties, Result, Role, Vars};

use super::arguments::PARAMETERS;
use super::compile::compile;
use crate::engine::options::Options;
use crate::engine::prepare::Formula;
use crate::engine::prepare::preprocess::{Purpose, preprocess};
use crate::manager::{pass, pass_with};
use crate::tuning::Tuning;
use crate::{Context, Entry};

pub(crate) const FTAB: Entry = Entry::new(
    "ftab",
    "Compiles by the FTab tableau: the fast compiler",
    |arguments| {
        let target = Options::without_names(arguments)?.target;
        let arguments = arguments.clone();
        let resolve = move |vars: &Vars| Options::from_arguments(&arguments, vars);
        let gives = move |_| target.properties();
        pass_with(resolve, gives, |dag, circuit, options, context| {
            compile(dag, circuit, &options, context)
        })
    },
)
.options(PARAMETERS)
.needs(&[Properties::CNF, Properties::PARTIAL, Properties::DDNNF])
.result("d-DNNF")
.tableau()
.keeps_models();

pub(crate) const SIMPLIFY: Entry = Entry::new(
    "simplify",
    "Removes units, subsumed and redundant clauses and literals, and what it can of hidden variables",
    |_| pass(|_| Properties::CNF, simplify),
)
.needs(&[Properties::CNF])
.needs_finished()
.result("CNF")
.keeps_models();

fn simplify(dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
    let cnf = Cnf::of_node(dag, circuit.root, &circuit.vars);
    let mut cnf = cnf.ok_or_else(|| Error::usage("the input is not a CNF"))?;
    // What ties the values of a domain together is not in the clauses, so they have to stay.
    for var in circuit
        .vars
        .domains()
        .iter()
        .flat_map(|domain| domain.vars())
    {
        cnf.roles[var.index()] = Role::Visible;
    }
    let mut formula = Formula::new(&cnf);
    let purpose = Purpose {
        lemmas: false,
        definitions: false,
    };
    let tuning = Tuning::DEFAULT;
    preprocess(
        &mut formula,
        purpose,
        tuning.simplify_ticks,
        tuning,
        &context.limits,
    );
    context.count("fixed", formula.fixed.len() as u64);
    context.count(
        "merged",
        formula.equivalents.iter().map(Vec::len).sum::<usize>() as u64,
    );
    Ok(circuit.with_root(formula.to_node(dag), Properties::CNF))
}
