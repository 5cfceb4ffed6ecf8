//! XML as a stream of elements and text, or as a tree of them. No entity that a file declares is ever expanded.

use quick_xml::Reader;
use quick_xml::escape::{EscapeError, unescape};
use quick_xml::events::{BytesStart, Event};

use super::text::{Text, Word, excerpt};
use crate::{Error, Limits, Meter, Result};

pub(crate) struct Element<'a> {
    tag: BytesStart<'a>,
    pub at: usize,
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.tag.name().into_inner()
    }

    fn value(&self, file: &Text, key: &str) -> Result<Option<String>> {
        let mut found = None;
        for attribute in self.tag.attributes() {
            let broken = |error| file.error(self.at, format!("broken XML: {error}"));
            let attribute = attribute.map_err(broken)?;
            if attribute.key.into_inner() == key {
                found = Some(unescaped(file, &attribute.value, self.at)?);
            }
        }
        Ok(found)
    }
}

fn unescaped(file: &Text, text: &str, at: usize) -> Result<String> {
    let failed = |error| match error {
        EscapeError::UnrecognizedEntity(_, name) => {
            format!("the entity {} is not one of XML's own", excerpt(&name))
        }
        other => format!("broken XML: {other}"),
    };
    let plain = unescape(text).map_err(|error| file.error(at, failed(error)))?;
    Ok(plain.into_owned())
}

/// A position in a file. Clone it to come back later.
#[derive(Clone)]
pub(crate) struct Xml<'a> {
    pub text: &'a Text<'a>,
    reader: Reader<&'a [u8]>,
    meter: Meter,
    /// Where each open element begins.
    open: Vec<usize>,
    /// Whether a file may declare its grammar, as XMLBIF does. That is passed over.
    allows_grammar: bool,
}

impl<'a> Xml<'a> {
    pub fn new(text: &'a Text<'a>, limits: &Limits) -> Self {
        let mut reader = Reader::from_str(text.as_str());
        reader.config_mut().expand_empty_elements = true;
        Self {
            text,
            reader,
            meter: Meter::new(limits),
            open: Vec::new(),
            allows_grammar: false,
        }
    }

    /// Moves past the next tag, and returns the element if it opens one. `pass` gets each piece
    /// of text on the way.
    fn next(&mut self, mut pass: impl FnMut(Word) -> Result<()>) -> Result<Option<Element<'a>>> {
        loop {
            self.meter.spend(1)?;
            let at = self.reader.buffer_position() as usize;
            let event = self.reader.read_event().map_err(|error| {
                let at = self.reader.error_position() as usize;
                self.text.error(at, format!("broken XML: {error}"))
            })?;
            let text = match event {
                Event::Start(tag) | Event::Empty(tag) => {
                    self.open.push(at);
                    return Ok(Some(Element { tag, at }));
                }
                Event::Eof if !self.open.is_empty() => {
                    let message = "the file ends before this element is closed";
                    return Err(self.text.error(self.open[self.open.len() - 1], message));
                }
                Event::End(_) | Event::Eof => {
                    self.open.pop();
                    return Ok(None);
                }
                Event::Text(text) => text.into_inner(),
                Event::CData(text) => text.into_inner(),
                Event::GeneralRef(name) => {
                    unescaped(self.text, &format!("&{};", &*name), at)?.into()
                }
                Event::DocType(declaration)
                    if declaration.contains('[') && !self.allows_grammar =>
                {
                    let message = "nnfc expands no entities and no defaults that a file declares";
                    return Err(self.text.error(at, message));
                }
                _ => continue,
            };
            pass(Word::new(&text, at))?;
        }
    }

    /// The next child of the innermost element; none at its end. No text may stand between.
    pub fn child(&mut self) -> Result<Option<Element<'a>>> {
        let file = self.text;
        self.next(
            |Word { text, at }| match text.find(|c: char| !c.is_whitespace()) {
                Some(start) => Err(file.expected("an element", Word::new(text.trim(), at + start))),
                None => Ok(()),
            },
        )
    }

    /// Reads the rest of the innermost element, and returns its text. It is an error if that
    /// holds an element whose name `matters`.
    pub fn rest(&mut self, matters: impl Fn(&str) -> bool) -> Result<String> {
        let (depth, mut content) = (self.open.len(), String::new());
        while self.open.len() >= depth {
            let element = self.next(|piece| {
                content += piece.text;
                Ok(())
            })?;
            if let Some(element) = element.filter(|it| matters(it.name())) {
                return Err(self.misplaced(&element));
            }
        }
        Ok(content)
    }

    /// The value of an attribute.
    pub fn value(&self, element: &Element, key: &str) -> Result<Option<String>> {
        element.value(self.text, key)
    }

    /// The error for an element that would be lost where it stands.
    pub fn misplaced(&self, element: &Element) -> Error {
        let name = excerpt(element.name());
        let message = format!("a FeatureIDE model has no element {name} at this place");
        self.text.error(element.at, message)
    }
}

/// An element of a file that is read whole. It knows others by their places in a list of all.
pub(crate) struct Tag<'a> {
    pub text: &'a Text<'a>,
    element: Element<'a>,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    content: String,
}

impl<'a> Tag<'a> {
    /// Adds the elements of `text` to `tags`, parents first. Returns the place of the one root, which
    /// has to be called `root`.
    pub fn read(
        text: &'a Text<'a>,
        root: &str,
        limits: &Limits,
        tags: &mut Vec<Self>,
    ) -> Result<usize> {
        let (mut xml, first, mut open) = (Xml::new(text, limits), tags.len(), None::<usize>);
        xml.allows_grammar = true;
        loop {
            let element = xml.next(|piece| {
                open.iter().for_each(|&at| tags[at].content += piece.text);
                Ok(())
            })?;
            match (element, open) {
                (None, Some(at)) => open = tags[at].parent,
                (None, None) if tags.len() > first => return Ok(first),
                (Some(element), parent)
                    if parent.is_some()
                        || tags.len() == first && element.name().eq_ignore_ascii_case(root) =>
                {
                    open = Some(tags.len());
                    parent.iter().for_each(|&at| tags[at].children.extend(open));
                    tags.push(Self {
                        text,
                        element,
                        parent,
                        children: Vec::new(),
                        content: String::new(),
                    });
                }
                (element, _) => {
                    let message = format!("expected all of the file to be one element `{root}`");
                    return Err(text.error(element.map_or(0, |it| it.at), message));
                }
            }
        }
    }

    pub fn name(&self) -> &str {
        self.element.name()
    }

    pub fn at(&self) -> usize {
        self.element.at
    }

    /// Its own text, trimmed.
    pub fn word(&self) -> Word<'_> {
        Word::new(self.content.trim(), self.at())
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.text.error(self.at(), message)
    }

    /// The value of an attribute.
    pub fn value(&self, key: &str) -> Result<Option<String>> {
        self.element.value(self.text, key)
    }

    pub fn required(&self, key: &str) -> Result<String> {
        let missing = || {
            self.error(format!(
                "the element {} has no `{key}`",
                excerpt(self.name())
            ))
        };
        self.value(key)?
            .filter(|it| !it.is_empty())
            .ok_or_else(missing)
    }

    /// Its children with this `name`, in any letter case.
    pub fn all<'b>(&'b self, tags: &'b [Self], name: &'b str) -> impl Iterator<Item = &'b Self> {
        let children = self.children.iter().map(|&at| &tags[at]);
        children.filter(move |child| child.name().eq_ignore_ascii_case(name))
    }

    /// Its one child with this `name`.
    pub fn only<'b>(&'b self, tags: &'b [Self], name: &'b str) -> Result<&'b Self> {
        let mut found = self.all(tags, name);
        let wrong = || {
            self.error(format!(
                "the element {} needs one `{name}`",
                excerpt(self.name())
            ))
        };
        found
            .next()
            .filter(|_| found.next().is_none())
            .ok_or_else(wrong)
    }
}
