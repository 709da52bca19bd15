//! Whole scenario files, as `guildhall run --quiet` runs them: reading, translating and compiling included.

use std::path::Path;
use std::time::{Duration, Instant};

use guildhall_artifact::Evaluation;
use guildhall_scenario::{InProcess, Reader, Runner, Transcribe, Workload, run};

use crate::measure::{Result, compare, per_step};

fn cost(scenario: &Path) -> Result<f64> {
    per_step(|| match run(scenario, &mut InProcess::default(), Transcribe::No, |_| Ok(()))? {
        summary if summary.refused == 0 => Ok(summary.steps as usize),
        summary => Err(format!("{}: {summary}", scenario.display()).into()),
    })
}

fn warm_cost(scenario: &Path) -> Result<f64> {
    (0..10).try_fold(f64::INFINITY, |least, _| cost(scenario).map(|cost| least.min(cost)))
}

pub(crate) fn scales() -> Result<()> {
    for workload in Workload::ALL {
        let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
        let scenarios = [workload.write(folders[0].path(), 1)?, workload.write(folders[1].path(), 100)?];
        let [small, large] = compare(5, |case| cost(&scenarios[case]))?;
        // Scale 1 takes milliseconds, so straight after scale 100 it mostly measures cold caches and fresh pages.
        let warm = warm_cost(&scenarios[0])?;
        println!(
            "{workload}: {:.0} steps/s at scale 1 ({:.0} cold), {:.0} at scale 100; a step costs {:.2} times as much",
            1e6 / warm,
            1e6 / small,
            1e6 / large,
            large / warm
        );
    }
    Ok(())
}

/// Plain evaluation of the two larger workloads would take many minutes, so it is stopped early. Its later steps
/// would cost more still.
pub(crate) fn baseline() -> Result<()> {
    const PATIENCE: Duration = Duration::from_secs(8);
    for workload in Workload::ALL {
        let folder = tempfile::tempdir()?;
        let scenario = workload.write(folder.path(), 1)?;
        let mut target = InProcess::default();
        target.evaluation = Evaluation::Plain;
        let (mut reader, mut runner) =
            (Reader::open(&scenario)?, Runner::new(&mut target, folder.path(), Transcribe::No));
        let start = Instant::now();
        let plain = per_step(|| {
            while let Some(line) = reader.next_line()?.filter(|_| start.elapsed() < PATIENCE) {
                runner.step(line)?;
            }
            Ok(runner.summary().steps as usize)
        })?;
        println!(
            "{workload}: plain evaluation does {:.0} steps/s ({}); incremental is {:.0} times as fast",
            1e6 / plain,
            runner.summary(),
            plain / warm_cost(&scenario)?
        );
    }
    Ok(())
}
