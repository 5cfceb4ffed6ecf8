//! The parameters of a network: the variables that carry the entries of its tables.
//!
//! To passes and to the engine they are visible variables with weights. Answers sum them out, and
//! no list can name them. A circuit mentions them only so that making one true never loses a model.

use super::{Role, Var, Vars, Weight};
use crate::Result;

impl Vars {
    /// Adds a parameter. It weighs `forced` where it has to be true, and `rest` more where it is free.
    #[doc(hidden)]
    pub fn add_parameter(&mut self, forced: Weight, rest: Weight) -> Result<Var> {
        let var = self.grow(1, Role::Visible)?;
        self.set_weights(var, forced, rest);
        self.mark_parameter(var);
        Ok(var)
    }

    pub(crate) fn mark_parameter(&mut self, var: Var) {
        self.parameters.grow_and_insert(var.index());
    }

    /// Whether `var` stands for an entry of a network's table. It is visible and has weights, but
    /// answers sum it out.
    #[inline]
    pub fn is_parameter(&self, var: Var) -> bool {
        self.parameters.contains(var.index()) && self.is_visible(var)
    }

    /// The [parameters](Self::is_parameter).
    pub fn parameters(&self) -> impl Iterator<Item = Var> + '_ {
        (self.parameters.ones().map(Var::new)).filter(|&var| self.is_visible(var))
    }

    /// Whether there are [parameters](Self::is_parameter), which makes the circuit a network.
    pub fn has_parameters(&self) -> bool {
        self.parameters().next().is_some()
    }

    /// Whether answers show `var`: it is visible, and no parameter.
    #[inline]
    pub fn is_shown(&self, var: Var) -> bool {
        self.is_visible(var) && !self.parameters.contains(var.index())
    }

    /// The variables that answers show.
    pub fn shown(&self) -> impl Iterator<Item = Var> + Clone + '_ {
        self.iter().filter(|&var| self.is_shown(var))
    }
}
