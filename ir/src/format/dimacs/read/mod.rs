//! Reads DIMACS in one pass, believing the header only where it agrees.
//!
//! XOR and cardinality lines become subformulas, as in the formula language, and so add no variable.

mod comments;

use self::comments::Comments;
use super::names::Names;
use super::weights::Weights;
use crate::constraint::{self, Bound, Term};
use crate::format::prop::{Lowering, Tree};
use crate::format::shared::{ReadContext, Scanner, Spot, spelled};
use crate::limits::Cost;
use crate::{Circuit, Clauses, Lit, NodeId, Properties, Result, Role, Var, Vars, bail};

const MAXSAT: &str = "this is a MaxSAT file, which weighs clauses; nnfc reads weights of literals";

/// What the lines so far have said.
#[derive(Default)]
struct DimacsReader<'a> {
    /// The numbers of variables and clauses that the header states.
    header: Option<(usize, usize)>,
    /// The greatest variable number so far.
    used: usize,
    shown: Option<Vec<Var>>,
    names: Names<'a>,
    weights: Weights,
    comments: Comments<'a>,
    clauses: Clauses,
    /// The literals of the clause that is being read.
    lits: Vec<Lit>,
    /// Where the first of them stands.
    begin: usize,
    /// How many lines have ended within a clause, and where the literal before the first end stands.
    unclosed: (usize, usize),
    /// Whether an `x` stood before them.
    is_parity: bool,
    /// The XOR and cardinality lines.
    constraints: Vec<NodeId>,
}

pub(crate) fn read(cx: &mut ReadContext) -> Result<Circuit> {
    let mut reader = DimacsReader::default();
    reader.lines(cx, &mut Scanner::new(cx.text))?;
    cx.task = reader.settle_comments(cx)?;
    let mut vars = cx.numbered_vars(reader.declared(), reader.used)?;
    reader.names.apply(cx, &mut vars)?;
    if let Some(shown) = reader.shown {
        vars.iter().for_each(|var| vars.set_role(var, Role::Hidden));
        for var in shown {
            vars.set_role(var, Role::Visible);
        }
    }
    reader.weights.apply(cx, &mut vars)?;
    add_names(cx, &vars);
    let clauses = cx.dag.cnf(reader.clauses, cx.limits)?;
    // Arjun gives a formula with no model the multiplier 0, which makes it no weighted one.
    if clauses != NodeId::FALSE
        && let Some(multiplier) = reader.weights.multiplier
    {
        vars.set_multiplier(multiplier);
    }
    if reader.constraints.is_empty() {
        return Ok(Circuit::new(clauses, vars, Properties::CNF));
    }
    let root = cx.dag.and(reader.constraints.into_iter().chain([clauses]));
    Ok(Circuit::new(root, vars, Properties::NONE))
}

/// Follows the text of each clause among the rules with its names, if it has any.
fn add_names(cx: &mut ReadContext, vars: &Vars) {
    for rule in cx.rules.iter_mut() {
        let members = cx.dag.disjuncts(&rule.node);
        let word = |&id: &NodeId| {
            let lit = cx.dag.as_lit(id)?;
            let sign = if lit.is_positive() { "" } else { "-" };
            Some(format!("{sign}{}", spelled(vars.name(lit.var())?)))
        };
        let words: Option<Vec<_>> = members.iter().map(word).collect();
        if let Some(words) = words.filter(|words| !words.is_empty()) {
            rule.text += &format!("  ({})", words.join(" | "));
        }
    }
}

impl<'a> DimacsReader<'a> {
    fn lines(&mut self, cx: &mut ReadContext, scanner: &mut Scanner<'a>) -> Result<()> {
        // Where the last literal stands.
        let mut last = 0;
        for step in 0.. {
            cx.limits.poll(step)?;
            let next = scanner.next_line();
            if self.lits.is_empty() {
                self.begin = scanner.start;
            }
            match next {
                None => break,
                Some(b'%') => self.trailer(cx, scanner)?,
                Some(b'0'..=b'9' | b'-' | b'+') => match scanner.lit()? {
                    Some(lit) => {
                        self.used = self.used.max(lit.var().index() + 1);
                        let at = scanner.start;
                        let passed = &cx.text.as_str().as_bytes()[last..at];
                        if !self.lits.is_empty() && passed.contains(&b'\n') {
                            let (count, first) = self.unclosed;
                            self.unclosed = (count + 1, if count == 0 { last } else { first });
                        }
                        last = at;
                        self.lits.push(lit);
                    }
                    None => self.end_clause(cx)?,
                },
                Some(b'<' | b'>') if !self.is_parity => self.cardinality(cx, scanner)?,
                Some(_) => self.other_line(cx, scanner)?,
            }
        }
        // The last 0 may be missing.
        let is_unfinished = !self.lits.is_empty();
        if is_unfinished {
            self.end_clause(cx)?;
        } else if self.is_parity {
            return Err(scanner.expected("a literal or 0"));
        }
        self.check_count(cx, is_unfinished)
    }

    /// Reads from SATLIB's `%` to the end of the file, which holds no more than a 0 and comments.
    fn trailer(&mut self, cx: &mut ReadContext, scanner: &mut Scanner<'a>) -> Result<()> {
        while let Some(first) = scanner.next_line() {
            match first {
                b'%' => drop(scanner.rest()),
                b'c' | b'C' | b'#' => self.other_line(cx, scanner)?,
                _ if scanner.word() == "0" => {}
                _ => {
                    let message = "a `%` above has ended the clauses, but more follows; \
                                   a comment begins with `c`";
                    return Err(scanner.error(message));
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn end_clause(&mut self, cx: &mut ReadContext) -> Result<()> {
        if std::mem::take(&mut self.is_parity) {
            return self.parity(cx);
        }
        if cx.rules.is_on {
            let clause = cx.dag.clause(&self.lits);
            self.record(cx, clause, "", "0");
        }
        self.clauses.push(self.lits.drain(..));
        Ok(())
    }

    /// Records the line that is being read as a rule. Its literals stand between `before` and `after`.
    fn record(&mut self, cx: &mut ReadContext, node: NodeId, before: &str, after: &str) {
        let lits = self.lits.iter().map(|lit| format!("{} ", lit.to_dimacs()));
        let text = || format!("{before}{}{after}", String::from_iter(lits));
        cx.rules
            .add(cx.dag, &[node], Spot::main(self.begin), false, text);
    }

    /// Ends an XOR or cardinality line.
    fn constrain(&mut self, cx: &mut ReadContext, node: NodeId, before: &str, after: &str) {
        self.record(cx, node, before, after);
        self.constraints.push(node);
        self.lits.clear();
    }

    /// Says that an odd number of the literals hold.
    fn parity(&mut self, cx: &mut ReadContext) -> Result<()> {
        let (dag, mut odd) = (&mut *cx.dag, NodeId::FALSE);
        let mut lowering = Lowering::default();
        for (step, &lit) in self.lits.iter().enumerate() {
            cx.limits.poll(step)?;
            let (so_far, next) = (Tree::Node(odd), Tree::Node(dag.lit(lit)));
            odd = lowering.node(dag, &[], &Tree::Xor(&so_far, &next));
        }
        self.constrain(cx, odd, "x", "0");
        Ok(())
    }

    /// Reads the `<= 2` or `>= 2` that ends a line of literals.
    fn cardinality(&mut self, cx: &mut ReadContext, scanner: &mut Scanner<'a>) -> Result<()> {
        let (sign, bound): (_, fn(i64) -> Bound) = match () {
            () if scanner.eat("<=") => ("<=", Bound::AtMost),
            () if scanner.eat(">=") => (">=", Bound::AtLeast),
            () => return Err(scanner.expected("a literal, 0, `<=` or `>=`")),
        };
        let limit = scanner.integer("a bound")?;
        // Out of habit a 0 may follow, which is not the empty clause.
        scanner.eat_zero();
        Cost::Term.require(cx.text.name(), self.lits.len())?;
        let dag = &mut *cx.dag;
        let terms = Vec::from_iter(self.lits.iter().map(|&lit| Term::of_lit(dag, 1, lit)));
        let sum = constraint::sum(dag, &terms, bound(limit), true);
        self.constrain(cx, sum, "", &format!("{sign} {limit}"));
        // Lowering one can take as long as many thousand other steps.
        Ok(cx.limits.check()?)
    }

    /// The number of variables that the header states, or else the greatest in use.
    fn declared(&self) -> usize {
        self.header.map_or(self.used, |header| header.0)
    }

    /// Compares the clauses with the header. A wrong header gets a warning, but a file that has
    /// lost its end or some zeros is refused. The last clause `is_unfinished` if it had no 0.
    fn check_count(&mut self, cx: &mut ReadContext, is_unfinished: bool) -> Result<()> {
        let (text, used, (unclosed, at)) = (cx.text, self.used, self.unclosed);
        let found = self.clauses.len() + self.constraints.len();
        let lacks_zero = "this line has no closing 0, so its clause would run into the next";
        let oddity = match self.header.map(|header| header.1) {
            None if unclosed > 0 && is_unfinished => return Err(text.error(at, lacks_zero)),
            None if found == 0 => bail!(
                text.place(0),
                "empty: there is no `p cnf` header and no clause"
            ),
            // Since 2022 MaxSAT files have no header, and those of soft clauses alone no `h`.
            None if text.name().contains(".wcnf") && self.weights.is_empty() => {
                return Err(text.error(0, MAXSAT));
            }
            None => format!("has no `p cnf` header: taking {used} variables"),
            Some(stated) if found < stated && stated <= found + unclosed => {
                return Err(text.error(at, lacks_zero));
            }
            Some(stated) if found < stated && is_unfinished => {
                let message = format!("cut off: the file ends within clause {found} of {stated}");
                return Err(text.error(self.begin, message));
            }
            // Some tools count XOR lines as clauses, and some do not.
            Some(stated) if stated == found || stated == self.clauses.len() => return Ok(()),
            Some(stated) => format!("declares {stated} clauses but holds {found}"),
        };
        cx.warn(oddity);
        Ok(())
    }

    fn other_line(&mut self, cx: &mut ReadContext, scanner: &mut Scanner<'a>) -> Result<()> {
        let at = scanner.start;
        let before = cx.text.as_str()[..at].trim_end_matches([' ', '\t']);
        let opens_line = before.is_empty() || before.ends_with('\n');
        let plain_comments = cx.options.plain_comments;
        let is_parity = |word: &str| word == "x" || word[1..].parse::<i64>().is_ok();
        if scanner.peek().starts_with('x') && is_parity(scanner.peek()) {
            if !self.lits.is_empty() || std::mem::replace(&mut self.is_parity, true) {
                return Err(scanner.expected("a literal or 0"));
            }
            scanner.eat("x");
            return Ok(());
        }
        // Each kind of line is read from a copy of the scanner.
        let (mut whole, word) = (*scanner, scanner.word());
        let line = *scanner;
        match word {
            "c" | "C" if opens_line && !plain_comments => self.comment(cx, line)?,
            _ if matches!(word, "c" | "C") || opens_line && word.starts_with(['c', '#']) => {
                if !plain_comments {
                    self.refuse_misspelt(cx, whole.rest()[1..].trim_start(), at)?;
                }
            }
            _ if !opens_line => return Err(line.expected("a literal or 0")),
            "p" | "P" => self.header(cx, line)?,
            "w" | "vp" if plain_comments => {}
            "w" => self.weight(line, true)?,
            "vp" => self.show(cx, line)?,
            "h" => return Err(line.error(MAXSAT)),
            "a" | "e" | "r" => bail!(line.place(), "quantifiers (QDIMACS) are not supported"),
            _ => return Err(line.expected("a clause, a `c` comment or the `p cnf` header")),
        }
        scanner.rest();
        Ok(())
    }

    fn header(&mut self, cx: &ReadContext, mut scanner: Scanner) -> Result<()> {
        if self.header.is_some() {
            bail!(scanner.place(), "a second header");
        }
        match scanner.word().to_ascii_lowercase().as_str() {
            "cnf" | "cnf+" | "pcnf" => {}
            "wcnf" | "wpcnf" | "pwcnf" => {
                // The counting competition of 2020 took over MaxSAT's header.
                let weighs = |line: &str| {
                    let words = || line.split_ascii_whitespace();
                    words().next() == Some("w") || words().take(3).eq(["c", "p", "weight"])
                };
                if !cx.text.as_str().lines().any(weighs) {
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
        let vars = scanner.var_count()?;
        self.header = Some((vars, scanner.count("the number of clauses")?));
        // `p pcnf` also states how many variables are shown.
        if scanner.peek().parse::<usize>().is_ok() {
            scanner.word();
        }
        scanner.end_line()
    }

    /// Shows the variables in the rest of a `line`.
    fn show(&mut self, cx: &ReadContext, mut line: Scanner) -> Result<()> {
        let shown = self.shown.get_or_insert_default();
        while line.has_word() {
            cx.limits.poll(shown.len())?;
            match line.lit()? {
                None => line.end_line()?,
                Some(lit) if lit.is_positive() => {
                    self.used = self.used.max(lit.var().index() + 1);
                    shown.push(lit.var());
                }
                Some(_) => return Err(line.expected("a variable")),
            }
        }
        Ok(())
    }

    fn weight(&mut self, mut line: Scanner, bare: bool) -> Result<()> {
        let var = self.weights.read_line(&mut line, bare)?;
        self.used = self.used.max(var.index() + 1);
        Ok(())
    }
}
