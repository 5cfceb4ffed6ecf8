//! Cells are numbered by the values of their variables, one to a bit. The 64 cells that differ only
//! in the lowest six are a *block*, so a word can say which cells of a block have some property.

/// How many variables vary within a block.
pub(super) const LOW: u32 = 6;

/// By bit: the cells of a block in whose number it is clear.
pub(crate) const CLEAR: [u64; LOW as usize] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// By a mask of six bits, and by a cell of a block: the bits of the cell under the mask, closed up.
pub(super) const SELECTED: &[[u8; 64]; 64] = &{
    let mut table = [[0; 64]; 64];
    let mut at = 64;
    while at < 64 * 64 {
        let (mask, cell) = (at / 64, at % 64);
        let rest = table[mask / 2][cell / 2];
        table[mask][cell] = if mask % 2 == 1 {
            2 * rest + cell as u8 % 2
        } else {
            rest
        };
        at += 1;
    }
    table
};

/// The number that `cell` has in a table with only the variables of `mask`.
#[inline]
pub(super) fn select(mut cell: u64, mut mask: u64) -> usize {
    let (mut selected, mut shift) = (0, 0);
    while mask != 0 {
        let row = &SELECTED[mask as usize % 64];
        selected |= usize::from(row[cell as usize % 64]) << shift;
        shift += u8::trailing_ones(row[63]);
        (cell, mask) = (cell >> LOW, mask >> LOW);
    }
    selected
}

/// The cells of a block of so many variables.
#[inline]
pub(super) fn all(vars: u32) -> u64 {
    u64::MAX >> (64 - (1 << vars.min(LOW)))
}

/// The cells of a block that differ from `cell` in some bit of `mask`.
#[inline]
pub(super) fn differing(cell: u64, mask: u64) -> u64 {
    let mut cells = 0;
    for bit in ones(mask % 64) {
        cells |= CLEAR[bit] ^ (cell >> bit & 1).wrapping_sub(1);
    }
    cells
}

/// Two `sets` of cells of a smaller block, once that has gained the variables of the mask `new`.
#[inline]
pub(super) fn widen(mut sets: [u64; 2], new: u64) -> [u64; 2] {
    let double = |cells: u64, bit: usize| cells | cells << (1 << bit);
    for bit in ones(new) {
        for step in (bit..LOW as usize - 1).rev() {
            sets = [
                double(sets[0], step) & CLEAR[step],
                double(sets[1], step) & CLEAR[step],
            ];
        }
        sets = [double(sets[0], bit), double(sets[1], bit)];
    }
    sets
}

/// The positions of the bits that are set, lowest first.
#[inline]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
