//! XML as a stream of elements and text. No entity that a file declares is ever expanded.

use quick_xml::Reader;
use quick_xml::escape::{EscapeError, unescape};
use quick_xml::events::{BytesStart, Event};

use crate::format::shared::{Text, Word, excerpt};
use crate::{Error, Limits, Meter, Result};

pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    pub at: usize,
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.tag.name().into_inner()
    }
}

/// A position in a file. Clone it to come back later.
#[derive(Clone)]
pub(super) struct Xml<'a> {
    pub text: &'a Text<'a>,
    reader: Reader<&'a [u8]>,
    meter: Meter,
    /// Where each open element begins.
    open: Vec<usize>,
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
                    let message = "the FeatureIDE model ends before this element is closed";
                    return Err(self.text.error(self.open[self.open.len() - 1], message));
                }
                Event::End(_) | Event::Eof => {
                    self.open.pop();
                    return Ok(None);
                }
                Event::Text(text) => text.into_inner(),
                Event::CData(text) => text.into_inner(),
                Event::GeneralRef(name) => self.unescaped(&format!("&{};", &*name), at)?.into(),
                Event::DocType(declaration) if declaration.contains('[') => {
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
        let mut found = None;
        for attribute in element.tag.attributes() {
            let broken = |error| self.text.error(element.at, format!("broken XML: {error}"));
            let attribute = attribute.map_err(broken)?;
            if attribute.key.into_inner() == key {
                found = Some(self.unescaped(&attribute.value, element.at)?);
            }
        }
        Ok(found)
    }

    fn unescaped(&self, text: &str, at: usize) -> Result<String> {
        let failed = |error| match error {
            EscapeError::UnrecognizedEntity(_, name) => {
                format!("the entity {} is not one of XML's own", excerpt(&name))
            }
            other => format!("broken XML: {other}"),
        };
        let plain = unescape(text).map_err(|error| self.text.error(at, failed(error)))?;
        Ok(plain.into_owned())
    }

    /// The error for an element that would be lost where it stands.
    pub fn misplaced(&self, element: &Element) -> Error {
        let name = excerpt(element.name());
        let message = format!("a FeatureIDE model has no element {name} at this place");
        self.text.error(element.at, message)
    }
}
