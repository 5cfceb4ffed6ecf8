//! What the fuzzers share with each other and with the test suite.

#[path = "../../tests/suite/formats/hostile/oracle.rs"]
pub mod oracle;
#[path = "../../tests/suite/formats/hostile/seeds.rs"]
mod seeds;
#[path = "../../tests/suite/support/truth.rs"]
mod support;

use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, fs};

use libfuzzer_sys::Corpus;

/// The reader under test, which `run` names.
pub static TARGET: LazyLock<String> = LazyLock::new(|| env::var("TARGET").expect("use fuzz/run"));

/// Puts the target's seeds from the test suite, and `more`, into its corpus.
pub fn sow(more: &[impl AsRef<[u8]>]) {
    let corpus = env::var("CORPUS").expect("use fuzz/run");
    let own = seeds::SEEDS.iter().filter(|seed| seed.0 == *TARGET);
    for (number, seed) in own
        .map(|seed| seed.1)
        .chain(more.iter().map(AsRef::as_ref))
        .enumerate()
    {
        fs::write(format!("{corpus}/seed-{number}"), seed).expect("the corpus is a folder");
    }
}

/// Runs `test`, and keeps its input only if it is quick. Otherwise the time would go to variants
/// of files that rightly ask for millions of variables.
pub fn keep_if_quick<T>(test: impl Fn() -> T) -> Corpus {
    let is_quick = || {
        let start = Instant::now();
        test();
        start.elapsed() < Duration::from_millis(20)
    };
    // The first try may have had to wait for the processor.
    match is_quick() || is_quick() {
        true => Corpus::Keep,
        false => Corpus::Reject,
    }
}
