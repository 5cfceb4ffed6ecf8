//! The tree of buckets (Kask, Dechter, Larrosa and Dechter, 2005).
//!
//! The *bucket* of a variable has the tables of which that is the first to leave. It multiplies them,
//! sums the variable out, and sends the result up as a *message*, which is a table of a later bucket.
//! On the way down, the posterior of a message's variables takes the place of that message.

use std::ops::ControlFlow;

use fastrand::Rng;
use nnfc_ir::{Meter, Stop, Var};

use super::arithmetic::{Arithmetic, Cell, LEAST_EXPONENT};
use super::contract::{Space, Table};
use super::descend::Descent;
use super::order::Planner;
use super::reduce::Reduced;
use crate::number::Number;
use crate::number::semiring::{Semiring, plus, product_of, times};
use crate::number::wide::Wide;

/// What is asked of the tables.
pub(crate) enum Task<'a> {
    /// What all models weigh.
    Total,
    /// What those weigh in which each of these is true, and whether that is divided by the total.
    Marginals(&'a [Var], bool),
    /// So many of the heaviest assignments to the wanted variables, which leave last.
    Best(usize),
    /// So many models, each given by its true variables.
    Sample(
        u64,
        &'a mut Rng,
        &'a mut dyn FnMut(&[Var]) -> ControlFlow<()>,
    ),
}

/// What a [`Task`] has found.
#[derive(Default)]
pub(crate) struct Answers {
    /// Whether no model weighs anything.
    pub(crate) is_impossible: bool,
    /// The total, each marginal, or the weight of each of the `best`.
    pub(crate) numbers: Vec<Number>,
    /// The true variables of each of the best assignments.
    pub(crate) best: Vec<Vec<Var>>,
}

/// Does `task` in the best order of `planner`.
pub(crate) fn solve(
    network: &Reduced,
    planner: &Planner,
    arithmetic: Arithmetic,
    mut task: Task<'_>,
    meter: &Meter,
) -> Result<Answers, Stop> {
    let (sizes, order) = (&network.sizes(), &planner.order[..]);
    let space = Space { sizes, meter };
    let quick = match arithmetic {
        Arithmetic::Doubles => Tree::<f64>::solve(network, order, space, &mut task)?,
        Arithmetic::Wide => None,
        Arithmetic::Exact => Tree::<nnfc_ir::Weight>::solve(network, order, space, &mut task)?,
    };
    let answers = quick.map_or_else(
        || Tree::<Wide>::solve(network, order, space, &mut task),
        |it| Ok(Some(it)),
    );
    Ok(answers?.expect("only doubles give up"))
}

struct Bucket<N> {
    /// The variable that leaves, and then those of its message, in the order in which they leave.
    scope: Vec<usize>,
    inputs: Vec<Table<N>>,
    /// For each input that is a message, which are the last: the turn of its bucket.
    children: Vec<usize>,
    /// The binary logarithm of the least product of the inputs that is not zero.
    least: f64,
}

struct Tree<'a, N: Cell> {
    network: &'a Reduced,
    space: Space<'a>,
    /// By turn.
    buckets: Vec<Bucket<N>>,
    total: N::Whole,
}

impl<'a, N: Cell> Tree<'a, N> {
    /// None if a product is out of range.
    fn solve(
        network: &'a Reduced,
        order: &[usize],
        space: Space<'a>,
        task: &mut Task<'_>,
    ) -> Result<Option<Answers>, Stop> {
        let Some(mut tree) = Self::ascend(network, order, space, task)? else {
            return Ok(None);
        };
        let is_impossible = tree.total == N::Whole::zero();
        let mut answers = Answers {
            is_impossible,
            ..Answers::default()
        };
        let buckets = tree
            .buckets
            .iter()
            .rev()
            .map(|it| (it.scope[0], &it.inputs[..]));
        match task {
            Task::Total => answers.numbers.push(N::number(&tree.total)),
            Task::Marginals(vars, _) if is_impossible => {
                answers.numbers = vec![N::number(&tree.total); vars.len()]
            }
            _ if is_impossible => {}
            Task::Marginals(vars, divided) => {
                let Some(posteriors) = tree.posteriors()? else {
                    return Ok(None);
                };
                let factor = if *divided {
                    N::Whole::one()
                } else {
                    tree.total
                };
                let marginal = |&var: &Var| {
                    let number = network.whole.owners[var.index()].expect("it is no parameter");
                    let value = network.values[number]
                        .binary_search(&network.whole.variables[number].value(var));
                    N::number(&value.map_or(N::Whole::zero(), |at| {
                        times(&posteriors[number][at], &factor)
                    }))
                };
                answers.numbers = vars.iter().map(marginal).collect();
            }
            Task::Best(count) => {
                let descent =
                    Descent::new(network, space, buckets.filter(|it| network.wanted[it.0]));
                for (share, best) in descent.best(*count)? {
                    answers.numbers.push(N::number(&times(&share, &tree.total)));
                    answers.best.push(best);
                }
            }
            Task::Sample(count, rng, visit) => {
                Descent::new(network, space, buckets).sample(*count, rng, visit)?
            }
        }
        Ok(Some(answers))
    }

    /// The pass up.
    fn ascend(
        network: &'a Reduced,
        order: &[usize],
        space: Space<'a>,
        task: &Task<'_>,
    ) -> Result<Option<Self>, Stop> {
        let (mut turns, numbers) = (vec![0; order.len()], &network.whole.numbers);
        order
            .iter()
            .enumerate()
            .for_each(|(turn, &variable)| turns[variable] = turn);
        let bucket = |&variable: &usize| Bucket {
            scope: vec![variable],
            inputs: Vec::new(),
            children: Vec::new(),
            least: 0.0,
        };
        let mut buckets = Vec::from_iter(order.iter().map(bucket));
        let constant =
            |&entry: &u32| N::Whole::of(&numbers[entry as usize]).expect("it holds any number");
        let mut factors = Vec::from_iter(network.constants.iter().map(constant));
        // Gives a table to the bucket of its first variable to leave.
        let mut hand_on = |mut table: Table<N>, child: Option<usize>, buckets: &mut [Bucket<N>]| {
            let Some(turn) = table.scope.iter().map(|&it| turns[it]).min() else {
                return factors.push(table.cells[0].whole());
            };
            let ((scale, least), bucket) = (N::rescale(&mut table.cells), &mut buckets[turn]);
            factors.push(scale);
            bucket.least += least;
            bucket.scope.extend(&table.scope);
            bucket.inputs.push(table);
            bucket.children.extend(child);
        };
        for factor in &network.factors {
            let cells = factor
                .cells
                .iter()
                .map(|&entry| N::of(&numbers[entry as usize]));
            let (scope, Some(cells)) = (factor.scope.clone(), cells.collect()) else {
                return Ok(None);
            };
            hand_on(Table { scope, cells }, None, &mut buckets);
        }
        for turn in 0..order.len() {
            let bucket = &mut buckets[turn];
            if bucket.least < LEAST_EXPONENT {
                return Ok(None);
            }
            bucket
                .scope
                .sort_unstable_by_key(|&variable| turns[variable]);
            bucket.scope.dedup();
            let maximises = matches!(task, Task::Best(_)) && network.wanted[bucket.scope[0]];
            let mut message = [space.zeros(&bucket.scope[1..])];
            space.contract(
                &bucket.scope,
                &Vec::from_iter(&bucket.inputs),
                &mut message,
                maximises,
            )?;
            if !maximises && matches!(task, Task::Total | Task::Best(_)) {
                bucket.inputs.clear();
            }
            let [message] = message;
            hand_on(message, Some(turn), &mut buckets);
        }
        let total = product_of(&factors, |factor| factor);
        Ok(Some(Self {
            network,
            space,
            buckets,
            total,
        }))
    }

    /// The pass down. By wanted variable, it gives the probability of each value that is left.
    fn posteriors(&mut self) -> Result<Option<Vec<Vec<N::Whole>>>, Stop> {
        let (space, count) = (self.space, self.buckets.len());
        let mut is_needed = Vec::new();
        for bucket in &self.buckets {
            is_needed.push(
                self.network.wanted[bucket.scope[0]]
                    || bucket.children.iter().any(|&it| is_needed[it]),
            );
        }
        // By turn: the posterior of its message's variables, divided by that message.
        let (mut ratios, mut posteriors) = (vec![None::<Table<N>>; count], vec![Vec::new(); count]);
        while let Some(mut bucket) = self.buckets.pop() {
            let turn = self.buckets.len();
            if !is_needed[turn] {
                continue;
            }
            let mut ratio = ratios[turn].take();
            let least = ratio.as_mut().map_or(0.0, |it| N::rescale(&mut it.cells).1);
            if bucket.least + least < LEAST_EXPONENT {
                return Ok(None);
            }
            let first = bucket.inputs.len() - bucket.children.len();
            let below = Vec::from_iter((first..).zip(bucket.children).filter(|it| is_needed[it.1]));
            let mut targets = Vec::from_iter(
                below
                    .iter()
                    .map(|it| space.zeros(&bucket.inputs[it.0].scope)),
            );
            targets.push(space.zeros(&bucket.scope[..1]));
            space.contract(
                &bucket.scope,
                &Vec::from_iter(bucket.inputs.iter().chain(&ratio)),
                &mut targets,
                false,
            )?;

            let own = Vec::from_iter(targets[below.len()].cells.iter().map(N::whole));
            let sum = own.iter().fold(N::Whole::zero(), |sum, it| plus(&sum, it));
            posteriors[bucket.scope[0]] = own.iter().map(|it| it.over(&sum)).collect();
            for ((input, child), mut target) in below.into_iter().zip(targets) {
                let message = std::mem::take(&mut bucket.inputs[input].cells);
                target
                    .cells
                    .iter_mut()
                    .zip(&message)
                    .for_each(|(cell, it)| *cell = cell.over(it));
                ratios[child] = Some(target);
            }
        }
        Ok(Some(posteriors))
    }
}
