//! What the writers share: a buffered output that heeds limits, and the numbers of variables in a
//! file.

use std::fmt;
use std::io::{self, BufWriter, Write};

use crate::{Limits, Lit, Result, Var, Vars};

/// A buffered output.
pub(crate) struct Sink<'a> {
    pub bytes: BufWriter<&'a mut dyn Write>,
    limits: &'a Limits,
    lines: usize,
    /// What the format lacks, for the user.
    pub warnings: Vec<String>,
}

impl<'a> Sink<'a> {
    pub fn new(out: &'a mut dyn Write, limits: &'a Limits) -> Self {
        Self {
            bytes: BufWriter::with_capacity(1 << 16, out),
            limits,
            lines: 0,
            warnings: Vec::new(),
        }
    }

    /// What `write!` calls.
    pub fn write_fmt(&mut self, text: fmt::Arguments) -> io::Result<()> {
        self.bytes.write_fmt(text)
    }

    /// Writes a line of `head` and then `numbers`, with blanks between those.
    pub fn line(&mut self, head: &[u8], numbers: impl IntoIterator<Item = i64>) -> Result<()> {
        let mut before = head;
        for number in numbers {
            self.bytes.write_all(std::mem::replace(&mut before, b" "))?;
            self.bytes
                .write_all(itoa::Buffer::new().format(number).as_bytes())?;
        }
        self.end_line()
    }

    pub fn end_line(&mut self) -> Result<()> {
        self.lines += 1;
        self.limits.poll(self.lines)?;
        Ok(self.bytes.write_all(b"\n")?)
    }
}

/// The variables that a file has to hold, which are the visible and the mentioned ones, with
/// their numbers. A numbered source keeps its own; otherwise they close ranks.
pub(crate) struct Numbering(Vec<u32>);

impl Numbering {
    pub fn new(vars: &Vars, mentioned: impl Iterator<Item = Lit>) -> Self {
        let mut numbers: Vec<u32> = vars.iter().map(|var| vars.is_visible(var).into()).collect();
        for index in mentioned.map(|lit| lit.var().index()) {
            if numbers.len() <= index {
                numbers.resize(index + 1, 0);
            }
            numbers[index] = 1;
        }
        let mut last = 0;
        for (own, number) in (1..).zip(&mut numbers).filter(|(_, kept)| **kept != 0) {
            last = if vars.is_numbered() { own } else { last + 1 };
            *number = last;
        }
        Self(numbers)
    }

    /// The greatest number.
    pub fn count(&self) -> usize {
        self.0.iter().max().map_or(0, |&number| number as usize)
    }

    pub fn has(&self, var: Var) -> bool {
        self.0[var.index()] != 0
    }

    pub fn of(&self, lit: Lit) -> i64 {
        let number = i64::from(self.0[lit.var().index()]);
        if lit.is_positive() { number } else { -number }
    }
}
