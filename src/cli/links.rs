//! Called as `dsharp` or `d4`, nnfc takes their arguments and answers as their callers expect:
//! ProbLog, python-nnf and flamapy. A flag that it cannot honour is an error.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use nnfc_ir::format::{self, Format, ReadOptions, WriteOptions};
use nnfc_ir::{Circuit, Dag, Error, Node, NodeId, Result, Stop};
use nnfc_passes::query::Query;
use nnfc_passes::{Context, Pipeline, Registry};

use super::args::{self, Options};
use super::console::Console;
use super::files::{self, Target};
use super::{Output, Status, interrupt};

const DSHARP_USAGE: &str = "usage: dsharp [-Fnnf OUT] [-Fgraph OUT] [-smoothNNF] [-disableAllLits] \
[-t SECONDS] [-q] [-noPP] [-noCA] [-noCC] [-noDynDecomp] CNF";
const D4_USAGE: &str = "usage: d4 CNF -mc | d4 CNF -dDNNF [-out=OUT]";

/// Runs the program that `words` begins with, if it is one that nnfc stands in for.
pub(super) fn run(words: &[OsString], out: &mut Output) -> Option<Result<Status>> {
    let (program, words) = words.split_first()?;
    match Path::new(program).file_stem()?.to_str()? {
        "dsharp" => Some(dsharp(words, out)),
        "d4" => Some(d4(words, out)),
        _ => None,
    }
}

/// What both programs have in common: one CNF, read and compiled.
struct Call {
    usage: &'static str,
    input: Option<PathBuf>,
    dag: Dag,
    context: Context,
}

impl Call {
    fn new(usage: &'static str) -> Self {
        let mut context =
            Context::new(Console::new(&Options::default(), Default::default(), false));
        context.limits = interrupt::limits();
        Self {
            usage,
            input: None,
            dag: Dag::new(),
            context,
        }
    }

    fn misuse(&self, message: impl std::fmt::Display) -> Error {
        Error::usage(format!("{message}\n{}", self.usage))
    }

    /// Takes a word that is no known flag.
    fn operand(&mut self, word: &OsString) -> Result<()> {
        let shown = word.display();
        if word.as_encoded_bytes().starts_with(b"-") {
            return Err(self.misuse(format_args!("this is nnfc, which cannot honour `{shown}`")));
        }
        match self.input.replace(word.into()) {
            Some(_) => Err(self.misuse(format_args!("`{shown}` is a second input file"))),
            None => Ok(()),
        }
    }

    fn read(&mut self) -> Result<Circuit> {
        let input = self
            .input
            .as_ref()
            .ok_or_else(|| self.misuse("the input file is missing"))?;
        let mut options = ReadOptions::default();
        options.format = Some(Format::Cnf);
        Ok(files::load(&mut self.dag, input, &options, &mut self.context)?.circuit)
    }

    fn compile(&mut self, passes: &str) -> Result<Circuit> {
        let source = self.read()?;
        self.context.limits.check()?;
        let pipeline = Pipeline::parse(&Registry::default(), passes)?;
        let outcome = pipeline.run(&mut self.dag, &source, &mut self.context)?;
        // What is left is quick, and is not to be lost to the clock.
        self.context.limits = interrupt::limits();
        self.context
            .take_stop()
            .map_or(Ok(outcome.circuit), |stop| Err(stop.into()))
    }

    fn count(&mut self, circuit: &Circuit) -> Result<String> {
        let count = Query::new(&mut self.dag, circuit, &mut self.context).count()?;
        Ok(count.finished()?.to_string())
    }
}

fn dsharp(words: &[OsString], out: &mut Output) -> Result<Status> {
    let mut call = Call::new(DSHARP_USAGE);
    let (mut nnf, mut graph, mut smooth, mut quiet) = (None, None, "", false);
    let mut switches = std::collections::BTreeSet::new();
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let missing = || call.misuse(format_args!("`{}` needs a value", word.display()));
        match word.to_str().unwrap_or_default() {
            "-Fnnf" => nnf = Some(Path::new(words.next().ok_or_else(missing)?)),
            "-Fgraph" => graph = Some(Path::new(words.next().ok_or_else(missing)?)),
            "-t" => {
                let seconds = words.next().ok_or_else(missing)?.to_string_lossy();
                let time =
                    args::seconds(&seconds).map_err(|cause| call.misuse(format!("-t: {cause}")))?;
                call.context.limits = interrupt::limits().with_time(time);
            }
            "-smoothNNF" => smooth = ",smooth",
            // It asks that no literal be written that the circuit does not use, and none is.
            "-disableAllLits" => {}
            "-q" => quiet = true,
            "-noPP" => switches.extend(["preprocess=off"]),
            "-noCA" => switches.extend(["learn=off"]),
            "-noCC" => switches.extend(["cache=off"]),
            "-noDynDecomp" => switches.extend(["components=off"]),
            _ => call.operand(word)?,
        }
    }
    let passes = format!("ftab({}){smooth}", Vec::from_iter(switches).join(","));
    let circuit = match call.compile(&passes) {
        Err(Error::Stopped(Stop::Time)) => return out.line("TIMEOUT").map(|()| Status::Done),
        circuit => circuit?,
    };
    if let Some(path) = nnf {
        files::write(path, |file| write_nnf(&call.dag, &circuit, file))?;
    }
    if graph.is_some() {
        Target::new(graph, Some(Format::Dot))?.write(
            &call.dag,
            &circuit,
            "ftab",
            &call.context.limits,
            out,
        )?;
    }
    if circuit.root == NodeId::FALSE {
        out.line("Theory is unsat.")?;
    }
    if !quiet {
        out.line(format_args!("# of solutions:\t\t{}", call.count(&circuit)?))?;
    }
    Ok(Status::Done)
}

/// Writes c2d text that ProbLog can take. It would read a root that is a negative literal as the
/// positive one, so a literal is put under an AND.
fn write_nnf(dag: &Dag, circuit: &Circuit, file: &mut dyn Write) -> Result<()> {
    let count = circuit.vars.len();
    match dag.node(circuit.root) {
        Node::Lit(lit) => write!(file, "nnf 2 1 {count}\nL {}\nA 1 0\n", lit.to_dimacs())?,
        _ => drop(format::write(
            dag,
            circuit,
            Format::Nnf,
            file,
            &WriteOptions::default(),
        )?),
    }
    Ok(())
}

fn d4(words: &[OsString], out: &mut Output) -> Result<Status> {
    let mut call = Call::new(D4_USAGE);
    let (mut count, mut compile, mut path) = (false, false, None);
    for word in words {
        match word.to_str().unwrap_or_default() {
            "-mc" => count = true,
            "-dDNNF" => compile = true,
            flag if flag.starts_with("-out=") => path = Some(Path::new(&flag["-out=".len()..])),
            _ => call.operand(word)?,
        }
    }
    if !compile && (!count || path.is_some()) {
        return Err(call.misuse("give -mc, or -dDNNF with or without -out"));
    }
    let target = Target::new(path, Some(Format::D4))?;
    let circuit = if compile {
        call.compile("ftab")?
    } else {
        call.read()?
    };
    if path.is_some() {
        target.write(&call.dag, &circuit, "ftab", &call.context.limits, out)?;
    }
    out.line(format_args!("s {}", call.count(&circuit)?))?;
    Ok(Status::Done)
}
