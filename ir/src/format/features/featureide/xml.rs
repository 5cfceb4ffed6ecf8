//! XML as a stream of elements and text. No entity that a file declares is ever expanded.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::{EscapeError, unescape};
use quick_xml::events::{BytesStart, Event};

use crate::format::shared::{Text, excerpt};
use crate::{Error, Limits, Meter, Result};

pub(super) enum Markup<'a> {
    Start(Element<'a>),
    Text(Cow<'a, str>),
    /// Of the innermost element, or else of the file.
    End,
}

pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    pub at: usize,
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.tag.name().into_inner()
    }
}

pub(super) struct Xml<'a> {
    pub text: &'a Text<'a>,
    reader: Reader<&'a [u8]>,
    meter: Meter,
    /// Where each open element begins.
    open: Vec<usize>,
    /// Where the last item begins.
    at: usize,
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
            at: 0,
        }
    }

    pub fn next(&mut self) -> Result<Markup<'a>> {
        loop {
            self.meter.spend(1)?;
            self.at = self.reader.buffer_position() as usize;
            let event = self.reader.read_event().map_err(|error| {
                let at = self.reader.error_position() as usize;
                self.text.error(at, format!("broken XML: {error}"))
            })?;
            return Ok(match event {
                Event::Start(tag) | Event::Empty(tag) => {
                    self.open.push(self.at);
                    Markup::Start(Element { tag, at: self.at })
                }
                Event::End(_) => {
                    self.open.pop();
                    Markup::End
                }
                Event::Eof => match self.open.last() {
                    Some(&at) => {
                        let message = "the FeatureIDE model ends before this element is closed";
                        return Err(self.text.error(at, message));
                    }
                    None => Markup::End,
                },
                Event::Text(text) => Markup::Text(text.into_inner()),
                Event::CData(text) => Markup::Text(text.into_inner()),
                Event::GeneralRef(name) => {
                    Markup::Text(self.unescaped(&format!("&{};", &*name), self.at)?.into())
                }
                Event::DocType(declaration) if declaration.contains('[') => {
                    let message = "nnfc expands no entities and no defaults that a file declares";
                    return Err(self.text.error(self.at, message));
                }
                _ => continue,
            });
        }
    }

    /// The next child of the innermost element; none at its end. No text may stand between.
    pub fn child(&mut self) -> Result<Option<Element<'a>>> {
        loop {
            match self.next()? {
                Markup::Start(element) => return Ok(Some(element)),
                Markup::End => return Ok(None),
                Markup::Text(text) if text.trim().is_empty() => {}
                Markup::Text(text) => {
                    let at = self.at + text.len() - text.trim_start().len();
                    let message = format!("expected an element, found {}", excerpt(text.trim()));
                    return Err(self.text.error(at, message));
                }
            }
        }
    }

    /// Passes over the rest of the innermost element. It is an error if that holds an element
    /// whose name `matters`.
    pub fn skip(&mut self, matters: impl Fn(&str) -> bool) -> Result<()> {
        let depth = self.open.len();
        while self.open.len() >= depth {
            match self.next()? {
                Markup::Start(element) if matters(element.name()) => {
                    return Err(self.misplaced(&element));
                }
                _ => {}
            }
        }
        Ok(())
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
