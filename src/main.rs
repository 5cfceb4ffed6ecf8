//! The `nnfc` command.

/// It keeps freed memory and asks for huge pages. Without that, page faults take up to half the
/// time of a pass over a large circuit.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    nnfc::cli::main(std::env::args_os().collect()).into()
}
