//! Circuits as values that own their nodes. A [`Formula`] is a handle into an arena that it shares
//! with the formulas made from it. A call opens it, which locks that arena, works on the circuit,
//! and finishes with a new handle.

mod arena;
mod compose;
mod source;
mod working;

use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

use nnfc_ir::{Circuit, Dag, Error, NodeId, Properties, Result, Vars};
use nnfc_passes::Size;
use nnfc_passes::query::Memo;

use arena::Arena;
pub use compose::{Expression, Operator};
pub(crate) use source::Source;
pub(crate) use working::{Origin, WorkingCircuit, mentions_hidden};

/// A formula of any shape, from a source to a compiled circuit, as an immutable value.
///
/// It carries its arena with it, so it can go to any thread and to any [`Session`](crate::Session).
/// Cloning is cheap. What passes make from it shares its subgraphs, and nodes that no value needs
/// any more are given back.
///
/// What a query compiles or indexes is kept with it for the next one. So calls on formulas that
/// were made from one another take turns, and a callback of one such call must not make another.
/// A [detached](Self::detached) copy is free of both rules.
#[derive(Clone)]
pub struct Formula(Arc<Handle>);

struct Handle {
    shared: Arc<SharedArena>,
    key: u64,
    vars: Arc<Vars>,
    properties: Properties,
    origin: Origin,
}

#[derive(Default)]
struct SharedArena {
    arena: Mutex<Arena>,
    /// The keys of the values that went while the arena was in use.
    dropped: Mutex<Vec<u64>>,
    /// The id of the process that last asked for the arena.
    process: AtomicU32,
}

/// A panic in a caller's callback leaves the arena sound, so a poisoned lock is taken too.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SharedArena {
    fn arena(&self) -> MutexGuard<'_, Arena> {
        self.process.store(std::process::id(), Ordering::SeqCst);
        lock(&self.arena)
    }

    fn tidy(&self, arena: &mut Arena) {
        for key in std::mem::take(&mut *lock(&self.dropped)) {
            arena.release(key);
        }
        arena.tidy();
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // The last one takes the whole arena with it.
        if Arc::strong_count(&self.shared) > 1 {
            lock(&self.shared.dropped).push(self.key);
            if let Ok(mut arena) = self.shared.arena.try_lock() {
                (self.shared.process).store(std::process::id(), Ordering::SeqCst);
                self.shared.tidy(&mut arena);
            }
        }
    }
}

impl Formula {
    /// A copy of `circuit`, whose nodes are in `dag`.
    pub fn new(dag: &Dag, circuit: &Circuit) -> Self {
        Self::copied(dag, circuit, Origin::default())
    }

    fn copied(dag: &Dag, circuit: &Circuit, origin: Origin) -> Self {
        let (mut own, mut circuit) = (Dag::new(), circuit.clone());
        arena::copy(dag, &mut own, vec![&mut circuit]);
        Workspace::Own(own).finish(WorkingCircuit { circuit, origin })
    }

    fn held(
        shared: &Arc<SharedArena>,
        arena: &mut Arena,
        working: WorkingCircuit,
        nodes: usize,
    ) -> Self {
        let WorkingCircuit { circuit, origin } = working;
        Self(Arc::new(Handle {
            shared: Arc::clone(shared),
            vars: Arc::clone(&circuit.vars),
            properties: circuit.properties,
            key: arena.hold(circuit, nodes),
            origin,
        }))
    }

    /// Fails if this process was forked while another thread had the nodes in use. That thread is
    /// not here to finish, so a call on the formula would wait for ever.
    pub fn check_after_fork(&self) -> Result<()> {
        let SharedArena { arena, process, .. } = &*self.0.shared;
        let is_in_use = matches!(arena.try_lock(), Err(TryLockError::WouldBlock));
        match is_in_use && process.load(Ordering::SeqCst) != std::process::id() {
            true => Err(Error::usage(
                "another thread was at work on this circuit when the process forked; fork before \
                 or after that work, or start processes with `spawn`",
            )),
            false => Ok(()),
        }
    }

    /// A copy that shares nothing with this one.
    #[must_use]
    pub fn detached(&self) -> Self {
        self.with(|dag, circuit| Self::copied(dag, circuit, self.0.origin.clone()))
    }

    /// What queries have compiled it to, which is partial if they were stopped; or else itself.
    #[must_use]
    pub fn compiled_so_far(&self) -> Self {
        let (mut space, mut working) = self.open();
        let memo = space.parts().1;
        let Some(compiled) = memo.and_then(|memo| memo.compiled(&working.circuit).cloned()) else {
            return self.clone();
        };
        (working.circuit, working.origin.stage) = (compiled, Some("ftab"));
        space.finish(working)
    }

    /// `circuit`, which was compiled from this one, with its arena.
    pub(crate) fn compiled_to(&self, dag: Dag, circuit: Circuit) -> Self {
        let origin = Origin {
            stage: Some("ftab"),
            flaws: Arc::default(),
            ..self.origin().clone()
        };
        Workspace::Own(dag).finish(WorkingCircuit { circuit, origin })
    }

    /// Copies it into `dag`, for work on its nodes.
    pub fn copy_into(&self, dag: &mut Dag) -> Circuit {
        self.with(|own, circuit| {
            let mut circuit = circuit.clone();
            arena::copy(own, dag, vec![&mut circuit]);
            circuit
        })
    }

    /// Its variables.
    pub fn vars(&self) -> &Vars {
        &self.0.vars
    }

    /// What is known of its shape.
    pub fn properties(&self) -> Properties {
        self.0.properties
    }

    /// How large it is.
    pub fn size(&self) -> Size {
        self.with(|dag, circuit| Size::of(dag, circuit.root))
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.0.origin
    }

    /// Node ids mean nothing once `look` has returned.
    pub(crate) fn with<T>(&self, look: impl FnOnce(&Dag, &Circuit) -> T) -> T {
        let arena = self.0.shared.arena();
        look(&arena.dag, arena.circuit(self.0.key))
    }

    /// Takes its arena for one call.
    pub(crate) fn open(&self) -> (Workspace<'_>, WorkingCircuit) {
        let handle = &*self.0;
        let arena = handle.shared.arena();
        let (circuit, origin) = (arena.circuit(handle.key).clone(), handle.origin.clone());
        let loan = Loan {
            handle,
            nodes: arena.dag.node_count(),
            compiled: arena.memo.compiled(&circuit).map(|it| it.root),
            arena,
        };
        (Workspace::Lent(loan), WorkingCircuit { circuit, origin })
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, properties) = (self.vars().visible().count(), self.properties());
        write!(f, "Formula({count} variables; {properties})")
    }
}

/// The arena of one call.
pub(crate) enum Workspace<'a> {
    /// Of a file that was read for this call.
    Own(Dag),
    /// Of a formula that outlasts it.
    Lent(Loan<'a>),
}

pub(crate) struct Loan<'a> {
    handle: &'a Handle,
    arena: MutexGuard<'a, Arena>,
    /// How many of the arena's nodes are accounted for.
    nodes: usize,
    /// The root of what queries had compiled the formula to before.
    compiled: Option<NodeId>,
}

impl Loan<'_> {
    fn take_growth(&mut self) -> usize {
        let now = self.arena.dag.node_count();
        now - std::mem::replace(&mut self.nodes, now)
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        let (key, growth) = (self.handle.key, self.take_growth());
        let compiled = self.arena.memo.compiled(self.arena.circuit(key));
        let owner = (compiled.map(|it| it.root) != self.compiled).then_some(key);
        self.arena.charge(owner, growth);
        self.handle.shared.tidy(&mut self.arena);
    }
}

impl Workspace<'_> {
    pub fn dag(&mut self) -> &mut Dag {
        self.parts().0
    }

    /// The DAG, and the memo if later calls can profit from one.
    pub fn parts(&mut self) -> (&mut Dag, Option<&mut Memo>) {
        match self {
            Self::Own(dag) => (dag, None),
            Self::Lent(loan) => {
                let Arena { dag, memo, .. } = &mut *loan.arena;
                (dag, Some(memo))
            }
        }
    }

    /// Ends the call with a new value.
    pub fn finish(self, working: WorkingCircuit) -> Formula {
        match self {
            Self::Own(dag) => {
                let shared = Arc::<SharedArena>::default();
                let (mut arena, nodes) = (shared.arena(), dag.node_count());
                arena.dag = dag;
                Formula::held(&shared, &mut arena, working, nodes)
            }
            Self::Lent(mut loan) => {
                let nodes = loan.take_growth();
                Formula::held(&loan.handle.shared, &mut loan.arena, working, nodes)
            }
        }
    }

    /// Ends a call that has run out of memory, and frees all that can be made again.
    pub fn abandon(self) {
        if let Self::Lent(mut loan) = self {
            loan.arena.collect();
            loan.nodes = loan.arena.dag.node_count();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `formula` with a chain of `length` new nodes on top.
    fn grown(formula: &Formula, length: usize, salt: usize) -> Formula {
        let (mut space, mut working) = formula.open();
        let dag = space.dag();
        for step in 0..length {
            let lit = dag.lit(nnfc_ir::Lit::from_index((step + salt) % 4));
            let pair = [working.circuit.root, lit];
            working.circuit.root = if step % 2 == 0 {
                dag.or(pair)
            } else {
                dag.and(pair)
            };
        }
        space.finish(working)
    }

    #[test]
    fn nodes_go_with_the_last_value_that_needs_them() {
        let mut dag = Dag::new();
        let circuit = nnfc_ir::format::parse(&mut dag, "a xor b").unwrap();
        let source = Formula::new(&dag, &circuit);
        let nodes = || source.with(|dag, _| dag.node_count());
        let (few, size) = (nodes(), source.size());

        let middle = grown(&source, 20_000, 0);
        let top = grown(&middle, 2, 1);
        let whole = top.size();
        drop(middle);
        assert!(nodes() > 20_000 && nodes() < 20_100, "shared, not copied");
        drop(grown(&source, 50_000, 2));
        assert!(nodes() < 20_100);
        assert_eq!(top.size(), whole);
        drop(top);
        assert_eq!((nodes(), source.size()), (few, size));
    }
}
