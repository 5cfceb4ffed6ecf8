//! Calls that only make sense on formulas as values.

use nnfc_ir::Result;
use nnfc_passes::ftab;
use nnfc_passes::query::Query;

use super::Session;
use crate::compose::Expression;
use crate::formula::{Formula, Subject};

impl Session {
    /// The formula that `expression` stands for. A part with hidden variables is compiled first,
    /// unless it is a conjunct of the whole.
    pub fn build(&self, expression: &Expression) -> Result<Formula> {
        self.call(|run| expression.build(&mut run.context))
    }

    /// Hands `work` a [`Query`] about `formula`, for what no
    /// [`Request`](crate::Request) asks. What it compiles is kept for later calls.
    pub fn query<T>(
        &self,
        formula: &Formula,
        work: impl FnOnce(&mut Query<'_>) -> Result<T>,
    ) -> Result<T> {
        self.call(|run| {
            let (mut space, Subject { circuit, .. }) = formula.open();
            let (dag, memo) = space.parts();
            let mut query = Query::new(dag, &circuit, &mut run.context);
            query = query.with_memo(memo.expect("a value has a memo"));
            work(&mut query)
        })
    }

    /// Cuts `formula` into at most `count` jobs that share no model and no node. Each can be
    /// compiled anywhere, or be split again.
    pub fn split(&self, formula: &Formula, count: usize) -> Result<Vec<Formula>> {
        self.call(|run| {
            let (mut space, subject) = formula.open();
            let jobs = ftab::split(space.dag(), &subject.circuit, count, &mut run.context)?;
            Ok((jobs.iter().map(|job| Formula::new(space.dag(), job))).collect())
        })
    }

    /// Joins the `jobs` that `whole` was [split](Self::split) into, compiled or not. The result
    /// takes the place of `whole`, also if that is itself a job.
    pub fn merge(&self, whole: &Formula, jobs: &[Formula]) -> Result<Formula> {
        let dag = &mut nnfc_ir::Dag::new();
        let jobs = Vec::from_iter(jobs.iter().map(|job| ("a job", job.copy_into(dag))));
        let mut circuit = ftab::merge(dag, &jobs)?;
        whole.with(|_, whole| ftab::carry_label(whole, &mut circuit));
        Ok(whole.compiled_to(dag, &circuit))
    }
}
