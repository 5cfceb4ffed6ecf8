//! What the engine makes of a formula.
//!
//! The search and the other methods only say how finished parts combine: these hold together, and
//! those two cases exclude each other. An [`Output`] turns that into something. The arena makes the
//! nodes of a circuit, and [`Numbers`] multiplies and adds. A [`Journal`] notes the steps of one
//! thread, which are made in the real output later. A [`Prover`] makes nodes and certifies them.

mod circuit;
mod journal;
mod numbers;
mod prover;

use nnfc_ir::{Clauses, Lit};

use super::tables::Tables;
use crate::tuning::Tuning;
pub(crate) use journal::Journal;
pub(crate) use numbers::Numbers;
pub(crate) use prover::Prover;

/// A finished part of a formula, as its output knows it. The search and its cache hold only these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Id(u32);

impl Id {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// How much an output holds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint {
    /// The nodes that stay for good. None if it keeps a part only while that is needed.
    pub(crate) nodes: Option<usize>,
    /// The edges or numbers, of which 32 bits can count only so many.
    pub(crate) entries: usize,
    /// The bytes that [`Output::retain`] may give back.
    pub(crate) bytes: usize,
}

/// Combines finished parts. Literals and clauses are in the variables of the circuit.
pub(crate) trait Output: Send {
    /// What [tables](super::tables) find for this output.
    type Sum: Send;

    fn literal(&mut self, lit: Lit) -> Id;

    /// The conjunction of `parts` that share no variable. That of none is [`Id::TRUE`].
    fn and(&mut self, parts: &[Id]) -> Id;

    /// The disjunction of two branches, each a list of conjuncts that it may reorder.
    fn decision(&mut self, first: &mut [Id], second: &mut [Id]) -> Id;

    /// Clauses that are left as they are: as an `open` branch, or because the target allows them.
    fn clauses(&mut self, groups: impl Iterator<Item = Clauses>, open: bool) -> Id;

    /// Takes in what tables have found.
    fn sum(&mut self, sum: Self::Sum) -> Id;

    /// Tables for a formula in which each literal is the conjunction of two parts, if tables can
    /// serve this output.
    fn tables(&self, _lits: &[[Id; 2]], _: &Tuning) -> Option<Box<dyn Tables<Self::Sum>>> {
        None
    }

    /// The binary logarithm of what the models of the conjunction of `parts` weigh, if it knows.
    fn weight(&self, _parts: &[Id]) -> Option<f64> {
        None
    }

    fn footprint(&self) -> Footprint {
        Footprint::default()
    }

    /// Itself, if it has to be told why each part holds.
    #[inline]
    fn prover(&mut self) -> Option<&mut Prover> {
        None
    }

    /// Says that only the `live` parts are still needed. It may number them anew.
    fn retain<'a>(&mut self, _live: impl Iterator<Item = &'a mut Id>) {}

    /// Says that the result of a decision has been used for the last time.
    fn release(&mut self, _id: Id) {}

    /// An empty output like it, if parts that its search does not know of would be forgotten here.
    fn annex(&self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// Takes in a part of its annex.
    fn adopt(&mut self, _annex: &Self, id: Id) -> Id {
        id
    }
}

/// Where a method keeps its parts from one turn to the next: in the output of the search if that
/// forgets nothing, and else in one of its own.
pub(crate) struct Annex<O>(Option<O>);

impl<O: Output> Annex<O> {
    pub(crate) fn of(out: &O) -> Self {
        Self(out.annex())
    }

    pub(crate) fn or<'a>(&'a mut self, out: &'a mut O) -> &'a mut O {
        self.0.as_mut().unwrap_or(out)
    }

    /// Its part `id`, as a part of `out`.
    pub(crate) fn hand_over(&self, out: &mut O, id: Id) -> Id {
        self.0.as_ref().map_or(id, |annex| out.adopt(annex, id))
    }

    /// Takes the place of `out`, whose parts are of no more use.
    pub(crate) fn replace(self, out: &mut O) {
        self.0.into_iter().for_each(|annex| *out = annex);
    }
}

/// The conjunction of `parts`, if it needs no new entry. The search relies on getting the
/// constants themselves.
#[inline]
fn evident(parts: &[Id]) -> Option<Id> {
    match *parts {
        [] => Some(Id::TRUE),
        [only] => Some(only),
        _ => parts.contains(&Id::FALSE).then_some(Id::FALSE),
    }
}

/// The other branch of a decision, if one is closed.
#[inline]
fn survivor<'a>(first: &'a [Id], second: &'a [Id]) -> Option<&'a [Id]> {
    match first.contains(&Id::FALSE) {
        true => Some(second),
        false => second.contains(&Id::FALSE).then_some(first),
    }
}
