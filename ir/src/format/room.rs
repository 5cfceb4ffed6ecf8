//! Keeps reading within the address space that the system allows, as after `ulimit -v`.
//!
//! An allocation past that limit aborts the process, and a small file can ask for any amount: it
//! may be compressed, or declare what it does not list. So readers stop well short of it.

use crate::{Error, Limits, Result, Stop, Var, memory};

/// Reading may fill one part in this many. A growing table holds its old place and one twice as
/// large at once, and the circuit is read in order to be worked on.
const SHARE: usize = 4;
/// What passes and queries need for a variable, mentioned or not.
const BYTES_PER_VAR: usize = 160;
/// What the clauses that give a finite-domain variable one value take for each.
pub(super) const BYTES_PER_VALUE: usize = 2048;
/// What a byte of a file may take in one step, such as decoding it or sizing the DAG.
pub(super) const BYTES_PER_BYTE: usize = 8;
/// What a byte of a table or a script may take once it is split into cells or words.
pub(super) const BYTES_PER_SPLIT_BYTE: usize = 256;
/// What a cardinality constraint takes for a term.
pub(super) const BYTES_PER_TERM: usize = 4096;

/// The address space that is not in use, if it has a limit.
fn free() -> Option<usize> {
    Some(memory::address_space()?.saturating_sub(memory::resident()))
}

pub(super) const EXCEEDED: &str = "too large for the system's limit on memory (`ulimit -v`)";

pub(super) fn exceeded(name: &str) -> Error {
    Error::usage(format!("{name}: {EXCEEDED}"))
}

/// Lets `read` poll `limits` that also stop at its share of the address space.
pub(super) fn within<T>(
    name: &str,
    limits: &Limits,
    read: impl FnOnce(&Limits) -> Result<T>,
) -> Result<T> {
    let share = free().map(|free| free / SHARE);
    match share.filter(|&share| share < limits.memory_use().left()) {
        None => read(limits),
        Some(share) => read(&limits.clone().with_memory(share)).map_err(|error| match error {
            Error::Stopped(Stop::Memory) => exceeded(name),
            other => other,
        }),
    }
}

/// Fails unless there is room for `count` things of `bytes` each. It goes before a step that
/// cannot poll.
pub(super) fn require(name: &str, count: usize, bytes: usize) -> Result<()> {
    // Looking costs more than a small step does.
    let needed = count.saturating_mul(bytes);
    match needed > 1 << 20 && free().is_some_and(|free| needed > free) {
        true => Err(exceeded(name)),
        false => Ok(()),
    }
}

/// The most variables that there is room for.
pub(super) fn most_vars() -> usize {
    free().map_or(Var::LIMIT, |free| Var::LIMIT.min(free / BYTES_PER_VAR))
}

/// Fails unless there is room for `count` variables.
pub(super) fn require_vars(name: &str, count: usize) -> Result<()> {
    require(name, count.min(Var::LIMIT), BYTES_PER_VAR)
}
