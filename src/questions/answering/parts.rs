//! A compilation handed out in parts: as pieces, or as jobs.

use std::path::Path;

use nnfc_ir::{Error, Result, format};
use nnfc_passes::ftab::{self, Pieces};

use super::task::Task;
use crate::answer::{Answer, Row};
use crate::files::{self, Target};
use crate::formula::WorkingCircuit;

pub(super) fn pieces(task: &mut Task<'_>) -> Result<Answer> {
    let (circuit, options) = (task.assumed(), task.ftab.take().unwrap_or_default());
    let mut pieces = Pieces::new(task.dag, &circuit, &options, &mut task.run.context)?;
    let mut hand_out = || {
        for _ in 0..task.request.limit.unwrap_or(u64::MAX) {
            let Some(piece) = pieces.next(task.dag, &mut task.run.context)? else {
                return Ok(true);
            };
            let text = format::formula(task.dag, &piece.vars, piece.root);
            task.receiver.row(Row::Piece(text.to_string()))?;
            task.receiver.pause()?;
        }
        Ok(false)
    };
    let ended = hand_out();
    let complete = task.unless_stopped(ended)? == Some(true);
    pieces.end(&mut task.run.context)?;
    let pieces = Vec::new();
    Ok(Answer::Pieces { pieces, complete })
}

pub(super) fn check_folder(folder: &Path) -> Result<()> {
    let name = folder.display();
    match folder.is_file() {
        true => Err(Error::usage(format!("{name} is a file, not a folder"))),
        false => Ok(()),
    }
}

pub(super) fn split(task: &mut Task<'_>, wanted: usize, folder: &Path) -> Result<Answer> {
    let circuit = task.assumed();
    let circuits = ftab::split(task.dag, &circuit, wanted, &mut task.run.context)?;
    // Some of the jobs are of no use without the others.
    task.run.shared.hold(true);
    files::create_folder(folder)?;
    let count = circuits.len();
    let width = count.to_string().len();
    let name = |number| folder.join(format!("job-{number:0width$}.nnfc"));
    let jobs = Vec::from_iter((1..=count).map(name));
    (jobs.iter()).try_for_each(|path| task.run.shared.inputs.check(path))?;
    for (circuit, path) in circuits.into_iter().zip(&jobs) {
        let (part, target) = (WorkingCircuit::from(circuit), Target::stored(path)?);
        task.run
            .write(task.dag, &part, &target, &mut std::io::sink())?;
    }
    let context = &mut task.run.context;
    if count < wanted {
        context.note(format!("the formula gives only {count} of {wanted} jobs"));
    }
    let stored = std::fs::read_dir(folder)?.flatten().map(|it| it.path());
    let stored = stored.filter(|path| path.extension().is_some_and(|it| it == "nnfc"));
    if stored.count() > count {
        let folder = folder.display();
        context.warn(format!("{folder} also holds .nnfc files from before"));
    }
    Ok(Answer::Jobs { jobs })
}
