//! The ISCAS `.bench` format: `INPUT(a)`, `OUTPUT(y)` and `y = GATE(a, b)`, in any order.
//!
//! ABC adds `y = LUT 0x8 (a, b)`, `MUX`, `DFFRSE`, and the constants `vdd` and `gnd`.

use rustc_hash::FxHashMap;

use super::lookup::{self, Cube};
use super::{Driver, Gate, Netlist, Signal};
use crate::unicode::nfc;
use crate::{Error, Limits, Meter, Place, Result, Var};

const PUNCTUATION: [char; 4] = ['(', ')', ',', '='];
/// The digit is a first state, which one time frame has no use for.
const FLIP_FLOPS: [&str; 4] = ["DFF", "DFF0", "DFF1", "DFFRSE"];
/// The table of `MUX(s, then, else)`.
const MULTIPLEXER: &str = "0xd8";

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

    /// The wiring of `vdd` or `gnd`.
    fn constant(self) -> Option<Driver> {
        let known = [("vdd", Gate::And), ("gnd", Gate::Or)];
        let (_, gate) = known.into_iter().find(|known| self.is(known.0))?;
        Some(Driver::Wiring(gate))
    }

    fn driver(self) -> Option<Driver> {
        match Gate::NAMES.iter().find(|(_, name)| self.is(name)) {
            Some(&(gate, _)) => Some(Driver::Component(gate)),
            // What it stores is filled in once every signal is known.
            None => (FLIP_FLOPS.iter().any(|name| self.is(name)))
                .then_some(Driver::FlipFlop(Var::new(0).lit(true))),
        }
    }

    fn is_name(self) -> bool {
        !self.text.is_empty() && !self.text.starts_with(PUNCTUATION)
    }
}

struct Definition<'a> {
    name: Token<'a>,
    driver: Driver,
    inputs: Vec<Token<'a>>,
    cubes: Vec<Cube>,
}

impl<'a> Definition<'a> {
    fn new(name: Token<'a>, driver: Driver) -> Self {
        Self {
            name,
            driver,
            inputs: Vec::new(),
            cubes: Vec::new(),
        }
    }
}

struct Parser<'a> {
    file: &'a str,
    text: &'a str,
    at: usize,
    meter: Meter,
}

impl<'a> Parser<'a> {
    fn new(file: &'a str, text: &'a str, limits: &Limits) -> Self {
        Self {
            file,
            text,
            at: 0,
            meter: Meter::new(limits),
        }
    }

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
            self.meter.spend(1)?;
            names.push(name);
            match self.next().text {
                "," => {}
                ")" => return Ok(names),
                _ => return Err(self.error(name, "expected `,` or `)` after this signal")),
            }
        }
    }

    /// What follows `name =`.
    fn definition(&mut self, name: Token<'a>) -> Result<Definition<'a>> {
        let kind = self.next();
        if let Some(constant) = kind.constant() {
            return Ok(Definition::new(name, constant));
        }
        let Some(driver) = kind.driver() else {
            let known = "AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF, MUX, LUT or DFF";
            let message = format!("expected a gate ({known}), found `{}`", kind.text);
            return Err(self.error(kind, message));
        };
        let table = match driver {
            Driver::Component(Gate::Lut) => Some(self.next()),
            Driver::Component(Gate::Mux) => Some(Token {
                text: MULTIPLEXER,
                ..kind
            }),
            _ => None,
        };
        if !self.next().is("(") {
            let after = if kind.is("LUT") {
                "a table such as 0x8"
            } else {
                "this gate"
            };
            return Err(self.error(kind, format!("expected `(` after {after}")));
        }
        let mut definition = Definition::new(name, driver);
        definition.inputs = self.arguments()?;
        self.check_inputs(kind, driver, &definition.inputs)?;
        if let Some(table) = table {
            let count = definition.inputs.len();
            let wrong = || {
                format!(
                    "expected a table such as 0x8, of at most {} bits",
                    1 << count
                )
            };
            let rows = lookup::rows(table.text, count).ok_or_else(|| self.error(table, wrong()))?;
            definition.cubes = lookup::cover(&rows);
            self.meter.spend(rows.len())?;
        } else if matches!(driver, Driver::FlipFlop(_)) {
            definition.inputs.truncate(1);
        }
        Ok(definition)
    }

    fn check_inputs(&self, kind: Token, driver: Driver, inputs: &[Token]) -> Result<()> {
        let limit = lookup::INPUT_LIMIT;
        let (wrong, rule) = match driver {
            Driver::FlipFlop(_) if kind.is("DFFRSE") => {
                let control = inputs[1..].iter().find(|control| !control.is("gnd"));
                (
                    control,
                    "is read only with `gnd` for its controls, as ABC writes it".into(),
                )
            }
            Driver::FlipFlop(_) | Driver::Component(Gate::Not | Gate::Buf) => {
                (inputs.get(1), "takes one input".into())
            }
            Driver::Component(Gate::Mux) if inputs.len() != 3 => {
                (Some(&kind), "takes three inputs".into())
            }
            Driver::Component(Gate::Lut) => {
                (inputs.get(limit), format!("has a limit of {limit} inputs"))
            }
            _ => (None, String::new()),
        };
        wrong.map_or(Ok(()), |&at| {
            Err(self.error(at, format!("{} {rule}", kind.text)))
        })
    }
}

impl Netlist {
    /// Whether `text` begins as a `.bench` file does, and as no formula can.
    pub(crate) fn is_bench(text: &str) -> bool {
        let mut parser = Parser::new("", text, &Limits::default());
        let [first, second, third, fourth] = std::array::from_fn(|_| parser.next());
        let opens = fourth.is("(") || third.is("LUT") && fourth.text.starts_with("0x");
        (first.is("INPUT") || first.is("OUTPUT")) && second.is("(")
            || first.is_name() && second.is("=") && third.driver().is_some() && opens
    }

    /// Reads the ISCAS `.bench` format. Errors call the text `file`.
    pub fn from_bench(file: &str, text: &str) -> Result<Self> {
        Self::read_bench(file, text, &Limits::default())
    }

    pub(crate) fn read_bench(file: &str, text: &str, limits: &Limits) -> Result<Self> {
        let mut parser = Parser::new(file, text, limits);
        let mut definitions = Vec::new();
        let mut outputs = Vec::new();
        for step in 0.. {
            limits.poll(step)?;
            let first = parser.next();
            match parser.next().text {
                _ if first.text.is_empty() => break,
                "(" if first.is("OUTPUT") => outputs.extend(parser.arguments()?),
                "(" if first.is("INPUT") => {
                    for name in parser.arguments()? {
                        limits.poll(definitions.len())?;
                        definitions.push(Definition::new(name, Driver::Input));
                    }
                }
                "=" if first.is_name() => definitions.push(parser.definition(first)?),
                _ => {
                    let message = "expected `INPUT(x)`, `OUTPUT(x)` or `y = GATE(a, b)`";
                    return Err(parser.error(first, message));
                }
            }
        }

        let mut numbers = FxHashMap::default();
        for (number, Definition { name, .. }) in definitions.iter().enumerate() {
            limits.poll(number)?;
            if let Some(earlier) = numbers.insert(nfc(name.text), number) {
                let line = Place::new(file, text, definitions[earlier].name.offset).line;
                let message = format!("`{}` is already defined in line {line}", name.text);
                return Err(parser.error(*name, message));
            }
        }
        // The constants need no definition.
        let mut constants = Vec::new();
        for &name in definitions
            .iter()
            .flat_map(|one| &one.inputs)
            .chain(&outputs)
        {
            if let Some(driver) = name.constant()
                && !numbers.contains_key(name.text)
            {
                numbers.insert(name.text.into(), numbers.len());
                constants.push(Definition::new(name, driver));
            }
        }
        definitions.extend(constants);
        let find = |name: &Token| match numbers.get(&nfc(name.text)) {
            Some(&number) => Ok(Var::new(number).lit(true)),
            None => Err(parser.error(*name, format!("`{}` is never defined", name.text))),
        };
        let mut signals = Vec::new();
        for Definition {
            name,
            driver,
            inputs,
            cubes,
        } in definitions
        {
            limits.poll(signals.len())?;
            let mut signal = Signal::new(name.text, driver, name.offset);
            signal.cubes = cubes;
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
