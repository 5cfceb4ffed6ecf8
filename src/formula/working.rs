//! A circuit together with where it came from, which decides the defaults.

use std::path::Path;
use std::sync::Arc;

use nnfc_ir::format::Format;
use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Circuit, Dag, Error, Properties, Result, Stop, bail};
use nnfc_passes::is_visible;

use super::source::Source;

/// What is known of a circuit besides its nodes.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// What messages call the file.
    pub name: Arc<str>,
    /// The file itself, which no output may replace.
    pub path: Option<Arc<Path>>,
    pub format: Format,
    pub netlist: Option<Arc<Netlist>>,
    /// The text of a formula, a DIMACS file or a feature model.
    pub source: Option<Arc<Source>>,
    /// The task of the counting competition that the file states.
    pub task: Option<&'static str>,
    /// Whether a netlist has health variables.
    pub faults: bool,
    /// The properties that the file lacked before reading mended it, each with the reason.
    pub flaws: Arc<[(Properties, String)]>,
    /// Whether the circuit still has the models that were read.
    pub as_read: bool,
    /// What stopped the last passes that ran on it, if anything did.
    pub stopped: Option<Stop>,
    /// The last pass that ran on it.
    pub stage: Option<&'static str>,
    /// Whether its last compiler was asked for less than a deterministic circuit.
    pub plain_dnnf: bool,
}

/// That of a circuit that comes from no one file.
impl Default for Origin {
    fn default() -> Self {
        Self {
            name: "the circuit".into(),
            path: None,
            format: Format::Nnfc,
            netlist: None,
            source: None,
            task: None,
            faults: false,
            flaws: Arc::default(),
            as_read: true,
            stopped: None,
            stage: None,
            plain_dnnf: false,
        }
    }
}

impl Origin {
    /// Whether it comes from no one file.
    pub fn is_built(&self) -> bool {
        self.name == Self::default().name
    }

    /// Whether it is a netlist without health variables.
    pub fn lacks_faults(&self) -> bool {
        self.netlist.is_some() && !self.faults
    }

    /// The source, which `purpose` needs.
    pub fn source_for(&self, purpose: &str) -> Result<&Source> {
        let what = match self.netlist {
            Some(_) => "is a netlist: convert it with `--emit cnf`",
            None => "has none: give the source that it was compiled from",
        };
        let lacking = || Error::usage(format!("{purpose} needs rules, and {} {what}", self.name));
        self.source.as_deref().ok_or_else(lacking)
    }

    /// Like [`Origin::source_for`], if its rules still have the models of the circuit.
    pub fn rules_for(&self, purpose: &str) -> Result<&Source> {
        let (source, name) = (self.source_for(purpose)?, &self.name);
        match self.as_read {
            true => Ok(source),
            false => Err(Error::usage(format!(
                "{purpose} needs the rules of the source {name}, whose models the passes have changed"
            ))),
        }
    }

    /// The error for a `flag` that is only for another `kind` of file.
    pub fn misfit(&self, flag: &str, kind: &str) -> Error {
        let Self { name, format, .. } = self;
        Error::usage(format!(
            "{flag} is for {kind}, but {name} was read as `{format}`"
        ))
    }
}

/// What a call works on, in an arena that the call has at hand.
#[derive(Clone)]
pub(crate) struct WorkingCircuit {
    pub circuit: Circuit,
    pub origin: Origin,
}

impl From<Circuit> for WorkingCircuit {
    fn from(circuit: Circuit) -> Self {
        let origin = Origin::default();
        Self { circuit, origin }
    }
}

impl WorkingCircuit {
    pub fn is_partial(&self) -> bool {
        self.circuit.properties.contains(Properties::PARTIAL)
    }

    /// Whether it is compiled, wholly or in part.
    pub fn is_compiled(&self) -> bool {
        self.circuit.properties & (Properties::LINKLESS | Properties::PARTIAL) != Properties::NONE
    }

    /// Whether a transform compiles it by default.
    pub fn is_source(&self) -> bool {
        let format = self.origin.format;
        format.is_source() && !(self.origin.stage.is_some() && self.is_compiled())
            || format == Format::Nnfc && !self.is_compiled()
    }

    /// Gives it health variables if it is a netlist without them, and says whether it did.
    pub fn add_faults(&mut self, dag: &mut Dag) -> Result<bool> {
        let origin = &mut self.origin;
        let Some(netlist) = origin.netlist.as_ref().filter(|_| !origin.faults) else {
            return Ok(false);
        };
        if !origin.as_read {
            bail!("this needs health variables: use `read FILE --faults`");
        }
        self.circuit = netlist.to_circuit(dag, true, &Default::default())?;
        (origin.faults, origin.stage, origin.plain_dnnf) = (true, None, false);
        Ok(true)
    }
}

/// Whether a hidden variable occurs in `circuit`.
pub(crate) fn mentions_hidden(dag: &Dag, circuit: &Circuit) -> bool {
    !is_visible(dag, circuit.root, &circuit.vars)
}
