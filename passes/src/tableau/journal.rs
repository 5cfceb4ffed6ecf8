//! What a thread writes in the place of nodes or numbers. Threads share one arena or ledger, which
//! none of them may change while the others run, so each notes its steps and they are made later.

use nnfc_ir::{Dag, NodeId};

use super::emit::{Parts, deal, join};
use super::ledger::{Arithmetic, Ledger, Worth};

/// A step's operands begin where those of the step before end.
enum Step {
    Product {
        end: u32,
    },
    /// What each branch has alone, and then what they share.
    Split {
        ends: [u32; 3],
    },
    /// The next of the journal's numbers.
    Number,
}

/// Until it is replayed, the result of a step has an id of its own.
#[derive(Default)]
pub(super) struct Journal {
    steps: Vec<Step>,
    operands: Vec<NodeId>,
    numbers: Vec<Worth>,
    /// Whether the conjuncts of nodes are sorted and dealt out here, which spares the one thread that
    /// replays.
    deals: bool,
    scratch: (Vec<NodeId>, Parts),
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

/// Appends `more` to `operands`, and returns where they end.
#[inline]
fn write(operands: &mut Vec<NodeId>, more: &[NodeId]) -> u32 {
    operands.extend_from_slice(more);
    operands.len() as u32
}

impl Journal {
    pub(super) fn new(deals: bool) -> Self {
        Self {
            deals,
            ..Self::default()
        }
    }

    #[inline]
    fn note(&mut self, step: Step) -> NodeId {
        self.steps.push(step);
        NodeId::from_index(FIRST + self.steps.len() - 1)
    }

    /// Carries out each step in the `ledger`, or without one in `dag`.
    pub(super) fn replay(mut self, dag: &mut Dag, ledger: &mut Option<Box<dyn Ledger>>) -> Results {
        let (mut results, mut start) = (Results(Vec::with_capacity(self.steps.len())), 0);
        let mut numbers = self.numbers.into_iter();
        for step in self.steps {
            let end = match step {
                Step::Product { end } | Step::Split { ends: [.., end] } => end,
                Step::Number => start,
            };
            let operands = &mut self.operands[start as usize..end as usize];
            operands.iter_mut().for_each(|id| results.rename(id));
            results.0.push(match (step, &mut *ledger) {
                (Step::Product { .. }, Some(ledger)) => ledger.product(operands),
                (Step::Product { .. }, None) => dag.and(operands.iter().copied()),
                (Step::Split { ends }, ledger) => {
                    let (first, rest) = operands.split_at_mut((ends[0] - start) as usize);
                    let (second, shared) = rest.split_at_mut((ends[1] - ends[0]) as usize);
                    match ledger {
                        Some(ledger) => ledger.split(first, second),
                        None if self.deals => join(dag, [first, second, shared]),
                        None => {
                            deal(first, second, &mut self.scratch.1);
                            join(dag, self.scratch.1.each_ref().map(Vec::as_slice))
                        }
                    }
                }
                (Step::Number, ledger) => {
                    let both = ledger.as_mut().zip(numbers.next());
                    let (ledger, worth) = both.expect("a ledger's tables made it");
                    ledger.new_number(worth)
                }
            });
            start = end;
        }
        results
    }
}

impl Arithmetic for Journal {
    fn new_number(&mut self, worth: Worth) -> NodeId {
        self.numbers.push(worth);
        self.note(Step::Number)
    }

    #[inline]
    fn new_product(&mut self, factors: &[NodeId]) -> NodeId {
        let end = write(&mut self.operands, factors);
        if self.deals {
            self.operands[end as usize - factors.len()..].sort_unstable();
        }
        self.note(Step::Product { end })
    }

    #[inline]
    fn new_split(&mut self, first: &[NodeId], second: &[NodeId]) -> NodeId {
        let mut lists = [first, second, &[]];
        if self.deals {
            let (both, parts) = &mut self.scratch;
            both.clear();
            both.extend(first.iter().chain(second));
            let (a, b) = both.split_at_mut(first.len());
            deal(a, b, parts);
            lists = parts.each_ref().map(Vec::as_slice);
        }
        let ends = lists.map(|list| write(&mut self.operands, list));
        self.note(Step::Split { ends })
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
