//! The outcome of a check, which queries and the engine both give.

/// The outcome of a check.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Verdict {
    /// It was proved.
    Holds,
    /// It is false.
    #[non_exhaustive]
    Fails {
        /// What is wrong.
        reason: String,
        /// The literals of an assignment that shows it, as answers write them. It is empty where
        /// the reason says all.
        witness: Vec<String>,
    },
    /// The effort ran out before either was shown.
    Undecided,
}

impl Verdict {
    /// That it is false, for a `reason` that needs no witness.
    pub fn fails(reason: impl Into<String>) -> Self {
        Self::Fails {
            reason: reason.into(),
            witness: Vec::new(),
        }
    }
}
