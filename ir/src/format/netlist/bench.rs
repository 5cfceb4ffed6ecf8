//! The ISCAS `.bench` format: `INPUT(a)`, `OUTPUT(y)` and `y = GATE(a, b)`, in any order.
//!
//! ABC adds `y = LUT 0x8 (a, b)`, `MUX`, `DFFRSE`, and the constants `vdd` and `gnd`.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::format::shared::{Text, Word};
use crate::netlist::{Driver, Gate, Netlist, Signal, lookup};
use crate::variables::unicode::nfc;
use crate::{Limits, Meter, Result, Var, bail};

const STATEMENT: &str = "`INPUT(x)`, `OUTPUT(x)` or `y = GATE(a, b)`";
const PUNCTUATION: [char; 4] = ['(', ')', ',', '='];
/// The digit is a first state, which one time frame has no use for.
const FLIP_FLOPS: [&str; 4] = ["DFF", "DFF0", "DFF1", "DFFRSE"];
/// The table of `MUX(s, then, else)`.
const MULTIPLEXER: &str = "0xd8";

/// Moves `at` past the next name or punctuation mark, which is empty at the end of the text.
fn next_word<'a>(text: &'a str, at: &mut usize) -> Word<'a> {
    let mut rest = text[*at..].trim_start();
    while rest.starts_with('#') {
        rest = rest.split_once('\n').map_or("", |cut| cut.1).trim_start();
    }
    if rest.is_empty() {
        return Word::new("", *at);
    }
    let ends = |c: char| c.is_whitespace() || c == '#' || PUNCTUATION.contains(&c);
    let length = rest.find(ends).unwrap_or(rest.len()).max(1);
    let word = Word::new(&rest[..length], text.len() - rest.len());
    *at = word.end();
    word
}

fn is_name(word: Word) -> bool {
    !word.text.is_empty() && !word.text.starts_with(PUNCTUATION)
}

/// The wiring of `vdd` or `gnd`.
fn constant(word: Word) -> Option<Driver> {
    let known = [("vdd", Gate::And), ("gnd", Gate::Or)];
    let (_, gate) = known.into_iter().find(|known| word.is(known.0))?;
    Some(Driver::Wiring(gate))
}

fn driver(word: Word) -> Option<Driver> {
    match Gate::NAMES.iter().find(|(_, name)| word.is(name)) {
        Some(&(gate, _)) => Some(Driver::Component(gate)),
        None => (FLIP_FLOPS.iter().any(|name| word.is(name))).then_some(Driver::FlipFlop),
    }
}

/// Whether `text` begins as a `.bench` file does, and as no formula can.
pub(crate) fn is_bench(text: &str) -> bool {
    let at = &mut 0;
    let [first, second, third, fourth] = std::array::from_fn(|_| next_word(text, at));
    let opens = fourth.is("(") || third.is("LUT") && fourth.text.starts_with("0x");
    (first.is("INPUT") || first.is("OUTPUT")) && second.is("(")
        || is_name(first) && second.is("=") && driver(third).is_some() && opens
}

struct BenchReader<'a> {
    text: &'a Text<'a>,
    at: usize,
    meter: Meter,
    signals: Vec<Signal>,
    /// By signal: the names of those that it reads.
    reads: Vec<Vec<Word<'a>>>,
    /// The position of each signal, by its name.
    numbers: FxHashMap<Cow<'a, str>, usize>,
}

pub(crate) fn read(text: &Text, limits: &Limits) -> Result<Netlist> {
    let mut reader = BenchReader {
        text,
        at: 0,
        meter: Meter::new(limits),
        signals: Vec::new(),
        reads: Vec::new(),
        numbers: FxHashMap::default(),
    };
    let outputs = reader.statements()?;
    // The constants need no definition.
    let used = reader.reads.iter().flatten().chain(&outputs);
    for (name, driver) in Vec::from_iter(used.filter_map(|&it| Some((it, constant(it)?)))) {
        if !reader.numbers.contains_key(name.text) {
            reader.define(name, driver, Vec::new())?;
        }
    }
    let find = |name: &Word| match reader.numbers.get(&nfc(name.text)) {
        Some(&number) => Ok(Var::new(number).lit(true)),
        None => bail!(text.place(name.at), "`{}` is never defined", name.text),
    };
    let mut signals = reader.signals;
    for (signal, reads) in signals.iter_mut().zip(reader.reads) {
        reader.meter.spend(1)?;
        signal.connect(reads.iter().map(find).collect::<Result<_>>()?);
    }
    for output in &outputs {
        signals[find(output)?.var().index()].is_output = true;
    }
    if signals.is_empty() {
        bail!("{}: the netlist is empty", text.name());
    }
    Netlist::new(text.name(), signals, |offset| text.place(offset))
}

impl<'a> BenchReader<'a> {
    fn next(&mut self) -> Word<'a> {
        next_word(self.text.as_str(), &mut self.at)
    }

    /// Reads the whole text, and returns the names of the outputs.
    fn statements(&mut self) -> Result<Vec<Word<'a>>> {
        let mut outputs = Vec::new();
        loop {
            let first = self.next();
            match self.next().text {
                _ if first.text.is_empty() => return Ok(outputs),
                "(" if first.is("OUTPUT") => outputs.extend(self.arguments()?),
                "(" if first.is("INPUT") => {
                    for name in self.arguments()? {
                        self.define(name, Driver::Input, Vec::new())?;
                    }
                }
                "=" if is_name(first) => self.definition(first)?,
                _ => return Err(self.text.expected(STATEMENT, first)),
            }
        }
    }

    fn define(&mut self, name: Word<'a>, driver: Driver, reads: Vec<Word<'a>>) -> Result<()> {
        if let Some(earlier) = self.numbers.insert(nfc(name.text), self.signals.len()) {
            let line = self.text.place(self.signals[earlier].offset).line;
            let message = format!("`{}` is already defined in line {line}", name.text);
            return Err(self.text.error(name.at, message));
        }
        self.signals.push(Signal::new(name.text, driver, name.at));
        self.reads.push(reads);
        Ok(self.meter.spend(1)?)
    }

    /// The names up to the `)` that closes a list.
    fn arguments(&mut self) -> Result<Vec<Word<'a>>> {
        let mut names = Vec::new();
        loop {
            let name = self.next();
            if !is_name(name) {
                bail!(self.text.place(name.at), "expected the name of a signal");
            }
            self.meter.spend(1)?;
            names.push(name);
            match self.next().text {
                "," => {}
                ")" => return Ok(names),
                _ => bail!(
                    self.text.place(name.at),
                    "expected `,` or `)` after this signal"
                ),
            }
        }
    }

    /// Reads what follows `name =`.
    fn definition(&mut self, name: Word<'a>) -> Result<()> {
        let kind = self.next();
        if let Some(constant) = constant(kind) {
            return self.define(name, constant, Vec::new());
        }
        let Some(driver) = driver(kind) else {
            let what = "a gate (AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF, MUX, LUT or DFF)";
            return Err(self.text.expected(what, kind));
        };
        let (table, head) = match driver {
            Driver::Component(Gate::Lut) => (Some(self.next()), "a table such as 0x8"),
            Driver::Component(Gate::Mux) => (Some(Word::new(MULTIPLEXER, kind.at)), "this gate"),
            _ => (None, "this gate"),
        };
        if !self.next().is("(") {
            bail!(self.text.place(kind.at), "expected `(` after {head}");
        }
        let (mut inputs, position) = (self.arguments()?, self.signals.len());
        if let Some((word, rule)) = broken_rule(kind, driver, &inputs) {
            bail!(self.text.place(word.at), "{} {rule}", kind.text);
        }
        if driver == Driver::FlipFlop {
            inputs.truncate(1);
        }
        let count = inputs.len();
        self.define(name, driver, inputs)?;
        let Some(table) = table else { return Ok(()) };
        let Some(rows) = lookup::rows(table.text, count) else {
            let bits = 1 << count;
            let message = format!("expected a table such as 0x8, of at most {bits} bits");
            return Err(self.text.error(table.at, message));
        };
        self.signals[position].cubes = lookup::cover(&rows);
        Ok(self.meter.spend(rows.len())?)
    }
}

/// The rule that the `inputs` of a gate break, with the word at fault.
fn broken_rule<'a>(
    kind: Word<'a>,
    driver: Driver,
    inputs: &[Word<'a>],
) -> Option<(Word<'a>, String)> {
    let limit = lookup::INPUT_LIMIT;
    Some(match driver {
        Driver::FlipFlop if kind.is("DFFRSE") => {
            let rule = "is read only with `gnd` for its controls, as ABC writes it";
            (*inputs[1..].iter().find(|it| !it.is("gnd"))?, rule.into())
        }
        Driver::FlipFlop | Driver::Component(Gate::Not | Gate::Buf) => {
            (*inputs.get(1)?, "takes one input".into())
        }
        Driver::Component(Gate::Mux) if inputs.len() != 3 => (kind, "takes three inputs".into()),
        Driver::Component(Gate::Lut) => (
            *inputs.get(limit)?,
            format!("has a limit of {limit} inputs"),
        ),
        _ => return None,
    })
}
