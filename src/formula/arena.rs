//! A DAG that knows which of its circuits are still wanted, and drops the rest.
//!
//! A DAG never removes a node, so the wanted ones are copied to a fresh one. Finding them takes
//! a traversal. That is put off until half of the nodes may be garbage, and so costs a constant
//! for each node that was ever made.

use std::collections::BTreeMap;

use nnfc_ir::{Circuit, Dag, NodeId};
use nnfc_passes::query::Memo;

/// So few nodes do not repay a collection.
const SLACK: usize = 4096;

struct Held {
    circuit: Circuit,
    /// The nodes that were made for it, and may be garbage once it goes.
    nodes: usize,
}

#[derive(Default)]
pub(super) struct Arena {
    pub dag: Dag,
    /// What queries have compiled and indexed for the held circuits.
    pub memo: Memo,
    held: BTreeMap<u64, Held>,
    keys: u64,
    /// How many nodes may have become garbage since the last look.
    suspect: usize,
}

impl Arena {
    /// Keeps `circuit`, for which `nodes` were made, until its key is released.
    pub fn hold(&mut self, circuit: Circuit, nodes: usize) -> u64 {
        self.keys += 1;
        self.held.insert(self.keys, Held { circuit, nodes });
        self.keys
    }

    pub fn release(&mut self, key: u64) {
        self.suspect += self.held.remove(&key).map_or(0, |held| held.nodes);
    }

    pub fn circuit(&self, key: u64) -> &Circuit {
        &self.held[&key].circuit
    }

    /// Notes new `nodes`, which last as long as the circuit of `owner`, or else were scratch.
    pub fn charge(&mut self, owner: Option<u64>, nodes: usize) {
        match owner.and_then(|key| self.held.get_mut(&key)) {
            Some(held) => held.nodes += nodes,
            None => self.suspect += nodes,
        }
    }

    /// Collects if more than half of the nodes are garbage.
    pub fn tidy(&mut self) {
        let half = self.dag.node_count() / 2;
        if self.suspect <= half.max(SLACK) {
            return;
        }
        self.suspect = 0;
        let circuits = self.held.values().map(|held| &held.circuit);
        let compiled = circuits.clone().filter_map(|it| self.memo.compiled(it));
        let roots: Vec<NodeId> = circuits.chain(compiled).flat_map(roots).collect();
        match self.dag.reachable_from(&roots, |_| true).len() <= half {
            true => self.collect(),
            false => self.recount(),
        }
    }

    /// Keeps only the held circuits. The memo goes too, since it speaks of the old nodes.
    pub fn collect(&mut self) {
        self.memo = Memo::default();
        let old = std::mem::take(&mut self.dag);
        let held = self.held.values_mut().map(|held| &mut held.circuit);
        copy(&old, &mut self.dag, held.collect());
        self.suspect = 0;
        self.recount();
    }

    /// Nodes that have outlived the circuit that they were made for go to the newest one.
    fn recount(&mut self) {
        let mut left = self.dag.node_count();
        let mut held = self.held.values_mut();
        let newest = held.next_back();
        for held in held {
            held.nodes = held.nodes.min(left);
            left -= held.nodes;
        }
        if let Some(held) = newest {
            held.nodes = left;
        }
    }
}

fn roots(circuit: &Circuit) -> impl Iterator<Item = NodeId> {
    let saved = circuit.checkpoints.values().flat_map(|saved| &saved.nodes);
    saved.copied().chain([circuit.root])
}

/// Moves `circuits`, with their checkpoints, from one DAG to another.
pub(super) fn copy(from: &Dag, to: &mut Dag, circuits: Vec<&mut Circuit>) {
    let all: Vec<NodeId> = circuits.iter().flat_map(|it| roots(it)).collect();
    let new = to.import_all(from, &all);
    for circuit in circuits {
        let saved = circuit.checkpoints.values_mut();
        for id in saved
            .flat_map(|it| &mut it.nodes)
            .chain([&mut circuit.root])
        {
            *id = new[*id];
        }
    }
}
