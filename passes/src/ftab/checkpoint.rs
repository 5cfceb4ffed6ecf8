//! What a stopped run leaves beside its partial circuit, so that one search can take up all the
//! open branches with one cache: the simplified formula, its order, and the way to each branch.
//!
//! It only saves time. Open branches say all that they mean, and are compiled one by one when the
//! checkpoint is missing or of another revision.

use nnfc_ir::{Checkpoint, Lit, Role, Var, Vars};

use crate::formula::{Formula, Order};
use crate::tableau::{OpenBranch, Search};

/// The topic under which a circuit keeps it. A change of layout takes a new one.
pub(super) const TOPIC: &str = "ftab/1";

const ROLES: [Role; 3] = [Role::Visible, Role::Hidden, Role::Defined];

pub(super) struct Saved {
    pub(super) formula: Formula,
    pub(super) order: Order,
    pub(super) effort: u64,
    pub(super) branches: Vec<OpenBranch>,
}

pub(super) fn write(search: &Search, effort: u64, branches: &[OpenBranch]) -> Checkpoint {
    let (formula, order) = (&search.formula, &search.order);
    fn put(words: &mut Vec<u64>, lits: &[Lit]) {
        words.push(lits.len() as u64);
        words.extend(lits.iter().map(|lit| lit.index() as u64));
    }
    let mut words = vec![
        formula.roles.len() as u64,
        order.width.into(),
        order.cost.to_bits(),
        effort,
    ];
    for var in formula.vars().map(Var::index) {
        let role = ROLES
            .iter()
            .position(|&role| role == formula.roles[var])
            .unwrap_or(1);
        words.extend([
            formula.names[var].index() as u64,
            role as u64,
            order.depths[var].into(),
        ]);
        put(&mut words, &formula.equivalents[var]);
    }
    for clauses in [&formula.clauses, &formula.lemmas] {
        words.push(clauses.len() as u64);
        clauses.iter().for_each(|clause| put(&mut words, clause));
    }
    for branch in branches {
        words.push(branch.kept as u64);
        put(&mut words, &branch.added);
    }
    let nodes = branches.iter().map(|branch| branch.node).collect();
    Checkpoint { nodes, words }
}

struct Reader<'a>(std::slice::Iter<'a, u64>);

impl Reader<'_> {
    fn below(&mut self, limit: usize) -> Option<usize> {
        usize::try_from(*self.0.next()?)
            .ok()
            .filter(|&number| number < limit)
    }

    fn number(&mut self) -> Option<usize> {
        self.below(u32::MAX as usize)
    }

    fn lits(&mut self, vars: usize) -> Option<Vec<Lit>> {
        (0..self.number()?)
            .map(|_| self.below(2 * vars).map(Lit::from_index))
            .collect()
    }

    fn clauses(&mut self, vars: usize) -> Option<Vec<Vec<Lit>>> {
        let normal = |clause: &Vec<Lit>| {
            !clause.is_empty() && clause.windows(2).all(|pair| pair[0].var() < pair[1].var())
        };
        (0..self.number()?)
            .map(|_| self.lits(vars).filter(normal))
            .collect()
    }
}

/// None if it does not fit a circuit over `vars`.
pub(super) fn read(checkpoint: &Checkpoint, vars: &Vars) -> Option<Saved> {
    let mut reader = Reader(checkpoint.words.iter());
    let (count, width) = (reader.number()?, reader.number()? as u32);
    let (cost, effort) = (
        f64::from_bits(*reader.0.next()?),
        *reader.0.next().filter(|&&effort| effort > 0)?,
    );
    let (mut formula, mut depths) = (Formula::default(), Vec::new());
    for _ in 0..count {
        let (name, role) = (Var::new(reader.below(vars.len())?), ROLES[reader.below(3)?]);
        depths.push(reader.number()? as u32);
        let equivalents = reader.lits(vars.len())?;
        let visible = equivalents.iter().all(|equal| vars.is_visible(equal.var()));
        (visible && vars.is_visible(name) == (role == Role::Visible)).then_some(())?;
        formula.names.push(name);
        formula.roles.push(role);
        formula.equivalents.push(equivalents);
    }
    formula.clauses = reader.clauses(count)?;
    formula.lemmas = reader.clauses(count)?;
    let mut branches = Vec::new();
    for &node in &checkpoint.nodes {
        let (kept, added) = (reader.number()?, reader.lits(count)?);
        branches.push(OpenBranch { node, kept, added });
    }
    let order = Order {
        depths,
        width,
        cost,
        ..Order::flat(&formula)
    };
    Some(Saved {
        formula,
        order,
        effort,
        branches,
    })
}
