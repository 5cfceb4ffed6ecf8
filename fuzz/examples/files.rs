//! Fuzzes the reader of one kind of text file.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use nnfc_fuzz::{TARGET, keep_if_quick, oracle, sow};

fuzz_target!(init: sow(&[""; 0]), |file: &[u8]| -> Corpus {
    keep_if_quick(|| oracle::exercise(&TARGET, file))
});
