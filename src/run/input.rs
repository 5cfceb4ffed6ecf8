//! What a call works on, and how it gets into an arena.

use std::borrow::Cow;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nnfc_ir::format::{self, Format, ReadOptions};
use nnfc_ir::{Circuit, Dag, NodeId, Properties, Result, Vars};
use nnfc_passes::{Context, ftab};

use super::{Run, SessionState};
use crate::files;
use crate::formula::{Formula, Origin, Source, WorkingCircuit, Workspace};

/// The options that are `given`, and those of `defaults` where they say nothing.
fn or_defaults(given: &ReadOptions, defaults: &ReadOptions) -> ReadOptions {
    let (mut given, defaults) = (given.clone(), defaults.clone());
    given.format = given.format.or(defaults.format);
    given.vars = given.vars.or(defaults.vars);
    given.faults |= defaults.faults;
    given.trust_deterministic |= defaults.trust_deterministic;
    given.plain_comments |= defaults.plain_comments;
    given.top = given.top.or(defaults.top);
    given.mission_time = given.mission_time.or(defaults.mission_time);
    if given.with.is_empty() {
        given.with = defaults.with;
    }
    given
}

/// Fails if one of the `given` options has had no effect.
fn check_effect(given: &ReadOptions, working: &WorkingCircuit) -> Result<()> {
    let WorkingCircuit { circuit, origin } = working;
    let of_trees = [
        ("--top", given.top.is_some()),
        ("--mission-time", given.mission_time.is_some()),
        ("--with", !given.with.is_empty()),
    ];
    if let Some((flag, _)) = of_trees
        .iter()
        .find(|it| it.1 && origin.format != Format::OpenPsa)
    {
        Err(origin.misfit(flag, "fault trees"))
    } else if given.faults && origin.netlist.is_none() {
        Err(origin.misfit("--faults", "netlists"))
    } else if given.trust_deterministic && !origin.format.is_bare() {
        Err(origin.misfit("--trust-deterministic", "c2d and d4 files"))
    } else if origin.format != Format::D4 && given.vars.is_some_and(|n| n != circuit.vars.len()) {
        Err(origin.misfit("--vars", "d4 files"))
    } else {
        Ok(())
    }
}

/// What a call works on. A path and a [`Formula`] each convert into one.
///
/// A file is read for that call only, so a query compiles only what its own answer needs. A
/// formula is compiled whole, and once for all queries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file in any format; `-` is standard input.
    File(PathBuf, ReadOptions),
    /// The name and the content of a file. It cannot import others.
    Bytes(String, Arc<[u8]>, ReadOptions),
    /// A formula that was read or made before.
    Formula(Formula),
    /// Every job of one split, in any order. They are merged.
    Jobs(Vec<Input>),
}

impl From<Formula> for Input {
    fn from(formula: Formula) -> Self {
        Self::Formula(formula)
    }
}

impl From<&Formula> for Input {
    fn from(formula: &Formula) -> Self {
        Self::Formula(formula.clone())
    }
}

impl<P: Deref<Target = Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self::file(&*path)
    }
}

impl Input {
    /// The file at `path`, read as its content and its name suggest.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::File(path.into(), ReadOptions::default())
    }

    /// A text in the formula language.
    pub fn text(formula: &str) -> Self {
        let mut reading = ReadOptions::default();
        reading.format = Some(Format::Prop);
        Self::Bytes("formula".to_owned(), formula.as_bytes().into(), reading)
    }

    /// Gets it ready for work. Reading is the stage `input`, and takes the options of `defaults`
    /// where they fit.
    pub(crate) fn open(
        &self,
        defaults: &ReadOptions,
        run: &mut Run,
    ) -> Result<(Workspace<'_>, WorkingCircuit)> {
        files::check_distinct(run.recorder.settings.outputs())?;
        let (shared, context) = (&*run.shared, &mut run.context);
        let mut dag = Dag::new();
        let working = match self {
            Self::Formula(formula) => {
                let (mut space, working) = formula.open();
                if !run.recorder.settings.owns_process {
                    context.limits.count_memory_from(space.dag().heap_bytes());
                }
                return Ok((space, working));
            }
            Self::Jobs(_) => self.load(&mut dag, defaults, shared, context)?,
            Self::File(..) | Self::Bytes(..) => {
                let nothing = Circuit::new(NodeId::TRUE, Vars::new(), Properties::NONE);
                let mut origin = Origin::default();
                let circuit = context.stage("input", &mut dag, &nothing, |dag, _, context| {
                    let working = self.load(dag, defaults, shared, context)?;
                    origin = working.origin;
                    Ok(working.circuit)
                })?;
                let file = Path::new(&*origin.name).file_name().unwrap_or_default();
                run.recorder.with_report(|report| {
                    report.annotate(report.position() - 1, "file", &file.display().to_string());
                    Ok(())
                })?;
                WorkingCircuit { circuit, origin }
            }
        };
        Ok((Workspace::Own(dag), working))
    }

    /// Puts it into `dag`.
    pub(crate) fn load(
        &self,
        dag: &mut Dag,
        defaults: &ReadOptions,
        shared: &SessionState,
        context: &mut Context,
    ) -> Result<WorkingCircuit> {
        let (name, bytes, given) = match self {
            Self::File(path, given) => {
                let bytes = Cow::Owned(shared.read(path, &context.limits)?);
                (files::name(path), bytes, given)
            }
            Self::Bytes(name, bytes, given) => (name.clone(), Cow::Borrowed(&**bytes), given),
            Self::Formula(formula) => {
                let (circuit, origin) = (formula.copy_into(dag), formula.origin().clone());
                return Ok(WorkingCircuit { circuit, origin });
            }
            Self::Jobs(jobs) => return merge(dag, jobs, shared, context),
        };
        let importer = matches!(self, Self::File(..)).then_some(shared);
        let options = or_defaults(given, defaults);
        let mut working = parse(dag, &name, bytes, options, importer, context)?;
        check_effect(given, &working)?;
        if let Self::File(path, _) = self {
            working.origin.path = files::identity(path).map(Arc::from);
        }
        Ok(working)
    }

    /// The files that it names.
    pub(crate) fn files(&self) -> Vec<&Path> {
        match self {
            Self::File(path, _) => vec![path],
            Self::Jobs(jobs) => jobs.iter().flat_map(Self::files).collect(),
            Self::Bytes(..) | Self::Formula(_) => Vec::new(),
        }
    }

    /// Replaces each formula in it with one that shares its arena with no other.
    pub(crate) fn detach(&mut self) {
        match self {
            Self::Formula(formula) => *formula = formula.detached(),
            Self::Jobs(jobs) => jobs.iter_mut().for_each(Self::detach),
            Self::File(..) | Self::Bytes(..) => {}
        }
    }
}

fn parse(
    dag: &mut Dag,
    name: &str,
    bytes: Cow<[u8]>,
    options: ReadOptions,
    importer: Option<&SessionState>,
    context: &mut Context,
) -> Result<WorkingCircuit> {
    let mut source = Source::default();
    (source.name, source.options) = (name.to_owned(), options.clone());
    let mut fetch = importer.map(|shared| {
        let (imports, limits) = (&mut source.imports, &context.limits);
        move |path: &Path| {
            let bytes = shared.read(path, limits)?;
            imports.insert(path.to_owned(), bytes.clone());
            Ok(bytes)
        }
    });
    let fetch = fetch.as_mut().map(|fetch| fetch as format::Fetch);
    let loaded =
        format::Loader::new(options.clone(), &context.limits, fetch).read(dag, name, &bytes)?;
    loaded.warnings.iter().for_each(|it| context.warn(it));
    let source = (loaded.format.is_source() && loaded.netlist.is_none()).then(|| {
        source.bytes = bytes.into_owned();
        source
    });
    let circuit = loaded.circuit;
    let origin = Origin {
        name: name.into(),
        format: loaded.format,
        netlist: loaded.netlist.map(Arc::new),
        source: source.map(Arc::new),
        task: loaded.task,
        faults: options.faults,
        flaws: loaded.flaws.into(),
        ..Origin::default()
    };
    Ok(WorkingCircuit { circuit, origin })
}

/// Reads the jobs of a split and joins them, as the stage `merge`.
fn merge(
    dag: &mut Dag,
    inputs: &[Input],
    shared: &SessionState,
    context: &mut Context,
) -> Result<WorkingCircuit> {
    let load = |input: &Input| input.load(dag, &ReadOptions::default(), shared, context);
    let loaded: Vec<WorkingCircuit> = inputs.iter().map(load).collect::<Result<_>>()?;
    let jobs = loaded
        .iter()
        .map(|it| (&*it.origin.name, it.circuit.clone()));
    let jobs = Vec::from_iter(jobs);
    let circuit = match jobs.first() {
        Some((_, first)) => context.stage("merge", dag, first, |dag, _, _| ftab::merge(dag, &jobs)),
        None => ftab::merge(dag, &jobs),
    }?;
    let mut unfinished = loaded.iter().filter(|job| job.is_partial());
    if let Some(job) = unfinished.next() {
        let (count, name) = (1 + unfinished.count(), &job.origin.name);
        context.note(format!(
            "the merged circuit is partial; unfinished jobs: {count}, such as {name}"
        ));
    }
    Ok(circuit.into())
}
