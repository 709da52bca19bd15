//! `guildhall verify`, and `guildhall run` on what it prints.

use std::fs;

use serde_json::Value;

use crate::support::{Folder, PAPER, guildhall};

const FAILS: i32 = 4;
const UNDECIDED: i32 = 5;

const STATION: &str = "Agents: passenger walker 1
    Effects: {-at_platform} enter {at_platform}, {-ticket} buy_ticket {ticket},
             {at_platform, -in_train} embark {-at_platform, in_train}
    Counts-as rules: {at_platform, -ticket} => {viol1}, {in_train, -ticket} => {viol_bottom}
    Sanction rules: {viol1} => {fined10}";

/// Verifies with `--json`, and gives each finding with the transcript of its scenario, if it has one.
fn replayed(arguments: &[&str], code: i32) -> Vec<(Value, String)> {
    let (ended, folder) = (guildhall(&[&["verify", "--json"], arguments].concat()), Folder::new());
    assert_eq!(ended.code, Some(code), "{ended:#?}");
    let report: Value = serde_json::from_str(&ended.stdout).unwrap();
    let replay = |finding: &Value| {
        let run = |text| guildhall(&["run", &folder.write("found.scenario", text)]).ok();
        (finding.clone(), finding["scenario"].as_str().map(run).unwrap_or_default())
    };
    report["findings"].as_array().unwrap().iter().map(replay).collect()
}

#[test]
fn a_sound_specification_holds_and_its_saved_witnesses_run() {
    let folder = Folder::new();
    let printed = guildhall(&["verify", PAPER, "--save", &folder.path("found")]).ok();
    assert!(
        printed.contains("holds      group authors can be formed with 2 agents, and no fewer\n"),
        "{printed}"
    );
    assert!(printed.contains("6 checks: 6 held, 0 failed, 0 undecided"), "{printed}");
    for (name, fact) in [
        ("1-formation-authors", "well_formed(authors)"),
        ("2-staffing-write_paper", "well_formed(write_paper)"),
        ("3-completion-write_paper", "satisfied(write_paper,paper)"),
    ] {
        let path = folder.path(&format!("found/{name}.scenario"));
        assert!(printed.contains(&fs::read_to_string(&path).unwrap()));
        let transcript = guildhall(&["run", &path]).ok();
        assert!(
            transcript.contains(&format!("  + {fact}\n")) && !transcript.contains("  ! "),
            "{transcript}"
        );
    }
    assert!(guildhall(&["verify", PAPER, "--json"]).ok().contains("\"statesPerSecond\""));
    assert!(!guildhall(&["verify", PAPER, "--quiet"]).ok().contains("adopt-role"));
}

#[test]
fn a_counterexample_ends_in_the_refusal_that_it_predicts() {
    let folder = Folder::new();
    let apart = "<npl-norms>norm apart: committed(A,write,S) &amp; committed(A,cite,S) -> fail(too_busy(A)).</npl-norms>";
    let end = "</normative-specification>";
    let spec = folder.paper_with("ana's paper.xml", end, &format!("{apart}{end}"));
    let findings = replayed(&[&spec, "--max-states", "200"], FAILS);
    let (finding, transcript) = findings.last().unwrap();
    assert_eq!((&finding["check"], &finding["answer"]), (&"obligations".into(), &"fails".into()));
    assert!(transcript.contains("  ! too_busy(") && transcript.matches("  ! ").count() == 1, "{transcript}");
}

#[test]
fn formulas_are_answered_and_a_deadline_passes_in_a_counterexample() {
    let ordered = "not (satisfied(S,submit) & not satisfied(S,title))";
    let on_time = "not\nunfulfilled(obligation(_,_,done(_,abstract,_),_))";
    let findings = replayed(&[PAPER, "--always", ordered, "--always", on_time], FAILS);
    assert_eq!(findings[0].0["answer"], "holds");
    assert!(findings[1].1.contains("done(write_paper,abstract,agent1)) unfulfilled"), "{findings:#?}");
}

#[test]
fn each_answer_and_each_mistake_has_its_own_status() {
    guildhall(&["verify", PAPER, "--agents", "1"]).fails(FAILS, "needs 2 agents, and there is only 1");
    guildhall(&["verify", PAPER, "--max-states", "3"]).fails(UNDECIDED, "reached its limit of 3 states");
    guildhall(&["verify", PAPER, "--no-reduction", "--timeout", "50ms"]).fails(UNDECIDED, "ran out of time");
    guildhall(&["verify", PAPER, "--always", "not failed(_,titel)"]).fails(1, "formula:1:14");
    guildhall(&["verify", PAPER, "--scheme", "write_papers"]).fails(1, "did you mean \"write_paper\"");
    guildhall(&["verify", PAPER, "--formula", "true"]).fails(1, "are for institutions");
    guildhall(&["verify", "missing.xml"]).fails(1, "cannot read");
    guildhall(&["verify", PAPER, "--threads", "0"]).fails(2, "--threads");
}

#[test]
fn the_station_keeps_dodgers_off_the_train_only_while_it_has_that_rule() {
    let (folder, property) = (Folder::new(), "-ticket -> [enter; embark] false");
    let station = folder.write("station.2opl", STATION);
    guildhall(&["verify", &station, "--formula", property, "--always", "in_train -> ticket"]).ok();
    guildhall(&["verify", &station]).fails(1, "say what to verify");

    let lax = folder.write("no gate.2opl", STATION.replace(", {in_train, -ticket} => {viol_bottom}", ""));
    let transcript = &replayed(&[&lax, "--formula", property], FAILS)[0].1;
    assert!(transcript.contains("  + in_train\n") && !transcript.contains("ticket\n"), "{transcript}");
}

#[test]
fn first_order_actions_need_a_stated_domain() {
    let folder = Folder::new();
    let desk = folder.write("desk.2opl", "Effects: {-held(Key,_)} take(A,Key) {held(Key,A)}");
    let both = "held(red,agent1) & held(blue,agent2)";
    guildhall(&["verify", &desk, "--reachable", both]).fails(1, "Key in take(A,Key) needs a domain");
    guildhall(&[
        "verify",
        &desk,
        "--reachable",
        both,
        "--domain",
        "Key=red,blue",
        "--domain",
        "agents=agent1",
    ])
    .fails(FAILS, "with agents in {agent1}");
    let transcript =
        &replayed(&[&desk, "--reachable", both, "--domain", "Key=red,blue", "--agents", "2"], 0)[0].1;
    assert!(transcript.contains("  + held(blue,agent2)\n"), "{transcript}");
}
