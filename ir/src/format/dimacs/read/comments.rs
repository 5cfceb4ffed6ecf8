//! The comments that tools give a meaning to: tasks, projections, weights, names and multipliers.
//!
//! What one means can depend on a `c t` line further down, so some are settled after the last
//! line. One that looks like a directive and is not understood is an error.

use super::DimacsReader;
use crate::format::shared::{ReadContext, Scanner, excerpt};
use crate::{Result, bail};

const TASKS: [&str; 4] = ["mc", "wmc", "pmc", "pwmc"];

/// What has to wait for the end of the file.
#[derive(Default)]
pub(super) struct Comments<'a> {
    /// The competition's task, with its place.
    task: Option<(&'static str, usize)>,
    /// The lines `c ind`, and PySDD's `c weights`, each from behind that word.
    supports: Vec<Scanner<'a>>,
    weights: Vec<Scanner<'a>>,
}

impl<'a> DimacsReader<'a> {
    /// Reads what follows the `c` that opens a `line`.
    pub fn comment(&mut self, cx: &ReadContext, mut line: Scanner<'a>) -> Result<()> {
        let (at, whole, first) = (line.start, line, line.word());
        let mut ahead = line;
        let second = ahead.word();
        let is_number = second.parse::<i64>().is_ok();
        match (first, second) {
            ("p", "show") => self.show(cx, ahead)?,
            ("p", "weight") => self.weight(ahead, false)?,
            ("t", "mc" | "wmc" | "pmc" | "pwmc" | "wpmc") => {
                let task = TASKS.into_iter().find(|&it| it == second).unwrap_or("pwmc");
                let earlier = self.comments.task.replace((task, at));
                if earlier.is_some_and(|it| it.0 != task) {
                    bail!(whole.place(), "an earlier `c t` line states another task");
                }
            }
            ("ind", _) if is_number => self.comments.supports.push(line),
            ("weights", _) if are_numbers(line) => self.comments.weights.push(line),
            ("varname", _) if is_number && self.names.state(second, ahead.rest(), at) => {}
            ("MUST", "MULTIPLY") if ahead.word() == "BY" => {
                self.weights.read_multiplier(&mut ahead)?
            }
            _ => {
                self.names
                    .offer(first, line.rest(), at, self.header.is_none());
                self.refuse_misspelt(cx, { whole }.rest(), at)?;
            }
        }
        Ok(())
    }

    /// Fails if a `comment` that is passed over looks as if it was meant to be obeyed.
    pub fn refuse_misspelt(&self, cx: &ReadContext, comment: &str, at: usize) -> Result<()> {
        if !looks_like_directive(comment) {
            return Ok(());
        }
        let comment = excerpt(comment);
        bail!(
            cx.text.place(at),
            "{comment} looks like a directive, but is none of `c t`, `c p show`, `c p weight`, \
             `c ind`, `c varname` and `c MUST MULTIPLY BY` as nnfc reads them: correct it, or begin \
             a comment with `c c`"
        )
    }

    /// Obeys or passes over the comments that had to wait, and returns the task.
    pub fn settle_comments(&mut self, cx: &mut ReadContext) -> Result<Option<&'static str>> {
        let task = self.comments.task;
        for line in std::mem::take(&mut self.comments.supports) {
            if task.is_none() {
                self.show(cx, line)?;
            }
        }
        let vars = self.declared().max(self.used);
        // In the competition `c weights` is a comment, unless a weighted task has no others.
        let needs_weights = |(task, _): (&str, _)| task.contains('w') && self.weights.is_empty();
        if task.is_none_or(needs_weights) {
            for mut line in std::mem::take(&mut self.comments.weights) {
                let count = { line }.rest().split_ascii_whitespace().count();
                if !self.weights.is_empty() {
                    bail!(line.place(), "another line gives weights too");
                } else if count != 2 * vars {
                    return Err(line.error(format!(
                        "`c weights` has {count} numbers, not two for each of {vars} variables"
                    )));
                }
                self.weights.read_pairs(&mut line, cx.limits)?;
            }
        }
        let Some((task, at)) = task else {
            return Ok(None);
        };
        let hides = self.shown.as_mut().is_some_and(|shown| {
            shown.sort_unstable();
            shown.dedup();
            shown.len() < vars
        });
        let cause = match task.contains('p') {
            true if self.shown.is_none() => "no `c p show` line says what to show",
            false if hides => "a `c p show` line hides variables",
            _ if !task.contains('w') && !self.weights.is_empty() => "the file gives weights",
            _ => return Ok(Some(task)),
        };
        bail!(cx.text.place(at), "the task is `{task}`, but {cause}")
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

/// Whether a comment is a task, or a keyword of some counter, perhaps misspelt, with nothing but
/// numbers after it.
fn looks_like_directive(comment: &str) -> bool {
    let is_word = |word: &&str| !is_numeral(word) && !word.starts_with("2**");
    let mut words = comment.split_ascii_whitespace().peekable();
    let keywords = std::iter::from_fn(|| words.next_if(is_word));
    let keywords = keywords.map(|it| it.trim_end_matches(':').to_lowercase());
    let keywords = Vec::from_iter(keywords.take(4));
    let keywords = Vec::from_iter(keywords.iter().map(String::as_str));
    let numbers = words.clone().count();
    if words.any(|word| is_word(&word)) {
        return false;
    }
    let is_near = |word: &str, known: &str, edits: usize| {
        word.len() <= known.len() + edits && strsim::osa_distance(word, known) <= edits
    };
    let is_list = numbers > 1 && comment.ends_with(" 0");
    match keywords[..] {
        ["t", task] if numbers == 0 => {
            task.contains("mc") || task.len() > 1 && task.chars().all(|c| "pwmc".contains(c))
        }
        _ if numbers == 0 => false,
        // A header that was commented out, and Arjun's lists of the other variables.
        ["p", "cnf" | "cnf+" | "wcnf" | "pcnf" | "optshow" | "exist"] => false,
        ["p", word] => is_list || is_near(word, "show", 1) || is_near(word, "weight", 2),
        ["ind" | "show" | "pshow" | "vp" | "varname"] => true,
        ["w" | "weight" | "weights"] => numbers > 1,
        ["max" | "pweight"] => is_list,
        [word] => {
            let known = ["ind", "show", "weight"];
            is_list && known.iter().any(|it| is_near(word, it, 1))
        }
        _ => is_near(&keywords.join(" "), "must multiply by", 2),
    }
}
