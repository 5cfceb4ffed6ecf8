//! Loading one circuit of a million edges from each format that can hold it.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use nnfc_ir::format::{self, Format, ReadOptions};
use nnfc_ir::{Circuit, Dag, NodeId, Properties, Var, Vars};

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const VARIABLES: usize = 2000;
const WIDTH: usize = 135;

/// A random decision diagram, in which each branch also implies a literal.
fn diagram(dag: &mut Dag) -> Circuit {
    let mut rng = Rng::with_seed(1);
    let mut below = vec![NodeId::TRUE];
    for level in (0..VARIABLES / 2).rev() {
        let (decided, implied) = (Var::new(2 * level), Var::new(2 * level + 1));
        let decide = |at: usize| {
            let branches = [true, false].map(|value| {
                let lits = [
                    dag.lit(decided.lit(value)),
                    dag.lit(implied.lit(rng.bool())),
                ];
                let next = if value { at } else { rng.usize(..WIDTH) };
                dag.and([lits[0], lits[1], below[next % below.len()]])
            });
            dag.or(branches)
        };
        below = (0..WIDTH).map(decide).collect();
    }
    Circuit::new(
        below[0],
        Vars::numbered(VARIABLES).unwrap(),
        Properties::DDNNF,
    )
}

fn loading(criterion: &mut Criterion) {
    let mut dag = Dag::new();
    let circuit = diagram(&mut dag);
    let nodes = dag.reachable(circuit.root);
    let edges: usize = nodes.iter().map(|&id| dag.children(id).len()).sum();
    let mut group = criterion.benchmark_group(format!("loading {edges} edges"));
    group
        .throughput(Throughput::Elements(edges as u64))
        .sample_size(20);
    for format in [Format::Nnfc, Format::Nnf, Format::D4, Format::Prop] {
        let mut file = Vec::new();
        format::write(
            &dag,
            &circuit,
            format,
            &mut file,
            &nnfc_ir::Limits::default(),
        )
        .unwrap();
        let load = || format::read(&mut Dag::new(), "circuit", &file, &ReadOptions::default());
        assert!(
            load()
                .unwrap()
                .circuit
                .properties
                .contains(Properties::DDNNF)
        );
        group.bench_function(format.name(), |bencher| bencher.iter(load));
    }
    group.finish();
}

criterion_group!(benches, loading);
criterion_main!(benches);
