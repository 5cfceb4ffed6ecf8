//! The textbook compiler (Obermaier, *Partielle Wissenskompilation*, 2.3.1):
//!
//! ```text
//! dnnf(one clause) = that clause
//! dnnf(A ∪ B)      = ⋁ β ∧ dnnf(A|β) ∧ dnnf(B|β)    over all assignments β to what A and B share
//! ```
//!
//! It is exponential in the shared variables, and is here to be read and compared with.

use nnfc_ir::{Circuit, Cnf, Dag, Error, Lit, Meter, NodeId, Properties, Result, Role, Stop, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::manager::pass;
use crate::{Context, Entry, Parameter};

pub(crate) const NAIVE: Entry = Entry::new(
    "naive",
    "Compiles by recursive partition of the clauses, as in the textbook",
    |arguments| {
        let splits = [("cut", Split::Cut), ("half", Split::Half), ("alternate", Split::Alternate)];
        let split = arguments.choice("split", &splits)?.unwrap_or(Split::Cut);
        let limit = arguments.number("limit")?.unwrap_or(10_000_000);
        pass(|_| Properties::DNNF, move |dag, cnf, context| run(dag, cnf, split, limit, context))
    },
)
.options(&[
    Parameter::new(
        "split",
        "cut|half|alternate",
        "where the parts share the fewest variables (default), in the middle, or every other clause",
    ),
    Parameter::new("limit", "N", "the most cases to try (default 10000000)"),
])
.needs(&[Properties::CNF])
.needs_finished()
.result("DNNF")
.keeps_models();

/// Each way leaves at least a third of the clauses on each side, so that the recursion is only
/// logarithmically deep.
#[derive(Clone, Copy)]
enum Split {
    Cut,
    Half,
    Alternate,
}

fn run(
    dag: &mut Dag,
    circuit: &Circuit,
    split: Split,
    limit: usize,
    context: &mut Context,
) -> Result<Circuit> {
    let cnf = Cnf::of(dag, circuit).ok_or_else(|| Error::usage("the input is not a CNF"))?;
    let mut compiler = Compiler {
        split,
        limit,
        dag,
        roles: &cnf.roles,
        meter: Meter::new(&context.limits),
        cases: 0,
    };
    let root = compiler.dnnf(cnf.clauses.iter().map(<[Lit]>::to_vec).collect())?;
    context.count("cases", compiler.cases as u64);
    Ok(circuit.with_root(root, Properties::DNNF))
}

type Clause = Vec<Lit>;

struct Compiler<'a> {
    split: Split,
    limit: usize,
    dag: &'a mut Dag,
    roles: &'a [Role],
    meter: Meter,
    cases: usize,
}

impl Compiler<'_> {
    fn dnnf(&mut self, clauses: Vec<Clause>) -> Result<NodeId> {
        match &clauses[..] {
            [] => return Ok(NodeId::TRUE),
            [clause] => {
                let lits = self.nodes(clause);
                return Ok(self.dag.or(lits));
            }
            _ => {}
        }
        let parts = partition(clauses, self.split);
        let shared = shared_vars(&parts);
        // Each β grows a literal at a time, and is given up once it falsifies a clause.
        let mut pending = vec![(Vec::new(), parts)];
        let mut cases = Vec::new();
        while let Some((beta, [first, second])) = pending.pop() {
            self.spend()?;
            let Some(var) = shared.get(beta.len()) else {
                let mut conjuncts = self.nodes(&beta);
                conjuncts.push(self.dnnf(first)?);
                if !conjuncts.contains(&NodeId::FALSE) {
                    conjuncts.push(self.dnnf(second)?);
                }
                cases.push(self.dag.and(conjuncts));
                continue;
            };
            for lit in [var.lit(false), var.lit(true)] {
                if let (Some(first), Some(second)) = (given(&first, lit), given(&second, lit)) {
                    pending.push(([&beta[..], &[lit]].concat(), [first, second]));
                }
            }
        }
        Ok(self.dag.or(cases))
    }

    /// The result is a DNNF, in which forgetting a variable is making its literals true.
    fn nodes(&mut self, lits: &[Lit]) -> Vec<NodeId> {
        let node = |&lit: &Lit| match self.roles[lit.var().index()] {
            Role::Visible => self.dag.lit(lit),
            _ => NodeId::TRUE,
        };
        lits.iter().map(node).collect()
    }

    fn spend(&mut self) -> Result<(), Stop> {
        self.cases += 1;
        if self.cases > self.limit || self.dag.is_full() {
            let limit = self.limit;
            return Err(Stop::Size(format!(
                "naive reached its limit of {limit} cases: use ftab, or raise it with naive(limit=N)"
            )));
        }
        // A case may copy every clause, so it counts as many steps.
        self.meter.spend(256)
    }
}

/// The clauses once `lit` holds; none if it falsifies one.
fn given(clauses: &[Clause], lit: Lit) -> Option<Vec<Clause>> {
    let shorten = |mut clause: Clause| {
        clause.retain(|&other| other != !lit);
        (!clause.is_empty()).then_some(clause)
    };
    let unsatisfied = clauses.iter().filter(|clause| !clause.contains(&lit));
    unsatisfied.cloned().map(shorten).collect()
}

fn shared_vars([first, second]: &[Vec<Clause>; 2]) -> Vec<Var> {
    let known: FxHashSet<Var> = first.iter().flatten().map(|lit| lit.var()).collect();
    let mut shared: Vec<Var> = second.iter().flatten().map(|lit| lit.var()).collect();
    shared.retain(|var| known.contains(var));
    shared.sort_unstable();
    shared.dedup();
    shared
}

fn partition(mut clauses: Vec<Clause>, split: Split) -> [Vec<Clause>; 2] {
    let at = match split {
        Split::Cut => narrowest_cut(&clauses),
        Split::Half => clauses.len() / 2,
        Split::Alternate => {
            let every_other = |from| clauses.iter().skip(from).step_by(2).cloned().collect();
            return [every_other(0), every_other(1)];
        }
    };
    let second = clauses.split_off(at);
    [clauses, second]
}

/// The place in the middle third of the list across which the fewest variables are shared.
fn narrowest_cut(clauses: &[Clause]) -> usize {
    let mut spans = FxHashMap::default();
    for (at, clause) in clauses.iter().enumerate() {
        for lit in clause {
            spans.entry(lit.var()).or_insert((at, at)).1 = at;
        }
    }
    let count = clauses.len();
    let mut shared = vec![0isize; count + 1];
    for (first, last) in spans.into_values() {
        shared[first + 1] += 1;
        shared[last + 1] -= 1;
    }
    for at in 1..count {
        shared[at] += shared[at - 1];
    }
    let places = count.div_ceil(3)..=count - count.div_ceil(3);
    places
        .min_by_key(|&at| (shared[at], at.abs_diff(count / 2)))
        .unwrap_or(count / 2)
}
