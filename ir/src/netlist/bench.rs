//! The ISCAS `.bench` format: `INPUT(a)`, `OUTPUT(y)` and `y = GATE(a, b)`, in any order.

use rustc_hash::FxHashMap;

use super::{Driver, Gate, Netlist, Signal};
use crate::{Error, Place, Result, Var};

const PUNCTUATION: [char; 4] = ['(', ')', ',', '='];

/// A name or a punctuation mark with its offset. It is empty at the end of the text.
#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    offset: usize,
}

impl Token<'_> {
    fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    fn is_name(self) -> bool {
        !self.text.is_empty() && !self.text.starts_with(PUNCTUATION)
    }
}

struct Parser<'a> {
    file: &'a str,
    text: &'a str,
    at: usize,
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Token<'a> {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |cut| cut.1).trim_start();
        }
        if rest.is_empty() {
            let offset = self.at;
            return Token { text: "", offset };
        }
        let ends = |c: char| c.is_whitespace() || c == '#' || PUNCTUATION.contains(&c);
        let length = rest.find(ends).unwrap_or(rest.len()).max(1);
        let offset = self.text.len() - rest.len();
        self.at = offset + length;
        let text = &rest[..length];
        Token { text, offset }
    }

    fn error(&self, token: Token, message: impl Into<String>) -> Error {
        Error::input(Place::new(self.file, self.text, token.offset), message)
    }

    /// The names up to the `)` that closes a list.
    fn arguments(&mut self) -> Result<Vec<Token<'a>>> {
        let mut names = Vec::new();
        loop {
            let name = self.next();
            if !name.is_name() {
                return Err(self.error(name, "expected the name of a signal"));
            }
            names.push(name);
            match self.next().text {
                "," => {}
                ")" => return Ok(names),
                _ => return Err(self.error(name, "expected `,` or `)` after this signal")),
            }
        }
    }

    /// What follows `=`: a driver and the signals that it reads.
    fn definition(&mut self) -> Result<(Driver, Vec<Token<'a>>)> {
        let kind = self.next();
        if kind.is("vdd") || kind.is("gnd") {
            let gate = if kind.is("vdd") { Gate::And } else { Gate::Or };
            return Ok((Driver::Wiring(gate), Vec::new()));
        }
        let driver = match Gate::NAMES.iter().find(|(_, name)| kind.is(name)) {
            Some(&(gate, _)) => Driver::Component(gate),
            // What it stores is filled in once every signal is known.
            None if kind.is("DFF") => Driver::FlipFlop(Var::new(0).lit(true)),
            None => {
                let known = "AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF or DFF";
                let message = format!("expected a gate ({known}), found `{}`", kind.text);
                return Err(self.error(kind, message));
            }
        };
        if !self.next().is("(") {
            return Err(self.error(kind, "expected `(` after this gate"));
        }
        let inputs = self.arguments()?;
        let unary = matches!(
            driver,
            Driver::FlipFlop(_) | Driver::Component(Gate::Not | Gate::Buf)
        );
        match inputs.get(1) {
            Some(&extra) if unary => {
                Err(self.error(extra, format!("{} takes one input", kind.text)))
            }
            _ => Ok((driver, inputs)),
        }
    }
}

impl Netlist {
    /// Whether `text` begins as a `.bench` file does, and as no formula can.
    pub(crate) fn is_bench(text: &str) -> bool {
        let (file, at) = ("", 0);
        let mut parser = Parser { file, text, at };
        let [first, second, third, fourth] = std::array::from_fn(|_| parser.next());
        let is_gate = third.is("DFF") || Gate::NAMES.iter().any(|(_, name)| third.is(name));
        (first.is("INPUT") || first.is("OUTPUT")) && second.is("(")
            || first.is_name() && second.is("=") && is_gate && fourth.is("(")
    }

    /// Reads the ISCAS `.bench` format. Errors call the text `file`.
    pub fn from_bench(file: &str, text: &str) -> Result<Self> {
        let mut parser = Parser { file, text, at: 0 };
        let mut definitions = Vec::new();
        let mut outputs = Vec::new();
        loop {
            let first = parser.next();
            match parser.next().text {
                _ if first.text.is_empty() => break,
                "(" if first.is("OUTPUT") => outputs.extend(parser.arguments()?),
                "(" if first.is("INPUT") => {
                    let names = parser.arguments()?.into_iter();
                    definitions.extend(names.map(|name| (name, (Driver::Input, Vec::new()))));
                }
                "=" if first.is_name() => definitions.push((first, parser.definition()?)),
                _ => {
                    let message = "expected `INPUT(x)`, `OUTPUT(x)` or `y = GATE(a, b)`";
                    return Err(parser.error(first, message));
                }
            }
        }

        let mut numbers = FxHashMap::default();
        for (number, (name, _)) in definitions.iter().enumerate() {
            if let Some(earlier) = numbers.insert(name.text, number) {
                let line = Place::new(file, text, definitions[earlier].0.offset).line;
                let message = format!("`{}` is already defined in line {line}", name.text);
                return Err(parser.error(*name, message));
            }
        }
        let find = |name: &Token| match numbers.get(name.text) {
            Some(&number) => Ok(Var::new(number).lit(true)),
            None => Err(parser.error(*name, format!("`{}` is never defined", name.text))),
        };
        let mut signals = Vec::with_capacity(definitions.len());
        for (name, (driver, inputs)) in &definitions {
            let mut signal = Signal::new(name.text, *driver, name.offset);
            match &mut signal.driver {
                Driver::FlipFlop(next) => *next = find(&inputs[0])?,
                _ => signal.inputs = inputs.iter().map(find).collect::<Result<_>>()?,
            }
            signals.push(signal);
        }
        for output in &outputs {
            signals[find(output)?.var().index()].is_output = true;
        }
        if signals.is_empty() {
            return Err(Error::usage(format!("{file}: the netlist is empty")));
        }
        Self::new(file, signals, |offset| Place::new(file, text, offset))
    }
}
