//! `check` and `translate`.

use serde_json::Value;

use crate::support::{Folder, PAPER, guildhall};

#[test]
fn the_examples_have_no_errors_or_warnings() {
    let said = guildhall(&["check", "--deny-warnings", "specs"]).ok();
    let (count, rest) = said.split_once(' ').unwrap();
    assert!(
        count.parse::<usize>().unwrap() >= 13 && rest == "files checked: 0 errors, 0 warnings\n",
        "{said}"
    );
}

#[test]
fn every_file_is_checked_and_errors_have_a_place_and_a_hint() {
    let folder = Folder::new();
    let typo = folder.paper_with("typo.xml", r#"mission="lead""#, r#"mission="laed""#);
    let program = folder.write("bad.npl", "scope s {\n  p(.\n}");
    let said = guildhall(&["check", &typo, "absent.xml", &program]).fails(1, "3 files checked").stdout;
    for wanted in [&format!("{typo}:66:"), "did you mean", "absent.xml: error", &format!("{program}:2:")] {
        assert!(said.contains(wanted), "{wanted} in {said}");
    }

    let problems: Value =
        serde_json::from_str(&guildhall(&["check", "--json", &typo]).fails(1, "").stdout).unwrap();
    let error = problems.as_array().unwrap().iter().find(|problem| problem["severity"] == "error").unwrap();
    assert_eq!((&error["file"], &error["line"]), (&typo.into(), &66.into()));
}

#[test]
fn warnings_fail_only_when_denied() {
    let folder = Folder::new();
    let odd = folder.paper_with("odd.xml", r#"<goal id="submit"/>"#, "");
    assert!(guildhall(&["check", &odd]).ok().contains("warning: "));
    guildhall(&["check", "--deny-warnings", &odd]).fails(1, "submit");
}

#[test]
fn a_project_whose_players_break_its_norms_is_an_error() {
    let folder = Folder::new();
    folder.paper_with("paper.xml", "", "");
    let project = "mas app { organisation paper { group g : authors { players: ana editor, ana writer } } }";
    guildhall(&["check", &folder.write("app.jcm", project)]).fails(1, "ana");
}

#[test]
fn check_accepts_what_translate_prints() {
    let folder = Folder::new();
    for specification in [PAPER, "specs/auction/auction.jcm"] {
        let nopl = guildhall(&["translate", specification]).ok();
        assert!(nopl.contains("norm role_cardinality"), "{nopl}");
        guildhall(&["check", "--deny-warnings", &folder.write("out.npl", nopl)]).ok();
    }
}

#[test]
fn translate_prints_nothing_of_a_broken_file() {
    let folder = Folder::new();
    let typo = folder.paper_with("typo.xml", r#"mission="lead""#, r#"mission="laed""#);
    assert_eq!(guildhall(&["translate", &typo]).fails(1, "laed").stdout, "");
}
