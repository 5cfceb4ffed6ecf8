//! Linear equations over two values, kept in echelon form as rows of bits.

/// A tick adds this many words of one row to another.
const WORDS_PER_TICK: usize = 4;

pub(super) struct Matrix {
    /// By column: the row whose first one is there, or nothing. The bit after the last column is
    /// the right-hand side.
    rows: Vec<Vec<u64>>,
    /// The work done. It also bounds the words that the rows take.
    pub(super) ticks: u64,
}

/// The first one of `row` at or after `column`.
fn next_one(row: &[u64], column: usize) -> Option<usize> {
    let mut words = row.iter().enumerate().skip(column / 64);
    words.find_map(|(at, &word)| {
        let word = word & u64::MAX << column.saturating_sub(64 * at);
        (word != 0).then(|| 64 * at + word.trailing_zeros() as usize)
    })
}

impl Matrix {
    pub(super) fn new(columns: usize) -> Self {
        let rows = vec![Vec::new(); columns];
        Self { rows, ticks: 0 }
    }

    /// Whether a row begins at `column`.
    pub(super) fn leads(&self, column: usize) -> bool {
        self.rows.get(column).is_some_and(|row| !row.is_empty())
    }

    /// Adds to `row` the one that begins at `column`.
    fn cancel(&mut self, row: &mut [u64], column: usize) {
        let (own, other) = (&mut row[column / 64..], &self.rows[column][column / 64..]);
        self.ticks += 2 + (own.len() / WORDS_PER_TICK) as u64;
        own.iter_mut()
            .zip(other)
            .for_each(|(own, other)| *own ^= other);
    }

    /// Adds the equation that these distinct columns have an `odd` sum, or an even one. Returns
    /// false if it contradicts the others.
    pub(super) fn add(&mut self, ones: impl Iterator<Item = usize>, odd: bool) -> bool {
        let side = self.rows.len();
        let mut row = vec![0; side / 64 + 1];
        self.ticks += row.len() as u64;
        for column in ones.chain(odd.then_some(side)) {
            row[column / 64] |= 1 << (column % 64);
        }
        let mut first = next_one(&row, 0);
        while let Some(column) = first.filter(|&column| self.leads(column)) {
            self.cancel(&mut row, column);
            first = next_one(&row, column);
        }
        if let Some(column) = first.filter(|&column| column < side) {
            self.rows[column] = row;
        }
        first != Some(side)
    }

    /// Clears the row that begins at `first` of the columns at which others do. Returns its
    /// columns, and whether their sum is odd.
    pub(super) fn reduce(&mut self, first: usize) -> (Vec<usize>, bool) {
        let mut row = std::mem::take(&mut self.rows[first]);
        let (mut ones, mut at) = (vec![first], first);
        while let Some(column) = next_one(&row, at + 1) {
            match self.leads(column) {
                true => self.cancel(&mut row, column),
                false => ones.push(column),
            }
            at = column;
        }
        self.ticks += (row.len() + ones.len()) as u64;
        self.rows[first] = row;
        let odd = ones.pop_if(|&mut last| last == self.rows.len()).is_some();
        (ones, odd)
    }
}
