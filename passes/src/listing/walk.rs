//! One thread's way through the models, depth first on an explicit stack.
//!
//! It branches on the clause with the fewest literals left for the conflicts that it was in, which
//! is the rule dom/wdeg of Boussemart, Hemery, Lecoutre and Sais (2004).

use nnfc_ir::{Dag, Lit, NodeId};

use super::board::{Block, Board, advance};
use crate::tableau::Ledger;

/// So many steps on a board make a tick.
const WORK_PER_TICK: u64 = 3;

#[derive(Clone, Copy)]
struct Frame {
    /// The literal of the branch at hand. The root has none.
    lit: Option<Lit>,
    /// What the other branch is worth, unless it is still to come.
    other: Option<NodeId>,
    /// The shares of the search tree that this branch and the other stand for.
    shares: [f64; 2],
    /// Whether one model is enough.
    is_hidden: bool,
}

/// Walks lie in a row and write their counters at every branch, so each gets its own cache lines.
#[repr(align(128))]
pub(super) struct Walk {
    /// The top one's branch is the next to be taken.
    frames: Vec<Frame>,
    /// The state in which each frame began.
    states: Vec<Block>,
    /// By field: 1 / (1 + n), if it was in n conflicts.
    weights: Vec<f32>,
    ledger: Box<dyn Ledger>,
    /// Once it has ended: what its models are worth.
    total: Option<NodeId>,
    /// The share of the search tree that it has passed.
    pub(super) passed: f64,
    pub(super) ticks: u64,
    pub(super) branches: u64,
}

impl Walk {
    pub(super) fn new(board: &Board, ledger: Box<dyn Ledger>) -> Self {
        let root = Frame {
            lit: None,
            other: Some(NodeId::FALSE),
            shares: [1.0, 0.0],
            is_hidden: false,
        };
        Self::at(
            vec![root],
            board.start.clone(),
            vec![1.0; board.len()],
            ledger,
        )
    }

    fn at(
        frames: Vec<Frame>,
        states: Vec<Block>,
        weights: Vec<f32>,
        ledger: Box<dyn Ledger>,
    ) -> Self {
        Self {
            frames,
            states,
            weights,
            ledger,
            total: None,
            passed: 0.0,
            ticks: 0,
            branches: 0,
        }
    }

    /// The topmost frame with a branch that another walk could take.
    pub(super) fn spare(&self) -> Option<usize> {
        (self.frames.iter()).position(|frame| frame.other.is_none() && !frame.is_hidden)
    }

    /// A walk through that branch, which this one then takes to have no model.
    pub(super) fn give_away(&mut self, depth: usize, ledger: Box<dyn Ledger>) -> Self {
        self.frames[depth].other = Some(NodeId::FALSE);
        let mut frames = self.frames[..=depth].to_vec();
        frames[depth].switch(NodeId::FALSE);
        (frames.iter_mut()).for_each(|frame| frame.other = Some(NodeId::FALSE));
        Self::at(frames, self.states.clone(), self.weights.clone(), ledger)
    }

    /// Once it has ended: a node that is worth what its models are.
    pub(super) fn leaf(&mut self, dag: &mut Dag) -> Option<NodeId> {
        // A new entry gets a leaf of its own, which an OR cannot take for that of another walk.
        let total = self.ledger.new_product(&[self.total?, NodeId::TRUE]);
        Some(self.ledger.leaf(dag, total))
    }

    /// Goes on for about `ticks`, or to its end.
    pub(super) fn run(&mut self, board: &Board, ticks: u64) {
        let (size, mut work, mut factors) = (board.start.len(), 0, Vec::new());
        while let Some(&Frame { lit, shares, .. }) = self.frames.last() {
            let end = size * self.frames.len();
            self.states.truncate(end);
            self.states.extend_from_within(end - size..);
            self.branches += 1;
            work += 20 + 2 * size as u64;
            match advance(
                board,
                &mut self.states[end..],
                lit,
                &self.weights,
                &mut work,
            ) {
                Ok(Some(choice)) => {
                    let first = shares[0] / f64::from(choice.among);
                    self.frames.push(Frame {
                        lit: Some(choice.lit),
                        other: None,
                        shares: [first, shares[0] - first],
                        is_hidden: choice.is_hidden,
                    });
                }
                Ok(None) => self.finish_branch(board, NodeId::TRUE, &mut factors),
                Err(field) => {
                    self.weights[field] /= 1.0 + self.weights[field];
                    self.finish_branch(board, NodeId::FALSE, &mut factors);
                }
            }
            if work >= WORK_PER_TICK * ticks {
                break;
            }
        }
        self.ticks += work / WORK_PER_TICK;
        let others = self.frames.iter_mut().flat_map(|frame| &mut frame.other);
        self.ledger.keep(&mut others.chain(&mut self.total));
    }

    /// The branch at hand is `worth` this, but for its own choices. Goes up to the next one.
    fn finish_branch(&mut self, board: &Board, mut worth: NodeId, factors: &mut Vec<NodeId>) {
        let size = board.start.len();
        self.passed += self.frames.last().map_or(0.0, |frame| frame.shares[0]);
        while let Some(mut frame) = self.frames.pop() {
            if worth != NodeId::FALSE {
                let (before, after) = self.states[size * self.frames.len()..].split_at(size);
                factors.clear();
                factors.push(worth);
                board.worths(before, after, factors);
                worth = self.ledger.product(factors);
            }
            match frame.other {
                Some(other) => worth = self.ledger.split(&[other], &[worth]),
                None if frame.is_hidden && worth != NodeId::FALSE => self.passed += frame.shares[1],
                None => {
                    frame.switch(worth);
                    self.frames.push(frame);
                    return;
                }
            }
        }
        self.total = Some(worth);
    }
}

impl Frame {
    /// Turns to its other branch, now that this one is known to be `worth` so much.
    fn switch(&mut self, worth: NodeId) {
        (self.lit, self.other) = (self.lit.map(|lit| !lit), Some(worth));
        self.shares.reverse();
    }
}
