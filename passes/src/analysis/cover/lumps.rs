//! The values of a large domain that no clause mentions are all alike to a solver. So it gets one
//! variable for the *lump* of them, and a model costs it no more for a thousand such values than for one.

use std::ops::Range;

use nnfc_ir::{Circuit, Cnf, Dag, Error, Limits, Lit, Properties, Result, Role, Var};

use crate::tseitin;

/// So few values are not worth a lump.
const FEW: usize = if cfg!(test) { 1 } else { 32 };

pub(super) struct Lump {
    /// Holds if one of the values does.
    pub any: Lit,
    pub values: Vec<Var>,
    /// The indices of the variables of their domain.
    pub domain: Range<usize>,
}

/// The clauses of `circuit`, and its lumps. The clauses do not say that a lump has one value.
pub(super) fn lumped(
    dag: &mut Dag,
    circuit: &Circuit,
    limits: &Limits,
) -> Result<(Cnf, Vec<Lump>)> {
    let formula = circuit.with_root(circuit.root, circuit.properties & Properties::CNF);
    let encoded = tseitin(dag, &formula, limits)?;
    let cnf = Cnf::of_node(dag, encoded.root, &encoded.vars);
    let mut cnf = cnf.ok_or_else(|| Error::Invalid("not a CNF".into()))?;
    let mut is_mentioned = vec![false; cnf.roles.len()];
    (cnf.clauses.lits().iter()).for_each(|lit| is_mentioned[lit.var().index()] = true);
    let mut lumps = Vec::new();
    for domain in circuit.vars.domains() {
        let (mut apart, mut values): (Vec<Var>, Vec<Var>) =
            domain.vars().partition(|var| is_mentioned[var.index()]);
        if values.len() <= FEW || !circuit.vars.is_visible(values[0]) {
            apart = domain.vars().collect();
            values.clear();
        }
        if !values.is_empty() {
            let any = Var::new(cnf.roles.len()).lit(true);
            cnf.roles.push(Role::Visible);
            values
                .iter()
                .for_each(|var| cnf.clauses.push([var.lit(false), any]));
            apart.push(any.var());
            let first = domain.var(0).index();
            let domain = first..first + domain.values().len();
            lumps.push(Lump {
                any,
                values,
                domain,
            });
        }
        cnf.add_exactly_one(&Vec::from_iter(apart.iter().map(|var| var.lit(true))));
    }
    Ok((cnf, lumps))
}
