//! The clauses that the engine works on, over its own dense variables, with what is needed to
//! say the result in the circuit's variables again.

use std::sync::Arc;

use nnfc_ir::{Clauses, Cnf, Dag, Lit, NodeId, Role, Var};

use super::Definition;
use crate::sat::cdcl::Cdcl;
use crate::sat::proof::Proof;
use crate::tuning::Tuning;

/// It means `fixed`, the `equivalents` and the `clauses` together.
#[derive(Clone, Default)]
pub(crate) struct Formula {
    /// Each is sorted, and neither empty nor a tautology.
    pub(crate) clauses: Vec<Vec<Lit>>,
    /// Clauses that follow from the others. They speed up propagation and join no components.
    pub(crate) lemmas: Vec<Vec<Lit>>,
    pub(crate) roles: Vec<Role>,
    /// By variable: the circuit's variable that it stands for.
    pub(crate) names: Vec<Var>,
    /// By variable: visible literals of the circuit that were found equal to it, and replaced.
    pub(crate) equivalents: Vec<Vec<Lit>>,
    /// Visible literals of the circuit that hold in every model, and were removed.
    pub(crate) fixed: Vec<Lit>,
    /// Whether it is known to have no model.
    pub(crate) refuted: bool,
    /// Whether only the number of models matters. A visible variable that others define may then
    /// be dropped and said to be false, which counts the same.
    pub(crate) counting: bool,
    /// By variable of the circuit: whether its two values weigh differently, so that not even a
    /// count may drop it. Those beyond the end weigh alike.
    pub(crate) uneven: Arc<[bool]>,
    /// Defined variables of the circuit that were made visible, which counts the same too.
    pub(crate) promoted: Vec<Var>,
    /// If the models are to be completed again: what gives each dropped variable its value, from
    /// those that were dropped later or not at all.
    pub(crate) definitions: Option<Vec<Definition>>,
    /// Whether a visible variable has left with its clauses, as only a count allows.
    pub(crate) shortened: bool,
    pub(crate) xors: Xors,
    /// If there is one, it knows each clause, fixed literal and equivalence. The hidden ones among
    /// the last two are then kept as well, since a certificate gives them values.
    pub(crate) proof: Option<Proof>,
}

/// What Gaussian elimination has done to a formula, or may do.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Xors {
    #[default]
    Unchanged,
    Solved,
    LeftAlone,
}

impl Formula {
    pub(crate) fn new(cnf: &Cnf) -> Self {
        let mut names: Vec<Var> = Vec::new();
        let mut numbers = vec![0u32; cnf.roles.len()];
        for lit in cnf.clauses.lits() {
            if std::mem::replace(&mut numbers[lit.var().index()], 1) == 0 {
                names.push(lit.var());
            }
        }
        names.sort_unstable();
        for (number, name) in names.iter().enumerate() {
            numbers[name.index()] = number as u32;
        }
        let own = |lit: &Lit| Var::new(numbers[lit.var().index()] as usize).lit(lit.is_positive());
        let clauses = cnf.clauses.iter().filter(|clause| !clause.is_empty());
        Self {
            clauses: clauses
                .map(|clause| clause.iter().map(own).collect())
                .collect(),
            roles: names.iter().map(|name| cnf.roles[name.index()]).collect(),
            equivalents: vec![Vec::new(); names.len()],
            names,
            refuted: cnf.clauses.iter().any(<[Lit]>::is_empty),
            ..Self::default()
        }
    }

    pub(crate) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + Clone + use<> {
        (0..self.roles.len()).map(Var::new)
    }

    pub(crate) fn is_visible(&self, var: Var) -> bool {
        self.roles[var.index()] == Role::Visible
    }

    /// Whether the result says what value `var` has.
    pub(crate) fn is_stated(&self, var: Var) -> bool {
        self.is_visible(var) || self.proof.is_some()
    }

    pub(crate) fn is_hidden(&self, lit: Lit) -> bool {
        self.roles[lit.var().index()] == Role::Hidden
    }

    /// Whether the two values of the circuit's variable `name` may weigh differently.
    fn is_weighted(&self, name: Var) -> bool {
        self.uneven.get(name.index()) == Some(&true)
    }

    /// Whether only the count matters, and that is the same for both values of `name`.
    pub(super) fn weighs_alike(&self, name: Var) -> bool {
        self.counting && !self.is_weighted(name)
    }

    /// Whether the two values of `var` may weigh differently, with its equivalents.
    pub(crate) fn is_uneven(&self, var: Var) -> bool {
        let mut lits = self
            .equivalents(var.lit(true))
            .chain([self.name(var.lit(true))]);
        lits.any(|lit| self.is_weighted(lit.var()))
    }

    /// Whether the visible `var` may be said to be false wherever others define it.
    pub(crate) fn may_drop(&self, var: Var) -> bool {
        self.weighs_alike(self.names[var.index()]) && self.equivalents[var.index()].is_empty()
    }

    /// Notes the definition of the visible `var`, if that is wanted.
    pub(super) fn define(
        &mut self,
        var: Var,
        is_parity: bool,
        terms: impl FnOnce(&Self) -> Clauses,
    ) {
        if self.definitions.is_some() {
            let named = |term: &[Lit]| Vec::from_iter(term.iter().map(|&lit| self.name(lit)));
            let definition = Definition {
                var: self.names[var.index()],
                terms: terms(self).iter().map(named).collect(),
                is_parity,
            };
            self.definitions.get_or_insert_default().push(definition);
        }
    }

    /// Whether it is as the fields say, and no clause has a variable that is gone.
    pub(crate) fn is_well_formed(&self) -> bool {
        let present = |lit: &Lit| self.roles[lit.var().index()] != Role::Gone;
        let normal = |clause: &Vec<Lit>| {
            let sorted = clause.is_sorted_by(|a, b| a.var() < b.var());
            sorted && !clause.is_empty() && clause.iter().all(present)
        };
        let may_stand_in =
            |var: Var| self.is_stated(var) || self.equivalents[var.index()].is_empty();
        self.with_lemmas().all(normal) && self.vars().all(may_stand_in)
    }

    /// The clauses, and then the lemmas.
    pub(crate) fn with_lemmas(&self) -> impl Iterator<Item = &Vec<Lit>> {
        self.clauses.iter().chain(&self.lemmas)
    }

    /// The number of literals in the clauses.
    pub(crate) fn size(&self) -> usize {
        self.clauses.iter().map(Vec::len).sum()
    }

    /// The circuit's literal for `lit`.
    pub(crate) fn name(&self, lit: Lit) -> Lit {
        self.names[lit.var().index()].lit(lit.is_positive())
    }

    /// The circuit's literals that are true exactly when `lit` is, apart from its own.
    pub(crate) fn equivalents(&self, lit: Lit) -> impl Iterator<Item = Lit> + '_ {
        let equivalents = self.equivalents[lit.var().index()].iter();
        equivalents.map(move |&equal| if lit.is_positive() { equal } else { !equal })
    }

    /// All that it means, as a CNF over the circuit's variables.
    pub(crate) fn to_node(&self, dag: &mut Dag) -> NodeId {
        let mut clauses: Clauses = self.fixed.chunks(1).collect();
        self.vars()
            .for_each(|var| self.tie_equivalents(var, &mut clauses));
        for clause in &self.clauses {
            clauses.push(clause.iter().map(|&lit| self.name(lit)));
        }
        let root = clauses.to_node(dag);
        dag.and([root, NodeId::constant(!self.refuted)])
    }

    /// Adds the clauses, over the circuit's variables, that tie the equivalents of `var` to it.
    pub(crate) fn tie_equivalents(&self, var: Var, clauses: &mut Clauses) {
        for lit in [var.lit(true), var.lit(false)] {
            for equal in self.equivalents(lit) {
                clauses.push([!self.name(lit), equal]);
            }
        }
    }

    /// The variables whose role is `wanted`, as a dense bit set.
    pub(crate) fn dense_set(&self, wanted: impl Fn(Role) -> bool) -> Vec<u64> {
        let word = |roles: &[Role]| {
            let bits = roles.iter().enumerate();
            bits.map(|(at, &role)| u64::from(wanted(role)) << at).sum()
        };
        self.roles.chunks(64).map(word).collect()
    }

    /// By literal: the positions of its clauses.
    pub(crate) fn occurrences(&self) -> Vec<Vec<u32>> {
        let mut lists = vec![Vec::new(); 2 * self.roles.len()];
        for (position, clause) in self.clauses.iter().enumerate() {
            for lit in clause {
                lists[lit.index()].push(position as u32);
            }
        }
        lists
    }

    pub(crate) fn solver(&self, tuning: &'static Tuning) -> Cdcl {
        let mut solver = self.empty_solver(tuning);
        for clause in self.with_lemmas() {
            solver.attach(clause);
        }
        solver
    }

    /// One for its variables, with no clause yet.
    pub(crate) fn empty_solver(&self, tuning: &'static Tuning) -> Cdcl {
        let mut solver = Cdcl::new(self.roles.len(), tuning);
        if let Some(proof) = &self.proof {
            solver.report_to(proof, &self.names);
        }
        solver
    }

    /// Some of its `clauses` as a formula of their own. It numbers the sorted `vars` anew.
    pub(crate) fn part(&self, vars: &[Var], clauses: &[&Vec<Lit>]) -> Self {
        let own =
            |lit: &Lit| Var::new(vars.partition_point(|&it| it < lit.var())).lit(lit.is_positive());
        Self {
            clauses: clauses
                .iter()
                .map(|it| it.iter().map(own).collect())
                .collect(),
            roles: vars.iter().map(|var| self.roles[var.index()]).collect(),
            names: vars.iter().map(|var| self.names[var.index()]).collect(),
            equivalents: vec![Vec::new(); vars.len()],
            ..Self::default()
        }
    }

    /// For a count without a projection: makes the defined variables visible.
    pub(crate) fn promote(&mut self) {
        if self.counting && !self.roles.contains(&Role::Hidden) {
            for (role, &name) in self.roles.iter_mut().zip(&self.names) {
                if *role == Role::Defined {
                    *role = Role::Visible;
                    self.promoted.push(name);
                }
            }
        }
    }

    /// Drops the variables that are gone.
    pub(crate) fn compact(&mut self) {
        if self.roles.contains(&Role::Gone) {
            let kept = self
                .vars()
                .filter(|var| self.roles[var.index()] != Role::Gone);
            self.renumber(&kept.collect::<Vec<_>>());
        }
    }
}

/// The positions of the clauses of `var`, given the [`Formula::occurrences`].
pub(crate) fn of_both_signs(lists: &[Vec<u32>], var: Var) -> impl Iterator<Item = u32> {
    lists[2 * var.index()..][..2].iter().flatten().copied()
}
