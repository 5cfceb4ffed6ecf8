//! A sum in binary, from a balanced tree of adders. Its size is linear in the digits of the
//! weights, and only a few digits join one half of the terms to the other.

use std::collections::VecDeque;

use dashu_base::Gcd;

use super::dual_rail::{Addend, DualRail, Test, negated, total};
use crate::Dag;

/// A partial sum, in no more digits than the bound has.
struct Number {
    /// The lowest first.
    digits: Vec<DualRail>,
    /// Whether it is too large for them.
    overflow: DualRail,
    most: i128,
}

impl Number {
    fn digit(&self, place: usize) -> DualRail {
        self.digits.get(place).copied().unwrap_or(DualRail::FALSE)
    }
}

/// Whether the sum passes `test` against `k`, which lies between 1 and the total weight.
pub(super) fn compare(dag: &mut Dag, addends: &[Addend], test: Test, k: i128) -> DualRail {
    // Adding up what fails instead may need fewer digits.
    let slack = total(addends) - k;
    match test {
        Test::AtLeast if slack + 1 < k => !add_up(dag, negated(addends), test, slack + 1),
        Test::Exactly if slack < k => add_up(dag, negated(addends), test, slack),
        _ => add_up(dag, addends.to_vec(), test, k),
    }
}

fn add_up(dag: &mut Dag, mut addends: Vec<Addend>, test: Test, k: i128) -> DualRail {
    let weights = addends.iter().map(|addend| addend.0.unsigned_abs());
    let unit = weights.fold(0, Gcd::gcd) as i128;
    if test == Test::Exactly && k % unit != 0 {
        return DualRail::FALSE;
    }
    let k = (k + unit - 1) / unit;
    let places = length(k);
    // Terms that were written together tend to share other constraints, so they meet early.
    addends.sort_by_key(|(_, term)| term.holds.min(term.fails));
    let leaves = addends.into_iter().map(|(weight, term)| {
        let most = weight / unit;
        let term_if = |condition| if condition { term } else { DualRail::FALSE };
        let digit = |place| term_if(most >> place & 1 == 1);
        Number {
            digits: (0..length(most).min(places)).map(digit).collect(),
            overflow: term_if(length(most) > places),
            most,
        }
    });
    let mut numbers: VecDeque<Number> = leaves.collect();
    let sum = loop {
        let first = numbers.pop_front().expect("there are addends");
        match numbers.pop_front() {
            Some(second) => numbers.push_back(add(dag, &first, &second, places)),
            None => break first,
        }
    };
    // Whether the digits so far pass the test against the same digits of `k`.
    let mut passes = !DualRail::FALSE;
    for place in 0..places {
        passes = match (k >> place & 1, test) {
            (1, _) => passes.and(dag, sum.digit(place)),
            (_, Test::AtLeast) => passes.or(dag, sum.digit(place)),
            (_, Test::Exactly) => passes.and(dag, !sum.digit(place)),
        };
    }
    match test {
        Test::AtLeast => passes.or(dag, sum.overflow),
        Test::Exactly => passes.and(dag, !sum.overflow),
    }
}

fn add(dag: &mut Dag, first: &Number, second: &Number, places: usize) -> Number {
    let most = first.most + second.most;
    let mut digits = Vec::new();
    let mut carry = DualRail::FALSE;
    for place in 0..length(most).min(places) {
        let mut inputs = [first.digit(place), second.digit(place), carry];
        inputs.sort_by_key(|&input| input == DualRail::FALSE);
        let [a, b, c] = inputs;
        let odd = a.choose(dag, !b, b);
        digits.push(odd.choose(dag, !c, c));
        carry = match c {
            DualRail::FALSE => a.and(dag, b),
            _ => odd.choose(dag, c, a),
        };
    }
    let mut overflow = first.overflow.or(dag, second.overflow);
    if length(most) > places {
        overflow = overflow.or(dag, carry);
    }
    Number {
        digits,
        overflow,
        most,
    }
}

/// The number of binary digits.
fn length(number: i128) -> usize {
    (i128::BITS - number.leading_zeros()) as usize
}
