//! The clauses of a network, read back as one table for each set of variables.

use indexmap::IndexSet;
use nnfc_ir::{Circuit, Dag, Lit, Meter, NodeId, Role, Stop, Var, Vars, Weight};
use rustc_hash::FxBuildHasher;

use crate::number::wide::Wide;

/// What a cell of a factor holds: the place of a number among the [`Factors::numbers`].
pub(super) type Entry = u32;
pub(super) const ZERO: Entry = 0;
pub(super) const ONE: Entry = 1;

/// Factors may take so many cells, and so many more for each clause, to make and to hold.
const ROOM: [usize; 2] = [1 << 24, 64];

/// A finite-domain variable, or a Boolean one with the values false and true.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    first: Var,
    is_domain: bool,
    pub(super) size: usize,
}

impl Variable {
    /// The Boolean variable that is true for `value`, unless that is false itself.
    pub(super) fn var(self, value: usize) -> Option<Var> {
        match self.is_domain {
            true => Some(Var::new(self.first.index() + value)),
            false => (value == 1).then_some(self.first),
        }
    }

    /// The value for which `var`, which is one of its own, is true.
    pub(super) fn value(self, var: Var) -> usize {
        if self.is_domain {
            var.index() - self.first.index()
        } else {
            1
        }
    }
}

#[derive(Clone)]
pub(super) struct Factor {
    /// Its variables, of which the last changes fastest among the cells.
    pub(super) scope: Vec<usize>,
    pub(super) cells: Vec<Entry>,
    /// Those that it stands for.
    pub(super) clauses: Vec<NodeId>,
}

/// A model weighs the product of its cells and of the `constants`.
pub(crate) struct Factors {
    /// The CNF that they were read from.
    pub(super) circuit: Circuit,
    pub(super) variables: Vec<Variable>,
    /// By Boolean variable: the variable that it belongs to, unless it is a parameter or gone.
    pub(super) owners: Vec<Option<usize>>,
    pub(super) factors: Vec<Factor>,
    pub(super) constants: Vec<Entry>,
    /// Each exactly, and rounded.
    pub(super) numbers: Vec<(Weight, Wide)>,
}

/// Makes `cells` those of a table with one more variable, of this `size`, that has one of `values`.
pub(super) fn refine(cells: &mut Vec<usize>, size: usize, values: &[usize]) {
    match *values {
        [only] => cells
            .iter_mut()
            .for_each(|cell| *cell = *cell * size + only),
        _ => {
            let finer = cells
                .iter()
                .flat_map(|cell| values.iter().map(move |it| cell * size + it));
            *cells = finer.collect();
        }
    }
}

/// The weight of `lit`, or 1.
fn weight(vars: &Vars, lit: Lit) -> &Weight {
    static ONE: Weight = Weight::ONE;
    vars.weight(lit)
        .filter(|_| vars.is_visible(lit.var()))
        .unwrap_or(&ONE)
}

impl Factors {
    /// Those of a CNF without negative weights. None if it has a hidden variable, a parameter that is
    /// not just forced by clauses, or a clause over so many variables that it makes no table.
    pub(crate) fn of(dag: &Dag, circuit: &Circuit, meter: &Meter) -> Result<Option<Self>, Stop> {
        let (vars, clauses) = (&*circuit.vars, dag.conjuncts(circuit.root));
        let mut reader = Reader {
            dag,
            meter,
            room: ROOM[0] + ROOM[1] * clauses.len(),
            scopes: IndexSet::default(),
            latest: Vec::new(),
            cells: Vec::new(),
            all: Self {
                circuit: circuit.clone(),
                variables: Vec::new(),
                owners: vec![None; vars.len()],
                factors: Vec::new(),
                constants: Vec::new(),
                numbers: [Weight::ZERO, Weight::ONE]
                    .map(|it| (it.clone(), Wide::from_ratio(&it)))
                    .into(),
            },
        };
        if vars.iter().any(|var| vars.role(var) == Role::Hidden) {
            return Ok(None);
        }
        reader.all.add_variables(vars);
        match reader.add_clauses(&clauses, vars) {
            Some(()) => Ok(Some(reader.all)),
            None => meter.limits().check().map(|()| None),
        }
    }

    fn entry(&mut self, number: Weight) -> Entry {
        if number.is_zero() || number.is_one() {
            return number.is_one().into();
        }
        let rounded = Wide::from_ratio(&number);
        self.numbers.push((number, rounded));
        self.numbers.len() as Entry - 1
    }

    /// Adds each variable, and a factor for the weights of its literals.
    fn add_variables(&mut self, vars: &Vars) {
        let multiplier = self.entry(vars.multiplier().clone());
        self.constants.push(multiplier);
        for first in vars
            .iter()
            .filter(|&var| vars.role(var) != Role::Gone && !vars.is_parameter(var))
        {
            if self.owners[first.index()].is_some() {
                continue;
            }
            let domain = vars.domain_of(first);
            let own = domain.map_or(vec![first], |domain| domain.vars().collect());
            let (is_domain, size) = (domain.is_some(), domain.map_or(2, |_| own.len()));
            let (variable, number) = (
                Variable {
                    first,
                    is_domain,
                    size,
                },
                self.variables.len(),
            );
            own.iter()
                .for_each(|var| self.owners[var.index()] = Some(number));
            self.variables.push(variable);
            let weighted = Vec::from_iter(own.into_iter().filter(|&var| vars.has_weight(var)));
            if !weighted.is_empty() {
                let cell = |value| {
                    let lits = weighted
                        .iter()
                        .map(|&var| var.lit(variable.var(value) == Some(var)));
                    self.entry(lits.fold(Weight::ONE, |product, lit| product * weight(vars, lit)))
                };
                let (scope, cells, clauses) =
                    (vec![number], (0..size).map(cell).collect(), Vec::new());
                self.factors.push(Factor {
                    scope,
                    cells,
                    clauses,
                });
            }
        }
    }
}

struct Reader<'a> {
    dag: &'a Dag,
    meter: &'a Meter,
    all: Factors,
    room: usize,
    /// The sorted sets of variables, and for each the last factor over it.
    scopes: IndexSet<Vec<usize>, FxBuildHasher>,
    latest: Vec<Option<usize>>,
    /// Those in which the clauses at hand are false.
    cells: Vec<usize>,
}

impl Reader<'_> {
    fn spend(&mut self, cells: usize) -> Option<()> {
        self.room = self.room.checked_sub(cells)?;
        self.meter.spend(1 + cells / 64).ok()
    }

    fn add_clauses(&mut self, clauses: &[NodeId], vars: &Vars) -> Option<()> {
        let mut forcing = Vec::new();
        for &clause in clauses {
            let lits = self.dag.lits_among(self.dag.disjuncts(&clause));
            let mut parameters = lits.filter(|lit| self.all.owners[lit.var().index()].is_none());
            match [parameters.next(), parameters.next()] {
                [None, _] => self.fill(&[clause], ZERO)?,
                [Some(lit), None] if lit.is_positive() => forcing.push((lit.var(), clause)),
                _ => return None,
            }
        }
        forcing.sort_by_key(|&(parameter, _)| parameter);
        let (mut forcing, mut own) = (forcing.into_iter().peekable(), Vec::new());
        for parameter in vars.parameters() {
            let [forced, rest] = [true, false].map(|value| weight(vars, parameter.lit(value)));
            let free = Some(forced + rest).filter(|it| !it.is_zero())?;
            own.clear();
            own.extend(std::iter::from_fn(|| {
                Some(forcing.next_if(|it| it.0 == parameter)?.1)
            }));
            if !own.is_empty() {
                let entry = self.all.entry(if free.is_one() {
                    forced.clone()
                } else {
                    forced / &free
                });
                self.fill(&own, entry)?;
            }
            let constant = self.all.entry(free);
            self.all
                .constants
                .extend(Some(constant).filter(|&it| it != ONE));
        }
        Some(())
    }

    /// Multiplies by `entry` wherever one of `clauses` is false but for its parameter.
    fn fill(&mut self, clauses: &[NodeId], entry: Entry) -> Option<()> {
        let (dag, owners) = (self.dag, &self.all.owners);
        let lits = clauses
            .iter()
            .flat_map(|clause| dag.lits_among(dag.disjuncts(clause)));
        let mut scope = Vec::from_iter(lits.filter_map(|lit| owners[lit.var().index()]));
        scope.sort_unstable();
        scope.dedup();
        let sizes = scope
            .iter()
            .map(|&variable| self.all.variables[variable].size);
        let size = Some(sizes.fold(1, usize::saturating_mul)).filter(|&it| it <= self.room)?;
        self.cells.clear();
        clauses
            .iter()
            .try_for_each(|clause| self.falsify(clause, &scope))?;
        let (number, _) = self.scopes.insert_full(scope);
        self.latest.resize(self.scopes.len(), None);
        // Two tables over the same variables stay two factors.
        let fits = |&at: &usize| {
            entry == ZERO
                || self
                    .cells
                    .iter()
                    .all(|&it| self.all.factors[at].cells[it] <= ONE)
        };
        if self.latest[number].filter(fits).is_none() {
            self.spend(size)?;
            self.latest[number] = Some(self.all.factors.len());
            let (scope, cells, clauses) =
                (self.scopes[number].clone(), vec![ONE; size], Vec::new());
            self.all.factors.push(Factor {
                scope,
                cells,
                clauses,
            });
        }
        let factor = &mut self.all.factors[self.latest[number]?];
        factor.clauses.extend(clauses);
        for &cell in &self.cells {
            if factor.cells[cell] != ZERO {
                factor.cells[cell] = entry;
            }
        }
        Some(())
    }

    /// Adds the cells of a table over `scope` in which `clause` is false but for its parameter.
    fn falsify(&mut self, clause: &NodeId, scope: &[usize]) -> Option<()> {
        let (dag, mut cells, mut values) = (self.dag, vec![0], Vec::new());
        for &number in scope {
            let (variable, owners) = (self.all.variables[number], &self.all.owners);
            let lits = dag.lits_among(dag.disjuncts(clause));
            let own = lits.filter(|lit| owners[lit.var().index()] == Some(number));
            values.clear();
            match own.clone().find(|lit| !lit.is_positive()) {
                Some(lit) => values.push(variable.value(lit.var())),
                None => values.extend(0..variable.size),
            }
            for lit in own {
                values.retain(|&value| (value == variable.value(lit.var())) != lit.is_positive());
            }
            refine(&mut cells, variable.size, &values);
        }
        self.cells.extend(&cells);
        self.spend(cells.len())
    }
}
