use guildhall_artifact::{Artifact, Blueprint, Command, Error, Limit, Limits, Operation, Origin};
use guildhall_logic::{Term, parse_stored};

use crate::support::{Run, command};

const FILES: &[(&str, &str)] = &[
    (
        "desk",
        "scope desk {
            norm reply: asked(A) -> obligation(A, reply, answered(A), `1 hour`) if unfulfilled: fine(A).
            sanction-rule fine(A) -> sanction(A, fine).
            scope night { norm quiet: asked(A) & asleep(A) -> fail(quiet(A)). }
            scope day { norm busy: asked(A) & away(A) -> fail(busy(A)). }
        }",
    ),
    ("more", "scope more { norm log: asked(A) -> obligation(clerk, log, logged(A), `1 day`). }"),
    ("other", "scope other { norm reply: asked(A) -> obligation(A, reply, phoned(A), `1 hour`). }"),
    ("strict", "scope strict { norm none: asked(A) -> fail(none). }"),
    ("broken", "scope broken {\n  norm x: -> fail(x).\n}"),
    (
        "trap",
        "scope trap {
            spin(N) :- spin(N + 1).
            norm due: armed -> obligation(ana, true, safe, `1 hour`).
            norm loop: armed & unfulfilled(due) & spin(0) -> fail(never_reached).
        }",
    ),
];

fn run(limits: impl FnOnce(&mut Limits)) -> Run {
    let mut chosen = Limits::default();
    limits(&mut chosen);
    let run = Run::of(Blueprint::empty());
    Run { organisation: run.organisation.with_limits(chosen), files: FILES.to_vec() }
}

fn desk() -> Run {
    let mut run = run(|_| ());
    run.script("olga create-norms n desk \n ana add-fact n asked(bob) \n + obligation(bob,answered(bob))");
    run
}

#[test]
fn a_chosen_scope_runs_with_those_around_it_and_not_those_beside_it() {
    desk().script(
        "ana add-fact n away(bob)
           ! busy(bob)
         olga create-norms m desk night
         ana add-fact m away(bob)
         ana add-fact m asked(bob)
           + obligation(bob,answered(bob))
         ana add-fact m asleep(bob)
           ! quiet(bob)
         olga create-norms k desk nihgt
           ! not_found(scope,nihgt)",
    );
}

#[test]
fn loading_adds_norms_and_replaces_those_with_the_same_id() {
    desk().script(
        "ana load-norms n more
           ! not_owner
         olga load-norms n strict
           ! none
         olga load-norms n more
           + obligation(clerk,logged(bob))
           ~ answered
         olga load-norms n other
           - obligation(bob,answered(bob)) inactive
           + obligation(bob,phoned(bob))
           ~ logged
         ana add-fact n asked(cyd)",
    );
}

#[test]
fn a_fault_in_a_program_is_placed() {
    let error = desk().step("olga load-norms n broken").unwrap_err().to_string();
    assert!(error.starts_with("broken:2:11: "), "{error}");
}

#[test]
fn the_owner_chooses_the_writers() {
    desk().script(
        "ana set-writers n only ana
           ! not_owner
         olga set-writers n only bob
         ana add-fact n asked(cyd)
           ! not_participant(ana,n)
         ana remove-fact n asked(bob)
           ! not_participant(ana,n)
         bob add-fact n one
         olga add-fact n two
         olga set-writers n anyone
         ana add-fact n three",
    );
}

#[test]
fn what_the_engine_concludes_cannot_be_forged_or_erased() {
    let mut run = desk();
    run.script("advance 2 hours \n + sanction(bob,fine)");
    for fact in [
        "sanction(bob,fine)",
        "sanction(bob,fine)[source(x)]",
        "fulfilled(reply)",
        "a&b",
        "7",
        "p(X)",
        ".ground(a)",
    ] {
        run.script(&format!(
            "bob add-fact n {fact} \n ! invalid_argument \n bob remove-fact n {fact} \n ! invalid_argument"
        ));
    }
    let owner = Term::compound("$owner", [Term::atom("bob")]);
    for fact in [owner.clone(), Term::list([owner])] {
        let command = Command::new("bob".parse().unwrap(), "n".parse().unwrap(), Operation::AddFact { fact });
        assert!(matches!(run.organisation.execute(&command), Err(Error::InvalidArgument { .. })));
    }
}

#[test]
fn a_tick_that_never_ends_is_undone_and_taken_up_by_the_next_operation() {
    let mut run = run(|limits| limits.steps = 20_000);
    run.script("admin create-norms n trap \n admin add-fact n armed");
    assert!(matches!(run.step("advance 2 hours"), Err(Error::LimitExceeded { limit: Limit::Steps, .. })));
    run.script("advance 2 hours \n = \n admin remove-fact n armed \n - obligation(ana,safe) unfulfilled");
}

#[test]
fn each_limit_refuses() {
    run(|limits| limits.artifacts = 1)
        .script("a create-norms n desk \n a create-norms m desk \n ! limit_exceeded(artifacts");
    run(|limits| limits.program_size = 100)
        .script("a create-norms n more \n a load-norms n more \n ! limit_exceeded(program_size");
    run(|limits| limits.term_size = 50).script(&format!(
        "a create-norms n more \n a add-fact n p({}x) \n ! limit_exceeded(term_size",
        "x,".repeat(50)
    ));
    let room = run(|_| ()).script("a create-norms n more \n a add-fact n one").artifact("n").fact_count();
    run(|limits| limits.facts = room)
        .script("a create-norms n more \n a add-fact n one \n a add-fact n two \n ! limit_exceeded(facts");
    run(|limits| limits.ticks = 1).script(
        "a create-norms n desk
         a add-fact n asked(bob)
         advance 1 minute
         a add-fact n asked(cyd)
         advance 2 hours
           ! limit_exceeded(ticks
         advance 2 hours
           + sanction(cyd,fine)
         advance 9000 years
           ! invalid_argument",
    );
}

#[test]
fn a_program_may_be_far_longer_than_a_term_and_is_restored_whole() {
    let mut run = run(|limits| limits.term_size = 50);
    let text = format!("// {}\n{}", "\"quoted\" \\ ".repeat(1000), FILES[1].1);
    for step in ["a create-norms n long", "a load-norms n long"] {
        run.organisation.execute(&command(step, &[("long", &text)]).unwrap()).unwrap();
    }
    run.script("a add-fact n asked(bob) \n + obligation(clerk,logged(bob))");
    let live = run.artifact("n");
    let image = live.image().iter().map(|fact| parse_stored(&fact.to_string()).unwrap()).collect();
    let restored = Artifact::restore(
        &Blueprint::empty(),
        live.id().clone(),
        run.organisation.now(),
        image,
        Origin::Journal,
    );
    assert_eq!(restored.unwrap().state(), live.state());
    assert!(
        Artifact::restore(&Blueprint::empty(), live.id().clone(), 0, Vec::new(), Origin::Journal).is_err()
    );
}
