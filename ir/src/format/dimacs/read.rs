//! Reads DIMACS in one pass, believing the header only where it agrees.

use super::names::Names;
use super::weights::Weights;
use crate::format::scanner::{Scanner, widened};
use crate::format::{ReadOptions, Text};
use crate::{Circuit, Clauses, Dag, Limits, Properties, Result, Role, Var};

const MAXSAT: &str = "this is a MaxSAT file, which weighs clauses; nnfc reads weights of literals";

struct Reader<'a> {
    text: &'a Text<'a>,
    scanner: Scanner<'a>,
    plain_comments: bool,
    /// The numbers of variables and clauses that the header states.
    header: Option<(usize, usize)>,
    /// The greatest variable number so far.
    used: usize,
    shown: Option<Vec<Var>>,
    names: Names<'a>,
    weights: Weights,
}

pub(in crate::format) fn read(
    dag: &mut Dag,
    text: &Text,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Circuit> {
    let limits = &options.limits;
    let mut reader = Reader {
        plain_comments: options.plain_comments,
        text,
        scanner: Scanner::new(text),
        header: None,
        used: 0,
        shown: None,
        names: Names::default(),
        weights: Weights::default(),
    };
    let clauses = reader.clauses(limits)?;
    let name = text.name();
    let (declared, stated) = match reader.header {
        Some(header) => header,
        None if clauses.is_empty() => {
            return Err(text.error(0, "empty: there is no `p cnf` header and no clause"));
        }
        None => {
            let used = reader.used;
            warnings.push(format!(
                "{name} has no `p cnf` header: taking {used} variables"
            ));
            (used, clauses.len())
        }
    };
    if stated != clauses.len() {
        let found = clauses.len();
        warnings.push(format!(
            "{name} declares {stated} clauses but holds {found}"
        ));
    }
    let mut vars = widened(text, declared, reader.used, warnings)?;
    reader.names.apply(text, &mut vars, warnings);
    reader.weights.apply(text, &mut vars, warnings)?;
    if let Some(shown) = reader.shown {
        vars.iter().for_each(|var| vars.set_role(var, Role::Hidden));
        shown
            .into_iter()
            .for_each(|var| vars.set_role(var, Role::Visible));
    }
    Ok(Circuit::new(
        dag.cnf(clauses, limits)?,
        vars,
        Properties::CNF,
    ))
}

impl Reader<'_> {
    fn clauses(&mut self, limits: &Limits) -> Result<Clauses> {
        let (mut clauses, mut lits) = (Clauses::default(), Vec::new());
        for step in 0.. {
            limits.poll(step)?;
            match self.scanner.next_line() {
                None | Some(b'%') => break,
                Some(b'0'..=b'9' | b'-' | b'+') => match self.scanner.lit()? {
                    Some(lit) => {
                        self.used = self.used.max(lit.var().index() + 1);
                        lits.push(lit);
                    }
                    None => clauses.push(lits.drain(..)),
                },
                Some(_) => self.other_line()?,
            }
        }
        // The last 0 may be missing.
        if !lits.is_empty() {
            clauses.push(lits);
        }
        Ok(clauses)
    }

    fn other_line(&mut self) -> Result<()> {
        let before = self.text.as_str()[..self.scanner.start].trim_end_matches([' ', '\t']);
        let opens_line = before.is_empty() || before.ends_with('\n');
        let scanner = &mut self.scanner;
        match scanner.word() {
            "c" | "C" if opens_line && !self.plain_comments => self.comment(),
            word if matches!(word, "c" | "C") || opens_line && word.starts_with(['c', '#']) => {
                scanner.rest();
                Ok(())
            }
            _ if !opens_line => Err(scanner.expected("a literal or 0")),
            "p" | "P" => self.header(),
            "w" => self.weight(true),
            "vp" => self.show(),
            "h" => Err(scanner.error(MAXSAT)),
            "a" | "e" => Err(scanner.error("quantifiers (QDIMACS) are not supported")),
            word if word.starts_with('x') => {
                Err(scanner.error("XOR clauses are not supported; the formula language has `xor`"))
            }
            _ => Err(scanner.expected("a clause, a `c` comment or the `p cnf` header")),
        }
    }

    fn header(&mut self) -> Result<()> {
        let scanner = &mut self.scanner;
        if self.header.is_some() {
            return Err(scanner.error("a second header"));
        }
        match scanner.word().to_ascii_lowercase().as_str() {
            "cnf" | "pcnf" => {}
            "wcnf" => {
                // The counting competition of 2020 took over MaxSAT's header.
                let weighs = |line: &str| {
                    let mut words = line.split_ascii_whitespace();
                    words.clone().next() == Some("w") || words.nth(2) == Some("weight")
                };
                if !self.text.as_str().lines().any(weighs) {
                    return Err(scanner.error(MAXSAT));
                }
                self.weights.by_literal = true;
            }
            _ => return Err(scanner.expected("`cnf`")),
        }
        self.header = Some((
            scanner.var_count()?,
            scanner.count("the number of clauses")?,
        ));
        // `p pcnf` also states how many variables are shown.
        if scanner.peek().parse::<usize>().is_ok() {
            scanner.word();
        }
        scanner.end_line()
    }

    fn comment(&mut self) -> Result<()> {
        let scanner = &mut self.scanner;
        let (at, word) = (scanner.start, scanner.word());
        let mut ahead = *scanner;
        match (word, ahead.word()) {
            ("p", "show") => {
                *scanner = ahead;
                self.show()
            }
            ("p", "weight") => {
                *scanner = ahead;
                self.weight(false)
            }
            ("ind", next) if next.parse::<i64>().is_ok() => self.show(),
            _ => {
                self.names.offer(word, scanner.rest(), at);
                Ok(())
            }
        }
    }

    fn show(&mut self) -> Result<()> {
        let shown = self.shown.get_or_insert_default();
        while self.scanner.has_word() {
            match self.scanner.lit()? {
                None => return self.scanner.end_line(),
                Some(lit) if lit.is_positive() => {
                    self.used = self.used.max(lit.var().index() + 1);
                    shown.push(lit.var());
                }
                Some(_) => return Err(self.scanner.expected("a variable")),
            }
        }
        Ok(())
    }

    fn weight(&mut self, bare: bool) -> Result<()> {
        let var = self.weights.read_line(&mut self.scanner, bare)?;
        self.used = self.used.max(var.index() + 1);
        Ok(())
    }
}
