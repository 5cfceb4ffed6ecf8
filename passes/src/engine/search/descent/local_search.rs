//! Local search for a model: probSAT (Balint and Schöning 2012). On formulas without structure it
//! is far quicker than clause learning, but it cannot show that there is none.

use fastrand::Rng;
use nnfc_ir::{Clauses, Lit};

/// How fast the chance of a flip falls with the clauses that it breaks; about the published value.
const STEEPNESS: f64 = 2.4;

/// Flips the literals of `model`, which is by variable, until it satisfies `clauses` or about
/// `ticks` are spent. Returns whether it does, and what it has spent.
pub(super) fn walk(clauses: &Clauses, model: &mut [Lit], ticks: u64, rng: &mut Rng) -> (bool, u64) {
    let mut holders = vec![Vec::new(); 2 * model.len()];
    let (mut truths, mut broken) = (Vec::new(), Vec::new());
    for (at, clause) in clauses.iter().enumerate() {
        clause.iter().for_each(|lit| holders[lit.index()].push(at));
        let holding = clause
            .iter()
            .filter(|&&lit| model[lit.var().index()] == lit);
        truths.push(holding.count() as u32);
        broken.extend((truths[at] == 0).then_some(at));
    }
    // A clause that is mended stays in the list until it is drawn.
    let mut listed = Vec::from_iter(truths.iter().map(|&count| count == 0));
    let odds: [f64; 32] = std::array::from_fn(|breaks| (1.0 + breaks as f64).powf(-STEEPNESS));
    let (mut spent, mut sums) = (4 * clauses.lits().len() as u64, Vec::new());
    while !broken.is_empty() {
        let position = rng.u32(..broken.len() as u32) as usize;
        let at = broken[position];
        if truths[at] > 0 {
            listed[broken.swap_remove(position)] = false;
            continue;
        } else if spent > ticks {
            return (false, spent);
        }
        let mut sum = 0.0;
        sums.clear();
        for &lit in &clauses[at] {
            let others = &holders[(!lit).index()];
            let breaks = others.iter().filter(|&&other| truths[other] == 1).count();
            sum += odds[breaks.min(odds.len() - 1)];
            sums.push(sum);
            spent += 3 + others.len() as u64 / 4;
        }
        let ticket = rng.f64() * sum;
        let lit = clauses[at][sums.partition_point(|&sum| sum < ticket)];
        model[lit.var().index()] = lit;
        (holders[lit.index()].iter()).for_each(|&mended| truths[mended] += 1);
        for &other in &holders[(!lit).index()] {
            truths[other] -= 1;
            if truths[other] == 0 && !std::mem::replace(&mut listed[other], true) {
                broken.push(other);
            }
        }
    }
    (true, spent)
}
