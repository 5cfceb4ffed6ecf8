//! Reads DIMACS in one pass, believing the header only where it agrees.
//!
//! XOR and cardinality lines become subformulas, as in the formula language, and so add no variable.

mod comments;
mod multiplier;
mod rules;

use self::comments::Comments;
use super::names::Names;
use super::weights::Weights;
use crate::constraint::{self, Bound, Term};
use crate::format::prop::{Lowering, Tree};
use crate::format::rules::Ledger;
use crate::format::scanner::{Scanner, widened};
use crate::format::{ReadOptions, Text, room};
use crate::{Circuit, Clauses, Dag, Limits, Lit, NodeId, Properties, Result, Role, Var};

const MAXSAT: &str = "this is a MaxSAT file, which weighs clauses; nnfc reads weights of literals";

struct Reader<'a> {
    text: &'a Text<'a>,
    scanner: Scanner<'a>,
    limits: &'a Limits,
    /// The numbers of variables and clauses that the header states.
    header: Option<(usize, usize)>,
    /// The greatest variable number so far.
    used: usize,
    shown: Option<Vec<Var>>,
    names: Names<'a>,
    weights: Weights,
    comments: Comments<'a>,
    plain_comments: bool,
    clauses: Clauses,
    /// The literals of the clause that is being read.
    lits: Vec<Lit>,
    /// Where the first of them stands.
    begin: usize,
    /// How many lines have ended within a clause, and where the literal before the first end stands.
    unclosed: (usize, usize),
    /// Whether the last clause has no closing 0.
    is_unfinished: bool,
    /// Whether an `x` stood before them.
    is_parity: bool,
    /// The XOR and cardinality lines.
    constraints: Vec<NodeId>,
    lowering: Lowering,
    ledger: &'a mut Ledger,
}

pub(in crate::format) fn read(
    dag: &mut Dag,
    text: &Text,
    ledger: &mut Ledger,
    options: &ReadOptions,
    task: &mut Option<&'static str>,
    warnings: &mut Vec<String>,
) -> Result<Circuit> {
    let limits = &options.limits;
    let mut reader = Reader {
        text,
        scanner: Scanner::new(text),
        limits,
        header: None,
        used: 0,
        shown: None,
        names: Names::default(),
        weights: Weights::default(),
        comments: Comments::default(),
        plain_comments: options.plain_comments,
        clauses: Clauses::default(),
        lits: Vec::new(),
        begin: 0,
        unclosed: (0, 0),
        is_unfinished: false,
        is_parity: false,
        constraints: Vec::new(),
        lowering: Lowering::default(),
        ledger,
    };
    reader.lines(dag)?;
    let declared = reader.declared(warnings)?;
    *task = reader.settle_comments(declared)?;
    let declared = reader.header.map_or(reader.used, |header| header.0);
    let mut vars = widened(text, declared, reader.used, warnings)?;
    reader.names.apply(text, &mut vars, limits, warnings)?;
    if let Some(shown) = reader.shown {
        vars.iter().for_each(|var| vars.set_role(var, Role::Hidden));
        shown
            .into_iter()
            .for_each(|var| vars.set_role(var, Role::Visible));
    }
    reader.weights.apply(text, &mut vars, limits, warnings)?;
    rules::add_names(reader.ledger, dag, &vars);
    let clauses = dag.cnf(reader.clauses, limits)?;
    // Arjun gives a formula with no model the multiplier 0, which makes it no weighted one.
    if let Some(multiplier) = reader
        .comments
        .multiplier
        .filter(|_| clauses != NodeId::FALSE)
    {
        vars.set_multiplier(multiplier);
    }
    if reader.constraints.is_empty() {
        return Ok(Circuit::new(clauses, vars, Properties::CNF));
    }
    let root = dag.and(reader.constraints.into_iter().chain([clauses]));
    Ok(Circuit::new(root, vars, Properties::NONE))
}

impl<'a> Reader<'a> {
    fn lines(&mut self, dag: &mut Dag) -> Result<()> {
        // Where the last literal stands.
        let mut last = 0;
        for step in 0.. {
            self.limits.poll(step)?;
            let next = self.scanner.next_line();
            if self.lits.is_empty() {
                self.begin = self.scanner.start;
            }
            match next {
                None => break,
                Some(b'%') => self.trailer()?,
                Some(b'0'..=b'9' | b'-' | b'+') => match self.scanner.lit()? {
                    Some(lit) => {
                        self.used = self.used.max(lit.var().index() + 1);
                        let at = self.scanner.start;
                        if !self.lits.is_empty()
                            && self.text.as_str().as_bytes()[last..at].contains(&b'\n')
                        {
                            let (count, first) = self.unclosed;
                            self.unclosed = (count + 1, if count == 0 { last } else { first });
                        }
                        last = at;
                        self.lits.push(lit);
                    }
                    None => self.end_clause(dag)?,
                },
                Some(b'<' | b'>') if !self.is_parity => self.cardinality(dag)?,
                Some(_) => self.other_line()?,
            }
        }
        // The last 0 may be missing.
        self.is_unfinished = !self.lits.is_empty();
        match self.lits.is_empty() {
            true if self.is_parity => Err(self.scanner.expected("a literal or 0")),
            true => Ok(()),
            false => self.end_clause(dag),
        }
    }

    /// Reads from SATLIB's `%` to the end of the file, which holds no more than a 0 and comments.
    fn trailer(&mut self) -> Result<()> {
        while let Some(first) = self.scanner.next_line() {
            match first {
                b'%' => drop(self.scanner.rest()),
                b'c' | b'C' | b'#' => self.other_line()?,
                _ if self.scanner.word() == "0" => {}
                _ => {
                    let message = "a `%` above has ended the clauses, but more follows; \
                                   a comment begins with `c`";
                    return Err(self.scanner.error(message));
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn end_clause(&mut self, dag: &mut Dag) -> Result<()> {
        if std::mem::take(&mut self.is_parity) {
            return self.parity(dag);
        }
        if self.ledger.is_on() {
            let clause = dag.clause(&self.lits);
            self.enter(dag, clause, "", "0");
        }
        self.clauses.push(self.lits.drain(..));
        Ok(())
    }

    /// Ends an XOR or cardinality line.
    fn constrain(&mut self, dag: &mut Dag, node: NodeId, before: &str, after: &str) {
        self.enter(dag, node, before, after);
        self.constraints.push(node);
        self.lits.clear();
    }

    /// Says that an odd number of the literals hold.
    fn parity(&mut self, dag: &mut Dag) -> Result<()> {
        let mut odd = NodeId::FALSE;
        for (step, &lit) in self.lits.iter().enumerate() {
            self.limits.poll(step)?;
            let (so_far, next) = (Tree::Node(odd), Tree::Node(dag.lit(lit)));
            odd = self.lowering.node(dag, &[], &Tree::Xor(&so_far, &next));
        }
        self.constrain(dag, odd, "x", "0");
        Ok(())
    }

    /// Reads the `<= 2` or `>= 2` that ends a line of literals.
    fn cardinality(&mut self, dag: &mut Dag) -> Result<()> {
        let scanner = &mut self.scanner;
        let (sign, bound): (_, fn(i64) -> Bound) = match () {
            () if scanner.eat("<=") => ("<=", Bound::AtMost),
            () if scanner.eat(">=") => (">=", Bound::AtLeast),
            () => return Err(scanner.expected("a literal, 0, `<=` or `>=`")),
        };
        let limit = scanner.integer("a bound")?;
        // Out of habit a 0 may follow, which is not the empty clause.
        if scanner.peek() == "0" {
            scanner.word();
        }
        room::require(self.text.name(), self.lits.len(), room::BYTES_PER_TERM)?;
        let term = |lit| {
            let holds = dag.lit(lit);
            Term::new(dag, 1, holds)
        };
        let terms: Vec<Term> = self.lits.iter().copied().map(term).collect();
        let sum = constraint::sum(dag, &terms, bound(limit), true);
        self.constrain(dag, sum, "", &format!("{sign} {limit}"));
        // Lowering one can take as long as many thousand other steps.
        Ok(self.limits.check()?)
    }

    /// The number of variables that the header states, or else the greatest in use.
    fn declared(&self, warnings: &mut Vec<String>) -> Result<usize> {
        let (name, used) = (self.text.name(), self.used);
        let found = self.clauses.len() + self.constraints.len();
        self.check_whole(found)?;
        match self.header {
            None if found == 0 => {
                let message = "empty: there is no `p cnf` header and no clause";
                return Err(self.text.error(0, message));
            }
            // Since 2022 MaxSAT files have no header, and those of soft clauses alone no `h`.
            None if name.contains(".wcnf") && self.weights.is_empty() => {
                return Err(self.text.error(0, MAXSAT));
            }
            None => warnings.push(format!(
                "{name} has no `p cnf` header: taking {used} variables"
            )),
            // Some tools count XOR lines as clauses, and some do not.
            Some((_, stated)) if stated == found || stated == self.clauses.len() => {}
            Some((_, stated)) => warnings.push(format!(
                "{name} declares {stated} clauses but holds {found}"
            )),
        }
        Ok(self.header.map_or(used, |header| header.0))
    }

    /// Fails if the file has lost its end or some zeros, and not just a wrong header.
    fn check_whole(&self, found: usize) -> Result<()> {
        let (unclosed, at) = self.unclosed;
        let stated = self.header.map(|header| header.1);
        let lacks_zeros = match stated {
            Some(stated) => found < stated && stated <= found + unclosed,
            None => unclosed > 0 && self.is_unfinished,
        };
        if lacks_zeros {
            let message = "this line has no closing 0, so its clause would run into the next";
            return Err(self.text.error(at, message));
        }
        match stated.filter(|&stated| self.is_unfinished && found < stated) {
            Some(stated) => {
                let message = format!("cut off: the file ends within clause {found} of {stated}");
                Err(self.text.error(self.begin, message))
            }
            None => Ok(()),
        }
    }

    fn other_line(&mut self) -> Result<()> {
        let at = self.scanner.start;
        let before = self.text.as_str()[..at].trim_end_matches([' ', '\t']);
        let opens_line = before.is_empty() || before.ends_with('\n');
        let scanner = &mut self.scanner;
        let is_parity = |word: &str| word == "x" || word[1..].parse::<i64>().is_ok();
        if scanner.peek().starts_with('x') && is_parity(scanner.peek()) {
            if !self.lits.is_empty() || std::mem::replace(&mut self.is_parity, true) {
                return Err(scanner.expected("a literal or 0"));
            }
            scanner.eat("x");
            return Ok(());
        }
        let mut whole = *scanner;
        match scanner.word() {
            "c" | "C" if opens_line && !self.plain_comments => self.comment(),
            word if matches!(word, "c" | "C") || opens_line && word.starts_with(['c', '#']) => {
                scanner.rest();
                if !self.plain_comments {
                    self.refuse_misspelt(whole.rest()[1..].trim_start(), at)?;
                }
                Ok(())
            }
            _ if !opens_line => Err(scanner.expected("a literal or 0")),
            "p" | "P" => self.header(),
            "w" | "vp" if self.plain_comments => {
                scanner.rest();
                Ok(())
            }
            "w" => self.weight(true),
            "vp" => self.show(self.scanner).map(|rest| self.scanner = rest),
            "h" => Err(scanner.error(MAXSAT)),
            "a" | "e" | "r" => Err(scanner.error("quantifiers (QDIMACS) are not supported")),
            _ => Err(scanner.expected("a clause, a `c` comment or the `p cnf` header")),
        }
    }

    fn header(&mut self) -> Result<()> {
        let scanner = &mut self.scanner;
        if self.header.is_some() {
            return Err(scanner.error("a second header"));
        }
        match scanner.word().to_ascii_lowercase().as_str() {
            "cnf" | "cnf+" | "pcnf" => {}
            "wcnf" | "wpcnf" | "pwcnf" => {
                // The counting competition of 2020 took over MaxSAT's header.
                let weighs = |line: &str| {
                    let words = || line.split_ascii_whitespace();
                    words().next() == Some("w") || words().take(3).eq(["c", "p", "weight"])
                };
                if !self.text.as_str().lines().any(weighs) {
                    return Err(scanner.error(MAXSAT));
                }
                self.weights.follow_2020();
            }
            kind @ ("dnf" | "knf" | "gcnf" | "inccnf") => {
                let message = format!("nnfc does not read the `{kind}` dialect of DIMACS");
                return Err(scanner.error(message));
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

    /// Shows the variables in the rest of a `line`, and returns its end.
    fn show(&mut self, mut line: Scanner<'a>) -> Result<Scanner<'a>> {
        let shown = self.shown.get_or_insert_default();
        while line.has_word() {
            self.limits.poll(shown.len())?;
            match line.lit()? {
                None => line.end_line()?,
                Some(lit) if lit.is_positive() => {
                    self.used = self.used.max(lit.var().index() + 1);
                    shown.push(lit.var());
                }
                Some(_) => return Err(line.expected("a variable")),
            }
        }
        Ok(line)
    }

    fn weight(&mut self, bare: bool) -> Result<()> {
        let var = self.weights.read_line(&mut self.scanner, bare)?;
        self.used = self.used.max(var.index() + 1);
        Ok(())
    }
}
