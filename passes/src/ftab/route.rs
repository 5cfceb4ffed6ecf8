//! One way to a count alone, which can be worked on in turns.

use nnfc_ir::{Cnf, Dag, NodeId};

use super::compile::{Run, left_open};
use crate::Context;
use crate::formula::Formula;
use crate::tableau::Search;

/// One way to the count, in an arena of its own.
pub(super) struct Route {
    pub(super) run: Run,
    pub(super) dag: Dag,
    pub(super) search: Option<Search>,
    /// Its circuit, once it has finished or stopped.
    pub(super) root: Option<NodeId>,
}

impl Route {
    pub(super) fn begin(mut run: Run, cnf: &Cnf, formula: Formula, context: &Context) -> Self {
        let mut dag = Dag::new();
        let search = run.begin(&mut dag, formula, context);
        let root = search.is_none().then(|| left_open(&mut dag, cnf));
        Self {
            run,
            dag,
            search,
            root,
        }
    }

    /// Works for about `ticks`, and says whether it has ended.
    pub(super) fn take_turn(&mut self, ticks: u64, context: &mut Context) -> bool {
        if let (Some(search), None) = (&mut self.search, self.root) {
            let end = (self.run.driver).take_turn(&mut self.dag, search, ticks, context);
            self.root = end.map(|end| self.run.end(&mut self.dag, search, end, context));
        }
        self.root.is_some()
    }

    pub(super) fn finish(mut self, context: &mut Context) -> Self {
        while !self.take_turn(u64::MAX, context) {}
        self
    }

    /// About the logarithm of the work that its decomposition promises.
    pub(super) fn cost(&self) -> f64 {
        (self.search.as_ref()).map_or(f64::INFINITY, |search| search.order.cost)
    }

    pub(super) fn is_shortened(&self) -> bool {
        (self.search.iter()).any(|search| search.formula.shortened)
    }

    pub(super) fn size(&self) -> usize {
        (self.search.as_ref()).map_or(usize::MAX, |search| search.formula.size())
    }
}
