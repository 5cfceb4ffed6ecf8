//! Putting a constant or a literal in the place of a variable.

use nnfc_ir::{Lit, Role, Var};

use super::{Definition, Formula};
use crate::sat::proof::{Log, renamed};

/// What takes a variable's place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Image {
    Const(bool),
    Lit(Lit),
}

impl Formula {
    /// The images under which nothing changes.
    pub(crate) fn identity(&self) -> Vec<Image> {
        self.vars().map(|var| Image::Lit(var.lit(true))).collect()
    }

    /// Removes literals that hold in every model.
    pub(crate) fn fix(&mut self, lits: &[Lit]) {
        if !lits.is_empty() {
            let mut images = self.identity();
            for lit in lits {
                images[lit.var().index()] = Image::Const(lit.is_positive());
            }
            self.substitute(&images);
        }
    }

    /// Replaces each variable by its image, which it equals in every model. An image is its own
    /// image, and visible if the variable is.
    pub(crate) fn substitute(&mut self, images: &[Image]) {
        if let Some(proof) = &self.proof {
            prove_images(self, images, &mut proof.log());
        }
        for var in self.vars() {
            let (image, lit) = (images[var.index()], var.lit(true));
            if image == Image::Lit(lit) {
                continue;
            }
            if let Image::Lit(to) = image {
                debug_assert!(images[to.var().index()] == Image::Lit(to.var().lit(true)));
            }
            let mut class = std::mem::take(&mut self.equivalents[var.index()]);
            class.extend(self.is_stated(var).then(|| self.name(lit)));
            self.roles[var.index()] = Role::Gone;
            for lit in class {
                let (target, same) = match image {
                    Image::Const(value) => (&mut self.fixed, value),
                    Image::Lit(to) if self.weighs_alike(lit.var()) => {
                        let to = self.name(if lit.is_positive() { to } else { !to });
                        (self.definitions.iter_mut())
                            .for_each(|all| all.push(Definition::equal(lit.var(), to)));
                        (&mut self.fixed, false)
                    }
                    Image::Lit(to) => (&mut self.equivalents[to.var().index()], to.is_positive()),
                };
                target.push(if same { lit } else { !lit });
            }
        }
        self.map_clauses(images);
    }

    fn map_clauses(&mut self, images: &[Image]) {
        let mut rewrite = |clause: &mut Vec<Lit>| {
            let satisfied = map_clause(clause, images);
            self.refuted |= clause.is_empty() && !satisfied;
            !satisfied && !clause.is_empty()
        };
        self.clauses.retain_mut(&mut rewrite);
        self.lemmas.retain_mut(&mut rewrite);
    }

    /// Keeps only the variables of `order`, which has all that the clauses mention, and numbers
    /// them by their position in it.
    pub(crate) fn renumber(&mut self, order: &[Var]) {
        let mut images = vec![Image::Const(false); self.roles.len()];
        for (position, var) in order.iter().enumerate() {
            images[var.index()] = Image::Lit(Var::new(position).lit(true));
        }
        self.map_clauses(&images);
        let old = || order.iter().map(|var| var.index());
        self.roles = old().map(|at| self.roles[at]).collect();
        self.names = old().map(|at| self.names[at]).collect();
        self.equivalents = old()
            .map(|at| std::mem::take(&mut self.equivalents[at]))
            .collect();
    }
}

/// What takes the place of `lit`.
#[inline]
fn image_of(lit: Lit, images: &[Image]) -> Image {
    match images[lit.var().index()] {
        Image::Const(value) => Image::Const(value == lit.is_positive()),
        Image::Lit(image) => Image::Lit(if lit.is_positive() { image } else { !image }),
    }
}

/// Replaces each literal by its image, and sorts them. Returns whether the clause always holds.
#[inline]
fn map_clause(clause: &mut Vec<Lit>, images: &[Image]) -> bool {
    let mut satisfied = false;
    clause.retain_mut(|lit| match image_of(*lit, images) {
        Image::Const(value) => {
            satisfied |= value;
            false
        }
        Image::Lit(image) => {
            *lit = image;
            true
        }
    });
    clause.sort_unstable();
    clause.dedup();
    satisfied || clause.windows(2).any(|pair| pair[0] == !pair[1])
}

/// Proves what `formula` becomes under `images`. `log` knows that each variable equals its image.
fn prove_images(formula: &Formula, images: &[Image], log: &mut Log) {
    let is_replaced = |&lit: &Lit| image_of(lit, images) != Image::Lit(lit);
    // What is false exactly when `lit` is: a literal of the file, or none for the constant.
    let stand_in = |lit: Lit| match image_of(lit, images) {
        Image::Const(_) => None,
        Image::Lit(image) => Some(formula.name(image)),
    };
    let hint_false = |log: &mut Log, lit: Lit| {
        log.hint(stand_in(lit).into_iter().chain([!formula.name(lit)]));
    };
    let lits = (0..2 * images.len()).map(Lit::from_index);
    for lit in lits.filter(|&lit| is_replaced(&lit) && image_of(lit, images) != Image::Const(true))
    {
        for equal in formula.equivalents(!lit) {
            hint_false(log, lit);
            log.hint([formula.name(lit), equal]);
            log.derive(stand_in(lit).into_iter().chain([equal]));
        }
    }
    for clause in (formula.with_lemmas()).filter(|clause| clause.iter().any(is_replaced)) {
        let mut mapped = clause.clone();
        if !map_clause(&mut mapped, images) {
            let replaced = clause.iter().copied().filter(is_replaced);
            replaced.for_each(|lit| hint_false(log, lit));
            log.hint(renamed(&formula.names, clause));
            log.derive(renamed(&formula.names, &mapped));
        }
    }
}
