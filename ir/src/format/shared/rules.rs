//! A source as the list of rules that its author wrote, each with its place and its text.
//!
//! A circuit merges its rules, and only explanations need them apart. So an ordinary read keeps
//! none, and `Loader::read_rules` reads the file again into an arena of its own.

use std::sync::Arc;

use super::{Attributes, Text, Word};
use crate::variables::unicode::is_unprintable;
use crate::{Circuit, Dag, NodeId, Var, Vars};

/// What a source says, rule by rule. The finite domains of its variables hold besides.
#[derive(Debug)]
pub struct Rules {
    /// The arena of the rules' formulas.
    pub dag: Dag,
    /// The variables, as an ordinary read numbers them.
    pub vars: Arc<Vars>,
    /// In the order of their files and lines.
    pub list: Vec<Rule>,
    /// By variable; empty unless the source is a feature model.
    pub features: Vec<Feature>,
    /// What the features are annotated with.
    pub attributes: Attributes,
}

/// A formula, a clause, a constraint, or one relation of a feature tree.
#[derive(Clone, Debug)]
pub struct Rule {
    /// What it demands.
    pub node: NodeId,
    /// The name of its file.
    pub file: Arc<str>,
    /// Where it begins, counted from 1.
    pub line: usize,
    /// The rule on one line: as it was written, or in words.
    pub text: String,
    /// Whether the shape of a feature tree says it.
    pub in_tree: bool,
}

/// A feature's place in its tree.
#[derive(Clone, Copy, Debug)]
pub struct Feature {
    /// None for the root.
    pub parent: Option<Var>,
    /// Whether its group lets the parent do without it.
    pub is_optional: bool,
    /// Whether it only gives the tree its shape, and is no part of a product.
    pub is_abstract: bool,
}

/// A byte of one of the files that a [`RuleLog`] has opened.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spot {
    pub file: usize,
    pub at: usize,
}

impl Spot {
    /// A byte of the file that was named, and not imported.
    pub fn main(at: usize) -> Self {
        Self { file: 0, at }
    }
}

/// Where a reader records its rules. The default one is off, and costs nothing.
#[derive(Default)]
pub(crate) struct RuleLog {
    pub is_on: bool,
    /// The name of each file, and where its line breaks are.
    files: Vec<(Arc<str>, Vec<usize>)>,
    rules: Vec<(Spot, Rule)>,
    pub features: Vec<Feature>,
    pub attributes: Attributes,
}

impl RuleLog {
    /// Makes `text` the next file.
    pub fn open(&mut self, text: &Text) {
        if self.is_on {
            let breaks = text.as_str().match_indices('\n').map(|(at, _)| at);
            self.files.push((text.name().into(), breaks.collect()));
        }
    }

    /// Records the rule that all of `conjuncts` hold.
    pub fn add(
        &mut self,
        dag: &mut Dag,
        conjuncts: &[NodeId],
        spot: Spot,
        in_tree: bool,
        text: impl FnOnce() -> String,
    ) {
        if !self.is_on {
            return;
        }
        let ((file, breaks), mut text) = (&self.files[spot.file], text());
        if text.contains(is_unprintable) {
            text = text.replace(is_unprintable, " ");
        }
        let rule = Rule {
            node: dag.and(conjuncts.iter().copied()),
            file: Arc::clone(file),
            line: breaks.partition_point(|&at| at < spot.at) + 1,
            text,
            in_tree,
        };
        self.rules.push((spot, rule));
    }

    /// The rules so far.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Rule> {
        self.rules.iter_mut().map(|(_, rule)| rule)
    }

    pub fn close(mut self, dag: Dag, circuit: Circuit) -> Rules {
        self.rules.sort_by_key(|&(spot, _)| spot);
        Rules {
            dag,
            vars: circuit.vars,
            list: self.rules.into_iter().map(|(_, rule)| rule).collect(),
            features: self.features,
            attributes: self.attributes,
        }
    }
}

/// Some tokens of `text`, each given with its offset, on one line and without comments.
pub(crate) fn one_line<'a>(text: &Text, tokens: impl Iterator<Item = Word<'a>>) -> String {
    let (mut line, mut end) = (String::new(), None);
    for Word { at, text: token } in tokens {
        let gap = &text.as_str()[end.unwrap_or(at)..at];
        let is_blank = gap.bytes().all(|byte| byte == b' ');
        line.extend([if is_blank { gap } else { " " }, token]);
        end = Some(at + token.len());
    }
    line
}

/// A name as the text of a rule has it: in double quotes unless it is one word.
pub(crate) fn spelled(name: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_.".contains(c);
    match name.chars().all(is_plain) {
        true => name.to_owned(),
        false => format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")),
    }
}
