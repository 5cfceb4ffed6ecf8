//! The native half of the Python package. It only translates: `nnfc/_native.pyi` lists what it
//! offers, and the rest of `nnfc/` gives that the shape that Python expects.

mod answers;
mod call;
mod fork;
mod keys;
mod lists;
mod models;
mod requests;
mod values;

/// As in the command: without it, page faults take up to half the time of a pass.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::call::Call;
    #[pymodule_export]
    use super::fork::{after_fork_in_child, after_fork_in_parent, before_fork};
    #[pymodule_export]
    use super::models::Models;
    #[pymodule_export]
    use super::values::{Expression, Formula};

    /// What a stop says when it is the time limit that was reached.
    #[pyfunction]
    fn out_of_time() -> String {
        nnfc::ir::Stop::Time.to_string()
    }

    /// `name` as a pass reads it, whatever signs it holds.
    #[pyfunction]
    fn quoted(name: &str) -> String {
        nnfc::ir::names::quoted(name)
    }

    /// Runs the `nnfc` command, and returns its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| nnfc::cli::main(words))
    }
}
