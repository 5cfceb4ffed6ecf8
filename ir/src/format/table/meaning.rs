//! What a table says about the variables of a circuit: costs, probabilities and observations.

use std::cell::OnceCell;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::amount::Amount;
use super::columns::{Header, Layout, Quantity};
use super::{Cell, Table};
use crate::format::text::excerpt;
use crate::names::Scope;
use crate::{Lit, Result, Var, Weight};

/// Finds variables by their names, or else by their names in another letter case.
struct Lookup<'a> {
    scope: Scope<'a>,
    /// By each name in lowercase, the names that give it.
    spellings: OnceCell<FxHashMap<String, Vec<String>>>,
}

impl<'a> Lookup<'a> {
    fn new(scope: Scope<'a>) -> Self {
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
        all.get(&name.to_lowercase()).map_or(&[], Vec::as_slice)
    }

    fn knows(&self, name: &str) -> bool {
        self.scope.knows(name) || !self.spellings(name).is_empty()
    }

    fn variable(&self, cell: Cell) -> Result<Var> {
        let is_exact = self.scope.knows(cell.content);
        let name = match (!is_exact).then(|| self.spellings(cell.content)) {
            Some([only]) => only,
            Some([one, other, ..]) => {
                let [found, one, other] = [cell.content, one, other].map(excerpt);
                return Err(cell.error(format!("{found} could be {one} or {other}")));
            }
            _ => cell.content,
        };
        let var = self.scope.variable(name);
        var.map_err(|error| error.at(cell.place()))
    }
}

// For nnfc's own front ends, and no part of the interface.
#[doc(hidden)]
impl Table<'_> {
    /// The cost of each literal. A row names a variable, a value such as `color=red`, or a
    /// negative literal.
    pub fn costs(&self, scope: Scope) -> Result<Vec<(Lit, Weight)>> {
        let lookup = Lookup::new(scope);
        let (mut costs, mut currency) = (IndexMap::new(), None);
        for (name, cost) in self.entries(self.layout_for(Quantity::Cost, &lookup)?) {
            let literal = scope
                .knows(name.content)
                .then(|| scope.literals(name.content));
            let lit = match literal.and_then(Result::ok).as_deref() {
                Some(&[lit]) if !scope.is_name(name.content) => lit,
                _ => lookup.variable(name)?.lit(true),
            };
            if costs.insert(lit, cost.number()?).is_some() {
                return Err(name.error(format!("`{}` has a cost already", name.content)));
            }
            match (currency, Amount::new(cost.content).currency) {
                (Some(above), Some(this)) if above != this => {
                    return Err(cost.error(format!("a cost in {this}, below one in {above}")));
                }
                (above, this) => currency = above.or(this),
            }
        }
        Ok(costs.into_iter().collect())
    }

    /// The probability of each variable, from 0 to 1, with the cell that names the variable.
    pub fn probabilities(&self, scope: Scope) -> Result<Vec<(Cell<'_>, Var, Weight)>> {
        let lookup = Lookup::new(scope);
        let layout = self.layout_for(Quantity::Probability, &lookup)?;
        let header = self.cell(&self.rows[0], layout.number).content;
        let in_percent = header.contains('%') || Header::new(header).has("percent percentage");
        let mut seen = FxHashSet::default();
        let entry = |(name, cell): (_, Cell)| {
            let (var, mut probability) = (lookup.variable(name)?, cell.number()?);
            if layout.has_header && in_percent && !Amount::new(cell.content).percent {
                probability /= Weight::from(100);
            }
            if !(Weight::ZERO..=Weight::ONE).contains(&probability) {
                let found = cell.content;
                return Err(cell.error(format!("{found} is not a probability from 0 to 1")));
            }
            match seen.insert(var) {
                true => Ok((name, var, probability)),
                false => Err(name.error(format!("`{}` has a probability already", name.content))),
            }
        };
        self.entries(layout).map(entry).collect()
    }

    /// The literals of each row, under a header that names the signals. A column that names none
    /// and holds no truth value is passed over, which `notes` then tells.
    pub fn observations(&self, scope: Scope, notes: &mut Vec<String>) -> Result<Vec<Vec<Lit>>> {
        let (lookup, header) = (Lookup::new(scope), self.header());
        let mut is_signal: Vec<bool> = header
            .iter()
            .map(|cell| lookup.knows(cell.content))
            .collect();
        for row in &self.rows[1..] {
            for (column, is_signal) in is_signal.iter_mut().enumerate().take(row.len()) {
                *is_signal = *is_signal || self.cell(row, column).as_truth().is_some();
            }
        }
        is_signal[0] |= !is_signal.contains(&true);
        let (signals, remarks): (Vec<Cell>, Vec<Cell>) =
            header.iter().partition(|cell| is_signal[cell.column]);
        let mut columns = IndexMap::new();
        for cell in signals {
            if columns
                .insert(lookup.variable(cell)?, cell.column)
                .is_some()
            {
                return Err(cell.error("this signal has a column already"));
            }
        }
        if self.rows.len() == 1 {
            return Err(header[0].error("no observation follows this header"));
        }
        if let Some(first) = remarks.first() {
            let names: Vec<String> = remarks.iter().map(|cell| excerpt(cell.content)).collect();
            notes.push(format!(
                "{}: passed over as remarks, with no signal of that name and no truth value: {}",
                first.place(),
                names.join(", ")
            ));
        }
        let observation = |row: &super::Row| {
            let present = columns
                .iter()
                .take_while(|&(_, &column)| column < row.len());
            let lits = present.map(|(var, &column)| {
                Ok(self.cell(row, column).truth()?.map(|value| var.lit(value)))
            });
            lits.filter_map(Result::transpose).collect()
        };
        self.rows[1..].iter().map(observation).collect()
    }

    fn layout_for(&self, quantity: Quantity, lookup: &Lookup) -> Result<Layout> {
        let layout = self.layout(quantity, Some(&|name| lookup.knows(name)))?;
        // Above a header it is a title, but above entries it is one that lost its number.
        let mut titles = self.titles.iter().flatten().filter(|_| !layout.has_header);
        match titles.find(|(content, _)| lookup.scope.knows(content)) {
            Some((_, at)) => Err(self.text.error(*at, "expected a number beside this name")),
            None => Ok(layout),
        }
    }
}
