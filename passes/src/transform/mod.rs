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
pub(crate) use unweighted::UNWEIGHTED;
pub use unweighted::unweighted;

use nnfc_ir::{Circuit, Dag, Error, NodeId, Properties, Result, bail, names};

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

/// The circuit `after` a pass, unless a variable that had a weight `before` has left.
pub(crate) fn keeping_weights(before: &Circuit, after: Circuit, advice: &str) -> Result<Circuit> {
    let vars = &before.vars;
    // Any variable of a network may decide which of its parameters count.
    let is_network = vars.has_parameters();
    let is_lost = |&var: &_| !after.vars.is_visible(var) && (is_network || vars.has_weight(var));
    let Some(var) = vars.visible().find(is_lost) else {
        return Ok(after);
    };
    let name = names::name(vars, var);
    bail!(
        "`{name}` would lose its weight: {advice}, or drop all weights first with the pass `unweighted`"
    )
}
