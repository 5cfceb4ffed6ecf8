//! Counting by listing the models, for small, tangled formulas that have few.
//!
//! In a timetable or a puzzle, each choice rules out dozens of values elsewhere. Nothing falls into
//! components, no branch comes twice, and learned clauses are too long to help, so the tableau pays
//! for all three in vain. A plain search on a [board] of bits does without them.

mod board;
mod choices;
mod walk;

use nnfc_ir::{Dag, NodeId};

use crate::formula::Formula;
use crate::parallel::{Task, side_by_side};
use crate::tableau::{Emitter, Ledger};
use crate::tuning::Tuning;
use board::Board;
use choices::Choices;
use walk::Walk;

/// A count that is under way.
pub(crate) struct Listing {
    board: Board,
    /// One for each thread. No two have a model in common.
    walks: Vec<Walk>,
    /// What all models are worth alike.
    common: NodeId,
    /// The leaves of the walks that have ended, and their share of the search tree.
    leaves: Vec<NodeId>,
    share: f64,
    pub(crate) ticks: u64,
    pub(crate) branches: u64,
}

/// Opens a ledger that knows all nodes of an arena.
pub(crate) type Opener<'a> = &'a dyn Fn(&Dag) -> Box<dyn Ledger>;

impl Listing {
    /// None if `formula` does not fit on a board.
    pub(crate) fn new(
        dag: &mut Dag,
        formula: &Formula,
        emitter: &Emitter,
        open: Opener,
        tuning: &'static Tuning,
    ) -> Option<Self> {
        let choices = Choices::of(formula, tuning)?;
        let mut board = Board::new(formula, &choices)?;
        let mut common = Vec::new();
        emitter.assignment(&[], &choices.free, &mut common);
        for (field, choice) in choices.owners.iter().enumerate() {
            let mut worth = |taken: usize| {
                let mut lits = Vec::from_iter(choice.iter().map(|&lit| !lit));
                lits[taken] = choice[taken];
                // A choice between the values of one variable names it twice.
                lits.dedup();
                let mut nodes = Vec::new();
                emitter.assignment(&lits, &[], &mut nodes);
                dag.and(nodes)
            };
            match choice.iter().any(|lit| formula.is_uneven(lit.var())) {
                true => board.weigh(field, (0..choice.len()).map(worth)),
                false => common.push(worth(0)),
            }
        }
        let common = dag.and(common);
        Some(Self {
            walks: vec![Walk::new(&board, open(dag))],
            board,
            common,
            leaves: Vec::new(),
            share: 0.0,
            ticks: 0,
            branches: 0,
        })
    }

    /// The share of the search tree that it has passed, if each value of a choice takes as long.
    pub(crate) fn progress(&self) -> f64 {
        self.share + self.walks.iter().map(|walk| walk.passed).sum::<f64>()
    }

    /// Works for about `ticks` on each of the `threads`. At the end, it gives a circuit of leaves
    /// that is worth what the formula is.
    pub(crate) fn run(
        &mut self,
        dag: &mut Dag,
        ticks: u64,
        threads: usize,
        open: Opener,
    ) -> Option<NodeId> {
        while self.walks.len() < threads {
            let spare = self
                .walks
                .iter_mut()
                .filter_map(|walk| Some((walk.spare()?, walk)));
            let Some((depth, giver)) = spare.min_by_key(|it| it.0) else {
                break;
            };
            let taker = giver.give_away(depth, open(dag));
            self.walks.push(taker);
        }
        let board = &self.board;
        let task = |walk| Box::new(move || Walk::run(walk, board, ticks)) as Task;
        side_by_side(self.walks.iter_mut().map(task).collect());
        self.walks.retain_mut(|walk| {
            self.ticks += std::mem::take(&mut walk.ticks);
            self.branches += std::mem::take(&mut walk.branches);
            let Some(leaf) = walk.leaf(dag) else {
                return true;
            };
            self.leaves.push(leaf);
            self.share += walk.passed;
            false
        });
        self.walks.is_empty().then(|| {
            let sum = dag.or(self.leaves.drain(..));
            dag.and([sum, self.common])
        })
    }
}
