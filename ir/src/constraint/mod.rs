//! Cardinality and finite-domain constraints, lowered to shared subgraphs of polynomial size.
//!
//! No constraint adds a variable: each is an ordinary formula, which can be nested or negated.
//!
//! ```
//! use nnfc_ir::constraint::{self, Bound, Term};
//! use nnfc_ir::{Dag, Var};
//!
//! let mut dag = Dag::new();
//! let [radio, nav] = [0, 1].map(|index| dag.lit(Var::new(index).lit(true)));
//! let prices = [Term::new(&mut dag, 400, radio), Term::new(&mut dag, 700, nav)];
//! let affordable = constraint::sum(&mut dag, &prices, Bound::AtMost(900), true);
//! assert_eq!(affordable, constraint::at_most_one(&mut dag, &[radio, nav]));
//! ```

mod adder;
mod diagram;
mod dual_rail;
mod sets;
mod sum;

pub(crate) use sets::ordered;
pub use sets::{member, set_equality};
pub use sum::{Bound, Term, sum};

use crate::{Dag, NodeId};

/// At most `count` of `formulas` hold. One that is listed twice counts twice.
pub fn at_most(dag: &mut Dag, count: usize, formulas: &[NodeId]) -> NodeId {
    cardinality(dag, Bound::AtMost, count, formulas)
}

/// At least `count` of `formulas` hold.
pub fn at_least(dag: &mut Dag, count: usize, formulas: &[NodeId]) -> NodeId {
    cardinality(dag, Bound::AtLeast, count, formulas)
}

/// Exactly `count` of `formulas` hold.
pub fn exactly(dag: &mut Dag, count: usize, formulas: &[NodeId]) -> NodeId {
    cardinality(dag, Bound::Exactly, count, formulas)
}

/// No two of `formulas` hold.
pub fn at_most_one(dag: &mut Dag, formulas: &[NodeId]) -> NodeId {
    at_most(dag, 1, formulas)
}

/// One or more of `formulas` hold.
pub fn at_least_one(dag: &mut Dag, formulas: &[NodeId]) -> NodeId {
    dag.or(formulas.iter().copied())
}

/// One of `formulas` holds, and no other.
pub fn exactly_one(dag: &mut Dag, formulas: &[NodeId]) -> NodeId {
    exactly(dag, 1, formulas)
}

fn cardinality(dag: &mut Dag, bound: fn(i64) -> Bound, count: usize, of: &[NodeId]) -> NodeId {
    let terms: Vec<Term> = of.iter().map(|&one| Term::new(dag, 1, one)).collect();
    let count = i64::try_from(count).unwrap_or(i64::MAX);
    sum(dag, &terms, bound(count), true)
}

/// All of `formulas` hold, or all but one. Up to `pairwise` of them this is a clause for each
/// pair, which compiles best; for more it is a chain of linear size.
fn all_but_one(dag: &mut Dag, formulas: &[NodeId], pairwise: usize) -> NodeId {
    let mut parts = Vec::new();
    let mut all_earlier = NodeId::TRUE;
    for (at, &formula) in formulas.iter().enumerate() {
        if formulas.len() <= pairwise {
            let earlier = formulas[..at].iter();
            parts.extend(earlier.map(|&other| dag.or([other, formula])));
        } else {
            parts.push(dag.or([all_earlier, formula]));
            all_earlier = dag.and([all_earlier, formula]);
        }
    }
    dag.and(parts)
}
