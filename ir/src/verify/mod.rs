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

use crate::{Circuit, Dag, Error, Limits, Lit, Node, NodeId, Properties, Result, Role, Var, names};

/// All that a plain formula claims: that it is a CNF, if it is one.
#[doc(hidden)]
pub fn of_formula(dag: &Dag, root: NodeId) -> Properties {
    match is_cnf(dag, root) {
        true => Properties::CNF,
        false => Properties::NONE,
    }
}

/// The properties that the structure of `circuit` shows, whatever it claims. Determinism and
/// smoothness are looked for only in a decomposable circuit.
pub fn evident(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Properties> {
    let (root, vars) = (circuit.root, &circuit.vars);
    let (mut found, above) = (Properties::NONE, dag.above_open(root));
    found.set(Properties::CNF, is_cnf(dag, root));
    found.set(Properties::PARTIAL, above.iter().any(|&id| dag.is_open(id)));
    if vars.visible_domains().next().is_some()
        || mentioned(dag, &above, |var| !vars.is_visible(var)).is_some()
        || has_shallow_link(dag, circuit)
    {
        return Ok(found);
    }
    if overlap(dag, circuit, limits)?.is_some() {
        found.set(Properties::LINKLESS, link(dag, circuit, limits)?.is_none());
        return Ok(found);
    }
    let doubtful = decisions::unevident(dag, root, limits, 1)?;
    found.set(Properties::DETERMINISTIC, doubtful.is_empty());
    found.set(Properties::SMOOTH, gap(dag, circuit, limits)?.is_none());
    Ok(found | Properties::DNNF)
}

/// Recomputes every property that `circuit` claims, and fails with [`Error::Invalid`] if one is
/// false. Returns the claims that structure neither shows nor refutes: at most determinism.
pub fn verify(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Properties> {
    let (root, vars) = (circuit.root, &circuit.vars);
    let claims = |property| circuit.properties.contains(property);
    let invalid = |fault: &str| Err(Error::Invalid(fault.to_owned()));
    let blame = |fault: &str, var| invalid(&format!("{fault} `{}`", names::name(vars, var)));

    let foreign = |var: Var| var.index() >= vars.len() || vars.role(var) == Role::Gone;
    if let Some(var) = mentioned(dag, &dag.reachable(root), foreign) {
        return blame(
            "the circuit mentions a variable that it does not have:",
            var,
        );
    }
    let above = dag.above_open(root);
    let open = above.iter().any(|&id| dag.is_open(id));
    if open && !claims(Properties::PARTIAL) {
        return invalid("not finished: a branch is open");
    } else if !open && claims(Properties::PARTIAL) {
        return invalid("not partial: no branch is open");
    } else if claims(Properties::CNF) && !is_cnf(dag, root) {
        return invalid("not a CNF");
    }
    if circuit.properties.intersects(Properties::DNNF)
        && let Some(var) = mentioned(dag, &above, |var| !vars.is_visible(var))
    {
        return blame("not compiled: it mentions the hidden variable", var);
    }
    if claims(Properties::DECOMPOSABLE) {
        if let Some(Witness { var, .. }) = overlap(dag, circuit, limits)? {
            return blame("not decomposable: the children of an AND share", var);
        } else if !open && !vars.domains().is_empty() && !shape::entails_domains(dag, circuit) {
            return invalid("a finite-domain variable can have no value, or several");
        }
    } else if claims(Properties::LINKLESS)
        && let Some(Witness { var, .. }) = link(dag, circuit, limits)?
    {
        return blame("not linkless: the children of an AND clash on", var);
    }
    if claims(Properties::SMOOTH)
        && let Some(Witness { var, .. }) = gap(dag, circuit, limits)?
    {
        return blame("not smooth: a branch lacks", var);
    }
    if !claims(Properties::DETERMINISTIC) {
        return Ok(Properties::NONE);
    }
    match &unevident_ors(dag, root, limits)?[..] {
        [] => Ok(Properties::NONE),
        doubtful if doubtful.iter().any(|&or| is_cnf(dag, or)) => {
            invalid("not deterministic: two literals of a clause can both hold")
        }
        _ => Ok(Properties::DETERMINISTIC),
    }
}

/// A variable that is `wanted` and has a literal among `nodes`.
fn mentioned(dag: &Dag, nodes: &[NodeId], wanted: impl Fn(Var) -> bool) -> Option<Var> {
    dag.lits_among(nodes).map(Lit::var).find(|&var| wanted(var))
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
        let lits = members.filter_map(|&id| dag.as_lit(id));
        let lits = Vec::from_iter(lits.filter(|lit| lit.index() < seen.len()));
        let linked = lits.iter().any(|&lit| seen[(!lit).index()]);
        lits.iter().for_each(|lit| seen[lit.index()] = true);
        linked
    })
}
