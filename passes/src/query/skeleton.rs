//! Answers from [skeletons](Skeleton), in turns with the compilation of the whole circuit.

use nnfc_ir::{Circuit, Dag, Error, Result, Stop, Var};

use crate::Context;
use crate::engine::{Aside, Clausal, Skeleton, SkeletonSearch, Standing};
use crate::tuning::Tuning;

/// The clauses of `source`, which are made at the first call. Nothing but a limit can fail there
/// that has not failed for the compilation.
pub(super) fn clausal<'a>(
    slot: &'a mut Option<Clausal>,
    source: &Circuit,
    dag: &mut Dag,
    context: &Context,
) -> Result<&'a Clausal, Stop> {
    let made = slot
        .take()
        .map_or_else(|| Clausal::of(dag, source, context), Ok);
    Ok(slot.insert(made.map_err(stop_of)?))
}

pub(super) fn stop_of(error: Error) -> Stop {
    match error {
        Error::Stopped(stop) => stop,
        other => Stop::Size(other.to_string()),
    }
}

/// The search for the barest skeleton in which some variables stay.
pub(super) struct Barest<'a> {
    source: Circuit,
    kept: &'a [Var],
    state: State,
}

enum State {
    Waiting,
    Running(Box<SkeletonSearch>),
    /// It would be the whole circuit.
    GivenUp,
    Ended(Box<Skeleton>),
}

impl<'a> Barest<'a> {
    pub(super) fn new(source: Circuit, kept: &'a [Var]) -> Self {
        let state = State::Waiting;
        Self {
            source,
            kept,
            state,
        }
    }

    pub(super) fn skeleton(self) -> Option<Box<Skeleton>> {
        match self.state {
            State::Ended(skeleton) => Some(skeleton),
            _ => None,
        }
    }
}

impl Aside for Barest<'_> {
    fn share(&self, whole: Standing) -> f64 {
        let tuning = Tuning::DEFAULT;
        match &self.state {
            State::Running(own) if whole.cost < own.cost() * (1.0 - tuning.rival_gain) => {
                1.0 / tuning.rival_lead as f64
            }
            State::GivenUp => 0.0,
            _ => tuning.rival_lead as f64,
        }
    }

    fn run(&mut self, ticks: u64, dag: &mut Dag, context: &mut Context) -> Result<(), Stop> {
        if let State::Waiting = self.state {
            let clausal = Clausal::of(dag, &self.source, context).map_err(stop_of)?;
            let search = clausal.begin(self.kept, &Default::default(), context)?;
            self.state = match search.is_shortened() {
                true => State::Running(Box::new(search)),
                false => State::GivenUp,
            };
        }
        if let State::Running(search) = &mut self.state
            && let Some(skeleton) = search.run(ticks, context)?
        {
            self.state = State::Ended(Box::new(skeleton));
        }
        Ok(())
    }

    fn has_ended(&self) -> bool {
        matches!(self.state, State::Ended(_))
    }
}
