//! What a command works on.

use std::rc::Rc;

use nnfc_ir::format::Format;
use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Circuit, Dag, Error, Properties, Result, names};
use nnfc_passes::Pipeline;

use super::Query;

/// A circuit, and where it came from.
#[derive(Clone)]
pub(super) struct Subject {
    pub circuit: Circuit,
    pub format: Format,
    pub netlist: Option<Rc<Netlist>>,
    pub faults: bool,
    /// Whether the circuit still has the models that were read.
    pub as_read: bool,
    /// The last pass that ran on it.
    pub stage: Option<&'static str>,
    /// Whether the user has named passes for it, if only `none`.
    pub passes_given: bool,
}

/// A circuit that comes from no one file.
impl From<Circuit> for Subject {
    fn from(circuit: Circuit) -> Self {
        Self {
            circuit,
            format: Format::Nnfc,
            netlist: None,
            faults: false,
            as_read: true,
            stage: None,
            passes_given: false,
        }
    }
}

impl Subject {
    /// Whether it is compiled by default.
    pub fn is_source(&self) -> bool {
        let properties = self.circuit.properties;
        let compiled =
            properties & (Properties::LINKLESS | Properties::PARTIAL) != Properties::NONE;
        self.format.is_source() || self.format == Format::Nnfc && !compiled
    }

    /// Whether it is a netlist without health variables.
    pub fn lacks_faults(&self) -> bool {
        self.netlist.is_some() && !self.faults
    }

    /// Gives it health variables if it is a netlist without them.
    pub fn add_faults(&mut self, dag: &mut Dag) -> Result<()> {
        let Some(netlist) = self.netlist.as_ref().filter(|_| !self.faults) else {
            return Ok(());
        };
        if !self.as_read {
            return Err(Error::usage(
                "this needs health variables: use `read FILE --faults`",
            ));
        }
        (self.circuit, self.faults, self.stage) = (netlist.to_circuit(dag, true)?, true, None);
        self.passes_given = false;
        Ok(())
    }

    /// Finds what is wrong with a query about it before any work.
    pub fn check(&self, query: &dyn Query, pipeline: &Pipeline, assume: &str) -> Result<()> {
        let vars = &self.circuit.vars;
        pipeline.check(vars, self.circuit.properties)?;
        names::literals(vars, assume)?;
        query.check(vars)
    }
}
