//! Finds the files of a model. `sub.FS as fs` is the file `sub/FS.uvl` beside the importing one,
//! or else beside the top file: versions of the reference parser differ in that.

use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};

use super::sections::Sections;
use super::tokens::Cursor;
use crate::format::shared::{Text, expand};
use crate::limits::Cost;
use crate::variables::unicode::nfc;
use crate::{Error, Limits, Result, Var, bail};

/// Gives the content of an imported file. This crate opens none itself. A file that is not
/// there is an [`ErrorKind::NotFound`].
pub type Fetch<'a> = &'a mut dyn FnMut(&Path) -> Result<Vec<u8>>;

pub(super) struct File<'a> {
    pub text: Cow<'a, Text<'a>>,
    /// By alias, in normal form C.
    pub imports: IndexMap<String, Import>,
}

pub(super) struct Import {
    pub file: usize,
    /// Where its line begins.
    pub at: usize,
}

/// A file at one place in the tree.
#[derive(Default)]
pub(super) struct Instance {
    pub file: usize,
    /// What stands before the names of its features.
    pub prefix: String,
    /// For an imported file, the feature that stands for its root.
    pub root: Option<Var>,
    /// For an imported file, the instance that imports it.
    pub importer: Option<usize>,
}

/// `main` and all that it imports, each once.
pub(super) fn gather<'a>(
    main: &'a Text<'a>,
    mut fetch: Option<Fetch>,
    limits: &Limits,
) -> Result<Vec<File<'a>>> {
    let mut paths = IndexSet::from([PathBuf::from(main.name())]);
    let (mut texts, mut all) = (vec![Cow::Borrowed(main)], Vec::new());
    while let Some(text) = texts.get(all.len()) {
        let (mut imports, mut fetched) = (IndexMap::new(), Vec::new());
        for (alias, path, at) in wanted(text, limits)? {
            let Some(fetch) = &mut fetch else {
                let heading = text.as_str()[..at].rfind("imports").unwrap_or(at);
                return Err(text.error(heading, "imports need a model that is read from a file"));
            };
            let mut find = |beside: &Text| {
                let path = Path::new(beside.name()).with_file_name(&path);
                if !paths.contains(&path) {
                    let (name, bytes) = (path.display().to_string(), fetch(&path)?);
                    let bytes = expand(&name, &bytes, Cost::Byte, limits)?;
                    fetched.push(Cow::Owned(Text::from_expanded(&name, &bytes)?.into_owned()));
                }
                Ok(paths.insert_full(path).0)
            };
            let is_missing = |it: &Result<_>| matches!(it, Err(Error::Io(it)) if it.kind() == ErrorKind::NotFound);
            let mut found = find(text);
            if is_missing(&found) {
                let other = find(main);
                found = if is_missing(&other) { found } else { other };
            }
            let file = found.map_err(|error| match error {
                Error::Io(error) => text.error(at, error.to_string()),
                other => other,
            })?;
            if imports.insert(alias, Import { file, at }).is_some() {
                bail!(text.place(at), "a second import under this name");
            }
        }
        texts.append(&mut fetched);
        all.push(imports);
    }
    let file = |(text, imports)| File { text, imports };
    Ok(texts.into_iter().zip(all).map(file).collect())
}

/// The alias, the relative path and the offset of each import.
fn wanted(text: &Text, limits: &Limits) -> Result<Vec<(String, String, usize)>> {
    let mut found = Vec::new();
    if !text.as_str().contains("imports") {
        return Ok(found);
    }
    for line in &Sections::read(text, limits)?.imports {
        let mut cursor = Cursor::new(text, &line.tokens);
        cursor.next();
        let parts = cursor.path("the name of a model")?;
        let leaves =
            |part: &&str| matches!(*part, "" | "." | "..") || part.contains(['/', '\\', ':']);
        if parts.iter().any(leaves) {
            return Err(cursor.error("an import lies in this file's folder or below: `sub.Model`"));
        }
        let mut alias = parts.join(".");
        if cursor.eat("as") {
            cursor.next();
            alias = cursor.path("an alias")?.join(".");
        }
        cursor.end()?;
        let alias = nfc(&alias).into_owned();
        found.push((alias, parts.join("/") + ".uvl", line.tokens[0].at));
    }
    Ok(found)
}
