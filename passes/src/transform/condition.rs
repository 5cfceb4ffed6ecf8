//! Fixing literals. Replacing them by constants keeps every property, and so does conjoining
//! them afterwards, since the circuit no longer mentions their variables.

use nnfc_ir::{Circuit, Dag, Lit, NodeId, Properties, Result, Role, Vars, names};

use super::{keeping_weights, required_list, rewritten};
use crate::manager::pass_with;
use crate::{Arguments, Entry, Pass, stored_source};

pub(crate) const CONDITION: Entry = Entry::new(
    "condition",
    "Fixes these literals; their variables leave",
    |arguments| build(arguments, "condition(a, -b, color=red)", true),
)
.operands("LITS")
.result("keeps every property");

/// The pass `conjoin`, where its arguments are literals.
pub(crate) fn conjoin_literals(arguments: &Arguments) -> Result<Box<dyn Pass>> {
    build(arguments, "conjoin(a, -b, color=red)", false)
}

fn build(arguments: &Arguments, example: &str, leave: bool) -> Result<Box<dyn Pass>> {
    let list = required_list(arguments, example)?;
    let resolve = move |vars: &Vars| names::literals(vars, &list);
    pass_with(resolve, kept, move |dag, circuit, lits, _| {
        let result = fix(dag, circuit, &lits, leave);
        keeping_weights(circuit, result, "keep it with `conjoin` or `--assume`")
    })
}

/// An open branch may lose more variables than those that are fixed.
pub(super) fn kept(before: Properties) -> Properties {
    match before.contains(Properties::PARTIAL) {
        true => before - Properties::SMOOTH,
        false => before,
    }
}

/// The models that hold `lits`, which are visible, without their variables. A finite-domain
/// variable stays while more than one of its values is left. It is for work that ignores weights:
/// the pass refuses to lose one.
#[doc(hidden)]
pub fn condition(dag: &mut Dag, circuit: &Circuit, lits: &[Lit]) -> Circuit {
    fix(dag, circuit, lits, true)
}

/// The models that hold `lits`, which are visible.
pub fn conjoin(dag: &mut Dag, circuit: &Circuit, lits: &[Lit]) -> Circuit {
    fix(dag, circuit, lits, false)
}

fn fix(dag: &mut Dag, circuit: &Circuit, lits: &[Lit], leave: bool) -> Circuit {
    if lits.is_empty() {
        return circuit.clone();
    }
    let vars = &circuit.vars;
    let (values, consistent) = assignment(vars, lits);
    // Whether each fixed variable goes; a domain's variables go together or not at all.
    let mut goes = Vec::from_iter(values.iter().map(|value| leave && value.is_some()));
    for domain in vars.domains() {
        let all = domain.vars().all(|var| goes[var.index()]);
        domain.vars().for_each(|var| goes[var.index()] = all);
    }
    let mut fixed = |root| {
        let mut conjuncts = vec![dag.assign(root, &values), NodeId::constant(consistent)];
        for var in vars.iter().filter(|var| !goes[var.index()]) {
            conjuncts.extend(values[var.index()].map(|value| dag.lit(var.lit(value))));
        }
        dag.and(conjuncts)
    };
    let (root, source) = (fixed(circuit.root), stored_source::get(circuit).map(fixed));
    let mut result = rewritten(dag, circuit, root, kept(circuit.properties));
    (source.into_iter()).for_each(|source| stored_source::set(&mut result, source));
    for var in vars.iter().filter(|var| goes[var.index()]) {
        result.vars_mut().set_role(var, Role::Gone);
    }
    result
}

/// The values that `lits` give, with those that follow because a finite-domain variable has
/// exactly one, and whether they can all hold.
fn assignment(vars: &Vars, lits: &[Lit]) -> (Vec<Option<bool>>, bool) {
    let mut values = vec![None; vars.len()];
    let mut consistent = true;
    for lit in lits {
        let old = values[lit.var().index()].replace(lit.is_positive());
        consistent &= old != Some(!lit.is_positive());
    }
    for domain in vars.domains() {
        let values = &mut values[domain.var(0).index()..][..domain.values().len()];
        let count = |value| values.iter().filter(|&&other| other == value).count();
        let (taken, left) = (count(Some(true)), count(None));
        consistent &= taken == 1 || (taken == 0 && left > 0);
        if taken > 0 || (left == 1 && values.len() > 1) {
            values
                .iter_mut()
                .for_each(|value| *value = value.or(Some(taken == 0)));
        }
    }
    (values, consistent)
}
