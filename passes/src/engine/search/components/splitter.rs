//! Splits what a branch leaves of a component into parts that share no variable.
//!
//! This is the hot loop. The parent was connected, so each part touches the *border*: the vertices
//! next to what the branch removed. The search therefore starts from the border, and once it has
//! met all of it, whatever is left belongs to the part at hand without being visited.

use std::ops::Range;

use nnfc_ir::{Lit, Var};

use super::bits::{Word, meets, size};
use super::graph::Graph;
use super::stack::Components;
use super::subsumer::Subsumer;
use crate::tuning::Tuning;

pub(crate) struct Splitter {
    /// The vertices not yet removed or put in a part. Like `border` and `found`, it is dense, and
    /// all zero between calls.
    live: Vec<u64>,
    border: Vec<u64>,
    found: Vec<u64>,
    queue: Vec<Word>,
    touched: Vec<u32>,
    candidates: Vec<Word>,
    /// After a split: the literals that the branch made true in the component.
    pub(crate) implied: Vec<Lit>,
    /// After a split: the open variables that no clause mentions any more.
    pub(crate) free: Vec<Var>,
    /// None if it is off.
    subsumer: Option<Subsumer>,
    pub(crate) subsumed: u64,
    has_droppable: bool,
    tuning: &'static Tuning,
    pub(crate) ticks: u64,
}

impl Splitter {
    pub(crate) fn new(graph: &Graph, subsumes: bool, tuning: &'static Tuning) -> Self {
        Self {
            live: vec![0; graph.words],
            border: vec![0; graph.words],
            found: vec![0; graph.words],
            queue: vec![Word::default(); graph.words * 64 + 1],
            touched: Vec::new(),
            candidates: Vec::new(),
            implied: Vec::new(),
            free: Vec::new(),
            subsumer: subsumes.then(Subsumer::default),
            subsumed: 0,
            has_droppable: graph.droppable.iter().any(|&word| word != 0),
            tuning,
            ticks: 0,
        }
    }

    /// Pushes the parts that remain of the component `parent` once `assigned` holds.
    pub(crate) fn split(
        &mut self,
        stack: &mut Components,
        parent: usize,
        assigned: &[Lit],
        connected: bool,
    ) {
        let (graph, range) = (&stack.graph, stack.range(parent));
        let words = &stack.words[range.clone()];
        for word in words {
            self.live[word.at()] = word.bits;
        }
        self.ticks += 8 + words.len() as u64 * 2 + assigned.len() as u64 * 3;
        self.remove_assigned(assigned);
        let vars = graph.parts(words).0;
        // Where much has changed, finding the border would cost more than it saves.
        let local = connected
            && (1..size(vars) as usize / self.tuning.border_share).contains(&self.implied.len());
        for at in 0..self.implied.len() {
            let lit = self.implied[at];
            self.remove_clauses(graph, graph.long_occurrences(lit), local);
            if local {
                self.add_to_border(graph.neighbours(lit.var().index()));
            }
        }
        if let Some(mut subsumer) = self.subsumer.take() {
            let before = subsumer.ticks;
            subsumer.run(graph, &self.implied, &mut self.live);
            for &clause in subsumer.removed.iter().filter(|_| local) {
                self.add_to_border(graph.neighbours(clause));
            }
            self.subsumed += subsumer.removed.len() as u64;
            self.ticks += subsumer.ticks - before;
            self.subsumer = Some(subsumer).filter(|it| it.pays(self.subsumed, self.tuning));
        }
        if !local {
            self.add_to_border(vars);
        }
        if self.has_droppable {
            self.drop_unconstraining(graph, vars);
        }
        self.remove_free(graph, vars);

        let mut cursor = range.start;
        while let Some(start) = self.next_on_border(&stack.words[..range.end], &mut cursor) {
            let words = &stack.words[..range.end];
            let (length, last) = self.explore(&stack.graph, start, words, &mut cursor);
            match last {
                true => self.push_rest(stack, range.clone(), length),
                false => self.push_explored(stack, length),
            }
        }
        for word in &stack.words[range] {
            debug_assert_eq!(self.live[word.at()], 0, "a part does not touch the border");
            self.border[word.at()] = 0;
        }
    }

    /// A learned clause may also imply literals of other components. They are none of this
    /// one's business: recording them would break decomposability.
    fn remove_assigned(&mut self, assigned: &[Lit]) {
        self.implied.clear();
        for &lit in assigned {
            let word = Word::of(lit.var().index()).within(&self.live);
            if !word.is_empty() {
                self.live[word.at()] ^= word.bits;
                self.implied.push(lit);
            }
        }
    }

    #[inline]
    fn remove_clauses(&mut self, graph: &Graph, row: &[Word], mark_border: bool) {
        for word in row {
            let gone = word.within(&self.live);
            self.live[gone.at()] ^= gone.bits;
            if mark_border {
                gone.for_each(|clause| self.add_to_border(graph.neighbours(clause)));
            }
        }
    }

    #[inline]
    fn add_to_border(&mut self, row: &[Word]) {
        self.ticks += 1;
        for word in row {
            self.border[word.at()] |= word.within(&self.live).bits;
        }
    }

    /// Integrated projection: a hidden variable that constrains nothing leaves with its clauses,
    /// which may do the same for its neighbours. Those clauses can always be satisfied, so what
    /// the solver still infers from them is true of the rest.
    fn drop_unconstraining(&mut self, graph: &Graph, vars: &[Word]) {
        let on_border = vars.iter().map(|word| word.within(&self.border));
        self.candidates
            .extend(on_border.map(|word| word.within(&graph.droppable)));
        while let Some(word) = self.candidates.pop() {
            for var in word.within(&self.live) {
                self.ticks += 3;
                if !graph.can_drop(Var::new(var), &self.live) {
                    continue;
                }
                self.live[var / 64] ^= Word::of(var).bits;
                if graph.is_visible(Var::new(var)) {
                    self.implied.push(Var::new(var).lit(false));
                } else if graph.needs_witnesses {
                    let value = meets(graph.occurrences(Var::new(var).lit(true)), &self.live);
                    self.implied.push(Var::new(var).lit(value));
                }
                for word in graph.neighbours(var) {
                    let near = word.within(&self.live);
                    if near.at() < graph.var_words {
                        self.reconsider(graph, &[near]);
                    } else {
                        self.live[near.at()] ^= near.bits;
                        near.for_each(|clause| self.reconsider(graph, graph.neighbours(clause)));
                    }
                }
            }
        }
    }

    fn reconsider(&mut self, graph: &Graph, vars: &[Word]) {
        self.add_to_border(vars);
        let hidden = vars
            .iter()
            .map(|word| word.within(&graph.droppable).within(&self.live));
        self.candidates
            .extend(hidden.filter(|word| !word.is_empty()));
    }

    /// Done first, so that these many tiny parts never keep the search from ending early.
    fn remove_free(&mut self, graph: &Graph, vars: &[Word]) {
        self.free.clear();
        for word in vars {
            for var in word.within(&self.border).within(&self.live) {
                self.ticks += 1;
                if !meets(graph.neighbours(var), &self.live) {
                    self.live[var / 64] ^= Word::of(var).bits;
                    self.free.push(Var::new(var));
                }
            }
        }
    }

    /// A vertex of the border that is still live, in the parent's words from `cursor` on.
    #[inline]
    fn next_on_border(&self, parent: &[Word], cursor: &mut usize) -> Option<Word> {
        loop {
            let at = parent.get(*cursor)?.at as usize;
            let bits = self.border[at] & self.live[at];
            if bits != 0 {
                return Some(Word::new(at, bits & bits.wrapping_neg()));
            }
            *cursor += 1;
        }
    }

    /// Breadth-first search. Returns how much of the queue it filled, and whether it met the
    /// last of the border.
    fn explore(
        &mut self,
        graph: &Graph,
        start: Word,
        parent: &[Word],
        cursor: &mut usize,
    ) -> (usize, bool) {
        self.live[start.at()] ^= start.bits;
        self.queue[0] = start;
        let (mut head, mut tail) = (0, 1);
        let last = loop {
            if self.next_on_border(parent, cursor).is_none() {
                break true;
            } else if head == tail {
                break false;
            }
            let (queue, live) = (&mut self.queue[..], &mut self.live[..]);
            for vertex in queue[head] {
                for word in graph.neighbours(vertex) {
                    // Free of branches: an empty word is written, then overwritten.
                    let new = word.within(live);
                    live[new.at()] ^= new.bits;
                    queue[tail] = new;
                    tail += usize::from(!new.is_empty());
                }
            }
            head += 1;
        };
        self.ticks += head as u64 * 4;
        (tail, last)
    }

    fn push_explored(&mut self, stack: &mut Components, length: usize) {
        for word in &self.queue[..length] {
            if self.found[word.at()] == 0 {
                self.touched.push(word.at);
            }
            self.found[word.at()] |= word.bits;
        }
        self.touched.sort_unstable();
        let words = self.touched.drain(..).map(|at| at as usize);
        stack.push(words.map(|at| Word::new(at, std::mem::take(&mut self.found[at]))));
    }

    fn push_rest(&mut self, stack: &mut Components, parent: Range<usize>, length: usize) {
        for word in &self.queue[..length] {
            self.live[word.at()] |= word.bits;
        }
        for index in parent {
            let at = stack.words[index].at();
            let bits = std::mem::take(&mut self.live[at]);
            if bits != 0 {
                stack.words.push(Word::new(at, bits));
            }
        }
        stack.ends.push(stack.words.len());
    }
}
