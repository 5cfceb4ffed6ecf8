//! What every reader of a text is given, and where it leaves what it finds besides the circuit.

use super::{RuleLog, Text};
use crate::format::ReadOptions;
use crate::{Dag, Limits, Properties, Result, Vars};

/// The reading of one text.
pub(crate) struct ReadContext<'a> {
    pub dag: &'a mut Dag,
    pub text: &'a Text<'a>,
    pub options: &'a ReadOptions,
    pub limits: &'a Limits,
    pub rules: &'a mut RuleLog,
    /// This and the next two become those of a [`Loaded`](crate::format::Loaded).
    pub warnings: Vec<String>,
    pub task: Option<&'static str>,
    pub flaws: Vec<(Properties, String)>,
}

impl ReadContext<'_> {
    /// Warns with a sentence that goes on from the name of the file.
    pub fn warn(&mut self, rest: String) {
        self.warnings.push(format!("{} {rest}", self.text.name()));
    }

    /// Warns of the byte at `offset`.
    pub fn warn_at(&mut self, offset: usize, message: String) {
        let place = self.text.place(offset);
        self.warnings.push(format!("{place}: {message}"));
    }

    /// The variables of a file whose header declares `declared` and whose body uses `used`.
    pub fn numbered_vars(&mut self, declared: usize, used: usize) -> Result<Vars> {
        if used > declared {
            self.warn(format!(
                "declares {declared} variables but uses variable {used}: taking {used}"
            ));
        }
        Vars::numbered(declared.max(used))
    }
}
