//! The AIGER format of and-inverter graphs, in ASCII (`aag`) and binary (`aig`).
//!
//! Signals take their names from the symbol table. Without one they are `i0`, `l0`, `o0`, `b0` and
//! `c0` by position, and the AND gate of variable 7 is `n7`. Bad-state properties count as outputs,
//! and invariant constraints as outputs that have to be true.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Driver, Gate, Netlist, Signal};
use crate::unicode::nfc;
use crate::{Error, Limits, Lit, Place, Result, Var};

/// The binary format only states how many inputs there are, so the file's size is no bound.
const INPUT_LIMIT: usize = 1 << 20;

struct Reader<'a> {
    file: &'a str,
    bytes: &'a [u8],
    at: usize,
    /// Where the line or gate that was read last begins.
    start: usize,
}

impl<'a> Reader<'a> {
    fn place(&self, offset: usize) -> Place {
        let before = String::from_utf8_lossy(&self.bytes[..offset]).len();
        Place::new(self.file, &String::from_utf8_lossy(self.bytes), before)
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(self.place(self.start), message)
    }

    fn line(&mut self) -> Option<&'a [u8]> {
        self.start = self.at;
        let mut lines = self.bytes[self.at..].split_inclusive(|&byte| byte == b'\n');
        let line = lines.next()?;
        self.at += line.len();
        Some(line.trim_ascii())
    }

    /// The numbers of the next line, which are `least` to `most` many and describe `what`.
    fn numbers(&mut self, least: usize, most: usize, what: &str) -> Result<Vec<usize>> {
        let Some(line) = self.line() else {
            return Err(self.error(format!("the file ends where {what} should be")));
        };
        let numbers = parse_numbers(line).filter(|all| (least..=most).contains(&all.len()));
        numbers.ok_or_else(|| self.error(format!("expected {what}")))
    }

    /// `from` less the next number of the binary section, which has seven bits a byte.
    fn below(&mut self, from: usize) -> Result<usize> {
        let mut delta = 0u64;
        for shift in (0..35).step_by(7) {
            let Some(&byte) = self.bytes.get(self.at) else {
                return Err(self.error("the file ends among its AND gates"));
            };
            self.at += 1;
            delta |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 && delta <= from as u64 {
                return Ok(from - delta as usize);
            } else if byte < 0x80 {
                break;
            }
        }
        Err(self.error(format!("a damaged AND gate at byte {}", self.start)))
    }
}

fn parse_numbers(line: &[u8]) -> Option<Vec<usize>> {
    let words = str::from_utf8(line).ok()?.split_ascii_whitespace();
    let numbers = words.map(|word| Some(word.parse::<u32>().ok()? as usize));
    // No line has more, so the rest need not be kept.
    numbers.take(10).collect()
}

/// A signal as the file gives it: the literal that it defines, and those that it reads.
struct Entry {
    signal: Signal,
    defines: Option<usize>,
    reads: Vec<usize>,
}

/// Each letter of the symbol table, with how many entries it covers.
type Sections = [(u8, usize); 5];

fn entries(reader: &mut Reader, limits: &Limits) -> Result<(Vec<Entry>, Sections)> {
    let header = reader.line().unwrap_or_default();
    let binary = header.starts_with(b"aig ");
    let mut sizes = (binary || header.starts_with(b"aag "))
        .then(|| parse_numbers(&header[4..]))
        .flatten()
        .filter(|sizes| (5..=9).contains(&sizes.len()))
        .ok_or_else(|| reader.error("expected the header `aag M I L O A` or `aig M I L O A`"))?;
    sizes.resize(9, 0);
    let [inputs, latches, outputs, ands, bad, constraints] =
        std::array::from_fn(|at| sizes[at + 1]);
    if sizes[7..] != [0; 2] {
        return Err(reader
            .error("justice and fairness are about endless runs, and nnfc reads one time frame"));
    }
    if inputs > INPUT_LIMIT {
        return Err(reader.error(format!("more inputs than the limit of {INPUT_LIMIT}")));
    }

    let mut entries = Vec::new();
    let mut add = |name: String, driver, offset, defines: Option<usize>, reads: &[usize]| {
        let mut signal = Signal::new(name, driver, offset);
        signal.is_output = defines.is_none();
        signal.is_required = signal.name.starts_with('c');
        let reads = reads.to_vec();
        entries.push(Entry {
            signal,
            defines,
            reads,
        });
        limits.poll(entries.len())
    };
    for index in 0..inputs {
        let own = match binary {
            true => 2 * (index + 1),
            false => reader.numbers(1, 1, "an input")?[0],
        };
        add(
            format!("i{index}"),
            Driver::Input,
            reader.start,
            Some(own),
            &[],
        )?;
    }
    for index in 0..latches {
        let (own, next) = match binary {
            true => (
                2 * (inputs + index + 1),
                reader.numbers(1, 2, "a latch")?[0],
            ),
            false => reader
                .numbers(2, 3, "a latch")
                .map(|line| (line[0], line[1]))?,
        };
        let driver = Driver::FlipFlop(Var::new(0).lit(true));
        add(
            format!("l{index}"),
            driver,
            reader.start,
            Some(own),
            &[next],
        )?;
    }
    for (letter, count) in [('o', outputs), ('b', bad), ('c', constraints)] {
        for index in 0..count {
            let line = reader.numbers(1, 1, "an output")?;
            let driver = Driver::Wiring(Gate::Buf);
            add(
                format!("{letter}{index}"),
                driver,
                reader.start,
                None,
                &line,
            )?;
        }
    }
    for index in 0..ands {
        let line = if binary {
            reader.start = reader.at;
            let own = 2 * (inputs + latches + index + 1);
            let first = reader.below(own)?;
            vec![own, first, reader.below(first)?]
        } else {
            reader.numbers(3, 3, "an AND gate")?
        };
        let (name, driver) = (format!("n{}", line[0] / 2), Driver::Component(Gate::And));
        add(name, driver, reader.start, Some(line[0]), &line[1..])?;
    }
    let sections = [
        (b'i', inputs),
        (b'l', latches),
        (b'o', outputs),
        (b'b', bad),
        (b'c', constraints),
    ];
    Ok((entries, sections))
}

/// The position among the entries that a line of the symbol table names, and the name.
fn symbol(line: &[u8], sections: Sections) -> Option<(usize, String)> {
    let section = sections
        .iter()
        .position(|own| line.first() == Some(&own.0))?;
    let rest = String::from_utf8_lossy(&line[1..]);
    let (index, name) = rest.split_once(' ')?;
    let index = index
        .parse::<usize>()
        .ok()
        .filter(|&at| at < sections[section].1)?;
    let before: usize = sections[..section].iter().map(|own| own.1).sum();
    Some((before + index, nfc(name).into_owned()))
}

impl Netlist {
    /// Reads ASCII or binary AIGER. Errors call the bytes `file`.
    pub fn from_aiger(file: &str, bytes: &[u8]) -> Result<Self> {
        Self::read_aiger(file, bytes, &Limits::default())
    }

    pub(crate) fn read_aiger(file: &str, bytes: &[u8], limits: &Limits) -> Result<Self> {
        let mut reader = Reader {
            file,
            bytes,
            at: 0,
            start: 0,
        };
        let (mut entries, sections) = entries(&mut reader, limits)?;
        while let Some(line) = reader.line() {
            match (line, symbol(line, sections)) {
                (_, Some((at, name))) => entries[at].signal.name = name,
                ([], _) => {}
                // ABC's `&w` puts its own data straight after the `c`.
                ([b'c', ..], _) => break,
                _ => {
                    let message = "expected a symbol such as `i0 name`, or `c` before comments";
                    return Err(reader.error(message));
                }
            }
        }
        if entries
            .iter()
            .flat_map(|entry| &entry.reads)
            .any(|&lit| lit < 2)
        {
            entries.push(Entry {
                signal: Signal::new("gnd", Driver::Wiring(Gate::Or), 0),
                defines: Some(0),
                reads: Vec::new(),
            });
        }

        let error = |entry: &Entry, message: String| {
            Error::input(reader.place(entry.signal.offset), message)
        };
        let mut numbers = FxHashMap::default();
        for (number, entry) in entries.iter().enumerate() {
            limits.poll(number)?;
            let Some(own) = entry.defines else { continue };
            if own % 2 == 1 || (own == 0) != (entry.signal.driver == Driver::Wiring(Gate::Or)) {
                let message =
                    format!("literal {own} is negated or constant, so it cannot be defined");
                return Err(error(entry, message));
            }
            if numbers.insert(own / 2, Var::new(number)).is_some() {
                return Err(error(entry, format!("literal {own} is defined twice")));
            }
        }
        let mut names = FxHashSet::default();
        let mut signals = Vec::with_capacity(entries.len());
        for (number, entry) in entries.iter().enumerate() {
            limits.poll(number)?;
            let reads = entry.reads.iter().map(|lit| match numbers.get(&(lit / 2)) {
                Some(var) => Ok(var.lit(lit % 2 == 0)),
                None => Err(error(entry, format!("literal {lit} is never defined"))),
            });
            let reads = reads.collect::<Result<Vec<Lit>>>()?;
            let mut signal = entry.signal.clone();
            match &mut signal.driver {
                Driver::FlipFlop(next) => *next = reads[0],
                _ => signal.inputs = reads,
            }
            // Symbols may repeat, as when an output is called after the input that it shows.
            while !names.insert(signal.name.clone()) {
                signal.name += &format!("_{number}");
            }
            signals.push(signal);
        }
        drop((entries, names));
        Self::new(file, signals, |offset| reader.place(offset))
    }
}
