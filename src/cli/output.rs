//! Standard output, which carries answers and nothing else.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use super::stderr;

/// Buffered standard output. At a terminal nothing waits in the buffer.
pub(super) struct Output {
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

    /// A number that grows whenever something is printed.
    pub(super) fn written(&self) -> u64 {
        self.writes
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
            stderr::clear_progress();
        }
        self.writes += 1;
        self.writer.write(bytes).map_err(named)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(named)
    }
}
