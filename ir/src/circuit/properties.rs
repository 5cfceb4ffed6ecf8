//! The facts about its shape that travel with a circuit.

use std::fmt;

bitflags::bitflags! {
    /// A set of facts about a circuit's shape.
    ///
    /// They treat an open branch as a leaf over the variables of its formula, so whatever evaluates
    /// a circuit must also ask whether it is [`PARTIAL`](Self::PARTIAL).
    // `.nnfc` files store these bits.
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub struct Properties: u8 {
        /// Every one of the root's [conjuncts](crate::Dag::conjuncts) is a clause.
        const CNF = 1;
        /// The children of every AND share no variable. The DAG also entails that each visible
        /// finite-domain variable has one value, and mentions hidden variables only in open branches.
        const DECOMPOSABLE = 2;
        /// The children of every OR share no model.
        const DETERMINISTIC = 4;
        /// The children of every OR mention the same variables, and the root, unless it is false,
        /// mentions every visible one.
        const SMOOTH = 8;
        /// No two children of an AND hold complementary literals. What `DECOMPOSABLE` says of
        /// domains and hidden variables holds too, and every decomposable circuit is linkless.
        const LINKLESS = 16;
        /// Some branches are still open.
        const PARTIAL = 32;
    }
}

impl Properties {
    /// Nothing is known.
    pub const NONE: Self = Self::empty();
    /// A DNNF.
    pub const DNNF: Self = Self::DECOMPOSABLE.union(Self::LINKLESS);
    /// A deterministic DNNF.
    pub const DDNNF: Self = Self::DNNF.union(Self::DETERMINISTIC);

    const NAMES: [(Self, &'static str); 6] = [
        (Self::CNF, "CNF"),
        (Self::DECOMPOSABLE, "decomposable"),
        (Self::DETERMINISTIC, "deterministic"),
        (Self::SMOOTH, "smooth"),
        (Self::LINKLESS, "linkless"),
        (Self::PARTIAL, "partial"),
    ];

    /// Whether all of `other` is in this set and no branch is open.
    pub const fn is_finished(self, other: Self) -> bool {
        self.contains(other) && !self.contains(Self::PARTIAL)
    }

    /// Each member with its name.
    pub fn named(self) -> impl Iterator<Item = (Self, &'static str)> {
        Self::NAMES
            .into_iter()
            .filter(move |&(one, _)| self.contains(one))
    }

    /// The single property with this name, in any letter case.
    pub fn parse(name: &str) -> Option<Self> {
        let mut all = Self::NAMES.into_iter();
        Some(all.find(|(_, known)| known.eq_ignore_ascii_case(name))?.0)
    }
}

/// The names, without the one that `decomposable` implies; `NNF` if there are none.
impl fmt::Display for Properties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = match self.contains(Self::DECOMPOSABLE) {
            true => *self - Self::LINKLESS,
            false => *self,
        };
        let names: Vec<&str> = shown.named().map(|(_, name)| name).collect();
        match names.is_empty() {
            true => f.pad("NNF"),
            false => f.pad(&names.join(", ")),
        }
    }
}
