//! Checking a circuit: its properties, and that it means what its source means.
//!
//! Nothing that a circuit claims is believed, and nothing here searches the way `ftab` does.
//! Proofs come from structure, unit propagation and CaDiCaL.

mod descent;
mod equivalence;
mod hidden;
mod verdict;
mod versions;

use nnfc_ir::{Circuit, Dag, Error, Limits, Lit, NodeId, Properties, Result, Stop};
use nnfc_ir::{names, verify};

use crate::sat::Solver;
pub use verdict::Verdict;

/// Proves or refutes facts about circuits, with a bounded effort.
///
/// ```
/// use nnfc_ir::{Dag, Limits, Properties, format};
/// use nnfc_passes::query::{Checker, Verdict};
///
/// let mut dag = Dag::new();
/// let source = format::parse(&mut dag, "a | b")?;
/// let circuit = format::parse(&mut dag, "a | -a & b")?;
/// let checker = Checker::new(&Limits::default());
/// assert_eq!(checker.property(&dag, &circuit, Properties::DETERMINISTIC)?, Verdict::Holds);
/// assert_eq!(checker.equivalence(&mut dag, &circuit, &source)?, Verdict::Holds);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Checker {
    limits: Limits,
    conflicts: u32,
}

impl Checker {
    /// The default effort, in conflicts for one call of the SAT solver.
    pub const CONFLICTS: u32 = 300_000;

    /// A checker that stops with an error at `limits`.
    pub fn new(limits: &Limits) -> Self {
        Self {
            limits: limits.clone(),
            conflicts: Self::CONFLICTS,
        }
    }

    /// Gives each call of the SAT solver this many conflicts. Other work is bounded in proportion.
    #[must_use]
    pub fn with_conflicts(self, conflicts: u32) -> Self {
        Self { conflicts, ..self }
    }

    /// Whether `circuit` has `property`, which is a single one. An open branch counts as a leaf.
    pub fn property(&self, dag: &Dag, circuit: &Circuit, property: Properties) -> Result<Verdict> {
        let (vars, limits) = (&circuit.vars, &self.limits);
        let above_open = dag.reachable_from(&[circuit.root], |id| !dag.is_open(id));
        let mut mentioned = dag.lits_among(&above_open).map(|lit| lit.var());
        let hidden = mentioned.find(|&var| !vars.is_visible(var));
        let unless = |fault: &str, var: Option<_>| match var {
            Some(var) => Verdict::fails(format!("{fault} `{}`", names::name(vars, var))),
            None => Verdict::Holds,
        };
        let at = |witness: Option<verify::Witness>| witness.map(|witness| witness.var);
        Ok(match property {
            Properties::DECOMPOSABLE | Properties::LINKLESS if hidden.is_some() => {
                unless("it still mentions the hidden variable", hidden)
            }
            Properties::DECOMPOSABLE => unless(
                "two children of an AND share",
                at(verify::overlap(dag, circuit, limits)?),
            ),
            Properties::LINKLESS => unless(
                "two children of an AND clash on",
                at(verify::link(dag, circuit, limits)?),
            ),
            Properties::SMOOTH => unless(
                "a branch does not mention",
                at(verify::gap(dag, circuit, limits)?),
            ),
            Properties::DETERMINISTIC => self.determinism(dag, circuit)?,
            Properties::CNF if verify::is_cnf(dag, circuit.root) => Verdict::Holds,
            Properties::CNF => Verdict::fails("an OR has a child that is no literal"),
            Properties::PARTIAL if above_open.iter().any(|&id| dag.is_open(id)) => Verdict::Holds,
            Properties::PARTIAL => Verdict::fails("no branch is open"),
            _ => return Err(Error::usage(format!("not a single property: {property}"))),
        })
    }

    /// Asks the solver about each OR that is not evidently a decision, children first, so that
    /// what it learns below helps above.
    fn determinism(&self, dag: &Dag, circuit: &Circuit) -> Result<Verdict, Stop> {
        let vars = &circuit.vars;
        let mut solver = Solver::new(&self.limits);
        solver.declare_under(dag, circuit.root);
        for or in verify::unevident_ors(dag, circuit.root, &self.limits)? {
            let two = two_children(&mut solver, dag, or)?;
            match solver.solve_within(&[two], self.conflicts)? {
                None => return Ok(Verdict::Undecided),
                Some(false) => solver.add_clause([!two]),
                Some(true) => {
                    let lits = solver.model(dag.vars_among(&dag.reachable(or)));
                    let word = |&lit: &Lit| names::literal(vars, lit).to_string();
                    return Ok(Verdict::Fails {
                        reason: "two children of an OR hold together".to_owned(),
                        witness: lits.iter().map(word).collect(),
                    });
                }
            }
        }
        Ok(Verdict::Holds)
    }
}

/// A literal that implies that two children of `or` hold.
fn two_children(solver: &mut Solver, dag: &Dag, or: NodeId) -> Result<Lit, Stop> {
    let children = dag.children(or);
    let mut no_pair = Vec::new();
    let mut earlier = solver.implying(dag, children[0])?;
    for &child in &children[1..] {
        let child = solver.implying(dag, child)?;
        no_pair.push(!solver.conjunction(&[earlier, child]));
        earlier = !solver.conjunction(&[!earlier, !child]);
    }
    Ok(!solver.conjunction(&no_pair))
}
