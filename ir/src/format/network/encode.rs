//! Tables as weighted clauses.
//!
//! A zero forbids its states. Each other value θ of a table, but for 1, is one
//! [parameter](Vars::is_parameter) that weighs θ and 1 − θ. The states of its entries force it to be
//! true, and elsewhere it is free and so weighs 1. Equal entries share it, which lets a search merge
//! their branches.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::format::shared::{ReadContext, Spot, excerpt, show_weight, spelled};
use crate::{Circuit, Meter, NodeId, Properties, Result, Vars, Weight};

/// A row that is off from 1 by more than one part in so many is taken for a typing error.
const TOLERANCE: u8 = 50;

pub(super) struct Table {
    /// Its variables. The last changes fastest among the entries, and a run of those is a *row*.
    pub scope: Vec<usize>,
    pub entries: Vec<u32>,
    /// Where it stands, and where each row does if that is known.
    pub at: usize,
    pub places: Vec<usize>,
}

/// What the rows of a file's tables are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rows {
    /// They add up to about 1, and are divided by their sums.
    Distributions,
    /// They are divided by their sums, whatever those are.
    Counts,
    /// They stay as they are, and many add up to 1.
    Written,
    /// They stay as they are, and their sums mean nothing.
    Potentials,
}

/// Why a row with this `sum` is no distribution, if it is not.
pub(super) fn flaw(sum: &Weight, name: &str) -> Option<String> {
    let off = (sum - Weight::ONE) * Weight::from(TOLERANCE);
    let is_off = off > Weight::ONE || off < Weight::NEG_ONE;
    is_off.then(|| {
        format!(
            "the sum of a row of {} is {}",
            excerpt(name),
            show_weight(sum)
        )
    })
}

pub(super) fn encode(
    mut vars: Vars,
    tables: &[Table],
    numbers: &[Weight],
    rows: Rows,
    cx: &mut ReadContext,
) -> Result<Circuit> {
    let mut encoder = Encoder {
        meter: Meter::new(cx.limits),
        numbers,
        rows,
        has_warned: false,
        cx,
    };
    let mut clauses = Vec::new();
    for table in tables {
        let first = clauses.len();
        encoder.table(table, &mut vars, &mut clauses)?;
        let names = table
            .scope
            .iter()
            .rev()
            .map(|&it| spelled(vars.domains()[it].name()));
        let text = || format!("the table over {}", Vec::from_iter(names).join(", "));
        let (cx, spot) = (&mut *encoder.cx, Spot::main(table.at));
        cx.rules.add(cx.dag, &clauses[first..], spot, false, text);
    }
    Ok(Circuit::new(cx.dag.and(clauses), vars, Properties::CNF))
}

struct Encoder<'a, 'b> {
    cx: &'a mut ReadContext<'b>,
    numbers: &'a [Weight],
    rows: Rows,
    has_warned: bool,
    meter: Meter,
}

impl Encoder<'_, '_> {
    /// What the entries of `row`, which stands `at` this place, are divided by.
    fn sum(&mut self, row: &[u32], at: usize, name: &str) -> Result<Weight> {
        let terms = row.iter().map(|&entry| &self.numbers[entry as usize]);
        let sum = (terms.filter(|it| !it.is_zero())).fold(Weight::ZERO, |sum, term| sum + term);
        match flaw(&sum, name) {
            Some(flaw) if self.rows == Rows::Distributions || sum.is_zero() => {
                return Err(self.cx.text.error(at, format!("{flaw}, not 1")));
            }
            Some(flaw) if !std::mem::replace(&mut self.has_warned, true) => {
                (self.cx).warn_at(at, format!("{flaw}; each row is divided by its sum"));
            }
            _ => {}
        }
        Ok(sum)
    }

    /// The divisor of all entries, unless each row has its own. It brings them to at most 1, and
    /// comes back as a parameter that no clause has.
    fn scale(&self, table: &Table, vars: &mut Vars) -> Result<Option<Weight>> {
        let greatest = || (table.entries.iter().map(|&it| &self.numbers[it as usize])).max();
        let scale = match self.rows {
            Rows::Distributions | Rows::Counts => return Ok(None),
            Rows::Written => greatest().filter(|&it| *it > Weight::ONE),
            Rows::Potentials => greatest().filter(|it| !it.is_zero() && !it.is_one()),
        };
        if let Some(scale) = scale {
            vars.add_parameter(scale.clone(), Weight::ZERO)?;
        }
        Ok(Some(scale.map_or(Weight::ONE, Weight::clone)))
    }

    fn table(&mut self, table: &Table, vars: &mut Vars, clauses: &mut Vec<NodeId>) -> Result<()> {
        let dag = &mut *self.cx.dag;
        // By variable and state: that it has another state.
        let mut others = Vec::from_iter(table.scope.iter().map(|&variable| {
            let states = vars.domains()[variable].vars();
            Vec::from_iter(states.map(|var| dag.lit(var.lit(false))))
        }));
        let child = table.scope.last().map(|&it| vars.domains()[it].clone());
        let own = others.pop().unwrap_or(vec![NodeId::FALSE]);
        let scale = self.scale(table, vars)?;
        let mut parameters = FxHashMap::default();
        // For each distinct row, what its entries demand: false, true or a parameter.
        let mut demands: FxHashMap<&[u32], Vec<NodeId>> = FxHashMap::default();
        let mut context = Vec::new();
        for (number, row) in table.entries.chunks(own.len()).enumerate() {
            self.meter.spend(row.len())?;
            if let Entry::Vacant(place) = demands.entry(row) {
                let at = table.places.get(number).copied().unwrap_or(table.at);
                let name = child.as_ref().map_or("", |child| child.name());
                let divisor = scale.clone().map_or_else(|| self.sum(row, at, name), Ok)?;
                let demand = |&entry: &u32| match &self.numbers[entry as usize] {
                    value if value.is_zero() => Ok(NodeId::FALSE),
                    value if *value == divisor => Ok(NodeId::TRUE),
                    value => Ok(match parameters.entry(value / &divisor) {
                        Entry::Occupied(known) => *known.get(),
                        Entry::Vacant(new) => {
                            let var =
                                vars.add_parameter(new.key().clone(), Weight::ONE - new.key())?;
                            *new.insert(self.cx.dag.lit(var.lit(true)))
                        }
                    }),
                };
                place.insert(row.iter().map(demand).collect::<Result<_>>()?);
            }
            context.clear();
            others.iter().rev().fold(number, |rest, states| {
                context.push(states[rest % states.len()]);
                rest / states.len()
            });
            let (dag, demands) = (&mut *self.cx.dag, &demands[row]);
            // For many zeros, one clause that lists the possible states is shorter.
            let is_sparse = demands.iter().filter(|&&it| it == NodeId::FALSE).count() > 1;
            if let Some(child) = child.as_ref().filter(|_| is_sparse) {
                let possible = child
                    .vars()
                    .zip(demands)
                    .filter(|it| *it.1 != NodeId::FALSE);
                let possible = Vec::from_iter(possible.map(|(var, _)| dag.lit(var.lit(true))));
                clauses.push(dag.or(context.iter().copied().chain(possible)));
            }
            for (&other, &demand) in own.iter().zip(demands) {
                if demand != NodeId::TRUE && !(is_sparse && demand == NodeId::FALSE) {
                    clauses.push(dag.or(context.iter().copied().chain([other, demand])));
                }
            }
        }
        Ok(())
    }
}
