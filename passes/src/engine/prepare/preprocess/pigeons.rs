//! The pigeonhole principle, which takes a search exponential time to find out.
//!
//! Write n clauses of n literals as the rows of a square. If binary clauses allow at most one true
//! literal in each column, then each row and each column has exactly one, and a further row has
//! none. Permutations and assignments are often encoded with only that first half.

use std::iter::zip;

use indexmap::IndexSet;
use itertools::{Itertools, chain, equal};
use nnfc_ir::Lit;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::budget::Budget;
use crate::engine::prepare::Formula;

/// The position of a clause, and its literals by column.
type Pigeon = (usize, Vec<Lit>);

struct Finder<'a> {
    clauses: &'a [Vec<Lit>],
    /// By literal, in order: those that cannot be true with it, and its clauses that may be rows.
    rivals: Vec<Vec<Lit>>,
    rows_of: Vec<Vec<usize>>,
    ticks: u64,
}

impl Finder<'_> {
    fn exclude(&self, first: Lit, second: Lit) -> bool {
        self.rivals[first.index()].binary_search(&second).is_ok()
    }

    /// The clauses that have a rival for each literal of `first`, and nothing else.
    fn rows_under(&mut self, first: &[Lit]) -> Vec<Pigeon> {
        let mut columns = FxHashMap::default();
        for (column, lit) in first.iter().enumerate() {
            self.ticks += 3 * self.rivals[lit.index()].len() as u64;
            for &rival in &self.rivals[lit.index()] {
                (columns.entry(rival).and_modify(|it| *it = None)).or_insert(Some(column));
            }
        }
        let column = |lit: &Lit| columns.get(lit).copied().flatten();
        let near = self.rivals[first[0].index()].iter();
        let near = near.flat_map(|rival| &self.rows_of[rival.index()]);
        self.ticks += (3 * first.len() * near.clone().count()) as u64;
        let row = |&at: &usize| {
            let lits = self.clauses[at].iter().copied();
            lits.clone().all(|it| column(&it).is_some()).then_some(())?;
            let lits = Vec::from_iter(lits.sorted_by_key(column));
            equal(lits.iter().map(column), (0..first.len()).map(Some)).then_some((at, lits))
        };
        near.filter_map(row).collect()
    }

    /// Takes each of the `rows` that excludes, column by column, all that it has taken before.
    fn gather<'r>(&mut self, rows: impl Iterator<Item = &'r Pigeon>) -> Vec<&'r Pigeon> {
        let mut square: Vec<&Pigeon> = Vec::new();
        for row in rows {
            self.ticks += (square.len() * row.1.len()) as u64;
            let fits = |other: &&Pigeon| zip(&row.1, &other.1).all(|(&a, &b)| self.exclude(a, b));
            if square.iter().all(fits) {
                square.push(row);
            }
        }
        square
    }
}

/// Adds the clauses that follow from the squares of `formula`.
pub(super) fn complete(formula: &mut Formula, budget: Budget) {
    let Some(mut finder) = finder(formula, budget.tuning.least_square) else {
        return;
    };
    let firsts = finder.rows_of.iter().flatten().copied().sorted_unstable();
    let (mut found, mut together) = (
        IndexSet::<Vec<Lit>, FxBuildHasher>::default(),
        FxHashSet::default(),
    );
    let mut refuted = false;
    for at in firsts.dedup() {
        if !budget.allows(finder.ticks) {
            break;
        }
        let first = (at, formula.clauses[at].clone());
        let (size, rows) = (first.1.len(), finder.rows_under(&first.1));
        for seed in (0..rows.len()).filter(|_| rows.len() + 1 >= size) {
            if together.contains(&[at, rows[seed].0]) || !budget.allows(finder.ticks) {
                continue;
            }
            let square = finder.gather(chain!([&first], &rows[seed..], &rows[..seed]));
            refuted |= square.len() > size;
            if square.len() != size {
                continue;
            }
            for (column, (own, row)) in square.iter().enumerate() {
                together.extend(square.iter().map(|other| [*own, other.0]));
                found.insert(square.iter().map(|(_, row)| row[column]).collect());
                let pairs = row.iter().flat_map(|&a| row.iter().map(move |&b| (a, b)));
                let new = pairs.filter(|&(a, b)| a < b && !finder.exclude(a, b));
                found.extend(new.map(|(a, b)| vec![!a, !b]));
            }
        }
    }
    formula.refuted |= refuted;
    for mut clause in found {
        clause.sort_unstable();
        formula.clauses.push(clause);
    }
}

/// None unless enough clauses of at least `least` literals have enough rivals to be rows.
fn finder(formula: &Formula, least: usize) -> Option<Finder<'_>> {
    let binaries = || formula.clauses.iter().filter(|clause| clause.len() == 2);
    let mut counts = vec![0; 2 * formula.roles.len()];
    (binaries().flatten()).for_each(|&lit| counts[(!lit).index()] += 1);
    let may_be_row = |(_, clause): &(usize, &Vec<Lit>)| {
        clause.len() >= least
            && clause
                .iter()
                .all(|lit| counts[lit.index()] + 1 >= clause.len())
    };
    let rows = Vec::from_iter(formula.clauses.iter().enumerate().filter(may_be_row));
    (rows.len() >= least).then_some(())?;
    let (mut rivals, mut rows_of) = (
        vec![Vec::new(); counts.len()],
        vec![Vec::new(); counts.len()],
    );
    for clause in binaries() {
        rivals[(!clause[0]).index()].push(!clause[1]);
        rivals[(!clause[1]).index()].push(!clause[0]);
    }
    rivals.iter_mut().for_each(|list| list.sort_unstable());
    for (at, clause) in rows {
        clause.iter().for_each(|lit| rows_of[lit.index()].push(at));
    }
    Some(Finder {
        clauses: &formula.clauses,
        rivals,
        rows_of,
        ticks: 0,
    })
}
