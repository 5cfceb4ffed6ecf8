//! Tables over a hub: a few visible variables without which the formula falls into parts.
//!
//! A search works on every part anew under each value of the hub, and one diagram of all parts has
//! the product of their sizes. Here each part is a diagram of its own, in which the hub's variables
//! stand wherever they suit it. Read from the bottom up, that gives what the part is for each value
//! of the hub, all at once. This follows the "shatter" stage of tididi.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use nnfc_ir::{Stop, Var};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::bdd::Edge;
use super::clauses::Built;
use super::trial::Trial;
use crate::engine::output::{Annex, Id, Output};
use crate::engine::prepare::{Formula, Order};
use crate::engine::schedule::{Method, Route, Turn, fits};
use crate::engine::search::{Emitter, with_fixed};
use crate::tuning::Tuning;

/// What an entry of a table takes, and the most memory for a cell of the hub's, with its share of all others.
const TICKS_PER_ENTRY: u64 = 6;
const BYTES_PER_CELL: usize = 256;
/// The bytes of parts that an output may hold before it is told which are still needed.
const CARELESS_BYTES: usize = 8 << 20;
/// The most decisions that are remembered.
const MEMO: usize = 1 << 16;

pub(crate) struct Hub;

impl<O: Output> Method<O> for Hub {
    fn share(&self, route: &Route<O>) -> f64 {
        f64::from(route.options().allows_diagrams())
            * route.share_if_stuck(route.tuning().trial_share)
    }

    fn run(&mut self, turn: Turn<'_, O>) -> Result<Option<Id>, Stop> {
        let (route, mut annex) = (&*turn.route, Annex::of(turn.out));
        let trial = Trial::new(route, turn.ticks, turn.context);
        let root = trial.over_hub(annex.or(turn.out), route);
        let root = root.map(|root| annex.hand_over(turn.out, root));
        Ok(root.inspect(|_| turn.context.count("hubs", 1)))
    }
}

/// The hub, and the variables of each part. None if the largest part would have half of them all.
fn shatter(formula: &Formula, tuning: &Tuning) -> Option<(Vec<Var>, Vec<Vec<Var>>)> {
    let occurrences = formula.occurrences();
    let clauses_of = |var: Var| occurrences[2 * var.index()..][..2].iter().flatten();
    let visible = formula.vars().filter(|&var| formula.is_visible(var));
    let by_degree = visible.sorted_by_key(|&var| Reverse(clauses_of(var).count()));
    let mut hub = Vec::from_iter(by_degree.take(2 * tuning.hub_bits));
    let (mut is_hub, count) = (vec![false; formula.roles.len()], formula.roles.len());
    hub.iter().for_each(|var| is_hub[var.index()] = true);
    let (mut parts, mut sizes) = (UnionFind::new(count), vec![1; count]);
    // Joins the variables of some clauses, unless that makes a part of more than `most`.
    let mut join = |clauses: &mut dyn Iterator<Item = usize>, is_hub: &[bool], most: usize| {
        let vars = clauses
            .flat_map(|at| &formula.clauses[at])
            .map(|lit| lit.var().index());
        let roots = vars
            .filter(|&var| !is_hub[var])
            .map(|var| parts.find_mut(var));
        let roots = Vec::from_iter(roots.sorted_unstable().dedup());
        let size =
            Some(roots.iter().map(|&root| sizes[root]).sum()).filter(|&size| size <= most)?;
        for &root in &roots {
            parts.union(roots[0], root);
            sizes[parts.find_mut(root)] = size;
        }
        Some(size)
    };
    let mut largest = 1;
    for at in 0..formula.clauses.len() {
        largest = largest.max(join(&mut (at..at + 1), &is_hub, count / 2)?);
    }
    // A variable that holds no two large parts together goes back.
    for var in hub.clone().into_iter().rev() {
        is_hub[var.index()] = false;
        let own = &mut clauses_of(var).map(|&at| at as usize);
        is_hub[var.index()] = join(own, &is_hub, largest + largest / 2).is_none();
    }
    hub.retain(|var| is_hub[var.index()]);
    let mut members = IndexMap::<usize, Vec<Var>, FxBuildHasher>::default();
    for var in formula.vars().filter(|var| !is_hub[var.index()]) {
        members
            .entry(parts.find(var.index()))
            .or_default()
            .push(var);
    }
    (1..=tuning.hub_bits)
        .contains(&hub.len())
        .then(|| (hub, members.into_values().collect()))
}

/// One level of a part's diagram, with a node also for each edge that passes it.
struct Layer {
    var: Var,
    /// If that is in the hub: its position there.
    bit: Option<usize>,
    /// For each node, those of the next layer that follow when it is true and when it is false.
    cases: Vec<[usize; 2]>,
}

/// The layers of a part from the top down, and whether each node below the last is true.
struct Part {
    layers: Vec<Layer>,
    leaves: Vec<bool>,
}

impl Part {
    /// `vars` says for each variable of the diagram which of the formula's it is.
    fn of(built: Built, vars: &[Var], formula: &Formula, hub: &[Var]) -> Option<Self> {
        let Built {
            mut diagrams,
            root,
            line,
        } = built;
        let mut nodes = IndexSet::<Edge, FxBuildHasher>::from_iter([root]);
        let mut layers = Vec::new();
        for (level, var) in (0..).zip(line.iter().map(|own| vars[own.index()])) {
            if formula.is_visible(var) {
                diagrams.spend(nodes.len())?;
                let above = std::mem::take(&mut nodes).into_iter();
                let below = above.map(|edge| diagrams.cases(edge, level));
                let cases = below
                    .map(|it| it.map(|edge| nodes.insert_full(edge).0))
                    .collect();
                let bit = hub.iter().position(|&other| other == var);
                layers.push(Layer { var, bit, cases });
            }
        }
        let leaves = nodes.iter().map(|&edge| edge == Edge::TRUE).collect();
        Some(Self { layers, leaves })
    }

    /// How many entries its tables have.
    fn entries(&self) -> u64 {
        let mut bits = 0;
        let layers = self.layers.iter().rev().map(|layer| {
            bits += u32::from(layer.bit.is_some());
            (layer.cases.len() as u64) << bits
        });
        layers.sum()
    }
}

impl Trial<'_> {
    /// The formula of `route`, if it has a hub and all can be afforded.
    fn over_hub<O: Output>(&self, out: &mut O, route: &Route<O>) -> Option<Id> {
        let (formula, tuning) = (route.formula(), self.tuning);
        (!formula.refuted && self.steps(1) >= formula.size() as u64).then_some(())?;
        let (hub, mut members) = shatter(formula, tuning)?;
        // Once a part has fitted, the others are likely to, and what tables cost is known beforehand.
        let mut left = self.ticks.saturating_mul(tuning.hub_factor) / TICKS_PER_ENTRY;
        left = left
            .checked_sub(2 << hub.len())
            .filter(|_| BYTES_PER_CELL << hub.len() <= self.bytes)?;
        let mut clauses = vec![Vec::new(); members.len() + 1];
        let mut part_of = vec![members.len(); formula.roles.len()];
        for (part, vars) in members.iter().enumerate() {
            vars.iter().for_each(|var| part_of[var.index()] = part);
        }
        for clause in &formula.clauses {
            let part = clause.iter().map(|lit| part_of[lit.var().index()]).min()?;
            clauses[part].push(clause);
        }
        members.extend((!clauses[members.len()].is_empty()).then(Vec::new));
        let places = super::levels(&route.team.order.sequence);
        let mut parts = Vec::new();
        for (mut vars, clauses) in members
            .into_iter()
            .zip(clauses)
            .sorted_by_key(|it| Reverse(it.0.len()))
        {
            vars.extend(clauses.iter().copied().flatten().map(|lit| lit.var()));
            let vars = Vec::from_iter(vars.into_iter().sorted_unstable().dedup());
            let own = formula.part(&vars, &clauses);
            let sequence = Vec::from_iter(
                own.vars()
                    .sorted_by_key(|it| places[vars[it.index()].index()]),
            );
            let built = self.build(
                &own,
                &Order {
                    sequence,
                    width: 0,
                    ..Order::flat(&own)
                },
                0,
            )?;
            let steps = built.diagrams.steps() * tuning.ticks_per_step / TICKS_PER_ENTRY;
            let part = Part::of(built, &vars, formula, &hub)?;
            left = left.checked_sub(steps + part.entries() + (1 << hub.len()))?;
            parts.push(part);
        }
        let mut emitter = Emitter::new(out, formula);
        // By value of the hub, the first variable in the lowest bit.
        let mut whole = vec![Id::TRUE; 1 << hub.len()];
        for part in &parts {
            let table = self.tabulate(out, part, &mut emitter, &mut whole, hub.len())?;
            (whole.iter_mut().zip(table)).for_each(|(all, own)| *all = out.and(&[*all, own]));
        }
        for &var in hub.iter().rev() {
            let (no, yes) = whole.split_at(whole.len() / 2);
            whole = Decider::new(out, &emitter, var, no.len()).table(out, yes, no);
        }
        Some(with_fixed(out, formula, whole[0]))
    }

    /// What `part` is for each value of a hub of so many `bits`. The ids of `emitter` and `whole`
    /// stay good.
    fn tabulate(
        &self,
        out: &mut impl Output,
        part: &Part,
        emitter: &mut Emitter,
        whole: &mut [Id],
        bits: usize,
    ) -> Option<Vec<Id>> {
        let leaves = part
            .leaves
            .iter()
            .map(|&holds| if holds { Id::TRUE } else { Id::FALSE });
        let mut tables = Vec::from_iter(leaves.map(|id| vec![id]));
        // By bit of the hub: how far apart the entries lie that differ in it.
        let mut strides = vec![0; bits];
        for layer in part.layers.iter().rev() {
            layer
                .bit
                .into_iter()
                .for_each(|bit| strides[bit] = tables[0].len());
            let mut decider =
                Decider::new(out, emitter, layer.var, layer.cases.len() * tables[0].len());
            let table = |&[yes, no]: &[usize; 2]| match layer.bit {
                Some(_) => [&tables[no][..], &tables[yes]].concat(),
                None => decider.table(out, &tables[yes], &tables[no]),
            };
            tables = layer.cases.iter().map(table).collect();
            self.limits.check().and(fits(out, self.tuning)).ok()?;
            if out.footprint().bytes > CARELESS_BYTES + BYTES_PER_CELL / 2 * whole.len() {
                out.retain(
                    tables
                        .iter_mut()
                        .flatten()
                        .chain(emitter.ids_mut())
                        .chain(&mut *whole),
                );
            }
        }
        let mut places = vec![0];
        for stride in strides {
            places = [
                places.clone(),
                places.iter().map(|at| at + stride).collect(),
            ]
            .concat();
        }
        Some(places.into_iter().map(|at| tables[0][at]).collect())
    }
}

/// Makes tables of decisions on one variable. Most pairs of branches come many times.
struct Decider {
    /// The conjuncts that say that it is true, and false.
    says: [Id; 2],
    /// Pairs of branches with their decision; a new one overwrites whatever has its slot.
    memo: Vec<([Id; 2], Id)>,
}

impl Decider {
    /// For tables of so many `entries` in all.
    fn new(out: &mut impl Output, emitter: &Emitter, var: Var, entries: usize) -> Self {
        Self {
            says: [true, false].map(|value| emitter.conjunct(out, var.lit(value))),
            memo: vec![([Id::FALSE; 2], Id::FALSE); entries.next_power_of_two().min(MEMO)],
        }
    }

    fn table(&mut self, out: &mut impl Output, yes: &[Id], no: &[Id]) -> Vec<Id> {
        let ([holds, fails], mask) = (self.says, self.memo.len() - 1);
        let entry = |(&yes, &no)| {
            let slot = &mut self.memo[FxBuildHasher.hash_one((yes, no)) as usize & mask];
            if slot.0 != [yes, no] {
                *slot = ([yes, no], out.decision(&mut [holds, yes], &mut [fails, no]));
            }
            slot.1
        };
        yes.iter().zip(no).map(entry).collect()
    }
}
