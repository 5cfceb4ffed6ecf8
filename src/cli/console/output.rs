//! Standard output, which carries answers and nothing else.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use super::{progress, stderr};

/// Buffered standard output. At a terminal nothing waits in the buffer.
pub struct Output {
    writer: BufWriter<StdoutLock<'static>>,
    terminal: bool,
    writes: u64,
    /// Whether the last line is unfinished.
    within_line: bool,
    /// Whether anything was printed since the last flush.
    is_printing: bool,
    /// Whether the reader has left.
    closed: bool,
}

impl Output {
    pub fn new() -> Self {
        let stdout = io::stdout().lock();
        let terminal = stdout.is_terminal();
        let writer = BufWriter::with_capacity(if terminal { 0 } else { 1 << 16 }, stdout);
        Self {
            writer,
            terminal,
            writes: 0,
            within_line: false,
            is_printing: false,
            closed: false,
        }
    }

    /// A number that grows whenever something is printed.
    pub fn written(&self) -> u64 {
        self.writes
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Ends a line that an error has cut short, and says whether there was one.
    pub fn end_line(&mut self) -> io::Result<bool> {
        let was_cut = self.within_line;
        self.write_all(if was_cut { b"\n" } else { b"" })?;
        Ok(was_cut)
    }

    fn failure(&mut self, error: io::Error) -> io::Error {
        self.closed |= error.kind() == io::ErrorKind::BrokenPipe;
        let message = format!("cannot write to standard output: {error}");
        io::Error::new(error.kind(), message)
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !std::mem::replace(&mut self.is_printing, true) {
            progress::set_printing(true);
        }
        if self.terminal {
            stderr::clear_progress();
        }
        self.writes += 1;
        self.within_line = bytes.last().map_or(self.within_line, |&last| last != b'\n');
        self.writer.write(bytes).map_err(|it| self.failure(it))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|it| self.failure(it))?;
        self.is_printing &= self.within_line;
        progress::set_printing(self.is_printing);
        Ok(())
    }
}
