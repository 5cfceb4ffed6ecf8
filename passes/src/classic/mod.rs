//! The textbook procedures: normal forms by distribution, DPLL, resolution, and Davis-Putnam
//! with finite sets.
//!
//! ```
//! use nnfc_ir::{Dag, format};
//! use nnfc_passes::Context;
//! use nnfc_passes::classic::{ProveOptions, prove};
//!
//! let mut dag = Dag::new();
//! let circuit = format::parse(&mut dag, "rain => wet; rain; -wet")?;
//! let proof = prove(&mut dag, &circuit, None, &ProveOptions::default(), &mut Context::default())?;
//! assert_eq!(proof.map(|proof| proof.steps.len()), Some(5));
//! # Ok::<(), nnfc_ir::Error>(())
//! ```

mod dpfs;
mod dpll;
mod normal_form;
mod primes;
mod resolution;
mod search;
mod subsumption;

pub use dpfs::{DpfsOptions, SetCriterion, dpfs};
pub use dpll::{Criterion, DpllOptions, dpll};
pub(crate) use normal_form::{CNF, DNF};
pub use resolution::{
    Closure, Derivation, Inference, Origin, ProveOptions, Strategy, closure, prove,
};
pub use search::{SearchOptions, SearchResult};

use itertools::Itertools;
use nnfc_ir::{Lit, Vars, names};

/// A clause as drawings and proofs show it.
fn clause_text(vars: &Vars, clause: &[Lit]) -> String {
    let lits = clause.iter().map(|&lit| names::literal(vars, lit));
    match clause {
        [] => "false".to_owned(),
        _ => lits.format(" | ").to_string(),
    }
}
