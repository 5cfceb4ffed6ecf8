//! Starting, interrupting and restarting the search.
//!
//! To stop, the search simply runs on without making another split: each component that would
//! need one becomes an open branch. So a partial circuit is built by the same code as a whole one.

use nnfc_ir::{Dag, Lit, NodeId, Var};

use super::{Frame, Next, Pause, Search, Stage};
use crate::cdcl::Outcome;
use crate::formula::{Formula, Order};
use crate::tableau::components::View;
use crate::tableau::components::bits::{Rows, members, size};
use crate::tableau::emit::residual;
use crate::tableau::trace::Leaf;

/// A component that was left open, and the literals that led to it.
pub(crate) struct OpenBranch {
    pub(crate) node: NodeId,
    /// How many literals of the trail before it are kept, and what follows those.
    pub(crate) kept: usize,
    pub(crate) added: Vec<Lit>,
}

impl Search {
    /// Begins on the whole formula.
    pub(crate) fn start(&mut self) {
        if self.formula.refuted {
            if let Some(trace) = &mut self.trace {
                trace.closed(0, "no model".to_owned());
            }
            self.next = Next::Done(NodeId::FALSE);
            return;
        }
        self.start_on(self.all_vertices());
    }

    pub(super) fn all_vertices(&self) -> Vec<usize> {
        let vars = 0..self.formula.roles.len();
        vars.chain(self.graph.clause_vertices()).collect()
    }

    /// Begins on the component that `trail` leaves of `vars`. False, with nothing begun, unless
    /// the trail is shown to extend to a model: without one, learned clauses prove anything.
    pub(crate) fn start_under(&mut self, trail: &[Lit], vars: &[Var]) -> bool {
        self.solver.backtrack(0);
        let assumed = self
            .solver
            .settle_for_good()
            .and_then(|()| self.solver.assume(trail));
        if self.formula.refuted
            || assumed.is_err()
            || !self.has_model(self.options.tuning.proof_ticks)
        {
            return false;
        }
        let mut inside = vec![false; self.formula.roles.len()];
        vars.iter().for_each(|var| inside[var.index()] = true);
        let belongs = |&vertex: &usize| {
            let lits = self.graph.clause(vertex).unwrap_or_default();
            let own = |lit: &Lit| inside[lit.var().index()];
            lits.iter().any(own)
                && lits
                    .iter()
                    .all(|lit| own(lit) || self.solver.is_false(*lit))
        };
        let clauses = self.graph.clause_vertices().filter(belongs);
        self.start_on(
            (0..inside.len())
                .filter(|&var| inside[var])
                .chain(clauses)
                .collect(),
        );
        true
    }

    fn start_on(&mut self, vertices: Vec<usize>) {
        self.set_root(vertices);
        self.push_frame(0, 0);
        self.next = Next::Open;
    }

    /// Makes `vertices` the only component.
    pub(super) fn set_root(&mut self, vertices: Vec<usize>) {
        debug_assert!(self.frames.is_empty(), "a search is under way");
        let mut set = Rows::new();
        set.push(vertices);
        self.components.truncate(0);
        self.components.push(set.row(0).iter().copied());
    }

    /// Whether the trail is shown to extend to a model of the whole formula. If it does, no
    /// waiting component is unsatisfiable, so all that the cache holds is true.
    pub(super) fn has_model(&mut self, ticks: u64) -> bool {
        self.scope.clear();
        self.scope.extend(self.formula.vars());
        self.scope_has_model(ticks)
    }

    fn scope_has_model(&mut self, ticks: u64) -> bool {
        let length = self.solver.trail().len();
        let outcome = self.prober.solve(&mut self.solver, &self.scope, ticks);
        self.solver.undo(length);
        matches!(outcome, Outcome::Sat)
    }

    /// Gives up the search that is under way, if there is one, and keeps what it has finished for
    /// sure. Its root must have a model, or be the whole formula.
    pub(crate) fn abandon(&mut self) {
        let Some(root) = self.frames.first() else {
            return;
        };
        let vars = members(self.graph.parts(self.components.get(root.component)).0);
        self.scope.clear();
        self.scope.extend(vars.map(Var::new));
        while self.frames.len() > 1
            && !self.frames.iter().all(|frame| frame.satisfied)
            && !self.scope_has_model(self.options.tuning.draw_ticks + 20 * self.scope.len() as u64)
        {
            let first = &self.frames[self.frames.len() / 2];
            self.cache.roll_back(first.cache);
            self.solver.undo(first.trail);
            self.frames.truncate(self.frames.len() / 2);
        }
        self.reopen(0);
        self.frames.clear();
    }

    /// Takes back what the cache holds on trust.
    fn secure_cache(&mut self) {
        let ticks = self.options.tuning.proof_ticks / self.threads as u64;
        if self.options.learn && !self.has_model(ticks) {
            self.cache.roll_back(self.frames[0].cache);
            let mark = self.cache.mark();
            self.frames.iter_mut().for_each(|frame| frame.cache = mark);
        }
    }

    /// Begins again in another order, keeping the cache and the learned clauses.
    pub(crate) fn restart(&mut self, order: Order) {
        self.secure_cache();
        self.brancher.follow(&order, &self.graph);
        self.order = order;
        self.team.mates.clear();
        self.reopen(0);
    }

    /// Takes back its own splits if it is lost: far down, and still without a model. They were made
    /// while conflicts said little, and a bad one can cost far more than all the rest.
    pub(super) fn retry(&mut self) {
        let (tuning, ticks) = (self.options.tuning, self.ticks());
        if self.finished > 0
            || self.solver.conflicts() == 0
            || !(self.next_retry).is_some_and(|due| (due..tuning.last_retry).contains(&ticks))
        {
            return;
        }
        let first = self.first_own_frame();
        let splits = self.frames[first..]
            .iter()
            .filter(|frame| frame.stage != Stage::Implied);
        if self.next == Next::Advance && splits.count() >= tuning.lost_depth {
            self.next_retry = Some(ticks + ticks / tuning.retry_share);
            self.retries += 1;
            self.cache.roll_back(self.frames[first].cache);
            self.reopen(first);
        }
    }

    /// Drops what the frame at `index` has done, and all frames below it.
    pub(super) fn reopen(&mut self, index: usize) {
        self.frames.truncate(index + 1);
        self.retract();
        let frame = self.top();
        (frame.stage, frame.satisfied) = (Stage::Implied, false);
        let conjuncts = frame.conjuncts;
        self.conjuncts.truncate(conjuncts);
        self.next = Next::Open;
    }

    /// `root` together with the literals that preprocessing took out.
    pub(crate) fn with_fixed(&self, dag: &mut Dag, root: NodeId) -> NodeId {
        let fixed: Vec<NodeId> = self.formula.fixed.iter().map(|&lit| dag.lit(lit)).collect();
        dag.and(fixed.into_iter().chain([root]))
    }

    /// The formula, with the unit clauses that were learned.
    pub(crate) fn formula_with_units(&self) -> Formula {
        let mut formula = self.formula.clone();
        formula
            .clauses
            .extend(self.solver.units().iter().map(|&unit| vec![unit]));
        formula
    }

    /// Ends the search with what it has: a circuit, and its open branches.
    ///
    /// Each frame costs about its component's size. In a `hurry`, the deepest frames are given up
    /// where that would take long.
    pub(crate) fn wind_up(&mut self, dag: &mut Dag, hurry: bool) -> (NodeId, Vec<OpenBranch>) {
        self.close_ledger(dag);
        self.pieces = false;
        self.left_open = Some(Vec::new());
        self.last_trail.clear();
        // Once for each thread, whose place it takes.
        loop {
            if self.cache.mark() > 0 {
                self.secure_cache();
            }
            if hurry {
                self.give_up_deep_frames();
            }
            let pause = self.work(dag, u64::MAX, 0);
            self.settle_forks(dag);
            if let Pause::Done(root) = pause {
                return (root, self.left_open.take().unwrap_or_default());
            }
        }
    }

    fn give_up_deep_frames(&mut self) {
        // Binary clauses are no vertices, and have to be written too.
        let vars = self.formula.roles.len();
        let per_vertex = (vars + self.formula.clauses.len())
            / (vars + self.graph.clause_vertices().len()).max(1);
        let mut cost = 0;
        let too_deep = self.frames.iter().position(|frame| {
            cost += per_vertex * size(self.components.get(frame.component)) as usize;
            cost > self.options.tuning.wind_up_vertices / self.threads
        });
        let own = too_deep.map(|index| index.max(self.first_own_frame()));
        if let Some(index) = own.filter(|&index| index < self.frames.len()) {
            self.abandoned += (self.frames.len() - index) as u64;
            self.reopen(index);
        }
    }

    pub(super) fn leave_open(&mut self, dag: &mut Dag, index: usize) -> NodeId {
        let component = self.components.get(index);
        let view = View::new(&self.graph, &self.solver, component, &mut self.scratch);
        let clauses = residual(dag, &self.formula, &view);
        drop(view);
        self.draw_leaf(index, Leaf::Open);
        let (node, trail) = (dag.open(clauses), self.solver.trail());
        let kept = trail
            .iter()
            .zip(&self.last_trail)
            .take_while(|(a, b)| a == b)
            .count();
        let added = trail[kept..].to_vec();
        self.last_trail.truncate(kept);
        self.last_trail.extend(&added);
        self.left_open
            .get_or_insert_default()
            .push(OpenBranch { node, kept, added });
        node
    }

    /// The conjunction of all that the active branch holds, from the root down.
    pub(super) fn branch_so_far(&self, dag: &mut Dag) -> NodeId {
        let starts = self.frames.iter().map(|frame| match frame.stage {
            Stage::Second(_, middle) => middle,
            _ => frame.conjuncts,
        });
        let ends = self.frames[1..].iter().map(|frame| frame.conjuncts);
        let spans = starts.zip(ends.chain([self.conjuncts.len()]));
        dag.and(
            spans
                .flat_map(|(start, end)| &self.conjuncts[start..end])
                .copied(),
        )
    }

    /// The share of the tableau that is finished, if every split halves.
    pub(crate) fn progress(&self) -> f64 {
        let all = std::iter::once(self).chain(&self.team.mates);
        all.map(Self::own_progress).sum()
    }

    /// What lies above a branch that it took over is counted by the search that gave it.
    fn own_progress(&self) -> f64 {
        let splits = (self.frames.iter()).filter(|frame| frame.stage != Stage::Implied);
        let weights = std::iter::successors(Some(0.5), |weight| Some(weight / 2.0));
        let add = |sum, (frame, weight): (&Frame, f64)| match (frame.fork, frame.stage) {
            (Some(fork), _) if fork.taken => 0.0,
            (None, Stage::Second(..)) => sum + weight,
            _ => sum,
        };
        splits.zip(weights).take(48).fold(0.0, add)
    }
}
