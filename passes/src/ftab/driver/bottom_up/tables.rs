//! A trial of [tables](crate::tables) on a whole formula, in the order of its decomposition.
//!
//! Where the unit rule finds little, the search meets nearly every value of every bag, and pays a
//! split for what a table does in one cell.

use nnfc_ir::{Clauses, Dag, Lit, NodeId, Role, Var};

use super::Trial;
use super::line::levels;
use crate::formula::{Formula, Order};
use crate::tableau::Search;
use crate::tables::{Orderer, Plan};

/// What a cell of the widest table takes, with its share of the others, if its number is short.
const BYTES_PER_CELL: usize = 48;

impl Trial<'_> {
    /// A leaf that is worth what the formula of `search` is, and the cells that it took, if the
    /// search keeps numbers and that can be afforded.
    pub(in crate::ftab::driver) fn tabulate(
        &self,
        dag: &mut Dag,
        search: &mut Search,
    ) -> Option<(NodeId, u64)> {
        let (tuning, ledger) = (self.tuning, search.ledger.as_mut()?);
        let most = self.ticks.saturating_mul(tuning.trial_cells).min(1 << 40);
        (search.order.cost.exp2() < most as f64).then_some(())?;
        let formula = self.with_short_clauses(&search.formula, &search.order)?;
        let order = match formula.roles.len() == search.formula.roles.len() {
            true => search.order.clone(),
            false => Order::search(
                &formula,
                self.ticks / tuning.line_share,
                self.seed,
                tuning,
                self.limits,
            ),
        };
        let mut clauses = Clauses::default();
        (formula.clauses.iter()).for_each(|clause| clauses.push(clause.iter().copied()));
        let hidden = Vec::from_iter(formula.roles.iter().map(|&role| role == Role::Hidden));
        let (mut orderer, mut plan) = (Orderer::default(), Plan::default());
        let cells = orderer.run(&clauses, &hidden, &order.sequence, most)?;
        plan.make(&clauses, &orderer);
        // An exact count has up to a bit for each variable, in each of a few tables.
        let bytes = (BYTES_PER_CELL + hidden.len() / 2) as u64;
        let room = tuning.table_bytes.min(self.bytes);
        (bytes << plan.width() <= room as u64).then_some(())?;

        let mut lits = search.emitter.literals().to_vec();
        lits.resize(2 * hidden.len(), [NodeId::TRUE; 2]);
        let mut go_on = |ticks| ticks <= 2 * most && self.limits.check().is_ok();
        let vars = Vec::from_iter(formula.vars());
        let worth = ledger
            .tables(&lits, tuning)
            .sum(&plan, &vars, &mut go_on)
            .0?;
        let entry = ledger.new_number(worth);
        Some((ledger.leaf(dag, entry), cells))
    }

    /// The decomposition takes a long clause as one bit, so it becomes a chain of ORs along the
    /// `order`. None if that makes too many variables for tables.
    fn with_short_clauses(&self, formula: &Formula, order: &Order) -> Option<Formula> {
        (!formula.refuted && formula.roles.len() <= Orderer::MOST).then_some(())?;
        let (mut roles, mut clauses) = (formula.roles.clone(), Vec::new());
        let places = levels(&order.sequence);
        for mut clause in formula.clauses.iter().cloned() {
            if clause.len() > self.tuning.clique_length {
                clause.sort_by_key(|lit| places[lit.var().index()]);
                // An OR of hidden variables is no function of the visible ones.
                let is_hidden = |lit: &Lit| roles[lit.var().index()] == Role::Hidden;
                let role = if clause.iter().any(is_hidden) {
                    Role::Hidden
                } else {
                    Role::Defined
                };
                let or = |first: Lit, second: Lit| {
                    let or = Var::new(roles.len()).lit(true);
                    roles.push(role);
                    clauses.extend([
                        vec![!first, or],
                        vec![!second, or],
                        vec![first, second, !or],
                    ]);
                    or
                };
                clause = Vec::from_iter(clause.into_iter().reduce(or));
            }
            clauses.push(clause);
        }
        (roles.len() <= Orderer::MOST).then(|| Formula {
            clauses,
            roles,
            ..Formula::default()
        })
    }
}
