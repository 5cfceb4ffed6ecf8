//! Models as they are asked for. The library hands them to a callback, so a thread runs it, and
//! waits whenever it is a little ahead.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

use nnfc::answer::Row;
use nnfc::ir::Stop;
use nnfc::{Formula, Request, Settings};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::answers::{literals, raise};
use crate::call::{Messages, PULSE, in_session, tell};

/// How many models may wait to be taken.
const AHEAD: usize = 256;

enum Item {
    Model(Vec<i32>),
    End(nnfc::Result<()>, Messages),
}

#[pyclass(frozen, module = "nnfc._native")]
pub struct Models {
    items: Mutex<Receiver<Item>>,
    unwanted: Arc<AtomicBool>,
    /// The id of the process that has the thread.
    process: u32,
}

impl Models {
    pub fn start(formula: Formula, request: Request, mut settings: Settings) -> PyResult<Self> {
        let ((sender, items), unwanted) = (sync_channel(AHEAD), Arc::<AtomicBool>::default());
        settings.interrupt = Some(Arc::clone(&unwanted));
        std::thread::Builder::new().spawn(move || {
            let send = |row| match row {
                Row::Model(model) if sender.send(Item::Model(literals(&model))).is_ok() => Ok(()),
                _ => Err(Stop::Interrupt.into()),
            };
            let (reply, messages) =
                in_session(settings, |_| {}, |it| it.ask_each(formula, &request, send));
            let end = reply.and_then(|reply| reply.stopped.map_or(Ok(()), |stop| Err(stop.into())));
            let _ = sender.send(Item::End(end, messages));
        })?;
        let (items, process) = (Mutex::new(items), std::process::id());
        Ok(Self {
            items,
            unwanted,
            process,
        })
    }
}

#[pymethods]
impl Models {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Vec<i32>>> {
        if self.process != std::process::id() {
            let advice = "these models were begun before the process forked; call models() again";
            return Err(PyRuntimeError::new_err(advice));
        }
        let wait =
            || (self.items.lock().unwrap_or_else(PoisonError::into_inner)).recv_timeout(PULSE);
        loop {
            match py.detach(wait) {
                Ok(Item::Model(model)) => return Ok(Some(model)),
                Ok(Item::End(end, messages)) => {
                    self.unwanted.store(true, Ordering::Relaxed);
                    tell(py, messages)?;
                    return end.map(|()| None).map_err(raise);
                }
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(_) if self.unwanted.load(Ordering::Relaxed) => return Ok(None),
                Err(_) => return Err(PyRuntimeError::new_err("the search for models has failed")),
            }
        }
    }
}

impl Drop for Models {
    fn drop(&mut self) {
        self.unwanted.store(true, Ordering::Relaxed);
    }
}
