//! Finds the values of finite domains by how they are written.

use rustc_hash::FxHashMap;

use crate::format::prop::spelling::{integer, run_length};
use crate::{Domain, Var};

/// Finds values as [`Domain::find`] does, but indexes each domain when it is first asked.
#[derive(Default)]
pub(super) struct ValueIndex(FxHashMap<usize, Positions>);

enum Positions {
    /// The values are consecutive integers from this one on.
    From(i64),
    /// By their text, and by their number unless several have it.
    Table(FxHashMap<String, usize>, FxHashMap<i64, Option<usize>>),
}

impl ValueIndex {
    pub fn find(&mut self, domains: &[Domain], at: usize, value: &str) -> Option<Var> {
        let (domain, number) = (&domains[at], value.parse::<i64>().ok());
        let position = match self.0.entry(at).or_insert_with(|| Positions::of(domain)) {
            Positions::From(first) => usize::try_from(number?.checked_sub(*first)?).ok()?,
            Positions::Table(by_text, by_number) => {
                (by_text.get(value).copied()).or_else(|| *by_number.get(&number?)?)?
            }
        };
        (position < domain.values().len()).then(|| domain.var(position))
    }
}

impl Positions {
    fn of(domain: &Domain) -> Self {
        let values = domain.values();
        if let Some(first) = integer(&values[0]).filter(|_| run_length(values) == values.len()) {
            return Self::From(first);
        }
        let mut by_number = FxHashMap::default();
        for (position, value) in values.iter().enumerate() {
            if let Ok(number) = value.parse() {
                let entry = by_number.entry(number);
                entry.and_modify(|it| *it = None).or_insert(Some(position));
            }
        }
        Self::Table(values.iter().cloned().zip(0..).collect(), by_number)
    }
}
