//! Numbers as an output, for a count without a circuit: a conjunction is a product, and a decision
//! a sum. A number is needed only while the cache or a frame has it, so such a search runs in fixed
//! memory, where a circuit can only grow.
//!
//! The weights of a variable's two values add up to one. So a part's value is its share of the
//! weight of all assignments, and a free variable needs no factor.

use nnfc_ir::{Clauses, Lit};

use super::{Footprint, Id, Output, evident, survivor};
use crate::engine::tables::{Tables, WeightedTables};
use crate::number::amount::Amount;
use crate::number::semiring::{plus, product_of, times};
use crate::tuning::Tuning;

pub(crate) struct Numbers<N> {
    /// By id: the two constants, each literal, and then what has been made of them.
    values: Vec<N>,
    /// So many of the first values stay for good.
    pinned: usize,
    /// What the others hold on the heap.
    heap_bytes: usize,
    /// From the first open branch on, `values` takes those as false, and this as true.
    highs: Vec<N>,
    /// The weight of all assignments.
    scale: N,
}

impl<N: Amount> Numbers<N> {
    pub(crate) fn new(literals: impl Iterator<Item = N>, scale: N) -> Self {
        let values = Vec::from_iter([N::zero(), N::one()].into_iter().chain(literals));
        Self {
            pinned: values.len(),
            values,
            heap_bytes: 0,
            highs: Vec::new(),
            scale,
        }
    }

    /// A second output with the same weights.
    pub(crate) fn fresh(&self) -> Self {
        let literals = self.values[2..self.pinned].iter().cloned();
        Self::new(literals, self.scale.clone())
    }

    /// The value of the conjunction of `parts`.
    #[inline]
    pub(crate) fn value(&self, parts: &[Id]) -> N {
        product_of(parts, |id| &self.values[id.index()])
    }

    /// Its binary logarithm.
    pub(crate) fn log2(&self, parts: &[Id]) -> f64 {
        parts.iter().map(|id| self.values[id.index()].log2()).sum()
    }

    /// The least and the most that the models of a `whole` formula can weigh together.
    pub(crate) fn count(&self, whole: Id) -> [N; 2] {
        [self.value(&[whole]), self.high(&[whole])].map(|value| times(&value, &self.scale))
    }

    fn high(&self, parts: &[Id]) -> N {
        let first = self.values.len() - self.highs.len();
        product_of(parts, |id| match id.index().checked_sub(first) {
            Some(at) => &self.highs[at],
            None => &self.values[id.index()],
        })
    }

    #[inline]
    fn push(&mut self, value: N) -> Id {
        self.heap_bytes += value.heap_bytes();
        self.values.push(value);
        Id(self.values.len() as u32 - 1)
    }
}

impl<N: Amount> Output for Numbers<N> {
    type Sum = N;

    /// A helper that the engine has added weighs the same either way.
    fn literal(&mut self, lit: Lit) -> Id {
        match 2 + lit.index() {
            given if given < self.pinned => Id(given as u32),
            _ => self.push(N::half()),
        }
    }

    #[inline]
    fn and(&mut self, parts: &[Id]) -> Id {
        evident(parts).unwrap_or_else(|| {
            if !self.highs.is_empty() {
                self.highs.push(self.high(parts));
            }
            self.push(self.value(parts))
        })
    }

    #[inline]
    fn decision(&mut self, first: &mut [Id], second: &mut [Id]) -> Id {
        if let Some(only) = survivor(first, second) {
            return self.and(only);
        } else if !self.highs.is_empty() {
            self.highs.push(plus(&self.high(first), &self.high(second)));
        }
        let mut sum = self.value(first);
        sum.add(&self.value(second));
        self.push(sum)
    }

    fn clauses(&mut self, _: impl Iterator<Item = Clauses>, open: bool) -> Id {
        debug_assert!(open, "only a d-DNNF can be counted");
        self.highs.push(N::one());
        self.push(N::zero())
    }

    fn sum(&mut self, sum: N) -> Id {
        debug_assert!(self.highs.is_empty(), "the search has wound up");
        self.push(sum)
    }

    fn tables(&self, lits: &[[Id; 2]], tuning: &Tuning) -> Option<Box<dyn Tables<N>>> {
        let pair = |both: &[[Id; 2]]| [self.value(&both[1]), self.value(&both[0])];
        let (weights, in_floats) = (
            lits.chunks(2).map(pair),
            lits.len() / 2 <= tuning.most_in_floats,
        );
        Some(Box::new(WeightedTables::new(weights.collect(), in_floats)))
    }

    fn weight(&self, parts: &[Id]) -> Option<f64> {
        Some(self.log2(parts))
    }

    fn footprint(&self) -> Footprint {
        let entries = self.values.len() - self.pinned;
        Footprint {
            nodes: None,
            entries,
            bytes: entries * size_of::<N>() + self.heap_bytes,
        }
    }

    fn retain<'a>(&mut self, live: impl Iterator<Item = &'a mut Id>) {
        debug_assert!(self.highs.is_empty(), "the search has wound up");
        let (pinned, old) = (self.pinned, self.values.split_off(self.pinned));
        self.values.shrink_to_fit();
        self.heap_bytes = 0;
        for id in live.filter(|id| id.index() >= pinned) {
            *id = self.push(old[id.index() - pinned].clone());
        }
    }

    fn release(&mut self, id: Id) {
        if id.index() >= self.pinned {
            let value = std::mem::replace(&mut self.values[id.index()], N::zero());
            self.heap_bytes -= value.heap_bytes();
        }
    }

    fn annex(&self) -> Option<Self> {
        Some(self.fresh())
    }

    fn adopt(&mut self, annex: &Self, id: Id) -> Id {
        self.sum(annex.value(&[id]))
    }
}
