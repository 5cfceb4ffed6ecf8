//! The variables that have one value in all models, and those that always share theirs.
//!
//! Every model that is found splits the variables into those that it flips and those that it does
//! not. What no model has told apart is then put to the test.

use nnfc_ir::{Circuit, Dag, Limits, Lit, Meter, Stop, Var};

use super::nearby::{Finding, Nearby};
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

/// The variables, by the values that they have had in the models so far.
struct Partition {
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
        let (mut nearby, meter) = (Nearby::new(theory, &solver), Meter::new(limits));
        let guide = nearby.guide[..circuit.vars.len()].to_vec();
        let flipped = |solver: &Solver| {
            let is_flipped = |var: &Var| !solver.value(var.lit(guide[var.index()]));
            Vec::from_iter(circuit.vars.iter().filter(is_flipped))
        };
        // With this size, whatever a model flips leaves these two classes.
        let (size, leader) = (usize::MAX, None);
        let mut partition = Partition {
            class_of: guide.iter().map(|&value| value.into()).collect(),
            classes: vec![Class { size, leader }; 2],
        };

        let (mut backbone, mut undecided) = (Vec::new(), Vec::new());
        for var in circuit.vars.visible() {
            if partition.class_of[var.index()] < 2 {
                let lit = var.lit(guide[var.index()]);
                match nearby.search(&[!lit], &meter)? {
                    Finding::Model(flipped) => partition.split(flipped),
                    Finding::Refuted(_) => {
                        nearby.grant(lit);
                        solver.add_clause([lit]);
                        backbone.push(lit);
                    }
                    Finding::Unknown => undecided.push(lit),
                }
            }
        }
        undecided.retain(|lit| partition.class_of[lit.var().index()] < 2);
        for lit in solver.backbone(&[], undecided, |it| partition.split(flipped(it)))? {
            nearby.grant(lit);
            backbone.push(lit);
        }
        backbone.sort_unstable();

        // The flipped variables of a model in which `lits` hold, if there is one.
        let mut find = |lits: [Lit; 2]| {
            Ok::<_, Stop>(match nearby.search(&lits, &meter)? {
                Finding::Model(flipped) => Some(flipped),
                Finding::Unknown if solver.solve(&lits)? => Some(flipped(&solver)),
                _ => None,
            })
        };
        // The class of each variable is split until it leads that, or is proved equal to the leader.
        for var in circuit.vars.visible() {
            while let class @ 2.. = partition.class_of[var.index()]
                && let leader = *partition.classes[class].leader.get_or_insert(var)
                && leader != var
            {
                let found = match find([var.lit(true), leader.lit(false)])? {
                    None => find([var.lit(false), leader.lit(true)])?,
                    found => found,
                };
                let Some(flipped) = found else { break };
                partition.split(flipped);
            }
        }
        let classes = partition.class_of;
        Ok(Some(Self { backbone, classes }))
    }
}

impl Partition {
    /// Parts the variables that a model has `flipped` from the others of their classes.
    fn split(&mut self, mut flipped: Vec<Var>) {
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
    }
}
