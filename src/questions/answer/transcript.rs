//! A copy of an answer for the report: its beginning, its end, and what it comes to.

use std::collections::VecDeque;

use nnfc_ir::Result;

use super::kinds::{Answer, Reply, Row};
use super::lines::Change;
use super::receiver::Receiver;

/// The bytes that are kept of the first lines, and how many of the last lines are.
const HEAD: usize = 100_000;
const TAIL: usize = 10;

/// Hands all on to another receiver.
pub(crate) struct Transcript<'a> {
    to: &'a mut dyn Receiver,
    head: String,
    tail: VecDeque<String>,
    /// How many lines there are, and how many of them lie between the two.
    lines: u64,
    skipped: u64,
}

impl<'a> Transcript<'a> {
    pub fn new(to: &'a mut dyn Receiver) -> Self {
        Self {
            to,
            head: String::new(),
            tail: VecDeque::new(),
            lines: 0,
            skipped: 0,
        }
    }

    /// Itself if a copy `is_wanted`, and else the other receiver.
    pub fn if_wanted(&mut self, is_wanted: bool) -> &mut dyn Receiver {
        if is_wanted { self } else { self.to }
    }

    fn add(&mut self, text: &str) {
        for line in text.split_inclusive('\n') {
            self.lines += 1;
            if self.head.len() < HEAD {
                self.head += line;
            } else {
                self.tail.push_back(line.to_owned());
            }
            if self.tail.len() > TAIL {
                self.tail.pop_front();
                self.skipped += 1;
            }
        }
    }

    /// What the command has printed.
    pub fn text(&self) -> String {
        let gap = (self.skipped > 0)
            .then(|| format!("… {} lines are not in the report …\n", self.skipped));
        String::from_iter(
            [&self.head]
                .into_iter()
                .chain(&gap)
                .chain(&self.tail)
                .map(String::as_str),
        )
    }

    /// The whole `answer` in a line.
    pub fn verdict(&self, answer: &Answer) -> String {
        let either = |yes: &str, no: &str| if answer.is_no() { no } else { yes }.to_owned();
        let first = self.head.lines().next().unwrap_or("none").to_owned();
        match answer {
            Answer::Unknown => "no answer".to_owned(),
            Answer::Proof { proved: true, .. } | Answer::Closure { proved: true, .. } => {
                "proved".to_owned()
            }
            Answer::Proof { .. } | Answer::Closure { .. } => "not proved".to_owned(),
            Answer::Check { .. } => either("passed", "not passed"),
            Answer::Explanation { .. } => either("explained", "nothing to explain"),
            Answer::Difference(it) if it.verdict == Change::Same => "the same".to_owned(),
            Answer::Difference(_) => "different".to_owned(),
            Answer::Competition { count, .. } => count.to_string(),
            Answer::Sat { .. } => first.trim_start_matches("s ").to_lowercase(),
            Answer::Entails { .. } | Answer::Tested { .. } | Answer::Estimate(_) => first,
            Answer::Best { .. } | Answer::Cheapest { .. } => first,
            _ if self.lines > 1 => format!("{} lines", self.lines),
            _ => first,
        }
    }
}

impl Receiver for Transcript<'_> {
    fn row(&mut self, row: Row) -> Result<()> {
        self.add(&row.to_string());
        self.to.row(row)
    }

    fn columns(&mut self, headings: &dyn Fn() -> Vec<String>) -> Result<()> {
        self.to.columns(headings)
    }

    fn pause(&mut self) -> Result<()> {
        self.to.pause()
    }

    fn close(&mut self, reply: &Reply) -> Result<()> {
        self.add(&reply.to_string());
        self.to.close(reply)
    }
}
