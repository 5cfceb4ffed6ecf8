//! The stages of a session as one web page that needs nothing else. The page is in `page/`, and
//! gets their records and circuits as JSON.

mod card;
mod snapshot;

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use nnfc_ir::drawing::circuit::{Part, View};
use nnfc_ir::{Error, Result};
use serde::Serialize;
use serde_json::{Value, json};

use crate::files;
pub(crate) use card::Card;
use snapshot::{Packed, PackedVariable, Snapshot};

const MAX_BYTES: usize = 5_000_000;
const MAX_STAGES: usize = 200;
/// The sizes of the snapshots that are held. More could never be written.
const MAX_HELD: usize = 1_500_000;
/// The bytes of the answers that are kept whole.
const MAX_ANSWERS: usize = 1_000_000;

const FRAME: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPT: &str = concat!(
    include_str!("page/circuit.js"),
    include_str!("page/counts.js"),
    include_str!("page/weights.js"),
    include_str!("page/outline.js"),
    include_str!("page/layout.js"),
    include_str!("page/canvas.js"),
    include_str!("page/panel.js"),
    include_str!("page/stages.js"),
    include_str!("page/main.js"),
);

/// A report while it grows.
#[derive(Default)]
pub(crate) struct Report {
    path: PathBuf,
    stages: Vec<Card>,
    snapshots: Vec<Snapshot>,
    /// How many stages came after the last that fits.
    omitted: usize,
    /// The bytes that are left for answers.
    room: usize,
    /// Whether it has stages that its file lacks.
    has_changed: bool,
}

#[derive(Serialize)]
struct Data<'a> {
    kinds: Vec<Value>,
    stages: &'a [Card],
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
            room: MAX_ANSWERS,
            ..Self::default()
        })
    }

    /// Adds a stage, with the circuit that it has made or is about. With `is_new`, a pass has changed that.
    pub fn add(&mut self, mut card: Card, view: Option<&mut View<'_>>, is_new: bool) -> Result<()> {
        self.has_changed = true;
        if self.stages.len() >= MAX_STAGES {
            // One more is taken if it tells how the run ended.
            if card.trouble.is_none() || self.stages.len() > MAX_STAGES {
                self.omitted += 1;
                return Ok(());
            }
        }
        if let Some(view) = view {
            let known = self
                .snapshots
                .iter()
                .rposition(|it| !is_new && it.shows(view));
            if known.is_none() {
                self.snapshots.push(Snapshot::new(view)?);
                self.shrink_to(MAX_HELD);
            }
            card.circuit = known.or(Some(self.snapshots.len() - 1));
            card.before = view.nodes_before();
        }
        card.fit(&mut self.room);
        self.stages.push(card);
        Ok(())
    }

    /// Adds a `card` that tells of trouble, unless the last one has told of that.
    pub fn add_trouble(&mut self, card: Card) -> Result<()> {
        match self
            .stages
            .last()
            .is_some_and(|last| last.trouble == card.trouble)
        {
            true => Ok(()),
            false => self.add(card, None, false),
        }
    }

    /// How many stages it has had.
    pub fn position(&self) -> usize {
        self.stages.len() + self.omitted
    }

    /// Says one more thing of each stage from this position on.
    pub fn annotate(&mut self, from: usize, label: &'static str, value: &str) {
        for card in self.stages.iter_mut().skip(from) {
            card.given.push((label, value.to_owned()));
            card.fit(&mut { usize::MAX });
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
