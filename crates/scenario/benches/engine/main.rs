//! The engine's speed and memory, in process: `cargo bench --bench engine [SECTION…]`.
//!
//! Times are CPU time of the one thread, the least of several rounds, and memory is the resident set.

mod measure;
mod memory;
mod size;
mod workloads;

use std::process::Command;

use measure::Result;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Section = (&'static str, fn() -> Result<()>);

const SECTIONS: [Section; 8] = [
    ("workloads", workloads::scales),
    ("baseline", workloads::baseline),
    ("obligations", size::obligations),
    ("schemes", size::schemes),
    ("churn", memory::churn),
    ("live-linked", || memory::live("responsible group", 2)),
    ("live-committed", || memory::live("all missions taken", 9)),
    ("live-finished", || memory::live("all goals achieved", 20)),
];

fn main() -> Result<()> {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    if let Some((_, run)) = SECTIONS.iter().find(|(name, _)| wanted == [*name]) {
        return run();
    }
    // Each section gets a process of its own, so that none measures what another has left in the allocator.
    for (name, _) in SECTIONS {
        let chosen = wanted.is_empty() || wanted.iter().any(|wanted| name.starts_with(wanted));
        if chosen && !Command::new(std::env::current_exe()?).arg(name).status()?.success() {
            return Err(format!("section {name} failed").into());
        }
    }
    Ok(())
}
