//! Standard output, which carries answers and nothing else.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use nnfc_ir::Result;

use super::console;

/// Buffered standard output. At a terminal nothing waits in the buffer.
pub(crate) struct Output {
    writer: BufWriter<StdoutLock<'static>>,
    terminal: bool,
    writes: u64,
}

impl Output {
    pub(super) fn new() -> Self {
        let stdout = io::stdout().lock();
        let terminal = stdout.is_terminal();
        let writer = BufWriter::with_capacity(if terminal { 0 } else { 1 << 16 }, stdout);
        Self {
            writer,
            terminal,
            writes: 0,
        }
    }

    pub(super) fn is_terminal(&self) -> bool {
        self.terminal
    }

    /// A number that grows whenever something is printed.
    pub(super) fn written(&self) -> u64 {
        self.writes
    }

    /// Prints `text` and a line break.
    pub fn line(&mut self, text: impl Display) -> Result<()> {
        Ok(writeln!(self, "{text}")?)
    }

    /// Prints a JSON value on one line.
    pub fn json(&mut self, value: &serde_json::Value) -> Result<()> {
        self.line(value)
    }
}

fn named(error: io::Error) -> io::Error {
    io::Error::new(
        error.kind(),
        format!("cannot write to standard output: {error}"),
    )
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.terminal {
            console::clear_progress();
        }
        self.writes += 1;
        self.writer.write(bytes).map_err(named)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(named)
    }
}
