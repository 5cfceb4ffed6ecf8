//! Checks what a circuit carries beside its formula. Proofs come from comparing clauses and from
//! CaDiCaL, never from the search that would trust them.

use nnfc_ir::{Circuit, Dag, Error, Limits, Lit, Node, Result, Role, Stop, Var, bail, names};

use super::fit::{Fit, Fitter};
use super::saved::{Saved, TOPIC, read};
use crate::check::Verdict;
use crate::engine::partial::jobs::label::{self, Label};
use crate::engine::prepare::{Formula, open_nodes};
use crate::sat::Solver;
use crate::tuning::Tuning;

/// Whether resuming `circuit` gives for each open branch what the branch says, and whether a job
/// lies on the path that its label gives to `merge`. It holds for a circuit that has neither.
#[doc(hidden)]
pub fn check_checkpoint(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Verdict> {
    let mut check = Check {
        dag,
        circuit,
        limits,
        undecided: false,
    };
    match check.label().and_then(|()| check.checkpoint()) {
        Ok(()) if check.undecided => Ok(Verdict::Undecided),
        Ok(()) => Ok(Verdict::Holds),
        Err(Error::Usage(reason)) => Ok(Verdict::fails(reason)),
        Err(error) => Err(error),
    }
}

/// Each of its methods ends with an [`Error::Usage`] at the first claim that is false.
struct Check<'a> {
    dag: &'a Dag,
    circuit: &'a Circuit,
    limits: &'a Limits,
    /// Whether the effort ran out on some claim.
    undecided: bool,
}

fn solve(solver: &mut Solver, assumptions: &[Lit]) -> Result<Option<bool>, Stop> {
    solver.solve_within(assumptions, Tuning::DEFAULT.check_conflicts)
}

impl Check<'_> {
    /// Whether `answer` shows a claim false by a model.
    fn refutes(&mut self, answer: Option<bool>) -> bool {
        self.undecided |= answer.is_none();
        answer == Some(true)
    }

    fn label(&mut self) -> Result<()> {
        let (dag, circuit) = (self.dag, self.circuit);
        if !circuit.checkpoints.contains_key(label::TOPIC) {
            return Ok(());
        }
        let Some(Label { mut path, .. }) = Label::of(circuit) else {
            bail!("the job's label is damaged");
        };
        for conjunct in dag.conjuncts(circuit.root) {
            if let Node::Lit(evident) = dag.node(conjunct) {
                path.retain(|&lit| lit != evident);
            }
        }
        if !path.is_empty() {
            let mut solver = Solver::of_circuit(dag, circuit, self.limits)?;
            for lit in path {
                if self.refutes(solve(&mut solver, &[!lit])?) {
                    let lit = names::literal(&circuit.vars, lit);
                    bail!("the job's label says `{lit}`, which the job does not imply");
                }
            }
        }
        Ok(())
    }

    fn checkpoint(&mut self) -> Result<()> {
        let Some(stored) = self.circuit.checkpoints.get(TOPIC) else {
            return Ok(());
        };
        let Some(saved) = read(stored, &self.circuit.vars) else {
            bail!("the checkpoint is damaged");
        };
        self.branches(&saved)?;
        self.lemmas(&saved.formula)?;
        self.definitions(&saved.formula)
    }

    /// A loose fit is no fault, since resuming does not use the checkpoint for that branch.
    fn branches(&self, saved: &Saved) -> Result<()> {
        let open = open_nodes(self.dag, self.circuit.root);
        let mut fitter = Fitter::new(&saved.formula, Tuning::DEFAULT);
        for branch in &saved.branches {
            self.limits.check()?;
            fitter.follow(branch);
            if open.binary_search(&branch.id.node()).is_ok()
                && let Fit::Wrong = fitter.fit(self.dag, branch.id.node())
            {
                bail!("the checkpoint has other clauses than an open branch");
            }
        }
        Ok(())
    }

    fn lemmas(&mut self, formula: &Formula) -> Result<()> {
        let mut solver = Solver::new(self.limits);
        for clause in &formula.clauses {
            solver.add_clause(clause.iter().copied());
        }
        // A lemma was a clause while the earlier ones were found, so it helps to prove them.
        for lemma in formula.lemmas.iter().rev() {
            let negation: Vec<Lit> = lemma.iter().map(|&lit| !lit).collect();
            if self.refutes(solve(&mut solver, &negation)?) {
                bail!("a lemma of the checkpoint does not follow from its clauses");
            }
            solver.add_clause(lemma.iter().copied());
        }
        Ok(())
    }

    /// Padoa's test, for the variables that the checkpoint calls defined and the circuit does not.
    fn definitions(&mut self, formula: &Formula) -> Result<()> {
        let vars = &self.circuit.vars;
        let name = |var: Var| formula.names[var.index()];
        let is_claim = |var: Var| vars.role(name(var)) != Role::Defined;
        let mut defined: Vec<Var> = formula.vars().collect();
        defined.retain(|var| formula.roles[var.index()] == Role::Defined);
        if !defined.iter().any(|&var| is_claim(var)) {
            return Ok(());
        }
        let twin = |lit: Lit| match formula.is_visible(lit.var()) {
            true => lit,
            false => Lit::from_index(lit.index() + 2 * formula.roles.len()),
        };
        let mut solver = Solver::new(self.limits);
        for clause in &formula.clauses {
            solver.add_clause(clause.iter().copied());
            solver.add_clause(clause.iter().map(|&lit| twin(lit)));
        }
        // In this order, a gate's inputs are mostly known to agree by the time that it is asked.
        defined.sort_unstable_by_key(|&var| (is_claim(var), name(var)));
        for var in defined {
            let lit = var.lit(true);
            let answer = solve(&mut solver, &[lit, !twin(lit)])?;
            if answer == Some(false) {
                solver.add_clause([!lit, twin(lit)]);
                solver.add_clause([lit, !twin(lit)]);
            } else if is_claim(var) && self.refutes(answer) {
                let name = names::name(vars, name(var));
                bail!("the checkpoint wrongly takes `{name}` as defined");
            }
        }
        Ok(())
    }
}
