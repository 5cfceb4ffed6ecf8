//! Carries out a plan. Beside its numbers, a table has a bit for each cell that says whether it has
//! any model. Clauses and hidden variables work on those bits alone, a block at a time, and only
//! the cells that are left cost any arithmetic.

use std::mem::take;

use super::cells::{LOW, SELECTED, all, ones, select, widen};
use super::plan::{Bucket, Filter, Plan};
use crate::semiring::Semiring;

/// A number of models, which stays at its greatest value once it has got there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Count(pub(crate) u64);

impl Count {
    pub(crate) const TOO_MANY: Self = Self(u64::MAX);
}

impl Semiring for Count {
    fn zero() -> Self {
        Self(0)
    }

    fn one() -> Self {
        Self(1)
    }

    #[inline]
    fn add(&mut self, other: &Self) {
        self.0 = self.0.saturating_add(other.0);
    }

    #[inline]
    fn mul(&mut self, other: &Self) {
        self.0 = self.0.saturating_mul(other.0);
    }
}

#[derive(Clone)]
struct Table<S> {
    /// The cells that have a model.
    support: Vec<u64>,
    /// What the other cells hold here means nothing, so a table is used again without clearing.
    values: Vec<S>,
}

/// A table as a bucket reads it.
struct Reader<S> {
    table: Table<S>,
    /// Which of the bucket's neighbours it has, and which of those within a block it lacks.
    mask: u64,
    lacks: u64,
    /// The cells of its own that a block of the bucket stands for.
    chunk: u64,
    /// Where its cells begin in which the variable that leaves is true.
    half: usize,
    /// Its first cell for the block at hand.
    start: usize,
}

/// What lasts from one sum to the next, so that a small one allocates nothing.
pub(crate) struct Summer<S> {
    /// By number of variables: tables that are free.
    spare: Vec<Vec<Table<S>>>,
    /// By turn: its table, until that is used up.
    made: Vec<Option<Table<S>>>,
    /// The inputs of the bucket at hand.
    readers: Vec<Reader<S>>,
    /// How often the sum at hand has worked on a block, and on a number.
    blocks: u64,
    numbers: u64,
}

impl<S: Semiring> Default for Summer<S> {
    fn default() -> Self {
        Self {
            spare: vec![Vec::new(); 64],
            made: Vec::new(),
            readers: Vec::new(),
            blocks: 0,
            numbers: 0,
        }
    }
}

impl<S: Semiring> Summer<S> {
    /// What the models of the plan's clauses weigh. `weights` are by variable, for false and for
    /// true; none means that both are one. After each bucket, `go_on` is told of its work on blocks
    /// and on numbers, and may call the sum off.
    pub(crate) fn sum<'a>(
        &mut self,
        plan: &Plan,
        weights: impl Fn(usize) -> Option<&'a [S; 2]>,
        mut go_on: impl FnMut(u64, u64) -> bool,
    ) -> Option<S>
    where
        S: 'a,
    {
        self.made.resize_with(plan.buckets.len(), || None);
        let mut total = S::one();
        for (turn, bucket) in plan.buckets.iter().enumerate() {
            let width = bucket.width as usize;
            let mut table = self.spare[width].pop().unwrap_or_else(|| Table {
                support: vec![0; 1 << width.saturating_sub(LOW as usize)],
                values: Vec::new(),
            });
            if bucket.adds && table.values.is_empty() {
                table.values = vec![S::zero(); 1 << width];
            }
            let numeric = self.read_inputs(plan, bucket);
            let own = match weights(bucket.var) {
                Some(weights) if numeric > 0 => self.weigh(numeric, weights),
                Some(weights) => weights.clone(),
                None => [S::one(), S::one()],
            };
            self.fill(
                &mut table,
                bucket,
                &plan.filters[bucket.filters.clone()],
                numeric,
                &own,
            );
            while let Some(reader) = self.readers.pop() {
                self.spare[reader.half.ilog2() as usize + 1].push(reader.table);
            }
            go_on(take(&mut self.blocks), take(&mut self.numbers)).then_some(())?;
            if width > 0 {
                self.made[turn] = Some(table);
                continue;
            }
            match table.support[0] {
                0 => total = S::zero(),
                _ if bucket.adds => total.mul(&table.values[0]),
                _ => {}
            }
            self.spare[0].push(table);
        }
        Some(total)
    }

    /// Returns how many of the inputs have numbers.
    #[inline]
    fn read_inputs(&mut self, plan: &Plan, bucket: &Bucket) -> usize {
        let mut numeric = 0;
        // They come from the last made to the first, so those with numbers lead.
        for input in &plan.inputs[bucket.inputs.clone()] {
            self.readers.push(Reader {
                table: self.made[input.turn]
                    .take()
                    .expect("an input comes earlier"),
                mask: input.mask,
                lacks: !input.mask & ((1 << bucket.width.min(LOW)) - 1),
                chunk: all((input.mask % 64).count_ones()),
                half: 1 << input.mask.count_ones(),
                start: 0,
            });
            numeric += usize::from(plan.buckets[input.turn].adds);
        }
        numeric
    }

    /// Multiplies the `weights` of the variable that leaves into an input, which has fewer cells
    /// than the bucket. Returns what is left of them.
    fn weigh(&mut self, numeric: usize, weights: &[S; 2]) -> [S; 2] {
        let numeric = self.readers.iter_mut().take(numeric);
        let Reader { table, half, .. } = numeric.min_by_key(|it| it.half).expect("there is one");
        for (block, &cells) in table.support.iter().enumerate() {
            self.numbers += u64::from(cells.count_ones());
            for cell in ones(cells).map(|cell| (block << LOW) + cell) {
                table.values[cell].mul(&weights[usize::from(cell >= *half)]);
            }
        }
        [S::one(), S::one()]
    }

    #[inline]
    fn fill(
        &mut self,
        table: &mut Table<S>,
        bucket: &Bucket,
        filters: &[Filter],
        numeric: usize,
        own: &[S; 2],
    ) {
        self.blocks += (table.support.len() * (1 + self.readers.len())) as u64;
        for (block, support) in table.support.iter_mut().enumerate() {
            let mut sides = bucket.cells;
            for filter in filters {
                let holds = u64::from(block as u64 & filter.mask == filter.fails).wrapping_sub(1);
                sides[0] &= filter.cells[0] | holds;
                sides[1] &= filter.cells[1] | holds;
            }
            for reader in &mut self.readers {
                if sides == [0; 2] {
                    break;
                }
                reader.narrow(block as u64, &mut sides);
            }
            *support = sides[0] | sides[1];
            if !bucket.adds || *support == 0 {
                continue;
            }
            let cells = sides[0].count_ones() + sides[1].count_ones();
            self.numbers += u64::from(cells) * numeric.max(1) as u64;
            let out = &mut table.values[block << LOW..];
            match &self.readers[..numeric] {
                [] => add_up(out, sides, |side, _| own[side].clone()),
                [only] => {
                    let only = only.values();
                    add_up(out, sides, |side, cell| only(side, cell).clone());
                }
                [first, second, others @ ..] => {
                    let (first, second) = (first.values(), second.values());
                    add_up(out, sides, |side, cell| {
                        let mut product = first(side, cell).clone();
                        product.mul(second(side, cell));
                        others
                            .iter()
                            .for_each(|other| product.mul(other.values()(side, cell)));
                        product
                    });
                }
            }
        }
    }
}

impl<S> Reader<S> {
    /// Turns to a `block` of the bucket, and keeps those cells of its `sides` that it has.
    #[inline(always)]
    fn narrow(&mut self, block: u64, sides: &mut [u64; 2]) {
        self.start = select(block, self.mask >> LOW) << (self.mask % 64).count_ones();
        let own = |start: usize| self.table.support[start / 64] >> (start % 64) & self.chunk;
        let both = widen([own(self.start), own(self.start + self.half)], self.lacks);
        *sides = [sides[0] & both[0], sides[1] & both[1]];
    }

    /// Gives its number for a side and a cell of the block at hand.
    #[inline(always)]
    fn values<'a>(&'a self) -> impl Fn(usize, usize) -> &'a S {
        let (offsets, half) = (&SELECTED[self.mask as usize % 64], self.half);
        let values = &self.table.values[self.start..];
        move |side, cell| &values[side * half + usize::from(offsets[cell % 64])]
    }
}

/// Writes to each cell that one of the `sides` has the sum of its `term`s.
#[inline(always)]
fn add_up<S: Semiring>(out: &mut [S], sides: [u64; 2], term: impl Fn(usize, usize) -> S) {
    for cell in ones(sides[0] & sides[1]) {
        let mut sum = term(0, cell);
        sum.add(&term(1, cell));
        out[cell] = sum;
    }
    for cell in ones(sides[0] ^ sides[1]) {
        out[cell] = term((sides[1] >> cell & 1) as usize, cell);
    }
}
