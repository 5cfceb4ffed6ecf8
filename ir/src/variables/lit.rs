//! Variables and literals as 32-bit ids.

use std::fmt;
use std::ops::Not;

/// A Boolean variable: an index into a circuit's [`Vars`](crate::Vars), counted from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Var(u32);

impl Var {
    /// The most variables that a circuit may have.
    pub const LIMIT: usize = 1 << 26;

    /// The variable with this index.
    #[inline]
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its position in dense side tables. Its DIMACS number is one more.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that gives this variable `value`.
    #[inline]
    pub const fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | !value as u32)
    }
}

/// A variable or its negation. Literals sort by variable, the positive one first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    /// The inverse of [`Lit::index`].
    #[inline]
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// The literal that DIMACS writes as `number`; none for 0 or past [`Var::LIMIT`].
    pub fn from_dimacs(number: i64) -> Option<Self> {
        let index = usize::try_from(number.unsigned_abs().checked_sub(1)?).ok()?;
        (index < Var::LIMIT).then(|| Var::new(index).lit(number > 0))
    }

    /// The number that DIMACS writes for it.
    #[inline]
    pub const fn to_dimacs(self) -> i32 {
        let number = (self.0 >> 1) as i32 + 1;
        if self.is_positive() { number } else { -number }
    }

    /// Its position in dense side tables: twice the variable's, plus one if negative.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Its variable.
    #[inline]
    pub const fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether it makes its variable true.
    #[inline]
    pub const fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_dimacs().fmt(f)
    }
}
