//! The comments that tools give a meaning to: tasks, projections, weights, names and multipliers.
//!
//! What one means can depend on a `c t` line further down, so some are settled after the last
//! line. One that looks like a directive and is not obeyed gets a warning.

use std::collections::BTreeMap;

use super::Reader;
use crate::format::parse_weight;
use crate::format::scanner::Scanner;
use crate::format::text::excerpt;
use crate::{Result, Weight};

/// What has to wait for the end of the file.
#[derive(Default)]
pub(super) struct Comments<'a> {
    /// The competition's task, with its place.
    task: Option<(&'a str, usize)>,
    /// The lines `c ind`, and PySDD's `c weights`, each from behind that word.
    supports: Vec<Scanner<'a>>,
    weights: Vec<Scanner<'a>>,
    /// The first warning of each kind, with its place.
    doubts: BTreeMap<Doubt, (usize, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    Unknown,
    Multiplier,
    Support,
    Weights,
    Projection,
    Weighting,
}

impl Comments<'_> {
    fn doubt(&mut self, kind: Doubt, at: usize, message: impl FnOnce() -> String) {
        self.doubts.entry(kind).or_insert_with(|| (at, message()));
    }
}

impl Reader<'_> {
    /// Reads what follows the `c` that opens a line.
    pub fn comment(&mut self) -> Result<()> {
        let (at, whole) = (self.scanner.start, self.scanner);
        let first = self.scanner.word();
        let mut ahead = self.scanner;
        let second = ahead.word();
        let is_number = second.parse::<i64>().is_ok();
        match (first, second) {
            ("p", "show") => {
                return self.show(ahead).map(|rest| self.scanner = rest);
            }
            ("p", "weight") => {
                self.scanner = ahead;
                return self.weight(false);
            }
            ("t", "mc" | "wmc" | "pmc" | "pwmc" | "wpmc") => {
                self.comments.task = Some((second, at))
            }
            ("ind", _) if is_number => self.comments.supports.push(self.scanner),
            ("weights", _) if are_numbers(self.scanner) => self.comments.weights.push(self.scanner),
            ("varname", _) if is_number && self.names.state(second, ahead.rest(), at) => {}
            ("MUST", "MULTIPLY") if ahead.word() == "BY" => self.multiplier(ahead.word(), at),
            _ => {
                let before_header = self.header.is_none();
                self.names
                    .offer(first, self.scanner.rest(), at, before_header);
                self.doubt_directive({ whole }.rest(), at);
            }
        }
        self.scanner.rest();
        Ok(())
    }

    /// Warns if a `comment` that is passed over looks as if it was meant to be obeyed.
    pub fn doubt_directive(&mut self, comment: &str, at: usize) {
        if looks_like_directive(comment) {
            self.comments.doubt(Doubt::Unknown, at, || {
                let comment = excerpt(comment);
                format!("{comment} looks like a directive, but is not understood: it is taken as a comment")
            });
        }
    }

    /// Arjun leaves the factor by which it has shrunk the count.
    fn multiplier(&mut self, factor: &str, at: usize) {
        if factor != "2**0" && !parse_weight(factor).is_ok_and(|factor| factor == Weight::ONE) {
            self.comments.doubt(Doubt::Multiplier, at, || {
                let factor = excerpt(factor);
                format!(
                    "answers are about this file as it is: multiply its count by {factor} for \
                     that of the file before preprocessing"
                )
            });
        }
    }

    /// Obeys or passes over the comments that had to wait, given the `declared` variables.
    pub fn settle_comments(&mut self, declared: usize, warnings: &mut Vec<String>) -> Result<()> {
        let mut comments = std::mem::take(&mut self.comments);
        let is_competition = comments.task.is_some();
        for line in std::mem::take(&mut comments.supports) {
            if is_competition {
                let message =
                    "in a file with a `c t` line `c ind` is a comment: only `c p show` projects";
                comments.doubt(Doubt::Support, line.start, || message.into());
            } else {
                self.show(line)?;
            }
        }
        for mut line in std::mem::take(&mut comments.weights) {
            let (count, vars) = (
                { line }.rest().split_ascii_whitespace().count(),
                declared.max(self.used),
            );
            let cause = if is_competition {
                "the file has a `c t` line".to_owned()
            } else if !self.weights.is_empty() {
                "another line gives weights".to_owned()
            } else if count != 2 * vars {
                format!("it has {count} numbers, not two for each of {vars} variables")
            } else {
                self.weights.read_pairs(&mut line, self.limits)?;
                continue;
            };
            comments.doubt(Doubt::Weights, line.start, || {
                format!("`c weights` is taken as a comment, since {cause}")
            });
        }
        if let Some((task, at)) = comments.task {
            let parts = [
                (
                    Doubt::Projection,
                    'p',
                    self.shown.is_some(),
                    "`c p show` line",
                ),
                (Doubt::Weighting, 'w', !self.weights.is_empty(), "weight"),
            ];
            for (kind, letter, given, what) in parts {
                if task.contains(letter) != given {
                    let (article, outcome) = match given {
                        true => ("a", "which is obeyed"),
                        false => ("no", "so it is read without"),
                    };
                    comments.doubt(kind, at, || {
                        format!(
                            "the task is `{task}`, but the file has {article} {what}, {outcome}"
                        )
                    });
                }
            }
        }
        let placed = |(at, message)| format!("{}: {message}", self.text.place(at));
        warnings.extend(comments.doubts.into_values().map(placed));
        Ok(())
    }
}

/// Whether the rest of the line is one or more numbers.
fn are_numbers(mut line: Scanner) -> bool {
    let rest = line.rest();
    !rest.is_empty() && rest.split_ascii_whitespace().all(is_numeral)
}

fn is_numeral(word: &str) -> bool {
    let is_part = |c: char| c.is_ascii_digit() || "+-.,/eE".contains(c);
    word.chars().all(is_part) && word.contains(|c: char| c.is_ascii_digit())
}

/// Whether a comment is a keyword of some counter with nothing but numbers after it, or a task.
fn looks_like_directive(comment: &str) -> bool {
    let mut words = comment.split_ascii_whitespace().peekable();
    let mut keyword = || {
        words
            .next()
            .unwrap_or("")
            .trim_end_matches(':')
            .to_ascii_lowercase()
    };
    let is_known = match keyword().as_str() {
        "t" => return keyword().contains("mc") && words.next().is_none(),
        // A header that was commented out, and Arjun's hint at what else could be shown.
        "p" => !matches!(
            keyword().as_str(),
            "cnf" | "cnf+" | "wcnf" | "pcnf" | "optshow"
        ),
        "ind" | "show" | "vp" | "w" | "weight" | "weights" | "varname" => true,
        "max" => comment.ends_with(" 0"),
        _ => false,
    };
    is_known && words.peek().is_some() && words.all(is_numeral)
}
