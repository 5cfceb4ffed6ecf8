//! The text of a certificate in the SCPOG format, and the numbers of its clauses.
//!
//! A step names the clauses from which the unit rule gives it: its *hints*. The solver and the
//! preprocessor keep no such numbers. A clause is looked up here by its literals, so a run without
//! a proof pays for nothing.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nnfc_ir::{Lit, Var};
use rustc_hash::FxHashMap;

/// The number of a clause in the certificate, from 1.
pub(crate) type ClauseId = u32;

/// A handle to the one log of a run.
#[derive(Clone, Default)]
pub(crate) struct Proof(Arc<Mutex<Log>>);

impl Proof {
    pub(crate) fn log(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Derives `clause` from `premises`, in their order. By variable, `names` has that of the file.
    pub(crate) fn derive(&self, names: &[Var], clause: &[Lit], premises: &[&[Lit]]) {
        let log = &mut self.log();
        for premise in premises {
            log.hint(renamed(names, premise));
        }
        log.derive(renamed(names, clause));
    }
}

pub(crate) fn renamed<'a>(names: &'a [Var], lits: &'a [Lit]) -> impl Iterator<Item = Lit> + Clone {
    (lits.iter()).map(|lit| names[lit.var().index()].lit(lit.is_positive()))
}

/// Its literals are those of the DIMACS file, and no clause repeats one.
#[derive(Default)]
pub(crate) struct Log {
    /// The lines that have not been taken away yet.
    pub(crate) text: Vec<u8>,
    /// Those of the next step.
    pub(crate) hints: Vec<ClauseId>,
    /// The greatest number so far.
    pub(crate) last: ClauseId,
    /// The clauses over the file's variables, by their [keys](key).
    known: FxHashMap<u64, ClauseId>,
}

/// A hash that ignores the order. A collision could only make a checker reject the certificate.
fn key(clause: impl IntoIterator<Item = Lit>) -> u64 {
    let stir = |word: u64| (word ^ word >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let hash = |lit: Lit| stir(stir(stir(lit.index() as u64 + 1)));
    clause.into_iter().map(hash).fold(0, u64::wrapping_add)
}

impl Log {
    /// Notes that the file's clause `id` is `clause`.
    pub(crate) fn assume(&mut self, clause: &[Lit], id: ClauseId) {
        self.known.insert(key(clause.iter().copied()), id);
    }

    pub(crate) fn knows(&self, clause: impl IntoIterator<Item = Lit>) -> bool {
        self.known.contains_key(&key(clause))
    }

    /// Adds a known clause to the hints.
    pub(crate) fn hint(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let id = self.known.get(&key(clause));
        self.hints.push(*id.expect("each clause in use is proved"));
    }

    /// Makes `clause` known by the hints, unless it is known already.
    pub(crate) fn derive(&mut self, clause: impl IntoIterator<Item = Lit> + Clone) {
        let key = key(clause.clone());
        if !self.known.contains_key(&key) {
            let id = self.lemma(clause.into_iter().map(Lit::to_dimacs));
            self.known.insert(key, id);
        }
        self.hints.clear();
    }

    /// Adds a clause, which may mention nodes, by the hints.
    pub(crate) fn lemma(&mut self, clause: impl IntoIterator<Item = i32>) -> ClauseId {
        self.step(b'a', clause.into_iter().chain([0]), 1)
    }

    /// Writes a line of this `kind` with `numbers` and then the hints. It adds so many `clauses`,
    /// of which this returns the first.
    pub(crate) fn step(
        &mut self,
        kind: u8,
        numbers: impl IntoIterator<Item = i32>,
        clauses: usize,
    ) -> ClauseId {
        let (id, mut digits) = (self.last + 1, itoa::Buffer::new());
        self.last += clauses as ClauseId;
        self.text.extend_from_slice(digits.format(id).as_bytes());
        self.text.extend([b' ', kind]);
        let hints = self.hints.drain(..).map(|hint| hint as i32);
        for number in numbers.into_iter().chain(hints) {
            self.text.push(b' ');
            (self.text).extend_from_slice(digits.format(number).as_bytes());
        }
        self.text.extend_from_slice(b" 0\n");
        id
    }
}
