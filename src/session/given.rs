//! What a request is given besides its input: evidence, likelihoods and a condition.

use std::borrow::Cow;

use nnfc_ir::format::{Text, read_evidence};
use nnfc_ir::names::{self, Scope};
use nnfc_ir::{Circuit, Dag, Result, Vars, Weight};
use nnfc_passes::query::{Memo, Query, prefers_tables};
use nnfc_passes::{restrict, unweighted};

use crate::files;
use crate::formula::WorkingCircuit;
use crate::questions::answering;
use crate::request::{Item, Request};
use crate::run::Run;

/// `request`, with what its file of evidence says of `vars` among its assumptions.
pub(super) fn with_evidence<'a>(
    request: &'a Request,
    vars: &Vars,
    run: &Run,
) -> Result<Cow<'a, Request>> {
    let (mut whole, limits) = (Cow::Borrowed(request), &run.context.limits);
    if let Some(path) = &request.evidence {
        let bytes = run.shared.read(path, limits)?;
        let lits = read_evidence(
            &Text::decode(&files::name(path), &bytes, limits)?,
            vars,
            limits,
        )?;
        let items = lits
            .into_iter()
            .map(|lit| Item::Text(names::literal(vars, lit).to_string()));
        whole.to_mut().assume.0.extend(items);
    }
    Ok(whole)
}

/// Whether `request` is about another circuit than the one over `vars` that its passes give.
pub(super) fn narrows(request: &Request, vars: &Vars) -> bool {
    request.condition.is_some()
        || !request.likelihood.is_empty()
        || vars.has_parameters() && !request.question.needs_parameters()
}

/// That other circuit. It starts from what `memo` has compiled, which is the whole circuit if it is to
/// be kept.
pub(super) fn narrowed(
    dag: &mut Dag,
    working: &WorkingCircuit,
    request: &Request,
    memo: Option<&mut Memo>,
    run: &mut Run,
) -> Result<WorkingCircuit> {
    let (mut circuit, context) = (working.circuit.clone(), &mut run.context);
    if let Some(memo) = memo.filter(|_| request.question.is_about_models()) {
        if request.keep.is_some() && !prefers_tables(dag, &circuit, &context.limits)? {
            Query::new(dag, &circuit, context)
                .with_memo(memo)
                .compile_whole()?;
        }
        circuit = memo.compiled(&circuit).cloned().unwrap_or(circuit);
    }
    if circuit.vars.has_parameters() && !request.question.needs_parameters() {
        circuit = unweighted(dag, &circuit);
    }
    weigh(&mut circuit, &request.likelihood)?;
    if request.condition.is_some() {
        let condition = answering::read_condition(dag, &circuit.vars, request)?;
        circuit = restrict(dag, &circuit, condition, &context.limits)?;
    }
    let origin = working.origin.clone();
    Ok(WorkingCircuit { circuit, origin })
}

/// Multiplies the weights of literals by their `likelihoods`.
fn weigh(circuit: &mut Circuit, likelihoods: &[(Item, Weight)]) -> Result<()> {
    for (item, likelihood) in likelihoods {
        for lit in item.literals(Scope::visible(&circuit.vars))? {
            let [yes, no] = [true, false].map(|value| {
                let weight = circuit
                    .vars
                    .weight(lit.var().lit(value))
                    .cloned()
                    .unwrap_or(Weight::ONE);
                if value == lit.is_positive() {
                    weight * likelihood
                } else {
                    weight
                }
            });
            circuit.vars_mut().set_weights(lit.var(), yes, no);
        }
    }
    Ok(())
}
