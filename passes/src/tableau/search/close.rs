//! How branches end: finished, or closed by a conflict. These are the calculus's rules for
//! switching, backtracking and jumping back.

use nnfc_ir::{Dag, Lit, NodeId, Role};

use super::{Next, Search, Stage};
use crate::cdcl::Conflict;
use crate::tableau::journal::arithmetic;
use crate::tableau::options::Target;

impl Search {
    /// Adds a finished component to the top frame's branch.
    #[inline]
    pub(super) fn add_conjunct(&mut self, node: NodeId) -> Next {
        if node == NodeId::FALSE {
            // Only without learning; a learned clause closes the branch before this.
            self.top().leaf = false;
            self.top().next = usize::MAX;
        }
        if node != NodeId::TRUE {
            self.conjuncts.push(node);
        }
        Next::Advance
    }

    /// Undoes the top frame's branch, but for its conjuncts.
    #[inline]
    pub(super) fn retract(&mut self) {
        let (trail, parts) = (self.top().trail, self.top().parts);
        self.solver.undo(trail);
        self.components.truncate(parts);
    }

    /// Goes on to the second branch, or ends the frame.
    pub(super) fn finish_branch(&mut self, dag: &mut Dag, has_models: bool) -> Next {
        self.retract();
        let (stage, start) = (self.top().stage, self.top().conjuncts);
        if has_models {
            self.finished += 1;
        } else {
            self.conjuncts.push(NodeId::FALSE);
        }
        let node = match stage {
            // With a true first branch, which takes a hidden literal, the second adds nothing.
            Stage::First(lit) if self.conjuncts.len() > start => {
                let (end, cache) = (self.conjuncts.len(), self.cache.mark());
                let frame = self.top();
                (frame.stage, frame.cache, frame.satisfied) =
                    (Stage::Second(lit, end), cache, false);
                self.solver.decide(!lit);
                return Next::Open;
            }
            Stage::Implied | Stage::First(_) => {
                match arithmetic(&mut self.journal, &mut self.ledger) {
                    Some(ledger) => ledger.product(&self.conjuncts[start..]),
                    None => dag.and(self.conjuncts[start..].iter().copied()),
                }
            }
            Stage::Second(..) if self.top().fork.is_some() => return Next::Join,
            // Two threads have closed one branch each, so neither has learned that both close.
            Stage::Second(..)
                if self.options.learn && self.conjuncts[start..] == [NodeId::FALSE; 2] =>
            {
                return Next::Refute;
            }
            Stage::Second(lit, _) if self.left_open.is_some() && self.would_overlap(lit) => {
                let component = self.top().component;
                self.leave_open(dag, component)
            }
            Stage::Second(_, middle) => {
                let (first, second) = self.conjuncts[start..].split_at_mut(middle - start);
                match arithmetic(&mut self.journal, &mut self.ledger) {
                    Some(ledger) => ledger.split(first, second),
                    None => self.emitter.split(dag, first, second),
                }
            }
        };
        self.finish_frame(node)
    }

    /// A split on a hidden variable is harmless in a d-DNNF only once its branches are constants.
    pub(super) fn would_overlap(&self, lit: Lit) -> bool {
        self.options.target == Target::Ddnnf
            && self.formula.roles[lit.var().index()] == Role::Hidden
    }

    /// Ends the top frame, whose component `node` stands for.
    pub(super) fn finish_frame(&mut self, node: NodeId) -> Next {
        self.retract();
        let frame = self.frames.pop().expect("a frame is open");
        self.conjuncts.truncate(frame.conjuncts);
        if let Some(stopwatch) = frame.stopwatch {
            self.tabulator.note(stopwatch, self.ticks());
        }
        if self.frames.is_empty() {
            return Next::Done(node);
        }
        self.remember(frame.component, frame.hash, node);
        self.add_conjunct(node)
    }

    /// Ends the search, which has found that there is no model.
    pub(super) fn close_root(&mut self) -> Next {
        self.frames.truncate(1);
        let mark = self.top().cache;
        self.cache.roll_back(mark);
        self.finish_frame(NodeId::FALSE)
    }

    /// Closes the branch that `conflict` refutes.
    pub(super) fn close(&mut self, dag: &mut Dag, conflict: Conflict) -> Next {
        self.closed += 1;
        let mark = self.draw_closed(conflict);
        if !self.options.learn {
            return self.finish_branch(dag, false);
        }
        let tuning = self.options.tuning;
        self.probes_due = (self.probes_due + tuning.probes_per_conflict).min(tuning.max_probes_due);
        let level = self.solver.conflict_level(conflict);
        // The branch to close is the last one whose split the conflict depends on.
        let to_blame = |frame: &super::Frame| frame.stage != Stage::Implied && frame.level < level;
        let Some(mut target) = self.frames.iter().rposition(to_blame) else {
            return self.close_root();
        };
        let jump = self.solver.learn(conflict);
        if let Stage::Second(_, middle) = self.frames[target].stage {
            self.frames.truncate(target + 1);
            self.cache.roll_back(self.frames[target].cache);
            self.conjuncts.truncate(middle);
            return self.finish_branch(dag, false);
        }
        // Jump back further, as far as the learned clause allows and no finished branch is lost.
        for (index, frame) in self.frames[..target].iter().enumerate().rev() {
            if frame.level < jump || frame.finished != self.finished {
                break;
            } else if let Stage::First(_) = frame.stage {
                target = index;
            } else if frame.stage != Stage::Implied {
                break;
            }
        }
        self.reopen(target);
        self.cache.roll_back(self.frames[target].cache);
        self.solver.assert_learned();
        if let Some(trace) = &mut self.trace {
            trace.jump_from(mark);
        }
        Next::Open
    }
}
