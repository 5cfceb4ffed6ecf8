//! The library that every front end calls.

#[cfg(feature = "cli")]
mod front_ends;
mod stored;
mod values;

use std::path::{Path, PathBuf};

use nnfc::{Input, Question, Request, Session};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn count(session: &Session, input: impl Into<Input>, assume: &str) -> String {
    let request = Request::from(Question::Count).assuming(assume);
    let reply = session.ask(input, &request).unwrap();
    reply.to_string().trim_end().to_owned()
}

/// No two neighbours on a square board are both true.
fn board(side: usize) -> String {
    let cells = (0..side).flat_map(|row| (0..side).map(move |column| (row, column)));
    let pairs = cells.flat_map(|(r, c)| [(r, c, r + 1, c), (r, c, r, c + 1)]);
    let pairs = pairs.filter(|&(_, _, r, c)| r < side && c < side);
    let clauses = pairs.map(|(a, b, c, d)| format!("-v{a}_{b} | -v{c}_{d}\n"));
    clauses.collect()
}
