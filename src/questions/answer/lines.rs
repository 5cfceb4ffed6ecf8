//! The answers about product lines. In their JSON a name is raw, never quoted.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};

use nnfc_passes::query::Number;
use serde::Serialize;

use super::parts::{Literal, Variable};

/// A rule of a source. It shows as `FILE:LINE: text`.
#[derive(Clone, PartialEq, Eq, Debug, Serialize)]
#[non_exhaustive]
pub struct Rule {
    /// The name of its file.
    pub file: String,
    /// Where it begins, counted from 1.
    pub line: usize,
    /// The rule on one line: as it was written, or in words if the shape of a tree says it.
    pub text: String,
}

/// Rules and assumptions that cannot hold together, or from which a goal follows. Without any one
/// of them that would not be so.
#[derive(Clone, PartialEq, Eq, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// In the order of their files and lines.
    pub rules: Vec<Rule>,
    /// In the order in which they were given.
    pub assumptions: Vec<Literal>,
}

/// What the products of a model have in common, and what is amiss with its rules.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The number of products, whatever their weights; none if it is out of reach.
    pub count: Option<Number>,
    /// The features that are in every product.
    pub core: Vec<Variable>,
    /// Those that are in none.
    pub dead: Vec<Variable>,
    /// Those that the tree leaves open, but that are on whenever their parent is, which is not
    /// dead. None if the source is not at hand.
    pub false_optional: Option<Vec<Variable>>,
    /// The largest sets of two or more features that are on and off together. The core is one, and
    /// the dead features are one.
    pub atomic_sets: Vec<Vec<Variable>>,
    /// Cross-tree rules that can all be removed together, after which none follows from the rest.
    /// None if the source is not at hand, or the work was stopped.
    pub redundant: Option<Vec<Rule>>,
    /// Why there is no product, if there is none. All the lists are empty then.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
    /// Whether there is a feature tree.
    #[serde(skip)]
    pub(crate) has_tree: bool,
    /// How much of each list the text has.
    #[serde(skip)]
    pub(crate) shown: usize,
}

/// What a new version has done to the set of products.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    /// Nothing.
    Same,
    /// It has gained some, and lost none.
    Generalization,
    /// It has lost some, and gained none.
    Specialization,
    /// It has gained some and lost some.
    Edit,
}

/// How two versions of a model differ. A number is none if it is out of reach. An example is the
/// features that are on in one such product, and none if there is no such product. Abstract
/// features are no part of a product.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the type describes its numbers and examples")]
pub struct Difference {
    /// The outcome in a word.
    pub verdict: Change,
    /// The features that only the new version has.
    pub added: Vec<Variable>,
    /// Those that only the old version has.
    pub removed: Vec<Variable>,
    pub both: Option<Number>,
    pub only_old: Option<Number>,
    pub only_new: Option<Number>,
    pub example_both: Option<Vec<Variable>>,
    pub example_only_old: Option<Vec<Variable>>,
    pub example_only_new: Option<Vec<Variable>>,
    /// How much of each list the text has.
    #[serde(skip)]
    pub(crate) shown: usize,
}

/// The first `shown` of `items`, each after `gap`, and then how many are left out.
fn some(gap: &str, items: &[impl Display], shown: usize) -> String {
    let first = items.iter().take(shown).map(|item| format!("{gap}{item}"));
    let more = items.len().saturating_sub(shown);
    let rest = (more > 0).then(|| format!("{gap}... and {more} more"));
    first.chain(rest).collect()
}

/// `title`, the length of `list`, and [`some`] of it.
fn section(title: &str, gap: &str, list: &[impl Display], shown: usize) -> String {
    match list.len() {
        0 => format!("{title}: none\n"),
        count => format!("{title} ({count}):{}\n", some(gap, list, shown)),
    }
}

fn number(f: &mut Formatter<'_>, title: &str, number: &Option<Number>) -> fmt::Result {
    match number {
        Some(number) => writeln!(f, "{title}: {number}"),
        None => writeln!(f, "{title}: not counted"),
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.file, self.line, self.text)
    }
}

/// Its lines, each with its line break.
impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.rules.iter().try_for_each(|it| writeln!(f, "{it}"))?;
        if !self.assumptions.is_empty() {
            writeln!(f, "assumed:{}", some(" ", &self.assumptions, usize::MAX))?;
        }
        Ok(())
    }
}

/// Its lines, each with its line break.
impl Display for Analysis {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        number(f, "products", &self.count)?;
        if self.count.as_ref().is_some_and(Number::is_zero) {
            return (self.explanation.iter()).try_for_each(|why| write!(f, "because:\n{why}"));
        }
        f.write_str(&section("core", " ", &self.core, self.shown))?;
        f.write_str(&section("dead", " ", &self.dead, self.shown))?;
        if let Some(list) = self.false_optional.as_ref().filter(|_| self.has_tree) {
            f.write_str(&section("false-optional", " ", list, self.shown))?;
        }
        let is_new = |set: &&Vec<Variable>| **set != self.core && **set != self.dead;
        let sets = self.atomic_sets.iter().filter(is_new);
        let line = |set: &Vec<Variable>| some(" ", set, self.shown).split_off(1);
        let sets: Vec<String> = sets.map(line).collect();
        f.write_str(&section("other atomic sets", "\n  ", &sets, self.shown))?;
        match &self.redundant {
            Some(rules) => f.write_str(&section("redundant", "\n  ", rules, self.shown)),
            None => Ok(()),
        }
    }
}

/// Its word, as in JSON.
impl Display for Change {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Its lines, each with its line break.
impl Display for Difference {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "verdict: {}", self.verdict)?;
        f.write_str(&section("added", " ", &self.added, self.shown))?;
        f.write_str(&section("removed", " ", &self.removed, self.shown))?;
        let parts = [
            ("in both", &self.both, &self.example_both),
            ("only in the old", &self.only_old, &self.example_only_old),
            ("only in the new", &self.only_new, &self.example_only_new),
        ];
        let examples = parts.iter().filter_map(|part| part.2.as_ref());
        let mut times = HashMap::<&str, usize>::new();
        for feature in examples.flatten() {
            *times.entry(feature.name()).or_default() += 1;
        }
        for (title, count, example) in parts {
            number(f, title, count)?;
            let Some(mut on) = example.clone() else {
                continue;
            };
            // An example that is cut short shows what sets it apart.
            if on.len() > self.shown {
                on.sort_by_key(|feature| times[feature.name()]);
            }
            match on.is_empty() {
                true => writeln!(f, "  such as the one with nothing on")?,
                false => writeln!(f, "  such as:{}", some(" ", &on, self.shown))?,
            }
        }
        Ok(())
    }
}
