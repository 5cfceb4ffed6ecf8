//! The stages of a session as one web page that needs nothing else. The page is in `page/`, and
//! gets their records and circuits as JSON.

mod snapshot;

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use nnfc_ir::drawing::circuit::{Part, View};
use nnfc_ir::{Error, Result};
use nnfc_passes::Registry;
use serde::Serialize;
use serde_json::{Value, json};

use crate::files;
use nnfc_passes::Record;
use snapshot::{Packed, PackedVariable, Snapshot};

const MAX_BYTES: usize = 5_000_000;
const MAX_STAGES: usize = 200;
/// The sizes of the snapshots that are held. More could never be written.
const MAX_HELD: usize = 1_500_000;
/// A remark is cut after this many characters.
const MAX_REMARK: usize = 600;

const FRAME: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPT: &str = concat!(
    include_str!("page/circuit.js"),
    include_str!("page/counts.js"),
    include_str!("page/outline.js"),
    include_str!("page/layout.js"),
    include_str!("page/canvas.js"),
    include_str!("page/panel.js"),
    include_str!("page/main.js"),
);

/// A report while it grows.
#[derive(Default)]
pub(super) struct Report {
    path: PathBuf,
    stages: Vec<Panel>,
    snapshots: Vec<Snapshot>,
    /// How many stages came after the last that fits.
    omitted: usize,
    /// Whether it has stages that its file lacks.
    has_changed: bool,
}

/// What the page shows of one stage.
#[derive(Serialize)]
struct Panel {
    #[serde(flatten)]
    record: Record,
    /// What the pass does.
    about: Option<&'static str>,
    /// The file that was read, or the answer.
    remark: String,
    /// Its position among the snapshots.
    circuit: Option<usize>,
    /// How many nodes the pass was given.
    before: Option<usize>,
}

#[derive(Serialize)]
struct Data<'a> {
    kinds: Vec<Value>,
    stages: &'a [Panel],
    omitted: usize,
    variables: IndexSet<&'a PackedVariable>,
    circuits: Vec<Packed>,
}

impl Report {
    /// Fails at once if it could not be written in the end.
    pub fn new(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        // With the name forgotten, `--report model.cnf` would destroy the model.
        if extension != "html" && extension != "htm" {
            return Err(files::refusal(path, "the name of a report ends in .html"));
        }
        files::check_writable(path)?;
        Ok(Self {
            path: path.to_owned(),
            ..Self::default()
        })
    }

    /// Adds a stage, with its circuit if it has one, which `is_same` if the pass only handed it on.
    pub fn add(
        &mut self,
        record: &Record,
        view: Option<&mut View<'_>>,
        is_same: bool,
    ) -> Result<()> {
        self.has_changed = true;
        if self.stages.len() == MAX_STAGES {
            self.omitted += 1;
            return Ok(());
        }
        let (mut circuit, mut before) = (None, None);
        if let Some(view) = view {
            let root = view.item(view.circuit.root).number;
            if !is_same || self.snapshots.last().map(Snapshot::root) != root {
                self.snapshots.push(Snapshot::new(view)?);
                self.shrink_to(MAX_HELD);
            }
            (circuit, before) = (Some(self.snapshots.len() - 1), view.nodes_before());
        }
        self.stages.push(Panel {
            record: record.clone(),
            about: (Registry::default().find(&record.name).ok()).map(|entry| entry.help),
            remark: String::new(),
            circuit,
            before,
        });
        Ok(())
    }

    /// Gives the last stage a remark, if that stage has this name.
    pub fn remark(&mut self, name: &str, text: &str) {
        let last = self.stages.last_mut().filter(|_| self.omitted == 0);
        if let Some(stage) = last.filter(|it| it.record.name == name && it.remark.is_empty()) {
            let mut chars = text.trim_end().chars();
            stage.remark = chars.by_ref().take(MAX_REMARK).collect();
            stage.remark.extend(chars.next().map(|_| '…'));
        }
    }

    /// Writes it, if there is anything new.
    pub fn publish(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.has_changed) {
            return Ok(());
        }
        let mut page = self.page()?;
        while page.len() > MAX_BYTES && self.shrink_to(self.size() - self.size() / 10) {
            page = self.page()?;
        }
        files::write(&self.path, |out| Ok(out.write_all(page.as_bytes())?))
    }

    fn size(&self) -> usize {
        self.snapshots.iter().map(|snapshot| snapshot.size).sum()
    }

    /// Cuts circuits until their sizes add up to no more than `most`. False if that cannot be.
    fn shrink_to(&mut self, most: usize) -> bool {
        while let size = self.size()
            && size > most
        {
            let heaviest = self.snapshots.iter_mut().max_by_key(|it| it.burden());
            heaviest.into_iter().for_each(Snapshot::shrink);
            if self.size() == size {
                return false;
            }
        }
        true
    }

    fn page(&self) -> Result<String> {
        let describe = |kind: Part| {
            let (look, word) = (kind.look(), |it: &dyn std::fmt::Debug| {
                format!("{it:?}").to_lowercase()
            });
            json!({
                "name": word(&kind), "shape": word(&look.shape), "tone": word(&look.tone),
                "sample": look.sample, "meaning": look.meaning,
            })
        };
        let mut variables = IndexSet::new();
        let circuits = self.snapshots.iter().map(|it| it.pack(&mut variables));
        let data = Data {
            kinds: Part::ALL.map(describe).into(),
            stages: &self.stages,
            omitted: self.omitted,
            circuits: circuits.collect(),
            variables,
        };
        let data = serde_json::to_string(&data).map_err(|error| Error::Io(error.into()))?;
        // No name can then end the element that holds the data. It goes in last, and so cannot
        // be taken for a placeholder either.
        let data = data.replace('<', "\\u003c");
        let page = FRAME.replace("{style}", STYLE).replace("{script}", SCRIPT);
        Ok(page.replacen("{data}", &data, 1))
    }
}
