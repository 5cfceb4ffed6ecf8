//! Model-based diagnosis: which components must be faulty for a system to behave as observed.
//!
//! [`Diagnoses`] picks a way. A compiled system is conditioned, projected and minimized. With
//! [`Problem::ftab`], candidates are read off the pieces of a tableau and put to the groundedness
//! test. A netlist that the observation makes narrow is swept gate by gate. Anything else is
//! searched with a SAT solver. Each way yields circuits of diagnoses, to be counted or listed.

mod compiled;
mod cones;
mod cut_sets;
mod family;
mod grounded;
mod instance;
mod likeliest;
mod problem;
mod schedule;
mod search;
mod steered;
mod sweep;

use dashu_int::UBig;
use nnfc_ir::{Circuit, Dag, NodeId, Properties, Result, Var, bail};

pub use cut_sets::CutSets;
pub use grounded::{is_grounded, is_grounded_in, minimal_among};
pub use problem::{Minimal, Problem};

use crate::Context;
use crate::transform::{count_terms, least_costs};
use family::Members;
use instance::Instance;
use likeliest::Likeliest;
use search::PartSearch;
use steered::Steered;

/// A source of disjoint families of diagnoses.
enum Way<'a> {
    /// All at once, or what is left after they were taken.
    Whole(Option<NodeId>),
    Search(Box<PartSearch<'a>>),
    Steered(Box<Steered>),
    Likeliest(Box<Likeliest>),
}

impl Way<'_> {
    fn next(&mut self, dag: &mut Dag, context: &mut Context) -> Result<Option<NodeId>> {
        let single = match self {
            Self::Whole(family) => return Ok(family.take()),
            Self::Search(search) => return search.next(dag, context),
            Self::Steered(steered) => steered.next(dag, context)?,
            Self::Likeliest(likeliest) => likeliest.next(&context.limits)?,
        };
        Ok(single.map(|faults| family::product(dag, faults.chunks(1))))
    }

    /// One family of all diagnoses.
    fn whole(&mut self, dag: &mut Dag, context: &mut Context) -> Result<NodeId> {
        if let Self::Search(search) = self {
            return search.whole(dag, context);
        }
        let mut families = Vec::new();
        while let Some(family) = self.next(dag, context)? {
            families.push(family);
        }
        Ok(dag.or(families))
    }
}

/// The minimal diagnoses of a [`Problem`], found as they are asked for.
///
/// ```
/// use nnfc_ir::{Dag, format, names};
/// use nnfc_passes::Context;
/// use nnfc_passes::diagnosis::{Diagnoses, Problem};
///
/// let (dag, context) = (&mut Dag::new(), &mut Context::default());
/// let system = format::parse(dag, "dark => ab_bulb | ab_mains & ab_battery")?;
/// let mut problem = Problem::default();
/// problem.components = names::variables(&system.vars, "ab*")?;
/// problem.observations.push(names::literals(&system.vars, "dark")?);
///
/// let mut diagnoses = Diagnoses::new(dag, &system, &problem, context)?;
/// let bulb = names::variables(&system.vars, "ab_bulb")?;
/// assert_eq!(diagnoses.next(dag, context)?, Some(bulb));
/// assert_eq!(diagnoses.next(dag, context)?, None);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub struct Diagnoses<'a> {
    way: Way<'a>,
    members: Members,
    /// The components that are faulty by assumption.
    faulty: Vec<Var>,
    /// Set while the diagnoses have yet to be put in order.
    costs: Option<Vec<i64>>,
    has_failed: bool,
}

impl<'a> Diagnoses<'a> {
    /// Chooses a way and does what must precede the first diagnosis. `system` may be of any
    /// shape: a formula, or a compiled or partial circuit.
    pub fn new(
        dag: &mut Dag,
        system: &Circuit,
        problem: &Problem<'a>,
        context: &mut Context,
    ) -> Result<Self> {
        let (mut problem, faulty) = problem.normalized(system)?;
        let mut costs = problem.costs(system)?;
        let is_compiled = system.properties.is_finished(Properties::LINKLESS);
        let mut system = system.clone();
        if is_compiled {
            if (problem.ftab.as_ref()).is_some_and(|options| options.need_a_search()) {
                let cause = "the system is compiled already; give its source";
                bail!("ftab's options cannot be obeyed: {cause}");
            }
            system = compiled::observe(dag, &system, &problem);
            (problem.observations, problem.netlist, problem.ftab) = (vec![Vec::new()], None, None);
        }

        let by_cardinality = problem.minimal == Minimal::Cardinality;
        let way = if by_cardinality && system.properties.is_finished(Properties::DNNF) {
            Way::Whole(Some(compiled::smallest(dag, &system, &problem, context)?))
        } else if by_cardinality
            && problem.ftab.is_none()
            && let Some(family) = sweep::smallest(dag, &problem, context)?
        {
            Way::Whole(Some(family))
        } else {
            let mut instance = Instance::new(dag, &system, &problem, &context.limits)?;
            let is_steered = problem.ftab.is_some();
            if is_steered && by_cardinality && !instance.keep_smallest(&context.limits)? {
                Way::Whole(None)
            } else if is_steered {
                let costs = costs.as_deref();
                let steered = Steered::new(dag, &system, &instance, &problem, costs, context)?;
                Way::Steered(Box::new(steered))
            } else if let Some(costs) = costs.take_if(|_| !by_cardinality) {
                let likeliest = Likeliest::new(&instance.whole, costs, &context.limits);
                Way::Likeliest(Box::new(likeliest))
            } else {
                let search = PartSearch::new(instance, &problem, &context.limits)?;
                Way::Search(Box::new(search))
            }
        };
        Ok(Self {
            way,
            members: Members::default(),
            faulty,
            costs,
            has_failed: false,
        })
    }

    /// The faulty components of the next diagnosis, sorted. An error ends the listing.
    pub fn next(&mut self, dag: &mut Dag, context: &mut Context) -> Result<Option<Vec<Var>>> {
        if self.has_failed {
            return Ok(None);
        }
        let found = self.advance(dag, context);
        self.has_failed = found.is_err();
        found
    }

    fn advance(&mut self, dag: &mut Dag, context: &mut Context) -> Result<Option<Vec<Var>>> {
        if let Some(costs) = self.costs.take() {
            let all = self.way.whole(dag, context)?;
            let least = least_costs(dag, all, |lit| costs[lit.var().index()]);
            self.members = Members::new(all, Some(least));
        }
        loop {
            if let Some(mut diagnosis) = self.members.next(dag, &context.limits)? {
                if let Way::Steered(steered) = &mut self.way {
                    steered.recall(&diagnosis);
                }
                diagnosis.extend(&self.faulty);
                diagnosis.sort_unstable();
                return Ok(Some(diagnosis));
            }
            match self.way.next(dag, context)? {
                Some(family) => self.members = Members::new(family, None),
                None => return Ok(None),
            }
        }
    }

    /// Whether the next diagnosis has been found already, so that asking for it takes no time.
    #[doc(hidden)]
    pub fn is_ready(&self) -> bool {
        !self.members.is_empty()
    }

    /// If the diagnoses come from a tableau: the number of the branch that gave the last one, or
    /// how many pieces have been read if more were read since.
    pub fn pieces(&self) -> Option<u64> {
        match &self.way {
            Way::Steered(steered) => Some(steered.branch),
            _ => None,
        }
    }

    /// Gives `context` the counters and the trace of the tableau, if there is one.
    pub fn end(self, context: &mut Context) -> Result<()> {
        match self.way {
            Way::Steered(mut steered) => steered.pieces.end(context),
            _ => Ok(()),
        }
    }
}

/// What [`count`] tells of all minimal diagnoses.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Census {
    /// How many there are.
    pub count: UBig,
    /// The components that are faulty in any of them, sorted.
    pub suspects: Vec<Var>,
}

/// Counts the minimal diagnoses on a circuit, so they may be far more than could be listed.
pub fn count(
    dag: &mut Dag,
    system: &Circuit,
    problem: &Problem,
    context: &mut Context,
) -> Result<Census> {
    let mut problem = problem.clone();
    problem.priors.clear();
    let mut diagnoses = Diagnoses::new(dag, system, &problem, context)?;
    let all = diagnoses.way.whole(dag, context)?;
    let faulty = family::product(dag, diagnoses.faulty.chunks(1));
    let all = dag.and([all, faulty]);
    diagnoses.end(context)?;
    Ok(Census {
        count: count_terms(dag, all),
        suspects: dag.vars_among(&dag.reachable(all)),
    })
}
