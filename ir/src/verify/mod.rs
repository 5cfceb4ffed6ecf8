//! Recomputes what a circuit claims, and finds what its structure shows. Open branches count as
//! leaves over the variables of their formulas.

mod bits;
mod decisions;
mod shape;
mod supports;

pub use shape::{Witness, gap, is_cnf, link, overlap};
// For nnfc's own passes, and no part of the interface.
#[doc(hidden)]
pub use {decisions::Decisions, decisions::unevident_ors, supports::Supports};

use crate::{Circuit, Dag, Error, Limits, Node, NodeId, Properties, Result, Role, Var, names};

/// The properties that the structure of `circuit` shows, whatever it claims. Determinism and
/// smoothness are looked for only in a decomposable circuit.
pub fn evident(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Properties> {
    let (root, vars) = (circuit.root, &circuit.vars);
    let mut found = Properties::NONE;
    if is_cnf(dag, root) {
        found = found | Properties::CNF;
    }
    let above = above_open(dag, root);
    if above
        .iter()
        .any(|&id| matches!(dag.node(id), Node::Open(_)))
    {
        found = found | Properties::PARTIAL;
    }
    if vars
        .domains()
        .iter()
        .any(|domain| vars.is_visible(domain.var(0)))
        || mentioned(dag, &above, |var| !vars.is_visible(var)).is_some()
        || has_shallow_link(dag, circuit)
    {
        return Ok(found);
    }
    if overlap(dag, circuit, limits)?.is_some() {
        let linkless = link(dag, circuit, limits)?.is_none();
        return Ok(if linkless {
            found | Properties::LINKLESS
        } else {
            found
        });
    }
    found = found | Properties::DNNF;
    if decisions::unevident(dag, root, limits, 1)?.is_empty() {
        found = found | Properties::DETERMINISTIC;
    }
    if gap(dag, circuit, limits)?.is_none() {
        found = found | Properties::SMOOTH;
    }
    Ok(found)
}

/// Recomputes every property that `circuit` claims, and fails with [`Error::Invalid`] if one is
/// false. Returns the claims that structure neither shows nor refutes: at most determinism.
pub fn verify(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Properties> {
    let (root, vars) = (circuit.root, &circuit.vars);
    let claims = |property| circuit.properties.contains(property);
    let require = |holds: bool, otherwise: &str| match holds {
        true => Ok(()),
        false => Err(Error::Invalid(otherwise.to_owned())),
    };
    let forbid = |found: Option<Var>, fault: &str| match found {
        None => Ok(()),
        Some(var) => Err(Error::Invalid(format!(
            "{fault} `{}`",
            names::name(vars, var)
        ))),
    };
    let var_of = |witness: Option<Witness>| witness.map(|witness| witness.var);

    let foreign = |var: Var| var.index() >= vars.len() || vars.role(var) == Role::Gone;
    let stray = mentioned(dag, &dag.reachable(root), foreign);
    forbid(
        stray,
        "the circuit mentions a variable that it does not have:",
    )?;
    let above = above_open(dag, root);
    let open = above
        .iter()
        .any(|&id| matches!(dag.node(id), Node::Open(_)));
    require(
        !open || claims(Properties::PARTIAL),
        "not finished: a branch is open",
    )?;
    require(
        open || !claims(Properties::PARTIAL),
        "not partial: no branch is open",
    )?;
    require(!claims(Properties::CNF) || is_cnf(dag, root), "not a CNF")?;
    if claims(Properties::DECOMPOSABLE) || claims(Properties::LINKLESS) {
        let hidden = mentioned(dag, &above, |var| !vars.is_visible(var));
        forbid(hidden, "not compiled: it mentions the hidden variable")?;
    }
    if claims(Properties::DECOMPOSABLE) {
        let shared = var_of(overlap(dag, circuit, limits)?);
        forbid(shared, "not decomposable: the children of an AND share")?;
        let entailed = open || vars.domains().is_empty() || shape::entails_domains(dag, circuit);
        require(
            entailed,
            "a finite-domain variable can have no value, or several",
        )?;
    } else if claims(Properties::LINKLESS) {
        let linked = var_of(link(dag, circuit, limits)?);
        forbid(linked, "not linkless: the children of an AND clash on")?;
    }
    if claims(Properties::SMOOTH) {
        forbid(
            var_of(gap(dag, circuit, limits)?),
            "not smooth: a branch lacks",
        )?;
    }
    if !claims(Properties::DETERMINISTIC) {
        return Ok(Properties::NONE);
    }
    let doubtful = unevident_ors(dag, root, limits)?;
    let clause = doubtful.iter().any(|&or| is_cnf(dag, or));
    require(
        !clause,
        "not deterministic: two literals of a clause can both hold",
    )?;
    Ok(if doubtful.is_empty() {
        Properties::NONE
    } else {
        Properties::DETERMINISTIC
    })
}

/// The nodes under `root`, without those that are only inside open branches.
fn above_open(dag: &Dag, root: NodeId) -> Vec<NodeId> {
    dag.reachable_from(&[root], |id| !matches!(dag.node(id), Node::Open(_)))
}

/// A variable that is `wanted` and has a literal among `nodes`.
fn mentioned(dag: &Dag, nodes: &[NodeId], wanted: impl Fn(Var) -> bool) -> Option<Var> {
    nodes.iter().find_map(|&id| match dag.node(id) {
        Node::Lit(lit) if wanted(lit.var()) => Some(lit.var()),
        _ => None,
    })
}

/// Whether two children of the root, an AND, have complementary literals as their own children.
/// That settles nearly every source formula at its first few clauses.
fn has_shallow_link(dag: &Dag, circuit: &Circuit) -> bool {
    let Node::And(conjuncts) = dag.node(circuit.root) else {
        return false;
    };
    let mut seen = vec![false; 2 * circuit.vars.len()];
    conjuncts.iter().any(|conjunct| {
        let members = dag.children(*conjunct).iter().chain([conjunct]);
        let lits = members.filter_map(|&id| match dag.node(id) {
            Node::Lit(lit) => seen.get((!lit).index()).map(|_| lit),
            _ => None,
        });
        let lits: Vec<_> = lits.collect();
        let linked = lits.iter().any(|&lit| seen[(!lit).index()]);
        lits.iter().for_each(|lit| seen[lit.index()] = true);
        linked
    })
}
