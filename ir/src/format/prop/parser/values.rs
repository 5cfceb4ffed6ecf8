//! The values of finite domains as they are written, and how they are found.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::format::prop::spelling::{integer, run_length};
use crate::{Domain, Var};

/// A value as it was written. An integer with leading zeros, such as a postcode, is a name.
#[derive(Clone, Copy)]
pub(super) enum Value<'t> {
    Integer(i64),
    Name(&'t str),
}

impl<'t> Value<'t> {
    /// `number`, with zeros in front if it has fewer than `digits` digits.
    pub fn padded(arena: &'t Bump, number: i64, digits: usize) -> Self {
        match digits {
            0 => Self::Integer(number),
            _ => {
                let size = number.unsigned_abs().to_string();
                let zeros = "0".repeat(digits.saturating_sub(size.len()));
                let sign = if number < 0 { "-" } else { "" };
                Self::Name(arena.alloc_str(&[sign, &zeros, &size].concat()))
            }
        }
    }

    pub fn text(self, arena: &'t Bump) -> &'t str {
        match self {
            Self::Integer(number) => arena.alloc_str(itoa::Buffer::new().format(number)),
            Self::Name(name) => name,
        }
    }

    pub fn number(self) -> Option<i64> {
        match self {
            Self::Integer(number) => Some(number),
            Self::Name(name) => name.parse().ok(),
        }
    }
}

/// Finds values as [`Domain::find`] does, but indexes each domain when it is first asked.
#[derive(Default)]
pub(super) struct ValueIndex(Vec<Option<Positions>>);

enum Positions {
    /// The values are consecutive integers from this one on.
    From(i64),
    /// By their text, and by their number unless several have it.
    Table(FxHashMap<String, usize>, FxHashMap<i64, Option<usize>>),
}

impl ValueIndex {
    pub fn find(&mut self, domains: &[Domain], at: usize, value: Value) -> Option<Var> {
        if self.0.len() <= at {
            self.0.resize_with(at + 1, || None);
        }
        let (domain, mut digits) = (&domains[at], itoa::Buffer::new());
        let position = match self.0[at].get_or_insert_with(|| Positions::of(domain)) {
            Positions::From(first) => usize::try_from(value.number()?.checked_sub(*first)?).ok()?,
            Positions::Table(by_text, by_number) => {
                let exact = by_text.get(match value {
                    Value::Integer(number) => digits.format(number),
                    Value::Name(name) => name,
                });
                (exact.copied()).or_else(|| *by_number.get(&value.number()?)?)?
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
