//! The certain bounds of a count, for its progress line and in case it is stopped.
//!
//! The frames of the search give some as it goes. Their upper bound falls slowly, so each time the
//! search proves hard, a share of its work goes into relaxations: formulas with fewer clauses, whose
//! count is no less.

use nnfc_ir::{Lit, Role, Stop, Var};
use petgraph::unionfind::UnionFind;

use crate::engine::output::{Id, Numbers, Output};
use crate::engine::prepare::Formula;
use crate::engine::prepare::gates::{find_and, is_small_gate};
use crate::engine::schedule::{Method, Route, Turn};
use crate::engine::search::{Pause, Team, Until, with_fixed};
use crate::number::amount::Amount;

/// The binary logarithm of the count of `formula`, less that of the value of its clauses.
pub(super) fn offset<N: Amount>(out: &mut Numbers<N>, formula: &Formula) -> f64 {
    let fixed = with_fixed(out, formula, Id::TRUE);
    out.count(fixed)[0].log2()
}

/// Notes what the frames of the search show, with up to `ticks` for finding a model.
pub(crate) fn note_bounds<N: Amount>(
    route: &mut Route<Numbers<N>>,
    out: &mut Numbers<N>,
    ticks: u64,
) {
    let offset = offset(out, route.formula());
    let fixed = with_fixed(out, route.formula(), Id::TRUE);
    let found = route.team.leader.bounds(out, ticks);
    route.found = route.found.max(found[0] + out.log2(&[fixed]));
    let found = found.map(|it| it + offset);
    route.bounds.iter().for_each(|bounds| bounds.tighten(found));
}

/// Looks at the frames now and then, which takes next to no work.
pub(super) struct FrameBounds;

impl<N: Amount> Method<Numbers<N>> for FrameBounds {
    fn share(&self, _: &Route<Numbers<N>>) -> f64 {
        f64::EPSILON
    }

    fn interval(&self, route: &Route<Numbers<N>>) -> Option<u64> {
        Some(route.tuning().bounds_period)
    }

    fn run(&mut self, turn: Turn<'_, Numbers<N>>) -> Result<Option<Id>, Stop> {
        note_bounds(turn.route, turn.out, 0);
        Ok(None)
    }
}

/// Looks for a model, and counts ever closer relaxations.
#[derive(Default)]
pub(super) struct Relaxation {
    /// How often the blocks have been doubled, with gates and without.
    doublings: [u32; 2],
}

impl<N: Amount> Method<Numbers<N>> for Relaxation {
    fn share(&self, route: &Route<Numbers<N>>) -> f64 {
        route.share_if_stuck(route.tuning().bounds_share)
    }

    fn run(&mut self, turn: Turn<'_, Numbers<N>>) -> Result<Option<Id>, Stop> {
        note_bounds(turn.route, turn.out, turn.ticks);
        let (route, limits, tuning) = (&*turn.route, &turn.context.limits, turn.route.tuning());
        let setup = tuning.relaxation_setup * route.formula().size() as u64;
        for (without_gates, doublings) in [false, true].into_iter().zip(&mut self.doublings) {
            let mut left = turn.ticks / 2;
            while left > setup && tuning.first_block << *doublings < 2 * route.formula().roles.len()
            {
                let (mut formula, out) = (route.formula().clone(), &mut turn.out.fresh());
                if without_gates {
                    drop_gates(&mut formula, out);
                }
                cut_into_blocks(&mut formula, tuning.first_block << *doublings);
                let mut relaxed =
                    Team::new(out, formula, route.team.order.clone(), route.options(), 0);
                relaxed.leader.start();
                let root = loop {
                    limits.check()?;
                    relaxed.fit_cache(out, route.memory.for_cache(limits) / 4);
                    match relaxed.run(out, Until::ticks(tuning.slice), None) {
                        Pause::Done(root) => break Some(root),
                        _ if setup + relaxed.ticks() > left => break None,
                        _ => {}
                    }
                };
                let Some(root) = root else { break };
                let high = out.log2(&[root]) + offset(out, &relaxed.leader.formula);
                (route.bounds.iter()).for_each(|it| it.tighten([f64::NEG_INFINITY, high]));
                left = left.saturating_sub(setup + relaxed.ticks());
                *doublings += 1;
            }
        }
        Ok(None)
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
fn drop_gates<N: Amount>(formula: &mut Formula, out: &mut Numbers<N>) {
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
            let [yes, no] = [var.lit(true), var.lit(false)].map(|lit| {
                let names = formula.equivalents(lit).chain([formula.name(lit)]);
                let parts = Vec::from_iter(names.map(|name| out.literal(name)));
                out.log2(&parts)
            });
            units.push(vec![var.lit(yes > no)]);
        }
    }
    let stays =
        |lit: &Lit| usable[lit.var().index()] || formula.roles[lit.var().index()] != Role::Visible;
    formula.clauses.retain(|clause| clause.iter().all(stays));
    formula.clauses.extend(units);
}
