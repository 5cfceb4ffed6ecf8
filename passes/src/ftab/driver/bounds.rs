//! The certain bounds of a count alone. The best so far are kept, so a restart loses nothing.
//!
//! The search gives some as it goes. Its upper bound falls slowly, so each time it proves hard, a
//! share of its work goes into relaxations: formulas with fewer clauses, whose count is no less.

use std::sync::{Arc, Mutex, PoisonError};

use nnfc_ir::{Dag, Limits, Lit, Role, Var};
use petgraph::unionfind::UnionFind;

use super::Driver;
use crate::formula::Formula;
use crate::gates::{find_and, is_small_gate};
use crate::tableau::{Books, Pause, Search};

/// The binary logarithms between which the count lies, but for rounding. All routes share them.
#[derive(Clone)]
pub(crate) struct Bounds(Arc<Mutex<[f64; 2]>>);

impl Bounds {
    pub(crate) fn at_most(high: f64) -> Self {
        Self(Arc::new(Mutex::new([f64::NEG_INFINITY, high])))
    }

    /// Takes what is tighter of `found`, and returns the bounds.
    pub(crate) fn tighten(&self, found: [f64; 2]) -> [f64; 2] {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *known = [known[0].max(found[0]), known[1].min(found[1])];
        *known
    }

    pub(crate) fn get(&self) -> [f64; 2] {
        self.tighten([f64::NEG_INFINITY, f64::INFINITY])
    }

    /// As decimal logarithms.
    pub(super) fn in_digits(&self) -> [f64; 2] {
        self.get().map(|bound| bound * std::f64::consts::LOG10_2)
    }
}

/// The logarithm of the count over the worth of the clauses of `formula`.
pub(in crate::ftab) fn offset(books: &dyn Books, formula: &Formula) -> f64 {
    let fixed: f64 = formula.fixed.iter().map(|&lit| books.log2(lit)).sum();
    books.scale() + fixed + formula.promoted.len() as f64
}

impl Driver {
    /// Notes what `search` shows, with up to `ticks` for finding a model.
    pub(in crate::ftab) fn note_bounds(&self, search: &mut Search, ticks: u64) {
        if let (Some(bounds), Some((books, _))) = (&self.bounds, &self.books) {
            let offset = offset(&**books, &search.formula);
            bounds.tighten(search.bounds(ticks).map(|bound| bound + offset));
        }
    }

    /// Counts ever closer relaxations of the formula of `search`, for about `ticks`.
    pub(super) fn relax(&mut self, search: &Search, ticks: u64, limits: &Limits) {
        let (Some(bounds), Some((books, first_leaf))) = (&self.bounds, &self.books) else {
            return;
        };
        let tuning = self.options.tuning;
        let setup = tuning.relaxation_setup * search.formula.size() as u64;
        for (without_gates, block) in [false, true].into_iter().zip(&mut self.blocks) {
            let mut left = ticks / 2;
            while left > setup && *block < 2 * search.formula.roles.len() && limits.check().is_ok()
            {
                let mut formula = search.formula.clone();
                if without_gates {
                    drop_gates(&mut formula, &**books);
                }
                cut_into_blocks(&mut formula, *block);
                let (dag, order) = (&mut Dag::new(), search.order.clone());
                let mut relaxed = Search::new(dag, formula, order, &self.options, 0);
                relaxed.ledger = Some(books.open(dag, *first_leaf));
                relaxed.start();
                let entry = loop {
                    relaxed.fit_cache(self.allowance.for_cache(limits.memory_use().ceiling) / 4);
                    match relaxed.work(dag, tuning.slice, u64::MAX) {
                        Pause::Done(entry) => break Some(entry),
                        _ if setup + relaxed.ticks() > left || limits.check().is_err() => {
                            break None;
                        }
                        _ => {}
                    }
                };
                let Some(entry) = entry else { break };
                let high = relaxed.log2(&[entry]) + offset(&**books, &relaxed.formula);
                bounds.tighten([f64::NEG_INFINITY, high]);
                left = left.saturating_sub(setup + relaxed.ticks());
                *block *= 2;
            }
        }
    }
}

/// Keeps the clauses, shortest first, that join no more than `block` variables into a component.
fn cut_into_blocks(formula: &mut Formula, block: usize) {
    let mut blocks = UnionFind::new(formula.roles.len());
    let mut sizes = vec![1; formula.roles.len()];
    formula.clauses.sort_by_key(Vec::len);
    formula.clauses.retain(|clause| {
        let mut met = Vec::from_iter(clause.iter().map(|lit| blocks.find_mut(lit.var().index())));
        met.sort_unstable();
        met.dedup();
        let size: usize = met.iter().map(|&root| sizes[root]).sum();
        if size <= block {
            met.iter().for_each(|&root| _ = blocks.union(met[0], root));
            sizes[blocks.find_mut(met[0])] = size;
        }
        size <= block
    });
    formula.lemmas.clear();
    // The clauses that defined a helper may be gone.
    let defined = formula.roles.iter_mut().filter(|it| **it == Role::Defined);
    defined.for_each(|role| *role = Role::Hidden);
}

/// A variable that other visible ones define has one value in each of their assignments, so its
/// clauses can give way to its heavier literal. No gate reads one that went before it, which
/// keeps the definitions free of circles.
fn drop_gates(formula: &mut Formula, books: &dyn Books) {
    let occurrences = formula.occurrences();
    let mut usable: Vec<bool> = formula.vars().map(|var| formula.is_visible(var)).collect();
    let mut vars: Vec<Var> = formula.vars().filter(|var| usable[var.index()]).collect();
    let count = |var: Var, value| occurrences[var.lit(value).index()].len();
    vars.sort_by_key(|&var| count(var, true) + count(var, false));
    let mut units = Vec::new();
    for var in vars {
        let [yes, no] = [true, false].map(|value| {
            let own = occurrences[var.lit(value).index()].iter();
            let clauses = own.map(|&at| &formula.clauses[at as usize]);
            let whole = clauses.filter(|it| it.iter().all(|lit| usable[lit.var().index()]));
            let rest = |it: &Vec<Lit>| it.iter().copied().filter(|lit| lit.var() != var).collect();
            whole.map(rest).collect::<Vec<Vec<Lit>>>()
        });
        let is_and = |own: &[Vec<Lit>], others: &[Vec<Lit>]| {
            let implied = others.iter().filter(|rest| rest.len() == 1).flatten();
            let implied: Vec<Lit> = implied.copied().take(64).collect();
            find_and(own.iter().map(|it| it.iter().copied()), &implied).is_some()
        };
        let all = yes.iter().chain(&no).map(|it| it.iter().copied());
        if is_and(&yes, &no) || is_and(&no, &yes) || is_small_gate(all) {
            usable[var.index()] = false;
            let worth = |lit| -> f64 {
                let names = formula.equivalents(lit).chain([formula.name(lit)]);
                names.map(|name| books.log2(name)).sum()
            };
            units.push(vec![var.lit(worth(var.lit(true)) > worth(var.lit(false)))]);
        }
    }
    let stays =
        |lit: &Lit| usable[lit.var().index()] || formula.roles[lit.var().index()] != Role::Visible;
    formula.clauses.retain(|clause| clause.iter().all(stays));
    formula.clauses.extend(units);
}
