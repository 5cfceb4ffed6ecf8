//! `check`: a line for each property, and an exit status for those that are demanded.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use nnfc_ir::format::ReadOptions;
use nnfc_ir::{Error, Properties, Result, Stop, names};
use nnfc_passes::conjoin;
use nnfc_passes::query::{Checker, Verdict};
use serde_json::{Map, Value, json};

use super::{Job, Status, files};

/// These are always reported.
const REPORTED: Properties = Properties::DECOMPOSABLE
    .with(Properties::DETERMINISTIC)
    .with(Properties::SMOOTH);

#[derive(Args)]
pub(crate) struct Check {
    /// Also prove that the circuit has the same models as this file
    #[arg(long, value_name = "SOURCE", value_hint = ValueHint::FilePath)]
    pub(super) against: Option<PathBuf>,
    /// The properties that must hold, of decomposable, deterministic, smooth, linkless and cnf;
    /// or none
    #[arg(
        long,
        value_name = "LIST",
        default_value = "decomposable,deterministic"
    )]
    require: Vec<String>,
    /// Give up on a proof after this many conflicts of the SAT solver
    #[arg(long, value_name = "N", default_value_t = Checker::CONFLICTS)]
    conflicts: u32,
}

impl Check {
    pub(super) fn demands(&self) -> Result<Properties> {
        let mut demands = Properties::NONE;
        for name in self
            .require
            .iter()
            .flat_map(|list| list.split(','))
            .map(str::trim)
        {
            demands = demands
                | match Properties::from_name(name) {
                    Some(property) => property,
                    None if name == "none" || name == "equivalent" && self.against.is_some() => {
                        continue;
                    }
                    None if name == "equivalent" => {
                        return Err(Error::usage("equivalence needs --against SOURCE"));
                    }
                    None => {
                        let known = ["decomposable", "deterministic", "smooth", "linkless", "cnf"];
                        return Err(names::unknown("property", name, known));
                    }
                };
        }
        Ok(demands)
    }

    pub(super) fn run(&self, job: Job<'_>) -> Result<Status> {
        let demands = self.demands()?;
        let circuit = conjoin(job.dag, &job.circuit, &job.assume);
        let mut source = None;
        if let Some(path) = &self.against {
            let mut loaded = files::load(job.dag, path, &ReadOptions::default(), job.context)?;
            // A circuit with health variables was made from its netlist with --faults.
            if let Some(netlist) = &loaded.netlist {
                let faulty = netlist.to_circuit(job.dag, true)?;
                let only_faulty = |name| {
                    loaded.circuit.vars.find(name).is_none() && faulty.vars.find(name).is_some()
                };
                let mut names = circuit.vars.iter().filter_map(|var| circuit.vars.name(var));
                if job.source_faults || names.any(only_faulty) {
                    loaded.circuit = faulty;
                }
            } else if job.source_faults && job.netlist.is_none() {
                return Err(Error::usage(
                    "--faults is for netlists, and neither file is one",
                ));
            }
            let word = |&lit| names::literal(&circuit.vars, lit).to_string();
            let assumed: Vec<String> = job.assume.iter().map(word).collect();
            let assumed = names::literals(&loaded.circuit.vars, &assumed.join(","))?;
            source = Some(conjoin(job.dag, &loaded.circuit, &assumed));
        }

        let checker = Checker::new(&job.context.limits).with_conflicts(self.conflicts);
        let (mut failed, mut undecided) = (false, None);
        let mut object = Map::new();
        let mut report = |name: &str, demanded: bool, verdict: Result<Verdict>| {
            let (word, reason, witness) = match verdict {
                Ok(Verdict::Holds) => ("yes", None, Vec::new()),
                Ok(Verdict::Fails {
                    reason, witness, ..
                }) => ("no", Some(reason), witness),
                Ok(Verdict::Undecided) | Err(Error::Stopped(_)) => {
                    let stop = match verdict {
                        Err(Error::Stopped(stop)) => stop,
                        _ => Stop::Size("no proof within the effort; try more --conflicts".into()),
                    };
                    undecided = undecided.take().or(demanded.then(|| stop.clone()));
                    ("undecided", Some(stop.to_string()), Vec::new())
                }
                Err(error) => return Err(error),
            };
            failed |= demanded && word == "no";
            if job.json {
                let holds = (word != "undecided").then_some(word == "yes");
                let entry = json!({ "holds": holds, "reason": reason, "witness": witness });
                object.insert(name.to_lowercase(), entry);
                return Ok(());
            }
            let reason = reason.map_or(String::new(), |reason| format!(" ({reason})"));
            job.out.line(format_args!("{name}: {word}{reason}"))?;
            match witness.is_empty() {
                true => Ok(()),
                false => job
                    .out
                    .line(format_args!("  witness: {}", witness.join(" "))),
            }
        };
        let partial = circuit.properties & Properties::PARTIAL;
        for (property, name) in (REPORTED | demands | partial).iter() {
            let verdict = checker.property(job.dag, &circuit, property);
            report(name, demands.contains(property), verdict)?;
        }
        if let Some(source) = source {
            report(
                "equivalent",
                true,
                checker.equivalence(job.dag, &circuit, &source),
            )?;
        }
        if job.json {
            job.out.json(&Value::Object(object))?;
        }
        match undecided {
            _ if failed => Ok(Status::No),
            Some(stop) => Err(stop.into()),
            None => Ok(Status::Done),
        }
    }
}
