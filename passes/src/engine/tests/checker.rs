//! A strict checker of SCPOG certificates, which shares no code with the engine. It reads texts, and
//! is as plain as can be: its formulas have at most 64 variables.

use std::collections::{HashMap, HashSet};

type Verdict<T> = Result<T, String>;

fn require(holds: bool, complaint: &str) -> Verdict<()> {
    holds.then_some(()).ok_or_else(|| complaint.to_owned())
}

struct Node {
    /// `p` for a product, `s` for a sum, and `t` for witnesses.
    kind: char,
    children: Vec<i64>,
    /// A bit for each variable below it.
    vars: u64,
    /// The share of the assignments to the visible variables that make it true.
    density: f64,
}

#[derive(Default)]
struct Checker {
    vars: i64,
    hidden: Vec<i64>,
    /// Each with whether it defines a node.
    clauses: HashMap<i64, (Vec<i64>, bool)>,
    last: i64,
    nodes: Vec<Node>,
}

/// The number of models over the visible variables, if `proof` certifies it for the `clauses` over
/// so many `vars`.
pub(super) fn check(vars: i64, hidden: &[i64], clauses: &[Vec<i64>], proof: &str) -> Verdict<f64> {
    let mut checker = Checker {
        vars,
        hidden: hidden.to_vec(),
        ..Checker::default()
    };
    (clauses.iter()).for_each(|clause| checker.add(clause.clone(), false));
    let mut lines = proof.lines();
    let root = lines.next().and_then(|it| it.strip_prefix("r "));
    let root: i64 = root
        .and_then(|it| it.trim().parse().ok())
        .ok_or("no root")?;
    for line in lines {
        (checker.step(line)).map_err(|complaint| format!("{line}: {complaint}"))?;
    }
    let goal = Vec::from_iter((root != 0).then_some(root));
    let is_derived = checker.clauses.values().any(|(clause, _)| *clause == goal);
    require(is_derived, "the formula is not shown to imply the root")?;
    if root == 0 {
        return Ok(0.0);
    }
    let density = checker.node(root).ok_or("the root is no node")?.density;
    for clause in clauses {
        let is_tautology = clause.iter().any(|lit| clause.contains(&-lit));
        let is_implied = is_tautology || checker.is_false_without(root, clause);
        require(is_implied, "the root does not imply a clause")?;
    }
    Ok(density * 2f64.powi((vars - hidden.len() as i64) as i32))
}

impl Checker {
    fn add(&mut self, clause: Vec<i64>, defines: bool) {
        self.last += 1;
        self.clauses.insert(self.last, (clause, defines));
    }

    fn node(&self, number: i64) -> Option<&Node> {
        (self.nodes).get(usize::try_from(number - self.vars - 1).ok()?)
    }

    fn step(&mut self, line: &str) -> Verdict<()> {
        let words = Vec::from_iter(line.split(' '));
        let [id, kind, ref rest @ .., "0"] = words[..] else {
            return Err("no step".to_owned());
        };
        let number = |word: &&str| word.parse::<i64>().map_err(|error| error.to_string());
        let numbers: Vec<i64> = rest.iter().map(number).collect::<Verdict<_>>()?;
        require(number(&id)? > self.last, "the number does not rise")?;
        self.last = number(&id)? - 1;
        match (kind, &numbers[..]) {
            ("a", _) => {
                let end = numbers.iter().position(|&it| it == 0).ok_or("no hints")?;
                let (clause, last) = (&numbers[..end], self.vars + self.nodes.len() as i64);
                let is_declared = clause.iter().all(|lit| lit.abs() <= last);
                require(is_declared, "an unknown variable")?;
                self.follows(clause, &numbers[end + 1..], false)?;
                self.add(clause.to_vec(), false);
            }
            ("p", &[node, ref children @ ..]) => {
                self.declare('p', node, children)?;
                let negated = children.iter().map(|child| -child);
                self.add(negated.chain([node]).collect(), true);
                (children.iter()).for_each(|&child| self.add(vec![-node, child], true));
            }
            ("t", &[node, ref witnesses @ ..]) => {
                self.declare('t', node, witnesses)?;
                self.add(vec![node], true);
            }
            ("s", &[node, first, second, ref hints @ ..]) => {
                self.follows(&[-first, -second], hints, true)?;
                self.declare('s', node, &[first, second])?;
                self.add(vec![-node, first, second], true);
                self.add(vec![node, -first], true);
                self.add(vec![node, -second], true);
            }
            _ => return Err("no step".to_owned()),
        }
        Ok(())
    }

    fn declare(&mut self, kind: char, number: i64, children: &[i64]) -> Verdict<()> {
        let next = self.vars + self.nodes.len() as i64 + 1;
        require(number == next, "a gap between nodes")?;
        let (mut vars, mut density) = (0, f64::from(kind != 's'));
        for &child in children {
            let (below, share) = if (1..=self.vars).contains(&child.abs()) {
                let is_hidden = self.hidden.contains(&child.abs());
                require(is_hidden == (kind == 't'), "a literal of the wrong kind")?;
                (1 << (child.abs() - 1), if is_hidden { 1.0 } else { 0.5 })
            } else {
                let node = self.node(child).ok_or("an unknown child")?;
                let fits = kind == 'p' || kind == 's' && node.kind != 't';
                require(fits, "a node in the wrong place")?;
                (node.vars, node.density)
            };
            require(kind == 's' || vars & below == 0, "not decomposable")?;
            vars |= below;
            density = match kind {
                's' => density + share,
                _ => density * share,
            };
        }
        let children = children.to_vec();
        self.nodes.push(Node {
            kind,
            children,
            vars,
            density,
        });
        Ok(())
    }

    /// Each hint has to give a unit, until one is false.
    fn follows(&self, clause: &[i64], hints: &[i64], only_definitions: bool) -> Verdict<()> {
        let mut holding: HashSet<i64> = clause.iter().map(|lit| -lit).collect();
        let is_tautology = clause.iter().any(|lit| holding.contains(lit));
        require(!is_tautology, "a tautology")?;
        for hint in hints {
            let (lits, defines) = self.clauses.get(hint).ok_or("an unknown hint")?;
            require(*defines || !only_definitions, "a hint is no definition")?;
            match Vec::from_iter(lits.iter().filter(|&lit| !holding.contains(&-lit)))[..] {
                [] => return Ok(()),
                [&unit] => require(holding.insert(unit), "a hint is satisfied")?,
                _ => return Err(format!("hint {hint} is no unit")),
            }
        }
        Err("no conflict".to_owned())
    }

    /// Whether `root` is false once the literals of `clause` are.
    fn is_false_without(&self, root: i64, clause: &[i64]) -> bool {
        let mut false_ones: HashSet<i64> = clause.iter().copied().collect();
        for (number, node) in (self.vars + 1..).zip(&self.nodes) {
            let mut values = node.children.iter().map(|it| false_ones.contains(it));
            let is_false = match node.kind {
                's' => values.all(|is_false| is_false),
                _ => values.any(|is_false| is_false),
            };
            false_ones.extend(is_false.then_some(number));
        }
        false_ones.contains(&root)
    }
}
