//! Keeping only the models of least cardinality: every OR of a smooth DNNF drops the children
//! that cost more than its cheapest.

use nnfc_ir::{Circuit, Dag, Error, Node, NodeId, NodeMap, Properties, Result, Var, Vars, names};

use crate::{Context, Entry, Pass};

const SMOOTH_DNNF: Properties = Properties::DNNF.with(Properties::SMOOTH);

pub(crate) const MINIMIZE: Entry = Entry::new(
    "minimize",
    "Keeps the models with the fewest true variables, among VARS if they are given",
    |arguments| Ok(Box::new(Minimize(arguments.operands().map(str::to_owned)))),
)
.operands("VARS")
.needs(&[SMOOTH_DNNF])
.needs_finished()
.result("keeps every property");

struct Minimize(Option<String>);

impl Minimize {
    fn counted(&self, vars: &Vars) -> Result<Vec<Var>> {
        match self.0.as_deref() {
            None | Some("") => Ok(vars.visible().collect()),
            Some(list) => names::variables(vars, list),
        }
    }
}

impl Pass for Minimize {
    fn run(&self, dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
        let result = minimize(dag, circuit, &self.counted(&circuit.vars)?)?;
        let mut share = String::new();
        if circuit.properties.contains(Properties::DETERMINISTIC) {
            let [kept, all] = [result.root, circuit.root].map(|root| count(dag, root));
            share = format!(" ({kept} of {all})");
        }
        context.note(format!(
            "minimize keeps only the models with the fewest true variables{share}; \
             to keep all in a smaller circuit, use compact"
        ));
        Ok(result)
    }

    fn gives(&self, before: Properties) -> Properties {
        before
    }

    fn check(&self, vars: &Vars) -> Result<()> {
        self.counted(vars).map(drop)
    }
}

/// The number of models of a smooth d-DNNF, as precisely as a sweep with doubles tells it.
fn count(dag: &Dag, root: NodeId) -> String {
    let mut counts = NodeMap::new(root, 0.0);
    for id in dag.reachable(root) {
        let below = dag.children(id).iter().map(|&child| counts[child]);
        counts[id] = match dag.node(id) {
            Node::Or(_) => below.sum(),
            Node::Const(false) => 0.0,
            _ => below.product(),
        };
    }
    match counts[root] {
        exact @ ..1e15 => exact.to_string(),
        f64::INFINITY => "over 1e308".to_owned(),
        rough => format!("about {rough:.1e}"),
    }
}

/// The models of a finished, smooth DNNF in which the fewest of `counted` are true. A
/// finite-domain variable costs nothing.
pub fn minimize(dag: &mut Dag, circuit: &Circuit, counted: &[Var]) -> Result<Circuit> {
    if !circuit.properties.is_finished(SMOOTH_DNNF) {
        return Err(Error::usage(
            "only a finished, smooth DNNF can be minimized",
        ));
    }
    let mut costs = vec![false; circuit.vars.len()];
    for &var in counted {
        costs[var.index()] = circuit.vars.domain_of(var).is_none();
    }
    // Only a root can be false, so every cost below it is finite.
    let mut cost = NodeMap::new(circuit.root, 0u32);
    for id in dag.reachable(circuit.root) {
        let below = dag.children(id).iter().map(|&child| cost[child]);
        cost[id] = match dag.node(id) {
            Node::Lit(lit) => u32::from(lit.is_positive() && costs[lit.var().index()]),
            Node::Or(_) => below.min().unwrap_or(0),
            _ => below.sum(),
        };
    }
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
        let cheapest = dag
            .children(id)
            .iter()
            .filter(|&&child| stays(dag, id, child));
        children.clear();
        children.extend(cheapest.map(|&child| new[child]));
        new[id] = match dag.node(id) {
            _ if children == dag.children(id) => id,
            Node::Or(_) => dag.or(children.iter().copied()),
            _ => dag.and(children.iter().copied()),
        };
    }
    Ok(circuit.with_root(new[circuit.root], circuit.properties))
}
