//! The `nnfc` command.

#[global_allocator]
static ALLOCATOR: nnfc::cli::Allocator = nnfc::cli::Allocator;

fn main() -> std::process::ExitCode {
    nnfc::cli::main(std::env::args_os().collect()).into()
}
