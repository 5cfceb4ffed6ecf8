//! Models as they are asked for. The library hands them to a callback, so a thread runs it, and
//! waits whenever it is a little ahead.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

use nnfc::answer::{Assignment, Row};
use nnfc::ir::Stop;
use nnfc::{Formula, Request, Settings};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::answers::raise;
use crate::call::{Messages, PULSE, in_session, tell};
use crate::keys::Keys;

/// How many models may wait to be taken.
const AHEAD: usize = 256;

enum Found {
    Model(Assignment),
    End(nnfc::Result<()>, Messages),
}

#[pyclass(frozen, module = "nnfc._native")]
pub struct Models {
    items: Mutex<Receiver<Found>>,
    keys: Keys,
    unwanted: Arc<AtomicBool>,
    /// The id of the process that has the thread.
    process: u32,
}

impl Models {
    pub fn start(
        py: Python<'_>,
        formula: Formula,
        request: Request,
        mut settings: Settings,
    ) -> PyResult<Self> {
        let keys = Keys::new(py, formula.vars());
        let ((sender, items), unwanted) = (sync_channel(AHEAD), Arc::<AtomicBool>::default());
        settings.interrupt = Some(Arc::clone(&unwanted));
        std::thread::Builder::new().spawn(move || {
            let send = |row| match row {
                Row::Model(model) => {
                    (sender.send(Found::Model(model))).or(Err(Stop::Interrupt.into()))
                }
                _ => Err(Stop::Interrupt.into()),
            };
            let (reply, messages) =
                in_session(settings, |_| {}, |it| it.ask_each(formula, &request, send));
            let end = reply.and_then(|reply| reply.stopped.map_or(Ok(()), |stop| Err(stop.into())));
            let _ = sender.send(Found::End(end, messages));
        })?;
        let (items, process) = (Mutex::new(items), std::process::id());
        Ok(Self {
            items,
            keys,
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

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        if self.process != std::process::id() {
            let advice = "these models were begun before the process forked; call models() again";
            return Err(PyRuntimeError::new_err(advice));
        }
        let wait =
            || (self.items.lock().unwrap_or_else(PoisonError::into_inner)).recv_timeout(PULSE);
        loop {
            match py.detach(wait) {
                Ok(Found::Model(model)) => return self.keys.dict(py, model.choices()).map(Some),
                Ok(Found::End(end, messages)) => {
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
