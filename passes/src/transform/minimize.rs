//! Keeping only the models of least cardinality: every OR of a smooth DNNF drops the children
//! that cost more than its cheapest.

use std::convert::identity;
use std::iter::{Product, Sum};

use nnfc_ir::{
    Circuit, Dag, Lit, Node, NodeId, NodeMap, Properties, Result, Var, Vars, bail, names,
};

use crate::manager::pass_with;
use crate::{Context, Entry};

const SMOOTH_DNNF: Properties = Properties::DNNF.union(Properties::SMOOTH);

pub(crate) const MINIMIZE: Entry = Entry::new(
    "minimize",
    "Keeps the models with the fewest true variables, among VARS if they are given",
    |arguments| {
        let list = arguments.operands().unwrap_or_default().to_owned();
        let resolve = move |vars: &Vars| match &*list {
            "" => Ok(vars.shown().collect()),
            list => names::variables(vars, list),
        };
        pass_with(resolve, identity, run)
    },
)
.operands("VARS")
.needs(&[SMOOTH_DNNF])
.needs_finished()
.result("keeps every property");

fn run(
    dag: &mut Dag,
    circuit: &Circuit,
    counted: Vec<Var>,
    context: &mut Context,
) -> Result<Circuit> {
    let result = minimize(dag, circuit, &counted)?;
    let mut share = String::new();
    if circuit.properties.contains(Properties::DETERMINISTIC) && !circuit.vars.has_parameters() {
        let [kept, all] = [result.root, circuit.root].map(|root| count(dag, root));
        share = format!(" ({kept} of {all})");
    }
    context.note(format!(
        "minimize keeps only the models with the fewest true variables{share}; \
         to keep all in a smaller circuit, use compact"
    ));
    Ok(result)
}

/// In how many ways `root` can be satisfied. For a smooth d-DNNF, that is its number of models.
pub(crate) fn count_terms<T>(dag: &Dag, root: NodeId) -> T
where
    T: Clone + Default + for<'a> Sum<&'a T> + for<'a> Product<&'a T>,
{
    let mut counts = NodeMap::new(root, T::default());
    for id in dag.reachable(root) {
        let below = dag.children(id).iter().map(|&child| &counts[child]);
        counts[id] = match dag.node(id) {
            Node::Const(false) | Node::Or(_) => below.sum(),
            _ => below.product(),
        };
    }
    counts[root].clone()
}

/// For each node, the least sum of `cost` over the literals of one way to satisfy it. Only a root
/// can be false, so every cost below it is finite.
pub(crate) fn least_costs<T>(dag: &Dag, root: NodeId, cost: impl Fn(Lit) -> T) -> NodeMap<T>
where
    T: Copy + Default + Ord + Sum,
{
    let mut least = NodeMap::new(root, T::default());
    for id in dag.reachable(root) {
        let below = dag.children(id).iter().map(|&child| least[child]);
        least[id] = match dag.node(id) {
            Node::Lit(lit) => cost(lit),
            Node::Or(_) => below.min().unwrap_or_default(),
            _ => below.sum(),
        };
    }
    least
}

/// The number of models of a smooth d-DNNF, as precisely as a sweep with doubles tells it.
fn count(dag: &Dag, root: NodeId) -> String {
    match count_terms::<f64>(dag, root) {
        exact @ ..1e15 => exact.to_string(),
        f64::INFINITY => "over 1e308".to_owned(),
        rough => format!("about {rough:.1e}"),
    }
}

/// The models of a finished, smooth DNNF in which the fewest of `counted` are true. A
/// finite-domain variable costs nothing.
pub fn minimize(dag: &mut Dag, circuit: &Circuit, counted: &[Var]) -> Result<Circuit> {
    if !circuit.properties.is_finished(SMOOTH_DNNF) {
        bail!("only a finished, smooth DNNF can be minimized");
    }
    let mut costs = vec![false; circuit.vars.len()];
    for &var in counted {
        costs[var.index()] = circuit.vars.domain_of(var).is_none();
    }
    let costs_one = |lit: Lit| lit.is_positive() && costs[lit.var().index()];
    let cost = least_costs(dag, circuit.root, |lit| u32::from(costs_one(lit)));
    // Only what the cheapest models use is built again.
    let stays = |dag: &Dag, id: NodeId, child: NodeId| {
        !matches!(dag.node(id), Node::Or(_)) || cost[child] == cost[id]
    };
    let mut used = NodeMap::new(circuit.root, false);
    used[circuit.root] = true;
    let nodes = dag.reachable(circuit.root);
    for &id in nodes.iter().rev() {
        for &child in dag.children(id) {
            used[child] |= used[id] && stays(dag, id, child);
        }
    }
    let mut new = NodeMap::new(circuit.root, NodeId::FALSE);
    let mut children = Vec::new();
    for id in nodes.into_iter().filter(|&id| used[id]) {
        let all = dag.children(id).iter();
        let cheapest = all.filter(|&&child| stays(dag, id, child));
        children.clear();
        children.extend(cheapest.map(|&child| new[child]));
        new[id] = dag.with_children(id, &children);
    }
    Ok(circuit.with_root(new[circuit.root], circuit.properties))
}
