//! Numbers in the place of nodes, for a count alone. A number is needed only while the cache or a
//! frame has it, so such a search runs in fixed memory, where a circuit can only grow.

use std::any::Any;

use nnfc_ir::{Dag, Lit, NodeId, Var};

use crate::tables::Plan;
use crate::tuning::Tuning;

/// A number in the arithmetic of a ledger, which is not yet an entry.
pub(crate) type Worth = Box<dyn Any + Send>;

/// Carries out plans in the arithmetic of a ledger. Each thread has its own.
pub(crate) trait Tables: Send {
    /// What the clauses of `plan` are worth, and the ticks that it took. Its variables stand for
    /// `vars`. None if they are worth nothing, or if `go_on` says no to the ticks so far.
    fn sum(
        &mut self,
        plan: &Plan,
        vars: &[Var],
        go_on: &mut dyn FnMut(u64) -> bool,
    ) -> (Option<Worth>, u64);
}

/// The ways in which a search combines what it has finished.
pub(crate) trait Arithmetic {
    /// A new entry for what tables have found.
    fn new_number(&mut self, worth: Worth) -> NodeId;

    /// A new entry for two or more `factors`, none of which is false.
    fn new_product(&mut self, factors: &[NodeId]) -> NodeId;

    /// A new entry for two branches, neither of which has a false conjunct.
    fn new_split(&mut self, first: &[NodeId], second: &[NodeId]) -> NodeId;

    /// The entry for a conjunction. It is the constant false if one of the `factors` is, and the
    /// constant true if there is none.
    fn product(&mut self, factors: &[NodeId]) -> NodeId {
        match *factors {
            [] => NodeId::TRUE,
            [only] => only,
            _ if factors.contains(&NodeId::FALSE) => NodeId::FALSE,
            _ => self.new_product(factors),
        }
    }

    /// The entry for the disjunction of two conjunctions that share no model.
    fn split(&mut self, first: &[NodeId], second: &[NodeId]) -> NodeId {
        if first.contains(&NodeId::FALSE) {
            self.product(second)
        } else if second.contains(&NodeId::FALSE) {
            self.product(first)
        } else {
            self.new_split(first, second)
        }
    }
}

/// The values of what one search has finished. An entry is numbered like a node: the nodes that
/// the arena had when the ledger was opened keep their ids, and later ids belong to the ledger.
pub(crate) trait Ledger: Arithmetic + Send {
    /// Forgets all but the `live` entries, which it numbers anew.
    fn keep(&mut self, live: &mut dyn Iterator<Item = &mut NodeId>);

    /// The binary logarithm of what `entry` is worth.
    fn log2(&self, entry: NodeId) -> f64;

    /// The bytes that its own entries take.
    fn bytes(&self) -> usize;

    /// Tables for a formula whose `lits` are each worth the product of two entries.
    fn tables(&self, lits: &[[NodeId; 2]], tuning: &Tuning) -> Box<dyn Tables>;

    /// A node of `dag` that is worth what `entry` is.
    fn leaf(&self, dag: &mut Dag, entry: NodeId) -> NodeId;
}

/// Opens the ledgers of one count, and remembers what their leaves are worth.
pub(crate) trait Books: Send + Sync {
    /// The binary logarithm of what a literal of the circuit is worth.
    fn log2(&self, lit: Lit) -> f64;

    /// That of the count which a worth of one stands for: the weight of all assignments.
    fn scale(&self) -> f64;

    /// A ledger for a search that writes to `dag`. Its leaves are literals of the variables from
    /// number `first_leaf` on.
    fn open(&self, dag: &Dag, first_leaf: usize) -> Box<dyn Ledger>;
}
