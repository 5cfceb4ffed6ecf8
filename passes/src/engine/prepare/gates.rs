//! Finding gates: clauses that make a variable a function of others, its inputs.
//!
//! A clause is given as its literals other than the variable's own, so a caller can also leave
//! out those that are false on its branch.

use nnfc_ir::Lit;

use crate::engine::tables::cells::CLEAR;

/// The position of the first of the `clauses` of a literal that makes it an AND of any width.
/// `implied` are the literals that it implies by binary clauses.
#[inline]
pub(crate) fn find_and(
    clauses: impl IntoIterator<Item = impl IntoIterator<Item = Lit>>,
    implied: &[Lit],
) -> Option<usize> {
    let mut clauses = clauses.into_iter();
    clauses.position(|clause| clause.into_iter().all(|lit| implied.contains(&!lit)))
}

/// Whether the `clauses` of a variable have at most six inputs, and force it whatever those are.
#[inline]
pub(crate) fn is_small_gate(
    clauses: impl IntoIterator<Item = impl IntoIterator<Item = Lit>>,
) -> bool {
    let mut inputs = [None; CLEAR.len()];
    let mut forced = 0;
    for clause in clauses {
        let mut rows = u64::MAX;
        for lit in clause {
            let mut columns = inputs.iter_mut().zip(CLEAR);
            let own = columns.find(|(input, _)| input.is_none_or(|var| var == lit.var()));
            let Some((input, clear)) = own else {
                return false;
            };
            *input = Some(lit.var());
            rows &= if lit.is_positive() { clear } else { !clear };
        }
        forced |= rows;
    }
    forced == u64::MAX
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lits(numbers: &[i64]) -> Vec<Lit> {
        let lit = |&number| Lit::from_dimacs(number).unwrap();
        numbers.iter().map(lit).collect()
    }

    #[test]
    fn an_and_needs_a_binary_clause_for_each_input() {
        let clauses = || [lits(&[-1, -4]), lits(&[-1, 2, -3])];
        assert_eq!(find_and(clauses(), &lits(&[3, -2, 1])), Some(1));
        assert_eq!(find_and(clauses(), &lits(&[3, 2, 1])), None);
    }

    #[test]
    fn a_small_gate_is_forced_in_every_row() {
        let xor = [[1, 2], [1, -2], [-1, 2], [-1, -2]].map(|clause| lits(&clause));
        assert!(is_small_gate(xor.clone()));
        assert!(!is_small_gate(xor[1..].to_vec()));
        for width in [6, 7] {
            let all: Vec<i64> = (1..=width).collect();
            let or = all.iter().map(|input| lits(&[-input])).chain([lits(&all)]);
            assert_eq!(is_small_gate(or), width == 6);
        }
    }
}
