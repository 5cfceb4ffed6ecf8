//! What is left of a network for one question.
//!
//! A *barren* variable is in only one table, whose rows add up to 1, and is neither observed nor asked
//! about. It leaves with that table. Then evidence and zeros rule out values, and each table drops
//! the variables that it no longer depends on.

use std::collections::VecDeque;
use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Lit, Meter, Properties, Stop, Var, Weight};

use super::factors::{Entry, Factor, Factors, ZERO, refine};
use crate::number::semiring::Semiring;
use crate::number::wide::Wide;

/// A rounded sum that is within two to this power of 1 is taken for 1. That is far less than what
/// rounded answers are allowed to drift.
const NEAR_ONE: f64 = -104.0;

pub(crate) struct Reduced {
    pub(super) whole: Arc<Factors>,
    /// By variable: the values that are left. A variable of the tables counts only those.
    pub(super) values: Vec<Vec<usize>>,
    /// By variable: whether it is asked about.
    pub(super) wanted: Vec<bool>,
    /// Each barren variable, with its factor in the `whole`.
    pub(super) barren: Vec<(usize, usize)>,
    /// Each has a variable.
    pub(super) factors: Vec<Factor>,
    pub(super) constants: Vec<Entry>,
}

/// The cells of `factor` for each value of its variable at `axis`: one run for each value of the
/// variables before that. The variables have these `sizes`.
fn runs<'a>(
    cells: &'a [Entry],
    sizes: &[usize],
    axis: usize,
) -> impl Iterator<Item = std::slice::Chunks<'a, Entry>> + use<'a> {
    let stride: usize = sizes[axis + 1..].iter().product();
    cells
        .chunks(stride * sizes[axis])
        .map(move |block| block.chunks(stride))
}

impl Reduced {
    /// For a question about `wanted`, where `assumed` holds. With `exact` no rounding decides anything.
    pub(crate) fn new(
        whole: Arc<Factors>,
        assumed: &[Lit],
        wanted: &[Var],
        exact: bool,
        meter: &Meter,
    ) -> Result<Self, Stop> {
        let mut reduced = Self {
            values: whole
                .variables
                .iter()
                .map(|it| (0..it.size).collect())
                .collect(),
            wanted: vec![false; whole.variables.len()],
            barren: Vec::new(),
            factors: Vec::new(),
            constants: whole.constants.clone(),
            whole: Arc::clone(&whole),
        };
        let owner = |var: Var| whole.owners[var.index()];
        (wanted.iter().filter_map(|&var| owner(var))).for_each(|it| reduced.wanted[it] = true);
        let mut stays = reduced.wanted.clone();
        for (lit, number) in assumed
            .iter()
            .filter_map(|&lit| Some((lit, owner(lit.var())?)))
        {
            let value = whole.variables[number].value(lit.var());
            reduced.values[number].retain(|&other| (other == value) == lit.is_positive());
            stays[number] = true;
        }
        let mut uses = vec![Vec::new(); stays.len()];
        for (at, factor) in whole.factors.iter().enumerate() {
            factor
                .scope
                .iter()
                .for_each(|&variable| uses[variable].push(at));
        }
        let is_kept = reduced.drop_barren(&uses, &stays, exact);
        if !reduced.values.iter().any(Vec::is_empty) && reduced.propagate(&uses, &is_kept, meter)? {
            for (factor, _) in whole.factors.iter().zip(is_kept).filter(|it| it.1) {
                meter.spend(1 + factor.cells.len() / 16)?;
                reduced.add(factor);
            }
        } else {
            reduced.values.fill(vec![0]);
            reduced.constants.push(ZERO);
        }
        Ok(reduced)
    }

    /// Whether `factor` adds up to 1 over `variable`, for all values of the others.
    fn is_distribution(&self, factor: &Factor, variable: usize, exact: bool) -> bool {
        let sizes = Vec::from_iter(factor.scope.iter().map(|&it| self.whole.variables[it].size));
        let (axis, numbers) = (
            factor.scope.partition_point(|&it| it < variable),
            &self.whole.numbers,
        );
        let stride = sizes[axis + 1..].iter().product();
        let is_one = |row: &mut dyn Iterator<Item = Entry>| {
            let terms = row.filter(|&it| it != ZERO).map(|it| &numbers[it as usize]);
            match exact {
                true => terms.fold(Weight::ZERO, |sum, term| sum + &term.0).is_one(),
                false => {
                    let off = terms.fold(Wide::one().negated(), |sum, term| sum.plus(term.1));
                    off.real().log2() < NEAR_ONE
                }
            }
        };
        runs(&factor.cells, &sizes, axis)
            .all(|runs| (0..stride).all(|at| is_one(&mut runs.clone().map(|run| run[at]))))
    }

    /// Returns by factor whether it stays. `uses` has the factors of each variable.
    fn drop_barren(&mut self, uses: &[Vec<usize>], stays: &[bool], exact: bool) -> Vec<bool> {
        let whole = Arc::clone(&self.whole);
        let (mut is_kept, mut counts) = (
            vec![true; whole.factors.len()],
            Vec::from_iter(uses.iter().map(Vec::len)),
        );
        let mut due = Vec::from_iter(0..uses.len());
        while let Some(variable) = due.pop() {
            if counts[variable] == 1
                && !stays[variable]
                && let Some(&at) = uses[variable].iter().find(|&&at| is_kept[at])
                && !whole.factors[at].clauses.is_empty()
                && self.is_distribution(&whole.factors[at], variable, exact)
            {
                (is_kept[at], self.values[variable]) = (false, vec![0]);
                self.barren.push((variable, at));
                whole.factors[at]
                    .scope
                    .iter()
                    .for_each(|&other| counts[other] -= 1);
                due.extend(&whole.factors[at].scope);
            }
        }
        is_kept
    }

    /// The cells of `factor` for the values that are left, and how many each variable has.
    fn slice(&self, factor: &Factor) -> (Vec<Entry>, Vec<usize>) {
        let sizes = Vec::from_iter(factor.scope.iter().map(|&it| self.values[it].len()));
        if sizes.iter().product::<usize>() == factor.cells.len() {
            return (factor.cells.clone(), sizes);
        }
        let mut cells = vec![0];
        for &variable in &factor.scope {
            refine(
                &mut cells,
                self.whole.variables[variable].size,
                &self.values[variable],
            );
        }
        (
            cells.into_iter().map(|at| factor.cells[at]).collect(),
            sizes,
        )
    }

    /// Rules out each value for which a factor has only zeros. False if none is left of a variable.
    fn propagate(
        &mut self,
        uses: &[Vec<usize>],
        is_kept: &[bool],
        meter: &Meter,
    ) -> Result<bool, Stop> {
        let whole = Arc::clone(&self.whole);
        let has_zero = |(factor, &is_kept): (&Factor, _)| is_kept && factor.cells.contains(&ZERO);
        let prunes = Vec::from_iter(whole.factors.iter().zip(is_kept).map(has_zero));
        let (mut due, mut is_due) = (
            VecDeque::from_iter((0..prunes.len()).filter(|&at| prunes[at])),
            prunes.clone(),
        );
        while let Some(at) = due.pop_front() {
            let (cells, sizes) = self.slice(&whole.factors[at]);
            meter.spend(1 + cells.len() / 16)?;
            if cells.iter().all(|&cell| cell == ZERO) {
                return Ok(false);
            }
            for (axis, &variable) in whole.factors[at].scope.iter().enumerate() {
                let mut is_possible = vec![false; sizes[axis]];
                for runs in runs(&cells, &sizes, axis) {
                    (is_possible.iter_mut().zip(runs))
                        .for_each(|(is, run)| *is = *is || run.iter().any(|&it| it != ZERO));
                }
                if is_possible.contains(&false) {
                    let mut is_possible = is_possible.into_iter();
                    self.values[variable].retain(|_| is_possible.next() == Some(true));
                    let waits = |&&other: &&usize| {
                        prunes[other] && !std::mem::replace(&mut is_due[other], true)
                    };
                    due.extend(uses[variable].iter().filter(waits));
                }
            }
            is_due[at] = false;
        }
        Ok(true)
    }

    /// Adds what is left of `factor`.
    fn add(&mut self, factor: &Factor) {
        let ((mut cells, mut sizes), mut scope) = (self.slice(factor), factor.scope.clone());
        for axis in (0..scope.len()).rev() {
            if runs(&cells, &sizes, axis)
                .all(|runs| runs.clone().zip(runs.skip(1)).all(|(a, b)| a == b))
            {
                let firsts = runs(&cells, &sizes, axis).flat_map(|runs| runs.take(1).flatten());
                cells = firsts.copied().collect();
                sizes.remove(axis);
                scope.remove(axis);
            }
        }
        let clauses = Vec::new();
        match scope.is_empty() {
            true => self.constants.push(cells[0]),
            false => self.factors.push(Factor {
                scope,
                cells,
                clauses,
            }),
        }
    }

    /// By variable: how many values are left.
    pub(super) fn sizes(&self) -> Vec<usize> {
        self.values.iter().map(Vec::len).collect()
    }

    /// The circuit without its barren variables, if any has a parent. Each of those has its first value.
    pub(crate) fn without_barren(&self, dag: &mut Dag) -> Option<Circuit> {
        let (whole, mut is_kept) = (&*self.whole, vec![true; self.whole.factors.len()]);
        let mut conjuncts = Vec::new();
        for &(variable, factor) in &self.barren {
            let variable = whole.variables[variable];
            let lit = variable
                .var(0)
                .map(|var| var.lit(true))
                .or(variable.var(1).map(|var| var.lit(false)));
            conjuncts.extend(lit.map(|lit| dag.lit(lit)));
            is_kept[factor] = false;
        }
        let kept = whole.factors.iter().zip(is_kept).filter(|it| it.1);
        let has_parent = |&(_, at): &(usize, usize)| whole.factors[at].scope.len() > 1;
        self.barren.iter().any(has_parent).then(|| {
            conjuncts.extend(kept.flat_map(|(factor, _)| &factor.clauses));
            whole.circuit.with_root(dag.and(conjuncts), Properties::CNF)
        })
    }
}
