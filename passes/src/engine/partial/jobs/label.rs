//! The label of a job: which split it is of, and where in the tree of cases it belongs.

use nnfc_ir::{Checkpoint, Circuit, Lit};
use rustc_hash::FxHashSet;

pub(crate) const TOPIC: &str = "job/1";
/// The most jobs that one split makes.
pub(super) const MAX_JOBS: usize = 100_000;

pub(crate) struct Label {
    /// Tells the jobs of one split from those of another.
    pub(crate) batch: u64,
    pub(crate) index: usize,
    pub(crate) total: usize,
    pub(crate) path: Vec<Lit>,
}

impl Label {
    /// None if it has none, or one that makes no sense for it.
    pub(crate) fn of(circuit: &Circuit) -> Option<Self> {
        let [batch, index, total, ref path @ ..] = circuit.checkpoints.get(TOPIC)?.words[..] else {
            return None;
        };
        let mut seen = FxHashSet::default();
        let lit = |&word: &u64| {
            let lit =
                (word < 2 * circuit.vars.len() as u64).then(|| Lit::from_index(word as usize));
            lit.filter(|lit| circuit.vars.is_visible(lit.var()) && seen.insert(lit.var()))
        };
        let path = path.iter().map(lit).collect::<Option<_>>()?;
        (index < total && total <= MAX_JOBS as u64).then_some(Self {
            batch,
            index: index as usize,
            total: total as usize,
            path,
        })
    }

    pub(super) fn put_on(&self, circuit: &mut Circuit) {
        let mut words = vec![self.batch, self.index as u64, self.total as u64];
        words.extend(self.path.iter().map(|lit| lit.index() as u64));
        let label = Checkpoint {
            nodes: Vec::new(),
            words,
        };
        circuit.checkpoints.insert(TOPIC.to_owned(), label);
    }
}

/// Hands the label of `job`, if it has one, on to its `result`.
pub fn carry(job: &Circuit, result: &mut Circuit) {
    if let Some(label) = Label::of(job) {
        label.put_on(result);
    }
}
