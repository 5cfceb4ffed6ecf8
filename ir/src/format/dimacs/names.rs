//! Names from comments: CNFgen's `c varname 12 x_3`, and FeatureIDE's `c 12 Dark Mode`.
//!
//! Prose may begin with a number too, and so does a clause that was commented out. Names come in
//! runs of consecutive numbers, so a comment in a run wins over one outside, and one outside counts
//! only if it reads as neither.

use crate::format::shared::{ReadContext, Text, excerpt};
use crate::variables::unicode::is_unprintable;
use crate::{Result, Var, Vars};

/// What a comment reads as, the surest name first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reading {
    Stated,
    Name,
    Prose,
    Clause,
}

/// The comments that may name a variable: its number, the name, the place and the look.
#[derive(Default)]
pub(super) struct Names<'a>(Vec<(usize, &'a str, usize, Reading)>);

impl<'a> Names<'a> {
    /// Takes note of a comment, given as its first word and the rest.
    pub fn offer(&mut self, first: &str, rest: &'a str, at: usize, before_header: bool) {
        let look = look(rest);
        // A signal may be called `0`, and a feature `2 0 Turbo`.
        let may_name = || before_header && (rest == "0" || rest.contains(char::is_alphabetic));
        if look != Reading::Clause || may_name() {
            self.add(first.strip_suffix('$').unwrap_or(first), rest, at, look);
        }
    }

    /// Takes note of a `c varname` line, and returns whether it is well formed. Double quotes
    /// around the name are not part of it, and keep the blanks at its ends.
    pub fn state(&mut self, number: &str, name: &'a str, at: usize) -> bool {
        let inner = name.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
        let name = inner.unwrap_or(name);
        self.add(number, name, at, Reading::Stated)
    }

    fn add(&mut self, number: &str, name: &'a str, at: usize, look: Reading) -> bool {
        let (Ok(number @ 1..=Var::LIMIT), false) = (number.parse(), name.is_empty()) else {
            return false;
        };
        self.0.push((number, name, at, look));
        true
    }

    pub fn apply(&self, cx: &mut ReadContext, vars: &mut Vars) -> Result<()> {
        let mut chosen = Vec::new();
        for (index, &(this, name, at, look)) in self.0.iter().enumerate() {
            cx.limits.poll(index)?;
            let is_beside = |index: usize, number: usize| {
                let other = self.0.get(index);
                other.is_some_and(|other| other.0 == number && other.3 != Reading::Clause)
            };
            let neighbours = u8::from(is_beside(index.wrapping_sub(1), this - 1))
                + u8::from(is_beside(index + 1, this + 1));
            let counts = match look {
                Reading::Stated | Reading::Name => true,
                Reading::Prose => neighbours > 0 && self.0.len() > 2,
                Reading::Clause => neighbours > 0,
            };
            if this <= vars.len() && counts {
                chosen.push((this, look, 2 - neighbours, at, name));
            }
        }
        chosen.sort_unstable();
        chosen.dedup_by_key(|comment| comment.0);
        let mut taken = None;
        for (step, (number, .., at, name)) in chosen.into_iter().enumerate() {
            cx.limits.poll(step)?;
            if !vars.set_name(Var::new(number - 1), name) {
                taken.get_or_insert((number, at, name));
            }
        }
        if let Some((number, at, name)) = taken {
            let name = excerpt(name);
            let message =
                format!("the name {name} is taken, so variable {number} goes by its number");
            cx.warn_at(at, message);
        }
        Ok(())
    }
}

fn look(rest: &str) -> Reading {
    match () {
        () if is_clause(rest) => Reading::Clause,
        () if is_prose(rest) => Reading::Prose,
        () => Reading::Name,
    }
}

/// The comment that gives variable `number` exactly this `name`, if one can.
pub(super) fn comment(number: i64, name: &str) -> Option<String> {
    let survives = |line: &String| Text::new("", &**line).as_str() == line;
    let is_plain = look(name) == Reading::Name && name.trim() == name;
    let plain = is_plain.then(|| format!("c {number} {name}"));
    let quoted = || Some(format!("c varname {number} \"{name}\"")).filter(survives);
    let line = plain.filter(survives).or_else(quoted);
    line.filter(|_| !name.is_empty() && !name.contains(|c| c != '\t' && is_unprintable(c)))
}

/// Whether the words after a number read like `clauses follow` or `nodes were created.`
fn is_prose(rest: &str) -> bool {
    let words: Vec<&str> = rest.split_ascii_whitespace().take(7).collect();
    let counted = |word: &&str| {
        ["variables", "vars", "clauses", "literals", "nodes"].contains(&word.trim_end_matches(','))
    };
    words.len() > 1 && (words.len() > 6 || rest.ends_with('.') || words.iter().any(counted))
}

/// Whether the words after a number go on as a clause or a cardinality line does.
fn is_clause(rest: &str) -> bool {
    let mut count = 0;
    for word in rest.split_ascii_whitespace() {
        match word {
            "0" | "<=" | ">=" => return true,
            _ if word.parse::<i64>().is_err() => return false,
            _ => count += 1,
        }
    }
    count > 1
}
