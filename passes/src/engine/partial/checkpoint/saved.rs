//! A checkpoint as plain numbers, and back. Reading refuses whatever the search could not hold.

use nnfc_ir::{Checkpoint, Lit, Role, Var, Vars};
use rustc_hash::FxHashSet;

use crate::engine::prepare::{Formula, Order};
use crate::engine::search::OpenBranch;

/// The topic under which a circuit keeps it. A change of layout takes a new one.
pub(crate) const TOPIC: &str = "ftab/1";

const ROLES: [Role; 3] = [Role::Visible, Role::Hidden, Role::Defined];

pub(crate) struct Saved {
    pub(crate) formula: Formula,
    pub(crate) order: Order,
    pub(crate) effort: u64,
    pub(crate) branches: Vec<OpenBranch>,
}

pub(crate) fn write(
    formula: &Formula,
    order: &Order,
    effort: u64,
    branches: &[OpenBranch],
) -> Checkpoint {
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
    let nodes = branches.iter().map(|branch| branch.id.node()).collect();
    Checkpoint { nodes, words }
}

struct WordReader<'a>(std::slice::Iter<'a, u64>);

impl WordReader<'_> {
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
        (0..self.number()?).map(|_| self.lits(vars)).collect()
    }
}

/// None if it does not fit a circuit over `vars`.
pub(crate) fn read(checkpoint: &Checkpoint, vars: &Vars) -> Option<Saved> {
    let mut reader = WordReader(checkpoint.words.iter());
    let (count, width) = (reader.number()?, reader.number()? as u32);
    let (cost, effort) = (
        f64::from_bits(*reader.0.next()?),
        *reader.0.next().filter(|&&effort| effort > 0)?,
    );
    let (mut formula, mut depths) = (Formula::default(), Vec::new());
    let mut named = FxHashSet::default();
    for _ in 0..count {
        let (name, role) = (Var::new(reader.below(vars.len())?), ROLES[reader.below(3)?]);
        depths.push(reader.number()? as u32);
        let equivalents = reader.lits(vars.len())?;
        let visible = equivalents.iter().all(|equal| vars.is_visible(equal.var()));
        (visible && vars.is_visible(name) == (role == Role::Visible)).then_some(())?;
        let mut all = equivalents.iter().map(|equal| equal.var()).chain([name]);
        all.all(|var| named.insert(var)).then_some(())?;
        formula.names.push(name);
        formula.roles.push(role);
        formula.equivalents.push(equivalents);
    }
    formula.clauses = reader.clauses(count)?;
    formula.lemmas = reader.clauses(count)?;
    formula.is_well_formed().then_some(())?;
    let (mut branches, mut length) = (Vec::new(), 0);
    for &node in &checkpoint.nodes {
        let (kept, added) = (reader.number()?.min(length), reader.lits(count)?);
        length = kept + added.len();
        let id = node.into();
        branches.push(OpenBranch { id, kept, added });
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
