//! A circuit is a root in the DAG, with its variables and with what is known of its shape. It is
//! what readers give, passes turn into another, and queries answer about.

mod cnf;
mod properties;

use std::sync::Arc;

use indexmap::IndexMap;

pub use cnf::Cnf;
pub use properties::Properties;

use crate::{NodeId, Vars};

/// A root in a [`Dag`](crate::Dag), and its variables. Cloning is cheap.
///
/// It denotes the assignments to its visible variables that extend to a model of the root in
/// which every finite-domain variable has exactly one value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Circuit {
    /// The formula.
    pub root: NodeId,
    /// Its variables, shared between the circuits that agree on them.
    pub vars: Arc<Vars>,
    /// What is known to hold.
    pub properties: Properties,
    /// What the pass that made it left for a later run, by topic. Stored files keep these; a
    /// circuit made with [`Circuit::new`] or [`Circuit::with_root`] has none.
    pub checkpoints: IndexMap<String, Checkpoint>,
}

/// Data that only its writer interprets, such as where a compilation stopped. It adds nothing to
/// what a circuit means.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Checkpoint {
    /// Nodes that are stored with the circuit, reachable from its root or not.
    pub nodes: Vec<NodeId>,
    /// Plain numbers.
    pub words: Vec<u64>,
}

impl Circuit {
    /// A circuit of which `properties` are known to hold.
    pub fn new(root: NodeId, vars: impl Into<Arc<Vars>>, properties: Properties) -> Self {
        Self {
            root,
            vars: vars.into(),
            properties,
            checkpoints: IndexMap::new(),
        }
    }

    /// Another formula over the same variables.
    pub fn with_root(&self, root: NodeId, properties: Properties) -> Self {
        Self::new(root, Arc::clone(&self.vars), properties)
    }

    /// The variables, for a change that other circuits do not see.
    pub fn vars_mut(&mut self) -> &mut Vars {
        Arc::make_mut(&mut self.vars)
    }
}
