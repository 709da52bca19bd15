//! The cost of one operation in a small state and in a large one.

use std::sync::Arc;

use guildhall_artifact::{AgentId, Blueprint, Organisation};
use guildhall_scenario::{OWNER, Workload};

use crate::measure::{Result, authors, command, compare, papers, per_step, perform};

const LIBRARY: &str = "scope library {
    good_standing(Reader) :- member(Reader) & not barred(Reader).
    norm give_back: loan(Reader, Item) & good_standing(Reader)
        -> obligation(Reader, give_back, returned(Item), `14 days`).
    norm quota: member(Reader) & .count(loan(Reader, _), N) & N > 3 -> fail(too_many_loans(Reader)).
}";

/// Each change ends or starts an obligation, and the readers are picked from all over the state.
pub(crate) fn obligations() -> Result<()> {
    let sizes = [1000, 100_000];
    let mut libraries = Vec::new();
    for size in sizes {
        let mut library = Organisation::new(Arc::new(Blueprint::empty()), AgentId::new(OWNER)?);
        library.execute(&command("admin create-norms n library.npl", LIBRARY)?)?;
        let facts =
            (0..size).flat_map(|n| [format!("member(reader{n})"), format!("loan(reader{n},item{n})")]);
        perform(&mut library, facts.map(|fact| format!("admin add-fact n {fact}")))?;
        libraries.push(library);
    }
    let [small, large] = compare(5, |case| {
        let readers = (0..100_000).map(|turn| turn * 7919 % sizes[case]);
        let steps = readers.flat_map(|n| {
            ["remove", "add"].map(|verb| format!("admin {verb}-fact n loan(reader{n},item{n})"))
        });
        per_step(|| perform(&mut libraries[case], steps))
    })?;
    println!(
        "adding or removing a fact: {small:.2} µs with 1,000 active obligations, {large:.2} µs with 100,000; ratio {:.2}",
        large / small
    );
    Ok(())
}

pub(crate) fn schemes() -> Result<()> {
    let mut organisations = [authors()?, authors()?];
    perform(&mut organisations[1], papers(0..9999, 9))?;
    let steps = Workload::paper("g", "measured");
    let [alone, among] = compare(5, |case| {
        per_step(|| perform(&mut organisations[case], (0..1000).flat_map(|_| steps.clone())))
    })?;
    println!(
        "an operation on a scheme: {alone:.2} µs as its group's only one, {among:.2} µs as one of 10,000; ratio {:.2}",
        among / alone
    );
    Ok(())
}
