//! Exit statuses.

use crate::Answer;

/// How a command ended.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    Done = 0,
    No = 1,
    Failed = 2,
    Stopped = 3,
    Satisfiable = 10,
    Unsatisfiable = 20,
}

impl Status {
    /// That of a complete answer.
    pub fn of(answer: &Answer) -> Self {
        match answer {
            Answer::Sat { model: Some(_), .. } => Self::Satisfiable,
            Answer::Sat { .. } => Self::Unsatisfiable,
            _ if answer.is_no() => Self::No,
            _ => Self::Done,
        }
    }
}
