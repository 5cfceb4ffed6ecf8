//! The `diagnose` subcommand: its flags, and its answers as text, JSON and a drawing.

mod problem;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum, ValueHint};
use nnfc_ir::drawing::Drawing;
use nnfc_ir::names::{self, Scope};
use nnfc_ir::{Error, Result, Var, Vars};
use nnfc_passes::diagnosis::{self, Diagnoses, Problem};
use serde_json::json;

use super::files;
use super::job::{Job, Query, Status};

#[derive(Subcommand)]
pub(super) enum Command {
    /// List the minimal sets of faulty components that explain what was observed
    Diagnose(Diagnose),
}

#[derive(Args)]
pub(super) struct Diagnose {
    /// One observation, such as a,-b,out; repeat it for several
    #[arg(long, value_name = "LITS", allow_hyphen_values = true)]
    observe: Vec<String>,
    /// A table with a column a signal and a row an observation; an empty cell is unobserved
    #[arg(long, value_name = "CSV", value_hint = ValueHint::FilePath)]
    observations: Vec<PathBuf>,
    /// Which diagnoses count as minimal
    #[arg(long, value_name = "SENSE", default_value = "cardinality")]
    minimal: Sense,
    /// The health variables, true for a faulty component [default: ab*]
    #[arg(long, value_name = "VARS")]
    components: Vec<String>,
    /// Components that are known to work
    #[arg(long, value_name = "VARS")]
    healthy: Vec<String>,
    /// A table of components and their probabilities of failure; the likeliest comes first
    #[arg(long, value_name = "CSV", value_hint = ValueHint::FilePath)]
    priors: Option<PathBuf>,
    /// Print only how many there are
    #[arg(long, conflicts_with = "limit")]
    count: bool,
    /// Stop after N diagnoses
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Draw the netlist with the suspects marked, as .dot or .svg
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Sense {
    /// Those with the fewest faults
    Cardinality,
    /// Those of which no subset is a diagnosis
    Subset,
}

impl Query for Command {
    fn run(&self, mut job: Job<'_>) -> Result<Status> {
        let Self::Diagnose(options) = self;
        let netlist = job.netlist.clone();
        if options.output.is_some() && netlist.is_none() {
            return Err(Error::usage("-o draws a netlist, and the input is none"));
        }
        // The gates describe the circuit only while no pass has changed its clauses.
        let mut gates = netlist.as_deref().filter(|_| job.as_read);
        if let Some(netlist) = gates.filter(|_| job.passes_given) {
            let root = netlist.to_circuit(job.dag, true)?.root;
            gates.take_if(|_| root != job.circuit.root);
        }
        let mut problem = options.problem(&job.circuit.vars, gates, job.context)?;
        problem.assumed.extend(&job.assume);
        problem.ftab = job.ftab.take();

        let (status, suspects) = match options.count {
            true => count(&mut job, &problem)?,
            false => list(&mut job, &problem, options.limit)?,
        };
        if let (Some(path), Some(netlist)) = (&options.output, &netlist) {
            let observed = match &problem.observations[..] {
                [only] => &only[..],
                _ => &[],
            };
            files::draw(
                path,
                &netlist.draw("diagnose", &suspects, observed, Drawing::MAX_NODES),
            )?;
        }
        Ok(status)
    }

    fn drives_ftab(&self) -> bool {
        true
    }

    fn implies_faults(&self) -> bool {
        true
    }

    fn check(&self, vars: &Vars) -> Result<()> {
        let Self::Diagnose(options) = self;
        for list in &options.observe {
            Scope::all(vars).literals(list)?;
        }
        for list in options.components.iter().chain(&options.healthy) {
            Scope::all(vars).variables(list)?;
        }
        options
            .output
            .as_deref()
            .map_or(Ok(()), files::check_drawing)
    }
}

/// A name as it is, for JSON.
fn bare(vars: &Vars, var: Var) -> String {
    vars.name(var)
        .map_or_else(|| names::name(vars, var).to_string(), str::to_owned)
}

fn count(job: &mut Job, problem: &Problem) -> Result<(Status, Vec<Var>)> {
    let census = diagnosis::count(job.dag, &job.circuit, problem, job.context)?;
    if job.json {
        let suspects = census
            .suspects
            .iter()
            .map(|&var| bare(&job.circuit.vars, var));
        let suspects: Vec<String> = suspects.collect();
        job.out
            .json(&json!({"count": census.count.to_string(), "suspects": suspects}))?;
    } else {
        job.out.line(&census.count)?;
    }
    let status = if census.count.is_zero() {
        Status::No
    } else {
        Status::Done
    };
    Ok((status, census.suspects))
}

fn list(job: &mut Job, problem: &Problem, limit: Option<u64>) -> Result<(Status, Vec<Var>)> {
    let vars = &job.circuit.vars;
    let mut diagnoses = Diagnoses::new(job.dag, &job.circuit, problem, job.context)?;
    // The spelling of each component that has been printed.
    let mut words = BTreeMap::new();
    let spell = |var| match job.json {
        true => json!(bare(vars, var)).to_string(),
        false => names::name(vars, var).to_string(),
    };
    let (mut found, mut branches, mut line) = (0, Vec::new(), String::new());
    let mut status = Status::Done;
    if job.json {
        write!(job.out, "{{\"diagnoses\":[")?;
    }
    while limit.is_none_or(|limit| found < limit) {
        if !diagnoses.is_ready() {
            job.out.flush()?;
        }
        let diagnosis = match diagnoses.next(job.dag, job.context) {
            Ok(Some(diagnosis)) => diagnosis,
            Ok(None) => {
                status = if found == 0 { Status::No } else { status };
                break;
            }
            Err(Error::Stopped(stop)) => {
                job.context.record_stop(stop);
                status = Status::Stopped;
                break;
            }
            Err(error) => return Err(error),
        };
        line.clear();
        for var in diagnosis {
            if !line.is_empty() {
                line.push(if job.json { ',' } else { ' ' });
            }
            line += words.entry(var).or_insert_with(|| spell(var)).as_str();
        }
        match job.json {
            true => write!(job.out, "{}[{line}]", if found == 0 { "" } else { "," })?,
            false => job.out.line(if line.is_empty() { "none" } else { &line })?,
        }
        branches.extend(diagnoses.pieces());
        found += 1;
    }
    if job.json {
        write!(job.out, "]")?;
        if problem.ftab.is_some() {
            write!(job.out, ",\"branches\":{}", json!(branches))?;
        }
        job.out
            .line(format_args!(",\"stopped\":{}}}", status == Status::Stopped))?;
    }
    diagnoses.end(job.context)?;
    Ok((status, words.into_keys().collect()))
}
