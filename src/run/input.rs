//! What a call works on, and how it gets into an arena.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nnfc_ir::format::{self, Format, ReadOptions};
use nnfc_ir::{Circuit, Dag, NodeId, Properties, Result, Vars};
use nnfc_passes::{Context, ftab};

use super::{Run, SessionState};
use crate::files;
use crate::formula::{Formula, Origin, Source, WorkingCircuit, Workspace};

/// How to read a file. An option that does not fit the file is an error.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// The format, where content and extension do not tell.
    pub format: Option<Format>,
    /// The number of variables of a d4 file, which does not state it.
    pub vars: Option<usize>,
    /// Whether each gate of a netlist gains a health variable `ab_SIGNAL`.
    pub faults: bool,
    /// Whether the ORs of a c2d or d4 file are taken as disjoint where that is not evident.
    pub trust_deterministic: bool,
    /// Whether the comments of a DIMACS file mean nothing: no names, weights or projection.
    pub plain_comments: bool,
}

impl Reading {
    fn within(self, outer: Self) -> Self {
        Self {
            format: self.format.or(outer.format),
            vars: self.vars.or(outer.vars),
            faults: self.faults || outer.faults,
            trust_deterministic: self.trust_deterministic || outer.trust_deterministic,
            plain_comments: self.plain_comments || outer.plain_comments,
        }
    }

    /// Fails if one of these options has had no effect.
    fn check(self, WorkingCircuit { circuit, origin }: &WorkingCircuit) -> Result<()> {
        if self.faults && origin.netlist.is_none() {
            Err(origin.misfit("--faults", "netlists"))
        } else if self.trust_deterministic && !is_foreign(origin.format) {
            Err(origin.misfit("--trust-deterministic", "c2d and d4 files"))
        } else if origin.format != Format::D4 && self.vars.is_some_and(|n| n != circuit.vars.len())
        {
            Err(origin.misfit("--vars", "d4 files"))
        } else {
            Ok(())
        }
    }
}

fn is_foreign(format: Format) -> bool {
    matches!(format, Format::Nnf | Format::D4)
}

/// What a call works on. A path and a [`Formula`] each convert into one.
///
/// A file is read for that call only, so a query compiles only what its own answer needs. A
/// formula is compiled whole, and once for all queries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file in any format; `-` is standard input.
    File(PathBuf, Reading),
    /// The name and the content of a file. It cannot import others.
    Bytes(String, Arc<[u8]>, Reading),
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

impl From<&Path> for Input {
    fn from(path: &Path) -> Self {
        Self::file(path)
    }
}

impl From<PathBuf> for Input {
    fn from(path: PathBuf) -> Self {
        Self::file(path)
    }
}

impl Input {
    /// The file at `path`, read as its content and its name suggest.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::File(path.into(), Reading::default())
    }

    /// A text in the formula language.
    pub fn text(formula: &str) -> Self {
        let reading = Reading {
            format: Some(Format::Prop),
            ..Reading::default()
        };
        Self::Bytes("formula".to_owned(), formula.as_bytes().into(), reading)
    }

    /// Gets it ready for work. Reading is the stage `input`, and takes the options of `defaults`
    /// where they fit.
    pub(crate) fn open(
        &self,
        defaults: Reading,
        run: &mut Run,
    ) -> Result<(Workspace<'_>, WorkingCircuit)> {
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
                run.recorder
                    .remark("input", || file.display().to_string())?;
                WorkingCircuit { circuit, origin }
            }
        };
        Ok((Workspace::Own(dag), working))
    }

    /// Puts it into `dag`.
    pub(crate) fn load(
        &self,
        dag: &mut Dag,
        defaults: Reading,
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
        let mut working = parse(dag, &name, bytes, given.within(defaults), importer, context)?;
        given.check(&working)?;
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
    how: Reading,
    importer: Option<&SessionState>,
    context: &mut Context,
) -> Result<WorkingCircuit> {
    let mut options = ReadOptions::default();
    (options.format, options.vars, options.faults) = (how.format, how.vars, how.faults);
    options.plain_comments = how.plain_comments;
    let mut source = Source::default();
    (source.name, source.options) = (name.to_owned(), options.clone());
    options.limits = context.limits.clone();
    let mut fetch = importer.map(|shared| {
        let (imports, limits) = (&mut source.imports, &options.limits);
        move |path: &Path| {
            let bytes = shared.read(path, limits)?;
            imports.insert(path.to_owned(), bytes.clone());
            Ok(bytes)
        }
    });
    let fetch = fetch.as_mut().map(|fetch| fetch as format::Fetch);
    let loaded = format::read_importing(dag, name, &bytes, &options, fetch)?;
    loaded.warnings.iter().for_each(|it| context.warn(it));
    let source = (loaded.format.is_source() && loaded.netlist.is_none()).then(|| {
        source.bytes = bytes.into_owned();
        source
    });
    let mut circuit = loaded.circuit;
    if how.trust_deterministic && is_foreign(loaded.format) {
        match circuit.properties.contains(Properties::DNNF) {
            true => circuit.properties = circuit.properties | Properties::DETERMINISTIC,
            false => context.warn("the circuit is not decomposable, so it is not trusted"),
        }
    }
    let origin = Origin {
        name: name.into(),
        format: loaded.format,
        netlist: loaded.netlist.map(Arc::new),
        source: source.map(Arc::new),
        task: loaded.task,
        faults: how.faults,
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
    let load = |input: &Input| input.load(dag, Reading::default(), shared, context);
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
