//! The variables that have one value in all models, and those that always share theirs.
//!
//! Every model that is found splits the variables into those that it flips and those that it does
//! not. What no model has told apart is then put to the test.

use nnfc_ir::{Circuit, Dag, Limits, Lit, Meter, Stop, Var};

use super::nearby::{Nearby, Outcome};
use super::theory::Theory;
use crate::sat::Solver;

/// What all models of a formula have in common.
pub struct Analysis {
    /// The literals that are true in every model, in order.
    pub backbone: Vec<Lit>,
    /// By variable: a number that two visible ones share just if they are equal in every model.
    pub classes: Vec<usize>,
}

/// A class of variables that were equal in all models so far.
#[derive(Clone, Copy)]
struct Class {
    size: usize,
    /// The member that others are compared with.
    leader: Option<Var>,
}

struct Analyst {
    nearby: Nearby,
    solver: Solver,
    meter: Meter,
    /// By variable. Classes 0 and 1 hold those that have always had that value.
    class_of: Vec<usize>,
    classes: Vec<Class>,
}

impl Analysis {
    /// None if `circuit` has no model.
    pub fn of(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Option<Self>, Stop> {
        let theory = Theory::new(dag, circuit, &[], limits)?;
        let mut solver = theory.solver(limits);
        if !solver.solve(&[])? {
            return Ok(None);
        }
        let guide = theory.model(&solver);
        // With this size, whatever a model flips leaves these two classes.
        let (size, leader) = (usize::MAX, None);
        let mut analyst = Analyst {
            class_of: Vec::from_iter(circuit.vars.iter().map(|it| guide[it.index()].into())),
            classes: vec![Class { size, leader }; 2],
            nearby: Nearby::new(theory, guide),
            solver,
            meter: Meter::new(limits),
        };
        let mut backbone = Vec::new();
        for var in circuit.vars.visible() {
            let class = analyst.class_of[var.index()];
            let lit = var.lit(class == 1);
            if class < 2 && !analyst.finds(&[!lit])? {
                analyst.nearby.grant(lit);
                analyst.solver.add_clause([lit]);
                backbone.push(lit);
            }
        }
        for var in circuit.vars.visible() {
            analyst.place(var)?;
        }
        Ok(Some(Self {
            backbone,
            classes: analyst.class_of,
        }))
    }
}

impl Analyst {
    /// Whether `lits` hold in some model, which then splits the classes.
    fn finds(&mut self, lits: &[Lit]) -> Result<bool, Stop> {
        let mut flipped = match self.nearby.search(lits, &self.meter)? {
            Outcome::Model(flipped) => flipped,
            Outcome::Unknown if self.solver.solve(lits)? => {
                let was = |var: &Var| var.lit(self.nearby.guide[var.index()]);
                let vars = (0..self.class_of.len()).map(Var::new);
                vars.filter(|var| !self.solver.value(was(var))).collect()
            }
            _ => return Ok(false),
        };
        flipped.retain(|var| var.index() < self.class_of.len());
        let mut flipped = Vec::from_iter(flipped.iter().map(|&it| (self.class_of[it.index()], it)));
        flipped.sort_unstable();
        for members in flipped.chunk_by(|one, other| one.0 == other.0) {
            let (size, new) = (members.len(), self.classes.len());
            let old = &mut self.classes[members[0].0];
            if size < old.size {
                old.size -= size;
                let leader = (old.leader).take_if(|&mut var| members.iter().any(|it| it.1 == var));
                self.classes.push(Class { size, leader });
                for (_, var) in members {
                    self.class_of[var.index()] = new;
                }
            }
        }
        Ok(true)
    }

    /// Splits the class of `var` until it leads that, or is proved equal to the one that does.
    fn place(&mut self, var: Var) -> Result<(), Stop> {
        while let class @ 2.. = self.class_of[var.index()] {
            let leader = *self.classes[class].leader.get_or_insert(var);
            let differs = |value: bool| [var.lit(value), leader.lit(!value)];
            if leader == var || !self.finds(&differs(true))? && !self.finds(&differs(false))? {
                break;
            }
        }
        Ok(())
    }
}
