//! Clocks, scales and organisations to measure.

use std::time::Duration;

use cpu_time::ThreadTime;
use guildhall_artifact::{Command, Organisation};
use guildhall_scenario::{Setup, Step, Workload};

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The microseconds that `work` takes for each of the steps that it says it took.
pub(crate) fn per_step(work: impl FnOnce() -> Result<usize>) -> Result<f64> {
    let start = ThreadTime::try_now()?;
    let steps = work()?;
    Ok(start.try_elapsed()?.div_duration_f64(Duration::from_micros(1)) / steps as f64)
}

/// The least cost of each of two cases. They take turns, so that a busy spell hits both.
pub(crate) fn compare(rounds: usize, mut cost: impl FnMut(usize) -> Result<f64>) -> Result<[f64; 2]> {
    let mut least = [f64::INFINITY; 2];
    for case in (0..2).cycle().take(2 * rounds) {
        least[case] = least[case].min(cost(case)?);
    }
    Ok(least)
}

/// The resident set, in bytes.
pub(crate) fn resident() -> Result<f64> {
    Ok(memory_stats::memory_stats().ok_or("this system does not report memory use")?.physical_mem as f64)
}

/// A step whose file, if it names one, holds `program`.
pub(crate) fn command(line: &str, program: &str) -> Result<Command> {
    match Step::parse(line, |_| Ok(program.to_owned()))? {
        Step::Command(command) => Ok(command),
        _ => Err(format!("`{line}` is not an operation").into()),
    }
}

/// Performs steps that must succeed, and counts them.
pub(crate) fn perform(
    organisation: &mut Organisation,
    steps: impl IntoIterator<Item = String>,
) -> Result<usize> {
    steps.into_iter().try_fold(0, |count, step| {
        organisation.execute(&command(&step, "")?)?;
        Ok(count + 1)
    })
}

/// The organisation of the papers workload, with its group `g` formed.
pub(crate) fn authors() -> Result<Organisation> {
    let folder = tempfile::tempdir()?;
    let specification = Workload::Papers.write(folder.path(), 1)?.with_extension("xml");
    let mut organisation = Setup::load(&specification, &Default::default())?.value[0].in_process()?;
    perform(&mut organisation, Workload::paper_team("g"))?;
    Ok(organisation)
}

/// The first `steps` steps of each of the numbered papers.
pub(crate) fn papers(numbers: std::ops::Range<usize>, steps: usize) -> impl Iterator<Item = String> {
    numbers.flat_map(move |number| Workload::paper("g", &format!("s{number}")).into_iter().take(steps))
}
