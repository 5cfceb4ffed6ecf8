//! An order of elimination in microseconds: always the variable with the fewest neighbours, on a
//! graph of bit sets. Finer rules take longer than they save on tables of this size. An order that
//! was found elsewhere goes the same way, to get its neighbours and its cost.

use nnfc_ir::{Clauses, Var};

use super::cells::ones;

#[derive(Default)]
pub(crate) struct Orderer {
    /// By variable, a row of words: its neighbours and itself.
    graph: Vec<u64>,
    words: usize,
    /// By variable: how many those are. It is the greatest value unless the variable may leave now.
    sizes: Vec<u8>,
    /// The variables in the order that was found last, and how many of the first are hidden.
    pub(super) order: Vec<u32>,
    pub(super) hidden: usize,
}

impl Orderer {
    /// The most variables that it can order.
    pub(crate) const MOST: usize = 2048;

    /// Orders the variables of `clauses`, the `hidden` ones first, and returns how many cells the
    /// buckets have. None if that is more than `most`. It keeps to `given` unless that is empty.
    pub(crate) fn run(
        &mut self,
        clauses: &Clauses,
        hidden: &[bool],
        given: &[Var],
        most: u64,
    ) -> Option<u64> {
        match hidden.len() {
            ..=64 => self.run_on::<1>(clauses, hidden, given, most),
            65..=128 => self.run_on::<2>(clauses, hidden, given, most),
            129..=256 => self.run_on::<4>(clauses, hidden, given, most),
            257..=512 => self.run_on::<8>(clauses, hidden, given, most),
            _ => self.run_on::<{ Self::MOST / 64 }>(clauses, hidden, given, most),
        }
    }

    /// What the last run has cost.
    pub(crate) fn ticks(&self, clauses: &Clauses) -> u64 {
        ((clauses.lits().len() + 16 * self.order.len()) * (self.words + 1) / 8) as u64
    }

    /// Calls `visit` with each neighbour that `var` had when it left.
    #[inline]
    pub(super) fn neighbours(&self, var: usize, mut visit: impl FnMut(usize)) {
        for (at, &word) in self.graph[var * self.words..][..self.words]
            .iter()
            .enumerate()
        {
            ones(word).for_each(|bit| visit(64 * at + bit));
        }
    }

    fn run_on<const N: usize>(
        &mut self,
        clauses: &Clauses,
        hidden: &[bool],
        given: &[Var],
        most: u64,
    ) -> Option<u64> {
        let flip = |row: &mut [u64; N], var: usize| row[var / 64 % N] ^= 1 << (var % 64);
        let join =
            |row: &mut [u64; N], other: &[u64; N]| (0..N).for_each(|at| row[at] |= other[at]);
        let size = |row: &[u64; N]| {
            row.iter()
                .map(|word| word.count_ones())
                .sum::<u32>()
                .min(63) as u8
        };
        self.words = N;
        self.graph.clear();
        self.graph.resize(N * hidden.len(), 0);
        let graph = self.graph.as_chunks_mut::<N>().0;
        graph
            .iter_mut()
            .enumerate()
            .for_each(|(var, row)| flip(row, var));
        for clause in clauses.iter() {
            let mut all = [0; N];
            clause
                .iter()
                .for_each(|lit| flip(&mut all, lit.var().index()));
            clause
                .iter()
                .for_each(|lit| join(&mut graph[lit.var().index()], &all));
        }
        self.order.clear();
        self.hidden = hidden.iter().filter(|&&is| is).count();
        let mut cells = 0;
        for (stage, turns) in [(true, self.hidden), (false, hidden.len() - self.hidden)] {
            self.sizes.clear();
            self.sizes
                .resize(hidden.len().next_multiple_of(16), u8::MAX);
            for var in (0..hidden.len()).filter(|&var| turns > 0 && hidden[var] == stage) {
                self.sizes[var] = size(&graph[var]);
            }
            let given = given.iter().map(|var| var.index());
            let mut given = given.filter(|&var| hidden[var] == stage);
            for _ in 0..turns {
                let var = given.next().unwrap_or_else(|| least(&self.sizes));
                // The cells of a hidden variable are bits, which are worked on many at a time.
                cells += 1 << std::mem::replace(&mut self.sizes[var], u8::MAX)
                    >> if stage { 3 } else { 0 };
                (cells <= most).then_some(())?;
                self.order.push(var as u32);
                flip(&mut graph[var], var);
                let clique = graph[var];
                for (at, word) in clique.into_iter().enumerate() {
                    for other in ones(word).map(|bit| 64 * at + bit) {
                        flip(&mut graph[other], var);
                        join(&mut graph[other], &clique);
                        let waits = if hidden[other] == stage { 0 } else { u8::MAX };
                        self.sizes[other] = size(&graph[other]) | waits;
                    }
                }
            }
        }
        Some(cells)
    }
}

/// The position of the first of the least `sizes`. Both loops work on many of them at once.
#[inline]
fn least(sizes: &[u8]) -> usize {
    let mut lanes = [u8::MAX; 16];
    for chunk in sizes.as_chunks::<16>().0 {
        lanes = std::array::from_fn(|at| lanes[at].min(chunk[at]));
    }
    let least = u64::from_le_bytes([lanes.into_iter().fold(u8::MAX, u8::min); 8]);
    let mut words = sizes.as_chunks::<8>().0.iter().enumerate();
    let found = words.find_map(|(at, &bytes)| {
        let gaps = u64::from_le_bytes(bytes) ^ least;
        let zeros = gaps.wrapping_sub(u64::MAX / 255) & !gaps & (u64::MAX / 255) << 7;
        (zeros != 0).then(|| 8 * at + zeros.trailing_zeros() as usize / 8)
    });
    found.expect("one of them is the least")
}
