//! The steps of resolution as JSON, numbered from 1 as in the text.

use nnfc_ir::{Lit, Vars};
use nnfc_passes::classic::{Closure, Derivation, Inference, Origin};
use serde::{Serialize, Serializer};

use super::parts::Literal;

#[derive(Serialize)]
struct Step {
    step: usize,
    clause: Vec<Literal>,
    origin: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    parents: Option<[usize; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pivot: Option<Literal>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    prime: bool,
}

fn numbered(steps: &[Inference], vars: &Vars) -> impl Iterator<Item = Step> {
    let literal = move |&lit: &Lit| Literal::new(vars, lit);
    steps.iter().zip(1..).map(move |(inference, step)| {
        let resolved = match inference.origin {
            Origin::Resolvent { parents, pivot } => Some((parents, pivot.lit(true))),
            _ => None,
        };
        Step {
            step,
            clause: inference.clause.iter().map(literal).collect(),
            origin: inference.origin.name(),
            parents: resolved.map(|(parents, _)| parents.map(|parent| parent + 1)),
            pivot: resolved.map(|(_, pivot)| literal(&pivot)),
            prime: false,
        }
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
    let mut steps = steps.map(|(step, &prime)| Step { prime, ..step });
    let levels = closure.levels.chunk_by(|a, b| a == b);
    serializer.collect_seq(levels.map(|level| Vec::from_iter(steps.by_ref().take(level.len()))))
}
