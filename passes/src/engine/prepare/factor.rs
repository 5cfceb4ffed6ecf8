//! Factors binary clauses, which is bounded variable addition (Manthey, Heule and Biere, 2012).
//!
//! The clauses `a | b`, for each `a` of a set A and each `b` of a set B, say that all of A hold or
//! all of B. A new variable for "all of A" says so in |A| + |B| + 1 clauses. A clique of exclusions
//! then has narrow cuts, and since the variable is defined, a search may split on it.

use std::collections::BinaryHeap;

use itertools::Itertools;
use nnfc_ir::{Cnf, Lit, Role, Var};

use crate::tuning::Tuning;

/// The binary clauses, as a graph on the literals.
struct Partners {
    /// By literal: the other literal of each of its clauses.
    lists: Vec<Vec<Lit>>,
    /// By literal: how many of the set B it is a partner of. It is zero between two searches.
    counts: Vec<isize>,
    /// By literal. It is false between two uses.
    marks: Vec<bool>,
    ticks: u64,
}

/// How many clauses are saved by a product of sets of these sizes.
fn saving(a: usize, b: usize) -> isize {
    (a * b) as isize - (a + b + 1) as isize
}

impl Partners {
    fn add(&mut self, first: Lit, second: Lit) {
        self.lists[first.index()].push(second);
        self.lists[second.index()].push(first);
    }

    fn mark(&mut self, lits: &[Lit], value: bool) {
        lits.iter().for_each(|lit| self.marks[lit.index()] = value);
    }

    /// Grows A from `first`, by the literal that keeps the most of B, while that saves more.
    fn product(&mut self, first: Lit) -> [Vec<Lit>; 2] {
        let (mut a, mut b) = (vec![first], self.lists[first.index()].clone());
        let mut candidates = Vec::new();
        for &other in b.iter().flat_map(|lit| &self.lists[lit.index()]) {
            candidates.extend((self.counts[other.index()] == 0).then_some(other));
            self.counts[other.index()] += 1;
            self.ticks += 1;
        }
        loop {
            for taken in [a[a.len() - 1], !a[a.len() - 1]] {
                self.counts[taken.index()] = isize::MIN / 2;
            }
            self.ticks += candidates.len() as u64 / 2;
            let rated = candidates.iter().map(|&it| (self.counts[it.index()], it));
            let best = rated.max().filter(|best| best.0 > 0);
            let pays = |best: &(isize, Lit)| {
                saving(a.len() + 1, best.0 as usize) > saving(a.len(), b.len())
            };
            let Some((_, next)) = best.filter(pays) else {
                break;
            };
            a.push(next);
            let own = self.lists[next.index()].clone();
            self.mark(&own, true);
            for lost in b.extract_if(.., |lit| !self.marks[lit.index()]) {
                let others = &self.lists[lost.index()];
                others.iter().for_each(|it| self.counts[it.index()] -= 1);
                self.ticks += others.len() as u64;
            }
            self.mark(&own, false);
        }
        candidates.extend(a.iter().flat_map(|&lit| [lit, !lit]));
        (candidates.iter()).for_each(|lit| self.counts[lit.index()] = 0);
        [a, b]
    }

    /// Removes the clauses between `from` and `others` from the lists of the former.
    fn cut(&mut self, from: &[Lit], others: &[Lit]) {
        self.mark(others, true);
        for lit in from {
            self.ticks += self.lists[lit.index()].len() as u64;
            self.lists[lit.index()].retain(|other| !self.marks[other.index()]);
        }
        self.mark(others, false);
    }
}

/// `cnf` with more variables that are not visible, and fewer literals by a good part. None if about
/// `ticks` of work do not find that.
pub(crate) fn factored(cnf: &Cnf, ticks: u64, tuning: &Tuning) -> Option<Cnf> {
    let binaries = || (cnf.clauses.iter()).filter_map(|clause| <[Lit; 2]>::try_from(clause).ok());
    let wanted = tuning.factoring_gain * cnf.clauses.lits().len() as f64;
    (2.0 * binaries().count() as f64 > wanted).then_some(())?;
    let lits = 2 * cnf.roles.len();
    let mut graph = Partners {
        lists: vec![Vec::new(); lits],
        counts: vec![0; lits],
        marks: vec![false; lits],
        ticks: 0,
    };
    binaries().for_each(|[first, second]| graph.add(first, second));
    for list in &mut graph.lists {
        list.sort_unstable();
        list.dedup();
    }
    let mut result = Cnf::default();
    result.roles.clone_from(&cnf.roles);
    let entry = |graph: &Partners, lit: Lit| (graph.lists[lit.index()].len(), lit);
    let mut queue = BinaryHeap::from_iter((0..lits).map(|at| entry(&graph, Lit::from_index(at))));
    let mut saved = 0;
    while let Some(top @ (2.., first)) = queue.pop().filter(|_| graph.ticks < ticks) {
        if top != entry(&graph, first) {
            queue.push(entry(&graph, first));
            continue;
        }
        let [a, b] = graph.product(first);
        if saving(a.len(), b.len()) < tuning.least_saving {
            continue;
        }
        saved += 2 * saving(a.len(), b.len()) - a.len() as isize + 1;
        graph.cut(&a, &b);
        graph.cut(&b, &a);
        let all = Var::new(result.roles.len()).lit(true);
        let hides = (a.iter()).any(|lit| result.roles[lit.var().index()] == Role::Hidden);
        (result.roles).push(if hides { Role::Hidden } else { Role::Defined });
        graph.lists.extend([Vec::new(), Vec::new()]);
        graph.counts.extend([0; 2]);
        graph.marks.extend([false; 2]);
        a.iter().for_each(|&lit| graph.add(!all, lit));
        b.iter().for_each(|&lit| graph.add(all, lit));
        (result.clauses).push(a.iter().map(|&lit| !lit).chain([all]).sorted());
        queue.extend([first, all, !all].map(|lit| entry(&graph, lit)));
    }
    (saved > 0 && saved as f64 >= wanted).then_some(())?;
    for clause in cnf.clauses.iter().filter(|clause| clause.len() != 2) {
        result.clauses.push(clause.iter().copied());
    }
    for (lit, others) in (0..).map(Lit::from_index).zip(&graph.lists) {
        let later = others.iter().filter(|&&other| other > lit);
        later.for_each(|&other| result.clauses.push([lit, other]));
    }
    Some(result)
}
