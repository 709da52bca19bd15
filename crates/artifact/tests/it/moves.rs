//! What an agent might do next.

use guildhall_artifact::{Limits, Operation};

use crate::support::{KITCHEN, Run};

#[test]
fn an_institution_offers_the_actions_that_need_only_the_agent() {
    let mut run = Run::new(KITCHEN);
    run.files.push((
        "street.2opl",
        "Effects: {} ring {rung} {a} park(A) {b} {} park(B) {a} {} wave(_) {a} {} vote(A,for(A)) {a}
                  {} open(ana,gate) {a} {} shut(bob) {a} {} pay(A,N) {paid(N)} {} point(_,_) {a}",
    ));
    run.script("admin create-institution street street.2opl");
    let candidates =
        run.artifact("street").clone().candidates(&"ana".parse().unwrap(), 0, &Limits::default()).unwrap();
    let actions = candidates.iter().map(|operation| match operation {
        Operation::Perform { action } => action.to_string(),
        other => panic!("{other:?}"),
    });
    assert_eq!(
        actions.collect::<Vec<_>>(),
        ["open(ana,gate)", "park(ana)", "ring", "vote(ana,for(ana))", "wave(ana)"]
    );
}
