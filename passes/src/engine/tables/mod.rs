//! Counting by tables: bucket elimination (Dechter, 1999) on dense arrays.
//!
//! The variables leave one by one. Each joins the clauses and tables that have it into one table
//! over its neighbours. That costs a nanosecond or so for each cell, where a split costs a thousand,
//! but it takes every cell, where a search prunes. So the two suit different components, and since
//! a [`Plan`] knows its cost beforehand, the search can choose.
//!
//! These tables have a bit for each variable. Those of a [`network`] have variables of many values.

pub(crate) mod cells;
mod dense;
mod floats;
pub(crate) mod network;
mod order;
mod plan;
mod sparse;
mod sum;
mod weighted;

use nnfc_ir::Var;

pub(crate) use order::Orderer;
pub(crate) use plan::Plan;
pub(crate) use weighted::WeightedTables;

/// Carries out plans, with results of type `S`. Each thread has its own.
pub(crate) trait Tables<S>: Send {
    /// The value of the clauses of `plan`, and the ticks that it took. Its variables stand for
    /// `vars`. None if that value is zero, or if `go_on` says no to the ticks so far.
    fn sum(
        &mut self,
        plan: &Plan,
        vars: &[Var],
        go_on: &mut dyn FnMut(u64) -> bool,
    ) -> (Option<S>, u64);
}
