//! Memory for schemes that live, and for schemes that have been destroyed.

use crate::measure::{Result, authors, papers, perform, resident};

pub(crate) fn churn() -> Result<()> {
    let mut organisation = authors()?;
    perform(&mut organisation, papers(0..10_000, usize::MAX))?;
    let early = resident()? / 1e6;
    perform(&mut organisation, papers(10_000..100_000, usize::MAX))?;
    println!(
        "after 10,000 schemes were destroyed: {early:.1} MB; after 100,000: {:.1} MB",
        resident()? / 1e6
    );
    Ok(())
}

/// 100,000 schemes, each stopped after its first `steps` steps.
pub(crate) fn live(stage: &str, steps: usize) -> Result<()> {
    let (mut organisation, before) = (authors()?, resident()?);
    perform(&mut organisation, papers(0..100_000, steps))?;
    println!("100,000 live schemes, {stage}: {:.1} KB each", (resident()? - before) / 100_000.0 / 1000.0);
    Ok(())
}
