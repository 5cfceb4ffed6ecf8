//! A round of work on several threads.

use std::iter::from_fn;
use std::sync::{Mutex, PoisonError};

pub(crate) type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Runs the first of the `tasks` here, and the others on as many threads as the system grants.
pub(crate) fn side_by_side(tasks: Vec<Task>) {
    let (count, mut tasks) = (tasks.len(), tasks.into_iter());
    let (first, tasks) = (tasks.next(), Mutex::new(tasks));
    let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
    std::thread::scope(|scope| {
        for _ in 1..count {
            let work = || from_fn(next).for_each(|task| task());
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        first
            .into_iter()
            .chain(from_fn(next))
            .for_each(|task| task());
    });
}
