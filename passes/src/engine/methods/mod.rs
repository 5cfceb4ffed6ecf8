//! The methods that take turns with the search, each in a module of its own.
//!
//! A new one implements [`Method`](super::schedule::Method) for the outputs that it can serve, and
//! gets a line in the list of each.

mod aside;
mod bounds;
mod diagram;
mod enumerate;
mod estimate;
mod restart;
mod rival;
mod tables;

use std::rc::Rc;

use nnfc_ir::Dag;

use super::output::{Numbers, Output};
use super::schedule::Methods;
use crate::number::amount::Amount;
pub(super) use aside::Beside;
pub(crate) use aside::{Aside, Standing};
pub(super) use bounds::note_bounds;
use bounds::{FrameBounds, Relaxation};
pub(crate) use diagram::{Cones, Input, Signal};
use diagram::{Diagram, Hub};
pub(super) use diagram::{Source, minimal_diagram, ordered_diagram};
use enumerate::Enumerate;
pub(super) use estimate::Descents;
pub(crate) use estimate::OnRound;
pub(super) use restart::Restart;
pub(super) use rival::{Goal, Keeps, Rival};
use tables::WholeTables;

/// Those for a circuit. `source` is the formula behind the clauses, if that is known.
pub(super) fn for_circuit(source: Option<Source>) -> Methods<'static, Dag> {
    let source = source.map(Rc::new);
    vec![
        Box::new(Diagram::of_gates(source.clone())),
        Box::new(Enumerate::new()),
        Box::new(Restart),
        Box::new(Diagram::of_clauses(source)),
        Box::new(Hub),
    ]
}

/// Those for a count.
pub(super) fn for_count<N: Amount>(source: Option<Source>) -> Methods<'static, Numbers<N>> {
    let source = source.map(Rc::new);
    vec![
        Box::new(FrameBounds),
        Box::new(WholeTables),
        Box::new(Diagram::of_gates(source.clone())),
        Box::new(Enumerate::new()),
        Box::new(Relaxation::default()),
        Box::new(Restart),
        Box::new(Diagram::of_clauses(source)),
        Box::new(Hub),
    ]
}

/// Those for a route with factored clauses. Enumeration gains nothing from these, and a hub has
/// been tried.
pub(super) fn for_factored<O: Output>() -> Methods<'static, O> {
    vec![Box::new(Restart), Box::new(Diagram::of_clauses(None))]
}

/// The same for a count, with the bounds that show its rate.
pub(super) fn for_factored_count<N: Amount>() -> Methods<'static, Numbers<N>> {
    let mut methods: Methods<_> = vec![Box::new(FrameBounds), Box::new(WholeTables)];
    methods.extend(for_factored());
    methods
}
