//! Random sources in each format, with what each of their rules means. A product is a set of
//! bits, and feature number `n` is called `fn`.

use fastrand::Rng;

pub type Test = Box<dyn Fn(u32) -> bool>;

pub struct Rule {
    pub line: usize,
    /// What tells it from the other rules of its line. It is empty for a cross-tree rule.
    pub words: &'static str,
    pub holds: Test,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Uvl,
    Xml,
    Prop,
    Cnf,
}

pub struct Model {
    kind: Kind,
    pub size: usize,
    pub text: String,
    pub rules: Vec<Rule>,
    /// Each feature that its group leaves open, with its parent.
    pub optional: Vec<(usize, usize)>,
    /// By feature, in halves.
    pub costs: Vec<i32>,
    /// The abstract features, as a set of bits; none if the format cannot tell.
    pub abstracts: Option<u32>,
}

pub fn has(product: u32, feature: usize) -> bool {
    product >> feature & 1 == 1
}

impl Model {
    /// A model with `size` features, and `count` rules besides its tree.
    pub fn new(rng: &mut Rng, kind: Kind, size: usize, count: usize) -> Self {
        let mut model = Self {
            kind,
            size: 0,
            text: String::new(),
            rules: Vec::new(),
            optional: Vec::new(),
            costs: Vec::new(),
            abstracts: None,
        };
        match kind {
            Kind::Uvl | Kind::Xml => {
                model.line(model.either("features", "<featureModel><struct>"));
                model.feature(rng, size, 1, None, false);
                model.line(model.either("constraints", "</struct><constraints>"));
            }
            Kind::Prop => (0..size).for_each(|at| model.line(format!("var f{at}"))),
            Kind::Cnf => {
                (0..size).for_each(|at| model.line(format!("c {} f{at}", at + 1)));
                model.line(format!("p cnf {size} {count}"));
            }
        }
        model.size = size;
        for _ in 0..count {
            let (text, holds) = match kind {
                Kind::Cnf => model.clause(rng),
                _ => model.formula(rng, 2, true),
            };
            model.line(model.either(format!(" {text}"), format!("<rule>{text}</rule>")));
            model.rule("", holds);
        }
        model.line(model.either("", "</constraints></featureModel>"));
        model
    }

    pub fn name(&self) -> &'static str {
        ["m.uvl", "m.xml", "m.prop", "m.cnf"][self.kind as usize]
    }

    pub fn products(&self) -> Vec<u32> {
        let is_product = |&it: &u32| self.rules.iter().all(|rule| (rule.holds)(it));
        (0..1 << self.size).filter(is_product).collect()
    }

    fn either<T>(&self, plain: T, xml: T) -> T {
        if self.kind == Kind::Xml { xml } else { plain }
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    /// Adds a rule of the last line.
    fn rule(&mut self, words: &'static str, holds: impl Fn(u32) -> bool + 'static) {
        let (line, holds) = (self.text.lines().count(), Box::new(holds));
        self.rules.push(Rule { line, words, holds });
    }

    /// Writes a subtree of `size` features.
    fn feature(
        &mut self,
        rng: &mut Rng,
        size: usize,
        depth: usize,
        parent: Option<usize>,
        is_mandatory: bool,
    ) {
        let (me, cost) = (self.costs.len(), rng.i32(-3..9));
        self.costs.push(cost);
        let is_abstract = rng.u8(..4) == 0;
        *self.abstracts.get_or_insert(0) |= u32::from(is_abstract) << me;
        let mut children = Vec::new();
        let mut next = me + 1;
        while next < me + size {
            let size = rng.usize(1..=3).min(me + size - next);
            children.push((next, size));
            next += size;
        }
        let kinds = [
            ("optional", "and"),
            ("optional", "and"),
            ("or", "or"),
            ("alternative", "alt"),
            ("[2..3]", ""),
        ];
        let (group, tag) = kinds[rng.usize(..self.either(5, 4))];
        let (indent, cost) = ("  ".repeat(depth), f64::from(cost) / 2.0);
        self.line(self.either(
            format!("{indent}f{me} {{cost {cost}, abstract {is_abstract}}}"),
            format!(r#"<{tag} name="f{me}" mandatory="{is_mandatory}" abstract="{is_abstract}"><attribute name="cost" value="{cost}"/>"#),
        ));
        match parent {
            None => self.rule("root", |it| has(it, 0)),
            Some(parent) => self.rule("parent", move |it| !has(it, me) || has(it, parent)),
        }
        if let Some(parent) = parent.filter(|_| is_mandatory) {
            self.rule("mandatory", move |it| !has(it, parent) || has(it, me));
        }
        let (least, most) = match group {
            "or" => (1, 99),
            "alternative" => (1, 1),
            "[2..3]" => (2, 3),
            _ => (0, 99),
        };
        if least > 0 && size > 1 {
            if self.kind == Kind::Uvl {
                self.line(format!("{indent} {group}"));
            }
            let members: u32 = children.iter().map(|(child, _)| 1 << child).sum();
            let count = move |it: u32| (it & members).count_ones();
            self.rule("at least", move |it| !has(it, me) || count(it) >= least);
            self.rule("at most", move |it| count(it) <= most);
        }
        for &(child, size) in &children {
            let is_mandatory = least == 0 && rng.u8(..3) == 0;
            if least == 0 && self.kind == Kind::Uvl {
                self.line(format!(
                    "{indent} {}",
                    if is_mandatory { "mandatory" } else { group }
                ));
            }
            if !is_mandatory && children.len() > least as usize {
                self.optional.push((child, me));
            }
            self.feature(rng, size, depth + 1, Some(me), is_mandatory);
        }
        if self.kind == Kind::Xml {
            self.line(format!("</{tag}>"));
        }
    }

    fn clause(&self, rng: &mut Rng) -> (String, Test) {
        let lits =
            Vec::from_iter((0..rng.usize(1..4)).map(|_| (rng.usize(..self.size), rng.bool())));
        let word =
            |&(at, holds): &(usize, bool)| format!("{}{} ", if holds { "" } else { "-" }, at + 1);
        let words = String::from_iter(lits.iter().map(word));
        let count = move |it| lits.iter().filter(|lit| has(it, lit.0) == lit.1).count();
        match rng.u8(..8) {
            0 => (format!("x{words}0"), Box::new(move |it| count(it) % 2 == 1)),
            1 => (format!("{words}<= 1"), Box::new(move |it| count(it) <= 1)),
            _ => (format!("{words}0"), Box::new(move |it| count(it) > 0)),
        }
    }

    fn formula(&self, rng: &mut Rng, depth: usize, is_top: bool) -> (String, Test) {
        if self.kind == Kind::Uvl && rng.u8(..12) == 0 {
            return self.comparison(rng);
        }
        if depth == 0 || rng.u8(..4) < if is_top { 0 } else { 3 } {
            let (at, holds) = (rng.usize(..self.size), rng.bool());
            let text = match holds {
                true => self.either(format!("f{at}"), format!("<var>f{at}</var>")),
                false => self.either(format!("!f{at}"), format!("<not><var>f{at}</var></not>")),
            };
            return (text, Box::new(move |it| has(it, at) == holds));
        }
        let [(left, a), (right, b)] = [(); 2].map(|()| self.formula(rng, depth - 1, false));
        let (sign, tag, holds): (_, _, Test) = match rng.u8(..self.either(8, 9)) {
            0 => ("&", "conj", Box::new(move |it| a(it) && b(it))),
            1 => ("<=>", "eq", Box::new(move |it| a(it) == b(it))),
            2..5 => ("|", "disj", Box::new(move |it| a(it) || b(it))),
            5..8 => ("=>", "imp", Box::new(move |it| !a(it) || b(it))),
            _ => ("", "atmost1", Box::new(move |it| !a(it) || !b(it))),
        };
        let text = self.either(
            format!("({left} {sign} {right})"),
            format!("<{tag}>{left}{right}</{tag}>"),
        );
        (text, holds)
    }

    fn comparison(&self, rng: &mut Rng) -> (String, Test) {
        let (costs, at, bound) = (self.costs.clone(), rng.usize(..self.size), rng.i32(0..20));
        let (sign, holds): (_, fn(&i32, &i32) -> bool) = match rng.u8(..6) {
            0 => ("<", i32::lt),
            1 => ("<=", i32::le),
            2 => (">", i32::gt),
            3 => (">=", i32::ge),
            4 => ("==", i32::eq),
            _ => ("!=", i32::ne),
        };
        let test = move |it| {
            let cost = |at: usize| if has(it, at) { costs[at] } else { 0 };
            holds(
                &((0..costs.len()).map(cost).sum::<i32>() - 2 * cost(at)),
                &(bound - 3),
            )
        };
        let text = format!("sum(cost) - 2 * f{at}.cost {sign} -1.5 + {bound} / 2");
        (text, Box::new(test))
    }
}
