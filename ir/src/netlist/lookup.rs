//! Gates that are given by a truth table: ABC's `LUT`, and the multiplexer.

use crate::Lit;

/// The most inputs of a table, as in ABC.
pub(crate) const INPUT_LIMIT: usize = 15;

/// The rows of a truth table that agree with `values` in the inputs of `fixed`. The first input
/// is the lowest bit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cube {
    fixed: u16,
    values: u16,
    pub output: bool,
}

impl Cube {
    /// The literals that hold in it, given the `inputs` of the gate.
    pub fn lits(self, inputs: &[Lit]) -> impl Iterator<Item = Lit> {
        let fixed = (0..inputs.len()).filter(move |at| self.fixed >> at & 1 == 1);
        fixed.map(move |at| match self.values >> at & 1 {
            1 => inputs[at],
            _ => !inputs[at],
        })
    }
}

/// The table of `inputs` inputs that a number such as `0xd8` gives, with row 0 as its lowest bit.
pub(crate) fn rows(number: &str, inputs: usize) -> Option<Vec<bool>> {
    let digits = number.strip_prefix("0x").or(number.strip_prefix("0X"))?;
    let mut rows = vec![false; 1 << inputs];
    for (place, digit) in digits.chars().rev().enumerate() {
        let digit = digit.to_digit(16)?;
        for bit in (0..4).filter(|bit| digit >> bit & 1 == 1) {
            *rows.get_mut(4 * place + bit)? = true;
        }
    }
    (!digits.is_empty()).then_some(rows)
}

/// Cubes that cover all `rows`. None could be larger, so their clauses propagate well.
pub(crate) fn cover(rows: &[bool]) -> Vec<Cube> {
    let (mut cubes, mut covered) = (Vec::new(), vec![false; rows.len()]);
    for (row, &output) in rows.iter().enumerate() {
        if covered[row] {
            continue;
        }
        let (mut members, mut fixed) = (vec![row], rows.len() - 1);
        for bit in (0..rows.len().ilog2()).map(|input| 1 << input) {
            if members.iter().all(|member| rows[member ^ bit] == output) {
                (0..members.len()).for_each(|at| members.push(members[at] ^ bit));
                fixed ^= bit;
            }
        }
        members.iter().for_each(|&member| covered[member] = true);
        let (fixed, values) = (fixed as u16, row as u16);
        cubes.push(Cube {
            fixed,
            values,
            output,
        });
    }
    cubes
}
