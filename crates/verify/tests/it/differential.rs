//! The reductions against the plain search. `GUILDHALL_VERIFY_CASES=2000` makes it a long test.

use std::collections::BTreeMap;

use guildhall_verify::{Answer, Check, Options, Questions, Reductions, Report};

use crate::generate::{self, Random};
use crate::support::{load, verify_with};

#[test]
fn no_reduction_changes_an_answer() {
    let cases = std::env::var("GUILDHALL_VERIFY_CASES").ok().map(|cases| cases.parse().unwrap());
    let mut options = Options::default();
    options.states = if cases.is_some() { 3000 } else { 250 };
    let only = |turn_on: fn(&mut Reductions)| {
        let mut reductions = Reductions::NONE;
        turn_on(&mut reductions);
        reductions
    };
    let singly = [only(|r| r.symmetry = true), only(|r| r.partial_order = true), only(|r| r.slicing = true)];

    let (mut compared, mut saved) = (BTreeMap::new(), [0; 3]);
    for seed in 0..cases.unwrap_or(12) {
        let mut random = Random(seed);
        let xml = generate::specification(&mut random);
        let (specification, mut questions) = (load(&xml), Questions::default());
        let agents = [1, 2, 2, 2, 2, 3][random.below(6)];
        for formulas in [0, 3] {
            questions.reachable =
                (0..formulas).map(|_| generate::formula(&mut random, xml.contains("<report"))).collect();
            let mut verify = |reductions, agents| {
                (questions.reductions, questions.agents) = (reductions, agents);
                verify_with(&specification, &questions, &options)
            };
            let plain = verify(Reductions::NONE, Some(agents));
            let which = seed as usize % 3;
            let (one, all) = (verify(singly[which], Some(agents)), verify(Reductions::ALL, Some(agents)));
            saved[which] += usize::from(one.states() < plain.states());
            let case = format!("seed {seed}, {agents} agents\n{xml}");
            for reduced in [&one, &all] {
                compare(&plain, reduced, &case, &mut compared);
            }

            // What so many agents can bring about, any number can.
            for (few, any) in all.findings.iter().zip(&verify(Reductions::ALL, None).findings) {
                let is_existential = !matches!(few.check, Check::DeadEnds | Check::Obligations);
                let is_unbounded = any.bounds.iter().any(|bound| bound == "with any number of agents");
                let is_refusal = few.summary.contains("is refused");
                let is_lost = is_existential
                    && is_unbounded
                    && few.answer == Answer::Holds
                    && any.answer == Answer::Fails;
                assert!(
                    !(is_lost || is_refusal && any.answer == Answer::Holds),
                    "{few:#?}\n{any:#?}\n{case}"
                );
            }
        }
    }
    println!("{compared:#?}");
    assert!(saved.iter().all(|cases| *cases > 0), "a reduction never reduced: {saved:?}");
    for check in [Check::Staffing, Check::Completion, Check::Enabling, Check::DeadEnds, Check::Reachable] {
        for answer in [Answer::Holds, Answer::Fails] {
            assert!(
                compared.contains_key(&(check.name(), answer)),
                "{check:?} was never compared where it {answer}"
            );
        }
    }
}

fn compare(plain: &Report, reduced: &Report, case: &str, compared: &mut BTreeMap<(&str, Answer), usize>) {
    for (plain, reduced) in plain.findings.iter().zip(&reduced.findings) {
        if [plain, reduced]
            .iter()
            .all(|finding| finding.answer != Answer::Undecided && !finding.summary.contains("undecided"))
        {
            let is_same = plain.answer == reduced.answer
                && (plain.check != Check::Enabling || plain.culprits == reduced.culprits);
            assert!(is_same, "{plain:#?}\n{reduced:#?}\n{case}");
            *compared.entry((plain.check.name(), plain.answer)).or_default() += 1;
        }
    }
}
