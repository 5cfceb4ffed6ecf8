//! Counting by tables: bucket elimination (Dechter, 1999) on dense arrays.
//!
//! The variables leave one by one. Each joins the clauses and tables that have it into one table
//! over its neighbours. That costs a nanosecond or so for each cell, where a split costs a thousand,
//! but it takes every cell, where a search prunes. So the two suit different components, and since
//! a [`Plan`] knows its cost beforehand, the search can choose.

mod cells;
mod dense;
mod floats;
mod order;
mod plan;
mod sparse;
mod sum;

pub(crate) use dense::Planes;
pub(crate) use floats::Floats;
pub(crate) use order::Orderer;
pub(crate) use plan::Plan;
pub(crate) use sum::Summer;
