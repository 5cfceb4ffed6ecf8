//! What the function that answers a question is handed: the request, the circuit after the
//! request's passes, and the receiver of the rows.

use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Error, Lit, NodeId, Result, Role, Stop, Vars, format, names};
use nnfc_passes::query::{Memo, Query};
use nnfc_passes::{Pipeline, conjoin, ftab, restrict};

use crate::answer::Receiver;
use crate::formula::WorkingCircuit;
use crate::request::Request;
use crate::run::Run;

/// The surroundings of one question.
pub(crate) struct Task<'a> {
    pub request: &'a Request,
    pub dag: &'a mut Dag,
    /// What earlier questions have prepared; none if this is the only one.
    pub memo: Option<&'a mut Memo>,
    /// Its context says whether the request's passes were stopped.
    pub run: &'a mut Run,
    pub receiver: &'a mut dyn Receiver,
    /// The request's passes.
    pub pipeline: &'a Pipeline,
    /// The input after the request's passes, and under its condition.
    pub working: &'a WorkingCircuit,
    /// The same without the condition.
    pub whole: &'a Circuit,
    pub assume: Vec<Lit>,
    /// The options of the tableau that the question is to run step by step.
    pub ftab: Option<ftab::Options>,
    /// Why the answer is incomplete.
    pub stopped: Option<Stop>,
}

impl Task<'_> {
    /// A query under the assumptions.
    pub(super) fn query(&mut self) -> Result<Query<'_>> {
        Ok(self.query_and_receiver()?.0)
    }

    pub(super) fn query_and_receiver(&mut self) -> Result<(Query<'_>, &mut dyn Receiver)> {
        let watched = self.run.recorder.settings.shows_stages();
        let mut query = Query::new(self.dag, &self.working.circuit, &mut self.run.context)
            .with_exact(self.request.exact)
            .with_sample_seed(self.request.sample_seed)
            .keeping_models(watched || self.request.keep.is_some());
        if let Some(memo) = &mut self.memo {
            query = query.with_memo(memo);
        }
        query.assume(&self.assume)?;
        Ok((query, self.receiver))
    }

    /// The circuit with the assumptions in it.
    pub(super) fn assumed(&mut self) -> Circuit {
        conjoin(self.dag, &self.working.circuit, &self.assume)
    }

    /// Another circuit under the request's condition.
    pub(super) fn restricted(&mut self, other: &Circuit) -> Result<Circuit> {
        match read_condition(self.dag, &other.vars, self.request)? {
            NodeId::TRUE => Ok(other.clone()),
            condition => restrict(self.dag, other, condition, &self.run.context.limits),
        }
    }

    /// The variables, with only those visible that the answer is to show.
    pub(super) fn shown(&self) -> Result<Arc<Vars>> {
        let all = &self.working.circuit.vars;
        let Some(list) = &self.request.only else {
            return Ok(Arc::clone(all));
        };
        let mut shown = Vars::clone(all);
        all.visible()
            .for_each(|var| shown.set_role(var, Role::Hidden));
        for var in list.variables(names::Scope::visible(all))? {
            shown.set_role(var, Role::Visible);
        }
        Ok(shown.into())
    }

    /// Notes a stop instead of failing, for a question that has a part of its answer to give.
    pub(super) fn unless_stopped<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::Stopped(stop)) => self.stopped = Some(stop),
            other => return other.map(Some),
        }
        Ok(None)
    }

    /// Says so if there is no model, and so no answer.
    pub(super) fn expect_model<T>(&mut self, found: Option<T>) -> Option<T> {
        if found.is_none() {
            self.run.context.note("there is no model");
        }
        found
    }
}

/// The condition of `request` over `vars`; true if it has none.
pub(crate) fn read_condition(dag: &mut Dag, vars: &Vars, request: &Request) -> Result<NodeId> {
    let read = |text| format::parse_formula(dag, vars, "--where", text);
    request.condition.as_deref().map_or(Ok(NodeId::TRUE), read)
}

pub(super) fn read_goal(dag: &mut Dag, vars: &Vars, goal: &str) -> Result<NodeId> {
    format::parse_formula(dag, vars, "--goal", goal)
}
