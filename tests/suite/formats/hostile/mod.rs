//! Damaged files, from seeded mutations. `fuzz/` does the same for longer, guided by coverage.

pub(super) mod oracle;
mod seeds;

use fastrand::Rng;
use nnfc_ir::Dag;
use nnfc_ir::format::{self, ReadOptions};

use oracle::exercise;
use seeds::SEEDS;

const ROUNDS: usize = 1000;

fn mutate(rng: &mut Rng, file: &mut Vec<u8>) {
    let at = rng.usize(..file.len());
    let (_, other) = SEEDS[rng.usize(..SEEDS.len())];
    let from = rng.usize(..other.len());
    match rng.u8(..6) {
        0 => file[at] = rng.u8(..),
        1 => file[at] = file[at].wrapping_add_signed(rng.i8(-2..=2)),
        2 => file[at] = other[from],
        3 => drop(file.drain(at..file.len().min(at + rng.usize(..6)).max(at + 1) - 1)),
        4 => drop(file.splice(at..at, other[from..].iter().copied().take(rng.usize(..12)))),
        _ => file.truncate(at + 1),
    }
}

#[test]
fn a_clash_with_a_health_variable_names_the_file() {
    let mut options = ReadOptions::default();
    options.faults = true;
    let result = format::read(&mut Dag::new(), "f", b"INPUT(ab_y) y = NOT(ab_y)", &options);
    assert!(
        result
            .unwrap_err()
            .to_string()
            .starts_with("f: `ab_y` names both")
    );
}

#[test]
fn no_reader_panics() {
    let (mut rng, mut accepted) = (Rng::with_seed(7), 0);
    for &(reader, seed) in SEEDS {
        assert!(exercise(reader, seed), "{}", seed.escape_ascii());
        for _ in 0..ROUNDS {
            let mut file = seed.to_vec();
            (0..rng.u8(1..4)).for_each(|_| mutate(&mut rng, &mut file));
            let result = std::panic::catch_unwind(|| exercise(reader, &file));
            let taken = result.unwrap_or_else(|_| panic!("{reader}: {}", file.escape_ascii()));
            accepted += usize::from(taken);
        }
    }
    assert!(
        accepted > ROUNDS / 2,
        "mutations hardly get past the first checks"
    );
}
