//! Numbers the variables and values of a search, and translates back.
//!
//! A Boolean is a variable with the values 0 and 1. The variables of set equalities share one
//! numbering of values, so that their sets can be compared; the others number their own.

use indexmap::IndexSet;
use nnfc_ir::{Var, Vars, names};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::recognise::NamedEquality;
use super::set::Set;
use crate::query::Model;

pub(super) struct Layout<'a> {
    vars: &'a Vars,
    shared: IndexSet<&'a str, FxBuildHasher>,
    /// The first Boolean of each variable.
    firsts: Vec<Var>,
    /// For each Boolean, its variable and the value that makes it true. It has no value if that
    /// is in no equality while its variable is in one.
    places: Vec<(usize, Option<usize>)>,
}

impl<'a> Layout<'a> {
    pub fn new(vars: &'a Vars, equalities: &[NamedEquality<'a>]) -> Self {
        let values = equalities.iter().flat_map(|one| &one.values);
        let shared: IndexSet<&str, FxBuildHasher> = values.copied().collect();
        let members = equalities.iter().flat_map(|one| &one.variables);
        let members: FxHashSet<Var> = members.map(|domain| domain.var(0)).collect();
        let mut firsts = Vec::new();
        let place = |var| {
            let domain = vars.domain_of(var);
            if domain.is_none_or(|domain| domain.var(0) == var) {
                firsts.push(var);
            }
            let value = match domain {
                None => Some(1),
                Some(domain) if members.contains(&domain.var(0)) => {
                    shared.get_index_of(domain.values()[domain.position(var)].as_str())
                }
                Some(domain) => Some(domain.position(var)),
            };
            (firsts.len() - 1, value)
        };
        let places = vars.iter().map(place).collect();
        Self {
            vars,
            shared,
            firsts,
            places,
        }
    }

    /// How many variables there are.
    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    /// How many values a set must be able to hold.
    pub fn width(&self) -> usize {
        let values = self.places.iter().filter_map(|place| place.1);
        values.max().map_or(0, |last| last + 1)
    }

    /// The values of each variable.
    pub fn domains<const W: usize>(&self) -> Vec<Set<W>> {
        let domain = |&first| match self.vars.domain_of(first) {
            Some(domain) => domain.vars().filter_map(|var| self.place(var).1).collect(),
            None => Set::from_iter([0, 1]),
        };
        self.firsts.iter().map(domain).collect()
    }

    pub fn place(&self, var: Var) -> (usize, Option<usize>) {
        self.places[var.index()]
    }

    pub fn shared_values<const W: usize>(&self, values: &[&str]) -> Set<W> {
        let numbers = values.iter().map(|value| self.shared.get_index_of(value));
        numbers.flatten().collect()
    }

    /// The model, once each domain is down to one value.
    pub fn model<const W: usize>(&self, domains: &[Set<W>]) -> Model {
        Model::new(self.vars, |var| {
            self.allows(domains[self.place(var).0], var)
        })
    }

    /// `variable ∈ set` as text.
    pub fn describe<const W: usize>(&self, variable: usize, set: Set<W>) -> String {
        const SHOWN: usize = 8;
        let Some(&first) = self.firsts.get(variable) else {
            let sign = if set.contains(1) { "" } else { "-" };
            return format!("{sign}(helper {})", variable - self.len() + 1);
        };
        let Some(domain) = self.vars.domain_of(first) else {
            return names::literal(self.vars, first.lit(set.contains(1))).to_string();
        };
        let left = domain.vars().filter(|&var| self.allows(set, var));
        let mut values: Vec<&str> = (left.take(SHOWN + 1))
            .map(|var| domain.values()[domain.position(var)].as_str())
            .collect();
        if let Some(extra) = values.get_mut(SHOWN) {
            *extra = "…";
        }
        match values[..] {
            [value] => format!("{}={value}", domain.name()),
            _ => format!("{} ∈ {{{}}}", domain.name(), values.join(", ")),
        }
    }

    fn allows<const W: usize>(&self, set: Set<W>, var: Var) -> bool {
        self.place(var).1.is_some_and(|value| set.contains(value))
    }
}
