//! `pieces`, `split` and `merge`: a compilation handed out in parts.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use nnfc_ir::format::{self, Format};
use nnfc_ir::{Circuit, Error, Properties, Result, Vars};
use nnfc_passes::ftab::{self, Pieces};
use nnfc_passes::{Context, conjoin};
use serde_json::{Value, json};

use super::files::{self, Target};
use super::session::Session;
use super::{Job, Output, Query, Status, args, interrupt, watchdog};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print DNNF pieces of the formula as they are finished, one a line
    Pieces {
        /// Stop after this many
        #[arg(long, value_name = "N")]
        limit: Option<u64>,
    },
    /// Cut the formula into jobs that can be compiled apart, for `merge`
    Split {
        /// The most jobs to make
        #[arg(short = 'n', long, value_name = "K")]
        jobs: usize,
        /// The folder for the job files
        #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
        output: PathBuf,
    },
}

impl Query for Command {
    fn run(&self, job: Job<'_>) -> Result<Status> {
        let circuit = conjoin(job.dag, &job.circuit, &job.assume);
        match self {
            Self::Pieces { limit } => pieces(job, &circuit, limit.unwrap_or(u64::MAX)),
            Self::Split { jobs, output } => split(job, &circuit, *jobs, output),
        }
    }

    fn drives_ftab(&self) -> bool {
        matches!(self, Self::Pieces { .. })
    }

    fn writes_circuits(&self) -> bool {
        matches!(self, Self::Split { .. })
    }

    fn check(&self, _: &Vars) -> Result<()> {
        match self {
            Self::Split { output, .. } if output.is_file() => Err(Error::usage(format!(
                "{} is a file, not a folder",
                output.display()
            ))),
            _ => Ok(()),
        }
    }
}

fn pieces(job: Job<'_>, circuit: &Circuit, limit: u64) -> Result<Status> {
    let Job {
        dag,
        context,
        out,
        json,
        ftab,
        ..
    } = job;
    let mut pieces = Pieces::new(dag, circuit, &ftab.unwrap_or_default(), context)?;
    if json {
        write!(out, "{{\"pieces\":[")?;
    }
    // Whether the last piece has been printed.
    let mut complete = Ok(false);
    for index in 0..limit {
        let piece = match pieces.next(dag, context) {
            Ok(Some(piece)) => piece,
            end => {
                complete = end.map(|_| true);
                break;
            }
        };
        let text = format::formula(dag, &piece.vars, piece.root);
        match json {
            true => write!(
                out,
                "{}{}",
                if index > 0 { "," } else { "" },
                Value::from(text.to_string())
            )?,
            false => out.line(text)?,
        }
        // The next one may take long.
        out.flush()?;
    }
    if json {
        writeln!(out, "],\"complete\":{}}}", matches!(complete, Ok(true)))?;
    }
    pieces.end(context)?;
    complete.map(|_| Status::Done)
}

fn split(job: Job<'_>, circuit: &Circuit, count: usize, folder: &Path) -> Result<Status> {
    let jobs = ftab::split(job.dag, circuit, count, job.context)?;
    // Some of the jobs are of no use, so no limit stops the writing of the others.
    watchdog::spare(true);
    files::create_folder(folder)?;
    let width = jobs.len().to_string().len();
    let mut paths = Vec::new();
    for (circuit, number) in jobs.iter().zip(1..) {
        let path = folder.join(format!("job-{number:0width$}.nnfc"));
        Target::new(Some(&path), None)?.write(
            job.dag,
            circuit,
            "split",
            &interrupt::limits(),
            job.out,
        )?;
        paths.push(path);
    }
    if jobs.len() < count {
        job.context.note(format!(
            "the formula gives only {} of {count} jobs",
            jobs.len()
        ));
    }
    let stored = std::fs::read_dir(folder)?
        .flatten()
        .map(|entry| entry.path());
    let stored = stored.filter(|path| path.extension().is_some_and(|it| it == "nnfc"));
    if stored.count() > jobs.len() {
        job.context.warn(format!(
            "{} also holds .nnfc files from before",
            folder.display()
        ));
    }
    if job.json {
        let paths: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        job.out.json(&json!({ "jobs": paths }))?;
    }
    Ok(Status::Done)
}

#[derive(Args)]
pub(super) struct Merge {
    /// Every job of one split, in any order
    #[arg(required = true, value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Write the result here instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The output format, where the extension does not tell
    #[arg(long, value_name = "FORMAT", value_parser = args::formats(Format::is_writable))]
    pub emit: Option<Format>,
}

impl Merge {
    pub fn run(&self, session: &mut Session, out: &mut Output) -> Result<Status> {
        let target = self.target()?;
        let pipeline = session.pipeline(&session.options)?;
        let context = &mut session.context(None);
        let merged = self.join(session, context)?;
        session.finish(merged.into(), &pipeline, &target, context, out)
    }

    pub fn target(&self) -> Result<Target> {
        Target::new(self.output.as_deref(), self.emit)
    }

    /// Reads the jobs and joins them.
    pub fn join(&self, session: &mut Session, context: &mut Context) -> Result<Circuit> {
        let names: Vec<_> = self
            .files
            .iter()
            .map(|path| path.to_string_lossy())
            .collect();
        let mut jobs = Vec::new();
        for (path, name) in self.files.iter().zip(&names) {
            let loaded = files::load(&mut session.dag, path, &Default::default(), context)?;
            jobs.push((&**name, loaded.circuit));
        }
        let merge = |dag: &mut _, _: &_, _: &mut _| ftab::merge(dag, &jobs);
        let merged = context.stage("merge", &mut session.dag, &jobs[0].1, merge)?;
        let mut unfinished = jobs
            .iter()
            .filter(|(_, job)| job.properties.contains(Properties::PARTIAL));
        if let Some((name, _)) = unfinished.next() {
            let count = 1 + unfinished.count();
            context.note(format!(
                "the merged circuit is partial; unfinished jobs: {count}, such as {name}"
            ));
        }
        Ok(merged)
    }
}
