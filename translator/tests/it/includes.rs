//! `include-group-specification`.

use std::path::Path;

use guildhall_translator::model::Cardinality;
use guildhall_translator::{Limits, Sources, check_file, read};

use crate::support::*;

fn part(group: &str, includes: &[&str]) -> String {
    let includes: String =
        includes.iter().map(|uri| format!("<include-group-specification uri='{uri}'/>")).collect();
    format!(
        "<organisational-specification><structural-specification>
           <group-specification id='{group}' max='3'>
             <roles><role id='{group}_hand'/></roles><subgroups>{includes}</subgroups>
           </group-specification>
         </structural-specification><functional-specification>
           <scheme id='{group}_work'><goal id='g'/><mission id='m'><goal id='g'/></mission></scheme>
         </functional-specification><normative-specification>
           <norm type='permission' role='{group}_hand' mission='{group}_work.m'/>
         </normative-specification></organisational-specification>"
    )
}

#[test]
fn includes_are_gathered_once_each_and_merged() {
    let (yard, shed) = (part("yard", &["../shed.xml"]), part("shed", &[]));
    let files = [("parts/yard.xml", &*yard), ("shed.xml", &*shed)];
    let mut asked = Vec::new();
    let main = part("farm", &["./parts\\yard.xml", "file:shed.xml"]);
    let sources = Sources::gather("org/farm.xml", main, &Limits::default(), |path| {
        asked.push(path.to_owned());
        folder(&files)(Path::new(path))
    });
    assert_eq!(asked, ["parts/yard.xml", "shed.xml"]);

    let loaded = read(&sources, &Limits::default()).unwrap();
    assert_problems(&summary(&loaded.warnings), &[]);
    let farm = loaded.value;
    let subgroups =
        |at: usize| farm.groups[at].subgroups.iter().map(|it| it.group.as_str()).collect::<Vec<_>>();
    assert_eq!([subgroups(0), subgroups(1), subgroups(2)], [vec!["yard", "shed"], vec!["shed"], vec![]]);
    assert_eq!(farm.groups[0].subgroups[1].cardinality, Cardinality { min: 0, max: Some(3) });
    assert_eq!((farm.roles.len(), farm.schemes.len(), farm.norms.len()), (4, 3, 3));
}

fn problems(main: &[&str], other: &str) -> Vec<String> {
    let main = part("farm", main);
    let files = [("org/farm.xml", &*main), ("org/yard.xml", other)];
    let problems = check_file(Path::new("org/farm.xml"), &Limits::default(), folder(&files));
    problems
        .iter()
        .zip(summary(&problems))
        .map(|(problem, summary)| format!("{}:{summary}", problem.file))
        .collect()
}

#[test]
fn a_problem_names_the_file_it_is_in() {
    let yard = edit(&part("yard", &[]), &[("max='3'", "max='x'")]);
    assert_problems(&problems(&["yard.xml"], &yard), &["org/yard.xml:2 error [x]"]);
    let empty = "<organisational-specification/>";
    assert_problems(
        &problems(&["yard.xml"], empty),
        &["org/farm.xml:3 error [yard.xml] `yard.xml` has no `group-"],
    );
}

#[test]
fn cycles_are_errors() {
    assert_problems(&problems(&["farm.xml"], ""), &["org/farm.xml:3 error [farm.xml] includes form a cycle"]);
    let yard = part("yard", &["x/../farm.xml"]);
    assert_problems(
        &problems(&["yard.xml"], &yard),
        &["org/yard.xml:3 error [x/../farm.xml] includes form a cycle"],
    );
}

#[test]
fn only_given_files_are_included() {
    assert_problems(
        &problems(&["barn.xml"], ""),
        &["org/farm.xml:3 error [barn.xml] cannot read the included file"],
    );
    let remote = "org/farm.xml:3 error [http://example.org/a.xml] an include is never fetched";
    assert_problems(&problems(&["http://example.org/a.xml"], ""), &[remote]);
}

#[test]
fn gathering_stops_at_the_limit() {
    let endless = |_: &str| Ok(part("g", &["deeper/a.xml"]).into_bytes());
    let sources = Sources::gather("a.xml", part("g", &["deeper/a.xml"]), &Limits::default(), endless);
    let problems = read(&sources, &Limits::default()).unwrap_err();
    assert_problems(
        &summary(&problems),
        &["0 error [] the specification includes more than the limit of 256 files"],
    );
}
