//! A d-DNNF as a polynomial in some of its literals, with all other variables summed out.
//!
//! Its *bound* is Huang, Chavira and Darwiche's: a sum whose terms give a variable opposite values
//! counts as its greatest term, and any other lets each term have the values that suit it best. So
//! no assignment weighs more, and the bound is exact where those variables were decided first.
//!
//! Giving a variable a value makes a smaller polynomial, in which all that has become constant is
//! folded into factors. The deep levels of a search, where nearly all its nodes are, are then cheap.

use nnfc_ir::{Limits, Lit, Meter, Node, NodeMap, Stop, Var};

use super::score::Score;
use crate::number::semiring::times;
use crate::query::fold::{Evaluator, last_uses};

/// How many nested products are opened to find the literal that tells two terms apart.
const MOST_OPENED: usize = 64;

/// The node of the constant one.
const ONE: usize = 0;

/// A multiple of a node. Where a term is optional, none stands for having no model, which is not
/// the same as having only models that weigh nothing.
#[derive(Clone)]
struct Term<S> {
    factor: S,
    node: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Lit(Lit),
    /// Of nodes, whose factors are one.
    Product,
    Sum,
    /// A sum of which no assignment leaves more than one term.
    Choice,
}

struct Gate<S> {
    kind: Kind,
    /// Where its terms end; they begin where those of the gate before it do.
    end: usize,
    bound: S,
}

/// What a literal stands for.
pub(super) enum Leaf<S> {
    Impossible,
    Constant(S),
    /// It stays a literal, and weighs this.
    Open(S),
}

pub(super) struct Polynomial<S> {
    gates: Vec<Gate<S>>,
    terms: Vec<Term<S>>,
    root: Term<S>,
    /// The nodes under the root but for the constant, each after its terms.
    nodes: Vec<usize>,
}

impl<S: Score> Polynomial<S> {
    fn new() -> Self {
        let one = Gate {
            kind: Kind::Product,
            end: 0,
            bound: S::one(),
        };
        Self {
            gates: vec![one],
            terms: Vec::new(),
            root: Term::of(ONE),
            nodes: Vec::new(),
        }
    }

    /// That of a finished d-DNNF. None if it has no model.
    pub(super) fn of(on: Evaluator, leaf: impl Fn(Lit) -> Leaf<S>) -> Result<Option<Self>, Stop> {
        let (mut own, meter) = (Self::new(), Meter::new(on.limits));
        let mut images: NodeMap<Option<Term<S>>> = NodeMap::new(on.circuit.root, None);
        let mut marks = vec![ONE; 2 * on.circuit.vars.len()];
        let last = last_uses(on.dag, on.nodes);
        for &id in on.nodes {
            meter.spend(1)?;
            let children = on.dag.children(id).iter().map(|&child| &images[child]);
            let new = own.gates.len();
            images[id] = match on.dag.node(id) {
                Node::Const(value) => value.then(|| Term::of(ONE)),
                Node::Lit(lit) => own.leaf(lit, leaf(lit)),
                Node::And(_) | Node::Open(_) => own.product(children),
                Node::Or(_) => own.sum(Kind::Sum, children.flatten().cloned()),
            };
            if own
                .gates
                .get(new)
                .is_some_and(|gate| gate.kind == Kind::Sum)
            {
                own.look_for_choice(new, &mut marks);
            }
            // The exact numbers of a long circuit would take quadratic memory if all were kept.
            let spent = on.dag.children(id).iter().filter(|&&it| last[it] == id);
            spent.for_each(|&child| images[child] = None);
        }
        Ok(images[on.circuit.root].take().map(|root| own.finish(root)))
    }

    /// The same with other meanings for its literals.
    pub(super) fn with(
        &self,
        leaf: impl Fn(Lit) -> Leaf<S>,
        limits: &Limits,
    ) -> Result<Option<Self>, Stop> {
        let mut own = Self::new();
        own.gates.reserve(self.nodes.len() + 1);
        own.terms.reserve(2 * self.nodes.len());
        let mut images = vec![None; self.gates.len()];
        images[ONE] = Some(Term::of(ONE));
        for (step, &node) in self.nodes.iter().enumerate() {
            limits.poll(step + 1)?;
            let terms = self.terms_of(node).iter();
            images[node] = match self.gates[node].kind {
                Kind::Lit(lit) => own.leaf(lit, leaf(lit)),
                Kind::Product => own.product(terms.map(|term| &images[term.node])),
                kind => own.sum(kind, terms.filter_map(|term| term.image(&images))),
            };
        }
        Ok(self.root.image(&images).map(|root| own.finish(root)))
    }

    fn terms_of(&self, node: usize) -> &[Term<S>] {
        &self.terms[self.gates[node.saturating_sub(1)].end..self.gates[node].end]
    }

    /// Where the terms begin that no gate has yet.
    fn start(&self) -> usize {
        self.gates[self.gates.len() - 1].end
    }

    fn bound_of(&self, term: &Term<S>) -> S {
        times(&term.factor.size(), &self.gates[term.node].bound)
    }

    fn push(&mut self, kind: Kind, bound: S) -> usize {
        let end = self.terms.len();
        self.gates.push(Gate { kind, end, bound });
        self.gates.len() - 1
    }

    fn leaf(&mut self, lit: Lit, leaf: Leaf<S>) -> Option<Term<S>> {
        match leaf {
            Leaf::Impossible => None,
            Leaf::Constant(factor) => Some(Term { factor, node: ONE }),
            Leaf::Open(weight) => Some(Term::of(self.push(Kind::Lit(lit), weight.size()))),
        }
    }

    #[inline]
    fn product<'a>(&mut self, parts: impl Iterator<Item = &'a Option<Term<S>>>) -> Option<Term<S>> {
        let (start, mut factor) = (self.start(), S::one());
        for part in parts {
            let Some(part) = part else {
                self.terms.truncate(start);
                return None;
            };
            factor.mul(&part.factor);
            self.terms
                .extend((part.node != ONE).then(|| Term::of(part.node)));
        }
        let node = match self.terms.len() - start {
            0 => ONE,
            1 => self.terms.pop()?.node,
            _ => {
                let mut bound = S::one();
                (self.terms[start..].iter())
                    .for_each(|term| bound.mul(&self.gates[term.node].bound));
                self.push(Kind::Product, bound)
            }
        };
        Some(Term { factor, node })
    }

    #[inline]
    fn sum(&mut self, kind: Kind, parts: impl Iterator<Item = Term<S>>) -> Option<Term<S>> {
        let start = self.start();
        for part in parts {
            match self.terms[start..].last_mut() {
                Some(last) if last.node == part.node => last.factor.add(&part.factor),
                _ => self.terms.push(part),
            }
        }
        match self.terms.len() - start {
            0 => None,
            1 => self.terms.pop(),
            _ => Some(Term::of(
                self.push(kind, self.bound_of_sum(kind, &self.terms[start..])),
            )),
        }
    }

    #[inline]
    fn bound_of_sum(&self, kind: Kind, terms: &[Term<S>]) -> S {
        let mut all = self.bound_of(&terms[0]);
        for bound in terms[1..].iter().map(|term| self.bound_of(term)) {
            match kind {
                Kind::Choice if bound.beats(&all) => all = bound,
                Kind::Choice => {}
                _ => all.add(&bound),
            }
        }
        all
    }

    /// Makes a choice of the sum `node` if its two terms have opposite literals as factors.
    fn look_for_choice(&mut self, node: usize, marks: &mut [usize]) {
        let [first, second] = self.terms_of(node) else {
            return;
        };
        (self.factors(first.node)).for_each(|lit| marks[lit.index()] = node);
        if (self.factors(second.node)).any(|lit| marks[(!lit).index()] == node) {
            self.gates[node].bound = self.bound_of_sum(Kind::Choice, self.terms_of(node));
            self.gates[node].kind = Kind::Choice;
        }
    }

    /// Some literals that are factors of `node`.
    fn factors(&self, node: usize) -> impl Iterator<Item = Lit> {
        let (mut waiting, mut opened) = (vec![node], 0);
        std::iter::from_fn(move || {
            loop {
                let node = waiting.pop()?;
                match self.gates[node].kind {
                    Kind::Lit(lit) => return Some(lit),
                    Kind::Product if opened < MOST_OPENED => {
                        waiting.extend(self.terms_of(node).iter().map(|term| term.node));
                        opened += 1;
                    }
                    _ => {}
                }
            }
        })
    }

    /// Makes the plain sums at the top into one, which is the root, and finds the nodes under that.
    fn finish(mut self, root: Term<S>) -> Self {
        let mut factors: Vec<Option<S>> = vec![None; root.node + 1];
        let (mut is_needed, mut top) = (vec![false; root.node + 1], Vec::new());
        factors[root.node] = Some(root.factor);
        for node in (0..=root.node).rev() {
            match factors[node].take() {
                Some(above) if self.gates[node].kind == Kind::Sum => {
                    for term in self.terms_of(node) {
                        let factor = factors[term.node].get_or_insert_with(S::zero);
                        factor.add(&times(&above, &term.factor));
                    }
                }
                Some(factor) => {
                    is_needed[node] = true;
                    top.push(Term { factor, node });
                }
                None => {}
            }
            if is_needed[node] && node != ONE {
                (self.terms_of(node).iter()).for_each(|term| is_needed[term.node] = true);
                self.nodes.push(node);
            }
        }
        self.nodes.reverse();
        let is_sum = top.len() > 1;
        self.root = self
            .sum(Kind::Sum, top.into_iter())
            .expect("every sum has terms");
        self.nodes.extend(is_sum.then_some(self.root.node));
        self
    }

    /// No assignment weighs more than this, in size.
    pub(super) fn bound(&self) -> S {
        self.bound_of(&self.root)
    }

    /// Whether its bound is reached by its [likely literals](Self::likely_literals), but for signs.
    pub(super) fn is_tight(&self) -> bool {
        (self.nodes.iter()).all(|&node| self.gates[node].kind != Kind::Sum)
    }

    /// What it comes to, if no literal is left.
    pub(super) fn value(&self) -> &S {
        &self.root.factor
    }

    /// The nodes that a pass over it takes.
    pub(super) fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The variable to fix next, if it has any: the lowest, so that what is constant grows.
    pub(super) fn next_variable(&self) -> Option<Var> {
        let below = self
            .nodes
            .iter()
            .flat_map(|&node| self.terms_of(node))
            .map(|term| term.node);
        let as_var = |node: usize| match self.gates[node].kind {
            Kind::Lit(lit) => Some(lit.var()),
            _ => None,
        };
        below.chain([self.root.node]).find_map(as_var)
    }

    /// The literals on a way down that takes the greatest term of each sum. They have a model.
    pub(super) fn likely_literals(&self) -> Vec<Lit> {
        let (mut lits, mut stack) = (Vec::new(), vec![self.root.node]);
        while let Some(node) = stack.pop() {
            let terms = self.terms_of(node).iter();
            let greater = |best, term| match self.bound_of(term).beats(&self.bound_of(best)) {
                true => term,
                false => best,
            };
            match self.gates[node].kind {
                Kind::Lit(lit) => lits.push(lit),
                Kind::Product => stack.extend(terms.map(|term| term.node)),
                _ => stack.extend(terms.reduce(greater).map(|term| term.node)),
            }
        }
        lits
    }
}

impl<S: Score> Term<S> {
    fn of(node: usize) -> Self {
        let factor = S::one();
        Self { factor, node }
    }

    /// What it becomes, given what each node does.
    #[inline]
    fn image(&self, images: &[Option<Self>]) -> Option<Self> {
        let Self { factor, node } = images[self.node].as_ref()?;
        let (factor, node) = (times(&self.factor, factor), *node);
        Some(Self { factor, node })
    }
}
