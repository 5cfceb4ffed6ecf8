//! What the lines of a script leave for those that follow.

use indexmap::IndexMap;
use nnfc_ir::{Error, Result, names};

use super::line::Line;

/// `T` is a formula if there is one, or in a dry run what is known of it.
#[derive(Default)]
pub(super) struct State<T> {
    pub current: T,
    pub saved: IndexMap<String, T>,
    /// The lists of the `assume` lines that are in force.
    pub choices: Vec<String>,
}

impl<T: Clone> State<T> {
    /// Does what `line` says about saved formulas and choices, which takes no work.
    pub fn follow(&mut self, line: &Line) -> Result<()> {
        match line {
            Line::Read(_) => self.choices.clear(),
            Line::Save(name) => _ = self.saved.insert(name.clone(), self.current.clone()),
            Line::Load(name) => {
                let unknown = || names::unknown("saved circuit", name, self.saved.keys());
                self.current = self.saved.get(name).ok_or_else(unknown)?.clone();
            }
            Line::Undo => {
                (self.choices.pop()).ok_or(Error::usage("there is no `assume` to undo"))?;
            }
            _ => {}
        }
        Ok(())
    }

    pub fn map<'a, U>(&'a self, map: impl Fn(&'a T) -> U) -> State<U> {
        let saved = self.saved.iter().map(|(name, it)| (name.clone(), map(it)));
        State {
            saved: saved.collect(),
            current: map(&self.current),
            choices: self.choices.clone(),
        }
    }
}
