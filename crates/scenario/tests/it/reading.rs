use std::io::{self, BufReader};

use guildhall_scenario::{Reader, Step};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::Folder;

const SCENARIO: &str =
    "# Zoë's test\nload paper.xml\n\nadmin create-group g authors\nzoë adopt-role g writer\n";

#[test]
fn every_common_encoding_and_line_ending_gives_one_transcript() {
    let folder = Folder::new();
    let expected = folder.transcript(SCENARIO).unwrap();
    assert!(expected.contains("zoë") && expected.contains("+ play("), "{expected}");

    let crlf = SCENARIO.replace('\n', "\r\n");
    let marked = format!("\u{feff}{crlf}");
    let encodings: [Vec<u8>; 6] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        crlf.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        crlf.chars().map(|c| c as u8).collect(),
        SCENARIO.trim_end().into(),
    ];
    for bytes in encodings {
        assert_eq!(folder.transcript(bytes).unwrap(), expected);
    }
}

#[test]
fn a_malformed_line_is_an_error_with_its_place() {
    let folder = Folder::new();
    for (line, cause) in [
        ("ana adopt-rol g editor", "did you mean \"adopt-role\""),
        ("ana adopt-role g", "adopt-role GROUP ROLE"),
        ("ana", "AGENT OPERATION"),
        ("ana add-fact n p(", "not closed"),
        ("advance soon", "duration"),
        ("+ play(ana,editor,g)", "must be indented"),
        ("# saved\rana destroy g", "CR alone"),
        ("<?xml version=\"1.0\"?>", "not a scenario"),
        ("load paper.xml", "must be the first step"),
        ("admin create-norms n absent.npl", "absent.npl"),
    ] {
        let error =
            folder.transcript(format!("load paper.xml\n# a comment\n{line}\n")).unwrap_err().to_string();
        assert!(error.contains("test.scenario:3:1: error:") && error.contains(cause), "{line}: {error}");
    }
}

#[test]
fn a_missing_specification_is_blamed_on_the_line_that_names_it() {
    let error = Folder::new().transcript("\nload absent.xml").unwrap_err().to_string();
    assert!(error.contains("test.scenario:2:1") && error.contains("absent.xml"), "{error}");
}

#[test]
fn an_indented_step_is_skipped_with_a_warning() {
    let transcript =
        Folder::new().transcript("load paper.xml\n  admin create-group g authors\n  + ignored\n");
    assert_eq!(transcript.unwrap(), "load paper.xml\nwarning on line 2\n");
}

#[test]
fn a_line_with_no_end_is_refused() {
    let mut reader = Reader::new("endless", BufReader::new(io::repeat(b'a'))).unwrap();
    assert!(reader.next_line().unwrap_err().to_string().contains("longer than the limit"));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_printed_command_reads_back(agent in "[a-z '\"(\\[`\\\\é]{1,8}", role in "[a-zA-Z '\")\\]|#]{1,8}") {
        use guildhall_artifact::{Command, Operation};
        let operation = Operation::AdoptRole { role: role.parse().unwrap() };
        let command = Command::new(agent.parse().unwrap(), role.parse().unwrap(), operation);
        prop_assert_eq!(Step::parse(&command.to_string(), |_| Ok(String::new())), Ok(Step::Command(command)));
    }
}
