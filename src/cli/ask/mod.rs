//! The subcommands that ask about a circuit's models.

mod check;
mod count;
mod listing;

use std::path::{Path, PathBuf};

use clap::{Subcommand, ValueHint};
use nnfc_ir::format::{self, Table};
use nnfc_ir::names::{self, ModelPrinter, Scope};
use nnfc_ir::{Dag, Lit, NodeId, Result, Vars, Weight};
use nnfc_passes::query::{self, Model};
use serde_json::{Value, json};

use super::{Job, Output, Query, Status, files};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Count the models, or add up their weights
    Count {
        /// With weights, print a fraction instead of a decimal
        #[arg(long)]
        exact: bool,
        /// Print the lines of the Model Counting Competition
        #[arg(long)]
        mcc: bool,
    },
    /// List the models, one a line
    Models {
        /// Stop after this many
        #[arg(long, value_name = "N")]
        limit: Option<u64>,
    },
    /// The fewest true variables in a model
    Mcard,
    /// Whether a formula holds in every model
    Entails {
        /// The formula, over the visible variables
        #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
        goal: String,
    },
    /// For each variable, count the models in which it is true
    Marginals {
        /// With weights, print fractions instead of decimals
        #[arg(long)]
        exact: bool,
    },
    /// The literals that are true in every model
    Backbone,
    /// Draw random models, uniformly or by weight
    Sample {
        /// How many
        #[arg(short, long = "samples", value_name = "N", default_value_t = 1)]
        n: u64,
    },
    /// The model of the greatest weight, or of the least cost
    Best {
        /// A table with the columns variable and cost
        #[arg(long, value_name = "CSV", value_hint = ValueHint::FilePath)]
        costs: Option<PathBuf>,
        /// Print a fraction instead of a decimal
        #[arg(long)]
        exact: bool,
    },
    /// Prove a circuit decomposable, deterministic, and equivalent to its source
    Check(check::Check),
}

impl Query for Command {
    fn reads_source(&self) -> bool {
        matches!(self, Self::Check(check) if check.against.is_some())
    }

    fn check(&self, vars: &Vars) -> Result<()> {
        match self {
            Self::Entails { goal } => read_goal(&mut Dag::new(), vars, goal).map(drop),
            Self::Check(check) => check.demands().map(drop),
            _ => Ok(()),
        }
    }

    fn run(&self, job: Job<'_>) -> Result<Status> {
        let vars = &*job.circuit.vars.clone();
        match *self {
            Self::Count { exact, mcc } => count::count(job, exact, mcc),
            Self::Marginals { exact } => count::marginals(job, exact),
            Self::Models { limit } => listing::models(job, limit),
            Self::Sample { n } => listing::sample(job, n),
            Self::Check(ref check) => check.run(job),
            Self::Mcard => {
                let (mut query, mut answer) = open(job, false)?;
                let mcard = query.mcard()?;
                let text = mcard.map_or("inf".to_owned(), |mcard| mcard.to_string());
                answer.give(&[&text], || json!({ "mcard": mcard }))
            }
            Self::Entails { ref goal } => {
                let goal = read_goal(job.dag, vars, goal)?;
                let (mut query, mut answer) = open(job, false)?;
                let Some(model) = query.counter_model(goal)? else {
                    return answer.give(&["yes"], || json!({ "entails": true }));
                };
                let words = words(vars, &model);
                let object = || json!({ "entails": false, "counter_model": words });
                answer
                    .give(&["no", &words.join(" ")], object)
                    .map(|_| Status::No)
            }
            Self::Backbone => {
                let (mut query, mut answer) = open(job, false)?;
                let Some(lits) = query.backbone()? else {
                    return answer.no_model(json!({ "backbone": null }));
                };
                let words = backbone_words(vars, &lits);
                answer.give(&[&words.join(" ")], || json!({ "backbone": words }))
            }
            Self::Best { ref costs, exact } => best(job, costs.as_deref(), exact),
        }
    }
}

/// Where an answer goes, and in which form.
struct Answer<'a> {
    out: &'a mut Output,
    json: bool,
}

impl Answer<'_> {
    fn give(&mut self, lines: &[&str], object: impl FnOnce() -> Value) -> Result<Status> {
        match self.json {
            true => self.out.json(&object())?,
            false => lines.iter().try_for_each(|line| self.out.line(line))?,
        }
        Ok(Status::Done)
    }

    /// For a question that has no answer without a model.
    fn no_model(&mut self, object: Value) -> Result<Status> {
        say_no_model();
        self.give(&[], || object)
    }
}

fn say_no_model() {
    super::console::say("note: there is no model");
}

/// The job as a query under its assumptions, and the place for the answer.
fn open(job: Job<'_>, exact: bool) -> Result<(query::Query<'_>, Answer<'_>)> {
    let mut query = query::Query::new(job.dag, &job.circuit, job.context).with_exact(exact);
    if let Some(memo) = job.memo {
        query = query.with_memo(memo);
    }
    query.assume(&job.assume)?;
    Ok((
        query,
        Answer {
            out: job.out,
            json: job.json,
        },
    ))
}

fn read_goal(dag: &mut Dag, vars: &Vars, goal: &str) -> Result<NodeId> {
    format::parse_formula(dag, vars, "--goal", goal)
}

fn words(vars: &Vars, model: &Model) -> Vec<String> {
    let printer = ModelPrinter::new(vars);
    printer
        .words(|var| model.value(var))
        .map(str::to_owned)
        .collect()
}

/// The sorted `lits`, without the values that a finite-domain variable's one value rules out.
fn backbone_words(vars: &Vars, lits: &[Lit]) -> Vec<String> {
    let domain = |lit: &Lit| vars.domain_of(lit.var()).map(|domain| domain.var(0));
    let groups = lits.chunk_by(|a, b| domain(a).is_some() && domain(a) == domain(b));
    let shown = groups.flat_map(|group| {
        let taken = group.iter().find(|lit| lit.is_positive());
        taken.map_or(group, std::slice::from_ref)
    });
    shown
        .map(|&lit| names::literal(vars, lit).to_string())
        .collect()
}

fn best(job: Job<'_>, costs: Option<&Path>, exact: bool) -> Result<Status> {
    let vars = &*job.circuit.vars.clone();
    let costs = costs
        .map(|path| files::with_table(path, job.context, |table| read_costs(table, vars)))
        .transpose()?;
    let (mut query, mut answer) = open(job, exact)?;
    let (key, best) = match costs {
        Some(costs) => ("cost", query.cheapest(&costs)?),
        None => ("weight", query.best()?),
    };
    let Some(best) = best else {
        return answer.no_model(json!({ key: null, "model": null }));
    };
    let (value, words) = (best.value.to_string(), words(vars, &best.model));
    answer.give(
        &[&value, &words.join(" ")],
        || json!({ key: value, "model": words }),
    )
}

/// A row names a variable, a value such as `color=red`, or a negative literal.
fn read_costs(table: &Table, vars: &Vars) -> Result<Vec<(Lit, Weight)>> {
    let scope = Scope::visible(vars);
    let mut costs = indexmap::IndexMap::new();
    for (cell, cost) in table.pairs()? {
        let lit = match (
            scope.variable(cell.text()),
            scope.literals(cell.text()).as_deref(),
        ) {
            (Ok(var), _) => var.lit(true),
            (_, Ok(&[lit])) => lit,
            (Err(error), _) => return Err(error.at(cell.place())),
        };
        if costs.insert(lit, cost).is_some() {
            return Err(cell.error(format!("`{}` has a cost already", cell.text())));
        }
    }
    Ok(costs.into_iter().collect())
}
