//! What a query is handed, and what it hands back.

use std::rc::Rc;

use nnfc_ir::format::Format;
use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Circuit, Dag, Lit, Result, Vars};
use nnfc_passes::{Context, ftab, query};

use super::Output;

/// A subcommand that asks about a circuit, on the command line or in a script.
pub(crate) trait Query {
    /// Prints the answer. The session reports a stop that is returned, or left in the context
    /// with [`Status::Stopped`].
    fn run(&self, job: Job<'_>) -> Result<Status>;

    /// Whether it runs a final `ftab` of `--passes` itself, step by step.
    fn drives_ftab(&self) -> bool {
        false
    }

    /// Whether it reads a netlist as with `--faults`.
    fn implies_faults(&self) -> bool {
        false
    }

    /// Whether it reads a second circuit, which `--faults` may be meant for.
    fn reads_source(&self) -> bool {
        false
    }

    /// Whether it makes files that a later line of a script could read.
    fn writes_circuits(&self) -> bool {
        false
    }

    /// Finds mistakes in its options before any work.
    fn check(&self, _vars: &Vars) -> Result<()> {
        Ok(())
    }
}

/// The surroundings of one query.
pub(crate) struct Job<'a> {
    pub dag: &'a mut Dag,
    /// It says whether `--passes` was stopped by a budget or a limit.
    pub context: &'a mut Context,
    pub out: &'a mut Output,
    /// The input after `--passes`.
    pub circuit: Circuit,
    pub assume: Vec<Lit>,
    pub json: bool,
    /// What earlier queries of a script have prepared; none for a single query.
    pub memo: Option<&'a mut query::Memo>,
    /// The format that the input had.
    pub format: Format,
    /// The gates, if the input was a netlist.
    pub netlist: Option<Rc<Netlist>>,
    /// Whether `--faults` was given to a query that [reads a source](Query::reads_source).
    pub source_faults: bool,
    /// Whether the circuit still has the models that the input had.
    pub as_read: bool,
    /// Whether the user has named any pass.
    pub passes_given: bool,
    /// The options of the `ftab` that the query is to [drive](Query::drives_ftab).
    pub ftab: Option<ftab::Options>,
}

/// How a command ended: its exit status.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Status {
    Done = 0,
    No = 1,
    Failed = 2,
    Stopped = 3,
    Satisfiable = 10,
    Unsatisfiable = 20,
}
