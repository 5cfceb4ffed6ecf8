//! Called as `dsharp` or `d4`, nnfc takes their arguments and answers as their callers expect:
//! ProbLog, python-nnf and flamapy. A flag that it cannot honour is an error.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::console;
use super::console::output::Output;
use super::console::status::Status;
use crate::ir::{Node, NodeId, Stop};
use crate::request::parse;
use crate::{Error, Format, Formula, Input, Question, ReadOptions, Result, Session, Target, files};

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
    session: Session,
}

impl Call {
    fn new(usage: &'static str) -> Self {
        Self {
            usage,
            input: None,
            session: console::open(Default::default()),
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

    /// To both programs a comment means nothing.
    fn input(&self) -> Result<Input> {
        let missing = || self.misuse("the input file is missing");
        let path = self.input.clone().ok_or_else(missing)?;
        let mut reading = ReadOptions::default();
        (reading.format, reading.plain_comments) = (Some(Format::Cnf), true);
        Ok(Input::File(path, reading))
    }

    fn compile(&mut self, passes: &str) -> Result<Formula> {
        let start = Instant::now();
        let source = self.session.read(self.input()?)?;
        if let Some(time) = &mut self.session.settings.time_limit {
            *time = time.checked_sub(start.elapsed()).ok_or(Stop::Time)?;
        }
        let result = self.session.run(source, passes)?;
        // What is left is quick, and is not to be lost to the clock.
        self.session.settings.time_limit = None;
        (result.stopped).map_or(Ok(result.formula), |stop| Err(stop.into()))
    }

    /// Prints the count after `label`.
    fn count(&self, input: Input, label: &str, out: &mut Output) -> Result<()> {
        let reply = self.session.ask(input, &Question::Count.into())?;
        match reply.stopped {
            Some(stop) => Err(stop.into()),
            None => Ok(write!(out, "{label}{reply}")?),
        }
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
                let time = parse::seconds(&seconds)
                    .map_err(|cause| call.misuse(format!("-t: {cause}")))?;
                call.session.settings.time_limit = Some(time);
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
        Err(Error::Stopped(Stop::Time)) => {
            writeln!(out, "TIMEOUT")?;
            return Ok(Status::Done);
        }
        circuit => circuit?,
    };
    let (root, literal) = circuit.with(|dag, circuit| match dag.node(circuit.root) {
        Node::Lit(lit) => (circuit.root, Some(lit.to_dimacs())),
        _ => (circuit.root, None),
    });
    let mut write = |path, format| {
        let target = Target::file(path, Some(format))?;
        call.session.write(&circuit, &target, &mut *out)
    };
    match (nnf, literal) {
        // ProbLog would read a root that is a negative literal as the positive one.
        (Some(path), Some(lit)) => {
            let text = format!("nnf 2 1 {}\nL {lit}\nA 1 0\n", circuit.vars().len());
            call.session.shared.inputs.check(path)?;
            files::write(path, |file| Ok(file.write_all(text.as_bytes())?))?;
        }
        (Some(path), None) => write(path, Format::Nnf)?,
        (None, _) => {}
    }
    if let Some(path) = graph {
        write(path, Format::Dot)?;
    }
    if root == NodeId::FALSE {
        writeln!(out, "Theory is unsat.")?;
    }
    if !quiet {
        call.count(circuit.into(), "# of solutions:\t\t", out)?;
    }
    Ok(Status::Done)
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
    let target = path.map(|path| Target::file(path, Some(Format::D4)));
    let (target, mut input) = (target.transpose()?, call.input()?);
    if compile {
        let circuit = call.compile("ftab")?;
        if let Some(target) = target {
            call.session.write(&circuit, &target, &mut *out)?;
        }
        input = circuit.into();
    }
    call.count(input, "s ", out)?;
    Ok(Status::Done)
}
