//! A sum in binary, from full adders. Its size is linear in the digits of the weights, so it
//! takes over where a decision diagram would be too large.

use std::collections::VecDeque;

use super::sum::{Addend, Signal};
use crate::{Dag, NodeId};

const ZERO: Signal = Signal {
    holds: NodeId::FALSE,
    fails: NodeId::TRUE,
};

/// The sum is at least `k`, which is positive.
pub(super) fn at_least(dag: &mut Dag, addends: &[Addend], k: i128) -> NodeId {
    // Whether the digits so far make at least the same digits of `k`.
    let mut enough = NodeId::TRUE;
    let mut carries = VecDeque::new();
    for place in 0..i128::BITS - 1 {
        let mut column = std::mem::take(&mut carries);
        let ones = addends.iter().filter(|addend| addend.0 >> place & 1 == 1);
        column.extend(ones.map(|addend| addend.1));
        while column.len() > 1 {
            let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(ZERO));
            let odd = choose(dag, a, !b, b);
            column.push_back(choose(dag, odd, !c, c));
            carries.push_back(choose(dag, odd, c, a));
        }
        let digit = column.pop_front().unwrap_or(ZERO).holds;
        enough = match k >> place & 1 {
            1 => dag.and([digit, enough]),
            _ => dag.or([digit, enough]),
        };
    }
    enough
}

/// If `test` then `yes` else `no`.
fn choose(dag: &mut Dag, test: Signal, yes: Signal, no: Signal) -> Signal {
    let mut either = |yes, no| {
        let cases = [dag.and([test.holds, yes]), dag.and([test.fails, no])];
        dag.or(cases)
    };
    Signal {
        holds: either(yes.holds, no.holds),
        fails: either(yes.fails, no.fails),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Var;

    #[test]
    fn adders_compare_like_integers() {
        let weights = [1 << 70, 13, 7, 7, 6, 1];
        for k in (1..36).chain([1 << 70, (1 << 70) + 20]) {
            let mut dag = Dag::new();
            let mut signal = |index| {
                let [holds, fails] = [true, false].map(|v| dag.lit(Var::new(index).lit(v)));
                Signal { holds, fails }
            };
            let addends: Vec<Addend> = (0..6).map(|at| (weights[at], signal(at))).collect();
            let root = at_least(&mut dag, &addends, k);
            for row in 0..64 {
                let value = dag.rewrite(root, |dag, id| match dag.node(id) {
                    crate::Node::Lit(lit) => Some(NodeId::constant(
                        (row >> lit.var().index() & 1 == 1) == lit.is_positive(),
                    )),
                    _ => None,
                });
                let sum: i128 = (0..6).map(|at| (row >> at & 1) * weights[at]).sum();
                assert_eq!(value, NodeId::constant(sum >= k), "{sum} >= {k}");
            }
        }
    }
}
