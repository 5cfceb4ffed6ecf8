//! Giving variables other names.

use rustc_hash::FxHashSet;

use super::{Var, Vars};
use crate::{Result, bail};

impl Vars {
    /// The visible variable that is called `name`, or that has no name and this DIMACS number. Of a
    /// finite-domain variable it is the first value.
    #[doc(hidden)]
    pub fn visible_holder(&self, name: &str) -> Option<Var> {
        let numbered = || {
            let index = name.parse::<usize>().ok()?.checked_sub(1)?;
            let var = (self.numbered && index < self.len()).then(|| Var::new(index))?;
            self.declared_name(var).is_none().then_some(var)
        };
        let named = self.names.get(&*self.twins.key(name)).copied();
        named.or_else(numbered).filter(|&var| self.is_visible(var))
    }

    /// Gives each variable its new name, all at once. A finite-domain variable is given by its first
    /// value. One that is not visible gives its name up to whichever wants it.
    #[doc(hidden)]
    pub fn rename(&mut self, renamed: &[(Var, &str)]) -> Result<()> {
        let mut wanted = indexmap::IndexMap::new();
        for (name, &var) in &self.names {
            wanted.insert(var, name.to_string());
        }
        for &(var, name) in renamed {
            let holder = self.names.get(&*self.twins.key(name));
            if let Some(&holder) = holder.filter(|&&holder| !self.is_visible(holder)) {
                wanted.insert(holder, self.spare_name("_h", holder));
            }
            wanted.insert(var, self.twins.key(name).into_owned());
        }
        (self.name_of, self.least_numeral) = (Vec::new(), None);
        self.names.clear();
        let moved = FxHashSet::from_iter(renamed.iter().map(|&(var, _)| var));
        (self.aliases).retain(|_, both| !both.iter().any(|var| moved.contains(var)));
        for (var, name) in wanted {
            let is_new = match self.domains.binary_search_by_key(&var, |it| it.first) {
                Ok(at) => {
                    self.domains[at].name.clone_from(&name);
                    self.names.insert(name.as_str().into(), var).is_none()
                }
                Err(_) => self.set_name(var, &name),
            };
            if !is_new {
                bail!("`{name}` is given to two variables");
            }
        }
        Ok(())
    }

    /// These variables, with the names of all but the visible ones free for others.
    pub(crate) fn with_visible_names(&self) -> Result<Self> {
        let hidden = self.names.values().filter(|&&var| !self.is_visible(var));
        let spare = Vec::from_iter(hidden.map(|&var| (var, self.spare_name("_h", var))));
        let mut vars = self.clone();
        vars.rename(&Vec::from_iter(
            spare.iter().map(|(var, name)| (*var, &**name)),
        ))?;
        Ok(vars)
    }

    /// Hands the weights of each variable to its `image`. No two have the same.
    #[doc(hidden)]
    pub fn move_weights(&mut self, image: impl Fn(Var) -> Var) {
        let weights = std::mem::take(&mut self.weights).into_iter();
        self.weights = weights.map(|(var, pair)| (image(var), pair)).collect();
    }
}
