//! How problems are shown to people and to programs.

use serde_json::json;

use crate::support::*;

#[test]
fn a_problem_shows_its_place_its_line_and_a_hint() {
    let problems = try_load(edited(&[(
        "          <goal id=\"observe\">",
        "\t<goal ds=\"星\" id=\"observe\" type=\"achievment\">",
    )]));
    let problems = problems.unwrap_err();
    let expected = "\
o.xml:28:34: error: `type` must be `performance`, `achievement` or `maintenance`, not `achievment`
 28 |     <goal ds=\"星\" id=\"observe\" type=\"achievment\">
    |                                      ^^^^^^^^^^
    = hint: did you mean `achievement`?";
    assert_eq!(problems.to_string(), expected);
    let expected = json!([{
        "severity": "error", "file": "o.xml", "line": 28, "column": 34, "length": 10,
        "message": problems[0].message, "hint": "did you mean `achievement`?",
        "sourceLine": "\t<goal ds=\"星\" id=\"observe\" type=\"achievment\">", "sourceColumn": 1,
    }]);
    assert_eq!(json!(problems), expected);
}

#[test]
fn a_file_cannot_steer_the_terminal() {
    let shown = try_load(edited(&[("\"choice\"", "\"\x1b[2J\u{202e}&#10;\"")])).unwrap_err().to_string();
    assert_eq!(shown.matches("\\u{1b}[2J\\u{202e}").count(), 2, "{shown}");
    assert!(!shown.contains(['\x1b', '\u{202e}']));
}

#[test]
fn long_lines_and_names_are_cut() {
    let text = edited(&[("\n", ""), ("role=\"observer\"", &format!("role=\"{}\"", "é".repeat(9_000)))]);
    let problems = try_load(&*text).unwrap_err();
    assert_eq!(problems[0].column, text.chars().position(|c| c == 'é').unwrap() + 1);
    assert_eq!(problems[0].source_line.chars().count(), 240);
    assert!(problems[0].message.ends_with("é…` is longer than the most, 256 bytes"));
    assert!(problems[0].to_string().contains("error: the name"), "no reply or history could name it");
    assert!(problems.iter().all(|problem| problem.to_string().chars().count() < 700), "{problems}");
}
