//! Tables of any semiring. Only the cells that have a model cost any arithmetic, and what the
//! others hold means nothing.

use super::cells::{LOW, SELECTED, ones};
use super::sum::{Cells, Join, Operand, Table};
use crate::number::semiring::Semiring;

/// A sum or a product takes about a tick.
const WORK: u64 = 8;

impl<S: Semiring> Cells for Vec<S> {
    type Number = S;

    fn fit(&mut self, width: usize) {
        self.resize(1 << width, S::zero());
    }

    fn first(&self) -> S {
        self[0].clone()
    }

    fn weigh(input: &mut Operand<Self>, weights: &[S; 2]) -> u64 {
        let (Table { support, numbers }, mut work) = (&mut input.table, 0);
        for (block, &cells) in support.iter().enumerate() {
            for cell in ones(cells).map(|cell| (block << LOW) + cell) {
                numbers[cell].mul(&weights[usize::from(cell >= input.half)]);
                work += WORK;
            }
        }
        work
    }

    fn fill(table: &mut Table<Self>, mut join: Join<Self>) -> u64 {
        let mut terms = 0;
        for (block, support) in table.support.iter_mut().enumerate() {
            let sides = join.sides(block, 0);
            *support = sides[0] | sides[1];
            terms += u64::from(sides[0].count_ones() + sides[1].count_ones());
            let term = |side: usize, cell: usize| {
                let mut factors = join.readers[..join.numeric].iter().map(|reader| {
                    let offset = usize::from(SELECTED[reader.mask as usize % 64][cell]);
                    &reader.table.numbers[reader.start + side * reader.half + offset]
                });
                let mut product = factors.next().unwrap_or(&join.own[side]).clone();
                factors.for_each(|factor| product.mul(factor));
                product
            };
            let out = &mut table.numbers[block << LOW..];
            for cell in ones(sides[0] & sides[1]) {
                out[cell] = term(0, cell);
                out[cell].add(&term(1, cell));
            }
            for cell in ones(sides[0] ^ sides[1]) {
                out[cell] = term((sides[1] >> cell & 1) as usize, cell);
            }
        }
        WORK * terms * join.numeric.max(1) as u64
    }
}
