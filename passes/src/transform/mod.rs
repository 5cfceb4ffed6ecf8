//! The plain passes. All but `naive` and `verify` take time near linear in what they read and
//! write, and leave unchanged subgraphs as they are.

mod compact;
mod condition;
mod minimize;
mod naive;
mod project;
mod smooth;
mod tseitin;
mod unweighted;

pub(crate) use compact::COMPACT;
pub(crate) use condition::{CONDITION, conjoin_literals};
pub use condition::{condition, conjoin};
pub use minimize::minimize;
pub(crate) use minimize::{MINIMIZE, count_terms, least_costs};
pub(crate) use naive::NAIVE;
pub(crate) use project::{FORGET, PROJECT, undefine};
pub use project::{forget, project};
pub(crate) use smooth::SMOOTH;
pub use smooth::smooth;
pub use tseitin::tseitin;
pub(crate) use tseitin::{TSEITIN, clauses_of};
pub(crate) use unweighted::{UNWEIGHTED, keeping_weights};

use nnfc_ir::{Circuit, Dag, Error, NodeId, Properties, Result};

use crate::Arguments;

/// The list in a pass's parentheses, without which the pass means nothing.
pub(crate) fn required_list(arguments: &Arguments, example: &str) -> Result<String> {
    let missing = || Error::usage(format!("a list is missing, as in {example}"));
    arguments.operands().map(str::to_owned).ok_or_else(missing)
}

/// `circuit` with a root that was rewritten from its own. `kept` still holds, except that the
/// rewriting may have closed the last open branch.
fn rewritten(dag: &Dag, circuit: &Circuit, root: NodeId, kept: Properties) -> Circuit {
    let is_open = |id| dag.is_open(id);
    match kept.contains(Properties::PARTIAL) && !dag.reachable(root).into_iter().any(is_open) {
        true => circuit.with_root(root, kept - Properties::PARTIAL),
        false => circuit.with_root(root, kept),
    }
}
