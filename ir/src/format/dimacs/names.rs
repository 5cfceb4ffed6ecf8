//! Names from comments such as `c 12 Dark Mode`.
//!
//! Prose may begin with a number too. Names come in runs of consecutive numbers, so a comment
//! in a run wins over one outside, and one outside counts only if it does not read as prose.

use crate::format::Text;
use crate::format::text::excerpt;
use crate::{Var, Vars};

/// The comments that begin with a number: that number, the rest, and the place.
#[derive(Default)]
pub(super) struct Names<'a>(Vec<(usize, &'a str, usize)>);

impl<'a> Names<'a> {
    /// Takes note of a comment, given as its first word and the rest.
    pub fn offer(&mut self, first: &str, rest: &'a str, at: usize) {
        let number = first.strip_suffix('$').unwrap_or(first).parse();
        if let (Ok(number @ 1..=Var::LIMIT), false) = (number, rest.is_empty()) {
            self.0.push((number, rest, at));
        }
    }

    pub fn apply(&self, text: &Text, vars: &mut Vars, warnings: &mut Vec<String>) {
        let number = |index: usize| self.0.get(index).map(|comment| comment.0);
        let mut chosen = Vec::new();
        for (index, &(this, name, at)) in self.0.iter().enumerate() {
            let neighbours = u8::from(number(index.wrapping_sub(1)) == Some(this - 1))
                + u8::from(number(index + 1) == Some(this + 1));
            let prose = is_prose(name);
            if this <= vars.len() && (!prose || neighbours > 0 && self.0.len() > 2) {
                chosen.push((this, prose, 2 - neighbours, at, name));
            }
        }
        chosen.sort_unstable();
        chosen.dedup_by_key(|comment| comment.0);
        chosen.retain(|&(number, .., name)| !vars.set_name(Var::new(number - 1), name));
        if let Some(&(number, .., at, name)) = chosen.first() {
            let (place, name) = (text.place(at), excerpt(name));
            warnings.push(format!(
                "{place}: the name {name} is taken, so variable {number} goes by its number"
            ));
        }
    }
}

/// Whether the words after a number read like `clauses follow` or `nodes were created.`
fn is_prose(rest: &str) -> bool {
    let words: Vec<&str> = rest.split_ascii_whitespace().take(7).collect();
    let counted = |word: &&str| {
        ["variables", "vars", "clauses", "literals", "nodes"].contains(&word.trim_end_matches(','))
    };
    words.len() > 1 && (words.len() > 6 || rest.ends_with('.') || words.iter().any(counted))
}
