//! A step's cost, counted in evaluation steps rather than time.

use guildhall_institution::Institution;
use guildhall_logic::{Limits, parse_term};

use crate::run::start;

fn take(city: &mut Institution, agent: &str, action: &str, steps: u64) -> bool {
    city.begin(Limits { steps, ..Limits::default() });
    city.perform(&agent.into(), &parse_term(action).unwrap()).is_ok()
}

/// The least budget within which each step of a round can be taken.
fn costs(residents: usize) -> Vec<usize> {
    let mut city = start(include_str!("../../benches/city.2opl"));
    for number in 0..residents {
        assert!(take(&mut city, &format!("r{number}"), &format!("settle(r{number})"), u64::MAX));
        city.commit();
    }
    let budgets: Vec<u64> = (0..100_000).collect();
    let round = ["park(r0)", "pay(r0)", "link(r0,r1)", "cut(r0,r1)", "defer(r0,1)"].map(|action| {
        let least = budgets.partition_point(|steps| {
            let enough = take(&mut city, "r0", action, *steps);
            city.rollback();
            !enough
        });
        assert!(take(&mut city, "r0", action, least as u64));
        city.commit();
        least
    });
    round.to_vec()
}

#[test]
fn untouched_facts_cost_nothing() {
    assert_eq!(costs(50), costs(1_000));
}
