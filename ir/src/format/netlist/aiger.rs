//! The AIGER format of and-inverter graphs, in ASCII (`aag`) and binary (`aig`).
//!
//! Signals take their names from the symbol table. Without one they are `i0`, `l0`, `o0`, `b0` and
//! `c0` by position, and the AND gate of variable 7 is `n7`. Bad-state properties count as outputs,
//! and invariant constraints as outputs that have to be true.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::netlist::{Driver, Gate, Netlist, Signal};
use crate::variables::unicode::nfc;
use crate::{Error, Limits, Place, Result, Var, bail};

/// The binary format only states how many inputs there are, so the file's size is no bound.
const INPUT_LIMIT: usize = 1 << 20;

/// Its errors have no place: that is always `start`.
#[derive(Default)]
struct AigerReader<'a> {
    limits: Limits,
    bytes: &'a [u8],
    at: usize,
    /// Where the line or gate that was read last begins.
    start: usize,
    signals: Vec<Signal>,
    /// By signal: the literals that it reads.
    reads: Vec<Vec<usize>>,
    /// The signal of each of the file's variables.
    numbers: FxHashMap<usize, Var>,
}

/// The letters of the symbol table, and how many signals each covers.
const SYMBOLS: &[u8; 5] = b"ilobc";
type SymbolCounts = [usize; 5];

impl<'a> AigerReader<'a> {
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
            bail!("the file ends where {what} should be");
        };
        let numbers = parse_numbers(line).filter(|all| (least..=most).contains(&all.len()));
        numbers.ok_or_else(|| Error::usage(format!("expected {what}")))
    }

    /// `from` less the next number of the binary section, which has seven bits a byte.
    fn below(&mut self, from: usize) -> Result<usize> {
        let mut delta = 0u64;
        for shift in (0..35).step_by(7) {
            let Some(&byte) = self.bytes.get(self.at) else {
                bail!("the file ends among its AND gates");
            };
            self.at += 1;
            delta |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 && delta <= from as u64 {
                return Ok(from - delta as usize);
            } else if byte < 0x80 {
                break;
            }
        }
        bail!("a damaged AND gate at byte {}", self.start)
    }

    /// Adds a signal that reads `lits`. Unless it is an output, the first is its own.
    fn add(&mut self, name: String, driver: Driver, mut lits: Vec<usize>) -> Result<()> {
        let mut signal = Signal::new(name, driver, self.start);
        signal.is_output = driver == Driver::Wiring(Gate::Buf);
        signal.is_required = signal.name.starts_with('c');
        if !signal.is_output {
            let own = lits.remove(0);
            if own % 2 == 1 || (own == 0) != (driver == Driver::Wiring(Gate::Or)) {
                bail!("literal {own} is negated or constant, so it cannot be defined");
            } else if (self.numbers.insert(own / 2, Var::new(self.signals.len()))).is_some() {
                bail!("literal {own} is defined twice");
            }
        }
        self.signals.push(signal);
        self.reads.push(lits);
        Ok(self.limits.poll(self.signals.len())?)
    }

    /// Reads from the header to the last AND gate.
    fn body(&mut self) -> Result<SymbolCounts> {
        let header = self.line().unwrap_or_default();
        let binary = header.starts_with(b"aig ");
        let sizes = (binary || header.starts_with(b"aag ")).then(|| parse_numbers(&header[4..]));
        let Some(mut sizes) = sizes.flatten().filter(|it| (5..=9).contains(&it.len())) else {
            bail!("expected the header `aag M I L O A` or `aig M I L O A`");
        };
        sizes.resize(9, 0);
        let [inputs, latches, outputs, ands, bad, constraints] =
            std::array::from_fn(|at| sizes[at + 1]);
        if sizes[7..] != [0; 2] {
            bail!("justice and fairness are about endless runs, and nnfc reads one time frame");
        } else if inputs > INPUT_LIMIT {
            bail!("more inputs than the limit of {INPUT_LIMIT}");
        }

        for index in 0..inputs {
            let line = match binary {
                true => vec![2 * (index + 1)],
                false => self.numbers(1, 1, "an input")?,
            };
            self.add(format!("i{index}"), Driver::Input, line)?;
        }
        for index in 0..latches {
            let line = match binary {
                true => vec![2 * (inputs + index + 1), self.numbers(1, 2, "a latch")?[0]],
                false => self.numbers(2, 3, "a latch")?,
            };
            self.add(format!("l{index}"), Driver::FlipFlop, line[..2].to_vec())?;
        }
        for (letter, count) in [('o', outputs), ('b', bad), ('c', constraints)] {
            for index in 0..count {
                let line = self.numbers(1, 1, "an output")?;
                self.add(format!("{letter}{index}"), Driver::Wiring(Gate::Buf), line)?;
            }
        }
        for index in 0..ands {
            let line = if binary {
                self.start = self.at;
                let own = 2 * (inputs + latches + index + 1);
                let first = self.below(own)?;
                vec![own, first, self.below(first)?]
            } else {
                self.numbers(3, 3, "an AND gate")?
            };
            let (name, driver) = (format!("n{}", line[0] / 2), Driver::Component(Gate::And));
            self.add(name, driver, line)?;
        }
        Ok([inputs, latches, outputs, bad, constraints])
    }

    /// Reads the symbol table, up to the comments.
    fn symbols(&mut self, counts: SymbolCounts) -> Result<()> {
        while let Some(line) = self.line() {
            match (line, symbol(line, counts)) {
                (_, Some((at, name))) => self.signals[at].name = name,
                ([], _) => {}
                // ABC's `&w` puts its own data straight after the `c`.
                ([b'c', ..], _) => break,
                _ => bail!("expected a symbol such as `i0 name`, or `c` before comments"),
            }
        }
        Ok(())
    }

    /// Turns the literals of the file into those of signals, and makes the names distinct.
    fn connect(&mut self) -> Result<()> {
        if self.reads.iter().flatten().any(|&lit| lit < 2) {
            self.start = 0;
            self.add("gnd".into(), Driver::Wiring(Gate::Or), vec![0])?;
        }
        let mut names = FxHashSet::default();
        for (number, reads) in self.reads.drain(..).enumerate() {
            let signal = &mut self.signals[number];
            self.limits.poll(number)?;
            self.start = signal.offset;
            let reads = reads.iter().map(|lit| match self.numbers.get(&(lit / 2)) {
                Some(var) => Ok(var.lit(lit % 2 == 0)),
                None => bail!("literal {lit} is never defined"),
            });
            signal.connect(reads.collect::<Result<_>>()?);
            // Symbols may repeat, as when an output is called after the input that it shows.
            while !names.insert(signal.name.clone()) {
                signal.name += &format!("_{number}");
            }
        }
        Ok(())
    }
}

fn parse_numbers(line: &[u8]) -> Option<Vec<usize>> {
    let words = str::from_utf8(line).ok()?.split_ascii_whitespace();
    let numbers = words.map(|word| Some(word.parse::<u32>().ok()? as usize));
    // No line has more, so the rest need not be kept.
    numbers.take(10).collect()
}

/// The position among the signals that a line of the symbol table names, and the name.
fn symbol(line: &[u8], counts: SymbolCounts) -> Option<(usize, String)> {
    let section = SYMBOLS.iter().position(|own| line.first() == Some(own))?;
    let rest = String::from_utf8_lossy(&line[1..]);
    let (index, name) = rest.split_once(' ')?;
    let index: usize = index.parse().ok().filter(|&at| at < counts[section])?;
    let before: usize = counts[..section].iter().sum();
    Some((before + index, nfc(name).into_owned()))
}

/// Reads ASCII or binary AIGER. Errors call the bytes `file`.
pub(crate) fn read(file: &str, bytes: &[u8], limits: &Limits) -> Result<Netlist> {
    let place = |offset: usize| {
        let before = String::from_utf8_lossy(&bytes[..offset]).len();
        Place::new(file, &String::from_utf8_lossy(bytes), before)
    };
    let mut reader = AigerReader::default();
    (reader.limits, reader.bytes) = (limits.clone(), bytes);
    let named = reader.body().and_then(|counts| reader.symbols(counts));
    (named.and_then(|()| reader.connect())).map_err(|error| error.at(place(reader.start)))?;
    Netlist::new(file, reader.signals, place)
}
