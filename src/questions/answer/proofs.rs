//! The steps of resolution as JSON, numbered from 1 as in the text.

use nnfc_ir::Vars;
use nnfc_passes::classic::{Closure, Derivation, Inference, Origin};
use serde::Serializer;
use serde_json::{Value, json};

use super::parts::Literal;

fn numbered(steps: &[Inference], vars: &Vars) -> impl Iterator<Item = Value> {
    steps.iter().zip(1..).map(move |(inference, number)| {
        let Inference { clause, origin, .. } = inference;
        let clause = Vec::from_iter(clause.iter().map(|&lit| Literal::new(vars, lit)));
        let mut step = json!({ "step": number, "clause": clause, "origin": origin.name() });
        if let Origin::Resolvent { parents, pivot } = origin {
            step["parents"] = json!(parents.map(|parent| parent + 1));
            step["pivot"] = json!(Literal::new(vars, pivot.lit(true)));
        }
        step
    })
}

pub(super) fn steps<S: Serializer>(
    proof: &Option<Derivation>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match proof {
        Some(proof) => serializer.collect_seq(numbered(&proof.steps, &proof.vars)),
        None => serializer.serialize_none(),
    }
}

/// A list of steps for each level.
pub(super) fn levels<S: Serializer>(closure: &Closure, serializer: S) -> Result<S::Ok, S::Error> {
    let steps = numbered(&closure.steps, &closure.vars).zip(&closure.prime);
    let mut steps = steps.map(|(mut step, &is_prime)| {
        if is_prime {
            step["prime"] = true.into();
        }
        step
    });
    let levels = closure.levels.chunk_by(|a, b| a == b);
    serializer.collect_seq(levels.map(|level| Vec::from_iter(steps.by_ref().take(level.len()))))
}
