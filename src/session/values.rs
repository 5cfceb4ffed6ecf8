//! Calls that only make sense on formulas as values.

use nnfc_ir::names::Scope;
use nnfc_ir::{Dag, Node, Properties, Result, verify};
use nnfc_passes::query::{Query, has_negative};
use nnfc_passes::{conjoin, ftab};

use super::Session;
use crate::answer::Reply;
use crate::formula::{Expression, Formula, WorkingCircuit};
use crate::request::{List, Question, Request};
use crate::run::Input;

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
            let (mut space, WorkingCircuit { circuit, .. }) = formula.open();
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
            let (mut space, working) = formula.open();
            let jobs = ftab::split(space.dag(), &working.circuit, count, &mut run.context)?;
            Ok((jobs.iter().map(|job| Formula::new(space.dag(), job))).collect())
        })
    }

    /// The count of a job, or its bounds, as a term of the sum over all jobs. With negative weights
    /// it is exact even if that is not asked for, since the terms can cancel.
    pub fn count_job(&self, job: &Formula, exact: bool) -> Result<Reply> {
        let mut request = Request::from(Question::Count);
        (request.exact, request.one_off) = (exact || has_negative(job.vars()), true);
        self.ask(as_clauses(job), &request)
    }

    /// Joins the `jobs` that `whole` was [split](Self::split) into, compiled or not. The result
    /// takes the place of `whole`, also if that is itself a job. Jobs that are stored are read
    /// straight into the result.
    pub fn merge<J: Clone + Into<Input>>(&self, whole: &Formula, jobs: &[J]) -> Result<Formula> {
        self.call(|run| {
            let (mut dag, mut loaded) = (Dag::new(), Vec::new());
            for job in jobs.iter().cloned().map(J::into) {
                let job = job.load(&mut dag, &Default::default(), &run.shared, &mut run.context)?;
                loaded.push(("a job", job.circuit));
            }
            let mut circuit = ftab::merge(&mut dag, &loaded)?;
            whole.with(|_, whole| ftab::carry_label(whole, &mut circuit));
            Ok(whole.compiled_to(dag, circuit))
        })
    }
}

impl Formula {
    /// Its models in which `literals` hold.
    pub fn conjoined(&self, literals: &List) -> Result<Self> {
        let lits = literals.literals(Scope::visible(self.vars()))?;
        let (mut space, mut working) = self.open();
        working.circuit = conjoin(space.dag(), &working.circuit, &lits);
        working.origin.as_read &= lits.is_empty();
        Ok(space.finish(working))
    }
}

/// `job` as plain clauses if nothing of it is compiled, so that a count can take its shortcuts.
fn as_clauses(job: &Formula) -> Formula {
    let (mut space, mut working) = job.open();
    let dag = space.dag();
    let (mut clauses, mut stack) = (Vec::new(), vec![working.circuit.root]);
    while let Some(id) = stack.pop() {
        match dag.node(id) {
            Node::And(_) | Node::Open(_) => stack.extend(dag.children(id)),
            _ => clauses.push(id),
        }
    }
    let root = dag.and(clauses);
    if verify::is_cnf(dag, root) {
        working.circuit = working.circuit.with_root(root, Properties::CNF);
        working.circuit.checkpoints.clear();
    }
    space.finish(working)
}
