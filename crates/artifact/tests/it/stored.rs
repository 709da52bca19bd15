//! What stored groups and schemes need of the generated NOPL, and what they do not.

use guildhall_artifact::{Artifact, Event, Modality, Origin, Transaction};
use guildhall_logic::{Term, parse_stored, parse_term};

use crate::hosting::{Locking, context};
use crate::support::*;

/// Each norm that can have records: its id, its variables, and what it asks of whom.
fn identities(program: &str) -> Vec<String> {
    let norms = program.split("\n    norm ").skip(1).filter_map(|text| {
        let (id, text) = text.split_once(": ").unwrap();
        let (condition, text) = text.split_once("->").unwrap();
        let consequence = parse_term(text.split(".\n").next().unwrap().trim_end_matches('.')).unwrap();
        let variables = parse_term(condition).unwrap().answer_variables();
        let variables = Term::list(variables.iter().map(Term::variable));
        // Those that judge the operation at hand are never tolerated.
        let is_momentary = ["ach_", "fail_", "exc_"].iter().any(|prefix| id.starts_with(prefix));
        (!is_momentary).then(|| match consequence.args() {
            [agent, _, aim, _] => {
                format!("{id} {variables} {}({agent},{aim})", consequence.functor().unwrap())
            }
            _ => format!("{id} {variables} {consequence}"),
        })
    });
    let mut norms: Vec<_> = norms.collect();
    // Only the order among norms with one id matters.
    norms.sort_by_key(|norm| norm.split(' ').next().map(str::to_owned));
    norms
}

#[test]
fn generated_norms_keep_the_identities_that_stored_facts_name() {
    let xml = KITCHEN.replace(&property("mission_cardinality", "prohibition"), "");
    let run = Run::staffed(&xml, &[("cat", "chef")]);
    let program = run.artifact("g").program() + &run.artifact("s").program();
    let generated = program.split("The specification's own NPL").next().unwrap();
    assert_eq!(
        identities(generated).join("\n"),
        include_str!("identities.txt").trim_end(),
        "Stored `$fired`, `$live` and `$tolerated` facts name a norm by its id and its place among those with that \
         id, and hold its variables in order of name (docs/storage.md). Users' data would be misread. Put any \
         other variable in a rule that the condition calls."
    );
}

#[test]
fn a_stored_instance_may_have_the_while_of_another_translator() {
    let live = Run::staffed(KITCHEN, &[("cat", "chef"), ("wes", "waiter"), ("cal", "cook")]).organisation;
    let reworded =
        |fact: &Term| parse_stored(&fact.to_string().replace("nopl_wanting", "nopl_gone")).unwrap();
    let mut host = Locking::new(live.artifacts().into_iter().map(|artifact| {
        let image = artifact.image().iter().map(reworded).collect();
        Artifact::restore(live.blueprint(), artifact.id().clone(), live.now(), image, Origin::Journal)
            .unwrap()
    }));
    let mut ended = |step| {
        let command = command(step, &[]).unwrap();
        let transaction =
            host.prepare(|host| Transaction::prepare(host, &context(&live, live.now()), &command));
        let changes = transaction.unwrap().commit(&mut host).into_iter();
        let ended = changes.filter_map(|change| match change.event {
            Event::InstanceEnded(instance, outcome) if instance.modality == Modality::Obligation => {
                Some(format!("{} {outcome}", instance.maintenance))
            }
            _ => None,
        });
        ended.collect::<Vec<_>>()
    };
    assert_eq!(ended("cal commit-mission s cooking"), ["nopl_gone(cooking,1)&fplay(cal,cook,_) fulfilled"]);
    assert_eq!(ended("wes leave-role g waiter"), ["nopl_gone(waiting,1)&play(wes,waiter,_) inactive"]);
}
