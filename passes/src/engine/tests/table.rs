//! Truth tables, a bit for each assignment to all variables.

use nnfc_ir::{Circuit, Dag, Node, NodeMap, Var, Vars};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct TruthTable(Vec<u64>);

impl TruthTable {
    fn new(vars: &Vars, holds: impl Fn(usize) -> bool) -> Self {
        let word = |at: usize| {
            (0..64)
                .map(|bit| u64::from(holds(64 * at + bit)) << bit)
                .sum()
        };
        Self((0..1 << vars.len().saturating_sub(6)).map(word).collect())
    }

    fn row(&self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }

    fn combine(&mut self, other: &Self, rule: impl Fn(u64, u64) -> u64) {
        for (own, &other) in self.0.iter_mut().zip(&other.0) {
            *own = rule(*own, other);
        }
    }

    /// True wherever it is true for some values of the variables that are not visible.
    fn project(&mut self, vars: &Vars, columns: &[Self]) {
        for at in hidden(vars).map(Var::index) {
            let flipped = |(index, &word): (usize, &u64)| match at.checked_sub(6) {
                Some(high) => self.0[index ^ 1 << high],
                None => {
                    let (ones, shift) = (columns[at].0[0], 1 << at);
                    (word & ones) >> shift | (word & !ones) << shift
                }
            };
            let flipped = Self(self.0.iter().enumerate().map(flipped).collect());
            self.combine(&flipped, |a, b| a | b);
        }
    }

    /// The models of `circuit`, and whether the children of a compiled OR share one.
    pub(super) fn of(dag: &Dag, circuit: &Circuit) -> (Self, bool) {
        let vars = &circuit.vars;
        let column = |var: Var| Self::new(vars, |row| row >> var.index() & 1 == 1);
        let columns: Vec<Self> = vars.iter().map(column).collect();
        let constants = [false, true].map(|value| Self::new(vars, |_| value));
        let compiled = dag.reachable_from(&[circuit.root], |id| !dag.is_open(id));
        let (mut tables, mut overlap) = (NodeMap::new(circuit.root, Self(Vec::new())), false);
        for id in dag.reachable(circuit.root) {
            let node = dag.node(id);
            let any = matches!(node, Node::Or(_) | Node::Const(false));
            let mut table = constants[usize::from(!any)].clone();
            for other in dag.children(id).iter().map(|&child| &tables[child]) {
                if any && compiled.binary_search(&id).is_ok() {
                    overlap |= table.0.iter().zip(&other.0).any(|(a, b)| a & b != 0);
                }
                table.combine(other, |a, b| if any { a | b } else { a & b });
            }
            if let Node::Lit(lit) = node {
                let sign = u64::from(lit.is_positive()).wrapping_sub(1);
                table.combine(&columns[lit.var().index()], |_, bits| bits ^ sign);
            }
            if dag.is_open(id) || id == circuit.root {
                table.project(vars, &columns);
            }
            tables[id] = table;
        }
        (tables[circuit.root].clone(), overlap)
    }

    /// The true rows in which only visible ones of `vars` are true.
    pub(super) fn models(&self, vars: &Vars) -> impl Iterator<Item = usize> {
        let hidden: usize = hidden(vars).map(|var| 1 << var.index()).sum();
        (0..1 << vars.len()).filter(move |&row| row & hidden == 0 && self.row(row))
    }

    /// What the models over the visible ones of `vars` weigh together.
    pub(super) fn weigh(&self, vars: &Vars) -> f64 {
        let value = |lit| vars.weight(lit).map_or(1.0, |it| it.to_f64().value());
        let pair = |var: Var| (var.index(), [false, true].map(|sign| value(var.lit(sign))));
        let pairs: Vec<(usize, [f64; 2])> = vars.visible().map(pair).collect();
        self.models(vars)
            .map(|row| {
                pairs
                    .iter()
                    .map(|(at, pair)| pair[row >> at & 1])
                    .product::<f64>()
            })
            .sum()
    }
}

fn hidden(vars: &Vars) -> impl Iterator<Item = Var> + '_ {
    vars.iter().filter(|&var| !vars.is_visible(var))
}
