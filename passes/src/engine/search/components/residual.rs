//! A component copied out as plain clauses, for the steps that go through it several times.

use nnfc_ir::{Clauses, Role, Var};

use super::bits::members;
use super::view::View;

#[derive(Default)]
pub(crate) struct Residual {
    /// They are over variables of their own, which are numbered from 0 without gaps.
    pub(crate) clauses: Clauses,
    /// By such a variable: the formula's, and whether that is hidden.
    pub(crate) vars: Vec<Var>,
    pub(crate) hidden: Vec<bool>,
    /// By variable of the formula: its own, if it has one.
    own: Vec<Var>,
}

impl Residual {
    /// Makes way for another component.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.vars.clear();
    }

    /// Copies the component unless it has done so already, and returns the ticks for that.
    pub(crate) fn read(&mut self, view: &View, roles: &[Role]) -> u64 {
        if !self.vars.is_empty() {
            return 0;
        }
        self.own.resize(roles.len(), Var::new(0));
        self.hidden.clear();
        for var in members(view.vars) {
            self.own[var] = Var::new(self.vars.len());
            self.vars.push(Var::new(var));
            self.hidden.push(roles[var] == Role::Hidden);
        }
        self.clauses.clear();
        for &word in view.words() {
            view.add_renamed(word, &mut self.clauses, |var| self.own[var.index()]);
        }
        (self.clauses.lits().len() / 2 + self.vars.len()) as u64
    }
}
