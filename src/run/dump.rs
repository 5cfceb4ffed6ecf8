//! A drawing of each stage, in a folder that then holds no stage of an earlier run.

use std::fs;
use std::path::{Path, PathBuf};

use nnfc_ir::Result;
use nnfc_ir::drawing::Drawing;
use nnfc_ir::drawing::circuit::View;
use nnfc_ir::format::Format;

use super::settings::Settings;
use crate::files;

/// No stage is drawn into a file larger than this.
const MAX_BYTES: u64 = 64 << 20;

/// What a session has drawn so far.
#[derive(Default)]
pub(super) struct Dumps {
    count: usize,
    cleared: Vec<PathBuf>,
}

impl Dumps {
    /// Draws the stage called `name` into the folders of `settings`.
    pub fn add(&mut self, settings: &Settings, name: &str, view: &mut View<'_>) -> Result<()> {
        let targets = [
            (&settings.dump_dot, Format::Dot),
            (&settings.dump_svg, Format::Svg),
        ];
        if targets.iter().all(|target| target.0.is_none()) {
            return Ok(());
        }
        let drawing = view.overview(name, Drawing::MAX_NODES);
        for (folder, format) in targets {
            let Some(folder) = folder else { continue };
            self.prepare(folder)?;
            let file = format!("{:02}-{name}.{format}", self.count);
            files::write(&folder.join(&file), |out| {
                drawing.write(format, out)?;
                Ok(out.write_all(signature(&file).unwrap_or_default().as_bytes())?)
            })?;
        }
        self.count += 1;
        Ok(())
    }

    fn prepare(&mut self, folder: &Path) -> Result<()> {
        files::create_folder(folder)?;
        let failed = |error| files::failure("clear the folder", folder, &error);
        let real = fs::canonicalize(folder).map_err(failed)?;
        if self.cleared.contains(&real) {
            return Ok(());
        }
        for entry in fs::read_dir(folder).map_err(failed)?.flatten() {
            if is_stage(&entry) {
                fs::remove_file(entry.path()).map_err(failed)?;
            }
        }
        self.cleared.push(real);
        Ok(())
    }
}

/// The last line of the stage in `file`. It holds the name, so that a copy or a renamed file
/// is the user's.
fn signature(file: &str) -> Option<String> {
    match file.rsplit_once('.')? {
        (stem, "dot") => Some(format!("// nnfc-stage {stem}\n")),
        (stem, "svg") => Some(format!("<?nnfc-stage {stem}?>\n")),
        _ => None,
    }
}

fn is_stage(entry: &fs::DirEntry) -> bool {
    let name = entry.file_name();
    let name = name.to_string_lossy();
    let signed =
        |line: String| fs::read(entry.path()).is_ok_and(|it| it.ends_with(line.as_bytes()));
    name.starts_with(|c: char| c.is_ascii_digit())
        && (entry.metadata()).is_ok_and(|it| it.is_file() && it.len() <= MAX_BYTES)
        && signature(&name).is_some_and(signed)
}
