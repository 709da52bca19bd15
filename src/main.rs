//! The `guildhall` binary.

/// Operations are mostly small, short-lived allocations, which this serves faster than the system does.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    guildhall_cli::main()
}
