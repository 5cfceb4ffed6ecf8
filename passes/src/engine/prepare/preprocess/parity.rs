//! Gaussian elimination on the XORs that the clauses spell out. Resolution, and so the search,
//! takes exponential time on such a system.
//!
//! A variable that only XORs mention is solved for, and leaves with one equation, if it is hidden,
//! or for a count without a circuit if that equation has only visible variables. The other equations take the
//! place of the system, unless they would be larger. Then only the units and equivalences that
//! they show are kept.

use std::hash::BuildHasher;

use indexmap::IndexMap;
use itertools::Itertools;
use nnfc_ir::{Lit, Role, Var};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::Budget;
use super::matrix::Matrix;
use crate::engine::prepare::{Formula, Xors};

/// An odd number of the variables is true, or an even one.
struct Equation {
    vars: Vec<Var>,
    odd: bool,
}

impl Equation {
    /// One for each assignment that it rules out. Its variables are few.
    fn clauses(mut self) -> impl Iterator<Item = Vec<Lit>> {
        self.vars.sort_unstable();
        let wrong = (0..1u32 << self.vars.len()).filter(move |&row| is_odd(row) != self.odd);
        wrong.map(move |row| {
            let lit = |(at, var): (usize, &Var)| var.lit(row >> at & 1 == 0);
            self.vars.iter().enumerate().map(lit).collect()
        })
    }
}

fn is_odd(row: u32) -> bool {
    row.count_ones() % 2 == 1
}

/// The assignment that `clause` rules out, a bit for each variable.
fn ruled_out(clause: &[Lit]) -> u32 {
    let bit = |(at, lit): (usize, &Lit)| u32::from(!lit.is_positive()) << at;
    clause.iter().enumerate().map(bit).sum()
}

/// An equation, and the positions of the clauses that say it.
type Xor = (Equation, Vec<usize>);

/// The XORs of three variables or more, up to the `longest`.
fn find(clauses: &[Vec<Lit>], longest: usize) -> Vec<Xor> {
    let vars = |at: usize| clauses[at].iter().map(|lit| lit.var());
    let odd = |at: usize| !is_odd(ruled_out(&clauses[at]));
    let key = |at: usize| {
        let mix = |key: u64, var: Var| FxBuildHasher.hash_one((key, var));
        (vars(at).fold(u64::from(odd(at)), mix), at)
    };
    let short = (0..clauses.len()).filter(|&at| (3..=longest).contains(&clauses[at].len()));
    let mut keys: Vec<(u64, usize)> = short.map(key).collect();
    keys.sort_unstable();
    let xor = |alike: &[(u64, usize)]| {
        let first = alike[0].1;
        let needed = 1 << (clauses[first].len() - 1);
        (alike.len() >= needed).then_some(())?;
        let same = |&at: &usize| vars(at).eq(vars(first)) && odd(at) == odd(first);
        let own: Vec<usize> = alike.iter().map(|&(_, at)| at).filter(same).collect();
        let rows = own.iter().map(|&at| ruled_out(&clauses[at]));
        let rows = Vec::from_iter(rows.sorted_unstable().dedup());
        let (vars, odd) = (vars(first).collect(), odd(first));
        (rows.len() == needed).then_some((Equation { vars, odd }, own))
    };
    let xors = keys.chunk_by(|a, b| a.0 == b.0).filter_map(xor);
    xors.sorted_unstable_by_key(|(_, own)| own[0]).collect()
}

/// What elimination may do with a variable. It solves for them in this order, so an equation that
/// is solved for a visible variable has no other kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    HiddenLeaves,
    HiddenStays,
    VisibleLeaves,
    VisibleStays,
}

pub(super) fn eliminate(formula: &mut Formula, budget: Budget) {
    if formula.xors == Xors::LeftAlone {
        return;
    }
    let xors = find(&formula.clauses, budget.tuning.xor_length);
    if xors.len() < 2 {
        return;
    }
    let mut others = vec![0; formula.roles.len()];
    for lit in formula.clauses.iter().flatten() {
        others[lit.var().index()] += 1;
    }
    let mut classes = UnionFind::<usize>::new(others.len());
    for (equation, own) in &xors {
        for var in &equation.vars {
            others[var.index()] -= own.len();
            classes.union(var.index(), equation.vars[0].index());
        }
    }
    let kind = |var: Var| match (formula.is_visible(var), others[var.index()]) {
        (false, 0) => Kind::HiddenLeaves,
        (false, _) => Kind::HiddenStays,
        (true, 0) if formula.may_drop(var) => Kind::VisibleLeaves,
        (true, _) => Kind::VisibleStays,
    };
    let kinds: Vec<Kind> = formula.vars().map(kind).collect();
    let mut systems = IndexMap::<usize, Vec<Xor>, FxBuildHasher>::default();
    for xor in xors {
        let class = classes.find_mut(xor.0.vars[0].index());
        systems.entry(class).or_default().push(xor);
    }
    let mut systems: Vec<Vec<Xor>> = systems.into_values().collect();
    systems.retain(|system| system.len() > 1);
    systems.sort_by_key(Vec::len);
    let (mut ticks, mut changed) = (0, vec![false; kinds.len()]);
    for system in systems {
        let defines = formula.definitions.is_some();
        match solve(&system, &kinds, defines, budget, &mut ticks) {
            Some(solved) if solved.refuted => formula.refuted = true,
            Some(solved) if solved.pays(&system, formula) => {
                solved
                    .left
                    .iter()
                    .for_each(|var| changed[var.index()] = true);
                solved.replace(&system, formula);
            }
            Some(solved) => solved.add_consequences(formula),
            None => break,
        }
    }
    formula.clauses.retain(|clause| !clause.is_empty());
    let stays = |lit: &Lit| !changed[lit.var().index()];
    formula.lemmas.retain(|lemma| lemma.iter().all(stays));
}

/// A system in reduced echelon form.
#[derive(Default)]
struct Solved {
    refuted: bool,
    /// The variables that were solved for and left with their equations.
    left: Vec<Var>,
    /// If they are wanted: the equations of those of them that are visible.
    definitions: Vec<Equation>,
    /// The other equations. The first variable of each is in no other.
    rest: Vec<Equation>,
}

/// None if the budget runs out.
fn solve(
    system: &[Xor],
    kinds: &[Kind],
    defines: bool,
    budget: Budget,
    ticks: &mut u64,
) -> Option<Solved> {
    let key = |&var: &Var| (kinds[var.index()], var);
    let columns = system.iter().flat_map(|xor| &xor.0.vars).copied();
    let columns = Vec::from_iter(columns.sorted_unstable_by_key(key).dedup());
    let mut matrix = Matrix::new(columns.len());
    let mut allows = |matrix: &mut Matrix| {
        *ticks += std::mem::take(&mut matrix.ticks);
        budget.allows(*ticks).then_some(())
    };
    let mut solved = Solved::default();
    for (equation, _) in system {
        allows(&mut matrix)?;
        let column = |var| columns.partition_point(|other| key(other) < key(var));
        if !matrix.add(equation.vars.iter().map(column), equation.odd) {
            solved.refuted = true;
            return Some(solved);
        }
    }
    for (column, &var) in columns.iter().enumerate().rev() {
        if !matrix.leads(column) {
            continue;
        }
        let leaves = matches!(kinds[var.index()], Kind::HiddenLeaves | Kind::VisibleLeaves);
        solved.left.extend(leaves.then_some(var));
        let equations = match kinds[var.index()] {
            _ if !leaves => &mut solved.rest,
            Kind::VisibleLeaves if defines => &mut solved.definitions,
            _ => continue,
        };
        allows(&mut matrix)?;
        let (ones, odd) = matrix.reduce(column);
        let vars = ones.into_iter().map(|column| columns[column]).collect();
        equations.push(Equation { vars, odd });
    }
    Some(solved)
}

/// A longer equation is cut into a chain of links, each with a new variable.
const LINK: usize = 4;

/// How many new variables an equation of this `length` takes.
fn cuts(length: usize) -> usize {
    length.saturating_sub(LINK).div_ceil(LINK - 2)
}

impl Solved {
    /// Whether the rest is a smaller formula than the `system`. The new variables of a chain take
    /// the places of those that left, which changes the models but not their number.
    fn pays(&self, system: &[Xor], formula: &Formula) -> bool {
        let (mut size, mut new) = (0, 0);
        for Equation { vars, .. } in &self.rest {
            let (link, cuts) = (vars.len().min(LINK), cuts(vars.len()));
            if cuts > 0 && !(formula.counting && formula.is_visible(vars[0])) {
                return false;
            }
            size += (cuts + 1) * (link << (link - 1));
            new += cuts;
        }
        let before = system.iter().map(|(xor, own)| xor.vars.len() * own.len());
        2 * new < self.left.len() && size <= before.sum()
    }

    fn replace(mut self, system: &[Xor], formula: &mut Formula) {
        formula.xors = Xors::Solved;
        for &at in system.iter().flat_map(|(_, own)| own) {
            formula.clauses[at].clear();
        }
        for Equation { vars, odd } in self.definitions {
            let others = vars[1..].iter().map(|var| vec![var.lit(true)]);
            formula.define(vars[0], true, |_| {
                others.chain(odd.then(Vec::new)).collect()
            });
        }
        for mut equation in self.rest {
            while equation.vars.len() > LINK {
                let new = self.left.pop().expect("fewer are new than have left");
                if !formula.is_visible(new) {
                    formula.roles[new.index()] = Role::Visible;
                    formula.promoted.push(formula.names[new.index()]);
                }
                let mut vars = equation.vars.split_off(equation.vars.len() + 1 - LINK);
                vars.push(new);
                equation.vars.push(new);
                formula
                    .clauses
                    .extend(Equation { vars, odd: false }.clauses());
            }
            formula.clauses.extend(equation.clauses());
        }
        for var in self.left {
            if formula.is_visible(var) {
                formula.fixed.push(formula.name(var.lit(false)));
                formula.shortened = true;
            }
            formula.roles[var.index()] = Role::Gone;
        }
    }

    /// Adds the equations of one or two variables, and the sums of two that differ only in the
    /// variable that they are solved for.
    fn add_consequences(&self, formula: &mut Formula) {
        let mut firsts = FxHashMap::default();
        for Equation { vars, odd } in &self.rest {
            let (vars, odd) = match *firsts.entry(&vars[1..]).or_insert((vars[0], *odd)) {
                _ if vars.len() <= 2 => (vars.clone(), *odd),
                (first, other) if first != vars[0] => (vec![first, vars[0]], *odd != other),
                _ => continue,
            };
            formula.xors = Xors::Solved;
            formula.clauses.extend(Equation { vars, odd }.clauses());
        }
    }
}
