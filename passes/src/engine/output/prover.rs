//! A circuit together with its certificate. Each part is a node of both, and has a *lemma*: a proved
//! clause which says that the node holds unless a literal of its *context* does.
//!
//! The context of a component is the literals that the trail has cut from its clauses. Its key in
//! the cache fixes those, so a lemma serves wherever its node is reused. Only a learned clause can
//! bring in other literals, and the cache then passes over an entry that does not apply.
//!
//! A hidden literal is true in the circuit, and a *witness* in the certificate: the checker needs
//! its value to see that the circuit satisfies the clauses.

use std::convert::Infallible;
use std::iter::once;
use std::ops::Range;

use nnfc_ir::{Clauses, Dag, Lit, NodeId, Var};

use super::{Footprint, Id, Output, evident};
use crate::sat::cdcl::{Cdcl, Conflict};
use crate::sat::proof::{ClauseId, Log, Proof};

#[derive(Clone, Copy)]
enum Kind {
    /// A constant, or a branch without models, whose lemma is its context alone.
    Nodeless,
    Literal(Lit),
    Node {
        number: i32,
        /// For a product whose first child is a literal: that, and the clause by which it follows.
        first: Option<(Lit, ClauseId)>,
    },
}

struct Part {
    kind: Kind,
    node: NodeId,
    lemma: ClauseId,
    context: Range<usize>,
}

/// Its literals are those of the DIMACS file.
pub(crate) struct Prover {
    pub(crate) dag: Dag,
    proof: Proof,
    /// By variable: the circuit's, unless it is hidden.
    visible: Vec<Option<Var>>,
    /// The greatest number of a variable or a node.
    last: i32,
    parts: Vec<Part>,
    contexts: Vec<Lit>,
}

impl Prover {
    pub(crate) fn new(dag: Dag, proof: Proof, visible: Vec<Option<Var>>) -> Self {
        let mut prover = Self {
            dag,
            proof,
            last: visible.len() as i32,
            visible,
            parts: Vec::new(),
            contexts: Vec::new(),
        };
        for constant in [NodeId::FALSE, NodeId::TRUE] {
            prover.push(Kind::Nodeless, constant, 0, &[]);
        }
        prover
    }

    fn push(&mut self, kind: Kind, node: NodeId, lemma: ClauseId, context: &[Lit]) -> Id {
        let start = self.contexts.len();
        self.contexts.extend_from_slice(context);
        self.parts.push(Part {
            kind,
            node,
            lemma,
            context: start..self.contexts.len(),
        });
        Id(self.parts.len() as u32 - 1)
    }

    fn context(&self, id: Id) -> &[Lit] {
        &self.contexts[self.parts[id.index()].context.clone()]
    }

    /// Whether the lemma of `id` makes it true under the trail of `solver`.
    pub(crate) fn applies(&self, id: Id, solver: &Cdcl) -> bool {
        solver.falsifies(self.context(id))
    }

    /// Declares a node with these `children`, which adds so many `clauses`.
    fn declare(&mut self, log: &mut Log, kind: u8, children: &[i32], clauses: usize) -> ClauseId {
        self.last += 1;
        let numbers = once(self.last).chain(children.iter().copied());
        log.step(kind, numbers, clauses)
    }

    /// The product of `parts`. Given their contexts, `explain` adds the hints that make those false,
    /// and leaves the context that is needed for that.
    fn product(&mut self, parts: &[Id], explain: impl FnOnce(&mut Log, &mut Vec<Lit>)) -> Id {
        let (mut children, mut witnesses) = (Vec::new(), Vec::new());
        let (mut lemmas, mut context) = (Vec::new(), Vec::new());
        for &id in parts {
            let part = &self.parts[id.index()];
            match part.kind {
                Kind::Nodeless => debug_assert_eq!(id, Id::TRUE),
                Kind::Literal(lit) if part.node == NodeId::TRUE => witnesses.push(lit.to_dimacs()),
                Kind::Literal(lit) => children.push(lit.to_dimacs()),
                Kind::Node { number, .. } => {
                    children.push(number);
                    lemmas.push(part.lemma);
                }
            }
            context.extend_from_slice(self.context(id));
        }
        let proof = self.proof.clone();
        let log = &mut *proof.log();
        if !witnesses.is_empty() {
            lemmas.push(self.declare(log, b't', &witnesses, 1));
            children.push(self.last);
        }
        let definition = self.declare(log, b'p', &children, 1 + children.len());
        explain(log, &mut context);
        log.hints.extend(lemmas.into_iter().chain([definition]));
        let lemma = log.lemma(once(self.last).chain(context.iter().map(|lit| lit.to_dimacs())));

        let first = parts.first().map(|id| &self.parts[id.index()]);
        let first = first.and_then(|part| match part.kind {
            Kind::Literal(lit) if part.node != NodeId::TRUE => Some((lit, definition + 1)),
            _ => None,
        });
        let nodes = parts.iter().map(|id| self.parts[id.index()].node);
        let (node, number) = (self.dag.and(nodes), self.last);
        self.push(Kind::Node { number, first }, node, lemma, &context)
    }

    /// The product of a branch that begins at `start` on the trail of `solver`.
    pub(crate) fn branch(&mut self, parts: &[Id], solver: &mut Cdcl, start: usize) -> Id {
        self.product(parts, |log, lits| solver.explain(log, lits, start))
    }

    /// Proves that such a branch, which has made the file's `lit` false, ends in `conflict`.
    pub(crate) fn refutation(
        &mut self,
        conflict: Conflict,
        lit: Lit,
        solver: &mut Cdcl,
        start: usize,
    ) -> Id {
        let (proof, clause) = (self.proof.clone(), solver.named(conflict));
        let (log, mut context) = (&mut *proof.log(), [&clause[..], &[lit]].concat());
        solver.explain(log, &mut context, start);
        log.hint(clause);
        let lemma = log.lemma(context.iter().map(|lit| lit.to_dimacs()));
        self.push(Kind::Nodeless, NodeId::FALSE, lemma, &context)
    }

    /// The product of `literals`, each of which is known to follow from `lit`.
    pub(crate) fn implied_by(&mut self, lit: Lit, literals: &[Id]) -> Id {
        if literals.is_empty() {
            return Id::TRUE;
        }
        self.product(literals, |log, lits| {
            lits.iter().for_each(|&other| log.hint([!lit, !other]));
            *lits = Vec::from_iter((!lits.is_empty()).then_some(!lit));
        })
    }

    /// A chain of decisions for a lone `clause`, of which the `open` literals are left. One lemma
    /// serves for all of it, where a search would prove each link with those above it.
    pub(crate) fn lone_clause(&mut self, clause: &[Lit], open: &[Lit], context: &[Lit]) -> Id {
        let proof = self.proof.clone();
        let log = &mut *proof.log();
        let (&last, earlier) = open.split_last().expect("a component has a variable");
        let (mut number, mut node) = (last.to_dimacs(), self.leaf(last));
        let mut hints = Vec::new();
        for &lit in earlier.iter().rev() {
            let product = self.declare(log, b'p', &[(!lit).to_dimacs(), number], 3);
            log.hints.push(product + 1);
            let sum = self.declare(log, b's', &[lit.to_dimacs(), self.last], 3);
            hints.extend([product, sum + 2, sum + 1]);
            let [holds, fails] = [lit, !lit].map(|lit| self.leaf(lit));
            let rest = self.dag.and([fails, node]);
            (number, node) = (self.last, self.dag.or([holds, rest]));
        }
        log.hints.extend(hints.into_iter().rev());
        log.hint(clause.iter().copied());
        let lemma = log.lemma(once(number).chain(context.iter().map(|lit| lit.to_dimacs())));
        let first = None;
        self.push(Kind::Node { number, first }, node, lemma, context)
    }

    /// The node of `lit`, which is true if that is hidden.
    fn leaf(&mut self, lit: Lit) -> NodeId {
        let var = self.visible[lit.var().index()];
        var.map_or(NodeId::TRUE, |var| self.dag.lit(var.lit(lit.is_positive())))
    }

    /// Ends the proof with `whole`, whose context is known to be false. Returns the root of the
    /// circuit, and its number in the certificate.
    pub(crate) fn conclude(&mut self, whole: Id) -> (NodeId, i32) {
        if whole == Id::FALSE {
            let log = &mut self.proof.log();
            log.hint([]);
            log.lemma([]);
            return (NodeId::FALSE, 0);
        }
        let root = self.product(&[whole], |log, lits| {
            lits.drain(..).for_each(|lit| log.hint([!lit]));
        });
        (self.parts[root.index()].node, self.last)
    }
}

impl Output for Prover {
    type Sum = Infallible;

    fn literal(&mut self, lit: Lit) -> Id {
        match self.leaf(lit) {
            NodeId::TRUE => self.push(Kind::Literal(lit), NodeId::TRUE, 0, &[]),
            node => self.push(Kind::Literal(lit), node, 0, &[!lit]),
        }
    }

    fn and(&mut self, parts: &[Id]) -> Id {
        evident(parts).unwrap_or_else(|| {
            self.product(parts, |_, lits| {
                lits.sort_unstable();
                lits.dedup();
            })
        })
    }

    /// Each branch begins with its literal, or is a [refutation](Self::refutation).
    fn decision(&mut self, first: &mut [Id], second: &mut [Id]) -> Id {
        let yes = self.and(first);
        let Kind::Node {
            number: mut whole,
            first: Some((lit, implies)),
        } = self.parts[yes.index()].kind
        else {
            // The variable is hidden and free, so one value will do.
            return yes;
        };
        let no = match second.last() {
            Some(&Id::FALSE) => second[0],
            _ => self.and(second),
        };
        let mut context = [self.context(yes), self.context(no)].concat();
        context.retain(|other| other.var() != lit.var());
        context.sort_unstable();
        context.dedup();

        let proof = self.proof.clone();
        let log = &mut *proof.log();
        if let Kind::Node { number, first } = self.parts[no.index()].kind {
            let (_, denies) = first.expect("a branch begins with its literal");
            log.hints.extend([implies, denies]);
            let definition = self.declare(log, b's', &[whole, number], 3);
            log.hints.extend([definition + 1, definition + 2]);
            whole = self.last;
        }
        let branches = [yes, no].map(|id| &self.parts[id.index()]);
        log.hints.extend(branches.map(|part| part.lemma));
        let lemma = log.lemma(once(whole).chain(context.iter().map(|lit| lit.to_dimacs())));
        let node = self.dag.or(branches.map(|part| part.node));
        let (number, first) = (whole, None);
        self.push(Kind::Node { number, first }, node, lemma, &context)
    }

    fn clauses(&mut self, _: impl Iterator<Item = Clauses>, _: bool) -> Id {
        unreachable!("a certificate is of a finished d-DNNF")
    }

    fn sum(&mut self, sum: Infallible) -> Id {
        match sum {}
    }

    fn footprint(&self) -> Footprint {
        self.dag.footprint()
    }

    #[inline]
    fn prover(&mut self) -> Option<&mut Prover> {
        Some(self)
    }
}
