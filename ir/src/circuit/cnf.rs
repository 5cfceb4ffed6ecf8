//! The form in which solvers and compilers read a CNF circuit.

use crate::{Circuit, Clauses, Dag, Lit, NodeId, Role, Var, Vars};

/// Clauses with the role of each variable, and nothing left implicit.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub struct Cnf {
    /// Each is sorted, repeats no literal and is no tautology.
    pub clauses: Clauses,
    /// By variable. Helpers for large finite domains come after the circuit's own variables.
    pub roles: Vec<Role>,
}

/// Up to this many values, a domain's values exclude each other pair by pair, which compiles
/// best; above it a chain of helpers keeps the size linear.
const PAIRWISE_VALUES: usize = 128;

impl Cnf {
    /// The clauses of `circuit`, then those that give each finite-domain variable one value.
    /// None if the circuit is not a CNF.
    pub fn of(dag: &Dag, circuit: &Circuit) -> Option<Self> {
        let mut cnf = Self::of_node(dag, circuit.root, &circuit.vars)?;
        for domain in circuit.vars.domains() {
            cnf.add_exactly_one(&Vec::from_iter(domain.vars().map(|var| var.lit(true))));
        }
        Some(cnf)
    }

    /// The clauses of `root` alone, with nothing about domains. None if it is not a CNF.
    pub fn of_node(dag: &Dag, root: NodeId, vars: &Vars) -> Option<Self> {
        let mut cnf = Self {
            clauses: Clauses::default(),
            roles: vars.iter().map(|var| vars.role(var)).collect(),
        };
        let mut lits = Vec::new();
        for conjunct in dag.conjuncts(root) {
            lits.clear();
            for &member in dag.disjuncts(&conjunct) {
                lits.push(dag.as_lit(member)?);
            }
            lits.sort_unstable();
            if lits.windows(2).all(|pair| pair[0] != !pair[1]) {
                cnf.clauses.push(lits.iter().copied());
            }
        }
        Some(cnf)
    }

    /// Adds that exactly one of `values` holds. They are sorted, and the role of the first says
    /// whether they are hidden or gone.
    #[doc(hidden)]
    pub fn add_exactly_one(&mut self, values: &[Lit]) {
        let helper_role = match self.roles[values[0].var().index()] {
            Role::Gone => return,
            Role::Hidden => Role::Hidden,
            Role::Visible | Role::Defined => Role::Defined,
        };
        self.clauses.push(values.iter().copied());
        if values.len() <= PAIRWISE_VALUES {
            for (at, &first) in values.iter().enumerate() {
                for &second in &values[at + 1..] {
                    self.clauses.push([!first, !second]);
                }
            }
            return;
        }
        // `earlier` says that one of the values so far is taken.
        let mut earlier = values[0];
        for &value in &values[1..] {
            let next = Var::new(self.roles.len()).lit(true);
            self.roles.push(helper_role);
            let (low, high) = (earlier.min(value), earlier.max(value));
            self.clauses.push([!low, !high]);
            self.clauses.push([!low, next]);
            self.clauses.push([!high, next]);
            self.clauses.push([low, high, !next]);
            earlier = next;
        }
    }
}
