//! DIMACS as the checkers of certificates read it: no dialect, a header that is exact, and every
//! clause in its place, since a proof calls them by number.

use crate::format::shared::{Scanner, Text};
use crate::{Clauses, Limits, Lit, Result, Var};

/// What a checker sees in a DIMACS file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlainCnf {
    /// The number of variables.
    pub vars: usize,
    /// As they stand, with repeated literals and tautologies.
    pub clauses: Clauses,
    /// The variables that are not projected away, in rising order.
    pub shown: Vec<Var>,
    /// Whether the file states a weighted task, without which weights are passed over.
    pub is_weighted: bool,
}

impl PlainCnf {
    /// Fails, with the place, at what a checker would refuse.
    pub fn read(text: &Text<'_>, limits: &Limits) -> Result<Self> {
        let (mut cnf, scanner) = (Self::default(), &mut Scanner::new(text));
        let (mut header, mut is_projected, mut shown) = (None, false, None);
        let mut lits = Vec::new();
        for step in 0.. {
            limits.poll(step)?;
            match scanner.next_line() {
                None => break,
                Some(b'c') => match Vec::from_iter(scanner.rest().split_ascii_whitespace())[..] {
                    ["c", "t", task, ..] => {
                        is_projected |= matches!(task, "pmc" | "pwmc");
                        cnf.is_weighted |= header.is_none() && matches!(task, "wmc" | "pwmc");
                    }
                    ["c", "p", "show", ref numbers @ .., "0"] if is_projected => {
                        let var = |it: &&str| Some(Lit::from_dimacs(it.parse().ok()?)?.var());
                        shown = Some(Vec::from_iter(numbers.iter().filter_map(var)));
                    }
                    _ => {}
                },
                Some(b'p') if header.is_none() => {
                    let place = *scanner;
                    if [scanner.word(), scanner.word()] != ["p", "cnf"] {
                        return Err(scanner.expected("`p cnf`"));
                    }
                    cnf.vars = scanner.var_count()?;
                    header = Some((scanner.count("the number of clauses")?, place));
                    scanner.end_line()?;
                }
                Some(_) if header.is_none() => {
                    scanner.word();
                    return Err(scanner.expected("the `p cnf` header"));
                }
                Some(b'+') => {
                    scanner.word();
                    return Err(scanner.expected("a literal without `+`"));
                }
                Some(_) => match scanner.lit()? {
                    Some(lit) if lit.var().index() >= cnf.vars => {
                        return Err(scanner.error("the header declares fewer variables"));
                    }
                    Some(lit) => lits.push(lit),
                    None => cnf.clauses.push(lits.drain(..)),
                },
            }
        }
        let Some((stated, place)) = header else {
            return Err(scanner.expected("the `p cnf` header"));
        };
        let found = cnf.clauses.len();
        if !lits.is_empty() {
            return Err(scanner.error("the last clause has no closing 0"));
        } else if found != stated {
            let cause = format!("the header declares {stated} clauses, but the file holds {found}");
            return Err(place.error(cause));
        }
        cnf.shown = shown.unwrap_or_else(|| (0..cnf.vars).map(Var::new).collect());
        cnf.shown.sort_unstable();
        cnf.shown.dedup();
        match cnf.shown.last().is_some_and(|var| var.index() >= cnf.vars) {
            true => Err(place.error("the header declares fewer variables than are shown")),
            false => Ok(cnf),
        }
    }
}
