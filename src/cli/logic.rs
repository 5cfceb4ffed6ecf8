//! `sat` and `prove`: the questions that a search answers without compiling.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand, ValueEnum};
use nnfc_ir::drawing::Drawing;
use nnfc_ir::format::{self, Format};
use nnfc_ir::names::{self, ModelPrinter};
use nnfc_ir::{Circuit, Dag, Error, NodeId, Properties, Result, Vars};
use nnfc_passes::classic::{
    self, Criterion, Derivation, DpfsOptions, DpllOptions, Origin, ProveOptions, Search,
    SetCriterion, Strategy,
};
use nnfc_passes::ftab::Heuristic;
use nnfc_passes::query::{self, Model};
use serde_json::{Value, json};

use super::{Job, Query, Status, files};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find a model, or that there is none
    Sat(Sat),
    /// Refute the input, and the negation of a goal, by resolution
    Prove(Prove),
}

#[derive(Args)]
pub(super) struct Sat {
    /// How to search
    #[arg(long, value_enum, default_value_t = Method::Cdcl)]
    method: Method,
    /// How dpll picks a split; dpfs takes auto and frequency [default: auto]
    #[arg(long, value_name = "NAME", value_parser = one_of(Criterion::all().collect()))]
    heuristic: Option<Criterion>,
    /// Draw the search tree of dpll or dpfs into this .dot or .svg file
    #[arg(short = 'o', long, visible_alias = "output", value_name = "FILE")]
    trace: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Clause learning, by CaDiCaL
    Cdcl,
    /// Unit, pure literal, subsumption and split, on the formula as it is
    Dpll,
    /// Davis-Putnam on finite sets and set equalities
    Dpfs,
}

#[derive(Args)]
pub(super) struct Prove {
    /// The formula that is to follow from the input
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Which pairs of clauses to resolve
    #[arg(long, value_name = "S", default_value = "support")]
    #[arg(value_parser = one_of(Strategy::ALL.to_vec()))]
    strategy: Strategy,
    /// Give up after this many resolvents
    #[arg(long, value_name = "N", default_value_t = ProveOptions::default().limit)]
    limit: u64,
    /// Draw the derivation into this .dot or .svg file
    #[arg(short = 'o', long, visible_alias = "output", value_name = "FILE")]
    trace: Option<PathBuf>,
}

impl Query for Command {
    fn run(&self, job: Job<'_>) -> Result<Status> {
        match self {
            Self::Sat(sat) => sat.run(job),
            Self::Prove(prove) => prove.run(job),
        }
    }

    fn check(&self, vars: &Vars) -> Result<()> {
        let trace = match self {
            Self::Sat(sat) => sat.check().map(|()| &sat.trace)?,
            Self::Prove(prove) => prove.goal(&mut Dag::new(), vars).map(|_| &prove.trace)?,
        };
        trace.as_deref().map_or(Ok(()), files::check_drawing)
    }
}

impl Sat {
    fn check(&self) -> Result<()> {
        match self.method {
            Method::Cdcl if self.heuristic.is_some() || self.trace.is_some() => Err(Error::usage(
                "--heuristic and --trace need --method dpll or --method dpfs",
            )),
            Method::Dpfs => self.set_criterion().map(drop),
            _ => Ok(()),
        }
    }

    fn set_criterion(&self) -> Result<SetCriterion> {
        match self.heuristic.unwrap_or_default() {
            Criterion::Engine(Heuristic::Auto) => Ok(SetCriterion::Auto),
            Criterion::Engine(Heuristic::Frequency) => Ok(SetCriterion::Frequency),
            _ => Err(Error::usage("dpfs takes the heuristics auto and frequency")),
        }
    }

    fn run(&self, mut job: Job<'_>) -> Result<Status> {
        let model = match self.model(&mut job) {
            Err(stop @ Error::Stopped(_)) => {
                match job.json {
                    true => job
                        .out
                        .json(&json!({ "satisfiable": null, "model": null }))?,
                    false => job.out.line("s UNKNOWN")?,
                }
                return Err(stop);
            }
            model => model?,
        };
        let as_numbers = job.format == Format::Cnf && !job.json;
        let words = model.map(|model| words(&job.circuit.vars, &model, as_numbers));
        match &words {
            _ if job.json => {
                (job.out).json(&json!({ "satisfiable": words.is_some(), "model": words }))?;
            }
            Some(words) => {
                let line: String = words.iter().flat_map(|word| [" ", word]).collect();
                job.out.line(format_args!("s SATISFIABLE\nv{line}"))?;
            }
            None => job.out.line("s UNSATISFIABLE")?,
        }
        Ok(words.map_or(Status::Unsatisfiable, |_| Status::Satisfiable))
    }

    fn model(&self, job: &mut Job<'_>) -> Result<Option<Model>> {
        let draw = self.trace.as_ref().map(|_| Drawing::MAX_NODES);
        let Search { model, tree, .. } = match self.method {
            Method::Cdcl => {
                let mut query = query::Query::new(job.dag, &job.circuit, job.context);
                if let Some(memo) = job.memo.as_deref_mut() {
                    query = query.with_memo(memo);
                }
                return query.assume(&job.assume)?.model();
            }
            Method::Dpll => {
                let mut options = DpllOptions::default();
                (options.criterion, options.draw) = (self.heuristic.unwrap_or_default(), draw);
                let circuit = assumed(job);
                classic::dpll(job.dag, &circuit, &options, job.context)?
            }
            Method::Dpfs => {
                let mut options = DpfsOptions::default();
                (options.criterion, options.draw) = (self.set_criterion()?, draw);
                let circuit = assumed(job);
                classic::dpfs(job.dag, &circuit, &options, job.context)?
            }
        };
        if let (Some(path), Some(tree)) = (&self.trace, tree) {
            files::draw(path, &tree)?;
        }
        Ok(model)
    }
}

impl Prove {
    fn goal(&self, dag: &mut Dag, vars: &Vars) -> Result<Option<NodeId>> {
        let parse = |text| format::parse_formula(dag, vars, "--goal", text);
        self.goal.as_deref().map(parse).transpose()
    }

    fn run(&self, mut job: Job<'_>) -> Result<Status> {
        let circuit = assumed(&mut job);
        let goal = self.goal(job.dag, &circuit.vars)?;
        let mut options = ProveOptions::default();
        (options.strategy, options.limit) = (self.strategy, self.limit);
        let proof = classic::prove(job.dag, &circuit, goal, &options, job.context)?;
        match (&self.trace, &proof) {
            (Some(path), Some(proof)) => files::draw(path, &proof.drawing(Drawing::MAX_NODES))?,
            (Some(_), None) => job.context.note("there is no derivation to draw"),
            (None, _) => {}
        }
        match &proof {
            _ if job.json => {
                let steps = proof.as_ref().map(steps);
                (job.out).json(&json!({ "proved": proof.is_some(), "steps": steps }))?;
            }
            Some(proof) => write!(job.out, "{proof}")?,
            None => job.out.line("no")?,
        }
        Ok(proof.map_or(Status::No, |_| Status::Done))
    }
}

/// The circuit with the assumed literals as further conjuncts.
fn assumed(job: &mut Job<'_>) -> Circuit {
    let assumptions = job.dag.cube(&job.assume);
    let root = job.dag.and([job.circuit.root, assumptions]);
    job.circuit.with_root(root, Properties::NONE)
}

fn words(vars: &Vars, model: &Model, as_numbers: bool) -> Vec<String> {
    if as_numbers {
        let numbers = vars
            .visible()
            .map(|var| var.lit(model.value(var)).to_dimacs());
        let numbers = numbers.chain([0]);
        return numbers.map(|number| number.to_string()).collect();
    }
    let printer = ModelPrinter::new(vars);
    let words = printer.words(|var| model.value(var));
    words.map(str::to_owned).collect()
}

/// Steps are numbered from 1, as in the text.
fn steps(proof: &Derivation) -> Vec<Value> {
    let steps = proof.steps.iter().zip(1..).map(|(step, number)| {
        let lits = step.clause.iter();
        let clause: Vec<String> = lits
            .map(|&lit| names::literal(&proof.vars, lit).to_string())
            .collect();
        let mut object = json!({ "step": number, "clause": clause, "origin": step.origin.name() });
        if let Origin::Resolvent { parents, pivot } = step.origin {
            object["parents"] = json!(parents.map(|parent| parent + 1));
            object["pivot"] = json!(names::name(&proof.vars, pivot).to_string());
        }
        object
    });
    steps.collect()
}

/// Reads the name of one of `choices`.
fn one_of<T>(choices: Vec<(&'static str, T)>) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(move |name| {
        let choice = choices.iter().find(|choice| choice.0 == name);
        choice.map(|choice| choice.1).ok_or("unknown name")
    })
}
