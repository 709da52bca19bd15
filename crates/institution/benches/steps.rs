//! The time of a step, against the number of facts that it does not touch.
#![allow(clippy::unwrap_used, missing_docs)]

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use guildhall_institution::{Institution, Program};
use guildhall_logic::{Evaluation, Limits, Symbol, Term, parse_term};

fn step(city: &mut Institution, agent: &Symbol, action: &Term) {
    city.begin(Limits::default());
    city.perform(agent, action).unwrap();
    city.commit();
}

fn steps(criterion: &mut Criterion) {
    let program =
        Program::compile(include_str!("city.2opl"), Limits::default(), Evaluation::Incremental).unwrap();
    let mut group = criterion.benchmark_group("step");
    group.throughput(Throughput::Elements(2));
    for residents in [100, 10_000, 100_000] {
        let mut city = Institution::new(program.clone(), "city".into(), Limits::default()).unwrap();
        for name in (0..residents).map(|number| Symbol::from(format!("r{number}"))) {
            step(&mut city, &name, &Term::compound("settle", [Term::atom(&name)]));
        }
        let agent = Symbol::new("r0");
        for (name, there_and_back) in [
            ("sanction", ["park(r0)", "pay(r0)"]),
            ("recursion", ["link(r0,r1)", "cut(r0,r1)"]),
            ("norm change", ["defer(r0,1)", "defer(r0,2)"]),
        ] {
            let actions = there_and_back.map(|action| parse_term(action).unwrap());
            group.bench_function(BenchmarkId::new(name, residents), |bencher| {
                bencher.iter(|| actions.iter().for_each(|action| step(&mut city, &agent, action)));
            });
        }
    }
}

criterion_group!(benches, steps);
criterion_main!(benches);
