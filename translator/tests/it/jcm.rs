//! JaCaMo project files.

use std::path::Path;

use guildhall_translator::jcm::{self, Organisation};
use guildhall_translator::{Limits, check_file};
use serde_json::json;

use crate::support::*;

const PROJECT: &str = include_str!("../fixtures/observatory.jcm");

fn set_up(files: &[(&str, &str)]) -> (Vec<Organisation>, Vec<String>) {
    match jcm::load(Path::new("app/a.jcm"), &Limits::default(), folder(files)) {
        Ok(loaded) => {
            (loaded.value.into_iter().map(|it| it.organisation).collect(), summary(&loaded.warnings))
        }
        Err(problems) => (Vec::new(), summary(&problems)),
    }
}

#[track_caller]
fn project(edits: &[(&str, &str)]) -> (Vec<Organisation>, Vec<String>) {
    set_up(&[("app/a.jcm", &edit(PROJECT, edits)), ("app/src/org/observatory.xml", OBSERVATORY)])
}

#[test]
fn organisations_are_read_and_the_rest_is_skipped() {
    let (organisations, problems) = project(&[]);
    assert_problems(&problems, &[]);
    let player = |agent, role| json!({"agent": agent, "role": role});
    let east = [
        player("max", "mechanic"),
        player("owl1", "mechanic"),
        player("ida", "mechanic"),
        player("owl1", "observer"),
        player("owl2", "observer"),
    ];
    let expected = json!([{
        "id": "summit", "file": "observatory.xml",
        "groups": [
            {"id": "top", "kind": "site", "parent": null, "owner": "vera", "responsible_for": ["monday", "tuesday"],
             "players": [player("vera", "director")]},
            {"id": "east", "kind": "dome", "parent": "top", "owner": null, "responsible_for": [], "players": east},
            {"id": "west", "kind": "dome", "parent": "top", "owner": null, "responsible_for": [], "players": []},
        ],
        "schemes": [
            {"id": "monday", "kind": "night", "owner": "vera"}, {"id": "tuesday", "kind": "night", "owner": null},
        ],
    }]);
    assert_eq!(json!(organisations), expected);
}

#[test]
fn layout_does_not_matter() {
    let plain = project(&[]);
    assert_eq!(project(&[("// the only one", ""), ("\n", " ")]), plain);
    assert_eq!(project(&[("\n", "\r"), (" : ", ":"), ("monday, ", "monday\r")]), plain);
    assert_eq!(
        project(&[(": observatory.xml", ": \"observatory.xml\" @ far"), ("debug\n", "debug(on)\n")]),
        plain
    );
    assert_eq!(
        project(&[("instances: 2", "instances: owl1, owl2"), ("organisation s", "organization s")]),
        plain
    );
}

#[test]
fn the_file_beside_the_project_comes_first_and_is_named_after_the_organisation() {
    let files = [
        ("app/a.jcm", "mas a { organisation o { scheme s: night } }"),
        ("app/o.xml", OBSERVATORY),
        ("app/src/org/o.xml", "broken"),
    ];
    let (organisations, problems) = set_up(&files);
    assert_eq!((&*organisations[0].file, problems), ("o.xml", vec![]));
}

#[test]
fn used_projects_are_merged_once() {
    let files = [
        (
            "app/a.jcm",
            "mas a uses base, gone { agent x { roles: director in g } organisation o { scheme s: night } }",
        ),
        (
            "app/base.jcm",
            "mas base uses a.jcm { organisation o: sky.xml { group g: site { responsible-for: s } } }",
        ),
        ("app/sky.xml", OBSERVATORY),
    ];
    let (organisations, problems) = set_up(&files);
    assert_problems(&problems, &["1 warning [gone] the project `gone.jcm` is left out"]);
    let [only] = &organisations[..] else { panic!("{organisations:?}") };
    assert_eq!((&*only.groups[0].players[0].agent, &*only.schemes[0].id), ("x", "s"));
}

#[test]
fn mistakes_are_placed() {
    let cases = [
        ("west : dome", "west : dom", "30 error [dom] unknown group type `dom` (did you mean `dome`?)"),
        ("west : dome", "west : site", "30 error [site] `site` is not a subgroup of `site`"),
        ("west : dome", "monday : dome", "32 error [monday] the id `monday` is used twice"),
        ("west : dome", "west dome", "30 error [dome] expected `:`, found `dome`"),
        ("tuesday : night", "tuesday : day", "33 error [day] unknown scheme type `day`"),
        (
            "monday, tuesday",
            "monday, tusday",
            "21 error [tusday] unknown scheme `tusday` (did you mean `tuesday`?)",
        ),
        (
            "ida mechanic",
            "ida mechnic",
            "27 error [mechnic] unknown role `mechnic` (did you mean `mechanic`?)",
        ),
        ("ida mechanic", "ida director", "27 error [director] `dome` does not offer the role `director`"),
        ("owl1 mechanic", "owl1", "26 error [owl1] the player `owl1` has no role"),
        ("ida mechanic", "$ida mechanic", "27 error [$ida] the name `$ida` cannot begin with `$`"),
        (
            "players: max",
            "players max",
            "25 error [players] `players` is not a setting of a group (write `players:`)",
        ),
        (
            "players:",
            "player:",
            "25 warning [player] `player` is not a setting of a group, and is skipped (did you",
        ),
        ("in east", "in eest", "11 warning [eest] the project has no group `eest`"),
        ("in east", "east", "11 error [east] expected `in`"),
        (
            "instances: 2",
            "instances: 99999999999999999999999",
            "9 error [owl] the project has over 200000 players",
        ),
        ("observatory.xml", "sky.xml", "19 error [sky.xml] cannot read the specification `sky.xml`"),
        ("1.0\"\n}", "1.0\"", "2 error [{] this `{` is never closed"),
        ("skipped. */", "skipped.", "1 error [/*] this comment is never closed"),
        ("1.0\"", "1.0", "39 error [\"] this string is never closed"),
        ("mas nightly", "nightly", "2 error [nightly] expected `mas`"),
    ];
    for (from, to, expected) in cases {
        assert_problems(&project(&[(from, to)]).1, &[expected]);
    }
    let misspelt = set_up(&[("app/a.jcm", "mas a {\n organisaton o { } }")]).1;
    assert_problems(
        &misspelt,
        &["2 warning [organisaton] this `organisaton` block is skipped (did you mean"],
    );
}

#[test]
fn checking_a_project_lints_its_specifications() {
    let xml = edited(&[("<goal id=\"point\"/>", "")]);
    let files = [("a.jcm", PROJECT), ("observatory.xml", &*xml)];
    let problems = check_file(Path::new("a.jcm"), &Limits::default(), folder(&files));
    assert_problems(&summary(&problems), &["30 warning [point] the leaf goal"]);
    assert_eq!(problems[0].file, "observatory.xml");
}
