//! Random problems over Booleans and finite domains. Each formula is made as text together with
//! its truth table, so that the expected models owe nothing to the code under test.

use fastrand::Rng;
use nnfc_ir::{Circuit, Dag, format, names};
use nnfc_passes::query::Model;

/// The values that a domain is drawn from. Their order differs from variable to variable.
const VALUES: [&str; 4] = ["1", "2", "3", "red"];

/// A formula as text, and whether it holds in each row of [`Problem::rows`].
pub struct Formula {
    pub text: String,
    pub holds: Vec<bool>,
}

pub struct Problem {
    /// The values of `x0`, `x1`, …
    pub domains: Vec<Vec<&'static str>>,
    pub booleans: usize,
    /// Every assignment, as the words of a model: `b0`, `-b1`, `x0=red`.
    pub rows: Vec<Vec<String>>,
    pub formula: Formula,
}

impl Problem {
    pub fn random(rng: &mut Rng) -> Self {
        let domain = |rng: &mut Rng| {
            let mut values = VALUES[..rng.usize(1..=4).max(rng.usize(1..=4))].to_vec();
            if rng.bool() {
                rng.shuffle(&mut values);
            }
            values
        };
        let domains: Vec<_> = (0..rng.usize(0..=3)).map(|_| domain(rng)).collect();
        let mut problem = Self::unconstrained(rng.usize(1..=6 - domains.len()), domains);
        let parts = (0..rng.usize(1..=4)).map(|_| problem.subformula(rng, 3));
        problem.formula = problem.join(parts.collect(), "&", |n, of| n == of);
        problem
    }

    /// Random clauses of two or three literals, about as often satisfiable as not.
    pub fn clausal(rng: &mut Rng) -> Self {
        let mut problem = Self::unconstrained(rng.usize(3..=8), Vec::new());
        let clauses = (0..problem.booleans * rng.usize(2..=4)).map(|_| {
            let lits = (0..rng.usize(2..=4).min(3)).map(|_| problem.boolean(rng));
            problem.join(lits.collect(), "|", |n, _| n > 0)
        });
        problem.formula = problem.join(clauses.collect(), "&", |n, of| n == of);
        problem
    }

    fn unconstrained(booleans: usize, domains: Vec<Vec<&'static str>>) -> Self {
        let truths = (0..booleans).map(|b| vec![format!("b{b}"), format!("-b{b}")]);
        let values = domains.iter().enumerate().map(|(x, values)| {
            let words = values.iter().map(|value| format!("x{x}={value}"));
            words.collect()
        });
        let rows = truths.chain(values).fold(vec![vec![]], |rows, words| {
            let longer = |row: Vec<String>| {
                let words = words.iter().cloned();
                words.map(move |word| [row.clone(), vec![word]].concat())
            };
            rows.into_iter().flat_map(longer).collect()
        });
        let formula = Formula {
            text: "true".to_owned(),
            holds: vec![true; rows.len()],
        };
        Self {
            domains,
            booleans,
            rows,
            formula,
        }
    }

    pub fn text(&self) -> String {
        let booleans = (0..self.booleans).map(|b| format!("var b{b}\n"));
        let domains = self.domains.iter().enumerate();
        let domains = domains.map(|(x, values)| format!("var x{x} : {{{}}}\n", values.join(", ")));
        booleans.chain(domains).collect::<String>() + &self.formula.text
    }

    pub fn parse(&self) -> (Dag, Circuit) {
        let mut dag = Dag::new();
        let circuit = format::parse(&mut dag, &self.text());
        (dag, circuit.unwrap_or_else(|e| panic!("{e}")))
    }

    /// The models, as sorted lines.
    pub fn models(&self) -> Vec<String> {
        let rows = self.rows.iter().zip(&self.formula.holds);
        let mut lines: Vec<String> = rows
            .filter(|row| *row.1)
            .map(|row| row.0.join(" "))
            .collect();
        lines.sort();
        lines
    }

    pub fn subformula(&self, rng: &mut Rng, depth: usize) -> Formula {
        let operands = |rng: &mut Rng, most| {
            let operands = (0..rng.usize(2..=most)).map(|_| self.subformula(rng, depth - 1));
            operands.collect::<Vec<_>>()
        };
        match if depth == 0 { 0 } else { rng.usize(0..8) } {
            0 | 1 if self.domains.is_empty() || rng.bool() => self.boolean(rng),
            0 | 1 => self.membership(rng),
            2 if !self.domains.is_empty() => self.equality(rng),
            2 | 3 => self.join(operands(rng, 3), "|", |n, _| n > 0),
            4 => self.join(operands(rng, 2), "&", |n, of| n == of),
            5 => self.join(operands(rng, 2), "<=>", |n, _| n != 1),
            6 => {
                let inner = self.subformula(rng, depth - 1);
                self.tabulate(format!("-({})", inner.text), |row| !inner.holds[row])
            }
            _ => self.cardinality(operands(rng, 4), rng),
        }
    }

    fn tabulate(&self, text: String, holds: impl Fn(usize) -> bool) -> Formula {
        let holds = (0..self.rows.len()).map(holds).collect();
        Formula { text, holds }
    }

    fn value(&self, row: usize, x: usize) -> &str {
        self.rows[row][self.booleans + x].split_once('=').unwrap().1
    }

    /// `holds` is told how many of how many `parts` hold.
    fn join(
        &self,
        parts: Vec<Formula>,
        operator: &str,
        holds: fn(usize, usize) -> bool,
    ) -> Formula {
        let texts: Vec<String> = parts
            .iter()
            .map(|part| format!("({})", part.text))
            .collect();
        let count = |row: usize| parts.iter().filter(|part| part.holds[row]).count();
        self.tabulate(texts.join(operator), |row| holds(count(row), parts.len()))
    }

    fn boolean(&self, rng: &mut Rng) -> Formula {
        let b = rng.usize(..self.booleans);
        let word = format!("{}b{b}", if rng.bool() { "" } else { "-" });
        self.tabulate(word.clone(), |row| self.rows[row][b] == word)
    }

    fn membership(&self, rng: &mut Rng) -> Formula {
        let x = rng.usize(..self.domains.len());
        let size = rng.usize(1..=2);
        let set = rng.choose_multiple(self.domains[x].iter().copied(), size);
        let operator = if rng.bool() { "in" } else { "notin" };
        let text = format!("x{x} {operator} {{{}}}", set.join(", "));
        self.tabulate(text, |row| {
            set.contains(&self.value(row, x)) == (operator == "in")
        })
    }

    fn equality(&self, rng: &mut Rng) -> Formula {
        let size = rng.usize(1..=3).max(rng.usize(1..=3));
        let variables = rng.choose_multiple(0..self.domains.len(), size);
        let mut set = self.domains[variables[0]].clone();
        set.sort_unstable();
        set.truncate(variables.len());
        let names: Vec<String> = variables.iter().map(|x| format!("x{x}")).collect();
        let text = format!("{{{}}} = {{{}}}", names.join(", "), set.join(", "));
        self.tabulate(text, |row| {
            let mut taken: Vec<&str> = variables.iter().map(|&x| self.value(row, x)).collect();
            taken.sort_unstable();
            taken == set
        })
    }

    fn cardinality(&self, parts: Vec<Formula>, rng: &mut Rng) -> Formula {
        let heaviest = if rng.bool() { 1 } else { 4 };
        let terms: Vec<_> = parts
            .iter()
            .map(|part| (rng.usize(1..=heaviest), part))
            .collect();
        let bound = rng.usize(0..=terms.iter().map(|term| term.0).sum());
        let name = ["at_most", "at_least", "exactly"][rng.usize(..3)];
        let list: Vec<_> = terms
            .iter()
            .map(|(w, part)| format!("{w}*({})", part.text))
            .collect();
        self.tabulate(format!("{name}({bound}, {})", list.join(", ")), |row| {
            let sum: usize = terms.iter().filter(|t| t.1.holds[row]).map(|t| t.0).sum();
            sum == bound || name == if sum < bound { "at_most" } else { "at_least" }
        })
    }
}

/// A model as a line of [`Problem::models`]. It must give each finite-domain variable one value.
pub fn line(circuit: &Circuit, model: &Model) -> String {
    let holds = |var| model.value(var);
    for domain in circuit.vars.domains() {
        let values = domain.vars().filter(|&var| holds(var)).count();
        assert_eq!(values, usize::from(circuit.vars.is_visible(domain.var(0))));
    }
    names::model(&circuit.vars, holds)
}
