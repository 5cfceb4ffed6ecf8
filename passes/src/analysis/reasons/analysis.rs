//! The variables that have one value in all models, and those that always share theirs.
//!
//! Every model that is found splits the variables into those that it flips and those that it does
//! not. What no model has told apart is then put to the test.

use nnfc_ir::{Circuit, Clauses, Dag, Limits, Lit, Meter, Stop, Var};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::sat::nearby::Finding;
use crate::sat::{Backbone, Theory};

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
        let (theory, meter) = (Theory::new(dag, circuit, &[], limits)?, Meter::new(limits));
        let mut search = Backbone::new(theory, circuit.vars.visible(), limits);
        if !search.has_model()? {
            return Ok(None);
        }
        // With this size, whatever a model flips leaves these two classes.
        let (size, leader) = (usize::MAX, None);
        let guide = &search.nearby.guide[..circuit.vars.len()];
        let mut partition = Partition {
            class_of: guide.iter().map(|&value| value.into()).collect(),
            classes: vec![Class { size, leader }; 2],
        };
        let backbone = search.run(&meter, |flipped| partition.split(flipped))?;
        let (nearby, solver) = (&mut search.nearby, &mut search.solver);
        let vars = representatives(&nearby.units.clauses, nearby.guide.len(), |var| {
            var.index() < circuit.vars.len() && circuit.vars.is_visible(var)
        });

        // The flipped variables of a model in which `lits` hold, if there is one.
        let mut find = |lits: [Lit; 2]| {
            let flipped = match nearby.search(&lits, &meter)? {
                Finding::Model(flipped) => flipped,
                Finding::Unknown if solver.solve(&lits)? => nearby.differences(solver),
                _ => return Ok::<_, Stop>(None),
            };
            nearby.follow(&flipped);
            Ok(Some(flipped))
        };
        // The class of each variable is split until it leads that, or is proved equal to the leader.
        for var in vars {
            while let class @ 2.. = partition.class_of[var.index()]
                && let leader = *partition.classes[class].leader.get_or_insert(var)
                && leader != var
            {
                let found = match find([var.lit(true), leader.lit(false)])? {
                    None => find([var.lit(false), leader.lit(true)])?,
                    found => found,
                };
                let Some(flipped) = found else { break };
                partition.split(&flipped);
            }
        }
        let classes = partition.class_of;
        Ok(backbone.map(|backbone| Self { backbone, classes }))
    }
}

/// One of the `wanted` variables for each cycle of binary clauses, on which all are equal. They come
/// in the order of their implications, so that the models of one are near those of the next.
fn representatives(clauses: &Clauses, vars: usize, wanted: impl Fn(Var) -> bool) -> Vec<Var> {
    let binaries = clauses
        .iter()
        .filter_map(|it| <[Lit; 2]>::try_from(it).ok());
    let edge = |from: Lit, to: Lit| ((!from).index() as u32, to.index() as u32);
    let loops = (0..vars).map(|at| edge(Var::new(at).lit(false), Var::new(at).lit(true)));
    let edges = binaries.flat_map(|[first, second]| [edge(first, second), edge(second, first)]);
    let cycles = kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges.chain(loops)));
    let first = |cycle: Vec<_>| {
        let lits = cycle
            .into_iter()
            .map(|at: NodeIndex| Lit::from_index(at.index()));
        lits.filter(|lit| lit.is_positive())
            .map(Lit::var)
            .find(|&var| wanted(var))
    };
    cycles.into_iter().filter_map(first).collect()
}

impl Partition {
    /// Parts the variables that a model has `flipped` from the others of their classes.
    fn split(&mut self, flipped: &[Var]) {
        let classed = |&var: &Var| Some((*self.class_of.get(var.index())?, var));
        let mut flipped = Vec::from_iter(flipped.iter().filter_map(classed));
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
