//! The limits and hooks of a call.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use nnfc_ir::{Limits, Watch};

/// How a [`Session`](crate::Session) works. The default is seed 0, one thread, and no limit but
/// the memory that the system can give.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How long one call may take. A script is one call.
    pub time_limit: Option<Duration>,
    /// The bytes that one call may use, its formula included. What the program around nnfc holds
    /// when the call begins does not count.
    pub memory_limit: Option<usize>,
    /// Work stops while this is set, as by a signal handler.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Work also stops once this says so.
    pub watch: Option<Watch>,
    /// How many threads may be used.
    pub threads: Option<usize>,
    /// The seed of every random choice.
    pub seed: Option<u64>,
    /// Whether to measure the circuit of each stage, and send its [`Record`](crate::Record) as an
    /// [`Event`](crate::Event) as soon as it ends.
    pub stats: bool,
    /// A file for the records of all stages of the session so far: CSV if its name ends in `.csv`,
    /// and else JSON. It is written as each call ends, even one that fails.
    pub stats_file: Option<PathBuf>,
    /// Whether to recompute what each stage claims.
    pub verify_each: bool,
    /// A folder into which each stage is drawn for Graphviz. The stages that another session
    /// drew there are removed.
    pub dump_dot: Option<PathBuf>,
    /// The same as SVG.
    pub dump_svg: Option<PathBuf>,
    /// An `.html` file that shows all stages of the session so far. It is written as each call
    /// ends, even one that fails.
    pub report: Option<PathBuf>,
    /// A file for a certificate, in SCPOG. A call that runs passes or asks a question first
    /// compiles its input with a proof, and goes on with that circuit. A stop is then an error.
    pub certify: Option<PathBuf>,
    /// Whether the process is nnfc's own, so that all its memory counts.
    pub(crate) owns_process: bool,
    /// Whether a person reads the stream, who is given a summary of what is unfit for that.
    pub(crate) terminal: bool,
}

impl Settings {
    /// These settings, with those of `outer` for what they leave out. Limits are not inherited:
    /// those of `outer` are running already.
    pub(crate) fn within(&self, outer: &Self) -> Self {
        Self {
            threads: self.threads.or(outer.threads),
            seed: self.seed.or(outer.seed),
            stats: self.stats || outer.stats,
            stats_file: self.stats_file.clone().or_else(|| outer.stats_file.clone()),
            verify_each: self.verify_each || outer.verify_each,
            dump_dot: self.dump_dot.clone().or_else(|| outer.dump_dot.clone()),
            dump_svg: self.dump_svg.clone().or_else(|| outer.dump_svg.clone()),
            report: self.report.clone().or_else(|| outer.report.clone()),
            owns_process: outer.owns_process,
            terminal: outer.terminal,
            ..self.clone()
        }
    }

    /// The files that each call writes beside its result.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = &Path> {
        let all = [&self.certify, &self.stats_file, &self.report];
        all.into_iter().filter_map(|path| path.as_deref())
    }

    /// Whether anybody gets the size of each stage's circuit.
    pub(crate) fn measures(&self) -> bool {
        self.stats || self.stats_file.is_some() || self.report.is_some()
    }

    /// Whether the circuit of each stage is shown to somebody.
    pub(crate) fn shows_stages(&self) -> bool {
        self.dump_dot.is_some() || self.dump_svg.is_some() || self.report.is_some()
    }

    /// `limits`, with those that are set here in their place and counted from now.
    pub(crate) fn limit(&self, mut limits: Limits) -> Limits {
        if let Some(time) = self.time_limit {
            limits = limits.with_time(time);
        }
        if let Some(flag) = &self.interrupt {
            limits = limits.with_interrupt(Arc::clone(flag));
        }
        if let Some(watch) = &self.watch {
            limits = limits.with_watch(watch.clone());
        }
        if let Some(bytes) = self.memory_limit {
            limits = limits.with_memory(bytes);
        }
        if self.owns_process {
            limits.count_memory_from(usize::MAX);
        } else if limits.memory().is_none() {
            limits.count_memory_from(0);
        }
        limits
    }
}
