//! Work on a second thread that the first can call off.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use nnfc_ir::{Limits, Watch};

/// Does `side` under the `limits` while this thread does `main`, or afterwards if the system grants
/// no thread. If `main` breaks off, nothing comes of `side`.
pub(super) fn beside<T: Send, B>(
    side: impl FnOnce(Limits) -> T + Send,
    main: impl FnOnce() -> ControlFlow<B>,
    limits: &Limits,
) -> ControlFlow<B, T> {
    let (side, called_off) = (Mutex::new(Some(side)), Arc::new(AtomicBool::new(false)));
    let take = || side.lock().unwrap_or_else(PoisonError::into_inner).take();
    let flag = Arc::clone(&called_off);
    // The caller's watch may work only on the caller's thread, which passes on what it says.
    let own = limits
        .clone()
        .with_watch(Watch::new(move || flag.load(Ordering::Relaxed)));
    let call_off = || called_off.store(true, Ordering::Relaxed);
    let (sender, results) = channel();
    let result = std::thread::scope(|scope| {
        let work = move || drop(sender.send(take().map(|side| side(own))));
        let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        main().map_break(|end| (call_off(), end).1)?;
        loop {
            match results.recv_timeout(Duration::from_millis(5)) {
                Err(RecvTimeoutError::Timeout) => limits.check().unwrap_or_else(|_| call_off()),
                result => return ControlFlow::Continue(result.ok().flatten()),
            }
        }
    })?;
    let result = result.or_else(|| Some(take()?(limits.clone())));
    ControlFlow::Continue(result.expect("one of the two threads has done it"))
}
