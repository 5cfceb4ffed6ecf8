//! What a thread writes to. Threads share one output, which none of them may change while the
//! others run, so each notes its steps and they are made between two rounds.

use nnfc_ir::{Clauses, Lit};

use super::{Id, Output, evident, survivor};

/// A call of an [`Output`]. Its operands begin where those of the call before end.
enum Call {
    Literal(Lit),
    And {
        end: u32,
    },
    Decision {
        middle: u32,
        end: u32,
    },
    /// Of the next of the journal's clauses.
    Clauses {
        open: bool,
    },
    /// Of the next of its sums.
    Sum,
}

/// Until it is replayed, the result of a call has an id of its own.
pub(crate) struct Journal<S> {
    calls: Vec<Call>,
    operands: Vec<Id>,
    clauses: Vec<Vec<Clauses>>,
    sums: Vec<S>,
    /// Whether operands are sorted here, as the arena wants them. That spares the one thread that
    /// replays.
    sorts: bool,
}

/// By call of a journal: its real result.
pub(crate) struct Renaming(Vec<Id>);

/// The id of the first call. No output grows that far.
const FIRST: usize = 3 << 30;

impl Renaming {
    /// Gives `id` its real name, if it is that of a call.
    #[inline]
    pub(crate) fn apply(&self, id: &mut Id) {
        *id = id.index().checked_sub(FIRST).map_or(*id, |at| self.0[at]);
    }
}

impl<S> Journal<S> {
    pub(crate) fn new(sorts: bool) -> Self {
        Self {
            calls: Vec::new(),
            operands: Vec::new(),
            clauses: Vec::new(),
            sums: Vec::new(),
            sorts,
        }
    }

    /// Appends `parts` to the operands, and returns where they end.
    #[inline]
    fn write(&mut self, parts: &[Id]) -> u32 {
        let start = self.operands.len();
        self.operands.extend_from_slice(parts);
        if self.sorts {
            self.operands[start..].sort_unstable();
        }
        self.operands.len() as u32
    }

    #[inline]
    fn note(&mut self, call: Call) -> Id {
        self.calls.push(call);
        Id((FIRST + self.calls.len() - 1) as u32)
    }

    /// About what it takes to replay it, if its output sorts and makes nodes.
    pub(crate) fn ticks(&self) -> u64 {
        u64::from(self.sorts) * (16 * self.calls.len() + self.operands.len() / 2) as u64
    }

    /// Makes each call on `out`.
    pub(crate) fn replay(mut self, out: &mut impl Output<Sum = S>) -> Renaming {
        let (mut renaming, mut start) = (Renaming(Vec::with_capacity(self.calls.len())), 0);
        let (mut clauses, mut sums) = (self.clauses.into_iter(), self.sums.into_iter());
        for call in self.calls {
            let end = match call {
                Call::And { end } | Call::Decision { end, .. } => end,
                _ => start,
            };
            let operands = &mut self.operands[start as usize..end as usize];
            operands.iter_mut().for_each(|id| renaming.apply(id));
            renaming.0.push(match call {
                Call::Literal(lit) => out.literal(lit),
                Call::And { .. } => out.and(operands),
                Call::Decision { middle, .. } => {
                    let (first, second) = operands.split_at_mut((middle - start) as usize);
                    out.decision(first, second)
                }
                Call::Clauses { open } => out.clauses(clauses.next().into_iter().flatten(), open),
                Call::Sum => out.sum(sums.next().expect("each such call has one")),
            });
            start = end;
        }
        renaming
    }
}

impl<S: Send> Output for Journal<S> {
    type Sum = S;

    fn literal(&mut self, lit: Lit) -> Id {
        self.note(Call::Literal(lit))
    }

    #[inline]
    fn and(&mut self, parts: &[Id]) -> Id {
        evident(parts).unwrap_or_else(|| {
            let end = self.write(parts);
            self.note(Call::And { end })
        })
    }

    #[inline]
    fn decision(&mut self, first: &mut [Id], second: &mut [Id]) -> Id {
        if let Some(only) = survivor(first, second) {
            return self.and(only);
        }
        let (middle, end) = (self.write(first), self.write(second));
        self.note(Call::Decision { middle, end })
    }

    fn clauses(&mut self, groups: impl Iterator<Item = Clauses>, open: bool) -> Id {
        self.clauses.push(groups.collect());
        self.note(Call::Clauses { open })
    }

    fn sum(&mut self, sum: S) -> Id {
        self.sums.push(sum);
        self.note(Call::Sum)
    }
}
