//! Carries out a plan, bucket by bucket. Beside its numbers, a table has a bit for each cell that
//! says whether it has any model. Clauses and hidden variables work on those bits alone.

use std::mem::take;

use super::cells::{LOW, all, select, widen};
use super::plan::{Bucket, Filter, Plan};
use crate::number::semiring::Semiring;

/// A way to keep the numbers of a table. Its work is counted in sixths of a tick.
pub(crate) trait Cells: Clone + Default {
    type Number: Semiring;

    /// Makes room for a table of so many variables, unless it has that.
    fn fit(&mut self, width: usize);

    /// The number in its first cell, which has a model.
    fn first(&self) -> Self::Number;

    /// Multiplies each half of an input by its weight. Returns the work.
    fn weigh(input: &mut Operand<Self>, weights: &[Self::Number; 2]) -> u64;

    /// Writes the `table` of a bucket that adds up. Returns the work.
    fn fill(table: &mut Table<Self>, join: Join<Self>) -> u64;
}

/// A table is used again without clearing.
#[derive(Clone)]
pub(crate) struct Table<N> {
    /// The cells that may have a model. Floats leave some in whose number is zero.
    pub(super) support: Vec<u64>,
    pub(super) numbers: N,
}

/// A table as a bucket reads it.
pub(crate) struct Operand<N> {
    pub(super) table: Table<N>,
    /// Which of the bucket's neighbours it has, and which of those within a block it lacks.
    pub(super) mask: u64,
    lacks: u64,
    /// The cells of its own that a block of the bucket stands for.
    chunk: u64,
    /// Where its cells begin in which the variable that leaves is true.
    pub(super) half: usize,
    /// Its first cell for the block at hand.
    pub(super) start: usize,
}

impl<N> Operand<N> {
    /// Turns to a `block` of the bucket. Returns which of its own cells for that have a model.
    #[inline(always)]
    pub(super) fn turn_to(&mut self, block: usize) -> [u64; 2] {
        self.start = select(block as u64, self.mask >> LOW) << (self.mask % 64).count_ones();
        let own = |start: usize| self.table.support[start / 64] >> (start % 64) & self.chunk;
        [own(self.start), own(self.start + self.half)]
    }
}

/// What goes into the table of one bucket. Its two *sides* are the values of the variable that leaves.
pub(crate) struct Join<'a, N: Cells> {
    pub(super) bucket: &'a Bucket,
    filters: &'a [Filter],
    /// So many of the first have numbers.
    pub(super) readers: &'a mut [Operand<N>],
    pub(super) numeric: usize,
    /// The value of each side, if no input has numbers.
    pub(super) own: [N::Number; 2],
}

impl<N: Cells> Join<'_, N> {
    /// By side: the cells of a `block` that the clauses allow, and the readers from `first` on.
    #[inline(always)]
    pub(super) fn sides(&mut self, block: usize, first: usize) -> [u64; 2] {
        let mut sides = self.bucket.cells;
        for filter in self.filters {
            let holds = u64::from(block as u64 & filter.mask == filter.fails).wrapping_sub(1);
            sides[0] &= filter.cells[0] | holds;
            sides[1] &= filter.cells[1] | holds;
        }
        for reader in &mut self.readers[first..] {
            if sides == [0; 2] {
                break;
            }
            let both = widen(reader.turn_to(block), reader.lacks);
            sides = [sides[0] & both[0], sides[1] & both[1]];
        }
        sides
    }
}

/// What lasts from one sum to the next, so that a small one allocates nothing.
pub(crate) struct Summer<N> {
    /// By number of variables: tables that are free.
    spare: Vec<Vec<Table<N>>>,
    /// By turn: its table, until that is used up.
    made: Vec<Option<Table<N>>>,
    /// The inputs of the bucket at hand.
    readers: Vec<Operand<N>>,
    /// The sixths of a tick that it has taken.
    work: u64,
}

impl<N: Cells> Default for Summer<N> {
    fn default() -> Self {
        Self {
            spare: vec![Vec::new(); 64],
            made: Vec::new(),
            readers: Vec::new(),
            work: 0,
        }
    }
}

impl<N: Cells> Summer<N> {
    /// What the models of the plan's clauses weigh. `weights` are by variable, for false and for
    /// true; none means that both are one. After each bucket, `go_on` is told of its ticks, and may
    /// call the sum off.
    pub(crate) fn sum<'a>(
        &mut self,
        plan: &Plan,
        weights: impl Fn(usize) -> Option<&'a [N::Number; 2]>,
        mut go_on: impl FnMut(u64) -> bool,
    ) -> Option<N::Number>
    where
        N::Number: 'a,
    {
        self.made.resize_with(plan.buckets.len(), || None);
        let mut total = N::Number::one();
        for (turn, bucket) in plan.buckets.iter().enumerate() {
            let table = self.table_of(plan, bucket, weights(bucket.var));
            go_on(take(&mut self.work) / 6).then_some(())?;
            if bucket.width > 0 {
                self.made[turn] = Some(table);
                continue;
            }
            match table.support[0] {
                0 => total = N::Number::zero(),
                _ if bucket.adds => total.mul(&table.numbers.first()),
                _ => {}
            }
            self.spare[0].push(table);
        }
        Some(total)
    }

    #[inline]
    fn table_of(
        &mut self,
        plan: &Plan,
        bucket: &Bucket,
        weights: Option<&[N::Number; 2]>,
    ) -> Table<N> {
        let width = bucket.width as usize;
        let mut table = self.spare[width].pop().unwrap_or_else(|| Table {
            support: vec![0; 1 << width.saturating_sub(LOW as usize)],
            numbers: N::default(),
        });
        let numeric = self.read_inputs(plan, bucket);
        let mut own = [N::Number::one(), N::Number::one()];
        // An input has fewer cells than the bucket, so it takes the weights if it can.
        if let Some(weights) = weights {
            match self.readers[..numeric].iter_mut().min_by_key(|it| it.half) {
                Some(smallest) => self.work += N::weigh(smallest, weights),
                None => own.clone_from(weights),
            }
        }
        let mut join = Join {
            bucket,
            filters: &plan.filters[bucket.filters.clone()],
            readers: &mut self.readers,
            numeric,
            own,
        };
        self.work += 6 * (table.support.len() * (1 + join.readers.len())) as u64;
        if bucket.adds {
            table.numbers.fit(width);
            self.work += N::fill(&mut table, join);
        } else {
            for (block, support) in table.support.iter_mut().enumerate() {
                let [no, yes] = join.sides(block, 0);
                *support = no | yes;
            }
        }
        while let Some(reader) = self.readers.pop() {
            self.spare[reader.half.ilog2() as usize + 1].push(reader.table);
        }
        table
    }

    /// Returns how many of the inputs have numbers.
    #[inline]
    fn read_inputs(&mut self, plan: &Plan, bucket: &Bucket) -> usize {
        let mut numeric = 0;
        // They come from the last made to the first, so those with numbers lead.
        for input in &plan.inputs[bucket.inputs.clone()] {
            self.readers.push(Operand {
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
}
