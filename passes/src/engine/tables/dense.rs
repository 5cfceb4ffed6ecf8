//! Tables of [floats](super::floats), worked on a row of cells at a time with no branch. A cell
//! without a model holds zero, so the support only says which blocks are all zero.
//!
//! The two loops are compiled once more for processors with wide vectors.

use std::array::from_fn;

use multiversion::multiversion;
use multiversion::target::target_cfg_f;

use super::cells::{LOW, SELECTED};
use super::floats::Floats;
use super::sum::{Cells, Join, Operand, Table};

/// The cells of a row, and the rows of a block.
const ROW: usize = 8;

/// The cells that can be read from any cell on, so that those for a block need one check of bounds.
const WINDOW: usize = ROW * ROW + ROW;

type Row<const PARTS: usize> = Floats<PARTS, ROW>;

/// The products for a block, by row and side. A vector is slow to move across two cache lines.
#[repr(align(64))]
struct Products<const PARTS: usize>([[Row<PARTS>; 2]; ROW]);

/// By part of a number: that of each cell. A window more follows them.
#[derive(Clone)]
pub(crate) struct Planes<const PARTS: usize>([Vec<f64>; PARTS]);

impl<const PARTS: usize> Default for Planes<PARTS> {
    fn default() -> Self {
        Self([const { Vec::new() }; PARTS])
    }
}

impl<const PARTS: usize> Planes<PARTS> {
    #[inline(always)]
    fn window(&self, start: usize) -> [&[f64; WINDOW]; PARTS] {
        from_fn(|part| self.0[part][start..].first_chunk().expect("it is padded"))
    }

    #[inline(always)]
    fn write(&mut self, start: usize, row: Row<PARTS>) {
        for (plane, part) in self.0.iter_mut().zip(&row.0) {
            plane[start..start + ROW].copy_from_slice(part);
        }
    }
}

/// A row for a table with more variables. Of those within a row, the `window` has the `MASK`.
#[inline(always)]
fn read<const PARTS: usize, const MASK: usize>(
    window: [&[f64; WINDOW]; PARTS],
    offset: u8,
) -> Row<PARTS> {
    let mut row = [[0.0; ROW]; PARTS];
    for (part, cells) in row.iter_mut().zip(window) {
        for (lane, value) in part.iter_mut().enumerate() {
            *value = cells[usize::from(offset % 64) + usize::from(SELECTED[MASK][lane])];
        }
    }
    Floats(row)
}

impl<const PARTS: usize> Cells for Planes<PARTS> {
    type Number = Floats<PARTS>;

    #[inline]
    fn fit(&mut self, width: usize) {
        if self.0[0].is_empty() {
            self.0 = [(); PARTS].map(|()| vec![0.0; (1 << width) + WINDOW]);
        }
    }

    fn first(&self) -> Floats<PARTS> {
        Floats(self.0.each_ref().map(|plane| [plane[0]]))
    }

    fn weigh(input: &mut Operand<Self>, weights: &[Floats<PARTS>; 2]) -> u64 {
        weigh(&mut input.table.numbers, input.half, weights);
        (PARTS * PARTS * input.half / 4) as u64
    }

    fn fill(table: &mut Table<Self>, join: Join<Self>) -> u64 {
        (PARTS * (2 + PARTS * join.numeric) * fill(table, join)) as u64
    }
}

#[multiversion(targets("x86_64+avx2+fma+bmi2"))]
fn weigh<const PARTS: usize>(
    planes: &mut Planes<PARTS>,
    half: usize,
    weights: &[Floats<PARTS>; 2],
) {
    const FUSED: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    let [no, yes] = weights.map(Row::all);
    // In a table of one row, the halves are lanes.
    let lanes = if half < ROW { u64::MAX << half } else { 0 };
    let first = no.within(!lanes).plus(yes.within(lanes));
    for start in (0..2 * half).step_by(ROW) {
        let row = read::<PARTS, { ROW - 1 }>(planes.window(start), 0);
        planes.write(
            start,
            row.times::<FUSED>(if start < half { first } else { yes }),
        );
    }
}

/// Returns how many rows took arithmetic.
#[multiversion(targets("x86_64+avx2+fma+bmi2"))]
fn fill<const PARTS: usize>(
    table: &mut Table<Planes<PARTS>>,
    mut join: Join<Planes<PARTS>>,
) -> usize {
    const FUSED: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    let (rows, mut work) = ((1usize << join.bucket.width.min(LOW)).div_ceil(ROW), 0);
    let Products(terms) = &mut Products([[Row::all(join.own[0]), Row::all(join.own[1])]; ROW]);
    for (block, support) in table.support.iter_mut().enumerate() {
        let mut sides = join.sides(block, join.numeric);
        let readers = &mut join.readers[..join.numeric];
        for reader in readers.iter_mut() {
            let has = reader
                .turn_to(block)
                .map(|cells| u64::from(cells == 0).wrapping_sub(1));
            sides = [sides[0] & has[0], sides[1] & has[1]];
        }
        *support = sides[0] | sides[1];
        if *support == 0 {
            for plane in &mut table.numbers.0 {
                plane[block << LOW..][..rows * ROW].fill(0.0);
            }
            continue;
        }
        for (at, reader) in readers.iter().enumerate() {
            let (terms, is_first) = (&mut terms[..rows], at == 0);
            match reader.mask as usize % ROW {
                0 => absorb::<PARTS, FUSED, 0>(terms, reader, is_first),
                1 => absorb::<PARTS, FUSED, 1>(terms, reader, is_first),
                2 => absorb::<PARTS, FUSED, 2>(terms, reader, is_first),
                3 => absorb::<PARTS, FUSED, 3>(terms, reader, is_first),
                4 => absorb::<PARTS, FUSED, 4>(terms, reader, is_first),
                5 => absorb::<PARTS, FUSED, 5>(terms, reader, is_first),
                6 => absorb::<PARTS, FUSED, 6>(terms, reader, is_first),
                _ => absorb::<PARTS, FUSED, 7>(terms, reader, is_first),
            }
        }
        for (first, [no, yes]) in (0..).step_by(ROW).zip(&terms[..rows]) {
            let sum = no
                .within(sides[0] >> first)
                .plus(yes.within(sides[1] >> first));
            table.numbers.write((block << LOW) + first, sum);
        }
        work += rows;
    }
    work
}

/// Multiplies the numbers of `reader` into the `terms` of the block at hand.
#[inline(always)]
fn absorb<const PARTS: usize, const FUSED: bool, const MASK: usize>(
    terms: &mut [[Row<PARTS>; 2]],
    reader: &Operand<Planes<PARTS>>,
    is_first: bool,
) {
    let offsets = SELECTED[reader.mask as usize % 64].as_chunks::<ROW>().0;
    let numbers = &reader.table.numbers;
    let (no, yes) = (
        numbers.window(reader.start),
        numbers.window(reader.start + reader.half),
    );
    for (term, offsets) in terms.iter_mut().zip(offsets) {
        let both = [
            read::<PARTS, MASK>(no, offsets[0]),
            read::<PARTS, MASK>(yes, offsets[0]),
        ];
        *term = match is_first {
            true => both,
            false => [
                term[0].times::<FUSED>(both[0]),
                term[1].times::<FUSED>(both[1]),
            ],
        };
    }
}
