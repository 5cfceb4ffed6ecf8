//! Marginals from skeletons, a group of variables at a time.
//!
//! A skeleton has the marginals of the variables that stay in it. One that others define adds only
//! its own cone, where the whole circuit has all cones at once. So a first skeleton drops what it
//! can, and each further one keeps some of what is still missing: several times as many while
//! that is cheap, and half as many when it is not. Without weights, a variable whose cone has only free
//! inputs gets its marginal from a [diagram](Cones) instead, if that is small enough.

use std::collections::BTreeMap;

use dashu_int::UBig;
use nnfc_ir::{Circuit, Dag, Error, Result, Stop, Var, Weight};
use rustc_hash::FxHashSet;

use crate::Context;
use crate::engine::{Aside, Clausal, Cones, Signal, Skeleton, SkeletonSearch, Standing};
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
    /// While there are cones to try: those, and the count.
    cones: Option<(Cones, Weight)>,
    /// They wait until so many ticks are spent.
    cones_due: u64,
    /// How many of the missing variables the skeleton at hand keeps.
    size: usize,
    /// Once the first skeleton is finished: the ticks that it took.
    first: Option<u64>,
    /// The ticks spent and the variables missing when the present way to go on began.
    pace_from: Option<(u64, usize)>,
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
            cones: None,
            cones_due: 0,
            size: 0,
            first: None,
            pace_from: None,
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
        if self.first.is_none() && !self.source.vars.is_weighted() {
            let count = Query::new(&mut skeleton.dag, &skeleton.circuit, context).count();
            let count = count.and_then(|count| count.finished()).ok();
            let count = count.and_then(|count| count.as_exact().cloned());
            self.cones = count.map(|count| (skeleton.into_cones(Tuning::DEFAULT), count));
        }
    }

    /// Takes all that the next cone has of the missing marginals.
    fn read_cone(&mut self, context: &mut Context) {
        let Some((cones, total)) = &mut self.cones else {
            return;
        };
        let found = &mut self.found;
        let is_missing = |var| self.missing.binary_search(&var).is_ok();
        let Some((signals, ticks)) = cones.step(is_missing, &context.limits) else {
            // What the cones have found says nothing of how fast skeletons find the rest.
            (self.cones, self.pace_from) = (None, Some((self.spent, self.missing.len())));
            return;
        };
        let is_news = !signals.is_empty();
        let ticks = ticks + u64::from(is_news) * self.missing.len() as u64;
        for Signal { var, count, inputs } in signals {
            let all = UBig::ONE << inputs;
            let number = match self.divided {
                true => Number::of_ratio(count.into(), &all, self.exact),
                false => Number::exact(Weight::from_parts(count.into(), all) * &*total),
            };
            found.insert(var, number);
        }
        self.spent += ticks;
        // The skeletons get as much work as the cones have lost.
        self.cones_due += if is_news { ticks } else { 2 * ticks };
        if is_news {
            context.count("cones", 1);
            self.missing.retain(|var| !found.contains_key(var));
            self.size = self.size.min(self.missing.len());
        }
    }
}

impl Aside for Groups {
    fn share(&self, whole: Standing) -> f64 {
        let tuning = Tuning::DEFAULT;
        // A skeleton is one of many, so it leads only if it is clearly easier than the whole.
        let is_easier = |own: &SkeletonSearch| own.cost() < whole.cost * (1.0 - tuning.rival_gain);
        let is_quick = self.pace_from.is_none_or(|(ticks, missing)| {
            let pace = (self.spent - ticks) as f64 / (1 + missing - self.missing.len()) as f64;
            pace * self.missing.len() as f64 <= tuning.group_reach * whole.ticks as f64
        });
        match is_quick && self.running.as_ref().is_none_or(is_easier) {
            _ if self.is_useless => 0.0,
            true => tuning.group_lead,
            false => 1.0 / tuning.rival_lead as f64,
        }
    }

    fn run(&mut self, ticks: u64, dag: &mut Dag, context: &mut Context) -> Result<(), Stop> {
        let tuning = Tuning::DEFAULT;
        self.granted += ticks;
        while self.spent < self.granted && !self.has_ended() {
            if self.cones.is_some() && self.cones_due <= self.spent {
                context.limits.check()?;
                self.read_cone(context);
                continue;
            }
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
            let cheap = self.first.unwrap_or(u64::MAX);
            let most = match self.size > 1 {
                true => tuning.group_factor.saturating_mul(cheap),
                false => u64::MAX,
            };
            let (before, left) = (search.ticks(), self.granted.saturating_sub(self.spent));
            let skeleton = search.run(left.min(most.saturating_sub(before)).max(1), context)?;
            self.spent += search.ticks().saturating_sub(before).max(1);
            if let Some(skeleton) = skeleton {
                self.read(skeleton, context);
                self.first.get_or_insert(self.spent);
                self.pace_from
                    .get_or_insert((self.spent, self.missing.len()));
                let has_added_little = (setup + search.ticks()).saturating_sub(cheap) < cheap / 2;
                if has_added_little {
                    self.size *= tuning.group_growth;
                }
                self.size = self.size.max(1);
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
