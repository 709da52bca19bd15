//! `explain` and `options`.

use crate::support::{PAPER, PAPER_PROJECT, Server};

#[test]
fn explain_says_what_a_group_scheme_or_goal_lacks() {
    let server = Server::in_memory(&[PAPER]);
    for step in
        ["admin create-group team authors", "admin create-scheme s write_paper", "ana adopt-role team editor"]
    {
        server.call(step).ok();
    }
    let explain = |args: &[&str]| server.run(&[&["explain"], args].concat());
    assert_eq!(
        explain(&["team"]).ok(),
        "group team is not well formed\n  - role writer has 0 players and needs 1\n"
    );
    assert!(
        explain(&["s"])
            .ok()
            .ends_with("cite has 0 agents and needs 1\n  - no group is responsible for the scheme\n")
    );
    for step in [
        "bob adopt-role team writer",
        "admin add-scheme team s",
        "ana commit-mission s lead",
        "bob commit-mission s write",
    ] {
        server.call(step).ok();
    }
    assert_eq!(
        explain(&["s", "abstract"]).ok(),
        "goal abstract in s is waiting\n  - it waits for goal title\n  - scheme s is not well formed\n  - mission cite has 0 agents and needs 1\n"
    );
    server.call("bob commit-mission s cite").ok();
    assert_eq!(
        explain(&["s", "title"]).ok(),
        "goal title in s is enabled\n  - it can still be achieved by ana\n"
    );
    explain(&["s", "titel"]).fails(1, "did you mean \"title\"");
    explain(&["s", "--instance", "999"]).fails(1, "no instance");
}

#[test]
fn explain_gives_an_obligations_norm_bindings_and_facts() {
    let server = Server::in_memory(&[PAPER_PROJECT]);
    let said = server.run(&["explain", "article", "--agent", "ana"]).ok();
    for wanted in [
        "ana must bring about committed(ana,lead,article), because norm editor_leads applies\n  norm editor_leads: ",
        "  with A = ana, S = article\n",
        "  - .count(committed(_,lead,article),0) holds\n",
        "  - play(ana,editor,team) is a fact\n",
    ] {
        assert!(said.contains(wanted), "{wanted} in {said}");
    }
}

#[test]
fn options_are_the_steps_that_would_not_be_refused() {
    let server = Server::in_memory(&[PAPER_PROJECT]);
    let options = |args: &[&str]| server.run(&[&["options"], args].concat()).ok();
    assert_eq!(options(&["cyd"]), "cyd adopt-role team writer\n");
    assert_eq!(options(&["bob"]), "bob commit-mission article cite\nbob commit-mission article write\n");
    for step in ["ana commit-mission article lead", "ana goal-achieved article title"] {
        server.call(step).ok();
    }
    let steps = options(&["ana", "article"]);
    let operations: Vec<_> =
        steps.lines().map(|step| step.replace("ana ", "").replace("article ", "")).collect();
    let expected = [
        "commit-mission chase",
        "goal-achieved abstract",
        "goal-failed abstract",
        "goal-released abstract",
        "reset-goal title",
    ];
    assert_eq!(operations, expected);
    for step in steps.lines() {
        server.call(&format!("{step} --dry-run")).ok();
    }
    assert!(!server.run(&["history"]).ok().contains("goal-failed"));
}
