//! Whole scenario files, as `guildhall run --quiet` runs them: reading, translating and compiling included.

use std::path::Path;

use guildhall_artifact::Evaluation;
use guildhall_scenario::{InProcess, Transcribe, Workload, run};

use crate::measure::{Result, compare, per_step};

fn cost(scenario: &Path, evaluation: Evaluation) -> Result<f64> {
    let mut target = InProcess::default();
    target.evaluation = evaluation;
    per_step(|| match run(scenario, &mut target, Transcribe::No, |_| Ok(()))? {
        summary if summary.refused == 0 => Ok(summary.steps as usize),
        summary => Err(format!("{}: {summary}", scenario.display()).into()),
    })
}

pub(crate) fn scales() -> Result<()> {
    for workload in Workload::ALL {
        let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
        let scenarios = [workload.write(folders[0].path(), 1)?, workload.write(folders[1].path(), 100)?];
        let [small, large] = compare(5, |case| cost(&scenarios[case], Evaluation::Incremental))?;
        println!(
            "{workload}: {:.0} steps/s at scale 1, {:.0} at scale 100; a step costs {:.2} times as much",
            1e6 / small,
            1e6 / large,
            large / small
        );
    }
    Ok(())
}

pub(crate) fn baseline() -> Result<()> {
    for workload in Workload::ALL {
        let folder = tempfile::tempdir()?;
        let scenario = workload.write(folder.path(), 1)?;
        let fast = (0..5).try_fold(f64::INFINITY, |least, _| {
            cost(&scenario, Evaluation::Incremental).map(|cost| least.min(cost))
        })?;
        let plain = cost(&scenario, Evaluation::Plain)?;
        println!(
            "{workload}: plain evaluation does {:.0} steps/s; incremental is {:.0} times as fast",
            1e6 / plain,
            plain / fast
        );
    }
    Ok(())
}
