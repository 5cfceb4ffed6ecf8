//! What a table says about the variables of a circuit: which they are, their costs and their
//! probabilities.

use std::cell::OnceCell;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::amount::Amount;
use super::columns::{Columns, Header, Quantity};
use super::{Cell, Table};
use crate::format::shared::excerpt;
use crate::names::Scope;
use crate::variables::unicode::nfc;
use crate::{Lit, Result, Var, Weight, bail};

/// Finds variables by their names, or else by their names in another letter case.
pub(super) struct Lookup<'a> {
    pub scope: Scope<'a>,
    /// By each name in lowercase, the names that give it.
    spellings: OnceCell<FxHashMap<String, Vec<String>>>,
}

impl<'a> Lookup<'a> {
    pub fn new(scope: Scope<'a>) -> Self {
        let spellings = OnceCell::new();
        Self { scope, spellings }
    }

    fn spellings(&self, name: &str) -> &[String] {
        let all = self.spellings.get_or_init(|| {
            let mut all = FxHashMap::<_, Vec<String>>::default();
            for (_, name) in self.scope.named() {
                let alike = all.entry(name.to_lowercase()).or_default();
                if alike.last().is_none_or(|last| *last != name) {
                    alike.push(name.into_owned());
                }
            }
            all
        });
        all.get(&nfc(name).to_lowercase())
            .map_or(&[], Vec::as_slice)
    }

    pub fn knows(&self, name: &str) -> bool {
        self.scope.knows(name) || !self.spellings(name).is_empty()
    }

    /// Like [`Lookup::knows`], but a number is no evidence for a variable that has a name.
    fn is_called(&self, name: &str) -> bool {
        match name.bytes().all(|byte| byte.is_ascii_digit()) {
            true => !self.spellings(name).is_empty(),
            false => self.knows(name),
        }
    }

    pub fn variable(&self, cell: Cell) -> Result<Var> {
        let is_exact = self.scope.knows(cell.content);
        let name = match (!is_exact).then(|| self.spellings(cell.content)) {
            Some([only]) => only,
            Some([one, other, ..]) => {
                let [found, one, other] = [cell.content, one, other].map(excerpt);
                bail!(cell.place(), "{found} could be {one} or {other}");
            }
            _ => cell.content,
        };
        let var = self.scope.variable(name);
        var.map_err(|error| error.at(cell.place()))
    }
}

impl Table<'_> {
    /// The cost of each literal. A row names a variable, a value such as `color=red`, or a
    /// negative literal.
    pub fn costs(&self, scope: Scope) -> Result<Vec<(Lit, Weight)>> {
        let lookup = Lookup::new(scope);
        let layout = self.layout_for(Header::gives_costs, &lookup)?;
        self.require_one_unit(layout)?;
        let mut costs = IndexMap::new();
        for (name, cost) in self.entries(layout) {
            let is_known = scope.knows(name.content);
            let literal = is_known.then(|| scope.literals(name.content));
            let lit = match literal.and_then(Result::ok).as_deref() {
                Some(&[lit]) if !scope.is_name(name.content) => lit,
                _ => lookup.variable(name)?.lit(true),
            };
            if costs.insert(lit, cost.amount()?).is_some() {
                bail!(name.place(), "`{}` has a cost already", name.content);
            }
        }
        Ok(costs.into_iter().collect())
    }

    /// The probability of each variable, from 0 to 1, with the cell that names the variable.
    pub fn probabilities(&self, scope: Scope) -> Result<Vec<(Cell<'_>, Var, Weight)>> {
        let lookup = Lookup::new(scope);
        let layout = self.layout_for(Header::gives_probabilities, &lookup)?;
        let header = self.heading(layout.number);
        if layout.has_header && Header::new(header.content).means_working() {
            bail!(
                header.place(),
                "{} reads as a reliability, but a prior is the probability of failure: give 1 \
                 minus each number, under the header `probability`",
                excerpt(header.content)
            );
        }
        let in_percent = self.is_in_percent(layout)?;
        let mut seen = FxHashSet::default();
        let entry = |(name, cell): (_, Cell)| {
            let (var, mut probability) = (lookup.variable(name)?, cell.number()?);
            if in_percent && !Amount::new(cell.content).percent {
                probability /= Weight::from(100);
            }
            if !(Weight::ZERO..=Weight::ONE).contains(&probability) {
                let found = cell.content;
                bail!(cell.place(), "{found} is not a probability from 0 to 1");
            }
            match seen.insert(var) {
                true => Ok((name, var, probability)),
                false => Err(name.error(format!("`{}` has a probability already", name.content))),
            }
        };
        self.entries(layout).map(entry).collect()
    }

    fn layout_for(&self, quantity: Quantity, lookup: &Lookup) -> Result<Columns> {
        let layout = self.layout(quantity, &|name| lookup.is_called(name))?;
        // Above a header it is a title, but above entries it is one that lost its number.
        let mut titles = self.titles.iter().flatten().filter(|_| !layout.has_header);
        match titles.find(|(content, _)| lookup.scope.knows(content)) {
            Some((_, at)) => Err(self.text.error(*at, "expected a number beside this name")),
            None => Ok(layout),
        }
    }
}
