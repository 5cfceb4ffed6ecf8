//! CaDiCaL in the types of the IR: the one door to the SAT solver.

use nnfc_ir::{Circuit, Clauses, Cnf, Dag, Limits, Lit, Node, NodeId, Properties, Stop, Var};
use rustc_hash::FxHashMap;

/// An incremental SAT solver that stops when its [`Limits`] say so.
pub(crate) struct Solver {
    inner: cadical::Solver<Watch>,
    var_count: usize,
    /// For each node encoded so far, a literal that implies it.
    encoded: FxHashMap<NodeId, Lit>,
}

/// Polls the limits on the solver's behalf, and remembers the one that it reached.
struct Watch {
    limits: Limits,
    calls: usize,
    stop: Option<Stop>,
}

impl cadical::Callbacks for Watch {
    fn terminate(&mut self) -> bool {
        self.calls += 1;
        if self.stop.is_none() && self.calls.is_multiple_of(16) {
            self.stop = self.limits.check().err();
        }
        self.stop.is_some()
    }
}

impl Solver {
    /// A solver with no clauses, whose [fresh](Self::fresh) variables come after `var_count`.
    pub(crate) fn new(var_count: usize, limits: &Limits) -> Self {
        let mut solver = Self {
            inner: cadical::Solver::new(),
            var_count,
            encoded: FxHashMap::default(),
        };
        solver.set_limits(limits);
        solver
    }

    /// A solver that holds `cnf`.
    pub(crate) fn of_cnf(cnf: &Cnf, limits: &Limits) -> Self {
        let mut solver = Self::new(cnf.roles.len(), limits);
        solver.add_clauses(&cnf.clauses);
        solver
    }

    /// A solver that holds a circuit of any shape, finite domains included.
    pub(crate) fn of_circuit(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Self, Stop> {
        let mut solver = Self::of_cnf(&domain_clauses(dag, circuit), limits);
        solver.require(dag, circuit.root)?;
        Ok(solver)
    }

    /// Replaces the limits, for a solver that outlives a request.
    pub(crate) fn set_limits(&mut self, limits: &Limits) {
        self.inner.set_callbacks(Some(Watch {
            limits: limits.clone(),
            calls: 0,
            stop: None,
        }));
    }

    fn watch(&mut self) -> &mut Watch {
        self.inner.get_callbacks().expect("set by the constructor")
    }

    /// A variable that no clause mentions yet.
    pub(crate) fn fresh(&mut self) -> Var {
        self.var_count += 1;
        Var::new(self.var_count - 1)
    }

    /// Adds a clause. This ends the validity of the last model or failure.
    pub(crate) fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.inner
            .add_clause(clause.into_iter().map(Lit::to_dimacs));
    }

    /// Adds each of `clauses`.
    pub(crate) fn add_clauses(&mut self, clauses: &Clauses) {
        for clause in clauses.iter() {
            self.add_clause(clause.iter().copied());
        }
    }

    /// Adds the formula `root`. A solver takes all its formulas from one DAG.
    pub(crate) fn require(&mut self, dag: &Dag, root: NodeId) -> Result<(), Stop> {
        let mut clause = Vec::new();
        for (step, conjunct) in dag.conjuncts(root).into_iter().enumerate() {
            self.watch().limits.poll(step)?;
            let members = match dag.node(conjunct) {
                Node::Or(children) => children,
                _ => std::slice::from_ref(&conjunct),
            };
            clause.clear();
            for &member in members {
                clause.push(self.implying(dag, member)?);
            }
            self.add_clause(clause.iter().copied());
        }
        Ok(())
    }

    /// A literal that implies the formula `root`, and that can be true whenever `root` is.
    pub(crate) fn implying(&mut self, dag: &Dag, root: NodeId) -> Result<Lit, Stop> {
        let mut stack = Vec::new();
        let mut next = Some(root);
        while let Some(id) = next {
            if self.known(dag, id).is_none() {
                let before = stack.len();
                stack.push(id);
                let children = dag.children(id).iter();
                stack.extend(children.filter(|&&child| self.known(dag, child).is_none()));
                if stack.len() == before + 1 {
                    stack.pop();
                    self.encode(dag, id)?;
                }
            }
            next = stack.pop();
        }
        Ok(self.known(dag, root).expect("just encoded"))
    }

    fn known(&self, dag: &Dag, id: NodeId) -> Option<Lit> {
        match dag.node(id) {
            Node::Lit(lit) => Some(lit),
            _ => self.encoded.get(&id).copied(),
        }
    }

    /// Encodes a node whose children are known.
    fn encode(&mut self, dag: &Dag, id: NodeId) -> Result<(), Stop> {
        let step = self.encoded.len();
        self.watch().limits.poll(step)?;
        let gate = self.fresh().lit(true);
        let children = dag.children(id).iter();
        let children: Vec<Lit> = children.filter_map(|&id| self.known(dag, id)).collect();
        if matches!(dag.node(id), Node::Or(_) | Node::Const(false)) {
            self.add_clause(children.into_iter().chain([!gate]));
        } else {
            for child in children {
                self.add_clause([!gate, child]);
            }
        }
        self.encoded.insert(id, gate);
        Ok(())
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
        self.watch().limits.check()?;
        let assumptions = assumptions.iter().map(|lit| lit.to_dimacs());
        let answer = self.inner.solve_with(assumptions);
        match (answer, self.watch().stop.take()) {
            (None, Some(stop)) => Err(stop),
            _ => Ok(answer),
        }
    }

    /// Whether `lit` is true in the model just found. A variable in no clause is false.
    pub(crate) fn value(&self, lit: Lit) -> bool {
        let number = lit.var().lit(true).to_dimacs();
        let known = number <= self.inner.max_variable();
        (known && self.inner.value(number) == Some(true)) == lit.is_positive()
    }

    /// The literals of `vars` in the model just found.
    pub(crate) fn model(&self, vars: impl IntoIterator<Item = Var>) -> Vec<Lit> {
        let lit = |var: Var| var.lit(self.value(var.lit(true)));
        vars.into_iter().map(lit).collect()
    }

    /// Whether the refutation just found used the assumption `lit`.
    pub(crate) fn failed(&self, lit: Lit) -> bool {
        self.inner.failed(lit.to_dimacs())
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
