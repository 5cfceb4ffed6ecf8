//! Running several lists of passes on several files.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use nnfc_ir::format::Format;
use nnfc_ir::{Error, Result, Stop, bail};
use nnfc_passes::Event;

use super::Session;
use crate::answer::Style;
use crate::comparison::{Compare, Comparison, Ending, Measurement, Table};
use crate::files;

impl Session {
    /// Runs each list on each file, with the limits afresh, and hands each row to `visit` as it is
    /// measured. A bad file gets a warning and a row. Only an interrupt or `visit` ends the work.
    pub fn compare(
        &self,
        options: &Compare,
        mut visit: impl FnMut(&Measurement) -> Result<()>,
    ) -> Result<Comparison> {
        self.check_comparison(options)?;
        let mut comparison = Comparison {
            rows: Vec::new(),
            lists: options.passes.clone(),
        };
        let mut runs =
            (options.files.iter()).flat_map(|file| options.passes.iter().map(move |it| (file, it)));
        let all = (options.files.len() * options.passes.len()) as f64;
        let ended = runs.try_for_each(|(file, passes)| {
            let fraction = comparison.rows.len() as f64 / all;
            (self.begin(true).context).progress("compare", Some(fraction), &[]);
            comparison.rows.push(self.measure(file, passes)?);
            visit(&comparison.rows[comparison.rows.len() - 1])
        });
        // What was measured is drawn, whatever has ended the work.
        if let Some(path) = &options.plot {
            files::write(path, |out| Ok(comparison.plot(out)?))?;
        }
        self.conclude(ended.map(|()| comparison))
    }

    /// Like [`Session::compare`], and prints the rows.
    pub fn print_comparison(
        &self,
        options: &Compare,
        style: Style,
        mut out: impl Write,
    ) -> Result<Comparison> {
        let mut table = Table::new(&mut out, style, options);
        let comparison = self.compare(options, |row| Ok(table.row(row)?));
        let closed = table.close();
        comparison.and_then(|comparison| Ok(closed.map(|()| comparison)?))
    }

    fn check_comparison(&self, options: &Compare) -> Result<()> {
        if options.files.is_empty() || options.passes.is_empty() {
            bail!("a comparison needs a file and a list of passes");
        } else if options.files.iter().any(|file| files::is_standard(file)) {
            bail!(
                "a comparison reads each file anew for each list, so it cannot read standard input"
            );
        }
        (options.passes.iter()).try_for_each(|list| self.pipeline(Some(list)).map(drop))?;
        options
            .files
            .iter()
            .for_each(|file| self.shared.inputs.protect(file));
        match &options.plot {
            Some(path) if Format::from_file_name(&path.to_string_lossy()) != Some(Format::Svg) => {
                Err(files::refusal(path, "a plot is an .svg file"))
            }
            Some(path) => files::check_writable(path).and(self.shared.inputs.check(path)),
            None => Ok(()),
        }
    }

    fn measure(&self, file: &Path, passes: &str) -> Result<Measurement> {
        // Otherwise the first list would wait for the disk, and the others would not.
        let _ = files::read(file, &self.limits());
        self.shared.tell(Event::Afresh);
        let (run, start) = (&mut self.begin(true), Instant::now());
        let result = self.run_in(&file.into(), Some(passes), None, run);
        let seconds = start.elapsed().as_secs_f64();
        let size = result.and_then(|it| {
            it.stopped
                .map_or_else(|| Ok(it.formula.size()), |stop| Err(stop.into()))
        });
        let status = match &size {
            Ok(_) => Ending::Done,
            Err(Error::Stopped(Stop::Interrupt)) => return Err(Stop::Interrupt.into()),
            Err(Error::Stopped(_)) => Ending::Stopped,
            Err(error) => {
                self.shared.tell(Event::Warning(&error.to_string()));
                Ending::Error
            }
        };
        let (nodes, edges) = size.ok().map(|size| (size.nodes, size.edges)).unzip();
        Ok(Measurement {
            file: files::name(file),
            passes: passes.to_owned(),
            status,
            seconds,
            nodes,
            edges,
        })
    }
}
