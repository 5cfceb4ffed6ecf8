//! Questions about a circuit.
//!
//! A [`Query`] takes any circuit, from a source formula to a partial compilation, and does what
//! its question needs: a call to the SAT solver, a compilation, or just a fold over the DAG.

pub(crate) mod count;
mod fold;
mod models;
mod network;
mod prepare;
mod skeleton;

use either::Either;
use fixedbitset::FixedBitSet;
use nnfc_ir::{Circuit, Dag, Lit, NodeId, Result, Var, Vars, bail, names};

use crate::Context;
use prepare::Known;

pub use crate::check::{Checker, Verdict};
pub use crate::number::Number;
pub use crate::number::semiring::Semiring;
pub use count::{Count, Estimate, EstimateOptions, Importance};
pub use fold::weights::has_negative;
pub use models::Best;
#[doc(hidden)]
pub use network::prefers_tables;
pub use prepare::Memo;

/// Asks questions about one circuit, under assumptions that may change in between.
///
/// Whatever one answer compiled or indexed serves the next, and a change of assumptions
/// re-evaluates only the nodes above the variables that changed.
///
/// ```
/// use nnfc_ir::{Dag, format, names};
/// use nnfc_passes::{Context, query::Query};
///
/// let (mut dag, mut context) = (Dag::new(), Context::default());
/// let car = format::parse(&mut dag, "diesel xor petrol; turbo => petrol")?;
/// let mut query = Query::new(&mut dag, &car, &mut context);
/// assert_eq!(query.count()?.to_string(), "3");
///
/// query.assume(&names::literals(&car.vars, "turbo")?)?;
/// assert_eq!(query.backbone()?, Some(names::literals(&car.vars, "-diesel,petrol,turbo")?));
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub struct Query<'a> {
    dag: &'a mut Dag,
    context: &'a mut Context,
    circuit: Circuit,
    /// Sorted and distinct.
    assumed: Vec<Lit>,
    exact: bool,
    keeps_models: bool,
    sample_seed: Option<u64>,
    /// The variables that marginals and optima are about, if not all.
    only: Option<Vec<Var>>,
    /// Its own, or that of a memo.
    known: Either<Box<Known>, &'a mut Known>,
}

impl<'a> Query<'a> {
    /// A query with no assumptions. Its first compilation is made for the question at hand,
    /// assumptions included; if that does not serve a later one, the whole circuit is compiled.
    ///
    /// A partial circuit is not compiled on while `context` records a stop.
    pub fn new(dag: &'a mut Dag, circuit: &Circuit, context: &'a mut Context) -> Self {
        Self {
            dag,
            context,
            circuit: circuit.clone(),
            assumed: Vec::new(),
            exact: false,
            keeps_models: false,
            sample_seed: None,
            only: None,
            known: Either::Left(Box::default()),
        }
    }

    /// Shares work with the other queries that use `memo`, which must all be on the same DAG.
    /// The circuit is then compiled whole, and once.
    #[must_use]
    pub fn with_memo(mut self, memo: &'a mut Memo) -> Self {
        self.known = Either::Right(memo.known(&self.circuit));
        self
    }

    /// Whether weighted answers are exact fractions. By default they are rounded.
    #[must_use]
    pub fn with_exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// The seed of samples, in the place of the context's. What is compiled does not depend on it.
    #[must_use]
    pub fn with_sample_seed(mut self, seed: Option<u64>) -> Self {
        self.sample_seed = seed;
        self
    }

    /// The variables that [marginals](Query::marginals) are given for, in the place of all, which can
    /// be far quicker. They are also those of which [`Query::ranked`] seeks the best values.
    #[must_use]
    pub fn with_only(self, only: Option<Vec<Var>>) -> Self {
        Self { only, ..self }
    }

    /// Whether a question compiles a circuit with the models of the source, which an observer can
    /// draw, even if there is a quicker way to its answer.
    #[doc(hidden)]
    #[must_use]
    pub fn keeping_models(self, keeps_models: bool) -> Self {
        Self {
            keeps_models,
            ..self
        }
    }

    /// From now on, asks only about the models in which `lits` hold. This replaces the earlier
    /// assumptions, and fails if a variable is not visible.
    pub fn assume(&mut self, lits: &[Lit]) -> Result<&mut Self> {
        for lit in lits {
            require_visible(&self.circuit.vars, lit.var())?;
        }
        self.assumed = lits.to_vec();
        self.assumed.sort_unstable();
        self.assumed.dedup();
        Ok(self)
    }

    /// The variables that an answer is about, sorted and distinct.
    fn wanted(&self) -> Result<Vec<Var>> {
        let shown = || self.circuit.vars.shown().collect();
        let mut wanted = self.only.clone().unwrap_or_else(shown);
        wanted.sort_unstable();
        wanted.dedup();
        (wanted.iter()).try_for_each(|&var| require_visible(&self.circuit.vars, var))?;
        wanted.retain(|&var| self.circuit.vars.is_shown(var));
        Ok(wanted)
    }
}

fn require_visible(vars: &Vars, var: Var) -> Result<()> {
    if var.index() >= vars.len() {
        bail!("there is no variable {}", var.index() + 1);
    }
    if !vars.is_visible(var) {
        bail!("`{}` is not a visible variable", names::name(vars, var));
    }
    Ok(())
}

/// A value for each visible variable of a circuit.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Model(FixedBitSet);

impl Model {
    /// The model in which each visible variable has its `value`.
    pub(crate) fn new(vars: &Vars, mut value: impl FnMut(Var) -> bool) -> Self {
        Self::of_true(vars, vars.visible().filter(|&var| value(var)))
    }

    /// The model in which just these visible variables are true.
    pub(crate) fn of_true(vars: &Vars, on: impl Iterator<Item = Var>) -> Self {
        let mut bits = FixedBitSet::with_capacity(vars.len());
        on.for_each(|var| bits.insert(var.index()));
        Self(bits)
    }

    #[inline]
    fn set(&mut self, lit: Lit) {
        self.0.set(lit.var().index(), lit.is_positive());
    }

    /// Counts up in binary on `vars`, the lowest digit first. False if that has carried them all.
    #[inline]
    fn count_up(&mut self, mut vars: impl Iterator<Item = Var>) -> bool {
        vars.any(|var| {
            self.set(var.lit(!self.value(var)));
            self.value(var)
        })
    }

    /// Makes the literals among `leaves` true.
    fn with_leaves(mut self, dag: &Dag, leaves: &[NodeId]) -> Self {
        dag.lits_among(leaves).for_each(|lit| self.set(lit));
        self
    }

    /// The value of `var`; false if it is not visible.
    #[inline]
    pub fn value(&self, var: Var) -> bool {
        self.0.contains(var.index())
    }

    /// The indices of its true variables, for a [`ModelPrinter`](names::ModelPrinter).
    pub fn bits(&self) -> &FixedBitSet {
        &self.0
    }

    /// Whether `lit` is true.
    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.value(lit.var()) == lit.is_positive()
    }
}
