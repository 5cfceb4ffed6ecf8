//! The buckets that an order of elimination makes, each with its clauses and tables as bit masks.

use std::ops::Range;

use nnfc_ir::Clauses;

use super::cells::{LOW, all, differing};
use super::order::Orderer;

/// What happens when one variable leaves. The table that it makes is over its neighbours, of which
/// the last to leave has the lowest bit. So the variable has the highest bit of each input.
pub(super) struct Bucket {
    pub(super) var: usize,
    /// Whether it adds up, or only asks whether some value will do.
    pub(super) adds: bool,
    pub(super) width: u32,
    /// With the variable false and true: the cells that the clauses within a block allow.
    pub(super) cells: [u64; 2],
    pub(super) filters: Range<usize>,
    pub(super) inputs: Range<usize>,
}

/// A clause that reaches beyond a block.
pub(super) struct Filter {
    /// It holds in every block whose number differs from `fails` in a bit of `mask`.
    pub(super) mask: u64,
    pub(super) fails: u64,
    /// Where it holds in the other blocks, with the variable that leaves false and true.
    pub(super) cells: [u64; 2],
}

/// The table of an earlier bucket.
pub(super) struct Input {
    pub(super) turn: usize,
    /// Which neighbours of the variable that leaves it has.
    pub(super) mask: u64,
}

/// A list for each turn, in two arrays.
#[derive(Default)]
struct ListsByTurn {
    firsts: Vec<u32>,
    nexts: Vec<u32>,
}

impl ListsByTurn {
    fn reset(&mut self, lists: usize, members: usize) {
        self.firsts.clear();
        self.firsts.resize(lists, u32::MAX);
        self.nexts.resize(members, 0);
    }

    #[inline]
    fn add(&mut self, list: usize, member: usize) {
        self.nexts[member] = std::mem::replace(&mut self.firsts[list], member as u32);
    }

    #[inline]
    fn of(&self, list: usize) -> impl Iterator<Item = usize> {
        let mut next = self.firsts[list] as usize;
        std::iter::from_fn(move || {
            let after = *self.nexts.get(next)? as usize;
            Some(std::mem::replace(&mut next, after))
        })
    }
}

/// The *turn* of a variable is its place in the order.
#[derive(Default)]
pub(crate) struct Plan {
    /// By turn.
    pub(super) buckets: Vec<Bucket>,
    pub(super) filters: Vec<Filter>,
    pub(super) inputs: Vec<Input>,
    /// By variable: its turn, and its bit in the bucket at hand if it has one.
    turns: Vec<u32>,
    bits: Vec<u64>,
    /// By turn: the variables of its table, from the lowest bit on.
    scopes: Vec<Vec<u32>>,
    /// By turn: the clauses and the tables of which it is the first variable to leave.
    clauses: ListsByTurn,
    tables: ListsByTurn,
}

/// The bit of the variable that leaves, which lies beyond those of any table.
const OWN: u64 = 1 << 63;

impl Plan {
    /// Plans for the `clauses` that `orderer` has just ordered.
    pub(crate) fn make(&mut self, clauses: &Clauses, orderer: &Orderer) {
        let count = orderer.order.len();
        self.turns.resize(count, 0);
        self.bits.resize(count, 0);
        self.scopes
            .resize_with(count.max(self.scopes.len()), Vec::new);
        self.scopes[..count].iter_mut().for_each(Vec::clear);
        self.clauses.reset(count, clauses.len());
        self.tables.reset(count, count);
        for (turn, &var) in (0..).zip(&orderer.order) {
            self.turns[var as usize] = turn;
        }
        for (at, clause) in clauses.iter().enumerate() {
            let turns = clause.iter().map(|lit| self.turns[lit.var().index()]);
            self.clauses
                .add(turns.fold(u32::MAX, u32::min) as usize, at);
        }
        self.buckets.clear();
        self.filters.clear();
        self.inputs.clear();
        for (turn, &var) in orderer.order.iter().enumerate() {
            let scope = &mut self.scopes[turn];
            orderer.neighbours(var as usize, |other| {
                scope.push(self.turns[other] << 16 | other as u32)
            });
            scope.sort_unstable_by(|a, b| b.cmp(a));
            if let Some(first) = scope.last() {
                self.tables.add(*first as usize >> 16, turn);
            }
            scope.iter_mut().for_each(|entry| *entry &= 0xffff);
            self.add_bucket(clauses, turn, var as usize, turn >= orderer.hidden);
        }
    }

    /// The most variables of one table.
    pub(crate) fn width(&self) -> u32 {
        self.buckets
            .iter()
            .map(|bucket| bucket.width)
            .max()
            .unwrap_or(0)
    }

    fn add_bucket(&mut self, clauses: &Clauses, turn: usize, var: usize, adds: bool) {
        let (scope, bits) = (&self.scopes[turn], &mut self.bits[..]);
        let width = scope.len() as u32;
        (0..)
            .zip(scope)
            .for_each(|(bit, &other)| bits[other as usize] = 1 << bit);
        bits[var] = OWN;
        let (filters, inputs) = (self.filters.len(), self.inputs.len());
        let mut allowed = [all(width); 2];
        let mut add_clauses = |turn: usize| {
            for at in self.clauses.of(turn) {
                let (mut mask, mut fails, mut fits) = (0, 0, true);
                for lit in &clauses[at] {
                    let bit = bits[lit.var().index()];
                    (mask, fits) = (mask | bit, fits & (bit != 0));
                    fails |= if lit.is_positive() { 0 } else { bit };
                }
                if !fits {
                    continue;
                }
                let holds = |own: u64| {
                    if (own ^ fails) & mask & OWN == 0 {
                        0
                    } else {
                        u64::MAX
                    }
                };
                let cells = [0, OWN].map(|own| differing(fails, mask) | holds(own));
                match [mask, fails].map(|bits| (bits & !OWN) >> LOW) {
                    [0, _] => allowed = [allowed[0] & cells[0], allowed[1] & cells[1]],
                    [mask, fails] => self.filters.push(Filter { mask, fails, cells }),
                }
            }
        };
        add_clauses(turn);
        // A later clause that fits does no harm, and spares a large table much arithmetic.
        if adds && width > LOW + 2 {
            scope
                .iter()
                .for_each(|&other| add_clauses(self.turns[other as usize] as usize));
        }
        bits[var] = 0;
        for turn in self.tables.of(turn) {
            let mask = self.scopes[turn]
                .iter()
                .fold(0, |mask, &other| mask | bits[other as usize]);
            self.inputs.push(Input { turn, mask });
        }
        scope.iter().for_each(|&other| bits[other as usize] = 0);
        self.buckets.push(Bucket {
            var,
            adds,
            width,
            cells: allowed,
            filters: filters..self.filters.len(),
            inputs: inputs..self.inputs.len(),
        });
    }
}
