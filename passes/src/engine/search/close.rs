//! How branches end: finished, or closed by a conflict. These are the calculus's rules for
//! switching, backtracking and jumping back.

use nnfc_ir::Lit;

use super::{Branch, Next, Search};
use crate::engine::options::Target;
use crate::engine::output::{Id, Output};
use crate::sat::cdcl::Conflict;

impl<O: Output> Search<O> {
    /// Adds a finished component to the top frame's branch.
    #[inline]
    pub(super) fn add_conjunct(&mut self, id: Id) -> Next {
        if id == Id::FALSE {
            // Only without learning; a learned clause closes the branch before this.
            self.top().leaf = false;
            self.top().next = usize::MAX;
        }
        if id != Id::TRUE {
            self.conjuncts.push(id);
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
    pub(super) fn finish_branch(&mut self, out: &mut impl Output, has_models: bool) -> Next {
        if has_models {
            self.prove_branch(out);
        }
        self.retract();
        let (branch, start) = (self.top().branch, self.top().conjuncts);
        if has_models {
            self.finished += 1;
        } else {
            self.conjuncts.push(Id::FALSE);
        }
        let id = match branch {
            // With a true first branch, which takes a hidden literal, the second adds nothing.
            Branch::First(lit) if self.conjuncts.len() > start => {
                let (end, cache) = (self.conjuncts.len(), self.cache.mark());
                let frame = self.top();
                (frame.branch, frame.cache, frame.satisfied) =
                    (Branch::Second(lit, end), cache, false);
                self.solver.decide(!lit);
                return Next::Open;
            }
            Branch::Implied | Branch::First(_) => out.and(&self.conjuncts[start..]),
            Branch::Second(..) if self.top().fork.is_some() => return Next::Join,
            // Two threads have closed one branch each, so neither has learned that both close.
            Branch::Second(..)
                if self.options.learn && self.conjuncts[start..] == [Id::FALSE; 2] =>
            {
                return Next::Refute;
            }
            Branch::Second(lit, _) if self.wind_up.is_some() && self.would_overlap(lit) => {
                let component = self.top().component;
                self.leave_open(out, component)
            }
            Branch::Second(_, middle) => {
                let (first, second) = self.conjuncts[start..].split_at_mut(middle - start);
                out.decision(first, second)
            }
        };
        self.finish_frame(id)
    }

    /// A split on a hidden variable is harmless in a d-DNNF only once its branches are constants.
    pub(super) fn would_overlap(&self, lit: Lit) -> bool {
        self.options.target == Target::Ddnnf && self.formula.is_hidden(lit)
    }

    /// Ends the top frame, whose component `id` stands for.
    pub(super) fn finish_frame(&mut self, id: Id) -> Next {
        self.retract();
        let frame = self.frames.pop().expect("a frame is open");
        self.conjuncts.truncate(frame.conjuncts);
        if let Some(stopwatch) = frame.stopwatch {
            self.tabulator.note(stopwatch, self.ticks());
        }
        if self.frames.is_empty() {
            return Next::Done(id);
        }
        self.remember(frame.component, frame.hash, id);
        self.add_conjunct(id)
    }

    /// Ends the search, which has found that there is no model.
    pub(super) fn close_root(&mut self) -> Next {
        self.frames.truncate(1);
        let mark = self.top().cache;
        self.cache.roll_back(mark);
        self.finish_frame(Id::FALSE)
    }

    /// Closes the branch that `conflict` refutes.
    pub(super) fn close(&mut self, out: &mut impl Output, conflict: Conflict) -> Next {
        self.counters.closed += 1;
        let mark = self.draw_closed(conflict);
        if !self.options.learn {
            return self.finish_branch(out, false);
        }
        let tuning = self.options.tuning;
        self.probe.due = (self.probe.due + tuning.probes_per_conflict).min(tuning.max_probes_due);
        let level = self.solver.conflict_level(conflict);
        // The branch to close is the last one whose split the conflict depends on.
        let to_blame =
            |frame: &super::Frame| frame.branch != Branch::Implied && frame.level < level;
        let Some(mut target) = self.frames.iter().rposition(to_blame) else {
            self.solver.prove_no_model(conflict);
            return self.close_root();
        };
        let refutation = self.prove_closed(out, target, conflict);
        let jump = self.solver.learn(conflict);
        if let Branch::Second(_, middle) = self.frames[target].branch {
            self.frames.truncate(target + 1);
            self.cache.roll_back(self.frames[target].cache);
            self.conjuncts.truncate(middle);
            self.conjuncts.extend(refutation);
            return self.finish_branch(out, false);
        }
        // Jump back further, as far as the learned clause allows and no finished branch is lost.
        for (index, frame) in self.frames[..target].iter().enumerate().rev() {
            if frame.level < jump || frame.finished != self.finished {
                break;
            } else if let Branch::First(_) = frame.branch {
                target = index;
            } else if frame.branch != Branch::Implied {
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
