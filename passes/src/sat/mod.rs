//! CaDiCaL in the types of the IR: the one door to the SAT solver.
//!
//! CaDiCaL pays hundreds of bytes for each number up to the highest that it has met. So variables
//! are numbered anew here, and a few clauses make a small solver whatever their variables are.

mod backbone;
pub(crate) mod cdcl;
mod gates;
mod maxsat;
pub(crate) mod nearby;
pub(crate) mod proof;
mod theory;
mod units;

use itertools::Itertools;
use nnfc_ir::{Circuit, Clauses, Cnf, Dag, Limits, Lit, Meter, NodeId, Properties, Stop, Var};
use rustc_hash::FxHashMap;

pub(crate) use backbone::Backbone;
pub(crate) use gates::GateLits;
pub(crate) use maxsat::MaxSat;
pub(crate) use theory::Theory;
pub(crate) use units::Propagator;

/// A [fresh](Solver::fresh) variable has this index plus its number, far above any circuit's.
const FRESH: usize = 1 << 30;

/// An incremental SAT solver that stops when its [`Limits`] say so.
pub(crate) struct Solver {
    inner: cadical::Solver<Terminator>,
    numbers: Numbering,
    /// For each node encoded so far, a literal that implies it.
    encoded: GateLits,
}

/// What CaDiCaL calls each variable.
#[derive(Default)]
struct Numbering {
    /// The number of each variable's positive literal.
    given: FxHashMap<Var, i32>,
    last: i32,
}

impl Numbering {
    fn find(&self, lit: Lit) -> Option<i32> {
        let number = match lit.var().index().checked_sub(FRESH) {
            Some(number) => number as i32,
            None => *self.given.get(&lit.var())?,
        };
        Some(signed(number, lit))
    }

    /// The number of `lit`. A variable that is new gets the next one, with the sign of `first`.
    fn give(&mut self, lit: Lit, first: Lit) -> i32 {
        self.find(lit).unwrap_or_else(|| {
            self.last += 1;
            let number = signed(self.last, first);
            self.given.insert(lit.var(), number);
            signed(number, lit)
        })
    }

    fn of(&mut self, lit: Lit) -> i32 {
        self.give(lit, lit.var().lit(true))
    }
}

fn signed(number: i32, lit: Lit) -> i32 {
    if lit.is_positive() { number } else { -number }
}

/// Polls the limits on the solver's behalf, and remembers the one that it reached.
struct Terminator {
    meter: Meter,
    stop: Option<Stop>,
    /// The ticks that are left, if there is a bound on them.
    allowance: Option<u64>,
}

/// What CaDiCaL's work counts as, in ticks: the steps between two polls, and a conflict.
const POLL_TICKS: u64 = 300;
const CONFLICT_TICKS: u64 = 3000;

impl Terminator {
    fn charge(&mut self, ticks: u64) {
        self.allowance = self.allowance.map(|left| left.saturating_sub(ticks));
    }
}

impl cadical::Callbacks for Terminator {
    fn terminate(&mut self) -> bool {
        // CaDiCaL asks after several decisions, each with its propagation.
        self.stop = self.stop.take().or_else(|| self.meter.spend(256).err());
        self.charge(POLL_TICKS);
        self.stop.is_some() || self.allowance == Some(0)
    }

    fn max_length(&self) -> i32 {
        self.allowance.map_or(0, |_| i32::MAX)
    }

    fn learn(&mut self, _: &[i32]) {
        self.charge(CONFLICT_TICKS);
    }
}

/// CaDiCaL with its default options, whatever it took from `CADICAL_*` in the environment.
fn pristine() -> cadical::Solver<Terminator> {
    #[cfg_attr(not(unix), expect(unused_mut))]
    let mut solver = cadical::Solver::with_config("default").expect("CaDiCaL has this one");
    // That resets all but its self-checks, of which one aborts any incremental use. The binding
    // can set those only through the comments of a DIMACS text, which it reads from a path.
    #[cfg(unix)]
    if ["CADICAL_CHECK", "CADICAL_CHECKFROZEN"]
        .iter()
        .any(|name| std::env::var_os(name).is_some())
        && let Ok((reader, mut writer)) = std::io::pipe()
    {
        use std::{io::Write, os::fd::AsRawFd};
        let _ = writer.write_all(b"c --check=0\nc --checkfrozen=0\np cnf 0 0\n");
        drop(writer);
        let _ = solver.read_dimacs(format!("/dev/fd/{}", reader.as_raw_fd()).as_ref());
    }
    solver
}

impl Solver {
    /// A solver with no clauses.
    pub(crate) fn new(limits: &Limits) -> Self {
        let mut solver = Self {
            inner: pristine(),
            numbers: Numbering::default(),
            encoded: GateLits::default(),
        };
        solver.set_limits(limits);
        solver
    }

    /// A solver with no clauses yet, which tries to leave `vars` false.
    pub(crate) fn frugal(vars: impl Iterator<Item = Var>, limits: &Limits) -> Self {
        let mut solver = Self::new(limits);
        solver.declare(vars.map(|var| var.lit(false)));
        solver
    }

    /// A solver that holds `clauses`.
    pub(crate) fn of_clauses(clauses: &Clauses, limits: &Limits) -> Self {
        let mut solver = Self::new(limits);
        solver.add_clauses(clauses);
        solver
    }

    /// A solver that holds a circuit of any shape, finite domains included.
    pub(crate) fn of_circuit(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Self, Stop> {
        let mut solver = Self::new(limits);
        solver.declare_under(dag, circuit.root);
        solver.add_clauses(&domain_clauses(dag, circuit).clauses);
        solver.require(dag, circuit.root)?;
        Ok(solver)
    }

    /// Replaces the limits, for a solver that outlives a request.
    pub(crate) fn set_limits(&mut self, limits: &Limits) {
        self.inner.set_callbacks(Some(Terminator {
            meter: Meter::new(limits),
            stop: None,
            allowance: None,
        }));
    }

    /// Lets the next calls of [`Solver::solve`] take about `ticks` together, after which they end
    /// with [`Stop::Budget`]. What was learned until then stays.
    pub(crate) fn allow(&mut self, ticks: u64) {
        let meter = Meter::new(self.watch().meter.limits());
        self.inner.set_callbacks(Some(Terminator {
            meter,
            stop: None,
            allowance: Some(ticks),
        }));
    }

    fn watch(&mut self) -> &mut Terminator {
        self.inner.get_callbacks().expect("set by the constructor")
    }

    /// Numbers the variables of `lits` in this order, and makes these the values to try first.
    /// It has no effect on a variable that the solver has met.
    pub(crate) fn declare(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            self.numbers.give(lit, lit);
        }
    }

    /// Declares the variables under `root` in their own order, which often reflects the
    /// structure of a problem and is CaDiCaL's first guide.
    pub(crate) fn declare_under(&mut self, dag: &Dag, root: NodeId) {
        let vars = dag.vars_among(&dag.reachable(root));
        self.declare(vars.into_iter().map(|var| var.lit(true)));
    }

    /// Whether `var` was declared, assumed or in a clause. If not, it is free.
    pub(crate) fn has_met(&self, var: Var) -> bool {
        self.numbers.given.contains_key(&var)
    }

    /// The variables that the solver has met, in order, without the fresh ones.
    pub(crate) fn vars(&self) -> Vec<Var> {
        self.numbers.given.keys().copied().sorted().collect()
    }

    /// A variable that only this solver has, and which no clause mentions yet.
    pub(crate) fn fresh(&mut self) -> Var {
        self.numbers.last += 1;
        Var::new(FRESH + self.numbers.last as usize)
    }

    /// Adds a clause. This ends the validity of the last model or failure.
    pub(crate) fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let clause = clause.into_iter().map(|lit| self.numbers.of(lit));
        self.inner.add_clause(clause);
    }

    /// Adds each of `clauses`.
    pub(crate) fn add_clauses(&mut self, clauses: &Clauses) {
        for clause in clauses.iter() {
            self.add_clause(clause.iter().copied());
        }
    }

    /// A literal that is equivalent to the conjunction of `lits`.
    pub(crate) fn conjunction(&mut self, lits: &[Lit]) -> Lit {
        if let [only] = *lits {
            return only;
        }
        let gate = self.fresh().lit(true);
        lits.iter().for_each(|&lit| self.add_clause([!gate, lit]));
        self.add_clause(lits.iter().map(|&lit| !lit).chain([gate]));
        gate
    }

    /// Adds the formula `root`. A solver takes all its formulas from one DAG.
    pub(crate) fn require(&mut self, dag: &Dag, root: NodeId) -> Result<(), Stop> {
        let mut clause = Vec::new();
        for conjunct in dag.conjuncts(root) {
            self.watch().meter.spend(1)?;
            for &member in dag.disjuncts(&conjunct) {
                clause.push(self.implying(dag, member)?);
            }
            self.add_clause(clause.drain(..));
        }
        Ok(())
    }

    /// A literal that implies the formula `root`, and that can be true whenever `root` is.
    pub(crate) fn implying(&mut self, dag: &Dag, root: NodeId) -> Result<Lit, Stop> {
        let mut encoded = std::mem::take(&mut self.encoded);
        let lit = encoded.of(dag, root, |is_or, inputs| {
            self.watch().meter.spend(1)?;
            let gate = self.fresh().lit(true);
            match is_or {
                true => self.add_clause(inputs.iter().copied().chain([!gate])),
                false => inputs.iter().for_each(|&it| self.add_clause([!gate, it])),
            }
            Ok(gate)
        });
        self.encoded = encoded;
        lit
    }

    /// Whether the clauses have a model in which `assumptions` hold.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        self.run(assumptions)?.ok_or(Stop::Budget)
    }

    /// Like [`Solver::solve`], but gives up with none after `conflicts` conflicts.
    pub(crate) fn solve_within(
        &mut self,
        assumptions: &[Lit],
        conflicts: u32,
    ) -> Result<Option<bool>, Stop> {
        let conflicts = i32::try_from(conflicts).unwrap_or(i32::MAX);
        let limited = self.inner.set_limit("conflicts", conflicts);
        limited.expect("CaDiCaL has this limit");
        self.run(assumptions)
    }

    fn run(&mut self, assumptions: &[Lit]) -> Result<Option<bool>, Stop> {
        self.watch().meter.limits().check()?;
        if self.watch().allowance == Some(0) {
            return Ok(None);
        }
        let ticks = 8 * self.numbers.last as u64;
        self.watch().charge(ticks);
        let assumptions = assumptions.iter().map(|&lit| self.numbers.of(lit));
        let answer = self.inner.solve_with(assumptions);
        match (answer, self.watch().stop.take()) {
            (None, Some(stop)) => Err(stop),
            _ => Ok(answer),
        }
    }

    /// Whether `lit` is true in the model just found. A variable in no clause is false.
    pub(crate) fn value(&self, lit: Lit) -> bool {
        match self.numbers.find(lit) {
            Some(number) if number.abs() <= self.inner.max_variable() => {
                (self.inner.value(number.abs()) == Some(true)) == (number > 0)
            }
            _ => !lit.is_positive(),
        }
    }

    /// The literals of `vars` in the model just found.
    pub(crate) fn model(&self, vars: impl IntoIterator<Item = Var>) -> Vec<Lit> {
        let lit = |var: Var| var.lit(self.value(var.lit(true)));
        vars.into_iter().map(lit).collect()
    }

    /// Whether the refutation just found used the assumption `lit`.
    pub(crate) fn failed(&self, lit: Lit) -> bool {
        let number = self.numbers.find(lit);
        number.is_some_and(|number| self.inner.failed(number))
    }
}

/// What work that was [allowed](Solver::allow) so much has found. None if it needs more.
pub(crate) fn unless_spent<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Budget) => Ok(None),
        other => other.map(Some),
    }
}

/// What `circuit` says of its finite domains without having it in its DAG.
pub(crate) fn domain_clauses(dag: &Dag, circuit: &Circuit) -> Cnf {
    let cnf = match circuit.properties.contains(Properties::LINKLESS) {
        true => Cnf::of_node(dag, NodeId::TRUE, &circuit.vars),
        false => Cnf::of(dag, &circuit.with_root(NodeId::TRUE, Properties::CNF)),
    };
    cnf.expect("true is a CNF")
}
