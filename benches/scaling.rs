//! Ten times the size should cost each plain pass at most 15 times the time, and the DAG should
//! take at most 24 bytes an edge. Criterion times both sizes; the ratios are printed at the end,
//! and the run fails if one is over.

use std::fmt::Write;
use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use nnfc::ir::{Dag, NodeId, Properties, Var, Vars};
use nnfc::passes::Size;
use nnfc::{Circuit, Compiler};

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SIZES: [usize; 2] = [10_000, 100_000];
const MAX_RATIO: f64 = 15.0;
const MAX_BYTES: f64 = 24.0;

/// `size` lines of nested constraints, each on variables near its own.
fn formula(size: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = String::new();
    for line in 0..size {
        let [a, b, c, d, e, f] = [(); 6].map(|()| line + rng.usize(..50));
        writeln!(text, "x{a} & -x{b} | (x{c} => x{d}) & (x{e} <=> x{f})").unwrap();
    }
    text
}

/// A deep d-DNNF that is not smooth: `size` layers of decisions over three variables each. One
/// branch goes on to the next layer. The other leaves a variable free and makes all later ones
/// false, so that the count stays a small number.
fn circuit(dag: &mut Dag, size: usize) -> Circuit {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut root, mut all_false) = (NodeId::TRUE, NodeId::TRUE);
    for layer in 0..size {
        let [x, y, z] = [0, 1, 2].map(|at| Var::new(3 * layer + at).lit(false));
        let choice = if rng.bool() { y } else { !y };
        let [on, off, none] = [&[x, choice, z][..], &[!x, y], &[x, y, z]].map(|it| dag.cube(it));
        let branches = [dag.and([on, root]), dag.and([off, all_false])];
        (root, all_false) = (dag.or(branches), dag.and([none, all_false]));
    }
    Circuit::new(root, Vars::numbered(3 * size).unwrap(), Properties::DDNNF)
}

/// What an operation starts from.
struct Input {
    text: String,
    dag: Dag,
    circuit: Circuit,
}

fn input(operation: &str, size: usize) -> Input {
    let (mut nnfc, text) = (Compiler::new(), formula(size));
    let mut circuit = match operation {
        "parse" | "tseitin" => nnfc.parse(&text).unwrap(),
        _ => circuit(&mut nnfc.dag, size),
    };
    if operation == "minimize" {
        circuit = nnfc.run(&circuit, "smooth").unwrap();
    }
    Input {
        text,
        dag: nnfc.dag,
        circuit,
    }
}

/// Each run has its own copy of the arena, or it would find the nodes of the one before.
fn time(operation: &str, input: &Input) -> Duration {
    let mut nnfc = Compiler::new();
    if operation != "parse" {
        nnfc.dag = input.dag.clone();
    }
    let start = Instant::now();
    match operation {
        "parse" => drop(black_box(nnfc.parse(&input.text).unwrap())),
        "count" => drop(black_box(nnfc.query(&input.circuit).count().unwrap())),
        "project" => drop(black_box(
            nnfc.run(&input.circuit, "project(*1,*2,*3,*4,*5)").unwrap(),
        )),
        pass => drop(black_box(nnfc.run(&input.circuit, pass).unwrap())),
    }
    start.elapsed()
}

fn main() -> ExitCode {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let (mut table, mut within) = (String::new(), true);
    for operation in ["parse", "tseitin", "smooth", "project", "minimize", "count"] {
        let mut group = criterion.benchmark_group(operation);
        group.sampling_mode(SamplingMode::Flat);
        let fastest = SIZES.map(|size| {
            let (input, mut times) = (input(operation, size), Vec::new());
            let edges = Size::of(&input.dag, input.circuit.root).edges;
            group.throughput(Throughput::Elements(edges as u64));
            group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
                bencher.iter_custom(|runs| {
                    let before = times.len();
                    times.extend((0..runs).map(|_| time(operation, &input)));
                    times[before..].iter().sum()
                });
            });
            // Other work on the machine only ever adds time, so the fastest run is the truest.
            times.sort();
            // One run is criterion's test mode, and none a filter: neither is a measurement.
            (times.len() > 1).then(|| (edges, 1e3 * times[0].as_secs_f64()))
        });
        if let [Some((_, small)), Some((edges, large))] = fastest {
            let ratio = large / small;
            writeln!(
                table,
                "{operation:<9} {small:>7.2} ms {large:>7.2} ms {ratio:>5.1}x  ({edges} edges)"
            )
            .unwrap();
            within &= ratio <= MAX_RATIO;
        }
    }
    for (name, operation) in [("formula", "parse"), ("d-DNNF", "smooth")] {
        let Input { dag, circuit, .. } = input(operation, SIZES[1]);
        let bytes = dag.heap_bytes() as f64 / Size::of(&dag, circuit.root).edges as f64;
        writeln!(table, "{name:<9} {bytes:>7.1} bytes an edge").unwrap();
        within &= bytes <= MAX_BYTES;
    }
    print!("\n{table}");
    if within {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
