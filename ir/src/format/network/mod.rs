//! Bayesian and Markov networks. Each reader declares variables and adds tables to a [`Network`],
//! which checks them and [encodes](encode) them as weighted clauses.

pub(super) mod bif;
mod encode;
pub(super) mod evidence;
pub(super) mod hugin;
mod tokens;
pub(super) mod uai;
pub(super) mod xdsl;
pub(super) mod xmlbif;

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use self::encode::{Rows, Table};
use self::tokens::{Syntax, Tokens};
use super::Format;
use super::shared::{ReadContext, Text, Word, excerpt, is_digits, parse_weight};
use crate::limits::Cost;
use crate::{Circuit, Domain, Limits, Meter, Result, Vars, Weight};

/// The most states and entries that a file may imply without listing them.
const MOST_IMPLIED: usize = 1 << 22;

/// The format of a network that is no XML, if the first words of `text` show it.
pub(super) fn detect(text: &Text) -> Option<Format> {
    let opening = |syntax| {
        let mut tokens = Tokens::new(text, syntax, &Limits::default());
        [(); 3].map(|()| tokens.next().map_or("", |word| word.text))
    };
    match [Syntax::Bif, Syntax::Hugin, Syntax::Uai].map(opening) {
        [["network" | "variable", _, "{"], ..] => Some(Format::Bif),
        [_, ["net", "{", _] | ["node" | "class", _, "{"], _] => Some(Format::Hugin),
        [.., ["BAYES" | "MARKOV", count, _]] if is_digits(count) => Some(Format::Uai),
        _ => None,
    }
}

/// The variables and tables of one file. A variable is its place among the domains, and an entry
/// is its place among the `numbers`, since most files repeat a few numbers very often.
struct Network<'a> {
    text: &'a Text<'a>,
    vars: Vars,
    /// By variable: where it is declared.
    places: Vec<usize>,
    numbers: Vec<Weight>,
    spelled: FxHashMap<Box<str>, u32>,
    tables: Vec<Table>,
    /// How many more states and entries it may have.
    room: usize,
    meter: Meter,
}

impl<'a> Network<'a> {
    const ZERO: u32 = 0;
    const ONE: u32 = 1;

    fn new(text: &'a Text<'a>, limits: &Limits) -> Self {
        Self {
            text,
            vars: Vars::new(),
            places: Vec::new(),
            numbers: vec![Weight::ZERO, Weight::ONE],
            spelled: FxHashMap::default(),
            tables: Vec::new(),
            room: text.as_str().len() + MOST_IMPLIED,
            meter: Meter::new(limits),
        }
    }

    fn domain(&self, variable: usize) -> &Domain {
        &self.vars.domains()[variable]
    }

    fn size(&self, variable: usize) -> usize {
        self.domain(variable).values().len()
    }

    /// How many entries a table over `scope` has, or the greatest number.
    fn cells(&self, scope: &[usize]) -> usize {
        let sizes = scope.iter().map(|&variable| self.size(variable));
        sizes.fold(1, usize::saturating_mul)
    }

    /// Fails unless there is room for `count` states or entries of the variable `name`.
    fn reserve(&mut self, count: usize, name: Word) -> Result<()> {
        let Some(room) = self.room.checked_sub(count) else {
            let variable = excerpt(name.text);
            let message = format!(
                "{variable} is past the limit of {MOST_IMPLIED} states and entries that a file may \
                 imply without listing them"
            );
            return Err(self.text.error(name.at, message));
        };
        self.room = room;
        Cost::Variable.require(self.text.name(), count)
    }

    fn declare(&mut self, name: Word, states: Vec<String>) -> Result<()> {
        self.meter.spend(states.len())?;
        if name.text.is_empty() {
            return Err(self.text.error(name.at, "this variable has no name"));
        }
        let declared = self.vars.declare_domain(name.text, states);
        declared.map_err(|error| error.at(self.text.place(name.at)))?;
        self.places.push(name.at);
        Ok(())
    }

    fn find(&self, name: &str) -> Option<usize> {
        let first = self.vars.find_domain(name)?.var(0);
        Some((self.vars.domains()).partition_point(|domain| domain.var(0) < first))
    }

    /// The variables of the table of `child`: its `parents`, and then itself.
    fn scope(&self, child: Word, parents: &[Word]) -> Result<Vec<usize>> {
        let mut seen = FxHashSet::default();
        let find = |name: &Word| {
            let cause = match self.find(name.text) {
                Some(variable) if seen.insert(variable) => return Ok(variable),
                Some(_) => " twice",
                None => ", which is not declared",
            };
            let (own, table) = (excerpt(name.text), excerpt(child.text));
            let message = format!("the table of {table} has the variable {own}{cause}");
            Err(self.text.error(name.at, message))
        };
        parents.iter().chain([&child]).map(find).collect()
    }

    /// The place of the `state` of a `variable`.
    fn state(&self, variable: usize, state: Word) -> Result<usize> {
        let domain = self.domain(variable);
        let found = domain.find(state.text).map(|var| domain.position(var));
        found.ok_or_else(|| {
            let (name, word) = (excerpt(domain.name()), excerpt(state.text));
            (self.text).error(state.at, format!("{name} has no state {word}"))
        })
    }

    fn add_number(&mut self, number: Weight) -> u32 {
        self.numbers.push(number);
        self.numbers.len() as u32 - 1
    }

    /// The entry that `word` spells in the table of `name`.
    fn entry(&mut self, word: Word, name: &str) -> Result<u32> {
        self.meter.spend(1)?;
        if let Some(&known) = self.spelled.get(word.text) {
            return Ok(known);
        }
        let cause = match parse_weight(word.text) {
            Ok(number) if number < Weight::ZERO => format!("{} is negative", excerpt(word.text)),
            Ok(number) => {
                let entry = self.add_number(number);
                self.spelled.insert(word.text.into(), entry);
                return Ok(entry);
            }
            Err(error) => error.to_string(),
        };
        let message = format!("in the table of {}: {cause}", excerpt(name));
        Err(self.text.error(word.at, message))
    }

    /// The entries that a `list` between blanks spells.
    fn entries(&mut self, list: Word, name: &str) -> Result<Vec<u32>> {
        let words = list.text.split_whitespace();
        (words.map(|word| self.entry(Word::new(word, list.at), name))).collect()
    }

    /// Fails unless a `list` in the table of `name` has the length that is `needed`.
    fn check_length<T>(&self, list: &[T], needed: usize, name: Word) -> Result<()> {
        if list.len() == needed {
            return Ok(());
        }
        let (found, table) = (list.len(), excerpt(name.text));
        let message = format!("the table of {table} needs {needed} entries here, not {found}");
        Err(self.text.error(name.at, message))
    }

    /// Adds the table of the last variable of `scope`, which changes fastest among the `entries`.
    /// There may be `places` for its rows.
    fn add(
        &mut self,
        scope: Vec<usize>,
        entries: Vec<u32>,
        at: usize,
        places: Vec<usize>,
    ) -> Result<()> {
        let name = scope.last().map_or("", |&child| self.domain(child).name());
        self.check_length(&entries, self.cells(&scope), Word::new(name, at))?;
        self.tables.push(Table {
            scope,
            entries,
            at,
            places,
        });
        Ok(())
    }

    /// Fails unless each variable has one table, and none is its own ancestor.
    fn check_directed(&self) -> Result<()> {
        let fail = |variable: usize, at: usize, cause: &str| {
            let name = excerpt(self.domain(variable).name());
            self.text.error(at, format!("{name} {cause}"))
        };
        let mut graph = DiGraph::<Option<usize>, ()>::new();
        let nodes = Vec::from_iter(self.places.iter().map(|_| graph.add_node(None)));
        for table in &self.tables {
            let (&child, parents) = table.scope.split_last().expect("a table has its child");
            if graph[nodes[child]].replace(table.at).is_some() {
                return Err(fail(child, table.at, "has a second table"));
            }
            graph.extend_with_edges(parents.iter().map(|&parent| (nodes[parent], nodes[child])));
        }
        if let Some(variable) = nodes.iter().position(|&node| graph[node].is_none()) {
            return Err(fail(variable, self.places[variable], "has no table"));
        }
        toposort(&graph, None).map(drop).map_err(|cycle| {
            let (node, cause) = (cycle.node_id(), "depends on itself through a cycle");
            fail(node.index(), graph[node].unwrap_or(0), cause)
        })
    }

    fn finish(self, rows: Rows, cx: &mut ReadContext) -> Result<Circuit> {
        if self.places.is_empty() {
            return Err(self.text.error(0, "the network has no variable"));
        } else if matches!(rows, Rows::Distributions | Rows::Counts) {
            self.check_directed()?;
        }
        encode::encode(self.vars, &self.tables, &self.numbers, rows, cx)
    }
}

/// The cause of refusing a node of a `kind` that no network of discrete chance has.
fn unsupported(kind: &str, name: &str) -> String {
    let (kind, name) = (excerpt(kind), excerpt(name));
    format!("{name} is of the kind {kind}; nnfc reads only discrete chance nodes with tables")
}
