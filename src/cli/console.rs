//! Standard error, and the hooks that watch passes: `--stats`, `--verify-each`, `--dump-dot` and
//! the progress line.

use std::cell::Cell;
use std::fmt::{Display, Write as _};
use std::io::{IsTerminal, Write, stderr};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use nnfc_ir::drawing::Drawing;
use nnfc_ir::{Circuit, Dag, Error, Limits, Properties, Result, verify};
use nnfc_passes::{Observer, Progress, Size, Stage};

use super::args::Options;
use super::{files, watchdog};

static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);

/// Quick work shows no progress line at all.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Prints a line on standard error. If that fails, there is nowhere to say so.
pub(super) fn say(message: impl Display) {
    clear_progress();
    let _ = stderr().write_all(format!("{message}\n").as_bytes());
}

pub(super) fn clear_progress() {
    if PROGRESS_SHOWN.swap(false, Relaxed) {
        let _ = stderr().write_all(b"\r\x1b[K");
    }
}

/// The observer of one command, or of one line of a script.
pub(super) struct Console {
    stats: bool,
    verify_each: bool,
    dump_dot: Option<PathBuf>,
    /// How many stages the session has drawn.
    drawn: Rc<Cell<usize>>,
    /// Whether a finished compilation is only the way to one answer, and so not worth saving.
    transient: bool,
    start: Instant,
    /// When to show progress next; never, unless standard error is a terminal.
    next_progress: Option<Instant>,
}

impl Console {
    pub fn new(options: &Options, drawn: Rc<Cell<usize>>, transient: bool) -> Self {
        let start = Instant::now();
        Self {
            stats: options.stats,
            verify_each: options.verify_each,
            dump_dot: options.dump_dot.clone(),
            drawn,
            transient,
            start,
            next_progress: stderr().is_terminal().then(|| start + PROGRESS_DELAY),
        }
    }

    fn dump(&self, folder: &Path, name: &str, dag: &Dag, circuit: &Circuit) -> Result<()> {
        files::create_folder(folder)?;
        let number = self.drawn.replace(self.drawn.get() + 1);
        let drawing = Drawing::of_circuit(dag, circuit, name, Drawing::MAX_NODES);
        files::draw(&folder.join(format!("{number:02}-{name}.dot")), &drawing)
    }
}

fn stats_line(stage: &Stage<'_>) -> String {
    let Size {
        nodes, edges, open, ..
    } = Size::of(stage.dag, stage.output.root);
    let before = stage.dag.reachable(stage.input.root);
    let mut reused = stage.dag.reachable(stage.output.root);
    reused.retain(|id| before.binary_search(id).is_ok());
    let (name, seconds, reused) = (stage.name, stage.time.as_secs_f64(), reused.len());
    let line =
        format!("{name:<9} {seconds:>8.3} s {nodes:>9} nodes {edges:>10} edges {reused:>9} reused");
    let open = (open > 0).then_some(("open", open as u64));
    let counters = stage.counters.iter().map(|(&name, &count)| (name, count));
    with_counters(line, open.into_iter().chain(counters))
}

/// The line of `--stats` for a query, whose time includes that of any stage that it started.
pub(super) fn query_stats(time: Duration, counters: impl IntoIterator<Item = (&'static str, u64)>) {
    say(with_counters(
        format!("{:<9} {:>8.3} s", "query", time.as_secs_f64()),
        counters,
    ));
}

fn with_counters(
    mut line: String,
    counters: impl IntoIterator<Item = (&'static str, u64)>,
) -> String {
    for (name, count) in counters {
        let _ = write!(line, "  {name}={count}");
    }
    line
}

impl Observer for Console {
    fn warning(&mut self, message: &str) {
        say(format_args!("warning: {message}"));
    }

    fn note(&mut self, message: &str) {
        say(format_args!("note: {message}"));
    }

    fn report(&mut self, message: &str) {
        say(message);
    }

    fn progress(&mut self, progress: &Progress<'_>) {
        if progress.task == "ftab" {
            watchdog::spare(true);
        }
        if self.next_progress.is_none_or(|next| Instant::now() < next) {
            return;
        }
        self.next_progress = Some(Instant::now() + PROGRESS_INTERVAL);
        let mut line = format!(
            "{} {:.1} s",
            progress.task,
            self.start.elapsed().as_secs_f64()
        );
        if let Some(fraction) = progress.fraction {
            let _ = write!(line, ", {:.1}%", 100.0 * fraction);
        }
        for (name, count) in progress.counters {
            let _ = write!(line, ", {count} {name}");
        }
        PROGRESS_SHOWN.store(true, Relaxed);
        // With wrapping off, a narrow terminal cuts the line instead of scrolling.
        let _ = stderr().write_all(format!("\r\x1b[?7l{line}\x1b[K\x1b[?7h").as_bytes());
    }

    fn drawing(&mut self, name: &str, drawing: &Drawing) -> Result<()> {
        files::draw(Path::new(name), drawing)
    }

    fn stage(&mut self, stage: &Stage<'_>) -> Result<()> {
        clear_progress();
        if stage.name == "ftab" {
            let partial = stage.output.properties.contains(Properties::PARTIAL);
            watchdog::spare(partial || !self.transient);
        }
        if self.stats {
            say(stats_line(stage));
        }
        if let Some(folder) = &self.dump_dot {
            self.dump(folder, stage.name, stage.dag, stage.output)?;
        }
        // No limits: what a stopped pass has left is verified too.
        if self.verify_each
            && let Err(error) = verify::verify(stage.dag, stage.output, &Limits::default())
        {
            return Err(match error {
                Error::Invalid(fault) => Error::Invalid(format!("after {}: {fault}", stage.name)),
                other => other,
            });
        }
        Ok(())
    }
}
