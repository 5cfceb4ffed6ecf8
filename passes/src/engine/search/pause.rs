//! Starting, interrupting and restarting the search.
//!
//! To stop, the search simply runs on without making another split: each component that would
//! need one becomes an open branch. So a partial circuit, or the bounds of a count, come from
//! the same code as a whole one.

use nnfc_ir::{Lit, Var};

use super::components::bits::{Rows, size};
use super::emit::residual;
use super::trace::tree::Ending;
use super::{Branch, Frame, Next, Search};
use crate::engine::output::{Id, Output};
use crate::engine::prepare::Formula;

/// A component that was left open, and the literals that led to it.
pub(crate) struct OpenBranch {
    pub(crate) id: Id,
    /// How many literals of the trail before it are kept, and what follows those.
    pub(crate) kept: usize,
    pub(crate) added: Vec<Lit>,
}

/// What a search notes while it winds up.
#[derive(Default)]
pub(super) struct WindUp {
    /// The components that it has left open instead of splitting them.
    pub(super) branches: Vec<OpenBranch>,
    /// The trail at the last of those.
    trail: Vec<Lit>,
}

impl<O: Output> Search<O> {
    /// Begins on the whole formula.
    pub(crate) fn start(&mut self) {
        match self.formula.refuted {
            true => self.next = Next::Done(Id::FALSE),
            false => self.start_on(self.all_vertices()),
        }
    }

    pub(super) fn all_vertices(&self) -> Vec<usize> {
        let vars = 0..self.formula.roles.len();
        vars.chain(self.components.graph.clause_vertices())
            .collect()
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
            let lits = self.components.graph.clause(vertex).unwrap_or_default();
            let own = |lit: &Lit| inside[lit.var().index()];
            lits.iter().any(own)
                && lits
                    .iter()
                    .all(|lit| own(lit) || self.solver.is_false(*lit))
        };
        let clauses = self.components.graph.clause_vertices().filter(belongs);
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

    /// Gives up the search that is under way, if there is one, and keeps what it has finished for
    /// sure. Its root must have a model, or be the whole formula.
    pub(crate) fn abandon(&mut self) {
        let Some(root) = self.frames.first() else {
            return;
        };
        let vars = self.components.vars(root.component);
        let scope = self.probe.over(vars).scope.len() as u64;
        let ticks = self.options.tuning.draw_ticks + 20 * scope;
        while self.frames.len() > 1
            && !self.frames.iter().all(|frame| frame.satisfied)
            && !self.probe.finds_model(&mut self.solver, ticks)
        {
            let first = &self.frames[self.frames.len() / 2];
            self.cache.roll_back(first.cache);
            self.solver.undo(first.trail);
            self.frames.truncate(self.frames.len() / 2);
        }
        self.reopen(0);
        self.frames.clear();
    }

    /// Takes back what the cache holds on trust, unless `ticks` are enough to show it true.
    pub(super) fn secure_cache(&mut self, ticks: u64) {
        if self.options.learn && !self.has_model(ticks) {
            self.cache.roll_back(self.frames[0].cache);
            let mark = self.cache.mark();
            self.frames.iter_mut().for_each(|frame| frame.cache = mark);
        }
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
            .filter(|frame| frame.branch != Branch::Implied);
        if self.next == Next::Advance && splits.count() >= tuning.lost_depth {
            self.next_retry = Some(ticks + ticks / tuning.retry_share);
            self.counters.retries += 1;
            self.cache.roll_back(self.frames[first].cache);
            self.reopen(first);
        }
    }

    /// Drops what the frame at `index` has done, and all frames below it.
    pub(super) fn reopen(&mut self, index: usize) {
        self.frames.truncate(index + 1);
        self.retract();
        let frame = self.top();
        (frame.branch, frame.satisfied) = (Branch::Implied, false);
        let conjuncts = frame.conjuncts;
        self.conjuncts.truncate(conjuncts);
        self.next = Next::Open;
    }

    /// The formula, with the unit clauses that were learned.
    pub(crate) fn formula_with_units(&self) -> Formula {
        let mut formula = self.formula.clone();
        formula
            .clauses
            .extend(self.solver.units().iter().map(|&unit| vec![unit]));
        formula
    }

    /// Winding up a frame costs about its component's size. This gives up the deepest, so that
    /// the rest have at most so many `vertices`.
    pub(super) fn give_up_deep_frames(&mut self, vertices: usize) {
        // Binary clauses are no vertices, and have to be written too.
        let vars = self.formula.roles.len();
        let per_vertex = (vars + self.formula.clauses.len())
            / (vars + self.components.graph.clause_vertices().len()).max(1);
        let mut cost = 0;
        let too_deep = self.frames.iter().position(|frame| {
            cost += per_vertex * size(self.components.get(frame.component)) as usize;
            cost > vertices
        });
        let own = too_deep.map(|index| index.max(self.first_own_frame()));
        if let Some(index) = own.filter(|&index| index < self.frames.len()) {
            self.counters.abandoned += (self.frames.len() - index) as u64;
            self.reopen(index);
        }
    }

    pub(super) fn leave_open(&mut self, out: &mut impl Output, index: usize) -> Id {
        let view = self.components.view(index, &self.solver);
        let id = out.clauses(residual(&self.formula, &view), true);
        drop(view);
        self.draw_leaf(index, Ending::Open);
        let (wind_up, trail) = (self.wind_up.get_or_insert_default(), self.solver.trail());
        let pairs = trail.iter().zip(&wind_up.trail);
        let kept = pairs.take_while(|(a, b)| a == b).count();
        let added = trail[kept..].to_vec();
        wind_up.trail.truncate(kept);
        wind_up.trail.extend(&added);
        wind_up.branches.push(OpenBranch { id, kept, added });
        id
    }

    /// The conjunction of all that the active branch holds, from the root down.
    pub(super) fn branch_so_far(&self, out: &mut impl Output) -> Id {
        let starts = self.frames.iter().map(|frame| match frame.branch {
            Branch::Second(_, middle) => middle,
            _ => frame.conjuncts,
        });
        let ends = self.frames[1..].iter().map(|frame| frame.conjuncts);
        let spans = starts.zip(ends.chain([self.conjuncts.len()]));
        let parts = spans.flat_map(|(start, end)| &self.conjuncts[start..end]);
        out.and(&Vec::from_iter(parts.copied()))
    }

    /// The share of the tableau that it has finished, if every split halves. What lies above a
    /// branch that it took over is counted by the search that gave it.
    pub(super) fn progress(&self) -> f64 {
        let splits = (self.frames.iter()).filter(|frame| frame.branch != Branch::Implied);
        let weights = std::iter::successors(Some(0.5), |weight| Some(weight / 2.0));
        let add = |sum, (frame, weight): (&Frame, f64)| match (frame.fork, frame.branch) {
            (Some(fork), _) if fork.taken => 0.0,
            (None, Branch::Second(..)) => sum + weight,
            _ => sum,
        };
        splits.zip(weights).take(48).fold(0.0, add)
    }
}
