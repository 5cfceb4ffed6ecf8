//! Marginals from skeletons, a group of variables at a time.
//!
//! A skeleton has the marginals of the variables that stay in it. One that others define adds only
//! its own cone, where the whole circuit has all cones at once. So a first skeleton drops what it
//! can, and each further one keeps some of what is still missing: twice as many while that is
//! cheap, and half as many when it is not.

use std::collections::BTreeMap;

use nnfc_ir::{Circuit, Dag, Error, Result, Stop, Var};
use rustc_hash::FxHashSet;

use crate::Context;
use crate::engine::{Aside, Clausal, Skeleton, SkeletonSearch, Standing};
use crate::query::skeleton::clausal;
use crate::query::{Number, Query};
use crate::tuning::Tuning;

pub(super) struct Groups {
    source: Circuit,
    clausal: Option<Clausal>,
    /// Whether the answers are divided by the count, and whether they are exact.
    divided: bool,
    exact: bool,
    missing: Vec<Var>,
    found: BTreeMap<Var, Number>,
    /// Set if there is no answer, as for probabilities without a model.
    failure: Option<Error>,
    running: Option<SkeletonSearch>,
    /// How many of the missing variables the skeleton at hand keeps.
    size: usize,
    /// Once the first skeleton is finished: the ticks that it took, and what was then missing.
    first: Option<(u64, usize)>,
    /// The ticks that it has worked, and those that it was given.
    spent: u64,
    granted: u64,
    /// Whether a skeleton would be the whole circuit.
    is_useless: bool,
}

impl Groups {
    pub(super) fn new(source: Circuit, wanted: &[Var], divided: bool, exact: bool) -> Self {
        Self {
            source,
            clausal: None,
            divided,
            exact,
            missing: wanted.to_vec(),
            found: BTreeMap::new(),
            failure: None,
            running: None,
            size: 0,
            first: None,
            spent: 0,
            granted: 0,
            is_useless: false,
        }
    }

    pub(super) fn answer(self) -> Result<Vec<(Var, Number)>> {
        (self.failure).map_or(Ok(self.found.into_iter().collect()), Err)
    }

    /// Takes all that `skeleton` has of the missing marginals.
    fn read(&mut self, mut skeleton: Skeleton, context: &mut Context) {
        let dropped = FxHashSet::from_iter(skeleton.definitions.vars());
        let kept = Vec::from_iter(self.missing.extract_if(.., |var| !dropped.contains(var)));
        let query = Query::new(&mut skeleton.dag, &skeleton.circuit, context);
        match (query.with_exact(self.exact)).by_compiled_variable(&kept, self.divided) {
            Ok(numbers) => self.found.extend(numbers),
            Err(error) => self.failure = Some(error),
        }
    }
}

impl Aside for Groups {
    fn share(&self, whole: Standing) -> f64 {
        let tuning = Tuning::DEFAULT;
        let is_promising = self.first.is_none_or(|(ticks, missing)| {
            let pace = (self.spent - ticks) as f64 / (1 + missing - self.missing.len()) as f64;
            pace * self.missing.len() as f64 <= tuning.group_reach * whole.ticks as f64
        });
        match is_promising {
            _ if self.is_useless => 0.0,
            true => tuning.group_lead,
            false => 1.0 / tuning.rival_lead as f64,
        }
    }

    fn run(&mut self, ticks: u64, dag: &mut Dag, context: &mut Context) -> Result<(), Stop> {
        let tuning = Tuning::DEFAULT;
        self.granted += ticks;
        while self.spent < self.granted && !self.has_ended() {
            let clausal = clausal(&mut self.clausal, &self.source, dag, context)?;
            let setup = tuning.skeleton_setup * clausal.size() as u64;
            let mut search = match self.running.take() {
                Some(search) => search,
                None => {
                    self.spent += setup;
                    clausal.begin(&self.missing[..self.size], &Default::default(), context)?
                }
            };
            if self.first.is_none() && !search.is_shortened() {
                self.is_useless = true;
                break;
            }
            // One variable alone, or none, gets whatever it needs.
            let cheap = self.first.map_or(u64::MAX, |first| first.0);
            let most = match self.size > 1 {
                true => tuning.group_factor.saturating_mul(cheap),
                false => u64::MAX,
            };
            let (before, left) = (search.ticks(), self.granted.saturating_sub(self.spent));
            let skeleton = search.run(left.min(most.saturating_sub(before)).max(1), context)?;
            self.spent += search.ticks().saturating_sub(before).max(1);
            if let Some(skeleton) = skeleton {
                self.read(skeleton, context);
                self.first.get_or_insert((self.spent, self.missing.len()));
                self.size = (self.size << u32::from(search.ticks() < cheap / 2)).max(1);
            } else if search.ticks() < most {
                self.running = Some(search);
            } else {
                self.size /= 2;
            }
            self.size = self.size.min(self.missing.len());
        }
        Ok(())
    }

    fn has_ended(&self) -> bool {
        self.failure.is_some() || self.missing.is_empty() && self.first.is_some()
    }
}
