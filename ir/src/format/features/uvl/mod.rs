//! Feature models in the Universal Variability Language. The tree is told by indentation.
//!
//! An imported file is read once for each place that it has in the tree, with the names of its
//! features under a prefix.

mod attributes;
mod constraints;
mod imports;
mod linear;
mod sections;
mod tokens;

use std::iter::successors;

use self::imports::{File, Instance};
use self::sections::Sections;
use self::tokens::{Cursor, Indent, TokenLine};
use super::{ALTERNATIVE, Cardinality, Group, MANDATORY, Model, OPTIONAL, OR};
use crate::format::shared::{ReadContext, Spot, Word};
use crate::variables::unicode::nfc;
use crate::{Circuit, Result, Var, bail};

pub use imports::Fetch;

/// Files that each import the next one twice would make a model of any size.
const MOST_PARTS: usize = 10_000;
/// Nor does a long chain of imports make names of any length.
const LONGEST_PREFIX: usize = 1000;

/// What the lines indented below a line belong to.
enum Level {
    Feature(Var),
    Group(Group),
}

struct UvlReader<'a> {
    model: Model<'a>,
    files: &'a [File<'a>],
    sections: &'a [Sections<'a>],
    parts: Vec<Instance>,
    /// The constraints of each part, which may name features that are declared later.
    constraints: Vec<(usize, &'a [Word<'a>])>,
}

pub(crate) fn read(cx: &mut ReadContext, fetch: Option<Fetch>) -> Result<Circuit> {
    let (text, limits) = (cx.text, cx.limits);
    let files = imports::gather(text, fetch, limits)?;
    for file in &files[1..] {
        cx.rules.open(&file.text);
    }
    let sections = files.iter().map(|file| Sections::read(&file.text, limits));
    let sections: Vec<Sections> = sections.collect::<Result<_>>()?;
    let mut reader = UvlReader {
        model: Model::new(cx),
        files: &files,
        sections: &sections,
        parts: vec![Instance::default()],
        constraints: Vec::new(),
    };
    let mut next = 0;
    while next < reader.parts.len() {
        reader.part(next)?;
        next += 1;
    }
    for (step, &(part, tokens)) in reader.constraints.iter().enumerate() {
        limits.poll(step)?;
        let part = &reader.parts[part];
        constraints::add(&mut reader.model, &files[part.file].text, part, tokens)?;
    }
    Ok(reader.model.finish())
}

impl<'a> UvlReader<'a> {
    fn part(&mut self, index: usize) -> Result<()> {
        let (file, before) = (self.parts[index].file, self.parts.len());
        let (File { text, imports }, sections) = (&self.files[file], &self.sections[file]);
        for above in successors(Some(index), |&part| self.parts[part].importer) {
            if let Some(back) = imports
                .values()
                .find(|it| it.file == self.parts[above].file)
            {
                return Err(text.error(back.at, "a cycle of imports: this one leads back here"));
            }
        }
        self.tree(index, &sections.tree)?;
        let constraints = sections.constraints.iter();
        (self.constraints).extend(constraints.map(|line| (index, &line.tokens[..])));
        let own = self.parts[index].prefix.len();
        let placed = self.parts[before..].iter();
        let placed: rustc_hash::FxHashSet<&str> = placed.map(|it| &it.prefix[own..]).collect();
        for (alias, import) in imports {
            if !placed.contains(&*format!("{alias}.")) {
                let name = self.files[import.file].text.name();
                bail!(
                    text.place(import.at),
                    "the tree has no place for {name}: put its root into a group as \
                     `{alias}.NAME`, or remove this import"
                );
            }
        }
        Ok(())
    }

    fn tree(&mut self, part: usize, lines: &'a [TokenLine<'a>]) -> Result<()> {
        let file = self.parts[part].file;
        let text = &*self.files[file].text;
        let close = |model: &mut Model, level| match level {
            Level::Group(group) => model.close(&group, text),
            Level::Feature(_) => Ok(()),
        };
        let mut levels: Vec<(Indent, Level)> = Vec::new();
        for (step, line) in lines.iter().enumerate() {
            self.model.limits.poll(step)?;
            let kept = levels.partition_point(|(indent, _)| indent[0] < line.indent[0]);
            let sibling = levels.get(kept).map_or(line.indent, |level| level.0);
            let mut cursor = Cursor::new(text, &line.tokens);
            if sibling[0] != line.indent[0] {
                bail!(cursor.place(), "this indentation matches no line above");
            }
            let is_inside = |parent: &(Indent, _)| parent.0[1] < line.indent[1];
            if sibling != line.indent || !levels[..kept].last().is_none_or(is_inside) {
                return Err(cursor.error(
                    "tabs and spaces are mixed, so this line's place depends on the width of a tab",
                ));
            }
            for (_, level) in levels.drain(kept..).rev() {
                close(&mut self.model, level)?;
            }
            let at = line.tokens[0].at;
            let spot = Spot { file, at };
            let level = match levels.last_mut() {
                Some(&mut (_, Level::Feature(parent))) => {
                    Level::Group(Group::new(parent, group(&mut cursor)?, spot))
                }
                Some((_, Level::Group(group))) => {
                    Level::Feature(self.feature(&mut cursor, part, Some(group), spot)?)
                }
                None if step == 0 => Level::Feature(self.feature(&mut cursor, part, None, spot)?),
                None => bail!(cursor.place(), "a second root: a model has one"),
            };
            cursor.end()?;
            levels.push((line.indent, level));
        }
        let mut open = levels.into_iter().rev();
        open.try_for_each(|(_, level)| close(&mut self.model, level))
    }

    fn feature(
        &mut self,
        cursor: &mut Cursor<'a>,
        part: usize,
        group: Option<&mut Group>,
        spot: Spot,
    ) -> Result<Var> {
        let path = feature_path(cursor)?;
        let Instance { prefix, root, .. } = &self.parts[part];
        let feature = match root.filter(|_| group.is_none()) {
            Some(root) => root,
            None => {
                let name = format!("{prefix}{}", path.join("."));
                let added = self.model.feature(&name, group, spot);
                added.map_err(|error| error.at(cursor.place()))?
            }
        };
        if path.len() > 1 {
            self.mount(cursor, part, &path, feature)?;
        }
        if cursor.eat("cardinality") {
            return Err(cursor.unsupported("feature cardinalities"));
        }
        if cursor.eat("{") {
            let found = attributes::read(cursor, feature, self.model.rules)?;
            (self.constraints).extend(found.into_iter().map(|tokens| (part, tokens)));
        }
        Ok(feature)
    }

    /// Lets `feature`, whose `path` is an alias and a name, stand for the root of the file that
    /// `part` imports under that alias.
    fn mount(&mut self, cursor: &Cursor, part: usize, path: &[&str], feature: Var) -> Result<()> {
        let (name, alias) = path.split_last().expect("a path has a name");
        let alias = &nfc(&alias.join(".")).into_owned();
        let Instance { file, prefix, .. } = &self.parts[part];
        let imports = &self.files[*file].imports;
        let unknown = || crate::names::unknown("import", alias, imports.keys()).at(cursor.place());
        let file = imports.get(alias).ok_or_else(unknown)?.file;
        let text = &self.files[file].text;
        let root = feature_path(&mut Cursor::new(text, &self.sections[file].tree[0].tokens))?;
        if root.len() > 1 || nfc(root[0]) != nfc(name) {
            let (file, root) = (text.name(), root.join("."));
            return Err(cursor.error(format!(
                "only the root of {file} can stand in this tree, and that is `{root}`"
            )));
        }
        if self.parts.len() > MOST_PARTS || prefix.len() + alias.len() > LONGEST_PREFIX {
            bail!(
                cursor.place(),
                "past the limit of {MOST_PARTS} imported trees, or of {LONGEST_PREFIX} bytes \
                 before a name"
            );
        }
        self.parts.push(Instance {
            file,
            prefix: format!("{prefix}{alias}."),
            root: Some(feature),
            importer: Some(part),
        });
        Ok(())
    }
}

/// The name that opens the line of a feature, in the parts that dots separate.
fn feature_path<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<&'a str>> {
    let mut word = cursor.next();
    if tokens::name(cursor.peek()).is_some() && cursor.peek() != "cardinality" {
        match word {
            "Boolean" => word = cursor.next(),
            "Integer" | "Real" | "String" => return Err(cursor.unsupported("typed features")),
            _ => {}
        }
    }
    if matches!(word, "mandatory" | "optional" | "or" | "alternative") {
        return Err(cursor.expected("a feature"));
    }
    cursor.path("a feature")
}

fn group(cursor: &mut Cursor) -> Result<Cardinality> {
    let number = |cursor: &mut Cursor| {
        let number = cursor.next().parse();
        number.map_err(|_| cursor.expected("a number"))
    };
    Ok(match cursor.next() {
        "mandatory" => MANDATORY,
        "optional" => OPTIONAL,
        "or" => OR,
        "alternative" => ALTERNATIVE,
        "[" => {
            let least = number(cursor)?;
            let most = match cursor.eat("..") {
                false => least,
                true if cursor.eat("*") => usize::MAX,
                true => number(cursor)?,
            };
            if most < least {
                bail!(cursor.place(), "this range runs backwards");
            }
            cursor.expect("]", "`]`")?;
            (Some(least), most)
        }
        _ => {
            let kinds = "a group: `mandatory`, `optional`, `or`, `alternative` or `[1..2]`";
            return Err(cursor.expected(kinds));
        }
    })
}
