//! The file that a formula was read from, kept so that a question can go back to its rules.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::{fmt, io};

use indexmap::IndexMap;
use nnfc_ir::format::{self, ReadOptions, Rules};
use nnfc_ir::{Circuit, Limits, Lit, NodeId, Properties, Result};
use nnfc_passes::reasons::{Culprits, Explainer};

/// It holds the bytes as they were read, so a file that changes later changes no answer.
#[derive(Default)]
pub(crate) struct Source {
    pub name: String,
    pub bytes: Vec<u8>,
    pub imports: IndexMap<PathBuf, Vec<u8>>,
    pub options: ReadOptions,
    rules: OnceLock<Rules>,
    explainer: Mutex<Option<Explainer>>,
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({})", self.name)
    }
}

impl Source {
    /// Reads them when they are first needed.
    pub fn rules(&self, limits: &Limits) -> Result<&Rules> {
        if let Some(rules) = self.rules.get() {
            return Ok(rules);
        }
        let fetch = &mut |path: &Path| {
            let lost = || io::Error::from(io::ErrorKind::NotFound).into();
            self.imports.get(path).cloned().ok_or_else(lost)
        };
        let loader = format::Loader::new(self.options.clone(), limits, Some(fetch));
        let rules = loader.read_rules(&self.name, &self.bytes)?;
        Ok(self.rules.get_or_init(|| rules))
    }

    /// Why the rules have no model in which `assumed` holds. The first call prepares for the rest.
    pub fn explain(&self, assumed: &[Lit], limits: &Limits) -> Result<Option<Culprits>> {
        let rules = self.rules(limits)?;
        // Waiting for one that is in use would never end in a forked process.
        let mut kept = self.explainer.try_lock().ok();
        let mut own = None;
        let kept = kept.as_deref_mut().unwrap_or(&mut own);
        let explainer = match kept.take() {
            Some(explainer) => explainer,
            None => {
                let given = Circuit::new(NodeId::TRUE, Arc::clone(&rules.vars), Properties::NONE);
                let nodes = rules.list.iter().map(|rule| rule.node).collect();
                Explainer::new(&rules.dag, given, nodes, limits)?
            }
        };
        Ok(kept
            .insert(explainer)
            .explain(&rules.dag, assumed, limits)?)
    }
}
