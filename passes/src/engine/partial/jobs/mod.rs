//! One formula as independent jobs, and their results as one circuit again.
//!
//! The jobs are the leaves of a decision tree over visible variables. Each is a partial circuit:
//! the literals of its path, and the formula under them. A label that survives compilation says
//! which split it is of, and where in the tree it belongs.

pub(crate) mod cubes;
pub(crate) mod label;

use std::hash::{Hash, Hasher};

use itertools::Itertools;
use nnfc_ir::{Circuit, Cnf, Dag, Error, Lit, Node, NodeMap, Properties, Result, bail};
use rustc_hash::FxHasher;

use crate::Context;
use crate::engine::prepare::preprocess::{Purpose, preprocess};
use crate::engine::prepare::{Formula, Order, clauses_of, open_nodes};
use crate::tuning::Tuning;
use cubes::{beside, join, paths, under};
use label::{Label, MAX_JOBS};

/// At most `count` cases of `cnf`.
fn cases(cnf: &Cnf, count: usize, context: &Context) -> Result<Vec<Vec<Lit>>> {
    let mut formula = Formula::new(cnf);
    let purpose = Purpose {
        lemmas: true,
        definitions: false,
    };
    let (tuning, limits) = (Tuning::DEFAULT, &context.limits);
    preprocess(&mut formula, purpose, tuning.split_ticks, tuning, limits);
    let order = Order::search(&formula, tuning.split_ticks, context.seed, tuning, limits);
    let mut paths = paths(&formula, &order, count, tuning, limits)?;
    paths
        .iter_mut()
        .flatten()
        .for_each(|lit| *lit = formula.name(*lit));
    Ok(paths)
}

/// A hash of what `circuit` says, whatever arena it is in.
fn fingerprint(dag: &Dag, circuit: &Circuit, paths: &[Vec<Lit>]) -> u64 {
    let mut hashes = NodeMap::new(circuit.root, 0u64);
    for id in dag.reachable(circuit.root) {
        let mut hasher = FxHasher::default();
        let children = dag.children(id).iter().map(|&child| hashes[child]);
        let children = children.fold(0, u64::wrapping_add);
        match dag.node(id) {
            Node::Const(value) => (0u8, value).hash(&mut hasher),
            Node::Lit(lit) => (1u8, lit).hash(&mut hasher),
            Node::And(_) | Node::Open(_) => (2u8, children).hash(&mut hasher),
            Node::Or(_) => (3u8, children).hash(&mut hasher),
        }
        hashes[id] = fastrand::Rng::with_seed(hasher.finish()).u64(..);
    }
    let mut hasher = FxHasher::default();
    (hashes[circuit.root], paths).hash(&mut hasher);
    hasher.finish()
}

/// Splits `circuit` into at most `count` partial circuits that share no model and together have
/// all of its models. Each can be compiled on its own, and [`merge`] joins the results.
pub fn split(
    dag: &mut Dag,
    circuit: &Circuit,
    count: usize,
    context: &mut Context,
) -> Result<Vec<Circuit>> {
    if !(1..=MAX_JOBS).contains(&count) {
        bail!("the number of jobs must be from 1 to the limit of {MAX_JOBS}");
    }
    let whole = if circuit.properties.contains(Properties::DDNNF) {
        circuit.clone()
    } else {
        let (source, cnf) = clauses_of(dag, circuit, context)?;
        let clauses = cnf.clauses.to_node(dag);
        source.with_root(dag.open(clauses), Properties::DDNNF | Properties::PARTIAL)
    };
    let branches = open_nodes(dag, whole.root).into_iter();
    let branches = branches.filter_map(|node| Cnf::of_node(dag, node, &whole.vars));
    let largest = branches.max_by_key(|cnf| cnf.clauses.lits().len());
    let paths = cases(&largest.unwrap_or_default(), count, context)?;
    let (batch, total) = (fingerprint(dag, &whole, &paths), paths.len());
    let mut jobs = Vec::new();
    for (index, path) in paths.into_iter().enumerate() {
        context.limits.check()?;
        let rest = under(dag, whole.root, &path);
        let cube = dag.cube(&path);
        let mut job = whole.with_root(dag.and([cube, rest]), Properties::DDNNF);
        if !open_nodes(dag, job.root).is_empty() {
            job.properties |= Properties::PARTIAL;
        }
        Label {
            batch,
            index,
            total,
            path,
        }
        .put_on(&mut job);
        jobs.push(job);
    }
    Ok(jobs)
}

/// Joins the jobs of one [`split`], each given with a name for messages. They may come in any
/// order, and the result is partial if one of them is. A missing, repeated or foreign job is an
/// error.
pub fn merge(dag: &mut Dag, jobs: &[(&str, Circuit)]) -> Result<Circuit> {
    let mut labelled = Vec::new();
    for (name, job) in jobs {
        let why = "it was not made by `split`, or a pass other than `ftab` has run on it";
        let label =
            Label::of(job).ok_or_else(|| Error::usage(format!("{name} is foreign: {why}")))?;
        labelled.push((label, name, job));
    }
    let Some((first, first_name, model)) = labelled.first() else {
        bail!("there are no jobs to merge");
    };
    let mut slots: Vec<Option<usize>> = vec![None; first.total];
    for (position, (label, name, job)) in labelled.iter().enumerate() {
        if (label.batch, label.total) != (first.batch, first.total) || job.vars != model.vars {
            bail!("{name} is foreign: it is of another split than {first_name}");
        } else if let Some(earlier) = slots[label.index].replace(position) {
            let (number, earlier) = (label.index + 1, labelled[earlier].1);
            bail!("job {number} is repeated: {earlier} and {name}");
        }
    }
    let mut missing = slots.iter().positions(Option::is_none).map(|at| at + 1);
    let (total, missing) = (first.total, missing.join(", "));
    if !missing.is_empty() {
        bail!("of {total} jobs, these are missing: {missing}");
    }

    let mut leaves = Vec::new();
    let mut properties = Properties::DDNNF | Properties::PARTIAL;
    for (label, _, job) in slots.iter().flatten().map(|&position| &labelled[position]) {
        properties &= job.properties | Properties::PARTIAL;
        let is_decomposable = job.properties.contains(Properties::DECOMPOSABLE);
        let without = if is_decomposable { beside } else { under };
        leaves.push((&label.path[..], without(dag, job.root, &label.path)));
    }
    let damage = "the labels of the jobs do not fit together, so one is damaged";
    let root = join(dag, leaves).ok_or_else(|| Error::Invalid(damage.to_owned()))?;
    let is_partial = |(_, job): &(_, Circuit)| job.properties.contains(Properties::PARTIAL);
    if !jobs.iter().any(is_partial) || open_nodes(dag, root).is_empty() {
        properties -= Properties::PARTIAL;
    }
    Ok(model.with_root(root, properties))
}
