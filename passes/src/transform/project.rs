//! Hiding variables. In a linkless circuit, and so in a DNNF, their literals simply become true.
//! Anywhere else they are only marked, and the compiler removes them.

use nnfc_ir::{Circuit, Dag, Node, NodeId, Properties, Result, Role, Var, Vars, names, verify};

use super::{keeping_weights, required_list, rewritten};
use crate::manager::pass_with;
use crate::{Entry, Pass};

pub(crate) const PROJECT: Entry = Entry::new("project", "Hides all other variables", |arguments| {
    build(required_list(arguments, "project(a, b*)")?, true)
})
.operands("VARS")
.result("a CNF stays a CNF and a DNNF a DNNF, but in general not a deterministic one");

pub(crate) const FORGET: Entry = Entry::new("forget", "Hides these variables", |arguments| {
    build(required_list(arguments, "forget(a, b*)")?, false)
})
.operands("VARS")
.result("as project");

/// With `keep`, the list names the variables that stay.
fn build(list: String, keep: bool) -> Result<Box<dyn Pass>> {
    let resolve = move |vars: &Vars| match keep {
        true => names::variables(vars, &list),
        false => names::Scope::all(vars).variables(&list),
    };
    let gives = |before: Properties| match before.contains(Properties::DECOMPOSABLE) {
        true => before - Properties::DETERMINISTIC,
        false => before - Properties::DETERMINISTIC - Properties::SMOOTH,
    };
    pass_with(
        resolve,
        gives,
        move |dag, circuit, mut listed: Vec<Var>, _| {
            listed.extend(circuit.vars.parameters().filter(|_| keep));
            let advice = "sum it out of an answer with `--only VARS`";
            keeping_weights(circuit, hide(dag, circuit, &listed, keep), advice)
        },
    )
}

/// Hides every variable but `kept`. One value of a finite-domain variable stands for all. It is for
/// work that ignores weights: the pass refuses to lose one.
#[doc(hidden)]
pub fn project(dag: &mut Dag, circuit: &Circuit, kept: &[Var]) -> Circuit {
    hide(dag, circuit, kept, true)
}

/// Hides `forgotten`. One value of a finite-domain variable stands for all. It is for
/// work that ignores weights: the pass refuses to lose one.
#[doc(hidden)]
pub fn forget(dag: &mut Dag, circuit: &Circuit, forgotten: &[Var]) -> Circuit {
    hide(dag, circuit, forgotten, false)
}

/// Makes every defined helper a plain hidden variable.
pub(crate) fn undefine(vars: &mut Vars) {
    for var in vars.iter() {
        if vars.role(var) == Role::Defined {
            vars.set_role(var, Role::Hidden);
        }
    }
}

fn hide(dag: &mut Dag, circuit: &Circuit, list: &[Var], keep: bool) -> Circuit {
    let vars = &circuit.vars;
    let mut listed = vec![false; vars.len()];
    list.iter().for_each(|var| listed[var.index()] = true);
    for domain in vars.domains() {
        let any = domain.vars().any(|var| listed[var.index()]);
        domain.vars().for_each(|var| listed[var.index()] = any);
    }
    let leaves = |var: Var| vars.is_visible(var) && listed[var.index()] != keep;
    if !vars.iter().any(leaves) {
        return circuit.clone();
    }
    let before = circuit.properties;
    let linkless = before.contains(Properties::LINKLESS);
    let root = match linkless {
        false => circuit.root,
        true => dag.rewrite(circuit.root, |dag, id| match dag.node(id) {
            Node::Lit(lit) if leaves(lit.var()) => Some(NodeId::TRUE),
            Node::Open(_) => Some(id),
            _ => None,
        }),
    };
    let mut kept = before;
    if !before.contains(Properties::DECOMPOSABLE) {
        kept -= Properties::SMOOTH | Properties::DETERMINISTIC;
    } else if before.contains(Properties::DETERMINISTIC) {
        // An open branch would carry a hidden variable past the ORs above it.
        let untouched = root == circuit.root && !before.contains(Properties::PARTIAL);
        if !untouched && !only_decisions(dag, root) {
            kept -= Properties::DETERMINISTIC;
        }
    }
    let mut result = rewritten(dag, circuit, root, kept);
    let removed = result.properties.is_finished(Properties::LINKLESS);
    let role = if removed { Role::Gone } else { Role::Hidden };
    let hidden = result.vars_mut();
    undefine(hidden);
    vars.iter()
        .filter(|&var| leaves(var))
        .for_each(|var| hidden.set_role(var, role));
    result
}

/// Whether every OR above the open branches still decides a variable.
fn only_decisions(dag: &Dag, root: NodeId) -> bool {
    let mut decisions = verify::Decisions::default();
    let is_or = |&id: &NodeId| matches!(dag.node(id), Node::Or(_));
    let mut ors = dag.above_open(root).into_iter().filter(is_or);
    ors.all(|or| decisions.variable(dag, or).is_some())
}
