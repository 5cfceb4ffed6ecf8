//! A compilation handed out in parts: as pieces, or as jobs.

use std::path::Path;

use nnfc_ir::format::{self, Format};
use nnfc_ir::{Error, Result};
use nnfc_passes::ftab::{self, Pieces};

use super::job::Job;
use crate::answer::{Answer, Row};
use crate::export::Export;
use crate::files::{self, Target};

pub(super) fn pieces(job: &mut Job<'_>) -> Result<Answer> {
    let (circuit, options) = (job.assumed(), job.ftab.take().unwrap_or_default());
    let mut pieces = Pieces::new(job.dag, &circuit, &options, &mut job.run.context)?;
    let mut hand_out = || {
        for _ in 0..job.request.limit.unwrap_or(u64::MAX) {
            let Some(piece) = pieces.next(job.dag, &mut job.run.context)? else {
                return Ok(true);
            };
            let text = format::formula(job.dag, &piece.vars, piece.root);
            job.receiver.row(Row::Piece(text.to_string()))?;
            job.receiver.pause()?;
        }
        Ok(false)
    };
    let ended = hand_out();
    let complete = job.unless_stopped(ended)? == Some(true);
    pieces.end(&mut job.run.context)?;
    let pieces = Vec::new();
    Ok(Answer::Pieces { pieces, complete })
}

pub(super) fn rehearse_split(folder: &Path) -> Result<()> {
    let name = folder.display();
    match folder.is_file() {
        true => Err(Error::usage(format!("{name} is a file, not a folder"))),
        false => Ok(()),
    }
}

pub(super) fn split(job: &mut Job<'_>, wanted: usize, folder: &Path) -> Result<Answer> {
    let (circuit, context) = (job.assumed(), &mut job.run.context);
    let circuits = ftab::split(job.dag, &circuit, wanted, context)?;
    // Some of the jobs are of no use without the others.
    job.run.log.hub.hold(true);
    files::create_folder(folder)?;
    let count = circuits.len();
    let width = count.to_string().len();
    let name = |number| folder.join(format!("job-{number:0width$}.nnfc"));
    let jobs = Vec::from_iter((1..=count).map(name));
    (jobs.iter()).try_for_each(|path| job.run.log.hub.inputs.check(path))?;
    for (circuit, path) in circuits.iter().zip(&jobs) {
        let export = Export {
            circuit,
            target: &Target::file(path, Some(Format::Nnfc))?,
            title: "",
            plain_dnnf: false,
        };
        export.write(job.dag, &mut std::io::sink(), context)?;
        job.run.log.hub.inputs.wrote(path);
    }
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
