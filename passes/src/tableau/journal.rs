//! What a thread writes in the place of nodes or numbers. Threads share one arena or ledger, which
//! none of them may change while the others run, so each notes its steps and they are made later.

use nnfc_ir::NodeId;

use super::ledger::{Arithmetic, Ledger};

/// A step's operands begin where those of the step before end.
struct Step {
    /// For a split: where its second branch begins.
    middle: Option<u32>,
    end: u32,
}

/// Until it is replayed, the result of a step has an id of its own.
#[derive(Default)]
pub(super) struct Journal {
    steps: Vec<Step>,
    operands: Vec<NodeId>,
}

/// By step: its real result.
pub(super) struct Results(Vec<NodeId>);

/// The id of the first step. No arena or ledger grows that far.
const FIRST: usize = 3 << 30;

impl Results {
    /// Gives `id` its real name, if it is that of a step.
    #[inline]
    pub(super) fn rename(&self, id: &mut NodeId) {
        *id = id
            .index()
            .checked_sub(FIRST)
            .map_or(*id, |step| self.0[step]);
    }
}

impl Journal {
    /// Returns where the `operands` end. Sorting them here spares the one thread that replays.
    #[inline]
    fn write(&mut self, operands: &[NodeId]) -> u32 {
        let start = self.operands.len();
        self.operands.extend_from_slice(operands);
        self.operands[start..].sort_unstable();
        self.operands.len() as u32
    }

    #[inline]
    fn note(&mut self, middle: Option<u32>, operands: &[NodeId]) -> NodeId {
        let end = self.write(operands);
        self.steps.push(Step { middle, end });
        NodeId::from_index(FIRST + self.steps.len() - 1)
    }

    /// Has `make` carry out each step, given its operands and, for a split, the second branch.
    pub(super) fn replay(
        mut self,
        mut make: impl FnMut(&mut [NodeId], Option<&mut [NodeId]>) -> NodeId,
    ) -> Results {
        let (mut results, mut start) = (Results(Vec::with_capacity(self.steps.len())), 0);
        for Step { middle, end } in self.steps {
            let operands = &mut self.operands[start as usize..end as usize];
            operands.iter_mut().for_each(|id| results.rename(id));
            let (first, second) = operands.split_at_mut((middle.unwrap_or(end) - start) as usize);
            results.0.push(make(first, middle.map(|_| second)));
            start = end;
        }
        results
    }
}

impl Arithmetic for Journal {
    #[inline]
    fn new_product(&mut self, factors: &[NodeId]) -> NodeId {
        self.note(None, factors)
    }

    #[inline]
    fn new_split(&mut self, first: &[NodeId], second: &[NodeId]) -> NodeId {
        let middle = self.write(first);
        self.note(Some(middle), second)
    }
}

/// What takes the place of the arena, if anything does.
#[inline]
pub(super) fn arithmetic<'a>(
    journal: &'a mut Option<Journal>,
    ledger: &'a mut Option<Box<dyn Ledger>>,
) -> Option<&'a mut dyn Arithmetic> {
    match journal {
        Some(journal) => Some(journal),
        None => Some(ledger.as_deref_mut()?),
    }
}
